"""Mixtures of t distributions, and the interval and p-value that several of them allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr, stdtrit

from agestd.model.arrays import Floats

_SMALLEST_ERROR = 1e-14  # an exact fit has none, and cannot be divided by
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class Mixture:
    """What one model says of an estimate: a weighted mixture of t distributions."""

    weights: Floats  # they add up to 1
    centres: Floats
    errors: Floats
    freedom: float  # infinite for normal distributions

    @classmethod
    def single(cls, centre: float, error: float, freedom: float = np.inf) -> "Mixture":
        """One t distribution, or by default one normal distribution."""
        return cls(np.ones(1), np.array([centre]), np.array([error]), freedom)

    def times(self, factor: float) -> "Mixture":
        """The distribution of the estimate multiplied by a factor, which may be negative."""
        return replace(self, centres=self.centres * factor, errors=self.errors * abs(factor))

    def share_below(self, value: float) -> float:
        """The cumulative distribution function."""
        scores = (value - self.centres) / np.maximum(self.errors, _SMALLEST_ERROR)
        return float(self.weights @ stdtr(self.freedom, scores))

    def quantile(self, share: float) -> float:
        """The value that has this share below it. It lies among the parts' own quantiles."""
        of_parts = self.centres + stdtrit(self.freedom, share) * self.errors
        low, high = float(of_parts.min()), float(of_parts.max())
        # Bisection, because importing scipy.optimize would slow every command's start.
        for _ in range(_MOST_STEPS):
            if high - low <= 1e-9 * abs(high):
                break
            middle = (low + high) / 2
            if self.share_below(middle) < share:
                low = middle
            else:
                high = middle
        return (low + high) / 2


def widest_limits(models: Sequence[Mixture], alpha: float) -> tuple[float, float]:
    """The lowest of the models' lower confidence limits, and the highest of their upper ones."""
    lower = min(model.quantile(alpha / 2) for model in models)
    upper = -min(model.times(-1).quantile(alpha / 2) for model in models)
    return lower, upper


def largest_p_value(models: Sequence[Mixture]) -> float:
    """The two-sided p-value for zero. It is below alpha just when `widest_limits` leave out 0."""
    against_a_rise = max(model.share_below(0) for model in models)
    against_a_fall = max(model.times(-1).share_below(0) for model in models)
    return min(1.0, 2 * min(against_a_rise, against_a_fall))
