"""The commands that list what comes with agestd."""

import pandas as pd

from agestd.cli import options
from agestd.cli.help import command
from agestd.cli.output import emit, on_a_terminal
from agestd.reading.files.sources import SAMPLE_PREFIX
from agestd.samples import bundled
from agestd.standards import catalogue

_MORE = "For the sources and more, add --format csv or --format json."


@command("agestd standards", "agestd standards --format csv")
@options.output
def standards(output: str) -> None:
    """List the published standard populations, with the ids that --standard takes."""
    frame = catalogue()
    if on_a_terminal(output):
        emit(frame[["id", "name", "bands", "mean_age"]], [_MORE], output)
    elif output == "table":
        emit(frame.drop(columns=["citation", "note"]), [], output)
    else:
        emit(frame, [], output)


@command("agestd samples", "agestd samples --format json")
@options.output
def samples(output: str) -> None:
    """List the sample data sets. Any command opens one as sample:ID."""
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
        how_to_open = f"Open one as in: agestd direct {SAMPLE_PREFIX}{frame['id'][0]}"
        emit(frame[["id", "title", "groups"]], [how_to_open, _MORE], output)
    else:
        emit(frame, [], output)
