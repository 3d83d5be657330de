"""Roles that a column has only because of the columns beside it."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import quoted
from agestd.model.words import column_kind, plain, sexes_of
from agestd.reading.context import Context
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, having
from agestd.reading.labels.vocabulary import CAUSES, PEOPLE

_NEGATION = (
    r"(?:no|not|non|without|never|sin|sem|sans|senza|kein|keine|nicht|geen|ikke|ej)(?: "
    r"|(?<=non))(.+)"
)
_WORKING = r"\b(exp|pred(icted)?|excess|fitted|modell?ed|attributable|averted|cum\w*|log\w*|ln)\b"
_STANDARDS = r"\b(world|europe(an)?|who|us 2000|2000 us|ref(erence)?|national|combined|pooled)\b"


def pair_opposites(fields: Sequence[Field], block: Block, context: Context) -> None:
    """ "Ill" beside "Not ill", or "Yes" beside "No", are the events and the rest."""
    free = {plain(f.name): f for f in having(fields, None) if f.numeric}
    titles = plain(" ".join(cell for row in block.titles for cell in row))
    # Where something else says what is counted, the two are groups of people.
    if (
        context.assume
        or context.partnered
        or "holds" in context.corrections
        or re.search(r"\b(deaths|population)\b", titles)
    ):
        return
    for name, field in free.items():
        negated = re.fullmatch(_NEGATION, name)
        stem = "yes" if name == "no" else negated[1] if negated else ""
        other = free.get(stem) or free.get(f"with {stem}")
        if other is None or any(
            f.named_role in ("events", "rate") for f in free.values() if f not in (field, other)
        ):
            continue
        is_event = (
            not other.beside
            if other.named_role == "events"
            else other.named_role is None
            and (stem == "yes" or (CAUSES.search(stem) and not PEOPLE.search(stem)))
        )
        if is_event:
            other.role, field.role = "events", "survivors"


def find_denominators(fields: Sequence[Field], context: Context) -> None:
    """The column that is called a population need not be the one that the events came from."""
    events, people = having(fields, "events"), having(fields, "population")
    spare = [field for field in having(fields, None) if field.numeric]
    if events and not people and {f.beside for f in events} <= {f.name for f in spare}:
        for field in spare:  # "Vaccinated" beside "Vaccinated cases"
            field.role = "population" if field.name in {f.beside for f in events} else None
    if len(events) != 1 or not people or any(field.forced for field in people):
        return
    spare = [field for field in spare if np.nansum(field.values) > np.nansum(events[0].values)]
    standards = [
        f for f in people if re.search(_STANDARDS, plain(f.beside)) and f.beside != events[0].beside
    ]
    if (
        len(standards) == 1
        and not having(fields, "standard")
        and (len(people) == 2 or spare or having(fields, "rate"))
    ):
        standards[0].role = "standard"
        return
    sexes = [field for field in spare if sexes_of([field.heading])]
    if (
        len(people) == 1
        and sexes
        and (len(sexes) == 1 or sexes_of(plain(events[0].heading).split()))
    ):
        raise context.question(
            f"among which people did {quoted(events[0].name)} occur?",
            "columns",
            {field.name: {field.name: "population"} for field in (*sexes, *people)},
        )


def keep_lone_ids(fields: Sequence[Field]) -> None:
    """A "year_id" is a group, unless a "year" or "year_name" says the same."""
    names = [plain(field.name) for field in fields]
    for field, name in zip(fields, names, strict=True):
        stem = name.removesuffix(" id")
        named_too = any(other != name and stem in other for other in names)
        if (
            field.role is None
            and stem != name
            and not named_too
            and column_kind(stem) in ("time", "sex", "place", "cause")
        ):
            field.role = "group"


def set_aside_working(fields: Sequence[Field]) -> None:
    """Beside plain "Deaths", "Predicted deaths" are worked out."""
    for role in ("events", "population"):
        named = having(fields, role)
        plain_ones = [f for f in named if not f.beside] if 1 < len(named) < 8 else []
        if len(plain_ones) != 1:
            continue
        for field in (f for f in named if f.beside and not f.forced):
            words = plain(field.beside)
            if re.search(_WORKING, words) or (
                role == "events"
                and field.has_fractions
                and not plain_ones[0].has_fractions
                and not field.said.has_unit
            ):
                field.role = "ignore"
