"""Findings about inequality across ordered groups."""

import numpy as np

from agestd.analysis.inequality import Inequality
from agestd.model import formats
from agestd.narrative import ROUNDING_ERROR, Finding, adjusted_for, hedged, sentences


def inequality_finding(found: Inequality, index: int = 0) -> Finding:
    """State the slope index of inequality for one set of groups, and the excess events."""

    def for_this_set(sentence: str) -> str:
        if len(found.keys) > 1:
            return f"For {found.labels[index]}, {sentence}"
        return sentence[0].upper() + sentence[1:]

    if not found.known[index]:
        return Finding(for_this_set("a line cannot be drawn."), found.remarks[index])
    lead = for_this_set(f"adjusted for {adjusted_for(found.rates)}, the {found.rates.rate_name}")
    slope, settings = found.slope[index], found.rates.settings
    change, lower, upper = float(slope.estimate), float(slope.lower), float(slope.upper)
    if abs(change) <= ROUNDING_ERROR * abs(found.line.start[index]):
        return Finding(f"{lead} is the same at both ends of the line.")

    headline = (
        f"{lead} {'rises' if change > 0 else 'falls'} by {formats.number(abs(change))} "
        f"{settings.unit} from the most deprived end of the line to the least"
    )
    if not np.isnan(lower):
        headline += (
            f" (slope index {formats.number(change, sign=True)}; {settings.level} interval "
            f"{formats.span(lower, upper)})"
        )
    return Finding(
        hedged(f"{headline}.", found.claim(index)),
        sentences(
            _excess_events(found, index), _relative_index(found, index), found.remarks[index]
        ),
    )


def _excess_events(found: Inequality, index: int) -> str | None:
    """Say how the number of events would change at the rates of the least deprived group."""
    excess = found.excess[index]
    events = float(excess.estimate)
    if not np.isfinite(events):
        return None
    share = f"{formats.percent(abs(found.excess_share[index]))} of all"
    if not np.isnan(excess.lower):
        # The sentence gives a size and a direction, so the limits turn over with the estimate.
        sign = np.copysign(1, events)
        lower, upper = sorted([sign * float(excess.lower), sign * float(excess.upper)])
        share += f"; interval {formats.span(lower, upper, 0)}"
    return (
        f"At the rates of {found.order[-1]}, there would be {abs(events):,.0f} "
        f"{'fewer' if events >= 0 else 'more'} events ({share})."
    )


def _relative_index(found: Inequality, index: int) -> str | None:
    if not np.isfinite(found.relative[index]):
        return None
    return (
        f"The least deprived end is {formats.ratio(found.relative[index])} times the most deprived "
        "(the relative index)."
    )
