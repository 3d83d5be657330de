"""Numbers as people read them."""

import math

import numpy as np

from agestd.model.arrays import Floats


def decimals_for(value: float) -> int:
    """One decimal for most rates, and more where that would leave under three digits."""
    if not math.isfinite(value) or value == 0 or abs(value) >= 10:
        return 1
    return min(10, 2 - math.floor(math.log10(abs(value))))


def common_decimals(*values: Floats) -> int:
    """Decimals for a column, set by its typical value."""
    found = np.abs(np.concatenate(values))
    found = found[np.isfinite(found) & (found > 0)]
    found = found[found > 1e-9 * found.max(initial=0)]  # the rest is rounding error
    if not len(found):
        return 1
    places, least = decimals_for(float(np.quantile(found, 0.25))), float(found.min())
    return places if round(least, places) else max(places, decimals_for(least) - 1)


def _enough_to_differ(lower: float, upper: float, places: int) -> int:
    more = () if math.isclose(lower, upper) else range(places, places + 4)
    return next((n for n in more if round(lower, n) != round(upper, n)), places)


def number(value: float, decimals: int | None = None, sign: bool = False) -> str:
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    places = decimals_for(value) if decimals is None else decimals
    return f"{value:{'+' if sign else ''}z,.{places}f}".replace("-", "−")


def ratio(value: float) -> str:
    """Two decimals, or up to four where two would hide which side of 1 it is on."""
    places = max(2, decimals_for(value))
    while places < 4 and abs(value - 1) > 1e-9 and round(value, places) == 1:
        places += 1
    return number(value, places if value < 0.1 or value > 0.99 else 2)


def span(lower: float, upper: float, decimals: int | None = None) -> str:
    if math.isnan(lower) or math.isnan(upper):
        return "–"
    places = decimals_for(max(abs(lower), abs(upper))) if decimals is None else decimals
    places = _enough_to_differ(lower, upper, places)
    return f"{number(lower, places)} to {number(upper, places)}"


def ratio_span(lower: float, upper: float) -> str:
    if math.isnan(lower) or math.isnan(upper):
        return "–"
    low, high = ratio(lower), ratio(upper)
    return span(lower, upper, 2) if low == high else f"{low} to {high}"


def ratio_and_span(value: float, lower: float, upper: float) -> str:
    if math.isnan(lower):
        return ratio(value)
    narrow = ratio(lower) == ratio(upper)
    shown = number(value, _enough_to_differ(lower, upper, 2)) if narrow else ratio(value)
    return f"{shown} ({ratio_span(lower, upper)})"


def p_phrase(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def percent(share: float) -> str:
    value = 100 * share
    return number(value, 0 if abs(value) >= 9.5 or value == 0 else decimals_for(value) - 1) + "%"


def p_value(p: float) -> str:
    return "–" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def ordinal(rank: int) -> str:
    suffix = (
        "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    )
    return f"{rank:,}{suffix}"


def rank_change(places: float) -> str:
    return "=" if places == 0 else f"{'▲' if places > 0 else '▼'} {abs(places):,.0f}"
