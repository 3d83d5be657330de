"""Control limits for observed/expected ratios (Spiegelhalter 2005)."""

import numpy as np
from scipy.special import gammaincc, ndtri, stdtr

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
        step = (at < probability) * 1.0 - (before >= probability)
        if not step.any():
            break
        count += step
    return np.maximum(count - divide(at - probability, at - before), 0) / expected


def overdispersion(ratio: Floats, expected: Floats, corrected: bool = False) -> tuple[float, float]:
    """φ, and the variance τ² between groups, with 10% of each tail winsorized.

    Winsorizing shrinks the scores, the more so when groups differ in size. The `corrected` τ² is
    the one at which the widened scores shrink just as standard normal ones would.
    """
    precision, groups, gaps = 4 * expected, len(ratio), np.sqrt(ratio) - 1

    def winsorized(between: float) -> float:
        scores = gaps / np.sqrt(1 / precision + between)
        return float(np.mean(np.clip(scores, *np.quantile(scores, [0.1, 0.9])) ** 2))

    phi, target = winsorized(0), (groups - 1) / groups
    if not corrected:
        scale = precision.sum() - (precision**2).sum() / precision.sum()
        return phi, max(0.0, float(divide(groups * (phi - target), scale))) if groups > 1 else 0.0
    target *= _WINSORIZED_VARIANCE
    if groups < 2 or phi <= target:
        return phi / _WINSORIZED_VARIANCE, 0.0
    low, high = 0.0, 2 * float(np.max(gaps**2)) / target
    while high - low > 1e-8 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if winsorized(middle) > target else (low, middle)
    return phi / _WINSORIZED_VARIANCE, high


def widened_p_value(ratio: Floats, expected: Floats, between: float, groups: int) -> Floats:
    """By Student's t, since τ² is estimated, and from winsorized scores at that."""
    scores = (np.sqrt(ratio) - 1) / np.sqrt(1 / (4 * expected) + between)
    return 2 * stdtr(max(1, _WINSORIZED_EFFICIENCY * (groups - 1)), -np.abs(scores))
