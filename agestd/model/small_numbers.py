"""Agencies' rules for suppressing rates that rest on few events."""

from dataclasses import dataclass

FEW_EVENTS = 20  # below this, a rate's relative standard error is at least 23%


@dataclass(frozen=True)
class Rule:
    """An agency's thresholds, below which it suppresses a figure."""

    name: str
    adjusted: int  # the fewest events for an adjusted rate
    crude: int = 0  # the fewest events for a crude rate
    count: int = 0  # the fewest events for the count itself
    population: int = 0  # the smallest population for a rate
    widest: float | None = None  # the greatest width of the 95% interval, divided by the rate


RULES = {
    "nchs": Rule("NCHS 2023", adjusted=10, crude=10, population=10, widest=1.6),
    "uscs": Rule("US Cancer Statistics", adjusted=16, crude=16, count=16),
    "ons": Rule("ONS", adjusted=10, crude=3),
    "ohid": Rule("OHID", adjusted=10),
}
