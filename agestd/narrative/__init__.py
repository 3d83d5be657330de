"""Findings in plain words, made from the numbers. They describe; they never claim a cause."""

from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.direct import Rates
from agestd.errors import listing
from agestd.model import formats


class Finding(NamedTuple):
    headline: str
    detail: str = ""


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)


def adjusted_for(rates: Rates) -> str:
    return listing(["age", *rates.strata.counts.layers.columns])


def basis(
    rates: Rates, with_standard: bool = True, with_unit: bool = True, with_interval: bool = True
) -> str:
    """What a rate means: its unit, ages, standard and interval."""
    settings = rates.settings
    parts = [settings.unit] if with_unit else []
    parts += [rates.ages, *(f"{name} {listing(values, 3)}" for name, values in settings.where)]
    if with_standard:
        parts.append(f"standard: {rates.strata.standard.name}")
        if len(rates.strata.counts.layers.columns):
            parts.append(f"adjusted for {adjusted_for(rates)}")
    parts += ["estimates"] * rates.strata.counts.estimates
    with_interval &= rates.are_counted
    text = " · ".join([*parts, f"{settings.level} intervals"] if with_interval else parts)
    return text[0].upper() + text[1:]


def rate_text(rates: Rates, group: int) -> str:
    if not rates.shown[group]:
        return "no rate"
    value, (lower, upper) = (
        rates.adjusted[group],
        (limit[0] for limit in rates.limits_of(np.array([group]))),
    )
    places = formats.decimals_for(value or upper)
    interval = "" if np.isnan(lower) else f" ({formats.span(lower, upper, places)})"
    return formats.number(value, places) + interval


def relative(ratio: float) -> tuple[str, str]:
    """Such as ("42% higher", "than") or ("2.3 times as high", "as")."""
    if np.isinf(ratio):
        return "higher", "than"
    if abs(ratio - 1) < 5e-4:
        return "the same" if abs(ratio - 1) < 1e-9 else "almost the same", "as"
    if ratio >= 2:
        return f"{ratio:,.1f} times as high", "as"
    share = formats.percent(abs(ratio - 1))
    return (
        "lower"
        if share == "100%" and ratio < 1
        else f"{share} {'higher' if ratio > 1 else 'lower'}"
    ), "than"


def chance(claim: Claim, subject: str = "this gap") -> str:
    if np.isnan(claim.p_value):
        return ""
    return f"Chance alone could {'hardly ' * claim.stands}explain {subject}."


def hedged(sentence: str, claim: Claim, subject: str = "that") -> str:
    """A headline is often read alone, so it carries its own doubt."""
    if not claim.could_be_chance:
        return sentence
    return f"{sentence.removesuffix('.')}, but chance could explain {subject}."
