"""Write rates, ratios, confidence intervals and p-values as text."""

import math

import numpy as np

from agestd.model.arrays import Floats


def decimals_for(value: float) -> int:
    """The decimals to show: one for most rates, and more where that leaves under three digits."""
    if not math.isfinite(value) or value == 0 or abs(value) >= 10:
        return 1
    return min(10, 2 - math.floor(math.log10(abs(value))))


def common_decimals(*values: Floats) -> int:
    """The decimals for a whole column, set by its lower quartile so that no value shows as zero."""
    sizes = np.abs(np.concatenate(values))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    sizes = sizes[sizes > 1e-9 * sizes.max(initial=0)]  # the rest is rounding error
    if not len(sizes):
        return 1
    places, smallest = decimals_for(float(np.quantile(sizes, 0.25))), float(sizes.min())
    if round(smallest, places) == 0:
        return max(places, decimals_for(smallest) - 1)
    return places


def _enough_to_differ(lower: float, upper: float, places: int) -> int:
    """Add up to three decimals to `places`, if two limits would otherwise look the same."""
    if math.isclose(lower, upper):
        return places
    for decimals in range(places, places + 4):
        if round(lower, decimals) != round(upper, decimals):
            return decimals
    return places


def number(value: float, decimals: int | None = None, sign: bool = False) -> str:
    """Write a number with grouped thousands and a true minus sign. NaN is a dash."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    places = decimals_for(value) if decimals is None else decimals
    plus = "+" if sign else ""
    return f"{value:{plus}z,.{places}f}".replace("-", "−")


def ratio(value: float) -> str:
    """Write a ratio with two decimals, or more if it is under 0.1 or would look like exactly 1."""
    places = max(2, decimals_for(value))
    while places < 4 and abs(value - 1) > 1e-9 and round(value, places) == 1:
        places += 1
    return number(value, places if value < 0.1 or value > 0.99 else 2)


def span(lower: float, upper: float, decimals: int | None = None) -> str:
    """Write a confidence interval as "1.5 to 2.5", with the same decimals for both limits."""
    if math.isnan(lower) or math.isnan(upper):
        return "–"
    places = decimals_for(max(abs(lower), abs(upper))) if decimals is None else decimals
    places = _enough_to_differ(lower, upper, places)
    return f"{number(lower, places)} to {number(upper, places)}"


def ratio_span(lower: float, upper: float) -> str:
    """Write a ratio's confidence interval, as in "0.85 to 1.20"."""
    if math.isnan(lower) or math.isnan(upper):
        return "–"
    low, high = ratio(lower), ratio(upper)
    return span(lower, upper, 2) if low == high else f"{low} to {high}"


def ratio_and_span(value: float, lower: float, upper: float) -> str:
    """Write a ratio with its confidence interval, if it has one: "1.01 (0.85 to 1.20)"."""
    if math.isnan(lower):
        return ratio(value)
    if ratio(lower) == ratio(upper):
        shown = number(value, _enough_to_differ(lower, upper, 2))
    else:
        shown = ratio(value)
    return f"{shown} ({ratio_span(lower, upper)})"


def percent(share: float) -> str:
    """Write a share as a percentage with about two digits, as in "42%" or "4.2%"."""
    value = 100 * share
    if abs(value) >= 9.5 or value == 0:
        return number(value, 0) + "%"
    return number(value, decimals_for(value) - 1) + "%"


def p_value(p: float) -> str:
    """Write a p-value for a table: "0.042", "<0.001", or a dash if there is none."""
    if math.isnan(p):
        return "–"
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def ordinal(rank: int) -> str:
    """Write a rank as "1st", "12th" or "23rd"."""
    if rank % 100 in (11, 12, 13):
        return f"{rank:,}th"
    suffix = {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank:,}{suffix}"


def rank_change(places: float) -> str:
    """Write a move in a ranking as "▲ 3", "▼ 2" or "="."""
    if places == 0:
        return "="
    arrow = "▲" if places > 0 else "▼"
    return f"{arrow} {abs(places):,.0f}"
