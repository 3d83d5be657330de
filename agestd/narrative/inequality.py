"""Findings about inequality across ordered groups."""

import numpy as np

from agestd.analysis.inequality import Inequality
from agestd.model import formats
from agestd.narrative import Finding, adjusted_for, hedged, sentences


def inequality_finding(found: Inequality, index: int = 0, noun: str = "rate") -> Finding:
    whose = f"For {found.labels[index]}, a" if len(found.keys) > 1 else "A"
    if not found.known[index]:
        return Finding(f"{whose} line cannot be drawn.", found.remarks[index])
    slope, excess, settings = found.slope[index], found.excess[index], found.rates.settings
    size, lower, upper = map(float, (slope.estimate, slope.lower, slope.upper))
    interval = (
        ""
        if np.isnan(lower)
        else (
            f" (slope index {formats.number(size, sign=True)}; {settings.level} interval "
            f"{formats.span(lower, upper)})"
        )
    )
    lead = f"{whose}djusted for {adjusted_for(found.rates)}, the {noun}"
    if abs(size) <= 1e-9 * abs(found.line.start[index]):
        return Finding(f"{lead} is the same at both ends of the line.")
    headline = (
        f"{lead} {'rises' if size > 0 else 'falls'} by {formats.number(abs(size))} {settings.unit} "
        f"from the most deprived end of the line to the least{interval}."
    )
    relative = (
        f"The least deprived end is {formats.ratio(found.relative[index])} times the most deprived "
        "(the relative index)."
    ) * bool(np.isfinite(found.relative[index]))
    events = float(excess.estimate)
    ends = sorted(np.copysign(1, events) * float(end) for end in (excess.lower, excess.upper))
    reach = "" if np.isnan(excess.lower) else f"; interval {formats.span(ends[0], ends[1], 0)}"
    saved = (
        f"At the rates of {found.order[-1]}, there would be {abs(events):,.0f} "
        f"{'fewer' if events >= 0 else 'more'} events "
        f"({formats.percent(abs(found.excess_share[index]))} of all{reach})."
    )
    return Finding(
        hedged(headline, found.claim(index)),
        sentences(saved * bool(np.isfinite(events)), relative, found.remarks[index]),
    )
