"""What a title or a footnote states about units, and of which numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from agestd.reading.labels import units
from agestd.reading.labels.headings import measures_in

_COUNTED = {"events", "population", "standard", "rate"}
_EVERYTHING = r"\b(all|both) (the )?(figures|numbers|values|counts|data|columns)\b"
_FIGURES = r"\b(figures|numbers|values|counts|data|units?|totals)\b"
# Most footnotes are prose about sources, which this spares a close reading.
_HINT = re.compile(
    r"00|10|[(\[×%:‰/]|\b(in|en|em|i|x|per|by)\b|thous|mill|tusen|tusind|tausend|migl|hundred|lakh"
    r"|month|week|day|daily|year|annual|sample|[^\x00-\x7f]",
    re.IGNORECASE,
)


class Statement(NamedTuple):
    """`kind` is "scale", "per", "time" (of person-time), "every", "years" or "doubt"."""

    kind: str
    value: float
    about: frozenset[str]  # roles; {"all"} for every number; empty where it does not say
    text: str


def statements_in(line: str) -> Iterator[Statement]:
    if not _HINT.search(line):
        return
    for sentence in re.split(r"(?<=[a-z)]{3}[.;])\s+|;|\s+(?=[*†‡¹²³])", line[:2000]):
        if re.search(r"(?i)\b(round|nearest|arrond|gerundet|redonde)", sentence):
            sentence = re.sub(r"(?i)\b(round|nearest|arrond|gerundet|redonde)[^,)]*", "", sentence)
        if len(sentence) <= 300:
            yield from _in_sentence(sentence.strip(" *†‡"))


def _about(clause: str) -> frozenset[str]:
    found = measures_in(clause) & _COUNTED
    if "standard" in found and "population" in found:
        found -= {"population"}
    return frozenset({"all"} if not found and re.search(_EVERYTHING, clause) else found)


def _in_sentence(sentence: str) -> Iterator[Statement]:
    text = units.Text(sentence)
    before = text.folded
    if per := units.take_rate_keeping_time(text):
        start = next(i for i, (a, b) in enumerate(zip(before, text.folded, strict=True)) if a != b)
        yield Statement("per", per, _about(re.split(r"[,:]| and ", before[:start])[-1]), sentence)
    whole = text.folded
    if (time := units.take_person_time(text)) is not None:
        yield Statement("time", time, frozenset({"rate" if per else "population"}), sentence)
    for scale, at in list(units.take_scales(text, prose=True)):
        yield Statement("scale", scale, _subject(whole, at), sentence)
    for found in re.finditer(r"\(([km])\)\s*$", text.folded):
        yield Statement("doubt", 0, _subject(whole, found.start()), sentence)
    if found_doubt := _doubt(text):
        yield Statement("doubt", 0, _subject(whole, found_doubt.start()), sentence)
    for clause in re.split(
        r"(?<=[\d)]),? (?:and|with|against|over|et|y|und) (?=[a-z])|, (?=[a-z])", text.folded
    ):
        about = _about(clause) or (
            _about(text.folded) if len(_about(text.folded)) == 1 else frozenset()
        )
        said = units.read_units(clause) if about else None
        if said and said.every:
            yield Statement("every", said.every, about, sentence)
        if said and said.years and not (said.averaged or said.every):
            yield Statement("years", said.years, about, sentence)
        elif (
            said and len(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", clause)) == 1 and not said.years
        ):
            yield Statement("years", 1, about, sentence)


def _subject(text: str, at: int) -> frozenset[str]:
    """The measures named in the clause that leads up to a unit, or else in the one it starts."""
    clauses = re.split(r"[,)\]]|\bwith\b", text[:at])
    for clause in (*reversed(clauses), re.split(r"[,(]", text[at + 1 :])[0]):
        if about := _about(clause):
            return about
    return frozenset()


def _doubt(text: units.Text) -> re.Match[str] | None:
    """A phrase in the form of a unit that names none."""
    subject = rf"(?:{_FIGURES}|\b(?:populations?|deaths|cases|events)\b)"
    given = r"(?: (?:is|are|were|was))?(?: (?:given|shown|expressed|reported|stated|measured))?"
    for pattern in (
        r"[(\[](?:in |x |×) ?([^()\[\]]{1,25})[)\]]",
        rf"{subject}{given},? in (?:units of )?([^\s.,()]+)\W*$",
        r"^\W*(?:in|units?(?: of measure\w*)? ?[:=]?) ([^\s.,()]+)\W*$",
        rf"{subject} [(\[]([^\W\d]{{2,}}s)[)\]]",
    ):
        for found in re.finditer(pattern, text.folded):
            words = re.findall(r"[^\W_]+", text.as_typed(found, found.lastindex or 1))
            named = all(
                word.isupper() if "unit" in found[0] else word[0].isupper() for word in words
            )
            timed = re.fullmatch(units.TIME, found[found.lastindex or 1]) and "age" in text.folded
            if words and not named and not timed and not all(map(units.describes, words)):
                return found
    return re.search(
        r"\b(multipl(y|ied)|divided?|scaled( \w+)?) by (a factor|\d|ten|a |one)"
        r"|\d ?(%|percent|per cent|in \d+) sample|\blog(arithm)?s? (of|scale)",
        text.folded,
    )
