"""Ask about whatever could be a unit and was not understood."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import Answer, quoted
from agestd.model.words import plain
from agestd.reading.context import Context
from agestd.reading.detecting import evidence
from agestd.reading.detecting.fields import Field
from agestd.reading.detecting.quantities import (
    BASES,
    COUNTS,
    RATES,
    Quantity,
    concerned_by,
    of_role,
)
from agestd.reading.detecting.surroundings import Surroundings
from agestd.reading.labels.headings import measure_in
from agestd.reading.labels.units import read_units

_FEW_COLUMNS = 8


def raise_doubts(
    quantity: Quantity,
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    around: Surroundings,
    context: Context,
) -> None:
    """Ask about any text that may be a quantity's unit, once for all those that share it."""
    same_role = of_role(quantities, quantity.role)
    if doubt := quantity.said.attribute:
        subject = f"{quoted(doubt)}, which the file says of the column {quoted(quantity.name)},"
        alike = [other for other in same_role if other.said.attribute == doubt]
    elif doubt := _doubt_in_heading(quantity, quantities):
        subject = f"the heading {quoted(quantity.name)}"
        if doubt != quantity.name:
            subject = f"{quoted(doubt)} in {subject}"
        alike = [other for other in same_role if doubt in (other.said.doubt, other.said.maybe)]
    elif doubt := _doubt_around(quantity, quantities, fields, around):
        subject = quoted(doubt)
        alike = [other for other in same_role if not other.stated and not other.settled]
    else:
        return
    if doubt == "cumulative":
        subject = (
            f"if {quoted(quantity.name)} holds running totals, give each age's own count instead. "
            "That word"
        )
    # A name such as "Population" may be that of a role too, and would then answer for all.
    if 1 < len(alike) == len(same_role):
        names = [quantity.role]
    else:
        names = [other.name for other in alike or [quantity]]
    numbers = "rates" if quantity.role in RATES else f"{quantity.role} figures"
    units = _units_on_offer(quantity.role, doubt)
    if quantity.said.attribute and quantity.role == "population":
        units |= {"Person-months": "person-months", "Person-days": "person-days"}
    context.ask(
        f"{subject} may change what the {numbers} mean, and agestd does not know how. What are "
        "they? Any other multiplier can be given too.",
        "units",
        {label: Answer(units=dict.fromkeys(names, unit)) for label, unit in units.items()},
    )
    for other in alike:
        other.settled = True


def _units_on_offer(role: str, doubt: str) -> dict[str, object]:
    if role in RATES:
        return {f"Per {base:,} a year": f"per {base}" for base in BASES}
    if role == "events" and re.search(r"(?i)\bper\b|/", doubt):
        return {f"Rates per {base:,}": f"per {base}" for base in BASES} | {"Plain numbers": 1}
    units: dict[str, object] = {
        "Plain numbers": 1,
        "Hundreds": 100,
        "Thousands": 1000,
        "Millions": 1_000_000,
    }
    if role == "events":
        units |= {f"Rates per {base:,}": f"per {base}" for base in (100_000, 10_000, 1000)}
    return units


def _doubt_in_heading(quantity: Quantity, quantities: Sequence[Quantity]) -> str:
    said, role = quantity.said, quantity.role
    age = " ".join(field.labels.get("", "") for field in quantity.fields[:1])
    if role in RATES:
        return said.doubt or (quantity.name if (said.every or 1) != 1 else "")
    if said.per or (role == "events" and (said.person_time or (said.time or 1) != 1)):
        return quantity.name
    if said.scale == 1e6 and re.search(r"(?i)\bm\W*$", quantity.name.replace("_", " ")):
        male = np.nanmax(quantity.values, initial=0) > 3000 or role == "events"
        return "m" if male else ""
    if said.cumulative and (role == "population" or (np.diff(quantity.values) >= 0).all()):
        return "cumulative"
    leftover = said.doubt or said.maybe
    if not leftover or (age and leftover in age):
        return ""
    counts = [q for q in quantities if q.role in COUNTS]
    sharers = {
        q.role for q in counts if plain(leftover) and f" {plain(leftover)} " in f" {plain(q.name)} "
    }
    varies = any(leftover not in q.name for q in of_role(counts, role))
    wordy = not re.search(r"\d|^per\b|/", leftover) and not read_units(f"x {leftover}").doubt
    if varies and not said.doubt and len(of_role(counts, role)) > _FEW_COLUMNS:
        return ""  # one of many groups, some of which are bound to be small
    if wordy and (len(sharers) > 1 or (varies and not said.doubt)):
        return ""  # the name of a group
    if said.doubt and not (wordy and varies and len({q.role for q in counts}) == 1):
        return said.doubt
    return leftover if not quantity.stated and evidence.looks_scaled(quantity, quantities) else ""


def _doubt_around(
    quantity: Quantity,
    quantities: Sequence[Quantity],
    fields: Sequence[Field],
    around: Surroundings,
) -> str:
    if quantity.stated:
        return ""
    field = quantity.fields[0]
    unnamed = (
        quantity.rows is None and field.named_role is None and not (field.labels or field.forced)
    )
    if (
        unnamed
        and quantity.role == "events"
        and quantity.is_fractional
        and not any(map(measure_in, around.titles))
    ):
        return quantity.name  # fractions under an unknown word are more often rates than counts
    has_rates = any(field.named_role in RATES for field in fields)
    for statement in around.statements:
        of_events = statement.kind == "per" and quantity.role == "events" and not has_rates
        if of_events and (statement.about == {"events"} or quantity.is_fractional):
            return statement.text
        vague = (
            not statement.about
            and quantity.role == "events"
            and of_role(quantities, "population")
            and not quantity.is_fractional
        )
        if (
            statement.kind == "doubt"
            and not vague
            and quantity in concerned_by(statement, quantities)
        ):
            return statement.text
    for statement in around.unsure:
        vague = (
            not statement.about and quantity.role == "events" and of_role(quantities, "population")
        )
        if (
            statement.kind in ("scale", "doubt")
            and not vague
            and quantity in concerned_by(statement, quantities)
        ):
            return statement.text
    return ""
