"""Decide what each column is for, from its name, its cells and the user's corrections."""

from collections.abc import Sequence

import numpy as np

from agestd.errors import Question, listing, not_among, quoted
from agestd.model.arrays import combine_codes
from agestd.model.words import column_kind, kind_of, plain
from agestd.reading.context import ROLES, Context
from agestd.reading.detecting.across import ages_across
from agestd.reading.detecting.fields import Field, complete_labels
from agestd.reading.files.numbers import Kind
from agestd.reading.labels.ages import read_label
from agestd.reading.labels.headings import (
    MEASURES,
    bare_edge,
    beside_measure,
    is_sole_value,
    names_a_label,
    role_of,
)

AGE_ROLES = ("age", "age_from", "age_to")
LABEL_ROLES = ("group", "cause", "sum")
VALUE_ROLES = (*MEASURES, "value", "percent")
# The names in R's Epi package, too short to trust unless they come together.
_SHORT_NAMES = {
    "a": "age",
    "p": "group",
    "d": "events",
    "dt": "events",
    "y": "population",
    "risk": "population",
}


def having(fields: Sequence[Field], *roles: str | None) -> list[Field]:
    return [field for field in fields if field.role in roles]


def assign_roles(fields: Sequence[Field], context: Context) -> None:
    try:
        _apply_corrections(fields, context)
        _ignore_paired_codes(fields)
        _find_ages(fields)
        _by_name(fields)
        labels = [
            f
            for f in fields
            if f.role in (*AGE_ROLES, *LABEL_ROLES) or (f.role is None and not f.numeric)
        ]
        complete_labels(labels, having(fields, "ignore"), context)
        _find_indicator(fields)
        _settle_unnamed(fields, context)
    finally:
        shown = {"percent": "ignore", "count": "value", None: "ignore"}
        context.understood.roles |= {f.name: shown.get(f.role, str(f.role)) for f in fields}


def _apply_corrections(fields: Sequence[Field], context: Context) -> None:
    for name, role in context.corrections.get("columns", {}).items():
        if role not in ROLES:
            raise not_among("column role", role, ROLES)
        exact = [field for field in fields if field.name == name]
        for field in exact or [f for f in fields if f.name.casefold() == str(name).casefold()]:
            field.role, field.forced = role, True


def _ignore_paired_codes(fields: Sequence[Field]) -> None:
    """CDC WONDER follows each label with its code, which matters only if two labels are alike."""
    by_name = {plain(field.name): field for field in fields}
    for name, field in by_name.items():
        label = by_name.get(name.removesuffix(" code")) if name.endswith(" code") else None
        if label and field.role is None:
            adds_nothing = _distinct([label, field]) == len(label.column.used)
            field.role = "ignore" if adds_nothing or label.named_role == "age" else "group"


def _find_ages(fields: Sequence[Field]) -> None:
    free = having(fields, None)
    if not having(fields, *AGE_ROLES) or not having(fields, "age"):
        edges = {f.named_role: f for f in free if f.named_role in ("age_from", "age_to")}
        bare = {edge: f for f in free if (edge := bare_edge(f.heading))}
        named = [f for f in free if f.named_role == "age"]
        if len(ages_across(free)) > 1:  # "Age" in the corner cell then names the row of ages
            for field in [f for f in named if not any(map(read_label, f.sample))]:
                field.name, field.path, field.heading, field.named_role = "label", [], "", None
                named.remove(field)
        by_cells = [f for f in free if not named and f.looks_like_ages and not _may_be_periods(f)]
        if not edges and len(bare) == 2 and not named and not by_cells:
            edges = bare
        if len(edges) == 2 or having(fields, "age_from", "age_to"):
            for role, field in edges.items():
                field.role = "ignore" if having(fields, role) else role
        elif candidates := named or by_cells:
            max(
                candidates,
                key=lambda f: (
                    any(map(read_label, f.sample)),
                    len(f.column.used),
                    f.looks_like_ages,
                ),
            ).role = "age"
        elif "age_from" in edges:
            edges["age_from"].role = "age"
    for field in having(fields, None):
        if field.named_role in AGE_ROLES:
            field.role = "ignore"


def _may_be_periods(field: Field) -> bool:
    """58-62 under "Period" is no age, but a column with 85+ in it is, whatever its name."""
    only_ranges = not any(
        label and label.form in ("from", "over") for label in map(read_label, field.sample)
    )
    return only_ranges and column_kind(field.heading) in ("time", "cause")


def _by_name(fields: Sequence[Field]) -> None:
    short = {
        f: _SHORT_NAMES[plain(f.name)]
        for f in having(fields, None)
        if plain(f.name) in _SHORT_NAMES
    }
    if {"events", "population"} <= set(short.values()) and len(fields) <= len(short) + 3:
        for field, meant in short.items():
            field.role = meant if meant != "age" or not having(fields, *AGE_ROLES) else None
    for field in having(fields, None):
        role = field.named_role
        if not field.sample:
            field.role = role if role in ("events", "population", "events_at_most") else "ignore"
        elif (
            names_a_label(field.heading) and role != "population" and plain(field.name) != "status"
        ):
            field.role = "group"
        elif role == "events" and _is_serial(field):
            field.role = "ignore"
        elif field.numeric or role in ("ignore", "events_at_most"):
            field.role = role
    # A column of counts so full of text that it looks like labels must still be reported.
    for field in having(fields, None):
        role = field.named_role
        vacant = role == "events" or (role == "population" and not having(fields, "count"))
        if vacant and not having(fields, role) and not beside_measure(field.heading):
            field.role = role
    for role in MEASURES:
        named = having(fields, role)
        forced = {beside_measure(field.heading) for field in named if field.forced}
        paired = len(having(fields, "events")) > 1 and len(having(fields, "population")) > 1
        for field in named:
            rival = (
                forced
                and not field.forced
                and (not paired or beside_measure(field.heading) in forced)
            )
            if rival or (len(named) > 1 and not field.sample and not paired):
                field.role = "ignore"


def _is_serial(field: Field) -> bool:
    """True of a column named "Case" that numbers the rows 1, 2, 3, …"""
    return (
        plain(field.name) in ("case", "death", "event")
        and len(field.column.used) == len(field.column)
        and field.sample[:3] == ["1", "2", "3"]
    )


def _find_indicator(fields: Sequence[Field]) -> None:
    """A column whose cells say "deaths" or "population", as in a transposed table."""
    if having(fields, "measure") or any(field.numeric for field in having(fields, *MEASURES)):
        return
    for field in fields:
        if field.role in (None, "group", "ignore") and not field.forced and not field.numeric:
            said = {role_of(text) for text in field.sample[:12]}
            if "population" in said and said & {"events", "rate"}:
                field.role = "measure"
                return


def _settle_unnamed(fields: Sequence[Field], context: Context) -> None:
    if context.corrections.get("holds") == "cases" or _is_case_list(fields, context):
        for field in fields:
            if not field.forced and field.role not in (*AGE_ROLES, "group"):
                field.role = "group" if field.role is None else "ignore"
        return
    texts = [field for field in having(fields, None) if not field.numeric]
    for field in texts:
        field.role = "group"
    named = having(fields, "events", "population", "rate")
    across = not having(fields, *AGE_ROLES)
    if across:
        for field in ages_across(having(fields, None, "count", "ignore", "percent")):
            field.role = field.role if field.forced else "value"
    if not named and not across:
        for field in _values_among(fields):
            field.role = "value"
        _promote_needed_keys(fields)
        _split_two_counts(fields, context)
    else:
        _promote_needed_keys(fields)
        if named and not across:
            _supply_missing_measure(fields, context)
    if any(field.sample for field in having(fields, "events")):
        for field in having(fields, "rate"):
            field.role = "ignore"
    if having(fields, "events", "population", "rate", "standard", "value"):
        for field in having(fields, "percent"):
            field.role = "ignore"
    for field in texts:
        if (
            column_kind(field.heading) is None or plain(field.name) == "status"
        ) and _only_annotates(field, fields):
            field.role = None
    if unused := having(fields, None, "count"):
        context.note(f"Did not use the column {listing(quoted(f.name) for f in unused)}.")
        for field in unused:
            field.role = "ignore"


def _values_among(fields: Sequence[Field]) -> list[Field]:
    """With no count named: the one "Value", or else the columns to the right of the ages."""
    numbers = having(fields, None, "count")
    sole = [field for field in numbers if len(field.path) == 1 and is_sole_value(field.heading)]
    after_ages = fields[fields.index(having(fields, *AGE_ROLES)[0]) :]
    return (
        sole if len(sole) == 1 else [field for field in numbers if field in after_ages] or numbers
    )


def _distinct(fields: Sequence[Field]) -> int:
    return (
        len(combine_codes((f.column.codes for f in fields), len(fields[0].column))[1])
        if fields
        else 1
    )


def _keys(fields: Sequence[Field]) -> list[Field]:
    return having(fields, *AGE_ROLES, *LABEL_ROLES, "measure")


def _is_case_list(fields: Sequence[Field], context: Context) -> bool:
    """Ages with nothing counted beside them, or with ages that repeat and no column of counts."""
    if not having(fields, "age") or having(
        fields, "population", "rate", "count", "value", "measure"
    ):
        return False
    rows = len(fields[0].column)
    numbers = [f for f in having(fields, None, "events", "standard", "percent") if f.numeric]
    if having(fields, "events") or context.assume == "population":
        return False
    labels = [f for f in having(fields, None) if not f.numeric and len(f.column.used) < rows]
    repeats = _distinct([*_keys(fields), *labels]) < rows
    return not numbers or (
        repeats and having(fields, "age")[0].numeric and context.assume == "events"
    )


def _promote_needed_keys(fields: Sequence[Field]) -> None:
    """A column of numbers is a group, such as a district code, if rows repeat without it."""
    candidates = sorted(having(fields, None), key=lambda field: len(field.column.used))
    rows = len(fields[0].column)
    distinct = _distinct(_keys(fields)) if candidates else rows
    for field in candidates:
        whole = field.column.distinct.numbers.value[field.column.used] % 1 == 0
        few = len(field.column.used) <= rows / 2 or not having(fields, *AGE_ROLES)
        if distinct < rows and few and (whole.all() or len(whole) < 30):
            with_field = _distinct([*_keys(fields), field])
            # A real key at least doubles the rows told apart; a stray count merely adds some.
            if with_field >= 1.5 * distinct:
                field.role, distinct = "group", with_field


def _only_annotates(field: Field, fields: Sequence[Field]) -> bool:
    """True of a column of remarks, which would split each group's ages between several groups."""
    others = [key for key in _keys(fields) if key is not field]
    if not having(fields, *AGE_ROLES) or len(field.column.used) == 1:
        return False
    if _distinct(others) < len(field.column):
        return False
    groups = [key for key in others if key.role in LABEL_ROLES]
    return _distinct([*groups, field]) > _distinct(groups) and kind_of("", field.sample) is None


def _supply_missing_measure(fields: Sequence[Field], context: Context) -> None:
    lacking = [role for role in ("events", "population") if not having(fields, role)]
    if "events" in lacking and having(fields, "rate"):
        # Beside a rate, "Count" or "Number" is the events; "n" or "size" is the people.
        said = {plain(field.heading) for field in having(fields, "count")}
        counts_events = said and ("population" not in lacking or said <= {"count", "number"})
        lacking = ["events"] if counts_events else lacking[1:]
    spare = having(fields, "count") or [
        f for f in having(fields, None) if any(f.path) or len(fields) < 5
    ]
    if len(lacking) != 1 or not spare:
        return
    role = lacking[0]
    if context.assume not in (None, role) and not having(fields, "count"):
        return
    if len(spare) > 1:
        raise Question(
            context.locate(f"which column holds the {role}?"),
            "columns",
            {field.name: {field.name: role} for field in spare},
        )
    if spare[0].role is None:
        context.caution(
            f"Took {quoted(spare[0].name)}, the only other column of numbers, as the {role}."
        )
    spare[0].role = role


def _split_two_counts(fields: Sequence[Field], context: Context) -> None:
    """In a file without column names, two counts of which one is always smaller need none."""
    counts = having(fields, "value")
    if len(counts) != 2 or any(field.path for field in counts):
        return
    sizes = [
        np.where(
            f.column.kinds == Kind.NUMBER, f.column.distinct.numbers.value[f.column.codes], np.nan
        )
        for f in counts
    ]
    for small, large in ((0, 1), (1, 0)):
        if not (sizes[small] > sizes[large]).any():
            counts[small].role, counts[large].role = "events", "population"
            context.caution(
                f"The columns have no names. Took {counts[small].name} as the events and "
                f"{counts[large].name}, which is larger, as the population."
            )
            return
