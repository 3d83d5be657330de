"""Findings about whether one ratio describes every age."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.errors import Caution, counted
from agestd.model import formats
from agestd.narrative import Finding, sentences
from agestd.narrative.compare import obstacle


def crossing_warning(pair: Comparison) -> str:
    """Empty unless the first pair's rates cross and differ by age more than chance would give."""
    if not pair.crosses[0]:
        return ""
    strata, directions, ratios = pair.rates.strata, pair.directions[0], stratum_ratios(pair)
    minority = -1 if pair.ratio.estimate[0] > 1 else 1
    clear = ratios.upper < 1 if minority < 0 else ratios.lower > 1
    usual, exception = pair.names[::-minority]
    doubt = (
        ""
        if clear.any() or not pair.rates.are_counted
        else " That crossing could be chance, but the ratio does vary with age."
    )
    return Caution(
        f"One number hides rates that cross: the rate is higher for {usual} overall, but for "
        f"{exception} at {strata.describe(directions == minority)}.{doubt}"
    )


def modification_finding(pair: Comparison) -> Finding:
    if blocked := obstacle(pair):
        return blocked
    common, (one, other) = pair.common_ratio, pair.names
    ratio, p = common.ratio, float(common.p_value[0])
    figure = formats.ratio_and_span(ratio.estimate[0], ratio.lower[0], ratio.upper[0])
    summary = f"The Mantel–Haenszel ratio, a single ratio for all ages, is {figure}."
    ratios = stratum_ratios(pair).estimate
    if pair.rates.strata.counts.estimates and not np.isnan(ratios).all():
        reach = formats.ratio_span(np.nanmin(ratios), np.nanmax(ratios))
        return Finding(
            f"From one age to another, the ratio of {one} to {other} runs from {reach}.", summary
        )
    if np.isnan(p):
        return Finding(
            "Too few age bands have events in both groups to tell whether one ratio fits them all.",
            summary * bool(0 < ratio.estimate[0] < np.inf),
        )
    test = (
        f"Test that all ages share it: χ² = {common.statistic[0]:,.2f} on "
        f"{counted(common.degrees[0], 'degree')} of freedom, {formats.p_phrase(p)}."
    )
    rough = (
        "Many bands have few events, so this test is rough, and the headline allows for that."
        if common.thin_share[0] > 0.2
        else ""
    )
    rough = sentences(
        rough,
        "For risks that are not rare it errs towards finding no difference."
        if pair.rates.settings.is_proportion
        else "",
    )
    if claims.variation_with_age(pair).stands:
        headline = (
            f"The ratio of {one} to {other} changes with age, so no single ratio tells the whole "
            "story."
        )
    else:
        headline = (
            f"One ratio of {one} to {other} could fit every age: chance could explain the "
            "differences."
        )
    return Finding(headline, sentences(summary, test, rough))
