"""Columns whose cells say what each row's numbers are, or in what unit."""

import re
from collections.abc import Mapping, Sequence

from agestd.errors import listing, quoted
from agestd.model.words import plain, sexes_of
from agestd.reading.context import MEASURES, Context
from agestd.reading.detecting.fields import Field, having
from agestd.reading.labels.headings import beside_measure, role_of
from agestd.reading.labels.units import read_units

_UNIT_NAMES = re.compile(
    r"(units?|uom|unidad(es)?|unidade|unite|einheit|unita|eenheid|enhed|enhet|scalar factor|scale)"
    r"( (of measure(ment)?|measure|name|label|de medida|de mesure|mult(iplier)?))?"
)


def names_the_unit(field: Field) -> bool:
    """Whether a column is headed "Unit" or the like."""
    return _UNIT_NAMES.fullmatch(plain(field.heading)) is not None


def _kind(label: str) -> str | None:
    said = read_units(label)
    return role_of(label, said) or ("count" if said.scale and not said.rest else None)


def keep_only_counts(fields: Sequence[Field], context: Context) -> None:
    """Where a column says whether each row is a number, a percent or a rate, use the numbers."""
    for field in fields:
        column = field.column
        few = not column.stored and len(column[:500].used) <= 6 and len(column.distinct) <= 500
        if not field.forced and few and not field.numeric and 1 < len(column.used) <= 6:
            kinds = {level: _kind(level) for level in column.levels}
            derived = [level for level, kind in kinds.items() if kind in ("rate", "percent")]
            if (
                derived
                and {"count", "events"} & {*kinds.values()}
                and None not in kinds.values()
                and not _rates_are_needed(field, derived, fields)
            ):
                field.keep = [level for level in kinds if level not in derived]
        if field.keep and field.role != "outcome":
            if others := [quoted(level) for level in column.levels if level not in field.keep]:
                context.note(f"Did not use the rows for {listing(others)}.")
            wanted = column.where(field.keep.__contains__)
            if not wanted.any():
                raise context.error(
                    f"no row has {quoted(field.keep[0])} under {quoted(field.name)}."
                )
            for other in fields:
                other.column = other.column[wanted]
                vars(other).pop("sample", None)


def _rates_are_needed(field: Field, derived: Sequence[str], fields: Sequence[Field]) -> bool:
    """True where the numbers are all of population, and the events come only as rates."""
    counted = ~field.column.where(derived.__contains__)
    return any(
        {role_of(text) for text in other.column[counted].levels} == {"population"}
        and len(other.column.used) > 1
        for other in fields
        if other is not field and not other.numeric and len(other.column.used) <= 12
    )


def find_indicator(fields: Sequence[Field]) -> None:
    """A column whose cells say "deaths" or "population", as in a transposed table."""
    if having(fields, "measure") or any(field.numeric for field in having(fields, *MEASURES)):
        return
    if not any(field.numeric for field in having(fields, None, "count", "value", "percent")):
        return
    for field in fields:
        if field.role in (None, "group", "ignore") and not field.forced and not field.numeric:
            roles = {text: role_of(text) for text in field.sample[:12]}
            said = set(roles.values())
            paired = said & {"population", "survivors"} and said & {"events", "rate"}
            if paired or (_has_row_of_population(roles) and not names_the_unit(field)):
                field.role = "measure"
                return


def _has_row_of_population(roles: Mapping[str, str | None]) -> bool:
    """As against "Population" as the total of "Male" and "Female"."""
    plain_ones = [
        text
        for text, role in roles.items()
        if role == "population" and not beside_measure(text, True)
    ]
    return len(plain_ones) == 1 < len(roles) and not sexes_of(roles)
