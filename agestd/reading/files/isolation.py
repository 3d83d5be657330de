"""Run parsers in a child process, which is stopped if it takes too much memory or time.

A few kilobytes of a compressed format can stand for gigabytes, and no check made beforehand
foresees every way. There are two children, each started when first needed: one for small files,
with tight limits, and one for the rest. So a slow file does not hold up the ordinary ones.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

from agestd.errors import InputError
from agestd.model import limits

T = TypeVar("T")

_PROGRAM = Path(__file__).with_name("parser_process.py")
_LIBRARY_BYTES = 200_000_000  # allowed for Python and the parsers themselves, before any file
_SMALL_FILE_BYTES, _SMALL_FILE_MEMORY, _SMALL_FILE_SECONDS = 1_000_000, 100_000_000, 10
_SECONDS_BETWEEN_CHECKS = 0.01
# How long an unused child is kept for the next sheet or file. One that has grown goes sooner.
_IDLE_SECONDS, _IDLE_SECONDS_IF_GROWN = 60, 1
# Thread pools and Arrow's own allocator reserve far more memory than they use.
_ENVIRONMENT = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_ARENA_MAX": "2",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_REMEDY = "Save only the table that you need, as CSV."

# Holds up to so many bytes while a file is parsed, and gives the number that it could hold. The
# app replaces it with a function that counts them against --max-memory.
reserve_memory: Callable[[int], AbstractContextManager[int]] = nullcontext


class TooCostly(InputError):
    """A file needs more memory or time than it is allowed."""


class NoRoom(TooCostly):
    """The server's memory limit would be passed. The same file may be read later."""


def _too_much_memory(allowed: int, reserved: int) -> TooCostly:
    """The error for a file that did not fit in the bytes `reserved`, out of those `allowed`."""
    if reserved < allowed:
        return NoRoom(
            f"The server has no room to read this file now: only {reserved / 1e6:,.0f} MB are "
            "free. Try a smaller file or again later, or ask for the app to be started with a "
            "larger --max-memory."
        )
    return TooCostly(
        f"Reading this file takes more than {allowed / 1e6:,.0f} MB of memory, which is the limit "
        f"for a file of its size. {_REMEDY}"
    )


def _too_slow() -> TooCostly:
    return TooCostly(
        f"Reading this file takes more than {limits.MAX_PARSING_SECONDS} seconds, which is the "
        f"limit. {_REMEDY}"
    )


class _CannotStart(Exception):
    """This Python cannot start another, as when it is embedded in a different program."""


class _Child:
    """One running child process."""

    def __init__(self) -> None:
        try:
            self._popen = subprocess.Popen(
                [sys.executable or "", "-P", _PROGRAM],  # -P keeps this folder off its import path
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, **_ENVIRONMENT},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError:
            raise _CannotStart from None
        assert self._popen.stdin and self._popen.stdout
        self._requests, self._answers = self._popen.stdin, self._popen.stdout
        try:
            self._process = psutil.Process(pickle.load(self._answers))
            self._send(sys.path)
        except (EOFError, OSError, pickle.UnpicklingError, psutil.Error):
            self._popen.kill()
            raise _CannotStart from None
        self._data_hash: int | None = None  # of the file that it holds
        self._passed_limit: type[Exception] | None = None

    def _send(self, request: object) -> None:
        pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
        self._requests.flush()

    def memory(self) -> int:
        """The bytes that the process takes now, beyond those allowed for its libraries."""
        try:
            return max(self._process.memory_info().rss - _LIBRARY_BYTES, 0)
        except psutil.Error:  # it has ended
            return 0

    def can_take(self, data: bytes) -> bool:
        """Whether it is still running, and has not been swollen by another file."""
        return self._popen.poll() is None and (self._data_hash == hash(data) or not self.memory())

    def ask(self, call: bytes, data: bytes, memory: int, seconds: float) -> bytes:
        """The pickled answer to a call. Passing a limit raises MemoryError or TimeoutError."""
        finished = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(memory, seconds, finished))
        watcher.start()
        try:
            self._send((call, None if self._data_hash == hash(data) else data, seconds))
            self._data_hash = hash(data)
            length = pickle.load(self._answers)
            answer = self._answers.read(length)
            if len(answer) < length:
                raise EOFError
        except BaseException as error:
            self.stop()  # or else its answer would be taken for that to the next request
            if self._passed_limit and isinstance(error, Exception):
                raise self._passed_limit from None
            raise
        finally:
            finished.set()
            watcher.join()
        return answer

    def _watch(self, memory: int, seconds: float, finished: threading.Event) -> None:
        deadline = time.monotonic() + seconds
        while not finished.wait(_SECONDS_BETWEEN_CHECKS):
            if self.memory() > memory:
                self._passed_limit = MemoryError
            elif time.monotonic() > deadline:
                self._passed_limit = TimeoutError
            if self._passed_limit:
                self._kill()
                return

    def _kill(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()

    def stop(self) -> None:
        """End the process, which frees all its memory."""
        self._kill()
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()
        self._popen.wait()


class _Queue:
    """Files take turns at one child, which is started and stopped as needed."""

    def __init__(self) -> None:
        self._reset()
        atexit.register(self._stop_child)
        if hasattr(os, "register_at_fork"):  # a copy of this process needs a child of its own
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        self._lock = threading.Lock()
        self._child: _Child | None = None
        self._timer: threading.Timer | None = None

    @contextmanager
    def turn(self, data: bytes) -> Iterator[_Child]:
        """Wait until the child is free, and hold it for this file."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._child is None or not self._child.can_take(data):
                self._stop_child()
                self._child = _Child()
            try:
                yield self._child
            finally:
                idle = _IDLE_SECONDS_IF_GROWN if self._child.memory() else _IDLE_SECONDS
                self._timer = threading.Timer(idle, self._stop_if_idle)
                self._timer.daemon = True
                self._timer.start()

    def _stop_if_idle(self) -> None:
        with self._lock:
            if self._timer is threading.current_thread():  # no later turn has set another
                self._stop_child()

    def _stop_child(self) -> None:
        if self._child:
            self._child.stop()
        self._child = None


_small_files, _large_files = _Queue(), _Queue()


@contextmanager
def room_to_parse(needed: int, file_size: int) -> Iterator[None]:
    """Hold memory for parsing in this process, where what it will take is known beforehand."""
    allowed = limits.parsing_memory(file_size)
    if needed > allowed:
        raise _too_much_memory(allowed, allowed)
    with reserve_memory(needed) as reserved:
        if reserved < needed:
            raise _too_much_memory(needed, reserved)
        yield


class Budget:
    """The memory and time allowed for one file. All its sheets and members share them."""

    def __init__(self, file_size: int) -> None:
        self._memory = limits.parsing_memory(file_size)
        self._is_small = file_size <= _SMALL_FILE_BYTES
        self._seconds_used = 0.0
        self._bytes_received = 0
        self._refusal: TooCostly | None = None

    def run(self, parser: Callable[..., T], data: bytes, *arguments: Any) -> T:
        """Return `parser(data, *arguments)`, worked out in a child process.

        An InputError is raised as it was there. Passing a limit raises TooCostly.
        """
        if self._refusal:
            raise self._refusal
        try:
            return self._run(pickle.dumps((parser, arguments)), data)
        except TooCostly as error:
            self._refusal = error
            raise
        except _CannotStart:
            return parser(data, *arguments)

    def _run(self, call: bytes, data: bytes) -> Any:
        if self._is_small:
            try:
                return self._run_in(
                    _small_files, call, data, _SMALL_FILE_MEMORY, _SMALL_FILE_SECONDS
                )
            except TooCostly:
                self._is_small = False
        return self._run_in(_large_files, call, data, self._memory, limits.MAX_PARSING_SECONDS)

    def _run_in(self, queue: _Queue, call: bytes, data: bytes, memory: int, seconds: float) -> Any:
        seconds = min(seconds, limits.MAX_PARSING_SECONDS - self._seconds_used)
        if seconds <= 0:
            raise _too_slow()
        with queue.turn(data) as child, reserve_memory(memory) as reserved:
            start = time.monotonic()
            try:
                return self._received(child.ask(call, data, reserved, seconds), reserved)
            except MemoryError:
                raise _too_much_memory(memory, reserved) from None
            except TimeoutError:
                raise _too_slow() from None
            finally:
                self._seconds_used += time.monotonic() - start

    def _received(self, answer: bytes, reserved: int) -> Any:
        """Unpickle an answer. A file's answers are all held at once, so must fit together."""
        if self._bytes_received + len(answer) > reserved / 2:  # the reader needs as much again
            raise MemoryError
        self._bytes_received += len(answer)
        result = pickle.loads(answer)
        if isinstance(result, Exception):
            raise result
        return result
