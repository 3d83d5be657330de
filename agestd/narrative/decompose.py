"""Findings about the parts of a gap between crude rates."""

from collections.abc import Mapping

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.decompose import Decomposition
from agestd.model import formats
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.compare import obstacle


def decomposition_finding(split: Decomposition) -> Finding:
    """Say how much of a crude gap is due to age structure, and how much to the rates."""
    pair = split.comparison
    parts = {name: float(values[0]) for name, values in split.parts.items()}
    if np.isnan(parts["rates"]):
        return obstacle(pair) or Finding(
            "The gap cannot be split, because one group has nobody at some ages.",
            "Choose wider bands or a narrower age range in the sidebar.",
        )
    decimals = formats.common_decimals(np.array([parts["rates"], parts["age_structure"]]))
    from_ages = round(parts["age_structure"], decimals)
    from_rates = round(parts["rates"], decimals)

    headline = _gap_and_parts(split, parts, decimals)
    if from_rates != 0:
        claim = Claim.of("different", pair.under_mean_mix.p_value[0], pair.rates.settings.alpha)
        headline = hedged(headline, claim, "that last part")

    detail = []
    if from_ages * from_rates < 0:
        detail.append("Age and the rates pull in opposite directions.")
    method = "Das Gupta's" if split.factor else "Kitagawa's"
    detail.append(
        f"This is {method} split. It is arithmetic, not cause, and it needs no standard population."
    )
    return Finding(headline, sentences(*detail))


def _gap_and_parts(split: Decomposition, parts: Mapping[str, float], decimals: int) -> str:
    one, other = split.comparison.names
    gap = formats.number(float(split.crude_difference[0]), decimals, sign=True)
    signed = {name: formats.number(value, decimals, sign=True) for name, value in parts.items()}
    structure = f"{signed['age_structure']} from the mix of ages"
    if split.factor:
        structure += f", {signed['other_structure']} from the mix of {split.factor}"
    return (
        f"The crude {split.comparison.rates.rate_name} for {one} minus that for {other} is {gap} "
        f"{split.comparison.rates.settings.unit}: {structure} and {signed['rates']} from the rates "
        "themselves."
    )
