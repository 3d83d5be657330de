"""Agencies' rules for hiding rates that rest on few events."""

from dataclasses import dataclass

FEW_EVENTS = 20  # below this, a rate's relative standard error is at least 23%


@dataclass(frozen=True)
class Rule:
    """The fewest events for which an agency shows an adjusted rate, a crude rate and a count."""

    name: str
    adjusted: int
    crude: int = 0
    count: int = 0
    population: int = 0
    widest: float | None = None  # width of the 95% interval over the rate


RULES = {
    "nchs": Rule("NCHS 2023", adjusted=10, crude=10, population=10, widest=1.6),
    "uscs": Rule("US Cancer Statistics", adjusted=16, crude=16, count=16),
    "ons": Rule("ONS", adjusted=10, crude=3),
    "ohid": Rule("OHID", adjusted=10),
}
