"""Read one age label. What depends on its neighbours is left for `detecting/ages.py`."""

import datetime
import re
from typing import Literal, NamedTuple

from agestd.model.ages import NAMED_AGES, OLDEST
from agestd.model.seasons import month_named
from agestd.model.words import CAMEL_CASE, fold, is_total, is_unstated
from agestd.reading.labels.times import TIME, years_in_unit

Form = Literal[
    "number",  # 45
    "range",  # 45-49, where the column decides whether 49 is included
    "exact",  # [45, 50), under 5
    "from",  # 85+
    "over",  # over 84, which in some files means 84+
    "open",  # "Open-ended age class"
    "date",  # 4-Jan
    "part",  # 1-11 months, from `first` to `last` in fractions of a year
    "named",  # Young
    "total",
    "unknown",
    "other",  # "Median age"
]


class Label(NamedTuple):
    """An age label as it is written: its form and its numbers."""

    form: Form
    first: float = 0
    last: float = 0
    readings: tuple[tuple[int, int], ...] = ()  # the ranges that a date could have been


_USUAL = re.compile(r"([0-9]{1,2})(?:-([0-9]{1,2})|\+)")
_NO_AGE = re.compile(r"|(?![34]\d{4}$)\d{4,}([.,]\d+)?")  # but a date's serial may be one
_NOISE = re.compile(
    r"\b(years?|yrs?|y|yo|olds?|ages?|aged|of|anos?|ans?|jahren?|jahre?|j|jahrige[nr]?"
    r"|edad|idade|alter|entre|between|pc|the|ann[oi]|eta|jaar|jarigen?|ar|aar|ara|v|vuotta|vuotiaat"
    r"|lata?|let|лет|года?|yas|tahun|completed)\b|[岁歳歲]|\u1109\u1166"
)
_N = r"(\d{1,3})"
_MORE = (
    r"(?:over|above|older|up|more|mas|mais|plus|mehr|alter|daruber|higher|greater|max|piu|oltre"
    r"|ouder|meer|derover|eldre|aldre|mer|daruber|darover|eldri|wiecej|старше|以上|及以上|\u110b\u1175\u1109\u1161\u11bc|uzeri|yli)"
)
_FORMS: tuple[tuple[str, Form], ...] = (
    (
        rf"(?:de |from |von |ab |da |van |fra |fran )?{_N} ?(?:-|to|a|bis|ate|al|az|through|thru"
        r"|and|et|t"
        rf"|\.\.|t/m|tot en met|tot|till?) ?{_N}",
        "range",
    ),
    (
        rf"(?:de |from |von )?{_N} ?(?:-|to|a|bis)? ?(?:<|under|unter|less than|menos de"
        rf"|moins de) ?{_N}",
        "exact",
    ),
    (
        rf"(?:de )?{_N} ?(?:\+|-|p|w|(?:(?:and|or|&|e|ed|o|ou|et|und|oder|u\.?|to|en|og|och|eller"
        rf"|i|и|ve|ja|-) ?)?(?:{_MORE}"
        r"|adelante|inf|\+))",
        "from",
    ),
    (rf"(?:>=|≥|ge|ab|from|desde|a partir de|\+) ?{_N}", "from"),
    (
        r"(?:>|over|above|older than|more than|mas de|mayor(?:es)? de|mais de|plus de|uber|oltre"
        rf"|piu di|ouder dan) ?{_N}",
        "over",
    ),
)
_UNDER = re.compile(
    r"(?:<|lt|u|under|below|less than|younger than|unter|menor(?:es)?(?: de| que)?|menos de"
    rf"|moins d[e']|meno di|jonger dan|onder|alle|yngre enn?|до) ?{_N}"
)
_UP_TO = re.compile(
    rf"(?:<=|≤|le|up to|bis|hasta|ate|jusqu'a|fino a|t/m) ?{_N}|{_N} (?:and|or|&|ou|et"
    r"|o) (?:under|less"
    r"|younger|below|moins|menos)"
)
_INTERVAL = re.compile(
    r"([\[(\]]) ?(-?inf|-0\.\d+|-?\d+)(?:\.0|\.999)? ?[,;-] ?(\+?inf|∞|\d+)(?:\.0)? ?([\])\[])"
)


def read_label(label: str) -> Label | None:
    """Read one age label, or give None if it is not one."""
    if len(label) > 80:
        return None
    if usual := _USUAL.fullmatch(label):  # a shortcut for nearly every label ever written
        first = int(usual[1])
        if not usual[2] or first <= int(usual[2]):
            return Label("range", first, int(usual[2])) if usual[2] else Label("from", first, first)
    if _NO_AGE.fullmatch(label):
        return None
    label = without_footnote(label)
    # Agencies put a code or the column's name first: "Y1-4:1 to 4", "Age at death, 1 to 4".
    prefixed = re.fullmatch(
        r"(?:[A-Z][\w-]*:|Age(?: [\w ]+)?,|\d{1,4} ?[=:]|\d{1,2}[.)] |[a-z][.)] "
        r"|\d{2,3}\+?[_ ](?=.*[^\d\s.,]))\s*(\S.*)"
        r"|\[([^\[\]]+)\]"
        r"|[^\W\d][^\d()]*\((.*\d.*)\)",  # "Young (0-39)"
        label,
    )
    inner = prefixed and prefixed[prefixed.lastindex or 1]
    whole, part = _read_bare(label), _read_bare(inner) if inner else None
    return part if part and (not whole or (whole.form, part.form) == ("date", "range")) else whole


def without_footnote(label: str) -> str:
    """The label without any footnote marks at its end."""
    marks = (
        r"\s*\[(note )?\w\w?\]|[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ][⁾˒)]?|(?<=[a-z+]) \(?\d\)"
        r"|(?<=[a-z+\d]) ?\([a-e1-9]\)"
    )
    return re.sub(rf"(?i)({marks}|\s*\.{{3,}}|\s*[†‡])+$", "", label) or label


def _read_bare(label: str) -> Label | None:
    text = re.sub(r"[‐‑‒–—―−~]", "-", fold(label)).replace("’", "'").lstrip("'=.").strip('" *†')
    if re.fullmatch(r"\d{1,3}([.,]\d+)?", text):
        number = float(text.replace(",", "."))
        if number <= OLDEST:
            return Label("number", number)
        return Label("unknown") if number == 999 else None
    if is_unstated(text) or text in ("na", "n/a", "?"):
        return Label("unknown")
    if is_total(text) or text in ("tot", "σ", "sum", "suma", "soma", "somme", "somma"):
        return Label("total")
    if re.match(
        r"(median|mean|average) age|age.(standardi|adjusted)|of which|darunter|dont "
        r"|edad media|age (moyen|median)|durchschnittsalter",
        text,
    ):
        return Label("other")
    if text in NAMED_AGES:
        return Label("named", NAMED_AGES[text])
    if not re.search(r"\d|\b(one|un|uno|um|einem)\b|infant|first|neonat|open", text):
        return None
    if part := _part_of_years(text):
        return part
    if re.match(r"(y_)?open\b", text):
        return Label("open")
    text = re.sub(r"^(\d+ ?- ?\d*[49])\.9+$", r"\1", re.sub(r"^birth\b", "0", text))
    if decade := re.fullmatch(r"([1-9]0)'?s", text):
        return Label("exact", int(decade[1]), int(decade[1]) + 10)
    if interval := _INTERVAL.fullmatch(text):
        return _interval(*interval.groups())
    if readings := _date_readings(text):
        return Label("date", readings=readings)
    found = _read_words(text)
    if found is None:
        return None
    highest = OLDEST + 70 if found.form == "range" else OLDEST  # as in 85-199
    return found if max(found.first, found.last) <= highest else None


def _read_words(text: str) -> Label | None:
    text = re.sub(r"(?:^|(?<=-))[at](?=\d\d)", "", text)  # A00-A04
    text = re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"group(?=.*[-+<])", "", text))
    text = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|_", " ", text)
    text = re.sub(r"\b(one|un|uno|um|einem)\b", "1", text).replace("und alter", "+")
    text = re.sub(r"-(?= ?(jahrige|year))|\(\w{1,2}\)$|[:()]|\.$", " ", text)
    text = " ".join(_NOISE.sub(" ", text).split())
    if text.isascii() and text.isdigit():
        return Label("exact", int(text), int(text) + 1)
    if re.fullmatch(r"infants?|((in|on) )?(1 st|first)( life)?", text):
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


def _part_of_years(text: str) -> Label | None:
    """Ages in hours, days, weeks or months."""
    if newborn := re.fullmatch(r"(early |late |post.?)?neonat(al|es?)", text):
        days = {"earl": (0, 7), "late": (7, 28), "post": (28, 365), "": (0, 28)}
        first, last = days[(newborn[1] or "")[:4]]
        return Label("part", first / 365.25, last / 365.25)
    unit = rf"(?!a\b)({TIME}|[dmw]\b)"
    one = rf"(\d{{1,4}}) ?(?:{unit})?"
    text = re.sub(
        r"\b(aged?|old|of age|de|from|von|da)\b|\.$", "", text.replace("one ", "1 ")
    ).strip()
    less = r"(<|under|less than|menos|menor|moins|unter|meno di)"
    forms = (
        rf"{one} ?(?:-|to|a|bis|through|tot) ?{less}? ?{one}",
        rf"()(){less} *{one}",
        rf"{one}()()()",
        rf"{one} ?(\+|and over|or more|or older)()()",
    )
    found = next(filter(None, (re.fullmatch(form, text) for form in forms)), None)
    if found is None:
        return None
    low, low_unit, sign, high, high_unit = (part or "" for part in found.groups())
    words = [
        {"d": "day", "m": "month", "w": "week"}.get(w, w)
        for w in (low_unit or high_unit, high_unit or low_unit)
    ]
    if not words[0] or min(sizes := [*map(years_in_unit, words)]) >= 1:
        return None
    start = int(low or 0) * sizes[0]
    if sign and not high:
        return Label("from", round(start)) if abs(start - round(start)) < 0.09 else None
    inclusive = not sign and not (sizes[1] == 1 and high == "1")  # "28 days to 1 year"
    end = (int(high or low) + inclusive) * sizes[1]
    return Label("part", start, end) if start < end <= OLDEST else None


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
    if not re.fullmatch(r"[\w ./-]+", text) or len(parts) not in (2, 3):
        return ()
    named = False
    for index, part in enumerate(parts):
        if not part.isdigit():
            month = month_named(part)
            if not month or named:
                return ()
            parts[index], named = str(month), True
    if len(parts) == 2 and not named:
        return ()
    numbers = [int(part) % 100 for part in parts]
    pairs = {(a, b) for a in numbers for b in numbers if a < b and a <= 12}
    return tuple(sorted(pairs))


def is_band_label(label: str) -> bool:
    """True of text that can only be an age band, so not of a bare number or a date."""
    found = read_label(label)
    return found is not None and found.form in ("range", "exact", "from", "over", "part")


def split_off_age(heading: str) -> tuple[str, str] | None:
    """Split "Males 0-4" or "0-4 males" into the age label and the rest."""
    if read_label(heading):
        return heading, ""
    cuts = [gap.span() for gap in re.finditer(r"[\s_,:;]+|(?<=^[A-Za-z])(?=\d)", heading)]
    ends = [(heading[end:], heading[:start]) for start, end in cuts]
    starts = [(heading[:start], heading[end:]) for start, end in reversed(cuts)]
    found = [(age, rest) for age, rest in (*ends, *starts) if read_label(age)]
    if not found and (spaced := CAMEL_CASE.sub(" ", heading)) != heading:
        return split_off_age(spaced)
    return max(found, key=lambda split: (is_band_label(split[0]), len(split[0])), default=None)
