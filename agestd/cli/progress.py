"""Signs of life on a terminal, during work whose length is not known."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import click


@contextmanager
def working(label: str) -> Iterator[None]:
    """From the first second on, counts the seconds on stderr; and then clears the line."""
    done = threading.Event()

    def tell() -> None:
        for seconds in count(1):
            if done.wait(1):
                click.echo(f"\r{' ' * (len(label) + 9)}\r" * (seconds > 1), nl=False, err=True)
                return
            click.echo(f"\r{label}: {seconds} s", nl=False, err=True)

    if not sys.stderr.isatty():
        yield
        return
    (teller := threading.Thread(target=tell, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        teller.join()
