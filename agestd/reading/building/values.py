"""Turn columns of cells into counts, keeping zero, missing and suppressed apart."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agestd.errors import listing, quoted
from agestd.model.arrays import Floats, Ints, Mask
from agestd.reading.agencies.profiles import agencies
from agestd.reading.context import Context
from agestd.reading.files.grid import Column, Stored
from agestd.reading.files.numbers import UNCALCULATED, Kind

_LARGEST, _SMALLEST = 1e15, 1e-15
_NEARLY_NOBODY = 8  # people; codes for a missing number start at -9
_OTHERS_SHOWN = 5


class NumericColumn(NamedTuple):
    """A column whose cells are to be read as numbers."""

    name: str
    role: str | None
    column: Column
    scaled: bool = False  # it has a unit, so its cells may be percentages


class Values(NamedTuple):
    """The numbers of one column."""

    numbers: Floats  # NaN where missing or suppressed
    upper_bounds: Floats | None  # of suppressed counts, NaN elsewhere; None if there are none


class _Example(NamedTuple):
    """A cell that shows which decimal mark the file uses."""

    row: int
    text: str


def decimal_marks(fields: Sequence[NumericColumn], rows: Ints, context: Context) -> str:
    """The marks that are decimal in a number like 1.234: one, both or neither of "." and ",".

    Other numbers show their mark for themselves. If nothing settles it, the first ambiguous number
    is recorded in the context, and the marks on trial there are returned.
    """
    columns = [field.column for field in fields if not field.column.stored]
    proven: dict[str, _Example] = {}
    ambiguous = None
    for column in columns:
        for mark in ".,":
            proves = column.flagged(column.distinct.numbers.mark == mark)
            if proves.any():
                proven.setdefault(mark, _first_example(column, proves, rows))
        codes = _ambiguous_cells(column)
        if len(codes) > 0:
            ambiguous = ambiguous or column.distinct.texts(codes[:1])[0]
            if not proven:
                proven = _proof_by_trailing_zero(column, codes, rows)
    given = context.corrections.get("decimal")
    if given:
        return given
    if len(proven) > 1:
        _ask_for_the_mark(list(proven.values()), context)
    if proven:
        return next(iter(proven))
    context.ambiguous_number = context.ambiguous_number or ambiguous
    return context.decimal_marks


def _first_example(column: Column, found: Mask, rows: Ints) -> _Example:
    first = int(found.argmax())
    return _Example(int(rows[first]), column.text(first))


def _ambiguous_cells(column: Column) -> Ints:
    """The codes of the column's cells that are written like 1.234 or 1,234."""
    ambiguous = column.distinct.numbers.doubt != ""
    if not ambiguous.any():
        return np.arange(0)
    return column.used[ambiguous[column.used]]


def _proof_by_trailing_zero(column: Column, ambiguous: Ints, rows: Ints) -> dict[str, _Example]:
    """Beside 950, the zero of 1.200 would not have been written if it were a decimal."""
    numbers = column.distinct.numbers
    zero_ended = ambiguous[numbers.value[ambiguous] % 10 == 0]
    has_small_integers = column.distinct.matches(r"^[1-9]\d{0,2}$")[column.used].any()
    if len(zero_ended) == 0 or not has_small_integers:
        return {}
    decimal = "," if numbers.doubt[zero_ended[0]] == "." else "."
    return {decimal: _first_example(column, column.codes == zero_ended[0], rows)}


def _ask_for_the_mark(examples: Sequence[_Example], context: Context) -> None:
    one, other = examples
    context.ask(
        f"{quoted(one.text)} and {quoted(other.text)} use different decimal marks. Write all "
        "numbers one way, or say which mark is decimal in a number like 1.234.",
        "decimal",
        {"The point": ".", "The comma": ","},
        one.row,
        other.row,
    )


def read_values(
    field: NumericColumn,
    rows: Ints,
    marks: str,
    hidden_max: float | None,
    context: Context,
    needed: Mask | slice = slice(None),
) -> Values:
    """Read each cell's number, and report the cells among those `needed` that cannot be one."""
    column = field.column
    if isinstance(column, Stored) and _all_possible(column.values):
        return Values(column.values, None)
    # Until the last lines, each array has one entry for each distinct cell.
    kind, value = _kinds_and_values(field, marks)
    used = np.zeros(len(kind), dtype=bool)
    used[column.codes[needed]] = True
    if field.role == "population":
        _zero_small_negatives(value, used, context)
    for problem, bad in _problems(field, kind, value).items():
        if (bad & used).any():
            _report_cells(field, column.flagged(bad & used), problem, rows, context)
            value[bad] = 1  # so that reading can go on
    dash = kind == Kind.DASH
    if (dash & used).any():
        missing = context.corrections.get("dash") == "missing"
        value[dash] = np.nan if missing else 0
        context.note(f"A dash in place of a number was read as {'missing' if missing else 'zero'}.")
    suppressed = kind == Kind.HIDDEN
    bound = np.where(suppressed, value, np.nan)
    unstated = suppressed & np.isnan(bound) & used
    if unstated.any():
        bound[unstated] = _usual_bounds(column)[unstated] if hidden_max is None else hidden_max
    value[suppressed] = np.nan
    upper_bounds = bound.take(column.codes) if (suppressed & used).any() else None
    return Values(value.take(column.codes), upper_bounds)


def _zero_small_negatives(people: Floats, used: Mask, context: Context) -> None:
    """Take as zero an estimate just below it, in a column whose other numbers come close to it."""
    small = used & (np.abs(people) <= _NEARLY_NOBODY)
    negative = small & (people < 0)
    if negative.any() and (small & (people >= 0)).any():
        people[negative] = 0
        context.caution(
            "Some populations are just below zero, as estimates for tiny groups can be, and were "
            "taken as zero. If such a number means “unknown”, leave its cell blank."
        )


def _all_possible(values: Floats) -> bool:
    return not ((values > _LARGEST) | ((values < _SMALLEST) & (values != 0))).any()


def _kinds_and_values(field: NumericColumn, marks: str) -> tuple[NDArray[np.int8], Floats]:
    """What each distinct cell holds, given the column's role and the file's decimal marks."""
    distinct = field.column.distinct
    kind, value = distinct.numbers.kind.copy(), distinct.numbers.value.copy()
    if field.role == "events":  # some agencies write a suppressed count as its range
        ranges = np.flatnonzero(distinct.matches(r"^[01] ?(-|–|to) ?\d\d?$"))
        kind[ranges] = Kind.HIDDEN
        value[ranges] = [int(re.split(r"\D+", text)[1]) for text in distinct.texts(ranges)]
    if field.role == "events_at_most":  # the tidy table's way to say that no bound is known
        unbounded = distinct.matches(r"(?i)^inf$")
        kind[unbounded], value[unbounded] = Kind.NUMBER, math.inf
    for mark in marks:
        value[distinct.numbers.doubt == mark] /= 1000
    return kind, value


def _problems(field: NumericColumn, kind: NDArray[np.int8], value: Floats) -> dict[str, Mask]:
    """Each thing that can be wrong with a cell, and the distinct cells that it is wrong with."""
    counts_people = field.role in ("events", "survivors", "population") and not field.scaled
    text = kind == Kind.TEXT
    percentage = (kind == Kind.PERCENT) & counts_people
    negative = value < 0
    impossible = (value > 0) & (value < _SMALLEST)
    if field.role != "events_at_most":
        impossible |= value > _LARGEST
    return {
        "is not a number. Type the number, or leave the cell blank if it is unknown.": text,
        "is a percentage. Give the count itself.": percentage,
        "is negative. Counts cannot be; correct it, or leave it blank if it is unknown.": negative,
        "is not a possible count. Correct it.": impossible,
    }


def _report_cells(
    field: NumericColumn, bad: Mask, problem: str, rows: Ints, context: Context
) -> None:
    column = field.column
    first, *more = np.flatnonzero(bad).tolist()
    text = f"{quoted(column.text(first))} in column {quoted(field.name)} {problem}"
    if more:
        others = [f"{quoted(column.text(at))} in row {rows[at]}" for at in more[:_OTHERS_SHOWN]]
        if len(more) > _OTHERS_SHOWN:
            others.append(f"{len(more) - _OTHERS_SHOWN:,} more")
        text += f" The same goes for {listing(others, _OTHERS_SHOWN + 1)}."
    context.report(text, int(rows[first]))


def _usual_bounds(column: Column) -> Floats:
    """The largest count that each distinct cell may hide, where nobody has said."""
    bounds = np.full(len(column.distinct), math.inf)
    for agency in reversed(agencies()):
        for word, most in agency.suppressed.items():
            bounds[column.distinct.matches(f"(?i)^{re.escape(word)}$")] = most
    return bounds


def report_uncalculated(field: NumericColumn, needed: Mask, rows: Ints, context: Context) -> None:
    """Report formulas that have no saved value, which would otherwise pass for missing counts."""
    column = field.column
    if column.stored:
        return
    found = column.flagged(column.distinct.equals(UNCALCULATED)) & needed
    if found.any():
        context.report(
            f"the formulas in {quoted(field.name)} were never calculated, so they have no saved "
            "values. Open the workbook in a spreadsheet program and save it again.",
            int(rows[found.argmax()]),
        )
