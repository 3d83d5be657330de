"""Print a table: whole into a pipe, and fitted to a terminal."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import pandas as pd

from agestd.cli.quoting import flags_of
from agestd.errors import InputError, remedies_in
from agestd.export.summary import Glance
from agestd.export.tables import to_csv, to_json, to_text
from agestd.model.result import Result
from agestd.narrative.summary import Summary, summarize

_WRITERS = {"table": to_text, "csv": to_csv, "json": to_json}


def on_a_terminal(output: str) -> bool:
    return output == "table" and sys.stdout.isatty()


def emit(
    frame: pd.DataFrame, notes: Sequence[str], output: str, about: Result | Summary | None = None
) -> None:
    """On a terminal, what the table is `about` gives a finding and picks the columns."""
    if about is not None and on_a_terminal(output):
        width = shutil.get_terminal_size().columns
        glance = Glance.of(frame, about if isinstance(about, Summary) else summarize(about), width)
        rest = f"For all {frame.shape[1]} columns, add --format csv or --format json."
        click.echo("\n".join(glance.lines(width, [rest])).lstrip("\n"))
    else:
        click.echo(_WRITERS[output](frame), nl=False)
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    for remedy in remedies_in(notes):
        instead = f", in place of any other filter on {remedy.column}" * bool(remedy.column)
        label = remedy.label[0].lower() + remedy.label[1:]
        click.echo(f"Remedy: {flags_of(remedy)} ({label}{instead}).", err=True)


def write(out: Path, content: bytes, inputs: Iterable[str]) -> None:
    if any(out.resolve() == Path(name).resolve() for name in inputs):
        raise InputError(f"{out.name} is one of the input files. Choose another name.")
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another place.") from None
