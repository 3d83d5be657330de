"""Follow a plan: cut out its cells, and reshape them into one record per group and age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import counted, listing, quoted
from agestd.model.arrays import Floats, Ints, Mask
from agestd.model.words import is_unstated, kind_of
from agestd.reading.building.records import Records
from agestd.reading.building.values import Numeric, decimal_marks, read_values, report_uncalculated
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, MEASURES, Context
from agestd.reading.detecting.fields import unique_name
from agestd.reading.files.grid import Column, Sheet, as_slice, constant
from agestd.reading.labels import cutting
from agestd.reading.labels.age_columns import age_labels
from agestd.reading.recipe import AGE, FILLED, SECTIONS, Plan, Use

_EXTRAS = {
    "events_at_most": "hidden",
    "events_of_unknown_age": "unknown_age",
    "events_variance": "variance",
}
_Cut = list[tuple[Use, Column]]


def records_of(plan: Plan, sheet: Sheet, context: Context) -> list[Records]:
    """One set of records, or several when measures must be matched up afterwards."""
    rows, cut = _cut(plan, sheet, context)
    tidy = any(use.name == "age_to" for use in plan.using("age_to"))
    age = age_labels({use.role: column for use, column in reversed(cut)}, tidy, plan.day_first)
    if age is not None and (
        ignored := [text for text, read in plan.ages.items() if read == "ignore"]
    ):
        context.note(f"Left out the rows for {listing(map(quoted, ignored))}.")
        keep = ~age.where(ignored.__contains__)
        rows, age, cut = rows[keep], age[keep], [(use, column[keep]) for use, column in cut]
    labels = {
        use.name: _renamed(use, column, context)
        for use, column in cut
        if use.role in (*LABEL_ROLES, "date")
    }
    labels |= {name: constant(label, len(rows)) for name, label in plan.constants.items()}
    roles = {
        use.name: use.role
        for use in plan.using(*LABEL_ROLES)
        if use.chosen or use.role == "repeats"
    }
    base = Records(labels, constant("", len(rows)) if age is None else age, rows, {}, roles)
    numeric = [(use, column) for use, column in cut if use.role in (*MEASURES, "value", *_EXTRAS)]
    if not numeric or not len(rows):
        return [_with_outcome(base, cut, context)]
    numbers = _numbers(plan, numeric, base, context)
    if plan.using("outcome"):
        use, sizes, _ = numbers[0]
        if np.isnan(sizes).any():
            raise context.error(
                f"{quoted(use.name)} has no number. Fill it in, or delete the row.",
                int(rows[np.isnan(sizes).argmax()]),
            )
        return [_with_outcome(replace(base, sizes=sizes), cut, context)]
    parts = [
        _melt(base, role, found, context)
        for role in (*MEASURES, "value")
        if (found := [column for column in numbers if column[0].role == role])
    ]
    for use, column in cut:
        if use.role == "measure" and "value" in parts[-1].values:
            parts += _by_measure(parts.pop(), use, column, cut)
            break
    else:
        parts = [_scaled_by_label(part, cut) for part in parts]
    parts = _merge_aligned(parts, context)
    for use, values, _ in numbers:
        if use.role in _EXTRAS and "events" in parts[0].values and len(parts[0]) == len(base):
            name = _EXTRAS[use.role]
            parts[0].values[name] = np.fmax(values, parts[0].values.get(name, np.nan))
    return parts


def _cut(plan: Plan, sheet: Sheet, context: Context) -> tuple[Ints, _Cut]:
    """The rows as the user counts them, and each column's cells with its labels made whole."""
    rows: Ints = np.arange(plan.first_row - 1, plan.last_row, dtype=np.int32)
    if plan.skipped_rows:
        rows = np.delete(rows, np.array(plan.skipped_rows) - plan.first_row)
    cut = [(use, _column(use, plan, sheet, rows)) for use in plan.columns]
    as_saved = [column for _, column in cut]
    ages = next((column for use, column in cut if use.role == "age" and not use.fill), None)
    for place, (use, column) in enumerate(cut):
        if use.fill:
            others = [other for other in as_saved if other is not column]
            cut[place] = use, cutting.filled(column, use.fill, ages, others)
    for place, use in enumerate(plan.columns):
        if use.keep and use.role != "outcome":
            keep = cut[place][1].where(use.keep.__contains__)
            rows, cut = rows[keep], [(other, column[keep]) for other, column in cut]
    for place, use in enumerate(plan.columns):
        # The Human Mortality Database lists a year twice where a country's borders changed.
        column = cut[place][1]
        if use.name == "Year" and (after := column.matching(r"^\d{4}\+$", needs="+")):
            context.note(
                f"Of the two populations around a change of borders, used {listing(after)}."
            )
            keep = ~column.where({text[:4] + "-" for text in after}.__contains__)
            cut[place] = use, column.relabel(lambda text: text.removesuffix("+"))
            rows, cut = rows[keep], [(other, cells[keep]) for other, cells in cut]
    return rows + 1, cut


def _column(use: Use, plan: Plan, sheet: Sheet, rows: Ints) -> Column:
    if use.column == SECTIONS:
        at = [row - 1 for row in plan.section_rows]
        spanned = range(
            min(u.column for u in plan.columns if u.column) - 1, max(u.column for u in plan.columns)
        )
        titles = [*map(cutting.section_title, sheet.rows(at, spanned))]
        return cutting.sections(plan.first_section, titles, at, rows)
    steps = [sheet.columns[number - 1][as_slice(rows)] for number in (use.column, *use.indented)]
    column = cutting.innermost(steps) if use.indented else steps[0]
    column = cutting.part_of(column, use.part) if use.part else column
    return (
        cutting.without_dittos(column)
        if use.role in (*AGE_ROLES, *LABEL_ROLES, "measure")
        else column
    )


def _renamed(use: Use, column: Column, context: Context) -> Column:
    names = {label: meaning.group for label, meaning in use.meanings.items() if meaning.group}
    column = cutting.tidied(column.relabel(lambda text: names.get(text, text)) if names else column)
    return _as_asked(column, context)


def _as_asked(column: Column, context: Context) -> Column:
    names = context.corrections.get("labels")
    if not names:
        return column
    context.understood.labels.update(names.keys() & {*column.levels})
    return column.relabel(lambda text: str(names.get(text, text)))


def _with_outcome(people: Records, cut: _Cut, context: Context) -> Records:
    for use, column in cut:
        if use.role == "outcome" and use.keep == [FILLED]:
            return replace(people, is_case=~column.blank)
        if use.role == "outcome":
            unknown = column.where(
                lambda text: text.lower() in ("", "na", "nan") or is_unstated(text)
            )
            if unknown.any():
                context.caution(
                    f"Left out {counted(unknown.sum(), 'row')} with no {quoted(use.name)}."
                )
            return replace(people, is_case=column.where(use.keep.__contains__))[~unknown]
    return people


def _numbers(
    plan: Plan, numeric: _Cut, base: Records, context: Context
) -> list[tuple[Use, Floats, Floats | None]]:
    fields = [Numeric(use.name, use.role, column, use.scale != 1) for use, column in numeric]
    marks = decimal_marks(fields, base.rows, context)
    hidden_max = context.corrections.get("hidden_max", plan.hidden_max or None)
    totals = [text for text, read in plan.ages.items() if read == "total"]
    needed: Mask = (
        ~base.age.where(totals.__contains__) if totals else np.ones(len(base), dtype=bool)
    )
    numbers = []
    for (use, _), field in zip(numeric, fields, strict=True):
        if use.labels.get(AGE) not in totals:
            report_uncalculated(field, needed, base.rows, context)
        values, bounds = read_values(field, base.rows, marks, hidden_max, context, needed)
        numbers.append(
            (use, _times(values, use.scale), None if bounds is None else _times(bounds, use.scale))
        )
    return numbers


def _times(values: Floats, scale: float | Floats) -> Floats:
    """Without the dust that would make 0.07 thousand 70.00000000000001."""
    if np.all(scale == 1):
        return values
    product = values * scale
    whole = np.rint(product)
    return np.where(np.isclose(product, whole, rtol=1e-13, atol=0), whole, product)


def _melt(
    base: Records, role: str, columns: Sequence[tuple[Use, Floats, Floats | None]], context: Context
) -> Records:
    length, count = len(base), len(columns)
    records = base if count == 1 else base[np.tile(np.arange(length), count)]
    names = list(columns[0][0].labels)
    spread = np.repeat(np.arange(count), length) if names else np.arange(0)
    added = {name: Column.of([use.labels[name] for use, *_ in columns])[spread] for name in names}
    values = {
        role: np.concatenate([found for _, found, _ in columns]) if count > 1 else columns[0][1]
    }
    if role in ("events", "value") and any(bound is not None for *_, bound in columns):
        bounds = [np.full(length, np.nan) if bound is None else bound for *_, bound in columns]
        values["hidden"] = np.concatenate(bounds)
    age = added.pop(AGE, records.age)
    added = {name: _as_asked(column, context) for name, column in added.items()}
    return replace(records, labels={**records.labels, **added}, age=age, values=values)


def _scaled_by_label(part: Records, cut: _Cut) -> Records:
    role = next(iter(part.values))
    for use, column in cut:
        scales = {label: meant.scale for label, meant in use.meanings.items() if meant.role == role}
        if scales:
            factors = np.resize(
                column.per_level(scales.get(label, 1) for label in column.levels), len(part)
            )
            part = replace(part, values={n: _times(v, factors) for n, v in part.values.items()})
    return part


def _by_measure(records: Records, use: Use, indicator: Column, cut: _Cut) -> list[Records]:
    source = np.arange(len(records)) % len(indicator)
    said, parts = indicator[source], []
    for role in MEASURES:
        groups: Mapping[str, str] = {
            label: m.group for label, m in use.meanings.items() if m.role == role
        }
        if not groups:
            continue
        keep = said.where(groups.__contains__)
        values = {role: records.values["value"]}
        if role == "events" and "hidden" in records.values:
            values["hidden"] = records.values["hidden"]
        part = _scaled_by_label(replace(records, values=values), cut)[keep]
        if len(groups) > 1:
            part.labels[unique_name("group", part.labels)] = said[keep].relabel(groups.__getitem__)
        parts.append(part)
    return parts


def _merge_aligned(parts: list[Records], context: Context) -> list[Records]:
    """Put measures whose records match one for one side by side."""
    merged = [parts[0]]
    for part in parts[1:]:
        twin = next((other for other in merged if _aligned(other, part)), None)
        if twin is None:
            merged.append(part)
        else:
            twin.values.update(part.values)
    for part in (part for part in merged if "survivors" in part.values):
        if "events" not in part.values:
            raise context.error(
                "the numbers without the event do not pair up with the events. Give both for each "
                "group, or give the population."
            )
        part.values["population"] = part.values.pop("survivors") + part.values["events"]
    people = next((part for part in merged[1:] if "population" in part.values), None)
    if people is not None:
        # One population beside several columns of events: those are causes, unless sex or time.
        for name in merged[0].labels.keys() - people.labels.keys():
            if kind_of(name, merged[0].labels[name].levels) not in ("sex", "time"):
                merged[0] = replace(merged[0], roles={name: "cause", **merged[0].roles})
    return merged


def _aligned(one: Records, other: Records) -> bool:
    if len(one) != len(other) or list(one.labels) != list(other.labels):
        return False
    pairs = zip([*one.labels.values(), one.age], [*other.labels.values(), other.age], strict=True)
    return all(a is b or a.texts() == b.texts() for a, b in pairs)
