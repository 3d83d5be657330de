"""Read what runs across the columns: ages, years, sexes or groups."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from agestd.model.words import kind_of, years_in
from agestd.reading.detecting.fields import Field, unique_name
from agestd.reading.labels.ages import is_band_label, read_label, split_off_age
from agestd.reading.labels.headings import MEASURES, beside_measure, names_a_label, role_of

AGE = ""  # the key of the age among the dimensions, which no column name can be


@dataclass(frozen=True)
class Across:
    """For each dimension, the label of each of the columns."""

    dimensions: dict[str, list[str]]
    count: int

    def keys(self) -> list[tuple[str, ...]]:
        return list(zip(*self.dimensions.values(), strict=True)) or [()] * self.count


def _facet(cell: str) -> str:
    return beside_measure(cell) if role_of(cell) in MEASURES else cell


def ages_across(fields: Sequence[Field]) -> list[Field]:
    """Those of the columns that are headed by an age, if ages do run across."""
    fields = [field for field in fields if field.numeric and field.path]
    for level in range(max((len(field.path) for field in fields), default=0)):
        ages = {
            field: found[0]
            for field in fields
            if level < len(field.path) and (found := split_off_age(_facet(field.path[level])))
        }
        if _are_ages(list(ages.values())):
            return list(ages)
    return []


def _are_ages(labels: Sequence[str]) -> bool:
    bare = {
        found.first for text in labels if (found := read_label(text)) and found.form == "number"
    }
    return any(map(is_band_label, labels)) or (len(bare) > 2 and max(bare) > 21) or 0 in bare


def read_across(
    fields: Sequence[Field], stubs: Sequence[str], taken: Collection[str], want_age: bool
) -> Across:
    """`stubs` is the first cell of each header row, which may name what that row lists."""
    dimensions: dict[str, list[str]] = {}
    depth = max(len(field.path) for field in fields)
    for level in range(depth):
        labels = [_facet(field.path[level]) if level < len(field.path) else "" for field in fields]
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
    if not depth and len(fields) > 1:
        dimensions[unique_name("group", taken)] = [field.name for field in fields]
    return Across(dimensions, len(fields))


def _split_off_years(labels: list[str]) -> list[list[str]]:
    """Part "Male 2019" into two dimensions."""
    found = [re.fullmatch(r"(\d{4})[ _-]+(\D+)|(\D+?)[ _-]*(\d{4})", label) for label in labels]
    matches = [match for match in found if match and years_in(match[0])]
    if len(matches) < len(labels):
        return [labels]
    return [[m[2] or m[3] for m in matches], [m[1] or m[4] for m in matches]]


def _default_name(kind: str | None, labels: Sequence[str]) -> str:
    if all(re.fullmatch(r"\d{2,4}\s*[-–/]\s*\d{2,4}", label) for label in labels):
        return "period"
    return {"time": "year", "sex": "sex"}.get(kind or "", "group")
