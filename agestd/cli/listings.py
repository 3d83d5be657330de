"""The commands that list what comes with agestd."""

import click
import pandas as pd

from agestd.cli import options
from agestd.cli.output import emit, on_a_terminal
from agestd.reading.files.sources import SAMPLE_PREFIX
from agestd.samples import bundled
from agestd.standards import catalogue

_MORE = "For the sources and more, add --format csv or --format json."


@click.command()
@options.output
def standards(output: str) -> None:
    """List the published standard populations."""
    frame = catalogue()
    if on_a_terminal(output):
        emit(frame[["id", "name", "bands", "mean_age"]], [_MORE], output)
    else:
        emit(frame.drop(columns=["citation", "note"]) if output == "table" else frame, [], output)


@click.command()
@options.output
def samples(output: str) -> None:
    """List the samples. Any command opens one as sample:ID."""
    frame = pd.DataFrame(
        {
            "id": sample.id,
            "title": sample.title,
            "groups": ", ".join(sample.columns or sample.table.group_columns),
            "teaches": sample.teaches,
            "source": sample.source,
            "terms": sample.terms,
        }
        for sample in bundled().values()
    )
    if output == "table":
        use = f"Open one as in: agestd direct {SAMPLE_PREFIX}{frame['id'][0]}"
        emit(frame[["id", "title", "groups"]], [use, _MORE], output)
    else:
        emit(frame, [], output)


COMMANDS = (standards, samples)
