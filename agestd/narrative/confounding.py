"""Findings about confounders other than age."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.methods.confounding import MATERIAL_CHANGE
from agestd.model import formats
from agestd.narrative import (
    Finding,
    adjusted_for,
    beyond_chance,
    hedged,
    ratio_between,
    ratio_evidence,
    ratio_words,
    sentences,
)
from agestd.narrative.compare import obstacle
from agestd.narrative.tables import Display, Format, framed, spans


def beyond_age_finding(by_age: Comparison, fully: Comparison) -> Finding:
    """Compare a pair's ratio adjusted for age alone with that adjusted for other variables too."""
    if blocked := obstacle(by_age) or obstacle(fully):
        return blocked
    before, after = by_age.ratio.estimate[0], fully.ratio.estimate[0]
    claim = claims.gap(fully)
    confounders = ", ".join(fully.rates.strata.counts.layers.columns)
    headline = (
        f"Adjusted for age, the {by_age.rates.rate_name} is "
        f"{ratio_between(before, *by_age.names)}. Adjusted for "
        f"{adjusted_for(fully.rates)}, it is {ratio_words(after).size}."
    )
    return Finding(
        hedged(headline, claim, "any gap that remains"),
        sentences(
            ratio_evidence(fully, f"With {confounders} included"),
            beyond_chance(claim, "the gap that remains"),
            _effect_of_adjusting(before, after, confounders),
            "Things that were not measured may still differ.",
        ),
    )


def _effect_of_adjusting(before: float, after: float, confounders: str) -> str:
    """Say how far the further adjustment moved the rate ratio."""
    both_finite = 0 < before < np.inf and 0 < after < np.inf
    if both_finite and abs(np.log(after / before)) > MATERIAL_CHANGE:
        return (
            f"The groups differ in {confounders} as well as age, and adjusting for age alone left "
            "that in."
        )
    if abs(before - 1) > 0.02 and abs(after - 1) < abs(before - 1) / 2:
        return f"Allowing for {confounders} takes away most of a small gap."
    return f"Allowing for {confounders} changes little."


def beyond_age_table(by_age: Comparison, fully: Comparison) -> Display:
    """Tabulate each group's crude, age-adjusted and fully adjusted rates."""
    age_adjusted, fully_adjusted = by_age.rates, fully.rates
    decimals = formats.common_decimals(age_adjusted.crude, age_adjusted.adjusted)
    full_heading = f"Adjusted for {adjusted_for(fully_adjusted)}"
    level = age_adjusted.settings.level
    columns = {
        "Group": age_adjusted.labels,
        "Crude": age_adjusted.crude,
        "Adjusted for age": age_adjusted.adjusted,
        f"Age-adjusted {level} CI": spans(*age_adjusted.limits, decimals),
        full_heading: fully_adjusted.adjusted,
        f"Fully adjusted {level} CI": spans(*fully_adjusted.limits, decimals),
        "Note": fully_adjusted.remarks,
    }
    styles: dict[str, Format] = dict.fromkeys(["Crude", "Adjusted for age", full_heading], decimals)
    return Display(
        f"Crude, age-adjusted and fully adjusted {age_adjusted.rate_name}", framed(columns), styles
    )
