"""One ratio for all strata, and a test of whether one is enough."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from agestd.methods.contrasts import Contrast, log_normal_ratio
from agestd.model.arrays import Floats, Mask, divide


@dataclass(frozen=True, eq=False)
class CommonRatio:
    """A Mantel–Haenszel ratio, with the χ² test of homogeneity across the strata."""

    ratio: Contrast
    statistic: Floats
    degrees: Floats
    p_value: Floats  # of the hypothesis that every stratum has the same ratio
    thin_share: Floats  # of the expected counts that are under 5, which makes that p-value rough
    cautious_p_value: Floats  # also allows for the long tail of χ² in sparse strata


def mantel_haenszel(
    d1: Floats, n1: Floats, d0: Floats, n0: Floats, alpha: float, proportion: bool = False
) -> CommonRatio:
    """The Mantel–Haenszel ratio of d1/n1 to d0/n0, with strata on the last axis.

    Its variance is that of Greenland and Robins (1985), and the test of homogeneity is Pearson's.
    """
    useful = (d1 + d0 > 0) & (n1 > 0) & (n0 > 0)
    people, events = n1 + n0, d1 + d0

    def total(terms: Floats) -> Floats:
        return np.where(useful, terms, 0).sum(axis=-1)

    top, bottom = total(divide(d1 * n0, people)), total(divide(d0 * n1, people))
    products = events * n1 * n0
    if proportion:
        products = products - d1 * d0 * people
    spread = total(divide(products, people**2))
    ratio = divide(top, bottom)
    contrast = log_normal_ratio(ratio, np.sqrt(divide(np.maximum(spread, 0), top * bottom)), alpha)

    scaled = np.where((ratio > 0) & np.isfinite(ratio), ratio, np.nan)[..., None] * n1
    share = divide(scaled, scaled + n0)  # of each stratum's events, expected in the first group
    degrees = useful.sum(axis=-1) - 1.0
    statistic = total(divide((d1 - events * share) ** 2, events * share * (1 - share)))
    statistic = np.where(degrees > 0, statistic, np.nan)
    p_value = chdtrc(degrees, statistic)
    thin = sum(
        total((expected < 5).astype(float)) for expected in (events * share, events * (1 - share))
    )
    cautious = np.maximum(p_value, _sparse_p_value(statistic, degrees, events, share, useful))
    return CommonRatio(
        contrast, statistic, degrees, p_value, divide(thin, 2 * degrees + 2), cautious
    )


def _sparse_p_value(
    statistic: Floats, degrees: Floats, events: Floats, share: Floats, useful: Mask
) -> Floats:
    """The p-value of Pearson's statistic, allowing for its long tail in sparse strata.

    Binomial cumulants give each term's variance and skew, and a shifted χ² is matched to them.
    """
    v = np.where(useful & (share > 0) & (share < 1), events * share * (1 - share), np.nan)
    k3_squared, k4 = divide((1 - 2 * share) ** 2, v), divide(1 - 6 * share * (1 - share), v)
    k6 = divide(1 - 30 * share * (1 - share) + 120 * (share * (1 - share)) ** 2, v**2)
    variances = np.where(useful, 2 + k4, 0)
    skews = np.where(useful, 8 + 12 * k4 + 10 * k3_squared + k6, 0)
    kept = degrees / np.maximum(degrees + 1, 1)
    second = np.maximum(kept * variances.sum(axis=-1), 1e-9)
    third = np.maximum(kept * skews.sum(axis=-1), 1e-9)
    freedom = 8 * second**3 / third**2
    shifted = freedom + (statistic - degrees) * np.sqrt(2 * freedom / second)
    return chdtrc(freedom, np.maximum(shifted, 0))
