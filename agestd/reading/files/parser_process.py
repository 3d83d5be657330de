"""The program of the child process that `isolation.py` starts. It runs one parser at a time.

Requests and answers are pickles on its standard input and output, so no file touches a disk.
"""

import faulthandler
import importlib.util
import os
import pickle
import sys
from typing import IO, Any

# The parent watches the memory. This stops the process on Linux even if the parent is held up.
_LAST_RESORT_BYTES = 3_000_000_000


def _limit_this_process() -> None:
    if sys.platform == "win32":
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must not write the file to disk
    if sys.platform == "linux":
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or soft > _LAST_RESORT_BYTES:
            resource.setrlimit(resource.RLIMIT_DATA, (_LAST_RESORT_BYTES, hard))


def _skip_importing_the_reader() -> None:
    """Register `agestd.reading` without running it.

    It would import pandas, which takes a second, and which a workbook's parser does not need.
    """
    spec = importlib.util.find_spec("agestd.reading")
    assert spec is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)


def _answer(call: bytes, data: bytes) -> bytes:
    """Run a parser, and pickle its result or the error that it ended with."""
    from agestd.errors import InputError

    try:
        parser, arguments = pickle.loads(call)
        return pickle.dumps(parser(data, *arguments), pickle.HIGHEST_PROTOCOL)
    except InputError as error:
        return pickle.dumps(error)
    except MemoryError:
        return pickle.dumps(MemoryError())
    except BaseException as error:  # each parser fails in its own way, the Rust one by panicking
        return pickle.dumps(ValueError(repr(error)[:1000]))


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    def send(value: Any) -> None:
        pickle.dump(value, answers)
        answers.flush()

    send(os.getpid())  # on Windows, the process that the parent started may be only a launcher
    sys.path[:] = pickle.load(requests)
    _skip_importing_the_reader()
    data = b""
    while True:  # until the parent closes the pipe, which raises EOFError
        call, new_data, seconds = pickle.load(requests)
        if new_data is not None:
            data = new_data
        faulthandler.dump_traceback_later(seconds + 5, exit=True)  # in case the parent has died
        answer = _answer(call, data)
        faulthandler.cancel_dump_traceback_later()
        send(len(answer))
        answers.write(answer)
        answers.flush()
        del answer


if __name__ == "__main__":
    _limit_this_process()
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a parser prints is taken for an answer
    _serve(sys.stdin.buffer, to_parent)
