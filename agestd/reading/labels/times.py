"""Lengths of time in a heading or a title, all in years."""

import re

from agestd.model.seasons import month_named
from agestd.model.words import fold, plain
from agestd.reading.labels.text import Text
from agestd.reading.labels.vocabulary import PER, PERSON

QUARTER, MONTH, WEEK, DAY, HOUR = 1 / 4, 1 / 12, 7 / 365.25, 1 / 365.25, 1 / 8766
_UNITS = {
    10.0: r"decades?",
    1.0: r"years?|yrs?|y|annum|a|anos?|ans?|annees?|jahre?n?|ann[oi]|jaar|jaren|ar",
    QUARTER: r"quarters?|trimestres?",
    MONTH: r"months?|mos?|mths?|mes|meses|mois|monate?n?|mes[ei]|maand(?:en)?|maned(?:er)?|manader",
    WEEK: r"weeks?|wks?|semanas?|semaines?|wochen?|settiman[ae]|weken|uger|uker|veckor",
    DAY: r"days?|dias?|jours?|tage?n?|giorn[oi]|dag(?:en|e|er|ar)?",
    HOUR: r"hours?|hrs?|horas?|heures?|stunden?",
}
TIME = "(?:" + "|".join(_UNITS.values()) + r")(?![a-z])"
LONG_TIME = rf"(?![ay]\b){TIME}"
PERSON_TIME = rf"\b(?:{PERSON}|bed|p(?=[ -]?(?:mo|days)))s?[ -]*({TIME})"
_EVERY = {"annual": 1.0, "yearly": 1.0, "quarterly": QUARTER, "monthly": MONTH}
_EVERY |= {"weekly": WEEK, "daily": DAY}
_NUMBERS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_PERIODS = {
    r"bienn?i(um|o)": 2,
    r"trienn?i(um|o)": 3,
    r"quadrienn?i(um|o)": 4,
    r"quinquenn?i(um|o)": 5,
    r"decenn?i(um|o|e)|(a|the|one) decade": 10,
    r"half.year|(first|second) half|semest(er|re)": 0.5,
}
_TO = r"\s*(?:[-–—_]|to|through|a|al|bis|t/m|tot en met|til|till)\s*"
_YEAR = r"(?<![\d./-])((?:19|20)\d\d)"
_AVERAGE = re.compile(
    r"\b(average[ds]?|avg|mean|annuali[sz]ed|moyen\w*|promedio|medi[ao]|\w*durchschnitt\w*"
    r"|gemiddeld\w*|gen+[eo]msnit+\w*)\b"
)


def years_in_unit(word: str) -> float:
    return next(years for years, words in _UNITS.items() if re.fullmatch(words, word))


def take_person_time(text: Text) -> float | None:
    """The unit of "person-months" or "days at risk"."""
    at_risk = r"at risk|of (?:follow.?up|observation|exposure)|observed|persona"
    found = list(text.take(rf"{PERSON_TIME}|\b({LONG_TIME})[ -](?:{at_risk})"))
    return years_in_unit(found[-1][1] or found[-1][2]) if found else None


def take_every(text: Text) -> float | None:
    """The unit of "per month" or "annual"."""
    every = None
    for found in text.take(rf"{PER}\s*({TIME})|\b(?:a|each|every) ({LONG_TIME})|\bp\.\s?a\b\.?"):
        every = years_in_unit(found[1] or found[2] or "y")
    for found in text.take(rf"\b({'|'.join(_EVERY)})\b"):
        every = _EVERY[found[1]]
    return every


def take_bare_unit(text: Text) -> float | None:
    """The unit of "Age (months)" or "time_days". Years stay in the text, as they change nothing."""
    lead = r"[(\[,]|\b(?:in|en|em|i)\b|(?<=[a-z]) (?=\w+$)"
    for found in text.find(rf"(?:{lead})\s*(?:completed )?({LONG_TIME})\s*(?:[)\]]|$)"):
        if (years := years_in_unit(found[1])) != 1:
            text.blank(*found.span())
        return years
    return None


def span_in(text: str) -> float | None:
    """What "2019-2021", "over five years" or "January to June" covers. Ages are not spans."""
    text = fold(text if re.search(r"\d_\d", text) else text.replace("_", " "))
    if found := re.search(rf"{_YEAR}{_TO}((?:19|20)?\d\d)(?![\d/-]|\.\d)", text):
        years = (int(found[2]) - int(found[1])) % 100 + 1
        is_month = len(found[2]) == 2 and int(found[2]) <= 12 < years
        return None if is_month else years
    if listed := re.search(rf"{_YEAR}(?:\s*(?:,|\+|&|and)\s*(?:19|20)\d\d)+", text):
        return len(set(re.findall(r"\d{4}", listed[0])))
    named = (years for words, years in _PERIODS.items() if re.search(rf"\b({words})\b", text))
    return next(named, None) or _months_spanned(text) or _counted_span(text)


def _months_spanned(text: str) -> float | None:
    if re.search(r"\b(in|for|during) q[1-4]\b", text):
        return QUARTER
    year = r"(?: ((?:19|20)\d\d))?"
    for found in re.finditer(rf"\b([a-z]{{3,}}){year}(?:\s*[-–]\s*| to )([a-z]{{3,}}){year}", text):
        first, last = (month_named(w) if _is_month(w) else None for w in (found[1], found[3]))
        if first and last:
            dated = 12 * (int(found[4]) - int(found[2])) if found[2] and found[4] else 0
            return (dated + last - first + 1 if dated > 0 else (last - first) % 12 + 1) * MONTH
    return None


def _is_month(word: str) -> bool:
    return len(word) == 3 or word.endswith(("ary", "ch", "il", "ne", "ly", "ust", "ber", "pt"))


def _counted_span(text: str) -> float | None:
    number = rf"(?<![\d<>=≥≤+–.-])\b(\d{{1,3}}(?:\.\d)?|{'|'.join(_NUMBERS)})"
    for found in re.finditer(rf"{number}([ -]?)({LONG_TIME}|y\b)", text):
        before, after, unit = text[: found.start()], text[found.end() :], years_in_unit(found[3])
        count = _NUMBERS.index(found[1]) + 1 if found[1].isalpha() else float(found[1])
        is_age = re.search(r"(aged?s?|under|than|below|above|\d (to|and)|[-–<>]) *$", before) or (
            re.match(
                r"[ -]*(\+|and (ov|old|ab)|or|of age|olds?|age|bands?|groups?|interv|class)", after
            )
        )
        # "Within 30 days" and "30-day" say which events count, not how long they were counted.
        is_window = before.endswith(("within ", "at ")) or (unit < 1 and found[2] == "-")
        if not is_age and not is_window and 0 < count * unit <= 30:
            return count * unit
    return None


def is_averaged(text: str) -> bool:
    return _AVERAGE.search(plain(text)) is not None
