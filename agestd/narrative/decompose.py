"""Findings about the parts of a gap between crude rates."""

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.decompose import Decomposition
from agestd.model import formats
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.compare import obstacle


def decomposition_finding(split: Decomposition, noun: str) -> Finding:
    pair, parts = split.comparison, {name: float(values[0]) for name, values in split.parts.items()}
    if np.isnan(parts["rates"]):
        return obstacle(pair) or Finding(
            "The gap cannot be split, because one group has nobody at some ages.",
            "Choose wider bands or a narrower age range in the sidebar.",
        )
    gap, (one, other) = float(split.crude_difference[0]), pair.names
    places = formats.common_decimals(np.array([parts["rates"], parts["age_structure"]]))
    signed = {name: formats.number(value, places, sign=True) for name, value in parts.items()}
    second = f", {signed['other_structure']} from the mix of {split.factor}" if split.factor else ""
    headline = (
        f"The crude {noun} for {one} minus that for {other} is "
        f"{formats.number(gap, places, sign=True)} "
        f"{pair.rates.settings.unit}: {signed['age_structure']} from the mix of ages{second} and "
        f"{signed['rates']} from the rates themselves."
    )
    opposed = (
        "Age and the rates pull in opposite directions."
        if round(parts["age_structure"], places) * round(parts["rates"], places) < 0
        else ""
    )
    method = "Das Gupta's" if split.factor else "Kitagawa's"
    claim = Claim.of("different", pair.under_mean_mix.p_value[0], pair.rates.settings.alpha)
    return Finding(
        hedged(headline, claim, "that last part") if round(parts["rates"], places) else headline,
        sentences(
            opposed,
            f"This is {method} split. It is arithmetic, not cause, and it needs no standard "
            "population.",
        ),
    )
