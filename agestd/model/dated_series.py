"""Months, quarters or weeks as a series in time, each with its own person-years."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import InputError, Topic, is_about, quoted
from agestd.model.arrays import Floats
from agestd.model.counts import filter_rows
from agestd.model.periods import periods_of
from agestd.model.seasons import days_in_year, month_named
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.model.words import years_in


def as_dated_series(table: Table, part: str, settings: Settings) -> tuple[Table, Settings]:
    """Turn the column `part`, of months, quarters or weeks, into one series through the years.

    Any column of years is folded into its labels, and the population becomes person-years. Returns
    the filtered table, and the settings without the columns and filters that no longer apply.
    """
    parts_in_year = table.seasons[part]
    table = filter_rows(table, settings)
    year_columns = [name for name, kind in table.kinds.items() if kind == "time" and name != part]
    time_columns = (part, *year_columns)
    labels = _dated_labels(table, part, parts_in_year, year_columns)

    cells = table.cells
    notes = [note for note in table.notes if not is_about(note, Topic.PART_OF_YEAR)]
    if not (table.person_time or settings.is_proportion or table.is_ready_made):
        person_years = cells.population * _lengths_in_years(labels, part)[:, None]
        cells = replace(cells, population=person_years)
        notes.append(f"Rates are per year of 365 days, allowing for the days in each {part}.")
    series = replace(
        table,
        keys=table.keys.assign(**{part: labels}).drop(columns=year_columns),
        cells=cells,
        causes=tuple(name for name in table.causes if name not in time_columns),
        person_time=True,
        notes=tuple(notes),
    )

    by = settings.by
    if by is not None:
        by = tuple(name for name in by if table.column(name) not in year_columns)
    where = tuple(
        (name, values) for name, values in settings.where if table.column(name) not in time_columns
    )
    return series, replace(settings, by=by, where=where)


def _dated_labels(
    table: Table, part: str, parts_in_year: int, year_columns: Sequence[str]
) -> "pd.Series[str]":
    """Each row's label with its year, such as 2020-03, 2020-Q1 or 2020-W09."""
    labels = table.keys[part]
    if not year_columns:
        labels = labels.map(_with_full_year)
    if years_in(labels.iloc[0]):
        return labels
    if not year_columns:
        raise InputError(
            f"The column {quoted(part)} does not say which year it is. Write its labels as "
            "2020-03, or add a column of years."
        )
    letter = {4: "Q", 12: ""}.get(parts_in_year, "W")
    digits = 2 if parts_in_year > 4 else 1
    years = table.keys[year_columns[0]].str[:4]
    return years + f"-{letter}" + labels.map(_number_in_year).str.zfill(digits)


def _number_in_year(label: str) -> str:
    """The number of a month that is named, or else the digits of a label such as "Week 9"."""
    if month := month_named(label):
        return str(month)
    return "".join(character for character in label if character.isdecimal())


def _with_full_year(label: str) -> str:
    """Rewrite 201801 as 2018-01, and Excel's Jan-18 as Jan 2018."""
    if found := re.fullmatch(r"([^\W\d]{3,})[- ](\d\d)", label):
        month, year = found.groups()
        century = "20" if year < "50" else "19"
        return f"{month} {century}{year}"
    return re.sub(r"^((?:19|20)\d\d)(\d\d)$", r"\1-\2", label)


def _lengths_in_years(labels: "pd.Series[str]", column: str) -> Floats:
    """The length of each row's period, in years of 365 days."""
    lengths = {}
    for label, period in periods_of(labels.unique(), column).items():
        lengths[label] = period.years * days_in_year(int(period.start)) / 365
    return np.asarray(labels.map(lengths), dtype=np.float64)
