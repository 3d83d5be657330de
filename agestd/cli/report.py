"""The command that writes a report or a workbook."""

from pathlib import Path
from typing import Any, cast

import click

import agestd
from agestd.analysis.comparison import paired
from agestd.analysis.direct import Rates
from agestd.analysis.trend import RATE_COLUMN_UNUSED
from agestd.analysis.trend_lines import Trend
from agestd.charts import PALETTE
from agestd.cli import options
from agestd.cli.help import command, option
from agestd.cli.inputs import options_from, table_or_rates_from
from agestd.cli.output import print_notes, write
from agestd.cli.progress import working
from agestd.errors import InputError, listing, quoted
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.table import Table
from agestd.narrative.direct import telling_pair
from agestd.places.atlases import own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.places.matching import Placing, placings, sure_one
from agestd.reading.files.sources import File, load
from agestd.reading.project import SUFFIX, open_project


@command(
    "agestd report sample:sweden_kazakhstan -o report.html",
    "agestd report sample:districts --standard esp2013 -o districts.xlsx",
)
@option(
    "-o",
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="The file to write. End its name in .html for a report, or .xlsx for a workbook.",
)
@option("--baseline", metavar="GROUP", help="The group to compare with. Default: the youngest.")
@option("--title", help="The report's title.")
@option(
    "--boundaries",
    metavar="FILE",
    help="A GeoJSON or TopoJSON file, for places that have no built-in map.",
)
@options.standard
@options.interval
@options.analysis
@options.reading
@options.rate_column
def report(
    out: Path,
    baseline: str | None,
    title: str | None,
    boundaries: str | None,
    rate_column: str | None,
    standard: str,
    **arguments: Any,
) -> None:
    """Write a report with charts (.html), or an Excel workbook with live formulas (.xlsx).

    FILE holds events and population by age. Ready-made rates by year give a report of their trend.
    """
    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(
            f"Cannot tell what to write to {out.name}. End the name in .html or .xlsx."
        )
    wants_workbook = out.suffix.lower() == ".xlsx"
    table = table_or_rates_from(arguments, None, rate_column)
    source = listing(Path(name).name for name in arguments["files"])
    if table.is_ready_made and not wants_workbook:
        trend = agestd.trend(table, standard, baseline=baseline, **options_from(arguments))
        if boundaries is not None:
            trend = trend.with_note("This report has no map, so --boundaries cannot be used.")
        write(out, _trend_report(trend, source, title), arguments["files"])
        for note in trend.notes:
            _print_note(note)
    else:
        rates = agestd.direct(table, standard, **options_from(arguments))
        if wants_workbook:
            content = _workbook(table, rates)
            if baseline or title or boundaries:
                _print_note("A workbook does not use --baseline, --title or --boundaries.")
        else:
            pair = _pair_to_compare(rates, baseline)
            placing = _placing(rates, _boundary_file(boundaries, arguments["files"][0]))
            content = _rates_report(table, rates, pair, placing, source, title)
        write(out, content, [*arguments["files"], *arguments["population"], standard])
        print_notes(rates.notes)
        if rate_column is not None:
            _print_note(RATE_COLUMN_UNUSED)
    click.echo(f"Wrote {out}", err=True)


# Each writer is imported where it is used, since loading it is slow and --help does not need it.
def _workbook(table: Table, rates: Rates) -> bytes:
    from agestd.export.workbook import workbook

    with working("Writing the workbook"):
        return workbook(table, rates)


def _trend_report(trend: Trend, source: str, title: str | None) -> bytes:
    from agestd.export.report import trend_report, trend_section

    return trend_report(trend_section(trend), trend.subject, source, title).encode()


def _rates_report(
    table: Table,
    rates: Rates,
    pair: tuple[int, int],
    placing: Placing | None,
    source: str,
    title: str | None,
) -> bytes:
    from agestd.export.renderer import CANNOT_DRAW, can_draw
    from agestd.export.report import report as html_report

    groups = len(rates.labels)
    highlighted = range(groups) if groups <= len(PALETTE) else pair
    with working("Writing the report"):
        html = html_report(
            table, rates, pair, highlighted, name=source, title=title, placing=placing
        )
    if not can_draw():
        _print_note(CANNOT_DRAW)
    return html.encode()


def _boundary_file(path: str | None, data_path: str) -> File | None:
    """The file that --boundaries names, or else the one inside a project."""
    if path:
        return load(path)
    if data_path.lower().endswith(SUFFIX):
        return open_project(load(data_path)).boundaries
    return None


def _placing(rates: Rates, boundaries: File | None) -> Placing | None:
    """Match the groups to the areas of a map, and print a note if that is in doubt."""
    candidates = _possible_placings(rates, boundaries)
    if candidates and not candidates[0].sure:
        kinds = listing((placing.atlas.title for placing in candidates), last="or")
        _print_note(
            f"The labels could be {kinds}, so there is no map. Name their column after them."
        )
    elif candidates and candidates[0].note:
        _print_note(candidates[0].note)
    return sure_one(candidates)


def _possible_placings(rates: Rates, boundaries: File | None) -> list[Placing]:
    """The maps that the groups' labels fit: the user's own if given, or else the built-in ones."""
    keys = rates.strata.counts.keys
    if boundaries is None:
        return placings(keys) if len(keys) > 2 else []
    areas = read_boundaries(boundaries.name, cast(bytes, boundaries.content))
    candidates = placings(keys, own_atlases(boundaries.name, areas))
    if not candidates:
        _print_note(
            f"There is no map, since no property of the areas in {boundaries.name} equals a label "
            f"such as {quoted(rates.labels[0])}. "
            "Use the same names or codes in both, and --by for one group in each place."
        )
    return candidates


def _pair_to_compare(rates: Rates, baseline: str | None) -> tuple[int, int]:
    """The indexes of the two groups that the report compares, with the baseline second."""
    usual_group, usual_baseline = telling_pair(rates)
    if baseline is None:
        return usual_group, usual_baseline
    refuse_left_out(rates.strata.counts.unfiltered, baseline)
    _, baseline_of_each_group = paired(rates.strata.counts.keys, baseline)
    matches = sorted(set(baseline_of_each_group.tolist()))
    if len(matches) > 1:
        examples = listing((rates.labels[index] for index in matches), 2, "or")
        raise InputError(
            f"A report needs one baseline. Filter with --where, or name one in full: {examples}."
        )
    chosen = matches[0]
    if chosen == usual_group:
        return usual_baseline, chosen
    return usual_group, chosen


def _print_note(note: str) -> None:
    click.echo(f"Note: {note}", err=True)
