"""Findings about confounders other than age."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.methods.confounding import MATERIAL_CHANGE
from agestd.model import formats
from agestd.narrative import Finding, adjusted_for, chance, hedged, relative, sentences
from agestd.narrative.compare import obstacle
from agestd.narrative.tables import Display, Format, framed, spans


def beyond_age_finding(by_age: Comparison, fully: Comparison, noun: str) -> Finding:
    if blocked := obstacle(by_age) or obstacle(fully):
        return blocked
    (one, other), before, after = by_age.names, by_age.ratio.estimate[0], fully.ratio.estimate[0]
    (phrase, link), claim = relative(before), claims.gap(fully)
    factor = ", ".join(fully.rates.strata.counts.layers.columns)
    changed = (
        0 < before < np.inf and 0 < after < np.inf and abs(np.log(after / before)) > MATERIAL_CHANGE
    )
    lesson = (
        f"The groups differ in {factor} as well as age, and adjusting for age alone left that in."
        if changed
        else f"Allowing for {factor} changes little."
    )
    if not changed and abs(before - 1) > 0.02 and abs(after - 1) < abs(before - 1) / 2:
        lesson = f"Allowing for {factor} takes away most of a small gap."
    return Finding(
        hedged(
            f"Adjusted for age, the {noun} is {phrase} for {one} {link} for {other}. Adjusted for "
            f"{adjusted_for(fully.rates)}, it is {relative(after)[0]}.",
            claim,
            "any gap that remains",
        ),
        sentences(
            lesson,
            chance(claim, "the gap that remains") * claim.stands,
            "Things that were not measured may still differ.",
        ),
    )


def beyond_age_table(by_age: Comparison, fully: Comparison) -> Display:
    partly, wholly = by_age.rates, fully.rates
    places, full = (
        formats.common_decimals(partly.crude, partly.adjusted),
        f"Adjusted for {adjusted_for(wholly)}",
    )
    columns = {
        "Group": partly.labels,
        "Crude": partly.crude,
        "Adjusted for age": partly.adjusted,
        "Its interval": spans(*partly.limits, places),
        full: wholly.adjusted,
        "Full interval": spans(*wholly.limits, places),
        "Note": wholly.remarks,
    }
    styles: dict[str, Format] = dict.fromkeys(["Crude", "Adjusted for age", full], places)
    return Display("Crude, age-adjusted and fully adjusted rates", framed(columns), styles)
