"""Ratio and difference of two independent standardized rates, with matching p-values."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import fdtr, fdtri, ndtr, ndtri

from agestd.methods.intervals import increments, one_limit
from agestd.methods.roots import rising_root
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Mask, divide, log

RATIO_METHODS = {"fay-feuer": "Fay F", "mid-p": "Fay F", "tiwari": "Tiwari F"}
_FARTHEST_Z = 30.0  # a p-value beyond this (about 1e-197) is reported as 0


@dataclass(frozen=True, eq=False)
class Contrast:
    """Estimates, such as ratios or differences, with confidence limits and two-sided p-values."""

    estimate: Floats
    lower: Floats
    upper: Floats
    p_value: Floats

    @classmethod
    def join(cls, *parts: "Contrast") -> "Contrast":
        """Put several contrasts end to end."""
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def without_interval(self, where: Mask | bool) -> "Contrast":
        """The same estimates, with NaN for the limits and p-values wherever `where` is true."""
        rest = (self.lower, self.upper, self.p_value)
        return Contrast(self.estimate, *(np.where(where, np.nan, values) for values in rest))

    def times(self, factor: float) -> "Contrast":
        """The estimates and limits multiplied by a factor, as for a change of unit."""
        return Contrast(
            self.estimate * factor, self.lower * factor, self.upper * factor, self.p_value
        )

    def patched(self, where: Mask, other: "Contrast") -> "Contrast":
        """Replace the entries at `where` with those of `other`, which has one for each."""
        parts = np.array([*vars(self).values()])
        parts[:, where] = [*vars(other).values()]
        return Contrast(*parts)

    def __getitem__(self, index: Any) -> "Contrast":
        return Contrast(*(values[index] for values in vars(self).values()))


def ratio_method(method: str) -> str:
    """The name of the interval that a ratio gets when rates use this method."""
    return RATIO_METHODS.get(method, "log-normal")


def rate_ratio(one: WeightedSum, base: WeightedSum, method: str, alpha: float) -> Contrast:
    """The ratio of two rates, with an F interval for the gamma methods, else a log-normal one."""
    ratio = divide(one.rate, base.rate)
    if method not in RATIO_METHODS:
        variance = divide(one.variance, one.rate**2) + divide(base.variance, base.rate**2)
        return log_normal_ratio(ratio, np.sqrt(variance), alpha)
    lower, p_above = _f_lower(one, base, method, alpha)
    inverse, p_below = _f_lower(base, one, method, alpha)
    p_value = np.minimum(1, 2 * np.minimum(p_above, p_below))
    limits = (lower, divide(1, inverse), p_value)
    return Contrast(ratio, *(np.where(np.isnan(ratio), np.nan, values) for values in limits))


def normal_difference(estimate: Floats, error: Floats, alpha: float) -> Contrast:
    """A difference with its normal confidence interval, from its standard error."""
    margin, p_value = -ndtri(alpha / 2) * error, 2 * ndtr(-np.abs(divide(estimate, error)))
    return Contrast(estimate, estimate - margin, estimate + margin, p_value)


def log_normal_ratio(ratio: Floats, log_error: Floats, alpha: float) -> Contrast:
    """A ratio with its confidence interval, from the standard error of its logarithm."""
    error = np.where((ratio > 0) & np.isfinite(ratio) & (log_error > 0), log_error, np.nan)
    factor = np.exp(-ndtri(alpha / 2) * error)
    return Contrast(ratio, ratio / factor, ratio * factor, 2 * ndtr(-np.abs(log(ratio)) / error))


def _f_lower(
    one: WeightedSum, base: WeightedSum, method: str, alpha: float
) -> tuple[Floats, Floats]:
    """The lower limit of one/base and the one-sided p-value; swap them for the upper limit."""
    a, b = increments(base, method)
    top = divide(2 * one.rate**2, one.variance)
    bottom = divide(2 * (base.rate + a) ** 2, base.variance + b)
    centre = divide(one.rate, base.rate + a)
    lower, p_value = centre * fdtri(top, bottom, alpha / 2), fdtr(top, bottom, divide(1, centre))
    no_events = one.rate == 0
    return np.where(no_events, 0, lower), np.where(no_events, 1, p_value)


def rate_difference(
    one: WeightedSum, base: WeightedSum, method: str, alpha: float, proportion: bool = False
) -> Contrast:
    """The difference of two rates, with MOVER confidence limits (Zou and Donner 2008).

    With normal limits for each rate, these are the usual normal ones. The p-value is the level at
    which the interval just reaches zero.
    """
    difference = one.rate - base.rate
    below = _margin(one, base, method, np.asarray(alpha), proportion)
    above = _margin(base, one, method, np.asarray(alpha), proportion)
    # The root finder takes plain arrays: those of the higher rate, then those of the lower.
    pairs = list(zip(one.arrays(), base.arrays(), strict=True))
    ordered = [np.where(difference >= 0, a, b) for a, b in pairs]
    ordered += [np.where(difference >= 0, b, a) for a, b in pairs]

    def shortfall(z: Floats, *arrays: Floats) -> Floats:
        high, low = WeightedSum(*arrays[: len(pairs)]), WeightedSum(*arrays[len(pairs) :])
        return _margin(high, low, method, 2 * ndtr(-z), proportion) - (high.rate - low.rate)

    # The margin grows almost in step with z, so the one in hand points nearly at the answer.
    usual, size = np.full_like(difference, -ndtri(alpha / 2)), np.abs(difference)
    margin = np.where(difference >= 0, below, above)
    with np.errstate(over="ignore"):
        z = rising_root(
            shortfall, (usual, margin - size), usual * divide(size, margin), _FARTHEST_Z, *ordered
        )
    p_value = np.where(z >= _FARTHEST_Z, 0, 2 * ndtr(-z))
    return Contrast(
        difference,
        difference - below,
        difference + above,
        np.where(np.isnan(below), np.nan, p_value),
    )


def _margin(
    high: WeightedSum, low: WeightedSum, method: str, alpha: Floats, proportion: bool
) -> Floats:
    """How far chance could shrink the first rate less the second."""
    down = high.rate - one_limit(high, method, alpha, proportion, upper=False)
    up = one_limit(low, method, alpha, proportion, upper=True) - low.rate
    return np.hypot(np.maximum(down, 0), np.maximum(up, 0))


def overlapping(
    one: WeightedSum, base: WeightedSum, covariance: Floats, alpha: float
) -> tuple[Contrast, Contrast]:
    """The ratio and the difference of two rates that share events, both by normal theory."""
    ratio, difference = divide(one.rate, base.rate), one.rate - base.rate
    with np.errstate(invalid="ignore"):
        variance = divide(one.variance, one.rate**2) + divide(base.variance, base.rate**2)
        log_error = np.sqrt(variance - 2 * divide(covariance, one.rate * base.rate))
        error = np.sqrt(one.variance + base.variance - 2 * covariance)
    return log_normal_ratio(ratio, log_error, alpha), normal_difference(difference, error, alpha)
