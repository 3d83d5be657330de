"""Roles that a column has only because of the columns beside it."""

import re
from collections.abc import Sequence

from agestd.model.words import column_kind, plain
from agestd.reading.detecting.fields import Field, having

_NEGATION = (
    r"(?:no|not|non|without|never|sin|sem|sans|senza|kein|keine|nicht|geen|ikke|ej)(?: "
    r"|(?<=non))(.+)"
)
_WORKING = r"\b(exp|pred(icted)?|excess|fitted|modell?ed|attributable|averted|cum\w*|log\w*|ln)\b"
_STANDARDS = r"\b(world|europe(an)?|who|us 2000|2000 us|ref(erence)?|national|combined|pooled)\b"


def pair_opposites(fields: Sequence[Field]) -> None:
    """ "Ill" beside "Not ill", or "Yes" beside "No", are the events and the rest."""
    free = {plain(f.name): f for f in having(fields, None) if f.numeric}
    for name, field in free.items():
        negated = re.fullmatch(_NEGATION, name)
        other = free.get(
            "yes" if name == "no" else negated[1].removeprefix("with ") if negated else ""
        )
        other = other or (free.get(f"with {negated[1]}") if negated else None)
        # Smokers and non-smokers beside a column of deaths are two populations.
        counted = any(
            f.named_role in ("events", "rate") for f in free.values() if f not in (field, other)
        )
        if other and not counted and other.named_role in (None, "events"):
            other.role, field.role = "events", "survivors"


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
    """Beside plain "Deaths", "Predicted deaths" are worked out and "World pop" is a standard."""
    for role in ("events", "population"):
        named = having(fields, role)
        plain_ones = [f for f in named if not f.beside] if 1 < len(named) < 8 else []
        if len(plain_ones) != 1:
            continue
        for field in (f for f in named if f.beside and not f.forced):
            words = plain(field.beside)
            if re.search(_WORKING, words) or (
                role == "events"
                and _has_fractions(field)
                and not _has_fractions(plain_ones[0])
                and not field.said.has_unit
            ):
                field.role = "ignore"
            elif (
                role == "population"
                and len(having(fields, "events")) == 1
                and re.search(_STANDARDS, words)
                and not having(fields, "standard")
            ):
                field.role = "standard"


def _has_fractions(field: Field) -> bool:
    return field.is_certain and bool((field.values % 1 > 0).any())
