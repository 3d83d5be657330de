"""Turn the rows of an agency's table into one record for each group and age."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import counted, listing, quoted
from agestd.model.ages import OPEN, Band
from agestd.model.arrays import Floats, Ints, Mask, combine_codes
from agestd.reading.agencies.body import (
    Body,
    bare_code,
    group_labels,
    labels_of_codes,
    renamed_as_asked,
)
from agestd.reading.agencies.profiles import MEASURES, RowRule, age_codes
from agestd.reading.agencies.recognizing import Found
from agestd.reading.building.records import Records
from agestd.reading.building.values import NumericColumn, Values, decimal_marks, read_values
from agestd.reading.context import Context
from agestd.reading.files.grid import Column
from agestd.reading.labels.age_columns import Age

# A model's estimate can be far below the smallest number that is accepted as a count.
_NEGLIGIBLE = r"^[\d.]+[eE]-0*(1[6-9]|[2-9]\d|[1-9]\d\d)$"


class RowKind(NamedTuple):
    """The rows whose numbers are one measure, in one unit."""

    rule: RowRule
    label: str  # in the column that says what each row counts
    rows: Mask


def kinds_of_rows(body: Body, context: Context) -> tuple[Body, list[RowKind]]:
    """Give each row to the first rule that fits it, and leave out the rows that have no use."""
    indicators = body.match.having("measure")
    if not indicators:
        return body, []
    indicator = body.decoded(indicators[0])
    free, used = np.ones(len(body.rows), dtype=bool), np.zeros(len(body.rows), dtype=bool)
    kinds, left_out = [], []
    for rule in body.match.layout.rows:
        rows = free & rows_where(body, rule.where)
        if not rows.any():
            continue
        free &= ~rows
        if rule.role == "ignore":
            left_out += _labels_of(body, rule, rows)
        else:
            kinds.append(RowKind(rule, indicator.text(int(rows.argmax())), rows))
            used |= rows
    names = listing(map(quoted, [*left_out, *indicator[free].levels]))
    if not kinds:
        raise context.error(
            f"there are only rows for {names}, which are neither counts nor rates. Export the "
            "data again with numbers and rates."
        )
    if not used.all():
        context.note(f"Did not use the rows for {names}.")
    return body.only(used), [kind._replace(rows=kind.rows[used]) for kind in kinds]


def rows_where(body: Body, where: Mapping[str, str]) -> Mask:
    """Which rows have labels that match all these patterns."""
    rows = np.ones(len(body.rows), dtype=bool)
    for name, pattern in where.items():
        column = body.named(name)
        if column is None:
            return ~np.ones_like(rows)
        labels = body.meanings(column)
        rows &= labels.among({text for text in labels.levels if re.fullmatch(pattern, text, re.I)})
    return rows


def _labels_of(body: Body, rule: RowRule, rows: Mask) -> list[str]:
    columns = filter(None, map(body.named, rule.where))
    return [label for column in columns for label in body.decoded(column)[rows].levels]


def records_of(
    body: Body, kinds: Sequence[RowKind], scales: Mapping[str, float], context: Context
) -> Records:
    """`scales` has the multiplier of each column of numbers, and of each kind of row."""
    numbers = _numbers(body, scales, context)
    labels = group_labels(body, context)
    ages = body.match.having("age")
    if not ages:
        return _from_columns_of_ages(body, labels, numbers, context)
    values = {}
    for column in body.match.having(*MEASURES, "value"):
        values[column.role] = numbers[column.name].numbers
        bounds = numbers[column.name].upper_bounds
        if column.role == "events" and bounds is not None:
            values["hidden"] = bounds
    records = Records(labels, _age_labels(body, ages[0], context), body.rows + 1, values)
    return _side_by_side(records, kinds, scales, context) if kinds else records


def _age_labels(body: Body, column: Found, context: Context) -> Column:
    """Each row's age as the file has it, unless the layout knows it better by its code."""
    written, meant = body.cells(column), body.meanings(column)
    corrected = context.corrections.get("age_labels", {})
    pairs, first = combine_codes([written.codes, meant.codes], len(written))
    labels = []
    for text, meaning in zip(written[first].texts(), meant[first].texts(), strict=True):
        if text in corrected:
            labels.append(text)
        elif column.rule.coded and bare_code(text) not in labels_of_codes(column.rule):
            # An unknown code is marked, lest it be taken for an age in years.
            labels.append(f"code #{text}" if bare_code(meaning).isdecimal() else meaning)
        else:
            labels.append(meaning)
    return Column.of(labels)[pairs]


def _numbers(body: Body, scales: Mapping[str, float], context: Context) -> dict[str, Values]:
    """The numbers of each column, by its name, multiplied by its unit."""
    fields = []
    for column in body.match.having(*MEASURES, "value"):
        cells = body.cells(column)
        if body.match.layout.estimates and not cells.stored:
            cells = _without_negligible(cells)
        fields.append(NumericColumn(column.name, column.role, cells, scales[column.name] != 1))
    rows = body.rows + 1
    marks = decimal_marks(fields, rows, context)
    numbers = {}
    for field in fields:
        found = read_values(field, rows, marks, context.corrections.get("hidden_max"), context)
        scale = scales[field.name]
        bounds = None if found.upper_bounds is None else found.upper_bounds * scale
        numbers[field.name] = Values(found.numbers * scale, bounds)
    return numbers


def _without_negligible(cells: Column) -> Column:
    negligible = cells.flagged(cells.distinct.matches(_NEGLIGIBLE, needs="eE"))
    return cells.put(negligible, "0") if negligible.any() else cells


def _side_by_side(
    records: Records, kinds: Sequence[RowKind], scales: Mapping[str, float], context: Context
) -> Records:
    """Put the rows of one group and age, such as its number and its rate, into one record."""
    kind_of_row = np.argmax([kind.rows for kind in kinds], axis=0)
    cells = records.group_by(list(records.labels), with_age=True).codes
    frame = pd.DataFrame({"cell": cells, "kind": kind_of_row, "value": records.values["value"]})
    copies = frame.duplicated().to_numpy()
    if copies.any():
        context.note(f"Counted {counted(copies.sum(), 'row')} once, as each repeats another.")
        records, frame = records[~copies], frame[~copies]
    # Rows that have the same labels and differ stay apart, to be reported as repeated.
    turn = frame.groupby(["cell", "kind"]).cumcount().to_numpy()
    codes, first = combine_codes([frame["cell"].to_numpy(), turn], len(records))
    values: dict[str, Floats] = {}
    for measure in MEASURES:
        for number, kind in enumerate(kinds):
            if kind.rule.role == measure:
                rows = frame["kind"].to_numpy() == number
                given = values.setdefault(measure, np.full(len(first), np.nan))
                given[codes[rows]] = records.values["value"][rows] * scales[kind.label]
        if measure in records.values:
            values[measure] = records.values[measure][first]
    return replace(records[first], values=values)


class _Strip(NamedTuple):
    """The numbers of some rows at one age."""

    rows: Ints  # places in the body
    labels: Mapping[str, str]  # from the heading, with the age among them
    numbers: Floats


def _from_columns_of_ages(
    body: Body, labels: dict[str, Column], numbers: Mapping[str, Values], context: Context
) -> Records:
    columns = body.match.having(*MEASURES)
    if body.match.having("age_format"):
        strips = _strips_by_format(body, columns, numbers, context)
    else:
        every_row = np.arange(len(body.rows))
        strips = [_Strip(every_row, _in_heading(each), numbers[each.name][0]) for each in columns]
    rows = np.concatenate([strip.rows for strip in strips])
    strip_of_record = np.repeat(np.arange(len(strips)), [len(strip.rows) for strip in strips])
    labels = {name: column[rows] for name, column in labels.items()}
    for name in strips[0].labels:
        labels[name] = Column.of([strip.labels[name] for strip in strips])[strip_of_record]
        if name != "age":
            labels[name] = renamed_as_asked(labels[name], context)
    age = labels.pop("age")
    values = {columns[0].role: np.concatenate([strip.numbers for strip in strips])}
    return Records(labels, age, body.rows[rows] + 1, values)[np.argsort(rows, kind="stable")]


def _in_heading(column: Found) -> dict[str, str]:
    """The labels in a column's heading, with any code replaced by what it stands for."""
    known = labels_of_codes(column.rule)
    age = column.labels["age"]
    return column.labels | {"age": known.get(bare_code(age), age)}


def _strips_by_format(
    body: Body, columns: Sequence[Found], numbers: Mapping[str, Values], context: Context
) -> list[_Strip]:
    """Add up the columns within each band of the row's own format of ages."""
    layout, column = body.match.layout, body.match.having("age_format")[0]
    formats = {bare_code(code): starts for code, starts in layout.age_formats.items()}
    meanings = age_codes()[columns[0].rule.age_codes].meanings
    ages = {each.name: meanings.get(int(each.labels["age"])) for each in columns}
    codes = body.cells(column).relabel(bare_code)
    strips = []
    for code in codes.levels:
        rows = np.flatnonzero(codes.among([code]))
        if code not in formats:
            raise context.error(
                f"{quoted(code)} under {quoted(column.name)} is not one of the age formats "
                f"{listing(layout.age_formats, 20)}. Correct it.",
                int(body.rows[rows[0]]) + 1,
            )
        bands: list[Age] = [Band(start, end) for start, end in pairwise([*formats[code], OPEN])]
        bands += ["total", "unknown"]
        for band in bands:
            parts = [numbers[name].numbers[rows] for name, age in ages.items() if _is_in(age, band)]
            if parts or isinstance(band, Band):
                strips.append(_Strip(rows, {"age": str(band)}, _sum_of_given(parts, len(rows))))
    return strips


def _is_in(age: Age | None, band: Age) -> bool:
    if isinstance(age, Band) and isinstance(band, Band):
        return band.holds(age)
    return age == band


def _sum_of_given(parts: Sequence[Floats], length: int) -> Floats:
    """The sum of the numbers that are there, or NaN where there is none."""
    stacked = np.array(parts, dtype=float).reshape(-1, length)
    return np.where(np.isnan(stacked).all(axis=0), np.nan, np.nansum(stacked, axis=0))
