"""Reshape a block of any layout into one record per group and age."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import NoAges, Question, listing, quoted
from agestd.model.ages import OLDEST
from agestd.model.arrays import Floats, combine_codes
from agestd.model.words import kind_of, plain
from agestd.reading.building.records import Records
from agestd.reading.building.surroundings import Surroundings
from agestd.reading.building.values import decimal_marks, read_values, stated_hidden_max
from agestd.reading.context import Context
from agestd.reading.detecting.across import AGE, Across, read_across
from agestd.reading.detecting.fields import Field, fields_of, keep_only_counts, unique_name
from agestd.reading.detecting.roles import LABEL_ROLES, VALUE_ROLES, assign_roles, having
from agestd.reading.files.grid import Block, Column, constant
from agestd.reading.labels.ages import without_footnote
from agestd.reading.labels.headings import beside_measure, role_of


def reshape(block: Block, context: Context) -> list[Records]:
    """One set of records, or two when events and population must be matched up afterwards."""
    block = keep_only_counts(block, context)
    fields = fields_of(block, context)
    assign_roles(fields, context)
    around = Surroundings.of(block, fields, context)
    labels = _labels(fields, around)
    age = _age(fields)
    valued = having(fields, *VALUE_ROLES)
    roles = {name: f.role for name, f in labels.items() if f.forced and f.role}
    columns = {
        name: f.column.relabel(tidy_label) if _needs_tidying(f.column) else f.column
        for name, f in labels.items()
    }
    if not valued:
        if age is None:
            raise _no_ages(fields, context)
        return [Records(columns, age, block.rows, {}, roles)]

    before = next(i for i, column in enumerate(block.columns) if column is valued[0].column)
    stubs = [next((cell for cell in row[:before] if cell), "") for row in block.header]
    indicator = next(iter(having(fields, "measure")), None)
    unnamed = having(valued, "value", "percent")
    if age is None and AGE not in read_across(valued, stubs, columns, True).dimensions:
        raise _no_ages(fields, context)
    if unnamed and not indicator:
        around.name_the_measure(unnamed, valued, context)
    extras = having(fields, "events_at_most", "events_of_unknown_age")
    marks = decimal_marks([*valued, *extras], block.rows, context)
    hidden_max = context.corrections.get("hidden_max", stated_hidden_max(block.footer))
    numbers = {
        f: read_values(f, block.rows, marks, hidden_max, context) for f in (*valued, *extras)
    }
    base = Records(columns, age or constant("", len(block.rows)), block.rows, {}, roles)

    by_measure = {role: found for role in VALUE_ROLES if (found := having(valued, role))}
    if (
        age is not None
        and all(len(found) == 1 for found in by_measure.values())
        and len(by_measure) > 1
    ):
        layouts = {role: Across({}, 1) for role in by_measure}
    else:
        layouts = {
            role: read_across(found, stubs, columns, age is None)
            for role, found in by_measure.items()
        }
    _name_lone_columns(by_measure, layouts)
    parts = []
    for role, found in by_measure.items():
        _refuse_rivals(role, found, layouts[role], context)
        parts.append(_melt(base, role, layouts[role], [numbers[f] for f in found]))
    if indicator:
        parts = _split_by_indicator(parts[0], indicator.column, context)
    parts = _merge_aligned(
        [around.scale(part, valued, indicator, context) for part in parts], context
    )
    for extra in extras:
        if "events" in parts[0].values and len(parts[0]) == len(base):
            name = "hidden" if extra.role == "events_at_most" else "unknown_age"
            parts[0].values[name] = np.fmax(numbers[extra][0], parts[0].values.get(name, np.nan))
    return parts


def _labels(fields: Sequence[Field], around: Surroundings) -> dict[str, Field]:
    labels: dict[str, Field] = {}
    for found in having(fields, *LABEL_ROLES):
        name = found.name
        if not found.heading:
            name = {"sex": "sex", "time": "year"}.get(kind_of("", found.sample) or "", "group")
        labels[unique_name(name, labels)] = found
    kinds = {kind_of(name, found.sample) for name, found in labels.items()}
    for name, value in around.constants.items():
        if kind_of(name, [value]) not in kinds and name not in labels:
            labels[name] = Field(name, [name], constant(value, len(fields[0].column)), "group")
    return labels


def _needs_tidying(column: Column) -> bool:
    return bool(
        (column.distinct.blank | column.distinct.matches(r"^'+[-=+@]|^\d+\.0$|\[note "))[
            column.used
        ].any()
    )


def tidy_label(text: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running a label as a formula."""
    text = re.sub(
        r"^(\d{4})\.0$", r"\1", without_footnote(text) if "[note " in text else text
    )  # a year saved as a decimal
    return re.sub(r"^'(?='*[-=+@])", "", text) or "(blank)"


def _age(fields: Sequence[Field]) -> Column | None:
    """The age labels, written out from start and end columns if need be."""
    if named := having(fields, "age"):
        return _in_years(named[0].column, fields)
    starts, ends = having(fields, "age_from"), having(fields, "age_to")
    if not starts or not ends:
        return starts[0].column if starts else None
    codes, first = combine_codes(
        [starts[0].column.codes, ends[0].column.codes], len(ends[0].column)
    )
    pairs = [
        (start.removesuffix(".0"), end.removesuffix(".0"))
        for start, end in zip(
            starts[0].column[first].texts(), ends[0].column[first].texts(), strict=True
        )
    ]
    closed = [(int(a), int(b)) for a, b in pairs if a.isdecimal() and b.isdecimal()]
    begins = {int(a) for a, _ in pairs if a.isdecimal()}
    votes = sum((b in begins) - (b + 1 in begins) for _, b in closed)
    inclusive = any(a == b for a, b in closed) or votes < 0
    if votes == 0 and ends[0].name != "age_to":
        inclusive |= any(b % 5 == 4 for _, b in closed)

    def label(start: str, end: str) -> str:
        if not start.isdecimal():
            return start
        if end.lower() in ("", "inf", "+", "na", "nan", ".") or (
            end.isdecimal() and int(end) > OLDEST
        ):
            return f"{start}+"
        return f"[{start},{end}{']' if inclusive else ')'}"

    return Column.of([label(*pair) for pair in pairs])[codes]


def _in_years(ages: Column, fields: Sequence[Field]) -> Column:
    """A list of cases may give infants' ages in other units, named in a column of their own."""
    units = next((f.column for f in fields if plain(f.name) in ("age unit", "age units")), None)
    if units is None:
        return ages
    per_year = {"h": 8766, "d": 365.25, "w": 52.18, "s": 52.18, "m": 12}
    pairs = zip(ages.texts(), units.texts(), strict=True)
    return Column.of(
        [
            str(int(int(age) / per_year.get(unit[:1].lower(), 1))) if age.isdecimal() else age
            for age, unit in pairs
        ]
    )


def _no_ages(fields: Sequence[Field], context: Context) -> Exception:
    message = context.locate(
        f"there are no ages among the columns {listing((quoted(f.name) for f in fields), 8)}. "
        "Adjusting needs counts by age: export the data again split by age group, or say which "
        "column holds the ages."
    )
    return NoAges(message)


def _refuse_rivals(role: str, fields: Sequence[Field], layout: Across, context: Context) -> None:
    keys = layout.keys()
    if rivals := [found for found, key in zip(fields, keys, strict=True) if keys.count(key) > 1]:
        if AGE in layout.dimensions or role == "value":
            raise context.error(
                f"more than one column is headed {quoted(rivals[0].heading)}. Rename or delete one."
            )
        raise Question(
            context.locate(f"more than one column could hold the {role}. Which should be used?"),
            "columns",
            {found.name: {found.name: role} for found in rivals},
        )


def _name_lone_columns(by_measure: dict[str, list[Field]], layouts: dict[str, Across]) -> None:
    """Beside North deaths and South deaths, a lone North population is not South's too."""
    dimensions = [item for layout in layouts.values() for item in layout.dimensions.items()]
    for role, found in by_measure.items():
        if len(found) == 1:
            own = {beside_measure(cell) for cell in found[0].path}
            for name, labels in dimensions:
                if shared := own & set(labels):
                    layouts[role].dimensions.setdefault(name, [min(shared)])


def _melt(
    base: Records, role: str, layout: Across, numbers: Sequence[tuple[Floats, Floats | None]]
) -> Records:
    length = len(base)
    records = base if layout.count == 1 else base[np.tile(np.arange(length), layout.count)]
    spread = np.repeat(np.arange(layout.count), length) if layout.dimensions else np.arange(0)
    added = {name: Column.of(texts)[spread] for name, texts in layout.dimensions.items()}
    values = {
        role: np.concatenate([value for value, _ in numbers]) if len(numbers) > 1 else numbers[0][0]
    }
    if role in ("events", "value") and any(bound is not None for _, bound in numbers):
        bounds = [np.full(length, np.nan) if bound is None else bound for _, bound in numbers]
        values["hidden"] = np.concatenate(bounds)
    age = added.pop(AGE, records.age)
    return replace(records, labels={**records.labels, **added}, age=age, values=values)


def _split_by_indicator(records: Records, indicator: Column, context: Context) -> list[Records]:
    said = indicator[np.tile(np.arange(len(indicator)), len(records) // len(indicator))]
    numbers = next(iter(records.values.values()))
    present = {role_of(text) for text in said.levels}
    wanted = [
        role
        for role in ("events" if "events" in present else "rate", "population")
        if role in present
    ]
    if not wanted:
        raise context.error(
            "the column that should say what each row counts names neither events nor population."
        )
    if others := [quoted(text) for text in said.levels if role_of(text) not in wanted]:
        context.note(f"Did not use the rows for {listing(others)}.")
    parts = []
    for role in wanted:
        keep = said.where(lambda text, role=role: role_of(text) == role)  # type: ignore[misc]
        values = {
            role: numbers,
            **(
                {"hidden": records.values["hidden"]}
                if role == "events" and "hidden" in records.values
                else {}
            ),
        }
        part = replace(records, values=values)[keep]
        if len(said[keep].used) > 1:
            rest = said[keep].relabel(lambda text: beside_measure(text) or text)
            part.labels[unique_name("group", part.labels)] = rest
        parts.append(part)
    return parts


def _merge_aligned(parts: list[Records], context: Context) -> list[Records]:
    """Put measures whose records match one for one side by side."""
    merged = [parts[0]]
    for part in parts[1:]:
        twin = next((other for other in merged if _aligned(other, part)), None)
        if twin is not None:
            twin.values.update(part.values)
        elif "standard" in part.values:
            context.note("Did not use the standard population column, which fits no one group.")
        else:
            merged.append(part)
    if len(merged) == 2:
        # One population beside several columns of events: those are causes, unless sex or time.
        for name in merged[0].labels.keys() - merged[1].labels.keys():
            if kind_of(name, merged[0].labels[name].levels) not in ("sex", "time"):
                merged[0] = replace(merged[0], roles={name: "cause", **merged[0].roles})
    return merged


def _aligned(one: Records, other: Records) -> bool:
    if len(one) != len(other) or list(one.labels) != list(other.labels):
        return False
    pairs = zip([*one.labels.values(), one.age], [*other.labels.values(), other.age], strict=True)
    return all(a is b or a.texts() == b.texts() for a, b in pairs)
