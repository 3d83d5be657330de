"""Labels of time as numbers, and years pooled into periods."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from agestd.errors import InputError, listing, quoted
from agestd.model.counts import on_shared_bands
from agestd.model.matching import year_of
from agestd.model.table import Table


class Period(NamedTuple):
    start: float
    years: float = 1

    @property
    def centre(self) -> float:
        """On the scale on which the year 2000 is 2000."""
        return self.start + (self.years - 1) / 2

    def holds(self, other: "Period") -> bool:
        return self.start <= other.start and other.start + other.years <= self.start + self.years

    def __str__(self) -> str:
        return (
            f"{self.start:g}"
            if self.years == 1
            else f"{self.start:g}-{self.start + self.years - 1:g}"
        )


def read_periods(labels: Iterable[str]) -> dict[str, Period]:
    """Those of the labels that are years, dates, or spans such as 1990-94."""
    found = {label: period for label in labels if (period := _read(year_of(label)))}
    starts = {period.start for period in found.values()}
    spans = [period for period in found.values() if period.years > 1]
    # In 1990-1995, 1995-2000 or in 2019/20, 2020/21, the second year belongs to the next period.
    if (
        len(spans) > 1
        and sum(p.start + p.years - 1 not in starts for p in spans) == 1
        and all(p.years != 3 for p in spans)
    ):
        found = {label: Period(p.start, max(1, p.years - 1)) for label, p in found.items()}
    return found


def _read(label: str) -> Period | None:
    if re.fullmatch(r"\d{1,4}(\.\d+)?", label):
        return Period(float(label))
    span = re.fullmatch(r"(\d{4}|\d{2})\s*(?:[-–/]|to)\s*(\d{4}|\d{2})", label)
    if not span:
        return None
    years = (int(span[2]) - int(span[1])) % (100 if len(span[2]) == 2 else 10_000) + 1
    return Period(int(span[1]), years) if years <= 25 else None


def periods_of(labels: Iterable[str], column: str) -> dict[str, Period]:
    """Every label's period, in order of time."""
    labels = list(dict.fromkeys(labels))
    periods = read_periods(labels)
    if unread := [quoted(label) for label in labels if label not in periods]:
        raise InputError(
            f"The column {quoted(column)} has {listing(unread, 3)}, which is not a year or a span "
            "of years. Write times as 2020 or 2015-2019, or filter those rows out."
        )
    if len({period.centre for period in periods.values()}) < len(periods):
        raise InputError(
            f"The column {quoted(column)} has several times within one year. Give one label for "
            "each year."
        )
    return dict(sorted(periods.items(), key=lambda item: item[1].centre))


def pool_years(table: Table, column: str, years: int) -> Table:
    """Add the times into whole periods of so many years, counted back from the latest."""
    periods = periods_of(table.levels[column], column)
    end = max(period.start + period.years for period in periods.values())
    wider = {
        label: Period(end - years * -((period.start - end) // years), years)
        for label, period in periods.items()
    }
    covered = (
        pd.Series({label: period.years for label, period in periods.items()})
        .groupby(lambda label: wider[label].start)
        .sum()
    )
    whole = {
        label: str(period)
        for label, period in wider.items()
        if covered[period.start] == years and period.holds(periods[label])
    }
    if not whole:
        raise InputError(
            f"The times in {quoted(column)} make no whole period of {years} years. Pool fewer."
        )
    table = table.take(table.keys[column].isin(whole).to_numpy())
    table, notes = on_shared_bands(table)
    notes.append(f"Years were pooled into periods of {years}.")
    if spare := [label for label in periods if label not in whole]:
        notes.append(f"Left out {listing(spare)}, for want of a whole period.")
    pooled = replace(
        table, keys=table.keys.assign(**{column: table.keys[column].map(whole)})
    ).add_rows(table.group_columns)
    return replace(pooled, notes=(*table.notes, *notes))
