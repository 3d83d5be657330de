"""Control limits for observed/expected ratios (Spiegelhalter 2005)."""

import numpy as np
from scipy.special import gammaincc, ndtri

from agestd.model.arrays import Floats, divide

LIMITS = {"95%": 0.025, "99.8%": 0.001}
_WINSORIZED_VARIANCE = 0.67865  # of a standard normal, with 10% of each tail pulled in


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
    """φ, and the variance τ² between groups, with 10% of each tail winsorized."""
    precision, groups = 4 * expected, len(ratio)
    scores = (np.sqrt(ratio) - 1) * np.sqrt(precision)
    phi = float(np.mean(np.clip(scores, *np.quantile(scores, [0.1, 0.9])) ** 2))
    phi /= _WINSORIZED_VARIANCE if corrected else 1
    scale = precision.sum() - (precision**2).sum() / precision.sum()
    return phi, max(0.0, float(divide(groups * phi - (groups - 1), scale))) if groups > 1 else 0.0
