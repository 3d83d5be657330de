"""Notice a table of people by their number of events."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.model.words import plain
from agestd.reading.context import AGE_ROLES
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.labels.headings import names_a_label

_EVENTS = r"events?|admissions?|falls?|visits?|episodes?|attendances?|stays?|hospitali[sz]ations?"
_PER_PERSON = re.compile(r".* (per|each) (person|patient|individual)")
_HEADING = re.compile(
    rf"{_PER_PERSON.pattern}|.*\b(times|freq|frequency|repeats?)\b.*|k"
    rf"|((n|no|num|number)( of)? )?({_EVENTS})( count| each)?"
)
_PEOPLE = re.compile(r"\b(people|persons|patients|individuals|count|n|freq|number)\b")
_MOST = 400


def find_repeats(fields: Sequence[Field]) -> None:
    """Find a column of each person's number of events, which alone tells one age's rows apart."""
    if not having(fields, *AGE_ROLES):
        return
    for field in having(fields, "repeats") or having(fields, None):
        if not (field.role or _HEADING.fullmatch(plain(field.heading))):
            continue
        rest = [f for f in fields if f is not field and f.role != "ignore"]
        numbers = [
            f
            for f in rest
            if f.numeric
            and f.role in (None, "events", "population")
            and not names_a_label(f.heading)
        ]
        keys = [f for f in rest if f not in numbers]
        rows, cells = len(field.column), distinct(keys)
        if cells == rows and _PER_PERSON.fullmatch(plain(field.heading)) and _counts_up(field):
            # With one row for each age, only a separate population shows what "people" are.
            people = [f for f in numbers if _PEOPLE.search(plain(f.heading))]
            if len(people) == 1 and any(
                f.named_role == "population" for f in numbers if f not in people
            ):
                people[0].role, people[0].forced, field.role = "events", True, "repeats"
                return
        if not field.role and not (cells < rows == distinct([*keys, field]) and _counts_up(field)):
            continue
        varying = [
            f for f in numbers if distinct([*keys, f]) > cells and (~f.column.blank).sum() > cells
        ]
        counts = [f for f in varying if f.role is None and _PEOPLE.search(plain(f.heading))]
        if len(varying) == 1 and (field.role or counts):
            varying[0].role, field.role = varying[0].role or "events", "repeats"
            varying[0].forced = True
            return


def _counts_up(field: Field) -> bool:
    labels = [re.sub(r"\+| or more|\.0$", "", text) for text in field.sample]
    numbers = np.array([int(text) for text in labels if text.isdecimal()])
    return len(numbers) >= len(labels) - 1 and 1 in numbers and numbers.max() <= _MOST
