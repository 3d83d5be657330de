"""Turn columns of cells into counts, keeping zero, missing and hidden apart."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agestd.errors import counted, listing, quoted
from agestd.model.arrays import Floats, Ints, Mask
from agestd.reading.context import Context
from agestd.reading.files.grid import Column, Stored
from agestd.reading.files.numbers import UNCALCULATED, Kind

WONDER_HIDDEN_MAX = 9
_LARGEST, _SMALLEST = 1e15, 1e-15


class Numeric(NamedTuple):
    name: str
    role: str | None
    column: Column
    in_shares: bool = False


def decimal_marks(fields: Sequence[Numeric], rows: Ints, context: Context) -> str:
    """The marks that are decimal in a number like 1.234. Other numbers show it for themselves."""
    proof: dict[str, tuple[int, str]] = {}
    doubtful = ""
    for field in fields:
        column = field.column
        if column.stored:
            continue
        numbers = column.distinct.numbers
        for mark in ".,":
            if (proving := numbers.mark == mark).any() and (hit := proving[column.codes]).any():
                proof.setdefault(mark, (int(rows[hit.argmax()]), column.text(int(hit.argmax()))))
        if (numbers.doubt != "").any() and len(
            unsure := column.used[numbers.doubt[column.used] != ""]
        ):
            doubtful = doubtful or column.distinct.texts(unsure[:1])[0]
            # Beside 950, the zero of 1.200 would not have been written if it were a decimal.
            zero_ended = unsure[numbers.value[unsure] % 10 == 0]
            plain = column.distinct.matches(r"^[1-9]\d{0,2}$")[column.used].any()
            if len(zero_ended) and plain and not proof:
                other = "," if numbers.doubt[zero_ended[0]] == "." else "."
                row = int((column.codes == zero_ended[0]).argmax())
                proof[other] = (int(rows[row]), column.text(row))
    given = context.corrections.get("decimal")
    if len(proof) > 1 and given is None:
        (row, text), (other_row, other_text) = proof.values()
        context.ask(
            f"{quoted(text)} and {quoted(other_text)} use different decimal marks. Write all "
            "numbers one way, or say which mark is decimal in a number like 1.234.",
            "decimal",
            {"The point": ".", "The comma": ","},
            row,
            other_row,
        )
    if given or proof:
        return given or next(iter(proof))
    context.doubtful = context.doubtful or doubtful
    return context.decimal_marks or ""


def read_values(
    field: Numeric,
    rows: Ints,
    marks: str,
    hidden_max: float | None,
    context: Context,
    needed: Mask | slice = slice(None),
) -> tuple[Floats, Floats | None]:
    """Each cell's number or NaN, and if any count is hidden, each one's upper bound or NaN."""
    if isinstance(field.column, Stored) and _all_possible(field.column.values):
        return field.column.values, None
    column, numbers = field.column, field.column.distinct.numbers
    kind, value = numbers.kind.copy(), numbers.value.copy()
    if field.role == "events":  # some agencies write a hidden count as its range
        ranges = np.flatnonzero(column.distinct.matches(r"^[01] ?(-|–|to) ?\d\d?$"))
        kind[ranges] = Kind.HIDDEN
        value[ranges] = [int(re.split(r"\D+", text)[1]) for text in column.distinct.texts(ranges)]
    if field.role == "events_at_most":  # the tidy table's way to say that no bound is known
        unbounded = column.distinct.matches(r"(?i)^inf$")
        kind[unbounded], value[unbounded] = Kind.NUMBER, math.inf
    for mark in marks:
        value[numbers.doubt == mark] /= 1000
    used = np.zeros(len(kind), dtype=bool)
    used[column.codes[needed]] = True
    counts_people = field.role in ("events", "survivors", "population") and not field.in_shares
    for bad, problem in (
        (
            kind == Kind.TEXT,
            "is not a number. Type the number, or leave the cell blank if it is unknown.",
        ),
        ((kind == Kind.PERCENT) & counts_people, "is a percentage. Give the count itself."),
        (
            value < 0,
            "is negative. Counts cannot be; correct it, or leave it blank if it is unknown.",
        ),
        (
            ((value > _LARGEST) & (field.role != "events_at_most"))
            | ((value > 0) & (value < _SMALLEST)),
            "is not a possible count. Correct it.",
        ),
    ):
        if (bad & used).any():
            first, *more = np.flatnonzero((bad & used)[column.codes]).tolist()
            others = [f"{quoted(column.text(row))} in row {rows[row]}" for row in more[:5]]
            others += [f"{len(more) - 5:,} more"] * (len(more) > 5)
            context.report(
                f"{quoted(column.text(first))} in column {quoted(field.name)} {problem}"
                + f" The same goes for {listing(others, 6)}." * bool(more),
                int(rows[first]),
            )
            value[bad] = 1  # so that reading can go on

    if (used & (kind == Kind.DASH)).any():
        missing = context.corrections.get("dash") == "missing"
        value[kind == Kind.DASH] = np.nan if missing else 0
        context.note(f"A dash in place of a number was read as {'missing' if missing else 'zero'}.")
    hidden = kind == Kind.HIDDEN
    bound = np.where(hidden, value, np.nan)
    if (unstated := hidden & np.isnan(bound) & used).any():
        by_name = np.where(column.distinct.matches("(?i)^suppressed$"), WONDER_HIDDEN_MAX, math.inf)
        bound[unstated] = by_name[unstated] if hidden_max is None else hidden_max
    value[hidden] = np.nan
    return value.take(column.codes), bound.take(column.codes) if (hidden & used).any() else None


def _all_possible(values: Floats) -> bool:
    return not ((values > _LARGEST) | ((values < _SMALLEST) & (values != 0))).any()


def report_uncalculated(field: Numeric, needed: Mask, rows: Ints, context: Context) -> None:
    column = field.column
    if (
        not column.stored
        and (found := column.flagged(column.distinct.equals(UNCALCULATED)) & needed).any()
    ):
        context.report(
            f"the formulas in {quoted(field.name)} were never calculated, so they have no saved "
            "values. Open the workbook in a spreadsheet program and save it again.",
            int(rows[found.argmax()]),
        )


def describe_hidden(bounds: Floats) -> str:
    hidden = bounds[~np.isnan(bounds)]
    limit = f"at most {hidden.max():g} each" if np.isfinite(hidden).all() else "of unstated size"
    return f"The file hides {counted(len(hidden), 'count')}, taken to be {limit} and never as zero."
