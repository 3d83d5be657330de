"""Findings about effect modification: whether one rate ratio describes every age."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.claims import Claim, Interval
from agestd.analysis.comparison import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.errors import Caution, counted
from agestd.model import formats
from agestd.narrative import Finding, evidence, interval_text, p_text, sentences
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
        f"One number hides rates that cross: the {pair.rates.rate_name} is higher for "
        f"{higher_overall} overall, but for {exception} at {pair.rates.strata.describe(opposed)}."
    )
    if pair.rates.are_counted and not clearly_opposed.any():
        text += (
            f" The ratio does vary with age ({evidence(claims.variation_with_age(pair))}), though "
            f"at those ages its {pair.rates.settings.level} CI includes 1, so the crossing itself "
            "is unsure."
        )
    return Caution(text)


def modification_finding(pair: Comparison) -> Finding:
    """Say whether the rate ratio changes with age, and give the Mantel–Haenszel ratio."""
    if blocked := obstacle(pair):
        return blocked
    one, other = pair.names
    common = pair.common_ratio.ratio
    figures = interval_text(Interval.of(common), pair.rates.settings.level)
    ratio_name = f"ratio of {one} to {other} in the {pair.rates.rate_name}"
    summary = f"The Mantel–Haenszel ratio, a single ratio for all ages, is {figures}."

    by_age = stratum_ratios(pair).estimate
    if pair.rates.strata.counts.estimates and not np.isnan(by_age).all():
        extent = formats.ratio_span(np.nanmin(by_age), np.nanmax(by_age))
        return Finding(f"From one age to another, the {ratio_name} runs from {extent}.", summary)
    if np.isnan(pair.common_ratio.p_value[0]):
        headline = (
            f"Too few age bands have {pair.rates.subject.full_events} in both groups to tell "
            "whether one ratio fits them all."
        )
        return Finding(headline, summary) if 0 < common.estimate[0] < np.inf else Finding(headline)

    claim = claims.variation_with_age(pair)
    gap = f"The gap between {one} and {other} in the {pair.rates.rate_name}"
    if claim.is_significant:
        headline = f"{gap} changes with age, so no single ratio tells the whole story."
    else:
        headline = f"{gap} could be one ratio at every age: chance could explain the differences."
    return Finding(headline, sentences(_homogeneity_test(pair, claim), summary))


def _homogeneity_test(pair: Comparison, claim: Claim) -> str:
    """Report the χ² test that all ages share one ratio, with any reasons to doubt it."""
    test = pair.common_ratio
    statistic = f"χ² = {test.statistic[0]:,.2f} on {counted(test.degrees[0], 'degree')} of freedom"
    deciding = p_text(claim)
    textbook = p_text(Claim.of("varied", test.p_value[0], claim.alpha))
    if textbook == deciding:
        text = f"The test that all ages share one ratio gives {deciding} ({statistic})."
    else:
        text = (
            f"The test that all ages share one ratio gives {deciding}, allowing for bands with few "
            f"{pair.rates.subject.events}. The textbook's test does not, and gives {textbook} "
            f"({statistic})."
        )
    if test.thin_share[0] > 0.2:
        text += f" Many bands have few {pair.rates.subject.events}, so the test is rough."
    if pair.rates.settings.is_proportion:
        text += " For risks that are not rare it errs towards finding no difference."
    return text
