"""Read what runs across the columns: ages, years, sexes or groups."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

from agestd.errors import quoted
from agestd.model.seasons import parts_in_a_year
from agestd.model.words import kind_of, years_in
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field, unique_name
from agestd.reading.labels.ages import Label, is_band_label, read_label, split_off_age
from agestd.reading.labels.headings import names_a_label
from agestd.reading.recipe import AGE


@dataclass(frozen=True)
class Across:
    """For each dimension, the label of each of the columns."""

    dimensions: dict[str, list[str]]
    count: int

    def keys(self) -> list[tuple[str, ...]]:
        """The labels of each column, in every dimension."""
        return list(zip(*self.dimensions.values(), strict=True)) or [()] * self.count


def ages_across(fields: Sequence[Field]) -> list[Field]:
    """Those of the columns that are headed by an age, if ages do run across."""
    fields = [field for field in fields if field.path and field.numeric]
    if not any(re.search(r"(?i)\d|young|old|adult", field.heading) for field in fields):
        return []
    for level in range(max((len(field.path) for field in fields), default=0)):
        ages = {
            field: found[0]
            for field in fields
            if level < len(field.path) and (found := split_off_age(field.facets[level]))
        }
        bands = {field: age for field, age in ages.items() if read_label(age) != Label("other")}
        if len(bands) == 1:  # "Age-adjusted rate" does not make a run of ages with one other
            ages = bands
        if _are_ages(list(ages.values())):
            # A heading that cannot be read is still an age if it stands among them or has digits.
            first, last = (fields.index(found) for found in (next(iter(ages)), [*ages][-1]))
            return [
                field
                for place, field in enumerate(fields)
                if field in ages
                or (field.named_role is None and first < place < last)
                or (
                    field.named_role is None
                    and place == last + 1
                    and re.search(r"(?<!\d)\d\d(?!\d)", field.heading)
                )
            ]
    return []


def _are_ages(labels: Sequence[str]) -> bool:
    bare = {
        found.first for text in labels if (found := read_label(text)) and found.form == "number"
    }
    named = {found for text in labels if (found := read_label(text)) and found.form == "named"}
    return (
        any(map(is_band_label, labels))
        or len(named) > 1
        or (len(bare) > 2 and max(bare) > 21)
        or 0 in bare
    )


def read_across(
    fields: Sequence[Field], stubs: Sequence[str], taken: Collection[str], want_age: bool
) -> Across:
    """Find the dimensions that the headings of these columns list, such as sex and year.

    `stubs` is the first cell of each header row, which may name what that row lists.
    """
    dimensions: dict[str, list[str]] = {}
    depth = max(len(field.path) for field in fields)
    for level in range(depth):
        labels = [field.facets[level] if level < len(field.path) else "" for field in fields]
        if want_age and AGE not in dimensions:
            parts = [split_off_age(label) for label in labels]
            if _are_ages([part[0] for part in parts if part]):
                dimensions[AGE] = [
                    part[0] if part else label for part, label in zip(parts, labels, strict=True)
                ]
                labels = [part[1] if part else "" for part in parts]
        stub = stubs[level] if depth > 1 and names_a_label(stubs[level]) else ""
        for part in _split_off_years(labels):
            kind = kind_of("", {label for label in part if label})
            # A stub on the row of column names is the first column's own name.
            name = stub if stub and stub not in taken else _default_name(kind, part)
            if len(set(part)) > 1 or (part[0] and (name == stub or kind)):
                filled = [label or field.heading for label, field in zip(part, fields, strict=True)]
                dimensions[unique_name(name, [*taken, *dimensions])] = filled
    for name in [name for name in dimensions if name != AGE and AGE in dimensions]:
        rest = list(
            zip(*(labels for other, labels in dimensions.items() if other != name), strict=True)
        )
        if len(set(dimensions[name])) == len(set(rest)) == len(fields):
            del dimensions[name]  # a code for each column, which adds nothing
    if not depth and len(fields) > 1:
        dimensions[unique_name("group", taken)] = [field.name for field in fields]
    return Across(dimensions, len(fields))


def _split_off_years(labels: list[str]) -> list[list[str]]:
    """Part "Male 2019" into two dimensions."""
    found = [re.fullmatch(r"(\d{4})[ _,-]+(\D+)|(\D+?)[ _,-]*(\d{4})", label) for label in labels]
    matches = [match for match in found if match and years_in(match[0])]
    if len(matches) < len(labels):
        return [labels]
    return [[m[2] or m[3] for m in matches], [m[1] or m[4] for m in matches]]


def _default_name(kind: str | None, labels: Sequence[str]) -> str:
    if all(re.fullmatch(r"\d{2,4}\s*[-–/]\s*\d{2,4}", label) for label in labels):
        return "period"
    if parts_in_a_year("", labels):
        return "period"
    return {"time": "year", "sex": "sex"}.get(kind or "", "group")


def label_columns(
    by_measure: Mapping[str, Sequence[Field]],
    stubs: Sequence[str],
    taken: Collection[str],
    want_age: bool,
    context: Context,
) -> None:
    """Give each column of numbers the labels that its heading holds."""
    if not want_age and len(by_measure) > 1 and all(len(f) == 1 for f in by_measure.values()):
        return
    layouts = {
        role: read_across(found, stubs, taken, want_age) for role, found in by_measure.items()
    }
    _match_unnamed(by_measure, layouts)
    _use_shorter_labels(list(layouts.values()))
    if not want_age:
        _pair_in_order(by_measure, layouts, taken)
    dimensions = [item for layout in layouts.values() for item in layout.dimensions.items()]
    for role, found in by_measure.items():
        layout = layouts[role]
        if len(found) == 1 and role in ("standard", "reference") and not want_age:
            continue
        if len(found) == 1:
            # Beside North deaths and South deaths, a lone North population is not South's too.
            for name, labels in dimensions:
                if shared := set(found[0].facets) & set(labels):
                    layout.dimensions.setdefault(name, [min(shared)])
        _refuse_rivals(role, found, layout, context)
        for place, field in enumerate(found):
            field.labels = {name: labels[place] for name, labels in layout.dimensions.items()}


def _match_unnamed(
    by_measure: Mapping[str, Sequence[Field]], layouts: Mapping[str, Across]
) -> None:
    """Plain "Deaths" goes with plain "Population", where other columns are someone else's."""
    bare = {
        role: [i for i, f in enumerate(found) if not f.beside]
        for role, found in by_measure.items()
        if len(found) > 1
    }
    if len(bare) > 1 and all(len(places) == 1 for places in bare.values()):
        for role, (place,) in bare.items():
            for labels in layouts[role].dimensions.values():
                labels[place] = "Study"


def _pair_in_order(
    by_measure: Mapping[str, Sequence[Field]], layouts: dict[str, Across], taken: Collection[str]
) -> None:
    """Pair columns of events and population whose labels do not match, as d1 and n1 do not.

    Each pair must share a part of its headings that no other pair has, or be the user's choice.
    """
    events, people = by_measure.get("events", ()), by_measure.get("population", ())
    if not 1 < len(events) == len(people):
        return
    ours, theirs = set(layouts["events"].keys()), set(layouts["population"].keys())
    if len(ours) == len(events) and ours & theirs:
        return
    pairs = list(zip(events, people, strict=True))
    labels = [_shared_part(count.heading, size.heading) for count, size in pairs]
    if not all(labels) or len(set(labels)) < len(labels):
        if not all(field.forced for field in (*events, *people)):
            return
        labels = [f"{count.name} / {size.name}" for count, size in pairs]
    for role in ("events", "population"):
        layouts[role] = Across({unique_name("group", taken): labels}, len(labels))


def _shared_part(one: str, other: str) -> str:
    """How two headings both start, or else how both end."""
    start = _common_start(one, other)
    end = _common_start(one[::-1], other[::-1])[::-1]
    part = start if len(start) >= len(end) else end
    is_in_a_word = re.search(r"[A-Za-z]", part) and not re.search(r"[\W_\d]", part)
    return "" if is_in_a_word else part.strip(" _.,-")


def _common_start(one: str, other: str) -> str:
    while not other.startswith(one):
        one = one[:-1]
    return one


def _use_shorter_labels(layouts: Sequence[Across]) -> None:
    """Drop what all of one measure's labels add, as in "North stroke" beside "North"."""
    for longer, shorter in permutations(layouts, 2):
        for name in longer.dimensions.keys() & shorter.dimensions.keys() - {AGE}:
            ours, theirs = longer.dimensions[name], shorter.dimensions[name]
            words = [label.split() for label in ours]
            common = set(words[0]).intersection(*words) - {
                w for label in theirs for w in label.split()
            }
            trimmed = [" ".join(w for w in label if w not in common).strip(" ,") for label in words]
            if common and sorted(trimmed) == sorted(theirs):
                longer.dimensions[name] = trimmed


def _refuse_rivals(role: str, fields: Sequence[Field], layout: Across, context: Context) -> None:
    keys = layout.keys()
    if rivals := [found for found, key in zip(fields, keys, strict=True) if keys.count(key) > 1]:
        if AGE in layout.dimensions or role == "value" or len({f.heading for f in rivals}) == 1:
            raise context.error(
                f"more than one column is headed {quoted(rivals[0].heading)}. Put the name of its "
                "group in each heading, or delete all but one."
            )
        raise context.question(
            f"more than one column could hold the {role}. Which should be used?",
            "columns",
            {found.name: {found.name: role} for found in rivals},
        )
