"""A year or a few that stand apart from the line through their neighbours."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from agestd.model.arrays import Floats, divide

_LONGEST = 3  # times in a row
_NEIGHBOURS = 7  # on each side
_FEWEST_NEIGHBOURS = 5  # on both sides together
_NOTICEABLE = np.log(1.05)
_PANDEMIC = 2020


class Shock(NamedTuple):
    """A run of outlying times."""

    places: range
    ratio: float  # of the furthest of them to the line
    p_value: float  # allowing for every run that was tried


def find(time: Floats, rate: Floats, variance: Floats) -> Shock | None:
    """Find the run of times that lies furthest off the line through its neighbours, if any does.

    The scatter about that line is taken to be at least what `variance` says.
    """
    runs = _candidate_runs(time)
    first, after = np.array([[run.start, run.stop] for run in runs]).T[:, :, None]
    place, y, weight = np.arange(len(time)), np.log(rate), rate**2 / variance
    inside = (place >= first) & (place < after)
    near = ~inside & (place >= first - _NEIGHBOURS) & (place < after + _NEIGHBOURS)
    freedom, w = near.sum(axis=1) - 2, near * weight
    usable = freedom >= _FEWEST_NEIGHBOURS - 2
    if not usable.any():
        return None
    runs = [run for run, keep in zip(runs, usable, strict=True) if keep]
    inside, w, freedom = inside[usable], w[usable], freedom[usable]

    # Each row holds one run's gaps from the weighted line through its neighbours.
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
    apart &= furthest > _NOTICEABLE
    if not apart.any():
        return None
    best = int(np.where(apart, p_values, np.inf).argmin())
    return Shock(runs[best], float(np.exp(furthest[best] * side[best, 0])), float(p_values[best]))


def _candidate_runs(time: Floats) -> list[range]:
    """A run that reaches either end looks like a bend, unless it is one year or the pandemic's."""
    runs = []
    for length in range(1, _LONGEST + 1):
        for start in range(len(time) - length + 1):
            reaches_end = start + length == len(time) and time[start] != _PANDEMIC
            if length == 1 or not (start == 0 or reaches_end):
                runs.append(range(start, start + length))
    return runs
