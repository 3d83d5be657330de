"""Each row's age as one label, from whichever columns give it; and what a label is read as."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from agestd.errors import InputError, quoted
from agestd.model.ages import OLDEST, Band, parse_range
from agestd.model.arrays import combine_codes
from agestd.reading.files.grid import Column
from agestd.reading.labels.dates import completed_years, read_date

_PER_YEAR = {"h": 8766, "d": 365.25, "w": 52.18, "s": 52.18, "m": 12}


class Part(NamedTuple):
    """Some days or months within a band."""

    band: Band
    years: float

    def __str__(self) -> str:
        return f"{self.years:.3g} years of {self.band}"


Age = Band | Part | Literal["total", "unknown", "ignore", "open"]


def parse_age(label: str, reading: str) -> Age:
    """Turn what a label is said to mean, such as "0-4" or "total", into an age."""
    for name in ("total", "unknown", "ignore", "open"):
        if reading.strip().lower() == name:
            return name
    part = re.fullmatch(r"(\d+(?:\.\d+)?(?:e-\d+)?) years of (.*)", reading)
    try:
        return Part(parse_range(part[2]), float(part[1])) if part else parse_range(reading)
    except InputError:
        raise InputError(
            f"The age label {quoted(label)} cannot be read as {quoted(reading)}. "
            "Give a band such as 0-4 or 85+, or one of total, unknown and ignore."
        ) from None


def age_labels(columns: Mapping[str, Column], tidy: bool, day_first: bool) -> Column | None:
    """Each row's age label, from columns by role. A `tidy` band excludes its last age."""
    if "age" in columns:
        units = columns.get("age_unit")
        return columns["age"] if units is None else _in_years(columns["age"], units)
    if "age_from" in columns and "age_to" in columns:
        return _between(columns["age_from"], columns["age_to"], tidy)
    if "born" in columns and "date" in columns:
        return _on_the_day(columns["born"], columns["date"], day_first)
    return columns.get("age_from")


def _between(starts: Column, ends: Column, tidy: bool) -> Column:
    codes, first = combine_codes([starts.codes, ends.codes], len(ends))
    pairs = [
        (start.removesuffix(".0"), end.removesuffix(".0"))
        for start, end in zip(starts[first].texts(), ends[first].texts(), strict=True)
    ]
    closed = [(int(a), int(b)) for a, b in pairs if a.isdecimal() and b.isdecimal()]
    begins = {int(a) for a, _ in pairs if a.isdecimal()}
    votes = sum((b in begins) - (b + 1 in begins) for _, b in closed)
    inclusive = any(a == b for a, b in closed) or votes < 0
    if votes == 0 and not tidy:
        inclusive |= any(b % 5 == 4 for _, b in closed)

    def label(start: str, end: str) -> str:
        if not start.isdecimal():
            return start
        if end.lower() in ("", "inf", "+", "na", "nan", ".") or (
            end.isdecimal() and int(end) > OLDEST
        ):
            return f"{start}+"
        return f"[{start},{end}{']' if inclusive else ')'}"

    return Column.of([label(*pair) for pair in pairs])[codes]


def _in_years(ages: Column, units: Column) -> Column:
    """A list of cases may give infants' ages in other units, named in a column of their own."""
    return Column.of(
        [
            str(int(int(age) / _PER_YEAR.get(unit[:1].lower(), 1))) if age.isdecimal() else age
            for age, unit in zip(ages.texts(), units.texts(), strict=True)
        ]
    )


def _on_the_day(born: Column, on: Column, day_first: bool) -> Column:
    """Where two dates give no age, they stay as they are, to be reported."""
    dates = {text: read_date(text, day_first) for text in (*born.levels, *on.levels)}

    def label(birth: str, day: str) -> str:
        start, end = dates[birth], dates[day]
        if start and end and start <= end:
            return str(completed_years(start, end))
        return f"born {birth}, event {day}" if birth and day else ""

    return Column.of([*map(label, born.texts(), on.texts())])
