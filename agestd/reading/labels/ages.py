"""Read one age label. What depends on its neighbours is left for `age_column`."""

import datetime
import re
from typing import Literal, NamedTuple

from agestd.model.ages import OLDEST
from agestd.model.words import fold, is_total, is_unstated

Form = Literal[
    "number",  # 45
    "range",  # 45-49, where the column decides whether 49 is included
    "exact",  # [45, 50), under 5
    "from",  # 85+
    "over",  # over 84, which in some files means 84+
    "open",  # "Open-ended age class"
    "date",  # 4-Jan
    "total",
    "unknown",
    "other",  # "Median age"
]


class Label(NamedTuple):
    form: Form
    first: float = 0
    last: float = 0
    readings: tuple[tuple[int, int], ...] = ()  # the ranges that a date could have been


_USUAL = re.compile(r"([0-9]{1,2})(?:-([0-9]{1,2})|\+)")
_NOISE = re.compile(
    r"\b(years?|yrs?|y|yo|olds?|ages?|aged|of|anos?|ans?|jahren?|jahre?|j|jahrige[nr]?"
    r"|edad|idade|alter|entre|between|pc|the)\b"
)
_N = r"(\d{1,3})"
_MORE = r"(?:over|above|older|up|more|mas|mais|plus|mehr|alter|daruber|higher|greater|max)"
_FORMS: tuple[tuple[str, Form], ...] = (
    (rf"(?:de |from |von |ab )?{_N} ?(?:-|to|a|bis|ate|al|through|and|et|t|\.\.) ?{_N}", "range"),
    (
        rf"(?:de |from |von )?{_N} ?(?:-|to|a|bis)? ?(?:<|under|unter|less than|menos de"
        rf"|moins de) ?{_N}",
        "exact",
    ),
    (
        rf"(?:de )?{_N} ?(?:\+|-|p|w|(?:(?:and|or|&|e|o|ou|et|und|oder|u\.?|to|en|-) ?)?(?:{_MORE}"
        r"|adelante|inf|\+))",
        "from",
    ),
    (rf"(?:>=|≥|ge|ab|from|desde|a partir de|\+) ?{_N}", "from"),
    (
        rf"(?:>|over|above|older than|more than|mas de|mayor(?:es)? de|mais de|plus de|uber) ?{_N}",
        "over",
    ),
)
_UNDER = re.compile(
    r"(?:<|lt|u|under|below|less than|younger than|unter|menor(?:es)?(?: de| que)?|menos de"
    rf"|moins d[e']) ?{_N}"
)
_UP_TO = re.compile(
    rf"(?:<=|≤|le|up to|bis|hasta|ate|jusqu'a) ?{_N}|{_N} (?:and|or|&|ou|et|o) (?:under|less"
    r"|younger|below|moins|menos)"
)
_INTERVAL = re.compile(
    r"([\[(\]]) ?(-?inf|-?\d+)(?:\.0)? ?[,;-] ?(\+?inf|∞|\d+)(?:\.0)? ?([\])\[])"
)
_MONTHS = (
    "jan|ene|jän", "feb|fev", "mar|mrz", "apr|abr|avr", "may|mai", "jun|juin",
    "jul|juil", "aug|ago|aou", "sep|set", "oct|okt|out", "nov", "dec|dez|dic",
)  # fmt: skip


def read_label(label: str) -> Label | None:
    if len(label) > 80:
        return None
    if usual := _USUAL.fullmatch(label):  # a shortcut for nearly every label ever written
        first = int(usual[1])
        if not usual[2] or first <= int(usual[2]):
            return Label("range", first, int(usual[2])) if usual[2] else Label("from", first, first)
    label = without_footnote(label)
    # Agencies put a code or the column's name first: "Y1-4:1 to 4", "Age at death, 1 to 4".
    prefixed = re.fullmatch(r"(?:[A-Z][\w-]*:|Age [\w ]+,)\s*(\S.*)|\[([^\[\]]+)\]", label)
    return _read_bare(label) or (_read_bare(prefixed[1] or prefixed[2]) if prefixed else None)


def without_footnote(label: str) -> str:
    return re.sub(
        r"(?i)(\s*\[note \w+\]|[¹²³⁴⁵⁶⁷⁸⁹]+\)?|(?<=[a-z+]) \(?\d\)|\s*\.{3,})+$", "", label
    )


def _read_bare(label: str) -> Label | None:
    text = re.sub(r"[‐‑‒–—―−~]", "-", fold(label)).replace("’", "'").lstrip("'=").strip('" *†')
    if re.fullmatch(r"\d{1,3}([.,]\d+)?", text):
        number = float(text.replace(",", "."))
        return (
            Label("number", number)
            if number <= OLDEST
            else Label("unknown")
            if number == 999
            else None
        )
    if is_unstated(text) or text in ("na", "n/a", "?"):
        return Label("unknown")
    if is_total(text):
        return Label("total")
    if re.match(
        r"(median|mean|average) age|age.(standardi|adjusted)|of which|darunter|dont "
        r"|edad media|age (moyen|median)|durchschnittsalter",
        text,
    ):
        return Label("other")
    if re.match(r"(y_)?open\b", text):
        return Label("open")
    if interval := _INTERVAL.fullmatch(text):
        return _interval(*interval.groups())
    if readings := _date_readings(text):
        return Label("date", readings=readings)
    found = _read_words(text)
    return (
        found
        if found and max(found.first, found.last) <= OLDEST + 70 * (found.form == "range")
        else None
    )


def _read_words(text: str) -> Label | None:
    text = re.sub(r"(?:^|(?<=-))a(?=\d\d)", "", text)  # A00-A04
    text = re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"group(?=.*[-+<])", "", text))
    text = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|_", " ", text)
    text = re.sub(r"\b(one|un|uno|um|einem)\b", "1", text).replace("und alter", "+")
    text = re.sub(r"-(?= ?(jahrige|year))|\(\w{1,2}\)$|[:()]|\.$", " ", text)
    text = " ".join(_NOISE.sub(" ", text).split())
    if text.isascii() and text.isdigit():
        return Label("exact", int(text), int(text) + 1)
    if text in ("infant", "infants"):
        return Label("exact", 0, 1)
    if under := _UNDER.fullmatch(text):
        return Label("exact", 0, int(under[1])) if int(under[1]) else None
    if up_to := _UP_TO.fullmatch(text):
        return Label("exact", 0, int(up_to[1] or up_to[2]) + 1)
    for pattern, form in _FORMS:
        if found := re.fullmatch(pattern, text):
            first, last = int(found[1]), int(found.groups()[-1])
            if form == "range" and last == 999:
                return Label("from", first)
            return Label(form, first, last) if first + (form == "exact") <= last else None
    return None


def _interval(opening: str, low: str, high: str, closing: str) -> Label | None:
    first = 0 if low.startswith(("-", "i")) else int(low) + (opening != "[")
    if first > OLDEST:
        return None
    if not high.isdigit() or int(high) > OLDEST:
        return Label("from", first)
    end = int(high) + (closing == "]")
    return Label("exact", first, end) if first < end else None


def _date_readings(text: str) -> tuple[tuple[int, int], ...]:
    """The ranges, such as 1-4 or 10-14, that a spreadsheet could have turned into this date."""
    text = re.sub(r"[ t]\d\d?:\d\d.*", "", text)
    if re.fullmatch(r"[34]\d{4}", text):
        text = str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text)))
    parts = re.findall(r"\d{1,4}|[a-z]+", text)
    named = False
    for index, part in enumerate(parts):
        if not part.isdigit():
            months = [
                n
                for n, stem in enumerate(_MONTHS, 1)
                if re.fullmatch(f"({stem})[a-z]{{0,6}}", part)
            ]
            if not months or named:
                return ()
            parts[index], named = str(months[0]), True
    if not re.fullmatch(r"[\w ./-]+", text) or len(parts) not in ((2, 3) if named else (3,)):
        return ()
    numbers = [int(part) % 100 for part in parts]
    pairs = {(a, b) for a in numbers for b in numbers if a < b and a <= 12}
    return tuple(sorted(pairs))


def is_band_label(label: str) -> bool:
    """True of text that can only be an age band, so not of a bare number or a date."""
    found = read_label(label)
    return found is not None and found.form in ("range", "exact", "from", "over")


def split_off_age(heading: str) -> tuple[str, str] | None:
    """Split "Males 0-4" or "0-4 males" into the age label and the rest."""
    if read_label(heading):
        return heading, ""
    cuts = [gap.span() for gap in re.finditer(r"[\s_,:]+|(?<=^[A-Za-z])(?=\d)", heading)]
    ends = [(heading[end:], heading[:start]) for start, end in cuts]
    starts = [(heading[:start], heading[end:]) for start, end in reversed(cuts)]
    found = [(age, rest) for age, rest in (*ends, *starts) if read_label(age)]
    return max(found, key=lambda split: len(split[0]), default=None)
