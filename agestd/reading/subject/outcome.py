"""Find what was counted, in a column's heading or in a title."""

import re
from collections.abc import Sequence

from agestd.model.causes_of_death import excluded_cause, names_a_cause, names_all_causes
from agestd.model.subject import (
    ALL_DEATHS,
    CASES,
    COUNTED_THINGS,
    SOME_DEATHS,
    VIOLENT_DEATHS,
    Subject,
)
from agestd.model.words import CAMEL_CASE, column_kind, fold, phrases, sexes_of

# Other words for deaths and for cases, in lower case and without accents.
_DEATHS = re.compile(
    r"deaths?|died|dead|dths?|deceased|fatalities|mortality|muertes|defunciones|fallecidos"
    r"|fallecimientos|mortalidade?|obitos|mortes|deces|morts|mortalit[ea]|gestorbene\w*|tote"
    r"|sterbe\w+|todesfa?e?lle|verstorbene?|decessi|morti|deceduti|overleden(en)?|sterfgevallen"
    r"|sterfte|doden|døde|dødsfal[dl]|doda|dodsfall|avlidna|kuolleet|danir|zgony|zgonow|zemreli"
    r"|умерши[ех]|смертность|\w*死亡\w*|사망\w*"
)
_CASES = re.compile(
    r"case|incidences?|prevalence|casos|incidencia|cas|fa?e?lle|neuerkrankungen|inzidenz|casi"
    r"|gevallen|tilf(ælde|eller)|zachorowania|\w*(病例|发病)\w*"
)
# Words of a heading that say how it was counted, and not what.
_FILLERS = phrases(
    "number, numbers, num, no, nr, n, nb, count, counts, total, totals, tot, sum, observed, obs,"
    "weighted, wtd, estimated, est, annual, registered, reported, recorded, actual, all, raw,"
    "crude, rate, rates, age, specific, adjusted, standardized, standardised, value, persons, x"
)
_LINKS = phrases("of, from, for, due, to, with, involving, and, or, in, by, the")
_COMMON_WORDS = phrases(
    "hospital, emergency, department, room, new, incident, first, inpatient, outpatient, acute,"
    "chronic, hip, severe, fatal, confirmed, live, motor, vehicle, related, attack, failure, cause,"
    "causes, sudden, type, mellitus, malignant, intentional, unintentional, self, harm"
)
_FROM = phrases("par, por, durch, an, per, door")  # in other languages
_PROPER_NAMES = ("alzheimer", "parkinson", "hodgkin", "kaposi")
_LONGEST_ACRONYM = 5
_NAMED_CAUSE = re.compile(r"(?i)(?:indicator name|cause|cause of death|site|disease): ?(.{3,80})")
_UNIT = re.compile(r"[(\[][^)\]]*[)\]]|\b(per|in)\b.*|/.*|%")
_WORD = re.compile(r"[^\W_]+(?:['’-][^\W_]+)*")
_PLACE = re.compile(r"\bin [^,;:(]*")
_CLAUSE_END = re.compile(
    r"[,;:()\[\]|]|\s[-–—]\s|\b(?:by|in|among|per|aged?)\b|\b(?:19|20)\d\d\b", re.I
)


def _thing_named(word: str) -> str | None:
    """ "deaths", "cases", "admissions" or the like, if the word is one for what is counted."""
    folded = fold(word)
    if _DEATHS.fullmatch(folded):
        return "deaths"
    if _CASES.fullmatch(folded):
        return "cases"
    return folded if folded in COUNTED_THINGS and folded != "events" else None


def _words(text: str) -> list[str]:
    return _WORD.findall(CAMEL_CASE.sub(" ", text))


def _is_ordinary(word: str) -> bool:
    """Whether a word is known to need no capital letter."""
    folded = fold(word)
    is_shouted = word.isalpha() and word.isupper() and len(word) > _LONGEST_ACRONYM
    if folded.startswith(_PROPER_NAMES) or (word[1:] != word[1:].lower() and not is_shouted):
        return False
    return folded in _LINKS or folded in _COMMON_WORDS or names_a_cause(word)


def _phrase(words: Sequence[str]) -> str | None:
    """Join words as they would stand inside a sentence, without links left dangling."""
    kept = [word.lower() if _is_ordinary(word) else word for word in words]
    at = next((index for index, word in enumerate(words) if _thing_named(word)), None)
    if at is not None:
        kept[at] = _thing_named(words[at]) or kept[at]
        if at + 1 < len(kept) and fold(kept[at + 1]) in _FROM:
            kept[at + 1] = "from"
    while kept and kept[0] in _LINKS:
        kept.pop(0)
    while kept and kept[-1] in _LINKS:
        kept.pop()
    if len(kept) > 1 and kept[0] in ("deaths", "cases") and kept[1] not in _LINKS:
        # As in "deaths_cancer". Anything else after the word is a group's name or a code.
        rest = " ".join(kept[1:])
        return f"{rest} {kept[0]}" if _is_a_cause(kept[1:]) else kept[0]
    return " ".join(kept) or None


def of_outcome(outcome: str | None, context: str = "") -> Subject:
    """An outcome with its kind. The text that it came from may name the cause that it lacks."""
    events = Subject(outcome=outcome).events
    if outcome is None or events == "events":
        return Subject(outcome=outcome)
    if events == "deaths" and (excluded := excluded_cause(f"{outcome}, {context}")):
        if not names_a_cause(outcome) or excluded_cause(outcome):
            outcome = f"deaths from all causes except {_phrase(_words(excluded))}"
        return Subject(outcome=outcome, kind=SOME_DEATHS)
    if (
        events == "deaths"
        and not names_a_cause(outcome)
        and names_all_causes(f"{outcome} {context}")
    ):
        return Subject(outcome=outcome, kind=ALL_DEATHS)
    if outcome in ("deaths", "cases") and (cause := _cause_in(context)):
        outcome = f"deaths from {cause}" if events == "deaths" else f"cases of {cause}"
    if events not in ("deaths", *VIOLENT_DEATHS):
        return Subject(outcome=outcome, kind=CASES)
    has_cause = names_a_cause(outcome) or re.search(r"deaths (from|due to|involving) ", outcome)
    return Subject(outcome=outcome, kind=SOME_DEATHS if has_cause else None)


def in_headings(headings: Sequence[str]) -> Subject:
    """What the words that all these headings share say was counted."""
    if not headings:
        return Subject()
    shared = set.intersection(*({fold(word) for word in _words(text)} for text in headings))
    first = headings[0]
    words = [word for word in _words(_UNIT.sub(" ", first)) if fold(word) in shared]
    text = " ".join(words)
    if "deaths" in map(_thing_named, words) and (names_all_causes(text) or excluded_cause(text)):
        return of_outcome("deaths", first if len(headings) == 1 else text)
    words = [word for word in words if not word.isdecimal() and not _is_filler(word)]
    if not any(_thing_named(word) or names_a_cause(word) for word in words):
        return Subject()
    return of_outcome(_phrase(words), first if len(headings) == 1 else "")


def _is_filler(word: str) -> bool:
    """Whether a word of a heading says how, where or when it was counted, and not what."""
    if fold(word) in _COMMON_WORDS:
        return False
    if sexes_of([word]) or column_kind(word) in ("place", "time"):
        return True
    return all(part in _FILLERS for part in fold(word).split("-"))


def in_title(line: str) -> Subject:
    """What a title says was counted. Of its words, only those about the cause are taken."""
    if named := _NAMED_CAUSE.fullmatch(line):
        return Subject(outcome=_phrase(_words(named[1])))
    for clause in _CLAUSE_END.split(line):
        words = _words(clause)
        at = next((index for index, word in enumerate(words) if _thing_named(word)), None)
        if at is None:
            continue
        start = at
        while start and _qualifies(words[start - 1]):
            start -= 1
        goes_on = at + 1 < len(words) and fold(words[at + 1]) in _LINKS - {"and", "or"}
        after = words[at + 1 :] if goes_on else []
        if not names_a_cause(" ".join(after)) and "deaths" in map(_thing_named, words):
            after = []  # "deaths of residents" and "deaths from 2001" name no cause
        return of_outcome(_phrase([*words[start : at + 1], *after]), line)
    return Subject(outcome=_cause_in(line))


def _cause_in(text: str) -> str | None:
    """The first clause that is a cause and nothing else. What follows "in" is a place."""
    for clause in _CLAUSE_END.split(_PLACE.sub("", text)):
        words = [word for word in _words(clause) if not (_is_filler(word) or _thing_named(word))]
        if _is_a_cause(words):
            return _phrase(words)
    return None


def _is_a_cause(words: Sequence[str]) -> bool:
    """Whether all the words belong to a cause, unlike those of "National Heart Institute"."""
    others = [word for word in words if not (_qualifies(word) or fold(word) in _LINKS)]
    return names_a_cause(" ".join(words)) and not others


def _qualifies(word: str) -> bool:
    return names_a_cause(word) or fold(word) in _COMMON_WORDS - {"cause"}
