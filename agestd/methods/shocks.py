"""A year or a few that stand apart from the line through their neighbours."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from agestd.model.arrays import Floats, divide

_LONGEST, _NEIGHBOURS, _FEWEST_NEIGHBOURS = 3, 7, 5
_NOTICEABLE = np.log(1.05)
_PANDEMIC = 2020


class Shock(NamedTuple):
    places: range
    ratio: float  # of the furthest of them to the line
    p_value: float  # allowing for every run that was tried


def find(time: Floats, rate: Floats, variance: Floats) -> Shock | None:
    """The run that fits worst. The scatter is taken to be at least what `variance` says."""
    n = len(time)
    # A run that reaches either end looks like a bend, unless it is one year or the pandemic's.
    runs = [
        range(start, start + length)
        for length in range(1, _LONGEST + 1)
        for start in range(n - length + 1)
        if length == 1 or (start > 0 and (start + length < n or time[start] == _PANDEMIC))
    ]
    first, after = np.array([[run.start, run.stop] for run in runs]).T[:, :, None]
    place, y, weight = np.arange(n), np.log(rate), rate**2 / variance
    inside = (place >= first) & (place < after)
    near = ~inside & (place >= first - _NEIGHBOURS) & (place < after + _NEIGHBOURS)
    freedom, w = near.sum(axis=1) - 2, near * weight
    if not (usable := freedom >= _FEWEST_NEIGHBOURS - 2).any():
        return None
    runs = [run for run, keep in zip(runs, usable, strict=True) if keep]
    inside, w, freedom = inside[usable], w[usable], freedom[usable]
    total = w.sum(axis=1)
    t = time - (w @ time / total)[:, None]
    spread = (w * t * t).sum(axis=1)
    gaps = y - (w @ y / total)[:, None] - ((w * t) @ y / spread)[:, None] * t
    scale = np.maximum((w * gaps**2).sum(axis=1) / freedom, 1)
    # Each year of a run must stand apart, and on the same side.
    scores = gaps / np.sqrt(
        scale[:, None] * (1 / weight + 1 / total[:, None] + t * t / spread[:, None])
    )
    share = inside / inside.sum(axis=1, keepdims=True)
    mean = (share * gaps).sum(axis=1)
    noise = share**2 @ (1 / weight) + 1 / total + (share * t).sum(axis=1) ** 2 / spread
    p_values = 2 * stdtr(freedom, -np.abs(divide(mean, np.sqrt(scale * noise)))) * len(runs)
    side = np.sign(mean)[:, None]
    furthest = np.where(inside, gaps * side, 0).max(axis=1)
    apart = ((scores * side > 2.5) & (gaps * side > furthest[:, None] / 5) | ~inside).all(axis=1)
    if not (apart := apart & (furthest > _NOTICEABLE)).any():
        return None
    best = int(np.where(apart, p_values, np.inf).argmin())
    return Shock(runs[best], float(np.exp(furthest[best] * side[best, 0])), float(p_values[best]))
