"""The program that `renderer.py` starts. It answers one call to vl-convert after another.

A request is a line of JSON. An answer is its length in eight bytes, followed by the result.
"""

import json
import signal
import sys

import vl_convert


def serve() -> None:
    """Answer requests until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to handle
    for line in sys.stdin.buffer:
        function, arguments, options = json.loads(line)
        result = getattr(vl_convert, function)(*arguments, **options)
        if isinstance(result, str):
            result = result.encode()
        sys.stdout.buffer.write(len(result).to_bytes(8) + result)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
