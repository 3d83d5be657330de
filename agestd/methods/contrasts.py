"""Ratio and difference of two independent standardized rates, with matching p-values."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import fdtr, fdtri, ndtr, ndtri

from agestd.methods.intervals import increments, rate_limits
from agestd.methods.roots import solve
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Mask, divide, log

RATIO_METHODS = {"fay-feuer": "Fay F", "mid-p": "Fay F", "tiwari": "Tiwari F"}
_FARTHEST_Z = 30.0  # a p-value beyond this (about 1e-197) is reported as 0


@dataclass(frozen=True, eq=False)
class Contrast:
    estimate: Floats
    lower: Floats
    upper: Floats
    p_value: Floats

    @classmethod
    def join(cls, *parts: "Contrast") -> "Contrast":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def without_interval(self, where: Mask | bool) -> "Contrast":
        rest = (self.lower, self.upper, self.p_value)
        return Contrast(self.estimate, *(np.where(where, np.nan, values) for values in rest))

    def patched(self, where: Mask, other: "Contrast") -> "Contrast":
        """With the `other`, which has an entry for each place that is true, in those places."""
        parts = np.array([*vars(self).values()])
        parts[:, where] = [*vars(other).values()]
        return Contrast(*parts)

    def __getitem__(self, index: Any) -> "Contrast":
        return Contrast(*(values[index] for values in vars(self).values()))


def ratio_method(method: str) -> str:
    return RATIO_METHODS.get(method, "log-normal")


def rate_ratio(one: WeightedSum, base: WeightedSum, method: str, alpha: float) -> Contrast:
    """An F interval for the gamma methods, otherwise a log-normal one."""
    ratio = divide(one.rate, base.rate)
    if method not in RATIO_METHODS:
        variance = divide(one.variance, one.rate**2) + divide(base.variance, base.rate**2)
        return log_normal_ratio(ratio, np.sqrt(variance), alpha)
    lower, p_above = _f_lower(one, base, method, alpha)
    inverse, p_below = _f_lower(base, one, method, alpha)
    p_value = np.minimum(1, 2 * np.minimum(p_above, p_below))
    limits = (lower, divide(1, inverse), p_value)
    return Contrast(ratio, *(np.where(np.isnan(ratio), np.nan, values) for values in limits))


def log_normal_ratio(ratio: Floats, log_error: Floats, alpha: float) -> Contrast:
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
    centre, none = divide(one.rate, base.rate + a), one.rate == 0
    lower = centre * fdtri(top, bottom, alpha / 2)
    return np.where(none, 0, lower), np.where(none, 1, fdtr(top, bottom, divide(1, centre)))


def rate_difference(
    one: WeightedSum, base: WeightedSum, method: str, alpha: float, proportion: bool = False
) -> Contrast:
    """MOVER limits (Zou and Donner 2008), which for normal limits are the usual normal ones.

    The p-value is the level at which the interval just reaches zero.
    """
    difference = one.rate - base.rate
    below, above = _margins(one, base, method, np.asarray(alpha), proportion)
    fields = len(one.arrays())

    def shortfall(z: Floats, *arrays: Floats) -> Floats:
        high, low = WeightedSum(*arrays[:fields]), WeightedSum(*arrays[fields:])
        return _margins(high, low, method, 2 * ndtr(-z), proportion)[0] - (high.rate - low.rate)

    pairs = list(zip(one.arrays(), base.arrays(), strict=True))
    ordered = [np.where(difference >= 0, a, b) for a, b in pairs]
    ordered += [np.where(difference >= 0, b, a) for a, b in pairs]
    near, far = np.zeros_like(difference), np.full_like(difference, _FARTHEST_Z)
    with np.errstate(over="ignore"):
        p_value = np.where(shortfall(near, *ordered) >= 0, 1.0, 0.0)
        inside = (p_value == 0) & (shortfall(far, *ordered) > 0)
    if inside.any():
        z = solve(shortfall, near[inside], far[inside], *(array[inside] for array in ordered))
        p_value[inside] = 2 * ndtr(-z)
    p_value[np.isnan(below)] = np.nan
    return Contrast(difference, difference - below, difference + above, p_value)


def _margins(
    one: WeightedSum, base: WeightedSum, method: str, alpha: Floats, proportion: bool
) -> tuple[Floats, Floats]:
    reach = []
    for total in (one, base):
        lower, upper = rate_limits(total, method, alpha, proportion)
        reach.append((np.maximum(total.rate - lower, 0), np.maximum(upper - total.rate, 0)))
    return np.hypot(reach[0][0], reach[1][1]), np.hypot(reach[0][1], reach[1][0])


def overlapping(
    one: WeightedSum, base: WeightedSum, covariance: Floats, alpha: float
) -> tuple[Contrast, Contrast]:
    """The ratio and the difference of two rates that share events, both by normal theory."""
    ratio, difference = divide(one.rate, base.rate), one.rate - base.rate
    with np.errstate(invalid="ignore"):
        variance = divide(one.variance, one.rate**2) + divide(base.variance, base.rate**2)
        log_error = np.sqrt(variance - 2 * divide(covariance, one.rate * base.rate))
        error = np.sqrt(one.variance + base.variance - 2 * covariance)
    margin, p_value = -ndtri(alpha / 2) * error, 2 * ndtr(-np.abs(divide(difference, error)))
    return (
        log_normal_ratio(ratio, log_error, alpha),
        Contrast(difference, difference - margin, difference + margin, p_value),
    )
