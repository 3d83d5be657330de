"""The reader: bytes -> cells -> block -> roles -> records -> table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from agestd.errors import Caution, InputError, Question, not_among, quoted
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


def read(
    source: Sources, population: Sources | None = None, **corrections: Unpack[Corrections]
) -> Table:
    """Read events and population by age from a path, bytes, a DataFrame or a list of them.

    `population` is a separate file of population. The keyword arguments correct what the reader
    understood; docs/reading.md lists them. Raises `InputError` with the place and the remedy.
    """
    return read_files(_files(source), _files(population), corrections, Understood())


def _files(sources: Sources | None) -> list[File]:
    if sources is None:
        return []
    return [load(source) for source in (sources if isinstance(sources, list) else [sources])]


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
    if unknown := given.keys() - Corrections.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for name, choices in CHOICES.items():
        if name in given and given[name] not in choices:
            raise not_among(f"choice of {name} called", given[name], choices)
    for name in ("rate_per", "population_scale", "hidden_max"):
        value = given.get(name, 1)
        if not isinstance(value, int | float) or not 0 < value < 1e12:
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
