"""Dates of birth and of events, in a list of cases."""

import datetime
import re
from collections.abc import Iterable

from agestd.model.seasons import month_named


def read_date(text: str, day_first: bool) -> datetime.date | None:
    """None unless it is a date with its century, since 45 could be 1945 or 2045."""
    text = re.sub(r"[ T]\d\d?:\d\d.*", "", text)
    if re.fullmatch(r"(18|19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[^\W\d]{3,}", text)
    years = [part for part in parts if part.isdecimal() and len(part) == 4]
    if len(parts) != 3 or len(years) != 1:
        return None
    first, second = (part for part in parts if part != years[0])
    if not (first.isdecimal() and second.isdecimal()):
        day_first = first.isdecimal()
    elif parts[0] == years[0]:
        day_first = False
    day, month = (first, second) if day_first else (second, first)
    try:
        return datetime.date(int(years[0]), month_named(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None


def orders_that_fit(texts: Iterable[str]) -> list[bool]:
    """The values of `day_first` under which the most of these are dates."""
    cells = [text for text in texts if text]
    read = {
        order: sum(read_date(text, order) is not None for text in cells) for order in (True, False)
    }
    return [order for order, count in read.items() if count == max(read.values())]


def completed_years(born: datetime.date, on: datetime.date) -> int:
    return on.year - born.year - ((on.month, on.day) < (born.month, born.day))
