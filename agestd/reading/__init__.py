"""The reader: bytes -> cells -> block -> roles -> records -> table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from agestd.errors import Caution, InputError, Question, not_among, quoted
from agestd.model.arguments import number_from, public
from agestd.model.limits import MAX_BYTES, check_megabytes
from agestd.model.table import Table, match_name
from agestd.reading.combining.pieces import Reading
from agestd.reading.context import HOLDS, Context, Corrections, Understood
from agestd.reading.detecting.ages import AGE_NUMBERS
from agestd.reading.files.sources import File, Source, load

Sources = Source | list[Source]
CHOICES = {
    "decimal": (".", ","),
    "age_numbers": tuple(AGE_NUMBERS),
    "holds": tuple(HOLDS),
    "dash": ("zero", "missing"),
}


@public
def read(
    source: Sources,
    population: Sources | None = None,
    *,
    sheet: str | None = None,
    population_sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    age_labels: Mapping[str, str] | None = None,
    age_numbers: str | None = None,
    holds: str | None = None,
    rate_per: float | None = None,
    population_scale: float | None = None,
    hidden_max: float | None = None,
    dash: str | None = None,
    keep_totals: bool = False,
    population_where: Mapping[str, str] | None = None,
) -> Table:
    """Read events and population by age, as they were saved.

    The keywords correct what the reader understood, and most files need none.

    Parameters
    ----------
    source
        A path, bytes, an open file, a pandas or polars DataFrame, "sample:NAME", or a list of them.
    population
        The population, if it is in a file of its own.
    sheet
        The sheet of a workbook.
    population_sheet
        The sheet of the population's workbook.
    encoding
        Such as "cp1252".
    separator
        One character, "tab" or "space".
    header_row
        The row of column names, counted from 1.
    decimal
        The decimal mark, "." or ",".
    columns
        Column names to roles, such as {"n": "population"}. The roles are age, age_from, age_to,
        events, population, rate, standard, group, cause, sum, measure, value and ignore.
    age_labels
        Labels to a band such as "0-4", or to "total", "unknown" or "ignore".
    age_numbers
        What ages like 1 to 18 are: "years", or "groups" of five years.
    holds
        What unnamed counts are: "events", "population", "rate" or "cases" (one to a row).
    rate_per
        The unit of the file's rates, such as 100000.
    population_scale
        A multiplier for the population, such as 1000.
    hidden_max
        The largest count that the file hides.
    dash
        What a dash stands for: "zero" or "missing".
    keep_totals
        Keep totals as groups of their own.
    population_where
        Column to value, or to "all", where only the population has that column.

    Returns
    -------
    A table for any analysis. Its `to_frame()` has the group columns, then age_from, age_to, events
    and population. Its `notes` say what was changed or left out.

    Raises
    ------
    InputError
        Naming the place and the remedy.

    Examples
    --------
    >>> import agestd
    >>> table = agestd.read(b"Age;Deaths;Population\\nunder 65;10;9500\\n65 and over;30;500")
    >>> table.to_frame().iloc[:, :4]
       age_from  age_to  events  population
    0         0      65    10.0      9500.0
    1        65    <NA>    30.0       500.0
    """
    given = {name: value for name, value in locals().items() if value is not None}
    corrections = {name: given[name] for name in Corrections.__annotations__ if name in given}
    return read_files(
        _files(source), _files(population), cast(Corrections, corrections), Understood()
    )


def _files(sources: Sources | None) -> list[File]:
    if sources is None:
        return []
    several: Any = sources if type(sources) in (list, tuple) else [sources]
    return [load(source) for source in several]


def read_files(
    files: Sequence[File],
    population: Sequence[File],
    corrections: Corrections,
    understood: Understood,
) -> Table:
    _check(corrections)
    if not files:
        raise InputError("No file was given. Give one with events and population by age.")
    check_megabytes(
        sum(len(f.content) for f in (*files, *population) if isinstance(f.content, bytes)),
        MAX_BYTES,
    )
    reading = Reading(corrections, understood, decimal_marks="")
    table = reading.table(files, population)
    doubter = next((context for context in reading.contexts if context.doubtful), None)
    if doubter is not None:
        as_decimals = Reading(corrections, understood, decimal_marks=".,").table(files, population)
        table = _settle_doubt(table, as_decimals, doubter)
    for name in corrections.get("columns", {}):
        match_name("column", name, list(understood.roles))
    for label in corrections.get("age_labels", {}):
        if label not in understood.ages:
            raise not_among("age label", label, understood.ages)
    if table.holds >= {"events", "population"} and not _plausible(table):
        note = (
            "Some age bands have more events than people. Check that the columns are not "
            "swapped and that the population is not in thousands."
        )
        table = replace(table, notes=(*table.notes, Caution(note)))
    return table


def _check(corrections: Corrections) -> None:
    given: dict[str, object] = dict(corrections)
    for name, choices in CHOICES.items():
        if name in given and given[name] not in choices:
            raise not_among(f"choice of {name} called", given[name], choices)
    for name in ("rate_per", "population_scale", "hidden_max"):
        value = given.get(name, 1)
        if not 0 < number_from(value, name) < 1e12:
            raise InputError(f"{name} is {value}. Give a number above zero.")


def _plausible(table: Table) -> bool:
    # Among the very old, a year's deaths can outnumber those alive at mid-year.
    young = np.array([band.start < 85 for band in table.bands])
    cells = table.cells
    return not ((cells.events > cells.population) & (cells.population > 0) & young).any()


def _settle_doubt(as_thousands: Table, as_decimals: Table, context: Context) -> Table:
    """Choose between the readings of numbers like 1.234, or ask when both make sense."""
    example = context.doubtful
    mark = "." if "." in example else ","
    fine = (_plausible(as_thousands), _plausible(as_decimals))
    if fine[0] != fine[1]:
        decimal, reason = fine[1], "otherwise there would be more events than people"
    elif context.comma_separated:
        decimal, reason = mark == ".", "as usual in a comma-separated file"
    else:
        raise Question(
            context.locate(
                f"is {quoted(example)} a number in the thousands, or one with three decimals?"
            ),
            "decimal",
            {"In the thousands": "," if mark == "." else ".", "Three decimals": mark},
        )
    table = as_decimals if decimal else as_thousands
    note = (
        f"Numbers like {quoted(example)} were read as {'decimals' if decimal else 'thousands'}: "
        f"{reason}."
    )
    return replace(table, notes=(*table.notes, note))
