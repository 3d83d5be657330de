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
    judges_proportions: bool = False  # by their sample size and interval, as NCHS does


RULES = {
    "nchs": Rule("NCHS 2023", adjusted=10, crude=10, population=10, widest=1.6),
    "uscs": Rule("US Cancer Statistics", adjusted=16, crude=16, count=16),
    "ons": Rule("ONS", adjusted=10, crude=3),
    "ohid": Rule("OHID", adjusted=10),
}
# NCHS has a standard of its own for proportions, which asks for no number of events.
_FOR_PROPORTIONS = {"nchs": Rule("NCHS 2023", adjusted=0, judges_proportions=True)}


def rule_for(agency: str | None, is_proportion: bool) -> Rule:
    """An agency's rule for suppressing rates, or else a rule that suppresses nothing."""
    if agency is None:
        return Rule(name="", adjusted=0)
    if is_proportion and agency in _FOR_PROPORTIONS:
        return _FOR_PROPORTIONS[agency]
    return RULES[agency]
