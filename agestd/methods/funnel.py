"""Control limits for observed/expected ratios (Spiegelhalter 2005)."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, ndtri, stdtr, stdtrit

from agestd.methods.contrasts import Contrast
from agestd.model.arrays import Floats, divide

LIMITS = {"95%": 0.025, "99.8%": 0.001}
_WINSORIZED_VARIANCE = 0.67865  # of a standard normal, with 10% of each tail pulled in
_WINSORIZED_EFFICIENCY = 0.6


def control_limit(expected: Floats, probability: float, between: float | None = None) -> Floats:
    """The ratio that chance stays under with this probability.

    Exact Poisson, interpolated between whole counts; or, given the variance `between` groups, on
    the square-root scale. The curves and the flags both come from here.
    """
    z = ndtri(probability)
    if between is not None:
        return np.maximum(1 + z * np.sqrt(1 / (4 * expected) + between), 0) ** 2

    def cdf(count: Floats) -> Floats:
        return np.where(count < 0, 0, gammaincc(np.maximum(count, 0) + 1, expected))

    count = np.maximum(np.rint(expected + z * np.sqrt(expected) + (z * z - 1) / 6), 0)
    for _ in range(20):  # the first guess is within a few counts
        at, before = cdf(count), cdf(count - 1)
        too_low, too_high = at < probability, before >= probability
        if not (too_low | too_high).any():
            break
        count = np.select([too_low, too_high], [count + 1, count - 1], count)
    return np.maximum(count - divide(at - probability, at - before), 0) / expected


class Overdispersion(NamedTuple):
    """How much more some ratios vary than Poisson chance would make them."""

    phi: float  # φ: the variance as a multiple of the Poisson variance
    between: float  # τ²: the variance between groups, on the square-root scale


def overdispersion(ratio: Floats, expected: Floats, corrected: bool = False) -> Overdispersion:
    """Estimate the overdispersion of ratios, with 10% of each tail winsorized.

    Winsorizing shrinks the scores, the more so when groups differ in size. The `corrected` τ² is
    the one at which the widened scores shrink just as standard normal ones would.
    """
    precision, groups, gaps = 4 * expected, len(ratio), np.sqrt(ratio) - 1

    def winsorized(between: float) -> float:
        scores = gaps / np.sqrt(1 / precision + between)
        return float(np.mean(np.clip(scores, *np.quantile(scores, [0.1, 0.9])) ** 2))

    phi, target = winsorized(0), (groups - 1) / groups
    if not corrected:
        if groups < 2:
            return Overdispersion(phi, 0.0)
        scale = precision.sum() - (precision**2).sum() / precision.sum()
        return Overdispersion(phi, max(0.0, float(divide(groups * (phi - target), scale))))
    target *= _WINSORIZED_VARIANCE
    if groups < 2 or phi <= target:
        return Overdispersion(phi / _WINSORIZED_VARIANCE, 0.0)
    low, high = 0.0, 2 * float(np.max(gaps**2)) / target
    while high - low > 1e-8 * high:
        middle = (low + high) / 2
        if winsorized(middle) > target:
            low = middle
        else:
            high = middle
    return Overdispersion(phi / _WINSORIZED_VARIANCE, high)


def widened_ratio(
    ratio: Floats, expected: Floats, between: float, groups: int, alpha: float
) -> Contrast:
    """Ratios with confidence limits and p-values that are widened for overdispersion.

    They use Student's t, since τ² is estimated, and from winsorized scores at that.
    """
    root, error = np.sqrt(ratio), np.sqrt(1 / (4 * expected) + between)
    degrees = max(1, _WINSORIZED_EFFICIENCY * (groups - 1))
    margin = -stdtrit(degrees, alpha / 2) * error
    p_value = 2 * stdtr(degrees, -np.abs(root - 1) / error)
    return Contrast(ratio, np.maximum(root - margin, 0) ** 2, (root + margin) ** 2, p_value)
