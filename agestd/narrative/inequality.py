"""Findings about inequality across ordered groups."""

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.inequality import Inequality
from agestd.errors import listing
from agestd.model import formats
from agestd.narrative import Finding, adjusted_for, evidence, hedged, sentences


def inequality_finding(found: Inequality, index: int = 0) -> Finding:
    """State the slope index of inequality for one set of groups, and the excess events."""

    def for_this_set(sentence: str) -> str:
        if len(found.keys) > 1:
            return f"For {found.labels[index]}, {sentence}"
        return sentence[0].upper() + sentence[1:]

    rate_name = found.rates.rate_name
    if not found.known[index]:
        headline = for_this_set(f"a line cannot be drawn for the {rate_name}.")
        return Finding(headline, found.remarks[index])
    lead = for_this_set(f"adjusted for {adjusted_for(found.rates)}, the {rate_name}")
    slope, claim = float(found.line.slope[index]), found.claim(index)
    if slope == 0:
        headline = f"{lead} is the same at both ends of the line."
    else:
        headline = (
            f"{lead} is {formats.number(abs(slope))} {found.rates.settings.unit} "
            f"{'lower' if slope > 0 else 'higher'} at the most deprived end of the line than at "
            "the least."
        )
        if claim.is_significant:
            headline = f"{headline.removesuffix('.')}, a gap too large to be chance."
        headline = hedged(headline, claim)
    if found.fits_poorly[index]:
        headline += f" {_poor_fit(found, index)}"
    detail = sentences(
        slope_sentence(found, index),
        _excess_events(found, index),
        _relative_index(found, index),
        found.remarks[index],
    )
    return Finding(headline, detail)


def _poor_fit(found: Inequality, index: int) -> str:
    rates = found.ordered_rates[index]
    lowest, highest = (
        f"{formats.number(rates[place])} in {found.order[place]}"
        for place in (int(rates.argmin()), int(rates.argmax()))
    )
    return f"However, no straight line fits: the rate runs from {lowest} to {highest}."


def slope_sentence(found: Inequality, index: int) -> str:
    """Give a set's slope index with the interval that judged it, and the table's if it differs."""
    claim, slope = found.claim(index), found.slope[index]
    assert claim.interval is not None
    decimals = formats.decimals_for(
        np.fmax(abs(claim.interval.estimate), abs(claim.interval.upper))
    )
    whose = f" for {found.labels[index]}" if len(found.keys) > 1 else ""
    sentence = f"The slope index{whose} is {evidence(claim, decimals)}."
    judged = formats.span(claim.interval.lower, claim.interval.upper, decimals)
    in_table = formats.span(float(slope.lower), float(slope.upper), decimals)
    if np.isnan(slope.lower) or in_table == judged:
        return sentence
    return (
        f"{sentence} The table's {found.rates.settings.level} CI, {in_table}, does not allow for "
        f"{listing(_left_out_of_the_table(found, index, claim), last='or')}."
    )


def _left_out_of_the_table(found: Inequality, index: int, claim: Claim) -> list[str]:
    left_out = []
    if claim.among > 1:
        left_out.append("multiple comparisons")
    if found.line.level_variance[index] > found.line.variance[index]:
        left_out.append("the larger error that the slope would have if all rates were equal")
    return left_out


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
        share += f"; {found.rates.settings.level} CI {formats.span(lower, upper, 0)}"
    return (
        f"At the rates of {found.order[-1]}, there would be {abs(events):,.0f} "
        f"{'fewer' if events >= 0 else 'more'} {found.subject.events} ({share})."
    )


def _relative_index(found: Inequality, index: int) -> str | None:
    if not np.isfinite(found.relative[index]):
        return None
    return (
        f"The least deprived end is {formats.ratio(found.relative[index])} times the most deprived "
        "(the relative index)."
    )
