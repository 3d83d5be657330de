"""Labels of time as numbers."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from agestd.errors import InputError, listing, quoted
from agestd.model.matching import year_of
from agestd.model.seasons import dated_part, parts_in_a_year

UNFINISHED = r"(?i) *\([^()]*(provisional|partial|preliminary)[^()]*\)"


class Period(NamedTuple):
    start: float
    years: float = 1
    season: int = 0  # the number of a month, quarter or week within its year

    @property
    def centre(self) -> float:
        """On the scale on which the year 2000 is 2000."""
        return self.start + (self.years - 1) / 2

    @property
    def end(self) -> float:
        return self.start + self.years

    def holds(self, other: "Period") -> bool:
        return self.start <= other.start and other.end <= self.end + 1e-9

    def __str__(self) -> str:
        return (
            f"{self.start:g}"
            if self.years == 1
            else f"{self.start:g}-{self.start + self.years - 1:g}"
        )


def read_periods(labels: Iterable[str]) -> dict[str, Period]:
    """Those of the labels that are years, dates, or spans such as 1990-94."""
    found = {
        label: period
        for label in labels
        if (period := _read(year_of(re.sub(UNFINISHED, "", label))))
    }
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
    if parts := parts_in_a_year(column, labels):
        found = {label: dated_part(label, parts) for label in labels}
        periods = {label: Period(*part) for label, part in found.items() if part}
    if unread := [quoted(label) for label in labels if label not in periods]:
        raise InputError(
            f"The column {quoted(column)} has {listing(unread, 3)}, which is not a year or a span "
            "of years. Write times as 2020, 2015-2019, 2020-03 or 2020-Q1, or filter those "
            "rows out."
        )
    if len({period.centre for period in periods.values()}) < len(periods):
        raise InputError(
            f"The column {quoted(column)} has several times within one year. Give one label for "
            "each year."
        )
    return dict(sorted(periods.items(), key=lambda item: item[1].centre))


def overlapping(labels: Iterable[str]) -> tuple[str, str] | None:
    """Two of the labels whose periods share a year."""
    periods = sorted(read_periods(labels).items(), key=lambda item: item[1])
    for (first, one), (second, other) in pairwise(periods):
        if max(one.years, other.years) > 1 and other.start < one.start + one.years:
            return first, second
    return None


def within(labels: Iterable[str], column: str, years: str) -> list[str]:
    """The labels that lie wholly in a range such as 2000-2019."""
    span = re.fullmatch(r"\s*(\d{1,4})\s*[-–]\s*(\d{1,4})\s*", str(years))
    if not span or int(span[1]) > int(span[2]):
        raise InputError(f"{quoted(years)} is not a range of years. Write it like 2000-2019.")
    wanted = Period(int(span[1]), int(span[2]) - int(span[1]) + 1)
    labels = list(labels)
    periods = (
        periods_of(labels, column) if parts_in_a_year(column, labels) else read_periods(labels)
    )
    found = [label for label, period in periods.items() if wanted.holds(period)]
    if not found:
        raise InputError(f"The data have no times within {years}. Choose a range that they cover.")
    return found
