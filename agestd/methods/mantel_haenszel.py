"""One ratio for all strata, and a test of whether one is enough."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from agestd.methods.contrasts import Contrast, log_normal_ratio
from agestd.model.arrays import Floats, divide


@dataclass(frozen=True, eq=False)
class CommonRatio:
    ratio: Contrast
    statistic: Floats
    degrees: Floats
    p_value: Floats  # of the hypothesis that every stratum has the same ratio
    thin_share: Floats  # of the expected counts that are under 5, which makes that p-value rough
    cautious_p_value: Floats  # also allows for the long tail of χ² in sparse strata


def mantel_haenszel(
    d1: Floats, n1: Floats, d0: Floats, n0: Floats, alpha: float, proportion: bool = False
) -> CommonRatio:
    """Over the last axis, with the variance of Greenland and Robins (1985) and Pearson's test."""
    useful = (d1 + d0 > 0) & (n1 > 0) & (n0 > 0)
    people, events = n1 + n0, d1 + d0

    def total(terms: Floats) -> Floats:
        return np.where(useful, terms, 0).sum(axis=-1)

    top, bottom = total(divide(d1 * n0, people)), total(divide(d0 * n1, people))
    spread = total(divide(events * n1 * n0 - proportion * d1 * d0 * people, people**2))
    ratio = divide(top, bottom)
    contrast = log_normal_ratio(ratio, np.sqrt(divide(np.maximum(spread, 0), top * bottom)), alpha)

    scaled = np.where((ratio > 0) & np.isfinite(ratio), ratio, np.nan)[..., None] * n1
    share = divide(scaled, scaled + n0)
    degrees = useful.sum(axis=-1) - 1.0
    statistic = total(divide((d1 - events * share) ** 2, events * share * (1 - share)))
    statistic = np.where(degrees > 0, statistic, np.nan)
    thin = total((events * share < 5) * 1.0 + (events * (1 - share) < 5))
    p_value = chdtrc(degrees, statistic)
    # Binomial cumulants give each term's variance and skew, and a shifted χ² is matched to them.
    v = np.where(useful & (share > 0) & (share < 1), events * share * (1 - share), np.nan)
    k3_squared, k4 = divide((1 - 2 * share) ** 2, v), divide(1 - 6 * share * (1 - share), v)
    k6 = divide(1 - 30 * share * (1 - share) + 120 * (share * (1 - share)) ** 2, v**2)
    kept = degrees / np.maximum(degrees + 1, 1)
    second = np.maximum(kept * total(2 + k4), 1e-9)
    third = np.maximum(kept * total(8 + 12 * k4 + 10 * k3_squared + k6), 1e-9)
    freedom = 8 * second**3 / third**2
    shifted = freedom + (statistic - degrees) * np.sqrt(2 * freedom / second)
    cautious = np.maximum(p_value, chdtrc(freedom, np.maximum(shifted, 0)))
    return CommonRatio(
        contrast, statistic, degrees, p_value, divide(thin, 2 * degrees + 2), cautious
    )
