"""Months, quarters and weeks. The same people live through each, so their numbers are averaged."""

import calendar
import datetime
import re
from collections.abc import Sequence

from agestd.model.words import fold, is_part_of_year, is_total, plain, years_in

PART_OF_YEAR = "covers only that part of a year"
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|maa", "apr|abr|avr", "ma[yij]|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|aou", "sep|set", "oct|okt|out|ott", "nov", "de[czs]|dic",
)  # fmt: skip
_YEAR = r"(?:19|20)\d\d"
_DATED = {
    4: rf"{_YEAR}[ -]?[qkt]0?[1-4]|[qkt][1-4][ /-]?{_YEAR}",
    52: rf"{_YEAR}[ -]?[wu]\d\d?",
    12: rf"{_YEAR}(?:[./-]|[ -]?m)(?:0?[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[./-]{_YEAR}",
}


def month_named(word: str) -> int | None:
    stems = enumerate(_MONTHS, 1)
    return next(
        (n for n, stem in stems if re.fullmatch(rf"({stem})[a-z]{{0,6}}\.?", fold(word))), None
    )


def _parts_by_form(label: str) -> int | None:
    text = fold(label)
    words = re.findall(r"[^\W\d]+|\d+", text)
    if len(words) == 2 and years_in(text) and any(map(month_named, words)):
        return 12
    return next((parts for parts, form in _DATED.items() if re.fullmatch(form, text)), None)


def parts_in_a_year(name: str, labels: Sequence[str]) -> int | None:
    """12 for a column of months, 4 for quarters and 52 for weeks; None for anything else."""
    if not is_part_of_year(name) and not ((labels and years_in(labels[0])) or is_total(labels[0])):
        return None
    labels = [label for label in labels[:60] if not is_total(label)]
    forms = set(map(_parts_by_form, labels))
    years = [years_in(label)[:1] for label in labels]
    # 2010-11 beside 2011-12 are financial years.
    repeats = len({*map(tuple, years)}) < len(years)
    if len(forms) == 1 and None not in forms and (repeats or is_part_of_year(name)):
        return forms.pop()
    if is_part_of_year(name):
        text = plain(name)
        return (
            4
            if re.search("quart|kwart|kvart|trim", text)
            else 52
            if re.search("week|semana|woche|settim|uge|uke|vecka", text)
            else 12
        )
    days = [
        re.fullmatch(rf"{_YEAR}-\d\d-\d\d|\d\d?[./]\d\d?[./]{_YEAR}", label) for label in labels
    ]
    most = max(map(years.count, years), default=0)
    if labels and all(days) and most > 1:
        return next((parts for parts in (2, 4, 12, 53) if most <= parts), 365)
    return None


def year_within(label: str) -> str:
    """The year that a month's label names, if it names one."""
    return "".join(map(str, years_in(label)[:1]))


def dated_part(label: str, parts: int) -> tuple[float, float, int] | None:
    """A month, quarter or ISO week with its year: its start and length in years, and its number."""
    years = years_in(label)
    if len(years) != 1 or parts not in (4, 12, 52, 53):
        return None
    year, text = years[0], fold(re.sub(r"\(.*", "", label))
    named = [n for word in re.findall(r"[^\W\d]{3,}", text) if (n := month_named(word))]
    numbers = [int(n) for n in re.findall(r"\d+", text.replace(str(year), " ", 1))]
    try:
        if len(numbers) == 2:  # a date stands for the part that it lies in
            first = text.strip().startswith(str(year))
            month, day = (
                numbers if first or (numbers[0] != 1 and numbers[1] == 1) else numbers[::-1]
            )
            date = datetime.date(year, month, day)
            year, week, _ = date.isocalendar() if parts > 12 else (year, 0, 0)
            numbers = [week or (month - 1) * parts // 12 + 1]
        (number,) = named or numbers
        if parts > 12:
            start, days = datetime.date.fromisocalendar(year, number, 1), 7
        else:
            months = range((number - 1) * 12 // parts + 1, number * 12 // parts + 1)
            start = datetime.date(year, months[0], 1)
            days = sum(calendar.monthrange(year, month)[1] for month in months)
    except ValueError:
        return None
    in_year = 365 + calendar.isleap(start.year)
    return start.year + (start.timetuple().tm_yday - 1) / in_year, days / in_year, number
