"""Account for every number in a table's body.

Each is used, shown by arithmetic to repeat others, or left out and named to the user. A word in a
heading is a hint, which the numbers and the other headings can overrule.
"""

import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import counted, listing, quoted
from agestd.model.arrays import Floats
from agestd.model.words import is_total, plain
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, Context
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.headings import LIMIT_WORDS, measures_in, names_working

_ROWS_CHECKED = 5000
_MOST_COLUMNS_COMPARED = 60
_SHORT_CODE = re.compile(r"\b[A-Z]{2}\b")


def overrule_words(fields: Sequence[Field]) -> None:
    """Correct the roles that headings suggest, where the rest of the table contradicts them."""
    numeric = [field for field in having(fields, None) if field.numeric]
    if len(numeric) < 2:
        return
    _restore_short_codes(numeric)
    _restore_labels_with_event_words(numeric)
    _set_aside_limits(numeric)
    _set_aside_averages(numeric)


def _numbers(field: Field) -> Floats:
    return field.values[:_ROWS_CHECKED]


def _restore_short_codes(numeric: Sequence[Field]) -> None:
    """Among AT, BE and DK, the headings SE and NO are countries, not an error and a row number."""
    by_shape: dict[str, list[Field]] = {}
    for field in numeric:
        if _SHORT_CODE.search(field.heading):
            by_shape.setdefault(_SHORT_CODE.sub("XX", field.heading), []).append(field)
    for alike in by_shape.values():
        kept = [field for field in alike if field.named_role != "ignore"]
        if len(kept) < 2 or len({field.named_role for field in kept}) > 1:
            continue
        for field in alike:
            if field not in kept and field.has_fractions <= kept[0].has_fractions:
                field.named_role = kept[0].named_role
                field.facets = _facets_like(kept[0], field)


def _facets_like(model: Field, field: Field) -> list[str]:
    """The labels in one column's heading, with another column's short code in place of its own."""
    code = _SHORT_CODE.findall(field.heading)[0]
    return [_SHORT_CODE.sub(code, facet, count=1) for facet in model.facets]


def _restore_labels_with_event_words(numeric: Sequence[Field]) -> None:
    """Beside "Single" and "Married", a heading "Partner died" is one more group of people."""
    named = [field for field in numeric if field.named_role is not None]
    unnamed = [field for field in numeric if field.named_role is None and len(field.path) > 1]
    if len(unnamed) < 2 * len(named):
        return
    upper_headings = {tuple(field.path[:-1]) for field in unnamed}
    for field in named:
        in_a_phrase = field.named_role == "events" and bool(field.facets[-1])
        if not in_a_phrase or tuple(field.path[:-1]) not in upper_headings:
            return
    for field in named:
        field.named_role, field.facets = None, list(field.path)


def _set_aside_limits(numeric: Sequence[Field]) -> None:
    """Ignore "Lower stroke deaths" beside "Stroke deaths", if it is lower on every row."""
    by_heading = {plain(field.heading): field for field in numeric}
    for heading, field in by_heading.items():
        words = heading.split()
        estimate = by_heading.get(" ".join(word for word in words if word not in LIMIT_WORDS))
        if estimate is None or estimate is field:
            continue
        excess = _numbers(field) - _numbers(estimate)
        on_the_wrong_side = excess > 0 if "lower" in words else excess < 0
        if not on_the_wrong_side.any():
            field.named_role = "ignore"


def _set_aside_averages(numeric: Sequence[Field]) -> None:
    """Ignore a yearly average of events that another column gives in full."""
    events = [field for field in numeric if field.named_role == "events"]
    if len(events) > _MOST_COLUMNS_COMPARED:
        return
    for total in events:
        years = total.said.years or 1
        if years == 1 or total.said.averaged:
            continue
        for other in events:
            is_average = np.allclose(_numbers(other), _numbers(total) / years, 0, 0.5, True)
            if other is not total and (other.said.averaged or other.said.every) and is_average:
                other.named_role = "ignore"


def account_for_columns(fields: Sequence[Field], context: Context) -> None:
    """Name the unused columns of numbers that the receipt would not, or that look like data."""
    _warn_of_mixed_measures(fields, context)
    unused = [field for field in having(fields, "ignore") if field.numeric and not field.forced]
    if not unused or not having(fields, "events", "population", "rate"):
        return
    nameless = [field for field in unused if not any(field.own) and not _is_a_code(field, fields)]
    if nameless:
        names = listing(quoted(field.name) for field in nameless)
        context.note(f"Did not use the numbers with no heading in {names}.")
    if groups := _unused_groups(unused):
        context.caution(
            f"Did not use {listing(quoted(field.name) for field in groups)}. If they are the "
            "events and population of further groups, give them those roles."
        )


def _warn_of_mixed_measures(fields: Sequence[Field], context: Context) -> None:
    """Warn where a group column lists deaths beside something else, such as years of life lost."""
    for field in having(fields, "group"):
        is_a_measure = re.search(r"\b(measure|indicator|metric|statistic)\b", plain(field.heading))
        if is_a_measure and len(field.sample) > 1 and not field.forced:
            context.caution(
                f"{quoted(field.name)} lists {listing(map(quoted, field.sample), 3)}, and the "
                "numbers of each were read alike. Keep only the rows that you need."
            )


def _is_a_code(field: Field, fields: Sequence[Field]) -> bool:
    """Whether a column only numbers the rows, or the labels of another column."""
    if (np.diff(_numbers(field)) == 1).all():
        return True
    labels = having(fields, *LABEL_ROLES, *AGE_ROLES)
    # A label that never repeats goes with any column, so it counts only right beside this one.
    repeated = [
        label
        for label in labels
        if len(label.column.used) < len(label.column) or label.index == field.index + 1
    ]
    return any(distinct([label, field]) == len(label.column.used) for label in repeated)


def _unused_groups(unused: Sequence[Field]) -> list[Field]:
    """Unused columns of whole numbers that are headed as both events and population."""
    whole = [field for field in unused if not field.has_fractions and not field.said.has_unit]
    events = [field for field in whole if measures_in(field.heading) == {"events", "ignore"}]
    people = [field for field in whole if measures_in(field.heading) == {"population", "ignore"}]
    return [*events, *people] if events and people else []


def account_for_rows(
    skipped: Sequence[tuple[int, list[str]]], numeric: Sequence[int], context: Context
) -> None:
    """Name the rows outside the table that have a number in each of its columns of numbers.

    `skipped` has each such row's number in the file, and its cells.
    """
    if not numeric:
        return
    working, unexplained = [], []
    for number, cells in skipped:
        if any(read_number(cells[index]).kind != Kind.NUMBER for index in numeric):
            continue
        label = next((cell for cell in cells if read_number(cell).kind == Kind.TEXT), "")
        place = f"row {number} ({quoted(label)})" if label else f"row {number}"
        if not label or is_total(label) or names_working(label):
            working.append(place)
        else:
            unexplained.append(place)
    if unexplained and len(numeric) > 1:
        context.caution(
            f"Did not use {counted(len(unexplained), 'row')} of numbers under the table: "
            f"{listing(unexplained, 3)}. If they are data, give each an age band and move it up."
        )
    elif working or unexplained:
        context.note(f"Did not use the numbers in {listing([*unexplained, *working], 3)}.")
