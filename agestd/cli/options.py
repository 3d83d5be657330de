"""Options that the commands share, and their translation into the package's arguments."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, cast

import click

from agestd.analysis.direct import DEFAULT_STANDARD
from agestd.cli.decorators import together
from agestd.cli.progress import working
from agestd.cli.quoting import unescape
from agestd.model.settings import FILLS, MEASURES, METHODS, OPTIONS
from agestd.model.small_numbers import RULES
from agestd.model.table import Table
from agestd.reading import files_of
from agestd.reading.checking import CHOICES, load_recipe, read_files
from agestd.reading.combining.files import Reading
from agestd.reading.context import ROLES, Corrections
from agestd.reading.files.sources import File, Source
from agestd.reading.rate_series import read_table_or_rates
from agestd.reading.standard import in_another_file

_BY_NAME = ("columns", "units", "age_labels")


def _split(pair: str, at_last: bool) -> tuple[str, str]:
    pair = unescape(pair)
    name, equals, value = pair.rpartition("=") if at_last else pair.partition("=")
    if not equals:
        raise click.BadParameter(f"write it as NAME=VALUE, not {pair}.")
    return name.strip(), value.strip()


def _mapping(_: click.Context, parameter: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    return dict(
        _split(pair, at_last=parameter.name not in ("population_where", "count_where"))
        for pair in pairs
    )


def _filters(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, list[str]]:
    filters: dict[str, list[str]] = {}
    for name, value in (_split(pair, at_last=False) for pair in pairs):
        filters.setdefault(name, []).append(value)
    return filters


def totals(
    _: click.Context, __: click.Parameter, texts: Sequence[str]
) -> float | dict[str, float] | None:
    try:
        if len(texts) == 1 and "=" not in texts[0]:
            return float(texts[0])
        return {
            name: float(n) for name, n in (_split(text, at_last=True) for text in texts)
        } or None
    except ValueError:
        raise click.BadParameter("give a number, or GROUP=NUMBER for each group.") from None


def _ages(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(age) for age in text.split(",")]
    except ValueError:
        raise click.BadParameter("give the first age of each band, as in 0,15,45,65.") from None


output = click.option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="CSV and JSON keep full precision.",
)
standard = click.option(
    "--standard",
    default=DEFAULT_STANDARD,
    show_default=True,
    metavar="ID|FILE",
    help="An id from `agestd standards`, a file, pooled, mean, group:NAME, or own.",
)
reading = together(
    click.argument("files", nargs=-1, required=True, metavar="FILE..."),
    click.option(
        "--population", multiple=True, metavar="FILE", help="Population, if in a file of its own."
    ),
    click.option("--sheet", help="Sheet of the workbook."),
    click.option("--population-sheet", help="Sheet of the population workbook."),
    click.option("--encoding", help="Such as cp1252."),
    click.option("--separator", help="One character, or tab or space."),
    click.option("--header-row", type=click.IntRange(1), help="The row of column names."),
    click.option("--decimal", type=click.Choice(CHOICES["decimal"]), help="The decimal mark."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        callback=_mapping,
        metavar="NAME=ROLE",
        help=f"Roles: {', '.join(ROLES)}.",
    ),
    click.option(
        "--unit",
        "units",
        multiple=True,
        callback=_mapping,
        metavar="NAME=UNIT",
        help="A column's unit: 1000, per 100000, person-months, months.",
    ),
    click.option(
        "--label",
        "labels",
        multiple=True,
        callback=_mapping,
        metavar="OLD=NEW",
        help="Rename a group.",
    ),
    click.option(
        "--age-label",
        "age_labels",
        multiple=True,
        callback=_mapping,
        metavar="LABEL=BAND",
        help="A band, total, unknown or ignore.",
    ),
    click.option(
        "--age-numbers",
        type=click.Choice(CHOICES["age_numbers"]),
        help="What ages like 1 to 18 are.",
    ),
    click.option(
        "--holds", type=click.Choice(CHOICES["holds"]), help="What unnamed counts in FILE are."
    ),
    click.option("--rate-per", type=float, help="The unit of the file's rates."),
    click.option("--population-scale", type=float, help="1000 if the population is in thousands."),
    click.option("--hidden-max", type=float, help="The largest count that the file hides."),
    click.option("--dash", type=click.Choice(CHOICES["dash"]), help="What a dash stands for."),
    click.option("--keep-totals", is_flag=True, help="Keep totals as groups of their own."),
    click.option(
        "--population-where",
        multiple=True,
        callback=_mapping,
        metavar="COLUMN=VALUE",
        help="Which part of the population file to use.",
    ),
    click.option(
        "--count-where",
        multiple=True,
        callback=_mapping,
        metavar="COLUMN=VALUE",
        help="Who had the event, in a list of people.",
    ),
    click.option("--dates", type=click.Choice(CHOICES["dates"]), help="For dates of birth."),
    click.option(
        "--skip-hidden", is_flag=True, help="Leave out a workbook's hidden rows and columns."
    ),
    click.option(
        "--estimates", is_flag=True, help="The events are modelled: give no intervals or tests."
    ),
    click.option("--recipe", metavar="FILE", help="Read the files as a saved recipe says."),
)
analysis = together(
    click.option(
        "--by",
        multiple=True,
        metavar="COLUMN",
        help="Repeatable. Default: all group columns; none pools them.",
    ),
    click.option(
        "--where", multiple=True, callback=_filters, metavar="COLUMN=VALUE", help="Repeatable."
    ),
    click.option("--ages", metavar="0-74", help="The age range."),
    click.option(
        "--per", type=float, default=100_000, show_default=True, help="The unit of the rates."
    ),
    click.option("--confidence-level", type=float, default=0.95, show_default=True),
    click.option(
        "--measure",
        type=click.Choice(MEASURES),
        default="rate",
        help="proportion for prevalence or risk.",
    ),
    click.option(
        "--adjust-for", multiple=True, metavar="COLUMN", help="Adjust for this as well as age."
    ),
    click.option(
        "--bands",
        callback=_ages,
        metavar="0,15,65",
        help="Merge into wider bands that start at these ages.",
    ),
    click.option("--fill", type=click.Choice(list(FILLS)), help="Fill hidden or missing counts."),
    click.option(
        "--spread-unknown-age", is_flag=True, help="Spread events of unknown age over the ages."
    ),
    click.option(
        "--small-numbers", type=click.Choice(list(RULES)), help="Hide rates by an agency's rule."
    ),
)
shared = together(analysis, output, reading)
rate_column = click.option(
    "--rate-column", metavar="COLUMN", help="For ready-made rates, the column to fit."
)
interval = click.option(
    "--ci", type=click.Choice(list(METHODS)), help="Default: fay-feuer; normal for proportions."
)


def _given(arguments: Mapping[str, Any], names: Mapping[str, Any]) -> dict[str, Any]:
    return {
        n: v for n, v in arguments.items() if n in names and v is not None and v not in ((), {})
    }


def reading_from(arguments: Mapping[str, Any]) -> Reading:
    given = _given(arguments, Corrections.__annotations__)
    corrections = {name: value for name, value in given.items() if value is not False}
    return Reading(cast(Corrections, corrections), load_recipe(arguments["recipe"]))


@working("Reading")
def table_from(arguments: Mapping[str, Any], reading: Reading | None = None) -> Table:
    population = files_of(list(arguments["population"]))
    return read_files(_files(arguments), population, reading or reading_from(arguments))


@working("Reading")
def table_or_rates_from(
    arguments: Mapping[str, Any], time: str | None = None, rate_column: str | None = None
) -> Table:
    population = files_of(list(arguments["population"]))
    return read_table_or_rates(
        _files(arguments), population, reading_from(arguments), time, rate_column
    )


def _files(arguments: Mapping[str, Any]) -> list[File]:
    files: list[Source] = [sys.stdin.buffer if name == "-" else name for name in arguments["files"]]
    return files_of(files)


def tables_from(arguments: Mapping[str, Any], reference: str) -> tuple[Table, Table]:
    """The data and a reference. Corrections that name a column or a label reach both."""
    main = reading_from(arguments)
    shared = {n: v for n, v in main.corrections.items() if n in (*_BY_NAME, "rate_per")}
    other = Reading(cast(Corrections, shared), secondary=True)
    with in_another_file("reference", _BY_NAME):
        rates = read_files(files_of(reference), [], other)
    main.known_elsewhere = {*other.understood.roles, *other.understood.ages}
    return table_from(arguments, main), rates


def options_from(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return _given(arguments, OPTIONS)
