"""Recognize and read months, quarters and weeks.

The same people live through each of them, so their populations are averaged rather than added.
"""

import calendar
import datetime
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from agestd.model.words import fold, is_part_of_year, is_total, plain, years_in

# How the name of each month starts.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|maa", "apr|abr|avr", "ma[yij]|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|aou", "sep|set", "oct|okt|out|ott", "nov", "de[czs]|dic",
)  # fmt: skip
_YEAR = r"(?:19|20)\d\d"
_DATE = rf"{_YEAR}-\d\d-\d\d|\d\d?[./]\d\d?[./]{_YEAR}"
# How quarters, weeks and months are written with their year, by how many make a year.
_FORMS = {
    4: rf"{_YEAR}[ -]?[qkt]0?[1-4]|[qkt][1-4][ /-]?{_YEAR}",
    52: rf"{_YEAR}[ -]?[wu]\d\d?",
    12: rf"{_YEAR}(?:[./-]|[ -]?m)(?:0?[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[./-]{_YEAR}",
}


class PartOfYear(NamedTuple):
    """One month, quarter or week of a given year."""

    start: float  # in years, so that 1 July 2020 is about 2020.5
    years: float  # its length
    number: int  # within its year, from 1


def days_in_year(year: int) -> int:
    return 366 if calendar.isleap(year) else 365


def month_named(word: str) -> int | None:
    """The number of the month that a word names, in any of the known languages, or None."""
    text = fold(word)
    for number, stems in enumerate(_MONTHS, 1):
        if re.fullmatch(rf"({stems})[a-z]{{0,6}}\.?", text):
            return number
    return None


def parts_in_a_year(name: str, labels: Sequence[str]) -> int | None:
    """Tell how many of a column's periods make a year, from its name and its labels.

    This is 12 for months, 4 for quarters and 52 for weeks. It is None for any other column.
    """
    named_as_part = is_part_of_year(name)
    if not (named_as_part or years_in(labels[0]) or is_total(labels[0])):
        return None
    labels = [label for label in labels[:60] if not is_total(label)]
    labels_per_year = Counter(map(year_within, labels))
    most_in_a_year = max(labels_per_year.values(), default=0)
    forms = set(map(_parts_by_form, labels))
    # With one label in each year, 2010-11 beside 2011-12 are financial years and not months.
    if len(forms) == 1 and None not in forms and (most_in_a_year > 1 or named_as_part):
        return forms.pop()
    if named_as_part:
        return _parts_by_name(name)
    if most_in_a_year > 1 and all(re.fullmatch(_DATE, label) for label in labels):
        return _parts_by_frequency(most_in_a_year)
    return None


def _parts_by_form(label: str) -> int | None:
    """The parts in a year that a label such as "Mar 2020", "2020-Q1" or "2020-W09" implies."""
    text = fold(label)
    words = re.findall(r"[^\W\d]+|\d+", text)
    if len(words) == 2 and years_in(text) and any(map(month_named, words)):
        return 12
    for parts, form in _FORMS.items():
        if re.fullmatch(form, text):
            return parts
    return None


def _parts_by_name(name: str) -> int:
    """The parts in a year for a column whose name speaks of months, quarters or weeks."""
    text = plain(name)
    if re.search("quart|kwart|kvart|trim", text):
        return 4
    if re.search("week|semana|woche|settim|uge|uke|vecka", text):
        return 52
    return 12


def _parts_by_frequency(dates_in_a_year: int) -> int:
    """Take dates for half-years, quarters, months, weeks or days, by how many a year has."""
    for parts in (2, 4, 12, 53):
        if dates_in_a_year <= parts:
            return parts
    return 365


def year_within(label: str) -> str:
    """The first year that a label names, as a label to group by. It is empty if there is none."""
    years = years_in(label)
    return str(years[0]) if years else ""


def dated_part(label: str, parts: int) -> PartOfYear | None:
    """Read a month, quarter or ISO week with its year, where `parts` of them make a year."""
    years = years_in(label)
    if len(years) != 1 or parts not in (4, 12, 52, 53):
        return None
    text = fold(re.sub(r"\(.*", "", label))
    try:
        year, number = _year_and_number(text, years[0], parts)
        start, days = _first_day_and_length(year, number, parts)
    except ValueError:  # there is no such date, month or week
        return None
    year_length = days_in_year(start.year)
    days_before = start.timetuple().tm_yday - 1
    return PartOfYear(start.year + days_before / year_length, days / year_length, number)


def share_of_year(label: str, parts: int) -> float:
    """The share of a year's days in a month, quarter or week, or else an equal share."""
    # A label with no year of its own, such as "February", is put in one that is not a leap year.
    part = dated_part(label if years_in(label) else f"{label} 2001", parts)
    return part.years if part else 1 / parts


def _year_and_number(text: str, year: int, parts: int) -> tuple[int, int]:
    """The year and number of the part that a label names. Raises ValueError if it is unclear."""
    numbers = [int(digits) for digits in re.findall(r"\d+", text.replace(str(year), " ", 1))]
    if len(numbers) == 2:  # a date stands for the part that it lies in
        date = _date_of(text, year, *numbers)
        if parts > 12:
            year, week, _ = date.isocalendar()
            numbers = [week]
        else:
            numbers = [(date.month - 1) * parts // 12 + 1]
    months = [month_named(word) for word in re.findall(r"[^\W\d]{3,}", text)]
    named = [month for month in months if month is not None]
    candidates = named or numbers
    if len(candidates) != 1:
        raise ValueError
    return year, candidates[0]


def _date_of(text: str, year: int, first: int, second: int) -> datetime.date:
    """Make a date of a label's two other numbers. A period tends to start on day 1."""
    month_is_first = text.strip().startswith(str(year)) or (first != 1 and second == 1)
    if month_is_first:
        return datetime.date(year, month=first, day=second)
    return datetime.date(year, month=second, day=first)


def _first_day_and_length(year: int, number: int, parts: int) -> tuple[datetime.date, int]:
    """The first day of a week, month or quarter, and its length in days."""
    if parts > 12:
        return datetime.date.fromisocalendar(year, number, 1), 7
    months = range((number - 1) * 12 // parts + 1, number * 12 // parts + 1)
    start = datetime.date(year, months[0], 1)
    return start, sum(calendar.monthrange(year, month)[1] for month in months)
