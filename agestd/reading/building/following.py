"""Follow a plan: reshape the cells that it selects into one record per group and age."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import counted, listing, quoted
from agestd.model.arrays import Floats
from agestd.model.words import is_unstated, kind_of
from agestd.reading.building.implied_population import with_implied_population
from agestd.reading.building.records import Records
from agestd.reading.building.selecting import Selection, select
from agestd.reading.building.values import (
    NumericColumn,
    decimal_marks,
    read_values,
    report_uncalculated,
)
from agestd.reading.context import LABEL_ROLES, MEASURES, Context
from agestd.reading.detecting.fields import unique_name
from agestd.reading.files.grid import Column, Sheet, constant
from agestd.reading.labels import cutting
from agestd.reading.labels.age_columns import age_labels
from agestd.reading.recipe import AGE, FILLED, Plan, Use

# Roles of columns that say more about the events, and their names among a record's values.
_ABOUT_EVENTS = {
    "events_at_most": "hidden",
    "events_of_unknown_age": "unknown_age",
    "events_variance": "variance",
}


class _Numbers(NamedTuple):
    """One column's numbers, multiplied by its unit."""

    use: Use
    values: Floats
    upper_bounds: Floats | None  # of suppressed counts


def records_of(plan: Plan, sheet: Sheet, context: Context) -> list[Records]:
    """One set of records, or several when measures must be matched up afterwards."""
    selection, age = _with_ages(plan, select(plan, sheet, context), context)
    labelled = _labelled_records(plan, selection, age, context)
    numeric = selection.in_role(*MEASURES, "value", *_ABOUT_EVENTS)
    if not numeric or len(labelled) == 0:
        return [_with_outcome(labelled, selection, context)]
    numbers = _read_numbers(plan, numeric, labelled, context)
    if plan.using("outcome"):
        return [_with_outcome(_with_sizes(labelled, numbers[0], context), selection, context)]
    parts = _records_by_measure(labelled, numbers, selection, context)
    parts = _merge_aligned(parts)
    _add_survivors_to_events(parts, context)
    if not any("population" in part.values for part in parts):
        parts = _rates_beside_events(parts, context)
        totals = [text for text, meaning in plan.ages.items() if meaning in ("total", "unknown")]
        parts[0] = with_implied_population(parts[0], parts[0].age.among(totals), context)
    parts[0] = _with_implied_causes(parts[0], parts[1:])
    if "events" in parts[0].values and len(parts[0]) == len(labelled):
        _add_columns_about_events(parts[0], numbers)
    return parts


def _with_ages(plan: Plan, selection: Selection, context: Context) -> tuple[Selection, Column]:
    """The selection without the ages that are to be ignored, and each row's age label."""
    first_in_role: dict[str, Column] = {}
    for use, column in selection:
        first_in_role.setdefault(use.role, column)
    tidy = any(use.name == "age_to" for use in plan.using("age_to"))
    age = age_labels(first_in_role, tidy, plan.day_first)
    if age is None:  # the ages are in the headings
        return selection, constant("", len(selection.rows))
    ignored = [text for text, meaning in plan.ages.items() if meaning == "ignore"]
    if not ignored:
        return selection, age
    context.note(f"Left out the rows for {listing(map(quoted, ignored))}.")
    keep = ~age.among(ignored)
    return selection.only(keep), age[keep]


def _labelled_records(plan: Plan, selection: Selection, age: Column, context: Context) -> Records:
    """A record for each row, with its labels but no numbers yet."""
    labels = {}
    for use, column in selection.in_role(*LABEL_ROLES, "date"):
        labels[use.name] = _renamed_as_asked(_group_labels(use, column), context)
    for name, label in plan.constants.items():
        labels[name] = constant(label, len(selection.rows))
    roles = {
        use.name: use.role
        for use in plan.using(*LABEL_ROLES)
        if use.chosen or use.role == "repeats"
    }
    return Records(labels, age, selection.rows, {}, roles)


def _group_labels(use: Use, column: Column) -> Column:
    """The labels, tidied, and without any unit or measure that the plan found in them."""
    names = {label: meaning.group for label, meaning in use.meanings.items() if meaning.group}
    if names:
        column = column.relabel(lambda text: names.get(text, text))
    return cutting.tidied(column)


def _renamed_as_asked(column: Column, context: Context) -> Column:
    names = context.corrections.get("labels")
    if not names:
        return column
    context.understood.labels.update(names.keys() & set(column.levels))
    return column.relabel(lambda text: str(names.get(text, text)))


def _with_sizes(people: Records, sizes: _Numbers, context: Context) -> Records:
    """In a list of people, add the number of people or the time at risk that each row is for."""
    missing = np.isnan(sizes.values)
    if missing.any():
        raise context.error(
            f"{quoted(sizes.use.name)} has no number. Fill it in, or delete the row.",
            int(people.rows[missing.argmax()]),
        )
    return replace(people, sizes=sizes.values)


def _with_outcome(people: Records, selection: Selection, context: Context) -> Records:
    """In a list of people, mark who had the event, and leave out those for whom it is unknown."""
    outcomes = selection.in_role("outcome")
    if not outcomes:
        return people
    use, column = outcomes[0]
    if use.keep == [FILLED]:
        return replace(people, is_case=~column.blank)
    unknown = column.where(lambda text: text.lower() in ("", "na", "nan") or is_unstated(text))
    if unknown.any():
        context.caution(f"Left out {counted(unknown.sum(), 'row')} with no {quoted(use.name)}.")
    return replace(people, is_case=column.among(use.keep))[~unknown]


def _read_numbers(
    plan: Plan, numeric: Sequence[tuple[Use, Column]], labelled: Records, context: Context
) -> list[_Numbers]:
    fields = [NumericColumn(use.name, use.role, column, use.scale != 1) for use, column in numeric]
    marks = decimal_marks(fields, labelled.rows, context)
    hidden_max = context.corrections.get("hidden_max", plan.hidden_max or None)
    # A bad cell in a total does no harm, since totals are left out.
    totals = [text for text, meaning in plan.ages.items() if meaning == "total"]
    needed = ~labelled.age.among(totals) if totals else np.ones(len(labelled), dtype=bool)
    numbers = []
    for (use, _), field in zip(numeric, fields, strict=True):
        if use.labels.get(AGE) not in totals:
            report_uncalculated(field, needed, labelled.rows, context)
        values, bounds = read_values(field, labelled.rows, marks, hidden_max, context, needed)
        if bounds is not None:
            bounds = _multiplied(bounds, use.scale)
        numbers.append(_Numbers(use, _multiplied(values, use.scale), bounds))
    return numbers


def _multiplied(values: Floats, scale: float | Floats) -> Floats:
    """Multiply without the rounding error that would make 0.07 thousand 70.00000000000001."""
    if np.all(scale == 1):
        return values
    product = values * scale
    whole = np.rint(product)
    return np.where(np.isclose(product, whole, rtol=1e-13, atol=0), whole, product)


def _records_by_measure(
    labelled: Records, numbers: Sequence[_Numbers], selection: Selection, context: Context
) -> list[Records]:
    """One set of records for each measure, whether the headings or a column of labels name it."""
    parts = []
    for role in (*MEASURES, "value"):
        columns = [column for column in numbers if column.use.role == role]
        if columns:
            parts.append(_melt(labelled, role, columns, context))
    indicators = selection.in_role("measure")
    if indicators and "value" in parts[-1].values:
        use, indicator = indicators[0]
        return parts[:-1] + _split_by_indicator(parts[-1], use, indicator, selection)
    return [_scaled_by_label(part, selection) for part in parts]


def _melt(labelled: Records, role: str, columns: Sequence[_Numbers], context: Context) -> Records:
    """Put the columns of one measure end to end, turning what their headings say into labels."""
    length = len(labelled)
    if len(columns) == 1:
        records, values = labelled, {role: columns[0].values}
    else:
        records = labelled[np.tile(np.arange(length), len(columns))]
        values = {role: np.concatenate([column.values for column in columns])}
    bounds = [column.upper_bounds for column in columns]
    if role in ("events", "value") and any(bound is not None for bound in bounds):
        values["hidden"] = np.concatenate(
            [np.full(length, np.nan) if bound is None else bound for bound in bounds]
        )
    labels, age = dict(records.labels), records.age
    for name in columns[0].use.labels:
        headings = Column.of([column.use.labels[name] for column in columns])
        per_record = headings[np.repeat(np.arange(len(columns)), length)]
        if name == AGE:
            age = per_record
        else:
            labels[name] = _renamed_as_asked(per_record, context)
    return replace(records, labels=labels, age=age, values=values)


def _scaled_by_label(part: Records, selection: Selection) -> Records:
    """Apply the units that rows' labels give, as in "Population (thousands)"."""
    role = next(iter(part.values))
    for use, column in selection:
        scales = {
            label: meaning.scale for label, meaning in use.meanings.items() if meaning.role == role
        }
        if scales:
            per_row = column.per_level(scales.get(label, 1) for label in column.levels)
            factors = np.resize(per_row, len(part))  # once for each column that was melted
            values = {name: _multiplied(given, factors) for name, given in part.values.items()}
            part = replace(part, values=values)
    return part


def _split_by_indicator(
    records: Records, use: Use, indicator: Column, selection: Selection
) -> list[Records]:
    """Split unnamed values into measures, by a column that says what each row counts."""
    per_record = indicator[np.arange(len(records)) % len(indicator)]
    parts = []
    for role in MEASURES:
        groups = {
            label: meaning.group for label, meaning in use.meanings.items() if meaning.role == role
        }
        if not groups:
            continue
        keep = per_record.among(groups)
        values = {role: records.values["value"]}
        if role == "events" and "hidden" in records.values:
            values["hidden"] = records.values["hidden"]
        part = _scaled_by_label(replace(records, values=values), selection)[keep]
        if len(groups) > 1:
            name = unique_name("group", part.labels)
            part.labels[name] = per_record[keep].relabel(groups.__getitem__)
        parts.append(part)
    return parts


def _merge_aligned(parts: list[Records]) -> list[Records]:
    """Put measures whose records match one for one side by side."""
    merged = [parts[0]]
    for part in parts[1:]:
        twin = next((other for other in merged if _aligned(other, part)), None)
        if twin is None:
            merged.append(part)
        else:
            twin.values.update(part.values)
    return merged


def _aligned(one: Records, other: Records) -> bool:
    """Whether two sets of records have the same labels and ages, in the same order."""
    if len(one) != len(other) or list(one.labels) != list(other.labels):
        return False
    pairs = zip([*one.labels.values(), one.age], [*other.labels.values(), other.age], strict=True)
    return all(ours is theirs or ours.texts() == theirs.texts() for ours, theirs in pairs)


def _add_survivors_to_events(parts: Sequence[Records], context: Context) -> None:
    """Make the population from the people with the event and those without."""
    for part in parts:
        if "survivors" not in part.values:
            continue
        if "events" not in part.values:
            raise context.error(
                "the numbers without the event do not pair up with the events. Give both for each "
                "group, or give the population."
            )
        part.values["population"] = part.values.pop("survivors") + part.values["events"]


def _rates_beside_events(parts: list[Records], context: Context) -> list[Records]:
    """Give each count of events its rate, where the rates are on other rows or in another order."""
    events = parts[0]
    rates = next((part for part in parts[1:] if "rate" in part.values), None)
    if rates is None or "events" not in events.values:
        return parts
    if rates.labels.keys() != events.labels.keys() or rates.has_duplicates():
        raise context.error(
            "the rates do not pair up with the events. Give both for each group, or give the "
            "population."
        )

    def cells_of(part: Records) -> pd.MultiIndex:
        columns = [part.age, *(part.labels[name] for name in events.labels)]
        return pd.MultiIndex.from_arrays([column.as_array() for column in columns])

    partner = cells_of(rates).get_indexer(cells_of(events))
    events.values["rate"] = np.where(partner >= 0, rates.values["rate"][partner], np.nan)
    return [part for part in parts if part is not rates]


def _with_implied_causes(events: Records, others: Sequence[Records]) -> Records:
    """Several columns of events beside one population are causes, unless sexes or times."""
    people = next((part for part in others if "population" in part.values), None)
    if people is None:
        return events
    for name in events.labels.keys() - people.labels.keys():
        if kind_of(name, events.labels[name].levels) not in ("sex", "time"):
            events = replace(events, roles={name: "cause", **events.roles})
    return events


def _add_columns_about_events(events: Records, numbers: Sequence[_Numbers]) -> None:
    for column in numbers:
        if column.use.role in _ABOUT_EVENTS:
            name = _ABOUT_EVENTS[column.use.role]
            events.values[name] = np.fmax(column.values, events.values.get(name, np.nan))
