"""Print a table: whole into a pipe, and fitted to a terminal."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import pandas as pd

from agestd.cli.quoting import flags_of
from agestd.errors import InputError, Remedy, remedies_in
from agestd.export.summary import Glance
from agestd.export.tables import to_csv, to_json, to_text
from agestd.model.result import Result
from agestd.narrative.summary import Summary, summarize

_WRITERS = {"table": to_text, "csv": to_csv, "json": to_json}


def on_a_terminal(output: str) -> bool:
    """Whether a person will read the table, as opposed to a program or a file."""
    return output == "table" and sys.stdout.isatty()


def emit(
    frame: pd.DataFrame, notes: Sequence[str], output: str, about: Result | Summary | None = None
) -> None:
    """Print the table on stdout, and its notes and their remedies on stderr.

    On a terminal, what the table is `about` gives the finding and chooses the columns to show.
    """
    if about is not None and on_a_terminal(output):
        summary = about if isinstance(about, Summary) else summarize(about)
        click.echo(_fitted_to_the_terminal(frame, summary))
    else:
        click.echo(_WRITERS[output](frame), nl=False)
    print_notes(notes)


def print_notes(notes: Sequence[str]) -> None:
    """Print notes on stderr, followed by the options that would resolve them."""
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    for remedy in remedies_in(notes):
        click.echo(_remedy_line(remedy), err=True)


def _fitted_to_the_terminal(frame: pd.DataFrame, summary: Summary) -> str:
    width = shutil.get_terminal_size().columns
    hint = f"For all {frame.shape[1]} columns, add --format csv or --format json."
    lines = Glance.of(frame, summary, width).lines(width, [hint])
    return "\n".join(lines).lstrip("\n")


def _remedy_line(remedy: Remedy) -> str:
    explanation = remedy.label[0].lower() + remedy.label[1:]
    if remedy.column:
        explanation += f", in place of any other filter on {remedy.column}"
    return f"Remedy: {flags_of(remedy)} ({explanation})."


def write(out: Path, content: bytes, inputs: Iterable[str]) -> None:
    """Write a file, but never over one of the input files."""
    if any(out.resolve() == Path(name).resolve() for name in inputs):
        raise InputError(f"{out.name} is one of the input files. Choose another name.")
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another place.") from None
