"""Check rows labelled as totals against their parts, and take them out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from agestd.errors import Caution, amount, counted, listing
from agestd.model.arrays import Ints, Mask, combine_codes
from agestd.model.words import TOTAL_HINT, TOTAL_LETTERS, is_part_of_year, is_total, kind_of
from agestd.reading.building.age_rows import ALL_AGES, UNKNOWN_AGE
from agestd.reading.building.records import Grouping, Records
from agestd.reading.context import Context

_ROUNDING = 1e-3  # the share by which a total may differ from its parts
_LAST_DIGITS = 0.015  # by which it may differ however small, as when it has two decimals
_ROUNDED_RATES = 0.01
_MOST_AGES = 0.8
_MANY_PARTS_MISSING = 0.9  # parts that come to less than this share cannot replace their total


class _Mismatch(NamedTuple):
    """A total that disagrees with its parts."""

    row: int
    problem: str


@dataclass(frozen=True)
class Totals:
    """What to do with the records that are totals."""

    drop: Mask
    unassigned: Mask  # all-ages totals whose events are not given by age
    # For each column, the label of the total that stays as a group of its own.
    kept: dict[str, str] = field(default_factory=dict)
    # Columns whose listed parts add up exactly, so that nothing is omitted.
    confirmed: set[str] = field(default_factory=set)


def check_totals(
    records: Records, band: Ints, redundant: Mask, causes: Sequence[str], context: Context
) -> Totals:
    """Find the totals over ages or groups, compare them with their parts, and note the outcome.

    `redundant` marks the records for ages that other records cover too.
    """
    all_ages = band == ALL_AGES
    totals = Totals(drop=all_ages.copy(), unassigned=np.zeros(len(records), dtype=bool))
    total_rows = _rows_labelled_total(records, all_ages)
    if not total_rows and not all_ages.any():
        return totals
    for name, rows in list(total_rows.items()):
        wanted = context.corrections.get("keep_totals") or _parts_fall_short(
            records, name, rows, name in causes
        )
        if wanted and not all_ages[rows].all():
            del total_rows[name]
            _keep_as_a_group(name, records.labels[name][rows].levels, totals, context)
    mismatches = _drop_totals(records, band, total_rows, redundant, causes, totals)
    if len(total_rows) > 1:
        _drop_totals_within_totals(records, total_rows, totals)
    _report(int(totals.drop.sum()), mismatches, context)
    _name_dropped_groups(records, total_rows, totals.drop & ~all_ages, context)
    return totals


def _rows_labelled_total(records: Records, all_ages: Mask) -> dict[str, Mask]:
    """For each column that has a label for a total, the records with that label."""
    found = {}
    for name, column in records.labels.items():
        of_sex = len(column.used) < 6 and kind_of(name, column.levels) == "sex"
        labels = {
            label
            for label in column.matching(TOTAL_HINT, TOTAL_LETTERS)
            if is_total(label, of_sex) and _could_be_total(records, name, label)
        }
        has_blank = all_ages.any() and "(blank)" in column.levels
        if has_blank and all_ages[column.among(["(blank)"])].all():
            labels.add("(blank)")  # a sum row with no label at all
        if labels and len(column.used) > 1:
            found[name] = column.among(labels)
    return found


def _could_be_total(records: Records, name: str, label: str) -> bool:
    """False where the numbers show a label such as "Total tumours" to be a group like the rest."""
    column = records.labels[name]
    cells = records.group_without([name], with_age=True)
    measure = "rate" if "rate" in records.values else next(iter(records.values))
    values = records.values[measure]
    is_labelled = column.among([label]) & ~np.isnan(values)
    is_part = ~column.among([label]) & ~column.where(is_total) & ~np.isnan(values)
    compared = is_labelled & cells.any(is_part)
    if not compared.any():
        return True
    largest, smallest = np.zeros(cells.size), np.full(cells.size, np.inf)
    np.maximum.at(largest, cells.codes[is_part], values[is_part])
    np.minimum.at(smallest, cells.codes[is_part], values[is_part])
    own, places = values[compared], cells.codes[compared]
    if measure != "rate":
        return bool(own.sum() >= (1 - _ROUNDING) * largest[places].sum())
    if kind_of(name, column.levels) == "cause":  # their rates add up
        parts = cells.sum(np.where(is_part, values, 0))[places]
        return bool(np.isclose(own.sum(), parts.sum(), rtol=_ROUNDED_RATES))
    # The rate of several groups together lies between their own.
    low, high = smallest[places] * (1 - _ROUNDED_RATES), largest[places] * (1 + _ROUNDED_RATES)
    return bool(((low <= own) & (own <= high)).mean() >= _MOST_AGES)


def _parts_fall_short(records: Records, name: str, is_sum: Mask, is_cause: bool) -> bool:
    """True of "All causes" beside two causes or nested ones, or "Persons" beside men alone."""
    by_events = is_cause or "population" not in records.values
    values = records.values.get("events" if by_events else "population")
    if values is None or len(records.labels[name][is_sum].used) > 1:
        return False
    cells = records.group_without([name], with_age=True)
    comparable = cells.any(is_sum) & cells.any(~is_sum) & ~cells.any(np.isnan(values))
    parts, total = values[comparable & ~is_sum].sum(), values[comparable & is_sum].sum()
    may_nest = by_events and not is_part_of_year(name)
    too_few = parts < _MANY_PARTS_MISSING * total
    too_many = may_nest and _MANY_PARTS_MISSING * parts > total
    return bool(too_few or too_many)


def _keep_as_a_group(name: str, labels: Sequence[str], totals: Totals, context: Context) -> None:
    if len(labels) == 1:
        totals.kept[name] = labels[0]
        context.note(
            f"{name} = {labels[0]} stays as a group of its own and is never added to its parts."
        )


def _drop_totals(
    records: Records,
    band: Ints,
    total_rows: Mapping[str, Mask],
    redundant: Mask,
    causes: Sequence[str],
    totals: Totals,
) -> list[_Mismatch]:
    """Mark in `totals` each total that has parts, and return those that disagree with them.

    Each kind of total is taken in turn: over ages, over the sexes, over both, and so on.
    """
    all_ages, unknown_age = band == ALL_AGES, band == UNKNOWN_AGE
    masks = [all_ages, *total_rows.values()]
    kinds, examples = combine_codes((mask.astype(np.int8) for mask in masks), len(records))
    is_part = ~np.logical_or.reduce(masks)
    mismatches = []
    for kind, example in enumerate(examples):
        if is_part[example]:
            continue
        over_ages = all_ages[example]
        summed = [name for name, rows in total_rows.items() if rows[example]]
        series = records.group_without(summed)
        # A total with nothing under it is all the file says about those people, so it stays.
        these = (kinds == kind) & series.any(is_part)
        totals.drop[these] = True
        found, exact = _compare(
            records,
            series if over_ages else records.group_without(summed, with_age=True),
            these,
            is_part & ~redundant if over_ages else is_part,
            unknown_age,
            [cause for cause in causes if cause in summed],
        )
        mismatches += found
        if exact and these.any():
            totals.confirmed.update(summed)
        if over_ages and not summed and "events" in records.values:
            totals.unassigned[these & ~series.any(is_part & _has_events(records))] = True
    return mismatches


def _has_events(records: Records) -> Mask:
    """Which records give a count of events, even a suppressed one."""
    stated = ~np.isnan(records.values["events"])
    if "hidden" in records.values:
        stated |= ~np.isnan(records.values["hidden"])
    return stated


def _drop_totals_within_totals(
    records: Records, total_rows: Mapping[str, Mask], totals: Totals
) -> None:
    """Among the rows of a total that stays, both sexes together are still a total."""
    for name, rows in total_rows.items():
        if (rows & ~totals.drop).any():
            has_parts = records.group_without([name]).any(~(rows | totals.drop))
            totals.drop[rows & has_parts] = True


def _compare(
    records: Records,
    groups: Grouping,
    totals: Mask,
    parts: Mask,
    unknown_age: Mask,
    causes: Sequence[str],
) -> tuple[list[_Mismatch], bool]:
    """The totals that disagree with the parts in their group, and whether all events agree exactly.

    A total may or may not include the unknown ages, and may exceed parts of which some are missing.
    """
    mismatches, exact = [], False
    for measure in ("events", "population", "standard"):
        values = records.values.get(measure)
        if values is None:
            continue
        added = parts
        if causes and measure == "population":
            added = _once_for_all_causes(records, parts, causes)
        known = np.where(added, np.nan_to_num(values), 0)
        of_any_age = groups.sum(known)[groups.codes]
        of_known_age = groups.sum(np.where(unknown_age, 0, known))[groups.codes]
        some_missing = groups.any(np.isnan(values) & added & ~unknown_age)
        slack = np.maximum(_ROUNDING * values, _LAST_DIGITS)
        agrees = (np.abs(values - of_any_age) <= slack) | (np.abs(values - of_known_age) <= slack)
        agrees |= np.isnan(values) | (some_missing & (values >= of_known_age))
        for index in np.flatnonzero(totals & ~agrees):
            problem = (
                f"gives {amount(values[index])} as the {measure} but its parts add up to "
                f"{amount(of_any_age[index])}"
            )
            mismatches.append(_Mismatch(int(records.rows[index]), problem))
        if measure == "events":
            exact = bool((values == of_any_age)[totals].all())
    return mismatches, exact


def _once_for_all_causes(records: Records, parts: Mask, causes: Sequence[str]) -> Mask:
    """Of the parts that repeat one population for each cause, only the first."""
    people = records.group_without(causes, with_age=True).codes
    _, first = np.unique(people[parts], return_index=True)
    once = np.zeros(len(records), dtype=bool)
    once[np.flatnonzero(parts)[first]] = True
    return once


def _name_dropped_groups(
    records: Records, total_rows: Mapping[str, Mask], dropped: Mask, context: Context
) -> None:
    names = []
    for name, rows in total_rows.items():
        names += [f"{name} = {label}" for label in records.labels[name][rows & dropped].levels]
    if names:
        context.note(f"The groups that were left out as totals are {listing(names)}.")


def _report(dropped: int, mismatches: Sequence[_Mismatch], context: Context) -> None:
    if dropped == 0:
        return
    left_out = f"Left out {counted(dropped, 'total')}, so that nothing is counted twice."
    if not mismatches:
        context.note(f"{left_out} None disagrees with its parts by over 0.1%.")
        return
    first = min(mismatches)
    more = len({mismatch.row for mismatch in mismatches}) - 1
    others = f", and so with {counted(more, 'other row')}" if more else ""
    advice = "The parts were used; check whether rows are missing."
    context.note(
        Caution(
            f"{left_out} Row {first.row} {first.problem}{others}. {advice}",
            without_counts=f"{left_out} Row {first.row} disagrees with its parts. {advice}",
        )
    )
