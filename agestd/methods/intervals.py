"""Confidence limits for one standardized rate. docs/methods.md gives formulas and references."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammainc, gammaincc, gammainccinv, gammaincinv, logit, ndtri

from agestd.methods.gamma import gamma_quantile
from agestd.methods.poisson import count_limits
from agestd.methods.roots import solve
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, divide


def rate_limits(
    total: WeightedSum, method: str, alpha: ArrayLike, proportion: bool = False
) -> tuple[Floats, Floats]:
    """Lower and upper limits, not yet cut to the possible range; NaN where undefined."""
    tail = np.asarray(alpha) / 2
    if method in ("fay-feuer", "tiwari"):
        return _gamma_limit(total, method, tail, False), _gamma_limit(total, method, tail, True)
    if method == "mid-p":
        return _mid_p(total, tail)
    rate, error = total.rate, np.sqrt(np.where(total.variance > 0, total.variance, np.nan))
    if method == "dobson":
        low, high = count_limits(total.events, alpha)
        scale = divide(error, np.sqrt(total.events))
        return rate + scale * (low - total.events), rate + scale * (high - total.events)
    margin = -ndtri(tail) * error
    if method == "normal":
        return rate - margin, rate + margin
    if proportion:
        margin = divide(margin, rate * (1 - rate))
        return expit(logit(rate) - margin), expit(logit(rate) + margin)
    margin = divide(margin, rate)
    return rate * np.exp(-margin), rate * np.exp(margin)


def increments(total: WeightedSum, method: str) -> tuple[Floats, Floats]:
    """What one imagined extra event adds to the rate and to its variance."""
    if method == "tiwari":
        return total.mean_step, total.mean_square_step
    return total.max_step, total.max_step**2


def _shape_and_scale(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    return divide(mean**2, variance), divide(variance, mean)


def _gamma_limit(total: WeightedSum, method: str, tail: Floats, upper: bool) -> Floats:
    a, b = increments(total, method) if upper else (0, 0)
    shape, scale = _shape_and_scale(total.rate + a, total.variance + b)
    return np.where((total.rate == 0) & (not upper), 0, gamma_quantile(shape, tail, upper) * scale)


def one_limit(
    total: WeightedSum, method: str, alpha: ArrayLike, proportion: bool, upper: bool
) -> Floats:
    """Either of `rate_limits`, without the cost of the other."""
    if method in ("fay-feuer", "tiwari"):
        return _gamma_limit(total, method, np.asarray(alpha) / 2, upper)
    return rate_limits(total, method, alpha, proportion)[upper]


def _mid_p(total: WeightedSum, tail: Floats) -> tuple[Floats, Floats]:
    """Quantiles of an equal mixture of the two gamma distributions of Fay and Feuer."""
    a, b = increments(total, "fay-feuer")
    first = _shape_and_scale(total.rate, total.variance)
    second = _shape_and_scale(total.rate + a, total.variance + b)
    limits = []
    for area, inverse in ((gammainc, gammaincinv), (gammaincc, gammainccinv)):
        ends = [inverse(shape, tail) * scale for shape, scale in (first, second)]
        limits.append(
            solve(
                lambda x, k1, s1, k2, s2, t, area=area: area(k1, x / s1) + area(k2, x / s2) - 2 * t,
                np.minimum(*ends),
                np.maximum(*ends),
                *first,
                *second,
                tail,
            )
        )
    none = total.rate == 0
    return np.where(none, 0, limits[0]), np.where(none, -np.log(2 * tail) * a, limits[1])
