"""vl-convert, in a process of its own.

It holds Python's lock for as long as it works, which would stall every other visitor. Short of
address space it also aborts its whole process.
"""

import atexit
import json
import subprocess
import sys
import threading
from functools import cache
from typing import Any

from agestd.errors import InputError

CANNOT_DRAW = (
    "Charts cannot be saved here, because their renderer does not start, most likely under a limit "
    "on virtual memory (ulimit -v). Lift the limit to get them."
)
_SERVE = """
import json, signal, sys, vl_convert
signal.signal(signal.SIGINT, signal.SIG_IGN)
for line in sys.stdin.buffer:
    name, arguments, options = json.loads(line)
    made = getattr(vl_convert, name)(*arguments, **options)
    made = made.encode() if isinstance(made, str) else made
    sys.stdout.buffer.write(len(made).to_bytes(8) + made)
    sys.stdout.buffer.flush()
"""
_turn = threading.Lock()


@cache
def _process() -> "subprocess.Popen[bytes]":
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE], stderr=subprocess.DEVNULL, **pipes
    )
    atexit.register(process.kill)
    return process


def convert(function: str, *arguments: Any, **options: Any) -> bytes:
    """Call one of vl-convert's functions. Text comes back as UTF-8."""
    request = json.dumps([function, arguments, options]).encode() + b"\n"
    with _turn:
        for _ in range(2):  # the process may have ended since it was last used
            process = _process()
            assert process.stdin and process.stdout
            try:
                process.stdin.write(request)
                process.stdin.flush()
                if size := process.stdout.read(8):
                    return process.stdout.read(int.from_bytes(size))
            except OSError:
                pass
            except BaseException:  # its answer would be taken for that to the next request
                process.kill()
                raise
            _process.cache_clear()
    raise InputError(CANNOT_DRAW)


@cache
def can_draw() -> bool:
    try:
        return bool(convert("vegalite_to_svg", {"mark": "point"}))
    except InputError:
        return False


@cache
def vega_bundle() -> str:
    """A script that defines `vegaEmbed`. It takes seconds to make."""
    return convert("javascript_bundle").decode()
