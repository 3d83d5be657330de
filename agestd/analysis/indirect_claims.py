"""The tests that decide what a headline about SMRs may claim."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.indirect_ratios import FEWEST_IN_A_FUNNEL, Ratios
from agestd.methods.funnel import LIMITS
from agestd.model.arrays import Mask


def _comparisons(groups: int) -> int:
    """Count each group of a funnel twice, which leaves half of alpha for the test of them all."""
    return 2 * groups if groups >= FEWEST_IN_A_FUNNEL else groups


def departure(ratios: Ratios, group: int, among: int = 1) -> Claim:
    """Test whether a group's SMR differs from 1, if it was chosen from `among` groups."""
    comparisons = _comparisons(among)
    ratio = ratios.tested(comparisons, np.array([group]))
    p_value = ratio.p_value[0] * comparisons
    return Claim.of_interval("different", Interval.of(ratio), ratios.settings.alpha, among, p_value)


class Outliers(NamedTuple):
    """Which of a funnel's groups stand out, after correcting for multiple comparisons."""

    claim: Claim  # "outlier" has the interval of the furthest group; the others have a p-value
    furthest: int  # the group with the lowest p-value
    high: Mask
    low: Mask


def outliers(ratios: Ratios) -> Outliers:
    """Test whether any SMR is an outlier, or else whether too many lie outside the 95% funnel.

    Each of the two tests gets half of alpha.
    """
    groups, alpha = int(ratios.in_funnel.sum()), ratios.settings.alpha
    p_values, estimates = ratios.funnel_p_values, ratios.ratio.estimate
    # The p-values of far outliers are all zero, and the distance on a square-root scale decides.
    distance = np.abs(np.sqrt(estimates) - 1) * np.sqrt(ratios.expected)
    furthest = int(np.lexsort([-distance, p_values])[0])
    corrected = p_values * _comparisons(groups)
    high, low = (corrected < alpha) & (estimates > 1), (corrected < alpha) & (estimates < 1)
    claim = departure(ratios, furthest, groups)
    if claim.is_significant:
        return Outliers(claim._replace(kind="outlier"), furthest, high, low)

    p_value = corrected[furthest]
    # A widened funnel was made to hold 95% of them, and a noisy reference moves them all at once.
    can_count = not (ratios.overdispersed or ratios.reference_is_noisy.any())
    if can_count and groups >= FEWEST_IN_A_FUNNEL:
        chance_outside = 2 * LIMITS["95%"]
        outside = int((p_values < chance_outside).sum())
        p_value = min(p_value, 2 * bdtrc(outside - 1, groups, chance_outside))
    return Outliers(Claim.of("varied", p_value, alpha), furthest, high, low)
