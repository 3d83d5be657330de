"""Confidence limits for one standardized rate. docs/methods.md gives formulas and references."""

from collections.abc import Callable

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
        return _gamma_lower(total, tail), _gamma_upper(total, method, tail)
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


def _gamma_lower(total: WeightedSum, tail: Floats) -> Floats:
    shape, scale = _shape_and_scale(total.rate, total.variance)
    return np.where(total.rate == 0, 0, gamma_quantile(shape, tail, upper=False) * scale)


def _gamma_upper(total: WeightedSum, method: str, tail: Floats) -> Floats:
    added_rate, added_variance = increments(total, method)
    shape, scale = _shape_and_scale(total.rate + added_rate, total.variance + added_variance)
    return gamma_quantile(shape, tail, upper=True) * scale


def one_limit(
    total: WeightedSum, method: str, alpha: ArrayLike, proportion: bool, upper: bool
) -> Floats:
    """The lower or the upper of `rate_limits`, without the cost of the other."""
    if method in ("fay-feuer", "tiwari"):
        tail = np.asarray(alpha) / 2
        return _gamma_upper(total, method, tail) if upper else _gamma_lower(total, tail)
    lower_limit, upper_limit = rate_limits(total, method, alpha, proportion)
    return upper_limit if upper else lower_limit


def _mid_p(total: WeightedSum, tail: Floats) -> tuple[Floats, Floats]:
    """Quantiles of an equal mixture of the two gamma distributions of Fay and Feuer."""
    added_rate, added_variance = increments(total, "fay-feuer")
    first = _shape_and_scale(total.rate, total.variance)
    second = _shape_and_scale(total.rate + added_rate, total.variance + added_variance)

    def quantile(area: Callable[..., Floats], inverse: Callable[..., Floats]) -> Floats:
        # The mixture's quantile lies between those of its two parts.
        ends = [inverse(shape, tail) * scale for shape, scale in (first, second)]
        return solve(
            lambda x, k1, s1, k2, s2, t: area(k1, x / s1) + area(k2, x / s2) - 2 * t,
            np.minimum(*ends),
            np.maximum(*ends),
            *first,
            *second,
            tail,
        )

    no_events = total.rate == 0
    lower = np.where(no_events, 0, quantile(gammainc, gammaincinv))
    upper = np.where(no_events, -np.log(2 * tail) * added_rate, quantile(gammaincc, gammainccinv))
    return lower, upper
