"""Read a heading to its end for anything that could change its numbers.

Each phrase that is understood is taken out. What is left either describes the column or is a doubt.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from agestd.model.words import column_kind, fold, phrases, sexes_of
from agestd.reading.labels import amounts, times, vocabulary
from agestd.reading.labels.text import Text

ROUNDING = r"\b(round|nearest|arrond|gerundet|redonde)[^,)]*"
_PLAIN = phrases("age, area, events, deaths, cases, population, sex, year, group")
_LETTER = r"(?:[(\[]\s*(?:in )?|,\s*|\bin |(?<=\w) )([km])\s*[)\]]?\s*$|[(\[]([km])[)\]]|^(k)(?=py)"
_CUMULATIVE = re.compile(r"\bcum(ul\w*)?\b|\brunning\b|\bytd\b")
_TRANSFORMED = re.compile(
    r"\b(log|ln|log ?10|log ?2|sqrt|squared?|index(ed)?|change|growth|diff(erence)?|ratio|density"
    r"|scaled|rescaled|normali[sz]ed|multiplied|divided|times|halved|half.years?|doubled?|dozens?|scores?"
    r"|rank|fold)\b|^person[ -](?!at\b|time\b|id\b|no\b|count\b)[a-z]+s\b"
)
_STRAY_NUMBER = re.compile(
    r"(?:(?<![a-z])x|×|÷|\*)\s*\d[\d.,]*|(?<![\w.])10{2,}(?!\d)(?! ?(\+|-|–|y|an|j))|\d ?\^ ?\d+"
    rf"|\b\d+e\d\b|(?<![\w.,])(?:{amounts.DIGITS})\s*{amounts.WORD}|(?<![\d/])1/10+\b"
    r"|[(\[](0?\.\d+|e[36])[)\]]"
)
_WHERE_UNITS_STAND = r"[(\[]([^()\[\]]*)[)\]]|\b(?:in|en|em|x)\s+([^()\[\]]+)$|,\s*([^,]+)$"


class StatedUnit(NamedTuple):
    """What a heading or title says about the unit of its numbers."""

    rest: str  # the text without the phrases that were understood
    scale: float | None = None  # the 1,000 of "thousands"
    per: float | None = None  # the 1,000 of "per thousand"
    percent: bool = False
    person_time: float | None = None  # its unit, in years
    every: float | None = None  # the years in "per month" or "annual"
    time: float | None = None  # a bare unit of time, as in "(months)"
    years: float | None = None  # the 5 of "over 5 years" or "2015-2019"
    averaged: bool = False
    cumulative: bool = False
    doubt: str = ""  # what looks like a unit and was not understood
    maybe: str = ""  # what could be a unit, or a name
    attribute: str = ""  # of a column from R, Stata, SPSS or SAS, if it was not understood

    @property
    def has_unit(self) -> bool:
        """Whether it gives a multiple, a base, percent or person-time."""
        return bool(self.scale or self.per or self.percent or self.person_time)


def merged(cells: Iterable[StatedUnit]) -> StatedUnit:
    """Combine what the rows of one heading say. Where they differ, the lowest prevails."""
    parts = list(cells)[::-1] or [StatedUnit("")]
    said = StatedUnit(
        *(next((v for v in values if v), values[0]) for values in zip(*parts, strict=True))
    )
    if len({part.scale for part in parts} - {None}) > 1:
        return said._replace(doubt="two units")
    return said


def read_units(heading: str, letters: bool = True) -> StatedUnit:
    """Read the units in a heading. With `letters`, a closing k or m is a multiple."""
    if heading.lower() in _PLAIN or not heading:
        return StatedUnit(heading)
    text = Text(heading)
    list(text.take(rf"{ROUNDING}|(?<=\bn) ?\(%\)"))  # "n (%)" is a count with its share
    per, person_time = amounts.take_base(text), times.take_person_time(text)
    every = times.take_every(text)
    doubts = [text.as_typed(found) for found in text.take(r"\d+(\.\d+)? ?(%|percent)[^)\]]*")]
    percent = bool(list(text.take(r"(\bin )?%|\bper ?cent\b")))
    if re.search(r"\b(pop|population|deaths|cases|people)\b", text.folded):
        # A thousand in Spanish and Portuguese, but a million in English.
        doubts += [text.as_typed(found) for found in text.take(r"(?<!\d )(?<!\d)\bmils?\b")]
    scales = [amount for amount, _ in amounts.take_scales(text)]
    for found in text.take(_LETTER) if letters else ():
        scales.append(1e3 if found[found.lastindex or 1] == "k" else 1e6)
    if re.fullmatch(r"(Pop|Death)(Male|Female|Total)", heading):  # World Population Prospects
        scales.append(1e3)
    time = times.take_bare_unit(text)
    leftover, maybe = _leftovers(text)
    rest = re.sub(r"[(\[][\s,;:/.-]*[)\]]|[(\[]\s*$", " ", text.typed)
    return StatedUnit(
        " ".join(rest.split()).strip(" ,;:/") if text.changed else heading,
        scales[0] if scales else None,
        per,
        percent,
        person_time,
        every,
        time,
        times.span_in(heading),
        times.is_averaged(heading),
        _CUMULATIVE.search(text.folded) is not None,
        heading if len(set(scales)) > 1 else next(iter([*doubts, leftover])),
        maybe,
    )


def read_attribute(text: str) -> StatedUnit:
    """Read the unit that a statistics program keeps with a column. All of it must be understood."""
    stated = read_units(f"({text})", letters=False)
    is_understood = not stated.doubt and all(map(describes, re.findall(r"\w+", stated.rest)))
    if is_understood:
        return stated._replace(rest="", maybe="")
    return StatedUnit("", doubt=text, attribute=text)


def describes(word: str) -> bool:
    """Whether a word is known to say who or what is counted, and so is no unit."""
    word = fold(word)
    known = (vocabulary.DESCRIBING, vocabulary.CAUSES, vocabulary.PEOPLE)
    return (
        any(pattern.fullmatch(word) for pattern in (*known, *vocabulary.ROLE_PATTERNS.values()))
        or column_kind(word) is not None
        or bool(sexes_of([word]))
        or re.fullmatch(r"[a-z]\d+(\.\d+)?", word) is not None  # an ICD code or a quarter
    )


def _joins_two_names(text: Text, slash: re.Match[str]) -> bool:
    """True of the slash in "Araba/Álava", but not of that in "Deaths/Yr"."""
    before = text.typed[: slash.start()].split()[-1:]
    names = [*before, text.as_typed(slash, 2)]
    return len(names) == 2 and all(name.istitle() and not describes(name) for name in names)


def _leftovers(text: Text) -> tuple[str, str]:
    """What stands where a unit would: first what is shaped like one, then what merely could be."""
    maybe, italian = "", re.search(r"\b(decessi|morti|deceduti|casi|popolazione) per", text.folded)
    for found in text.find(r"\bper\s+([^\s)\],]+)|(?<!\d)/\s*([^\s)\],]+)"):
        word = found[1] or found[2]
        if found[2] and _joins_two_names(text, found):
            continue
        if word[0].isdigit() or not (describes(word) or re.fullmatch(vocabulary.AGE, word)):
            if not italian or word[0].isdigit():  # there, "per" also gives the cause
                return text.as_typed(found), ""
            maybe = text.as_typed(found)
    if odd := _TRANSFORMED.search(text.folded) or _STRAY_NUMBER.search(text.folded):
        return text.as_typed(odd), ""
    last = re.search(r"(?<=\S) +([^\s()\[\]]+) *$", text.folded)
    for found in (*text.find(_WHERE_UNITS_STAND), *filter(None, [last])):
        place = found.lastindex or 1
        words = re.findall(r"[^\W_]+(?:\.\d+)?", text.as_typed(found, place))
        unknown = [word for word in words if not describes(word) and word != "x"]
        if not unknown or (len(words) == 1 and len(words[0]) == 1):
            continue
        word = unknown[-1]
        marked = place == 2 or (words[0].lower() in ("in", "x") and len(words) > 1)
        short = len(words) == 1 and (len(word) <= 3 or not fold(word).isascii())
        unit_like = (word.endswith("s") or short or marked) and not word[0].isupper()
        if unit_like and len(unknown) == 1 and found is not last:
            return text.as_typed(found, place), ""
        maybe = maybe or text.as_typed(found, place)
    return "", maybe
