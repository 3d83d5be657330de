"""Show on stderr that a long piece of work is still going on."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import click


@contextmanager
def working(label: str) -> Iterator[None]:
    """On a terminal, count the seconds that the work takes, and clear the line afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    counter = threading.Thread(target=_count_seconds, args=(label, done), daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()


def _count_seconds(label: str, done: threading.Event) -> None:
    seconds = 0
    while not done.wait(1):
        seconds += 1
        click.echo(f"\r{label}: {seconds} s", nl=False, err=True)
    if seconds > 0:
        blank_line = " " * len(f"{label}: 99999 s")
        click.echo(f"\r{blank_line}\r", nl=False, err=True)


@contextmanager
def percent_done(label: str, groups: int) -> Iterator[Callable[[int, float], None]]:
    """Show the percentage done on stderr, once the work has taken a second.

    Gives a function to call with a group's index and the share of that group that is done.
    """
    next_update = monotonic() + 1
    shown = False

    def report(group: int, share: float) -> None:
        nonlocal next_update, shown
        if monotonic() >= next_update:
            click.echo(f"\r{label}: {(group + share) / groups:.0%}", nl=False, err=True)
            next_update = monotonic() + 1
            shown = True

    yield report
    if shown:
        click.echo(f"\r{label}: done", err=True)
