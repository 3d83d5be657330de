"""What other weights could do to the comparison of two sets of stratum rates."""

from dataclasses import dataclass

import numpy as np

from agestd.methods.confounding import direction
from agestd.model.arrays import Floats, divide


def ratio_bounds(one: Floats, base: Floats) -> tuple[float, float]:
    """The least and the most that an adjusted ratio can be, under any weights.

    It is a weighted mean of the stratum ratios, so it stays between them.
    """
    ratios = divide(one, base)[(one > 0) | (base > 0)]
    return (float(ratios.min()), float(ratios.max())) if len(ratios) else (np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Move:
    """A shift of some of a standard population's weight into one stratum."""

    share: float  # of the standard's people
    taken: Floats  # from each stratum
    target: int  # the stratum that receives it

    def apply(self, weights: Floats) -> Floats:
        """The weights after the move."""
        moved = weights - self.taken
        moved[self.target] += self.share
        return moved


def smallest_move(weights: Floats, one: Floats, base: Floats) -> Move | None:
    """The least weight that must change stratum to tie the two, or None if none can reverse them.

    Each person moved closes the gap by the difference between two strata's gaps. So the best
    target is the stratum most against the leader, and the best sources those most in its favour.
    """
    gaps = np.abs(one - base) * direction(one, base)
    if not gaps.min() < 0 < gaps.max():
        return None
    gaps *= np.sign(weights @ gaps) or 1
    target, order = int(gaps.argmin()), np.argsort(-gaps)
    gain = (gaps - gaps[target])[order]
    closable = weights[order] * gain
    still_open = weights @ gaps - (np.cumsum(closable) - closable)
    taken = np.zeros_like(weights)
    taken[order] = np.where(gain > 0, np.clip(divide(still_open, gain), 0, weights[order]), 0)
    return Move(float(taken.sum()), taken, target)


def tilt(weights: Floats, ages: Floats, mean_ages: Floats) -> Floats:
    """Make a standard older or younger: for each mean age, the weights × exp(θ × age) with it."""
    low, high = np.full(len(mean_ages), -5.0), np.full(len(mean_ages), 5.0)
    for _ in range(40):
        slope = (low + high) / 2
        exponent = slope[:, None] * (ages - mean_ages[:, None])
        tilted = weights * np.exp(exponent - exponent.max(axis=1, keepdims=True))
        tilted /= tilted.sum(axis=1, keepdims=True)
        too_young = tilted @ ages < mean_ages
        low, high = np.where(too_young, slope, low), np.where(too_young, high, slope)
    return tilted


def zero_crossings(x: Floats, y: Floats) -> Floats:
    """Where a finely sampled curve changes sign."""
    x, y = x[y != 0], y[y != 0]
    left = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)
    return x[left] - y[left] * (x[left + 1] - x[left]) / (y[left + 1] - y[left])
