"""Columns of numbers whose headings name no measure: keys, counts, or nothing that is needed."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import Answer, listing, quoted
from agestd.model.words import column_kind, plain
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, Context
from agestd.reading.detecting.across import ages_across
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.labels import vocabulary
from agestd.reading.labels.headings import is_sole_value, measures_in


def settle(fields: Sequence[Field], context: Context) -> None:
    """Make each unnamed column of numbers a group or a count, if the table needs it as one."""
    named = having(fields, "events", "population", "rate", "survivors")
    if not having(fields, *AGE_ROLES):
        for field in ages_across(having(fields, None, "count", "percent")):
            field.role = field.role if field.forced else "value"
        _promote_needed_keys(fields)
        return
    if not having(fields, None, "count", "percent"):
        return
    _promote_needed_keys(fields, leave_one=not named)
    if named:
        _supply_missing_measure(fields, context)
    elif not having(fields, "value"):
        for field in _values_among(fields):
            field.role = "value"
        _split_two_counts(fields, context)


def _keys(fields: Sequence[Field]) -> list[Field]:
    return having(fields, *AGE_ROLES, *LABEL_ROLES, "measure")


def _promote_needed_keys(fields: Sequence[Field], leave_one: bool = False) -> None:
    """A column of numbers is a group, such as a district code, if rows repeat without it."""
    candidates = sorted(
        having(fields, None), key=lambda field: (not _names_causes(field), len(field.column.used))
    )
    rows = len(fields[0].column)
    told_apart = distinct(_keys(fields)) if candidates else rows
    for field in candidates:
        if leave_one and (
            len(having(fields, None, "count")) < 2 or re.search(r"\d{4}", field.heading)
        ):
            continue
        whole = field.column.distinct.numbers.value[field.column.used] % 1 == 0
        few = len(field.column.used) <= rows / 2 or not having(fields, *AGE_ROLES)
        few = few or _names_causes(field)
        if told_apart < rows and few and (whole.all() or len(whole) < 30):
            with_field = distinct([*_keys(fields), field])
            # A real key at least doubles the rows told apart; a stray count merely adds some.
            if with_field >= 1.5 * told_apart:
                field.role, told_apart = "group", with_field


def _names_causes(field: Field) -> bool:
    """True of a heading such as "ICD_9", whose codes may be nearly as many as the rows."""
    return names_a_code(field) and column_kind(field.heading) == "cause"


def _is_code(field: Field, fields: Sequence[Field]) -> bool:
    """True of numbers that count the rows, or stay the same through all of a group's ages."""
    values = field.values
    if len(values) > 3 and (np.diff(values) == 1).all() and values[0] <= 1:
        return True
    groups = having(fields, *LABEL_ROLES)
    return len(values) > 2 * distinct(groups) and distinct([*groups, field]) == distinct(groups)


def _values_among(fields: Sequence[Field]) -> list[Field]:
    """With no count named: the one "Value", or else the columns to the right of the ages."""
    numbers = having(fields, None, "count")
    sole = [field for field in numbers if len(field.path) == 1 and is_sole_value(field.heading)]
    after_ages = fields[fields.index(having(fields, *AGE_ROLES)[0]) :]
    found = [field for field in numbers if field in after_ages] or numbers
    headed = [field for field in found if field.heading] or found
    return sole if len(sole) == 1 else headed


def names_a_code(field: Field) -> bool:
    """Whether a heading says that its numbers are codes."""
    return re.search(r"\b(codes?|codigo|kode?|id|icd|fips)\b", plain(field.heading)) is not None


def always_smaller(one: Field, other: Field) -> bool:
    """Whether one column could be the events and the other their population, which may be 0."""
    smaller = 0 < np.nansum(one.values) < np.nansum(other.values)
    return bool(smaller and not ((one.values > other.values) & (other.values > 0)).any())


def _supply_missing_measure(fields: Sequence[Field], context: Context) -> None:
    """Events without a population, or the reverse, beside numbers that could be the other."""
    for spared in having(fields, "survivors")[:1] if not having(fields, "events") else ():
        for total in having(fields, "count"):
            total.role = "population" if always_smaller(spared, total) else total.role
    lacking = [role for role in ("events", "population") if not having(fields, role)]
    if having(fields, "survivors"):
        lacking = [role for role in lacking if role != "population"]
    if "events" in lacking and having(fields, "rate"):
        # Beside a rate, "Count" or "Number" is the events; "n" or "size" is the people.
        said = {plain(field.path[0]) for field in having(fields, "count")}
        counts_events = said and ("population" not in lacking or said <= {"count", "number"})
        lacking = ["events"] if counts_events else lacking[1:]
    if len(lacking) != 1 or context.corrections.get("holds") in ("events", "population", "rate"):
        return
    role = lacking[0]
    if role == "population" and _take_shares(fields):
        return
    if spare := having(fields, "count"):
        whole = [f for f in spare if not f.has_fractions]
        spare = whole if len(whole) == 1 else spare  # "Count" rather than "Value"
        certain = len(spare) == 1 or all(len(field.path) > 1 for field in spare)
    elif context.assume not in (None, role):
        return
    else:
        spare = [f for f in having(fields, None) if _could_be(f, role, fields)]
        certain = len(spare) == 1 and _is_named_like(spare[0], role)
        if context.partnered and not certain:
            return
    if certain:
        if spare[0].role is None:
            context.caution(
                f"Took {quoted(spare[0].name)}, the only other column of numbers, as the {role}."
            )
        for field in spare:
            field.role = role
    elif shares := having(fields, "percent") if role == "events" else ():
        _ask(role, spare, shares, fields, context)
    elif spare:
        _ask(role, spare, (), fields, context)


def _take_shares(fields: Sequence[Field]) -> bool:
    """A population in percent. Its unit is settled later."""
    shares = [f for f in having(fields, "percent") if "population" in measures_in(f.heading)]
    for field in shares:
        field.role = "population"
    return bool(shares)


def _could_be(field: Field, role: str, fields: Sequence[Field]) -> bool:
    if not (any(field.path) or len(fields) < 5) or names_a_code(field):
        return False
    if _is_code(field, fields) and not _is_named_like(field, role):
        return False
    other = having(fields, "population" if role == "events" else "events")
    if not other or other[0].said.has_unit or field.said.has_unit or not field.is_certain:
        return True
    ours, theirs = float(np.nansum(field.values)), float(np.nansum(other[0].values))
    # Another count of the same people is not their events, and a population outnumbers its events.
    return not 0.8 * theirs < ours < 1.25 * theirs if role == "events" else ours >= theirs


def _is_named_like(field: Field, role: str) -> bool:
    """Whether its heading names a disease, as events are named, or people, as a population is."""
    words = plain(field.said.rest or field.heading)
    if field.said.doubt or re.search(r"\b(controls?|non|not|without|no disease)\b", words):
        return False
    if role == "population":
        return vocabulary.PEOPLE.search(words) is not None
    counted = re.search(r"\b(no|n|num|number|count|total)\b|^[do]$", words)
    return bool(counted or vocabulary.CAUSES.search(words)) and not field.has_fractions


def _ask(
    role: str,
    spare: Sequence[Field],
    shares: Sequence[Field],
    fields: Sequence[Field],
    context: Context,
) -> None:
    # Columns that share a word, one for each group, are one answer.
    shared = set.intersection(*(set(f.name.split()) for f in spare)) if len(spare) > 1 else set()
    partners = having(fields, "events", "population", "rate", "survivors")
    sets = {field.name: [field] for field in spare}
    if shared and len(spare) == len(partners):
        sets = {" ".join(word for word in spare[0].name.split() if word in shared): list(spare)}

    def as_role(name: str, wanted: str) -> dict[str, str]:
        return {field.name: wanted for field in sets[name]}

    choices: dict[str, object] = {f"{name} is the {role}": as_role(name, role) for name in sets}
    for field in shares:
        choices[f"{field.name} is the percent of each age who had the event"] = {field.name: "rate"}
        choices[f"{field.name} is each age's share of TOTAL events"] = Answer(
            columns={field.name: "events"}, units={field.name: "% of TOTAL"}
        )
    for name in sets if len(sets) == 1 else ():
        if role == "events":
            choices[f"{name} is a rate"] = as_role(name, "rate")
        elif having(fields, "events"):
            choices[f"{name} is those without the event"] = as_role(name, "survivors")
    held = partners[0].role
    choices[f"None: another file has the {role}"] = Answer(
        holds=held if held != "survivors" else "population"
    )
    names = listing((quoted(field.name) for field in (*spare, *shares)), last="or")
    raise context.question(f"no heading names the {role}. Is it in {names}?", "columns", choices)


def _split_two_counts(fields: Sequence[Field], context: Context) -> None:
    """Two counts, of which one is always the smaller, with no names or with telling ones."""
    counts = having(fields, "value")
    if len(counts) != 2 or not all(field.numeric for field in counts):
        return
    for small, large in (counts, counts[::-1]):
        nameless = not small.path and not large.path
        telling = (
            context.assume is None
            and not context.partnered
            and _is_named_like(small, "events")
            and (_is_named_like(large, "population") or large.named_role == "count")
            and not _is_named_like(small, "population")
        )
        if (nameless or telling) and always_smaller(small, large):
            small.role, large.role = "events", "population"
            text = (
                f"Took {quoted(small.name)} as the events and {quoted(large.name)}, which is "
                "larger, as the population."
            )
            context.caution(f"The columns have no names. {text}" if nameless else text)
            return
