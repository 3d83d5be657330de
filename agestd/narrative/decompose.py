"""Findings about the parts of a gap between crude rates."""

from collections.abc import Mapping

import numpy as np

from agestd.analysis import claims
from agestd.analysis.decompose import Decomposition
from agestd.errors import listing
from agestd.model import formats
from agestd.narrative import Finding, evidence, hedged, sentences
from agestd.narrative.compare import obstacle


def decomposition_finding(split: Decomposition) -> Finding:
    """Say how much of a crude gap is due to age structure, and how much to the rates."""
    pair = split.comparison
    parts = {name: float(values[0]) for name, values in split.parts.items()}
    if np.isnan(parts["rates"]):
        return obstacle(pair) or Finding(
            f"The gap in the crude {pair.rates.rate_name} cannot be split, because one group has "
            "nobody at some ages.",
            "Choose wider bands or a narrower age range in the sidebar.",
        )
    decimals = formats.common_decimals(np.array([parts["rates"], parts["age_structure"]]))
    from_ages = round(parts["age_structure"], decimals)
    from_rates = round(parts["rates"], decimals)

    headline = _gap_and_parts(split, parts, decimals)
    detail = []
    claim = claims.rates_part_of_gap(pair)
    if from_rates != 0 and claim.could_be_chance:
        headline = hedged(headline, claim, "that last part")
        one, other = pair.names
        detail.append(
            f"With the two groups' average mix of ages, the ratio of {one} to {other} is "
            f"{evidence(claim)}."
        )
    if from_ages * from_rates < 0:
        detail.append("Age and the rates pull in opposite directions.")
    method = "Das Gupta's" if split.factor else "Kitagawa's"
    detail.append(
        f"This is {method} split. It is arithmetic, not cause, and it needs no standard population."
    )
    return Finding(headline, sentences(*detail))


def _gap_and_parts(split: Decomposition, parts: Mapping[str, float], decimals: int) -> str:
    """Give the crude gap, and how far each part raises or lowers the first group's rate."""
    rates, (one, other) = split.comparison.rates, split.comparison.names
    gap = round(float(split.crude_difference[0]), decimals)
    if gap == 0:
        comparison = f"the same for {one} as for {other}"
    else:
        size = f"{formats.number(abs(gap), decimals)} {rates.settings.unit}"
        comparison = f"{size} {'higher' if gap > 0 else 'lower'} for {one} than for {other}"

    effects = [f"the mix of ages {_effect(parts['age_structure'], decimals)}"]
    if split.factor:
        effects.append(f"the mix of {split.factor} {_effect(parts['other_structure'], decimals)}")
    effects.append(f"the rates themselves {_effect(parts['rates'], decimals, plural=True)}")
    return f"The crude {rates.rate_name} is {comparison}: {listing(effects)}."


def _effect(part: float, decimals: int, plural: bool = False) -> str:
    ending = "" if plural else "s"
    if round(part, decimals) == 0:
        return f"make{ending} no difference"
    verb = "raise" if part > 0 else "lower"
    return f"{verb}{ending} it by {formats.number(abs(part), decimals)}"
