"""What a title or a footnote states about units, and of which numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from agestd.model.words import years_in
from agestd.reading.labels import amounts, times
from agestd.reading.labels.headings import is_person_time, measures_in
from agestd.reading.labels.text import Text
from agestd.reading.labels.units import ROUNDING, describes

_COUNTED = {"events", "population", "standard", "rate"}
_EVERYTHING = r"\b(all|both) (the )?(figures|numbers|values|counts|data|columns)\b"
_SUBJECT = (
    r"\b(?:figures|numbers|values|counts|data|units?|totals|populations?|deaths|cases|events)"
)
_GIVEN = r"(?: (?:is|are|were|was))?(?: (?:given|shown|expressed|reported|stated|measured))?"
_IN_SOME_UNIT = (
    r"[(\[](?:in |x |×) ?([^()\[\]]{1,25})[)\]]",
    rf"{_SUBJECT}{_GIVEN},? in (?:units of )?([^\s.,()]+)\W*$",
    r"^\W*(?:in|units?(?: of measure\w*)? ?[:=]?) ([^\s.,()]+)\W*$",
    rf"{_SUBJECT} [(\[]([^\W\d]{{2,}}s)[)\]]",
)
_TRANSFORMED = re.compile(
    r"\b(multipl(y|ied)|divided?|scaled?)\b[^.]{0,40}\b(by|with) (a factor|\d|ten|a |one)"
    r"|\d ?(%|percent|per cent|in \d+) sample|\blog(arithm)?s? (of|scale)|\([km]\)\s*$"
    r"|(?<!^)(?<! of )(?<!many )\b(thousands|millions|lakhs|crores)\b"
    r"|\b(zeros|zeroes|000) (are )?(omitted|dropped)"
)
_LONGEST = 300  # beyond this a sentence is prose about sources and methods


class Statement(NamedTuple):
    """One thing that a sentence says about units or time.

    `kind` is "scale", "per", "time" (of person-time), "every", "years" or "doubt".
    """

    kind: str
    value: float
    about: frozenset[str]  # roles; {"all"} for every number; empty where it does not say
    text: str


def statements_in(line: str) -> Iterator[Statement]:
    """All that a title or footnote states, sentence by sentence."""
    for sentence in re.split(r"(?<=[a-z)]{3}[.;])\s+|;|\s+(?=[*†‡¹²³])", line[:2000]):
        if 0 < len(sentence) <= _LONGEST:
            yield from _in_sentence(sentence.strip(" *†‡"))


def _about(clause: str) -> frozenset[str]:
    found = measures_in(clause) & _COUNTED
    if "standard" in found:
        found -= {"population"}
    return frozenset({"all"} if not found and re.search(_EVERYTHING, clause) else found)


def _in_sentence(sentence: str) -> Iterator[Statement]:
    text = Text(sentence)
    list(text.take(ROUNDING))
    before = text.folded
    if per := amounts.take_base(text):
        pairs = enumerate(zip(before, text.folded, strict=True))
        start = next((i for i, (a, b) in pairs if a != b), 0)
        yield Statement("per", per, _about(re.split(r"[,:]| and ", before[:start])[-1]), sentence)
    whole = text.folded
    if (time := times.take_person_time(text)) is not None:
        yield Statement("time", time, frozenset({"rate" if per else "population"}), sentence)
    elif bare := next(iter(text.find(rf"(?:^|\bin |: ?)({times.LONG_TIME})\W*$")), None):
        timed = frozenset({"population"} if is_person_time(sentence) or "at risk" in whole else ())
        if timed or len(sentence.split()) < 4:
            yield Statement("time", times.years_in_unit(bare[1]), timed, sentence)
    for scale, at in list(amounts.take_scales(text, prose=True)):
        yield Statement("scale", scale, _subject(whole, at), sentence)
    if doubt := _doubt(text):
        yield Statement("doubt", 0, _subject(whole, doubt.start()), sentence)
    overall = _about(text.folded)
    for clause in _clauses(text.folded):
        about = _about(clause) or (overall if len(overall) == 1 else frozenset())
        years, every = times.span_in(clause), times.take_every(Text(clause))
        if every or (years and times.is_averaged(clause)):
            yield Statement("every", every or 1, about, sentence)
        elif years or len(years_in(clause)) == 1:
            yield Statement("years", years or 1, about, sentence)


def _clauses(text: str) -> Iterator[str]:
    """Split where each side can have a time of its own."""
    clause = ""
    for part in re.split(r"(,? (?:and|with|against|et|y|und) (?=[a-z])|, (?=[a-z]))", text):
        if (times.span_in(clause) or years_in(clause)) and _about(clause) and _about(part):
            yield clause
            clause = ""
        clause += part
    yield clause


def _subject(text: str, at: int) -> frozenset[str]:
    """The measures named in the clause that leads up to a unit, or else in the one it starts."""
    clauses = re.split(r"[,)\]]|\bwith\b", text[:at])
    for clause in (*reversed(clauses), re.split(r"[,(]", text[at + 1 :])[0]):
        if about := _about(clause):
            return about
    return frozenset()


def _doubt(text: Text) -> re.Match[str] | None:
    """A phrase in the form of a unit that names none."""
    for found in (found for pattern in _IN_SOME_UNIT for found in text.find(pattern)):
        words = re.findall(r"[^\W_]+", text.as_typed(found, 1))
        # A capital marks a place, or among units an agency's code for plain numbers.
        named = all(word.isupper() if "unit" in found[0] else word[0].isupper() for word in words)
        of_ages = re.fullmatch(times.TIME, found[1].split()[-1]) if found[1].strip() else None
        if words and not named and not of_ages and not all(map(describes, words)):
            return found
    return _TRANSFORMED.search(text.folded)
