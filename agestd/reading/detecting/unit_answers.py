"""The units that the user gives."""

import re

from agestd.errors import InputError, quoted
from agestd.reading.context import Context
from agestd.reading.labels.units import StatedUnit, read_units


def parse_unit(name: str, answer: str | float) -> StatedUnit:
    """A user's answer: a multiplier, or a unit as a heading would give it."""
    try:
        said = StatedUnit("", scale=float(answer))
    except (ValueError, TypeError):
        shares = re.fullmatch(r"(?:%|percent) of ([1-9][\d,]*)", str(answer))
        said = read_units(f"x ({answer})")._replace(rest="")
        said = StatedUnit("", per=1) if str(answer).strip() == "per 1" else said
        said = (
            StatedUnit("", int(shares[1].replace(",", "")) / 100, percent=True) if shares else said
        )
    if said.doubt or not (said.has_unit or said.time) or not 0 < (said.scale or 1) < 1e12:
        raise InputError(
            f"The unit of {quoted(name)} cannot be {quoted(answer)}. Give a multiplier such as "
            "1000, or a unit such as per 100000, person-months, months or % of 40000."
        )
    return said


def answer_for(name: str, role: str, context: Context) -> StatedUnit | None:
    """The unit that the user gave for this name or role, if any."""
    units = {key.casefold(): value for key, value in context.corrections.get("units", {}).items()}
    key = next((key for key in (name.casefold(), role) if key in units), None)
    return None if key is None else parse_unit(name, units[key])
