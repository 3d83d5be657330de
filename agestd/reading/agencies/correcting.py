"""Let the user's corrections, and those saved in a recipe, overrule an agency's layout."""

import re
from dataclasses import replace

from agestd.reading.agencies.profiles import LABELS, MEASURES
from agestd.reading.agencies.recognizing import Found, Match
from agestd.reading.context import Context, Corrections
from agestd.reading.detecting.unit_answers import answer_for
from agestd.reading.recipe import Plan

# The roles that can be exchanged for one another while the rest of the layout still holds.
_EXCHANGEABLE = (*LABELS, *MEASURES, "ignore", "spare", "code", "subdivision")
_NUMBERED = re.compile(r"column \d+")


def corrected(match: Match, corrections: Corrections, saved: Plan | None) -> Match | None:
    """The layout with the user's roles, or None if what the user says contradicts it."""
    if _contradicts(corrections, match):
        return None
    roles = {use.name: use.role for use in saved.columns if use.chosen} if saved else {}
    roles |= corrections.get("columns", {})
    by_name = {name.casefold(): role for name, role in roles.items()}
    columns = []
    for column in match.columns:
        role = by_name.get(column.name.casefold())
        if role is None or role == column.role:
            columns.append(_with_added_population(column))
        elif column.role in _EXCHANGEABLE and role in (*LABELS, *MEASURES, "ignore"):
            columns.append(replace(column, role=role, chosen=True))
        else:
            return None
    columns = _without_rivals(columns)
    if not _has_one_form(replace(match, columns=columns)):
        return None
    return replace(match, columns=columns)


def _contradicts(corrections: Corrections, match: Match) -> bool:
    header_row = None if match.header_row is None else match.header_row + 1
    if corrections.get("header_row", header_row) != header_row:
        return True
    # Without the layout, columns that have no headings are known by number.
    if header_row is None and any(map(_NUMBERED.fullmatch, corrections.get("columns", {}))):
        return True
    ages = {"age", *(column.name.casefold() for column in match.having("age"))}
    if ages & {name.casefold() for name in corrections.get("units", {})}:
        return True
    numbers = corrections.get("age_numbers")
    if numbers and numbers not in {column.rule.age_codes for column in match.columns}:
        return True
    measures = {column.role for column in match.columns} | {row.role for row in match.layout.rows}
    return "holds" in corrections and corrections["holds"] not in measures


def _with_added_population(column: Found) -> Found:
    """People often add a population to an export that has none."""
    if column.role == "spare" and column.name.casefold() in ("population", "pop"):
        return replace(column, role="population")
    return column


def _without_rivals(columns: list[Found]) -> list[Found]:
    """A column that the user chose for a measure takes the place of the layout's own."""
    chosen = {column.role for column in columns if column.chosen and column.role in MEASURES}
    return [
        replace(column, role="ignore") if column.role in chosen and not column.chosen else column
        for column in columns
    ]


def _has_one_form(match: Match) -> bool:
    """Whether the numbers are all in columns of ages, or else in one column for each measure."""
    numeric = match.having(*MEASURES, "value")
    if not match.having("age"):
        return bool(numeric) and all("age" in column.labels for column in numeric)
    return bool(numeric) and len({column.role for column in numeric}) == len(numeric)


def scale_of(name: str, role: str, unit: float, context: Context, saved: Plan | None) -> float:
    """What turns a column's numbers, or a label's, into people, events or a rate per person."""
    corrections = context.corrections
    said = answer_for(name, role, context)
    if said is not None:
        years = said.person_time or said.time or 1
        if role == "rate":
            return 1 / (said.per or (100 if said.percent else said.scale) or 1) / years
        return (said.scale or 1) * years
    if role == "rate" and "rate_per" in corrections:
        return 1 / corrections["rate_per"]
    if role == "population" and "population_scale" in corrections:
        return corrections["population_scale"]
    for use in saved.columns if saved else ():
        if use.name == name and use.role == role:
            return use.scale
        if name in use.meanings and use.meanings[name].role == role:
            return use.meanings[name].scale
    return 1 / unit if role == "rate" else unit
