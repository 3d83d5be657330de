"""Findings about effect modification: whether one rate ratio describes every age."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.errors import Caution, counted
from agestd.model import formats
from agestd.narrative import Finding, sentences
from agestd.narrative.compare import obstacle


def crossing_warning(pair: Comparison) -> str | None:
    """Warn if the pair's age-specific rates cross and their ratio varies more than by chance."""
    if not pair.crosses[0]:
        return None
    directions, ratios = pair.directions[0], stratum_ratios(pair)
    if pair.ratio.estimate[0] > 1:
        higher_overall, exception = pair.names
        opposed, clearly_opposed = directions < 0, ratios.upper < 1
    else:
        exception, higher_overall = pair.names
        opposed, clearly_opposed = directions > 0, ratios.lower > 1
    text = (
        f"One number hides rates that cross: the rate is higher for {higher_overall} overall, but "
        f"for {exception} at {pair.rates.strata.describe(opposed)}."
    )
    if pair.rates.are_counted and not clearly_opposed.any():
        text += " That crossing could be chance, but the ratio does vary with age."
    return Caution(text)


def modification_finding(pair: Comparison) -> Finding:
    """Say whether the rate ratio changes with age, and give the Mantel–Haenszel ratio."""
    if blocked := obstacle(pair):
        return blocked
    one, other = pair.names
    common = pair.common_ratio.ratio
    figures = formats.ratio_and_span(common.estimate[0], common.lower[0], common.upper[0])
    summary = f"The Mantel–Haenszel ratio, a single ratio for all ages, is {figures}."

    by_age = stratum_ratios(pair).estimate
    if pair.rates.strata.counts.estimates and not np.isnan(by_age).all():
        extent = formats.ratio_span(np.nanmin(by_age), np.nanmax(by_age))
        return Finding(
            f"From one age to another, the ratio of {one} to {other} runs from {extent}.", summary
        )
    if np.isnan(pair.common_ratio.p_value[0]):
        headline = (
            "Too few age bands have events in both groups to tell whether one ratio fits them all."
        )
        return Finding(headline, summary) if 0 < common.estimate[0] < np.inf else Finding(headline)

    if claims.variation_with_age(pair).is_significant:
        headline = (
            f"The ratio of {one} to {other} changes with age, so no single ratio tells the whole "
            "story."
        )
    else:
        headline = (
            f"One ratio of {one} to {other} could fit every age: chance could explain the "
            "differences."
        )
    return Finding(headline, sentences(summary, _homogeneity_test(pair)))


def _homogeneity_test(pair: Comparison) -> str:
    """Report the χ² test that all ages share one ratio, with any reasons to doubt it."""
    test = pair.common_ratio
    text = (
        f"Test that all ages share it: χ² = {test.statistic[0]:,.2f} on "
        f"{counted(test.degrees[0], 'degree')} of freedom, "
        f"{formats.p_phrase(float(test.p_value[0]))}."
    )
    if test.thin_share[0] > 0.2:
        text += (
            " Many bands have few events, so this test is rough, and the headline allows for that."
        )
    if pair.rates.settings.is_proportion:
        text += " For risks that are not rare it errs towards finding no difference."
    return text
