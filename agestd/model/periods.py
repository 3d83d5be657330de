"""Read labels of time, such as 2020, 2015-19 or 2020-Q1, as periods."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

from agestd.errors import InputError, listing, quoted
from agestd.model.matching import year_of
from agestd.model.seasons import dated_part, parts_in_a_year

# The end of a label such as "2023 (provisional)".
UNFINISHED = r"(?i) *\([^()]*(provisional|partial|preliminary)[^()]*\)"
_LONGEST_SPAN = 25  # years


class Period(NamedTuple):
    """A stretch of time, by its start and its length in years."""

    start: float
    years: float = 1
    season: int = 0  # the number of a month, quarter or week within its year

    @property
    def centre(self) -> float:
        """The middle of the period, on a scale where the middle of the year 2000 is 2000."""
        return self.start + (self.years - 1) / 2

    @property
    def end(self) -> float:
        """The moment after the period, so the year 2000 ends at 2001."""
        return self.start + self.years

    def holds(self, other: "Period") -> bool:
        """Whether the other period lies wholly within this one."""
        return self.start <= other.start and other.end <= self.end + 1e-9

    def __str__(self) -> str:
        if self.years == 1:
            return f"{self.start:g}"
        return f"{self.start:g}-{self.end - 1:g}"


def read_periods(labels: Iterable[str]) -> dict[str, Period]:
    """Read the labels that are years, dates, or spans such as 1990-94, and pass over the rest."""
    periods = {}
    for label in labels:
        if period := _read(year_of(re.sub(UNFINISHED, "", label))):
            periods[label] = period
    if not _spans_share_their_ends(periods.values()):
        return periods
    return {
        label: Period(period.start, max(1, period.years - 1)) for label, period in periods.items()
    }


def _spans_share_their_ends(periods: Collection[Period]) -> bool:
    """Whether a span's second year belongs to the next, as in 1990-1995, 1995-2000 or 2019/20."""
    starts = {period.start for period in periods}
    spans = [period for period in periods if period.years > 1]
    if len(spans) < 2 or any(span.years == 3 for span in spans):  # those are rolling periods
        return False
    not_followed = [span for span in spans if span.end - 1 not in starts]
    return len(not_followed) == 1


def _read(label: str) -> Period | None:
    """Read one year or span of years, or give None."""
    if re.fullmatch(r"\d{1,4}(\.\d+)?", label):
        return Period(float(label))
    span = re.fullmatch(r"(\d{4}|\d{2})\s*(?:[-–/]|to)\s*(\d{4}|\d{2})", label)
    if not span:
        return None
    first, last = span.groups()
    # A last year of two digits, as in 1998-02, may lie in the next century.
    years = (int(last) - int(first)) % 10 ** len(last) + 1
    return Period(int(first), years) if years <= _LONGEST_SPAN else None


def periods_of(labels: Iterable[str], column: str) -> dict[str, Period]:
    """Read every label's period, in order of time. Raises InputError if any cannot be read."""
    labels = list(dict.fromkeys(labels))
    if parts_in_year := parts_in_a_year(column, labels):
        found = {label: dated_part(label, parts_in_year) for label in labels}
        periods = {label: Period(*part) for label, part in found.items() if part}
    else:
        periods = read_periods(labels)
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
    """Find two labels whose periods share a year, if there are any."""
    periods = sorted(read_periods(labels).items(), key=lambda item: item[1])
    for (earlier_label, earlier), (later_label, later) in pairwise(periods):
        if max(earlier.years, later.years) > 1 and later.start < earlier.end:
            return earlier_label, later_label
    return None


def within(labels: Iterable[str], column: str, years: str) -> list[str]:
    """The labels that lie wholly in a range such as 2000-2019."""
    span = re.fullmatch(r"\s*(\d{1,4})\s*[-–]\s*(\d{1,4})\s*", str(years))
    if not span or int(span[1]) > int(span[2]):
        raise InputError(f"{quoted(years)} is not a range of years. Write it like 2000-2019.")
    first, last = int(span[1]), int(span[2])
    wanted = Period(first, last - first + 1)
    labels = list(labels)
    if parts_in_a_year(column, labels):
        periods = periods_of(labels, column)
    else:
        periods = read_periods(labels)
    found = [label for label, period in periods.items() if wanted.holds(period)]
    if not found:
        raise InputError(f"The data have no times within {years}. Choose a range that they cover.")
    return found
