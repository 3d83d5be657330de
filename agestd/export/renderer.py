"""Calls to vl-convert, the chart renderer, which runs in a process of its own.

It holds Python's lock for as long as it works, which would stall every other visitor. Short of
address space it also aborts its whole process.
"""

import atexit
import json
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

from agestd.errors import InputError

CANNOT_DRAW = (
    "Charts cannot be saved here, because their renderer does not start, most likely under a limit "
    "on virtual memory (ulimit -v). Lift the limit to get them."
)
_PROGRAM = Path(__file__).with_name("renderer_process.py")
_one_at_a_time = threading.Lock()


@cache
def _process() -> "subprocess.Popen[bytes]":
    """Start the renderer's process, which then serves every call."""
    process = subprocess.Popen(
        [sys.executable, "-P", _PROGRAM],  # -P keeps this folder's modules off its import path
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    atexit.register(process.kill)
    return process


def convert(function: str, *arguments: Any, **options: Any) -> bytes:
    """Call one of vl-convert's functions. Text comes back as UTF-8."""
    request = json.dumps([function, arguments, options]).encode() + b"\n"
    with _one_at_a_time:
        for _ in range(2):  # the process may have ended since it was last used
            answer = _ask(_process(), request)
            if answer is not None:
                return answer
            _process.cache_clear()
    raise InputError(CANNOT_DRAW)


def _ask(process: "subprocess.Popen[bytes]", request: bytes) -> bytes | None:
    """Send one request and wait for its answer. Return None if the process has ended."""
    assert process.stdin and process.stdout
    try:
        process.stdin.write(request)
        process.stdin.flush()
        length = process.stdout.read(8)
        return process.stdout.read(int.from_bytes(length)) if length else None
    except OSError:
        return None
    except BaseException:  # its answer would be taken for that to the next request
        process.kill()
        raise


@cache
def can_draw() -> bool:
    """Whether the renderer works on this computer."""
    try:
        return bool(convert("vegalite_to_svg", {"mark": "point"}))
    except InputError:
        return False


@cache
def vega_bundle() -> str:
    """Build the JavaScript that defines `vegaEmbed`. This takes seconds."""
    return convert("javascript_bundle").decode()
