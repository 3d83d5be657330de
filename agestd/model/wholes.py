"""Groups that include the other groups, such as a country beside its regions.

A group is a whole only if it is labelled as a total, if the others add up to it, or if the user
says so. A name such as "National" can only raise a warning: see `suspected_wholes.py`.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import InputError, listing, not_among, quoted
from agestd.model.adding_up import Agreement, agreement_with_the_rest
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows, sum_by
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.table import Table, match_name
from agestd.model.words import is_total

_SLACK = 1.05  # a part may seem this much larger than its whole, if their years differ
_MOST_OFFERED = 300


class Grounds(Enum):
    """How a group is known to be a whole. Each value completes "X is the whole, as …"."""

    LABELLED = "it is labelled as a total"
    ADDS_UP = "the other groups add up to it"
    STATED = "you said"


class Whole(NamedTuple):
    """A group that includes the other groups of its column."""

    column: str
    label: str
    parts: frozenset[str]
    grounds: Grounds
    certain: bool = True  # False where the others may add up to it by coincidence


class Levels(NamedTuple):
    """The distinct labels of a column, with their sizes."""

    labels: "pd.Index[str]"
    codes: Ints  # the position in `labels` of each series
    sizes: Floats  # the mean population of a series, or its events where people are shared

    @classmethod
    def of(cls, table: Table, column: str) -> "Levels":
        if len(table.group_columns) == 1:  # then every label is distinct already
            codes, distinct = np.arange(len(table.keys)), pd.Index(table.keys[column])
        else:
            codes, distinct = pd.factorize(table.keys[column])
        by_events = column in table.causes or "population" not in table.holds
        counts = table.cells.events if by_events else table.cells.population
        sizes = sum_by(codes, counts @ np.ones(len(table.bands)), len(distinct)) / np.bincount(
            codes
        )
        return cls(distinct, codes, sizes)


def _shown_by_the_data(table: Table, column: str) -> Whole | None:
    """The group that is labelled as the column's total, or that the others add up to."""
    levels = Levels.of(table, column)
    if len(levels.labels) < 2:
        return None
    if column in table.totals:
        return _among(levels.labels.tolist(), column, table.totals[column], Grounds.LABELLED)
    if column in table.causes or not table.has_counts or table.rates is not None:
        return None
    largest = int(levels.sizes.argmax())
    label = levels.labels[largest]
    if is_total(label):
        return _among(levels.labels, column, label, Grounds.LABELLED)
    others_are_far_larger = levels.sizes.sum() > 3 * levels.sizes[largest]
    if len(levels.labels) < 3 or others_are_far_larger:
        return None
    agreement = agreement_with_the_rest(table, column, levels.codes == largest)
    if agreement is Agreement.NONE:
        return None
    parts = frozenset(levels.labels) - {label}
    return Whole(column, label, parts, Grounds.ADDS_UP, agreement is Agreement.BEYOND_CHANCE)


def _among(labels: Collection[str], column: str, label: str, grounds: Grounds) -> Whole | None:
    """The label as the whole of the other labels; None unless both it and others are there."""
    if label not in labels or len(labels) < 2:
        return None
    return Whole(column, label, frozenset(labels) - {label}, grounds)


def find_wholes(table: Table, in_use: Table, stated: str | None) -> list[Whole]:
    """The whole of each column that has one, among the rows `in_use` after any filters.

    A group that the others add up to in the full `table` is still their whole when a filter
    leaves only some of them.
    """
    stated_column, stated_label = locate(table, stated) if stated else (None, "")
    wholes = []
    for column in in_use.group_columns:
        if column == stated_column:
            whole = _stated_whole(in_use, column, stated_label)
        else:
            whole = _shown_by_the_data(in_use, column)
        if in_use is not table and (whole is None or not whole.certain):
            whole = _before_the_filters(table, in_use, column) or whole
        if whole is not None:
            wholes.append(whole)
    return wholes


def _before_the_filters(table: Table, in_use: Table, column: str) -> Whole | None:
    labels = in_use.keys[column].unique()
    whole = _shown_by_the_data(table, column) if len(labels) > 1 else None
    if whole is None or not whole.certain:
        return None
    return _among(labels.tolist(), column, whole.label, whole.grounds)


def _stated_whole(table: Table, column: str, label: str) -> Whole | None:
    """The whole that the user named. Raises InputError if another group is larger."""
    levels = Levels.of(table, column)
    whole = _among(levels.labels, column, label, Grounds.STATED)
    if whole is None or table.rates is not None:
        return whole
    if larger := _too_large_to_be_parts(table, column, levels, label):
        verb = "is" if len(larger) == 1 else "are"
        raise InputError(
            f"{quoted(label)} cannot be the whole, since {listing(larger, 3)} {verb} larger at "
            "some age. Choose a group that includes all the others, or keep only its parts."
        )
    return whole


def _too_large_to_be_parts(table: Table, column: str, levels: Levels, whole: str) -> list[str]:
    """The labels that have more people than `whole` at some age, or else more events."""
    if column in table.causes or "population" not in table.holds:
        sizes = levels.sizes[:, None]
    else:
        people, count = table.cells.population.T, len(levels.labels)
        sums = np.array([sum_by(levels.codes, band, count) for band in people]).T
        rows = np.array([sum_by(levels.codes, band > 0, count) for band in people]).T
        sizes = divide(sums, rows)  # NaN at an age that a label lacks
    is_larger = any_of(sizes > _SLACK * sizes[levels.labels.get_loc(whole)], 1)
    return levels.labels[is_larger].tolist()


def locate(table: Table, name: str) -> tuple[str, str]:
    """The column and the label that a name such as "England" or "area=England" stands for."""
    refuse_left_out(table, name)
    wanted = name.strip().casefold()
    columns = [
        column
        for column, labels in table.levels.items()
        if any(label.casefold() == wanted for label in labels)
    ]
    varying = [column for column in columns if len(table.levels[column]) > 1]
    if len(varying) > 1:
        raise InputError(
            f"{quoted(name)} occurs in {listing(varying)}. Write it as {varying[0]}={name}."
        )
    if columns:
        column, label = (varying or columns)[0], name
    elif "=" in name:
        heading, _, label = name.partition("=")
        column = table.column(heading)
    elif is_total(name):
        raise no_such_total(name)
    else:
        known = (label for labels in table.levels.values() for label in labels)
        raise not_among("group", name, dict.fromkeys(known))
    return column, match_name(column, label, table.levels[column])


def no_such_total(name: str) -> InputError:
    """The error for naming a total that the reader left out."""
    return InputError(
        f"There is no group {quoted(name)}. Totals are left out when a file is read, "
        "unless keep_totals (--keep-totals) is given."
    )


def option_value(table: Table, column: str, label: str) -> str:
    """How to name a group in the option `whole`: with its column, if the label is ambiguous."""
    for name, labels in table.levels.items():
        if name != column and label.casefold() in map(str.casefold, labels):
            return f"{column}={label}"
    return label


def possible_wholes(table: Table, in_use: Table) -> dict[str, str]:
    """The groups that a user could name as the whole, by their values for the option.

    Only a column's largest group can be one. Of rates alone, any group can.
    """
    possible: dict[str, str] = {}
    for column in in_use.group_columns:
        levels = Levels.of(in_use, column)
        if len(levels.labels) < 2 or column in table.totals:
            continue
        if in_use.rates is None:
            largest = could_hold_all(in_use, column, levels)
            labels = [] if largest is None else [largest]
        else:
            labels = levels.labels[:_MOST_OFFERED].tolist()
        if table.kinds[column] not in ("sex", "time") or _stands_out(levels):
            possible |= {option_value(table, column, label): label for label in labels}
    return possible


def could_hold_all(table: Table, column: str, levels: Levels) -> str | None:
    """The label of the largest group, if it is large enough at every age to include any other."""
    largest = levels.labels[int(levels.sizes.argmax())]
    return None if _too_large_to_be_parts(table, column, levels, largest) else largest


def _stands_out(levels: Levels) -> bool:
    """Whether one of three or more groups is far the largest, as no sex or year would be."""
    second, largest = np.sort(levels.sizes)[-2:]
    return len(levels.sizes) > 2 and bool(largest > 1.5 * second)


def with_wholes_as_totals(table: Table, wholes: Sequence[Whole]) -> Table:
    """Mark each certain whole as its column's total, so that it is never added to its parts."""
    totals = {**table.totals, **{whole.column: whole.label for whole in wholes if whole.certain}}
    return table if totals == table.totals else replace(table, totals=totals)


def rows_of_wholes(keys: pd.DataFrame, wholes: Sequence[Whole]) -> Mask:
    """The rows that are a whole, or a subtotal that is labelled as one."""
    is_whole = np.zeros(len(keys), dtype=bool)
    for whole in wholes:
        if whole.column in keys.columns:
            subtotals = [label for label in whole.parts if is_total(label)]
            is_whole |= keys[whole.column].isin([whole.label, *subtotals]).to_numpy()
    return is_whole


def rows_included_in(whole: Whole, keys: pd.DataFrame) -> Mask:
    """The rows of the whole's parts, wherever the whole has a row with the same other labels."""
    labels = keys[whole.column]
    siblings, first = group_rows(keys, keys.columns.drop(whole.column))
    has_whole = sum_by(siblings, labels == whole.label, len(first)) > 0
    return has_whole[siblings] & labels.isin(whole.parts).to_numpy()
