"""The command that writes a report or a workbook."""

from pathlib import Path
from typing import Any, cast

import click

import agestd
from agestd.analysis.comparison import paired
from agestd.analysis.direct import Rates
from agestd.charts import PALETTE
from agestd.cli import options
from agestd.cli.output import write
from agestd.cli.progress import working
from agestd.errors import InputError, listing, quoted
from agestd.narrative.direct import telling_pair
from agestd.places.atlases import own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.places.matching import Placing, placings, sure_one
from agestd.reading.files.sources import File, load
from agestd.reading.project import SUFFIX, open_project


@click.command()
@click.option(
    "-o",
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT.html|.xlsx",
)
@click.option("--baseline", metavar="GROUP", help="Default: the youngest group.")
@click.option("--title", help="The report's title.")
@click.option(
    "--boundaries", metavar="FILE", help="GeoJSON or TopoJSON, for places with no built-in map."
)
@options.rate_column
@options.standard
@options.interval
@options.analysis
@options.reading
def report(
    out: Path,
    baseline: str | None,
    title: str | None,
    boundaries: str | None,
    rate_column: str | None,
    standard: str,
    **arguments: Any,
) -> None:
    """Write a report (.html) or a workbook with live formulas (.xlsx)."""
    from agestd.export.renderer import CANNOT_DRAW, can_draw
    from agestd.export.report import report as html_report
    from agestd.export.report import trend_report, trend_section
    from agestd.export.workbook import workbook

    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(
            f"Cannot tell what to write to {out.name}. End the name in .html or .xlsx."
        )
    table = options.table_or_rates_from(arguments, None, rate_column)
    names = listing(Path(name).name for name in arguments["files"])
    if table.is_ready_made and out.suffix.lower() != ".xlsx":
        section = trend_section(agestd.trend(table, **options.options_from(arguments)))
        write(out, trend_report(section, names, title).encode(), arguments["files"])
        click.echo(f"Wrote {out}", err=True)
        return
    rates = agestd.direct(table, standard, **options.options_from(arguments))
    if out.suffix.lower() == ".xlsx":
        with working("Writing the workbook"):
            content = workbook(table, rates)
    else:
        pair = _pair(rates, baseline)
        highlighted = range(len(rates.labels)) if len(rates.labels) <= len(PALETTE) else pair
        placing = _placing(rates, _boundaries(boundaries, arguments["files"][0]))
        with working("Writing the report"):
            heading = title or f"Age-adjusted rates: {names}"
            content = html_report(
                table, rates, pair, highlighted, title=heading, source=names, placing=placing
            ).encode()
        if not can_draw():
            click.echo(f"Note: {CANNOT_DRAW}", err=True)
    write(out, content, [*arguments["files"], *arguments["population"], standard])
    for note in (*(f"Note: {note}" for note in rates.notes), f"Wrote {out}"):
        click.echo(note, err=True)


def _boundaries(path: str | None, data: str) -> File | None:
    if path or not data.lower().endswith(SUFFIX):
        return load(path) if path else None
    return open_project(load(data)).boundaries


def _placing(rates: Rates, own: File | None) -> Placing | None:
    keys = rates.strata.counts.keys
    if own is None:
        found = placings(keys) if len(keys) > 2 else []
    elif not (
        found := placings(
            keys, own_atlases(own.name, read_boundaries(own.name, cast(bytes, own.content)))
        )
    ):
        click.echo(
            f"Note: There is no map, since no property of the areas in {own.name} equals a label "
            f"such as {quoted(rates.labels[0])}. "
            "Use the same names or codes in both, and --by for one group in each place.",
            err=True,
        )
    if found and not found[0].sure:
        kinds = listing((placing.atlas.title for placing in found), last="or")
        click.echo(
            f"Note: The labels could be {kinds}, so there is no map. Name their column after them.",
            err=True,
        )
    elif found and found[0].note:
        click.echo(f"Note: {found[0].note}", err=True)
    return sure_one(found)


def _pair(rates: Rates, baseline: str | None) -> tuple[int, int]:
    usual = telling_pair(rates)
    if baseline is None:
        return usual
    bases = set(paired(rates.strata.counts.keys, baseline)[1].tolist())
    if len(bases) > 1:
        examples = listing((rates.labels[index] for index in sorted(bases)), 2, "or")
        raise InputError(
            f"A report needs one baseline. Filter with --where, or name one in full: {examples}."
        )
    base = bases.pop()
    return usual[usual[0] == base], base
