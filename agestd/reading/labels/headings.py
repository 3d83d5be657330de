"""What a column heading or a title says that its numbers are."""

import re

from agestd.model.words import column_kind, fold, plain, words_of
from agestd.reading.context import MEASURES
from agestd.reading.labels.ages import read_label
from agestd.reading.labels.times import PERSON_TIME
from agestd.reading.labels.units import StatedUnit, read_units
from agestd.reading.labels.vocabulary import (
    AGE,
    COUNTS,
    FILLER,
    FROM,
    REFERENCE,
    ROLE_PATTERNS,
    TO,
    VALUES,
)

_OWN_NAMES = {"events": "events", "population": "population", "age": "age", "age_name": "ignore"}
_OWN_NAMES |= {
    name: name for name in ("events_at_most", "events_of_unknown_age", "events_variance")
}
_SERIAL = re.compile(
    r"(.* )?(id|index|sort|serial|record|nr|row|uuid)|no|(case|patient) (no|number)|row ?names"
    r"|record \w+|im \w+ \d"
)
LIMIT_WORDS = ("lower", "upper")
_OF_AN_INTERVAL = re.compile(
    r"limits?|lim|bounds?|boundary|band|end|interval|range|conf\w*|cred\w*|uncert\w*|est\w*|cri"
    r"|quantile|quartile|percentile|ages?|crude|adj\w*|pred\w*|hdi|hpd|percent"
)
_LINKING = {"of", "de", "do", "di", "code", "at", "diagnosis", "dx", "death", "calendar", "birth"}
_LINKING |= {"ref", "reference"}


def role_of(heading: str, said: StatedUnit | None = None) -> str | None:
    """The role a heading names. "count" is a count of something unstated; "percent" a share."""
    if own := _OWN_NAMES.get(plain(heading).replace(" ", "_")):
        return own
    said = said or read_units(heading)
    text = plain(said.rest)
    for role, edge in (("age_from", FROM), ("age_to", TO)):
        if re.fullmatch(
            rf"({AGE})( group| band)? ({edge})( bound| limit)?|({edge}) ({AGE})( bound| limit)?",
            text,
        ):
            return role
    found = [role for role, pattern in ROLE_PATTERNS.items() if pattern.search(text)]
    if ("ignore" in found and _asks_to_be_ignored(text)) or _SERIAL.fullmatch(text):
        return "ignore"
    found = [role for role in found if role != "ignore"]
    if "rate" in found and {"events", "population"} & set(found) and not _says_rate(text):
        found.remove("rate")
    factors = re.split(r" x |[×*]", said.rest)
    if len(factors) > 1 and all(map(measures_in, factors)):
        return "ignore"  # a step of the working, such as "Rate x weight"
    if re.search(r"(?i)\bcase[ _]?(#|id|no\b|number)", heading):
        return "ignore"
    if "survivors" in found and ROLE_PATTERNS["events"].match(text):
        found.remove("survivors")  # "Cases (triple-negative)"
    if said.person_time and re.match(PERSON_TIME, fold(heading).replace("_", " ")):
        found = found or ["population"]
    if said.per and not {"population", "standard"} & set(found):
        return "rate"
    if "level" in found and not {"events", "population"} & set(found):
        return "events" if COUNTS & set(text.split()) else "rate"
    if names_age(text) and not read_label(heading) and not {"rate", "standard"} & set(found):
        return "age"
    if "standard" in found:
        return "reference" if "rate" in found or (said.per and "events" in found) else "standard"
    if "rate" in found or (said.per and "events" in found):
        return "rate"
    if said.percent or "percent" in found:
        return "percent"
    if found:
        return (
            "events" if found[:2] == ["population", "events"] and _events_lead(text) else found[0]
        )
    if said.person_time or re.fullmatch(
        r"(total )?(follow ?up( time)?|(time|years) (at risk|observed))", text
    ):
        return "population"
    return "count" if text in COUNTS or is_sole_value(said.rest) else None


def _asks_to_be_ignored(text: str) -> bool:
    """False where the only such word starts a name, as in "Lower Austria"."""
    words = text.split()
    others = [
        word
        for word, following in zip(words, [*words[1:], ""], strict=True)
        if word not in LIMIT_WORDS or not _is_a_name(following)
    ]
    return ROLE_PATTERNS["ignore"].search(" ".join(others)) is not None


def _is_a_name(word: str) -> bool:
    """Whether a word says nothing of a measure or of its confidence interval."""
    if len(word) < 3 or word.isdigit() or word in VALUES or word in FILLER:
        return False
    return not measures_in(word) and not _OF_AN_INTERVAL.fullmatch(word)


def _says_rate(text: str) -> bool:
    """False where a word only ends like a rate, as in "Cairo Governorate deaths"."""
    others = [word for word in text.split() if not re.fullmatch(r"\w+rate", word)]
    return ROLE_PATTERNS["rate"].search(" ".join(others)) is not None


def _events_lead(text: str) -> bool:
    """True of "Deaths in the population", but not of "Population at risk of death"."""
    events, people = (ROLE_PATTERNS[role].search(text) for role in ("events", "population"))
    return bool(events and people) and (
        events.start() < people.start()  # type: ignore[union-attr]
        and re.search(r" (in|among|of|de|en|dans|unter) ", text) is not None
    )


def names_age(text: str) -> bool:
    """True of "Age at death" and "age_group_5", but not of "Deaths at age 5" or "Age 5-9"."""
    found = re.search(rf"(?<!\S)({AGE})(?!\S)", text)
    if not found or re.search(rf"({AGE}) \d+( to)? \d+|^({AGE}) \d+\b(?! (year )?groups)", text):
        return False
    if re.search(rf"({AGE}) (under \d+|\d+ (and over|plus))$", text):
        return False
    before = text[: found.start()]
    counted = any(ROLE_PATTERNS[role].search(before) for role in ("events", "population"))
    return not re.search(r"deaths|cases|events|pop", before) and not (
        counted and " " in before.strip()
    )


def names_a_reference(heading: str) -> bool:
    """Whether a heading speaks of a reference population, as "National" does."""
    return REFERENCE.search(plain(heading)) is not None


def is_only_a_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else, as "(thousands)" is."""
    said = read_units(text)
    return bool(said.has_unit or said.time) and not said.rest.strip("()[] ").removesuffix("years")


def bare_edge(heading: str) -> str | None:
    """ "age_from" or "age_to" for a heading such as "From" that does not mention age."""
    text = plain(heading)
    if re.fullmatch(FROM, text):
        return "age_from"
    return "age_to" if re.fullmatch(TO, text) else None


def measures_in(text: str) -> set[str]:
    """Every role that some word of the text names."""
    words = plain(text)
    return {role for role, pattern in ROLE_PATTERNS.items() if pattern.search(words)}


def measure_in(text: str) -> str | None:
    """What a title says is counted, if it says just one thing."""
    said = read_units(text)
    found = measures_in(said.rest) | (
        {"population"} if said.person_time and not said.per else set()
    )
    if "rate" in found or said.per:
        return "rate"
    if "percent" in found or said.percent:
        return "percent"
    if {"standard", "population"} <= found and "events" not in found:
        return "standard"
    counted = found & {"events", "population"}
    return counted.pop() if len(counted) == 1 else None


def beside_measure(heading: str, letters: bool = False) -> str:
    """What is left of "North deaths" or "pop_2019" without the measure and its unit."""
    said = read_units(heading, letters)
    text = re.sub(
        r"(?i)person[-_ ](years?|time)|at[_ ]risk|\bn[or]\.(?= )|\bno(?= of)|\b(31\.12"
        r"|1\.1)\.(?!\d)",
        " ",
        said.rest,
    )
    if role_of(heading, said) in (*MEASURES, "percent"):
        roles = (*MEASURES[:4], "standard", "level", "percent")
        for word in words_of(text):
            folded = fold(word)
            filler = folded in FILLER and (len(word) > 2 or word.islower())
            if filler or any(ROLE_PATTERNS[role].fullmatch(folded) for role in roles):
                text = re.sub(
                    rf"(?<![a-z]){re.escape(word)}(?![a-z])|{re.escape(word)}$", " ", text, count=1
                )
    text = re.sub(r"\(\s*\)|\s+", " ", re.sub(r"(?<!\d)_|_(?!\d)", " ", text))
    text = text.strip(" .,:;-–()[]/*†#")
    return f"{text})" if text.count("(") > text.count(")") else text


def names_a_label(heading: str) -> bool:
    """True of "Sex", "Year of death" and "County code", but not of "Region 1" or "City X"."""
    words = re.sub(r"^(calendar|financial) years", "year", plain(heading)).split()
    if column_kind(" ".join(words)) is None or any(word.isdigit() for word in words):
        return False
    return all(column_kind(word) or word in _LINKING for word in words)


def is_sole_value(heading: str) -> bool:
    """Whether a heading is one such as "Value", which holds all of a long table's numbers."""
    text = plain(heading)
    return text in VALUES or re.fullmatch(r"v 4 \d+|n (rnd|rounded)", text) is not None


def is_person_time(text: str) -> bool:
    """Whether a heading speaks of time at risk rather than of people."""
    words = (
        r"person ?(years|time)|\bpy(rs?|ears|s|ar)?\b|exposure|offset|follow ?up|perso\w+(jahre"
        r"|jaren|ar)\b"
    )
    return re.search(words, plain(text)) is not None or bool(read_units(text).person_time)


def names_working(label: str) -> bool:
    """True of "Crude rate" or "Expected deaths" as the label of a row."""
    calculated = r"\b(mean|average|median|ratio|crude|check|answer|result|difference|sir|cmf)\b"
    return role_of(label) in ("rate", "reference", "ignore", "percent") or bool(
        re.search(calculated, plain(label))
    )
