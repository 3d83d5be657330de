"""Joinpoint regression (Kim et al. 2000), with the parametric intervals of NCI's program."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from agestd.model.arrays import Floats, Ints

Progress = Callable[[float], None]
MOST_PLACINGS = 60_000_000
_STEP = 3  # two observations lie strictly between neighbouring joinpoints
_BATCH = 1500


class Change(NamedTuple):
    """Percent a year."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Joinpoints:
    edges: list[int]  # positions of the first observation, each joinpoint, and the last
    fitted: Floats
    changes: list[Change]
    p_values: Floats
    average: Change


def placings(observations: int, joinpoints: int) -> int:
    return comb(max(0, observations - 4 - (_STEP - 1) * (joinpoints - 1)), joinpoints)


def usual_maximum(observations: int) -> int:
    """One joinpoint for every five observations, up to five or as far as can be searched."""
    limit = min(5, max(0, (observations - 2) // 5))
    return max(k for k in range(limit + 1) if placings(observations, k) <= MOST_PLACINGS)


def fit(
    time: Floats,
    rate: Floats,
    variance: Floats,
    alpha: float,
    joinpoints: int | None = None,
    progress: Progress | None = None,
) -> Joinpoints:
    """With `joinpoints` None, their number is chosen by weighted BIC (Kim et al. 2023)."""
    t, y, weight = time - time.mean(), np.log(rate), rate**2 / variance
    weight = weight / weight.mean()
    candidates = _Search(
        t, y, weight, usual_maximum(len(t)) if joinpoints is None else joinpoints
    ).run(progress)
    best = (
        candidates[-1]
        if joinpoints is not None
        else min(candidates, key=lambda k: _weighted_bic(t, y, weight, k))
    )
    return _describe(t, y, weight, best, alpha)


def _design(t: Floats, bends: Floats) -> Floats:
    return np.column_stack([np.ones_like(t), t, np.maximum(t[:, None] - bends, 0)])


def _least_squares(t: Floats, y: Floats, weight: Floats, bends: Floats) -> tuple[Floats, float]:
    design, root = _design(t, bends), np.sqrt(weight)
    coefficients = np.linalg.lstsq(design * root[:, None], y * root)[0].astype(np.float64)
    # The floor makes all exact fits tie, so that the simplest wins.
    return coefficients, max(float(weight @ (y - design @ coefficients) ** 2), 1e-20)


class _Partial(NamedTuple):
    """Placings of the first few joinpoints, with each possible next one made orthogonal."""

    places: Ints
    gain: Floats  # the squared error removed so far
    fit: Floats  # each candidate's product with what is left of y
    length: Floats  # each candidate's remaining squared length
    basis: Floats  # placings x joinpoints x candidates


class _Search:
    """Tries every placing. Each reuses the factorization of the placing that it extends."""

    def __init__(self, t: Floats, y: Floats, weight: Floats, most: int) -> None:
        columns = np.column_stack([_design(t, t[2:-2]), y]) * np.sqrt(weight)[:, None]
        line = np.linalg.qr(columns[:, :2])[0]
        rest = columns[:, 2:] - line @ (line.T @ columns[:, 2:])
        self.products, self.fit = rest[:, :-1].T @ rest[:, :-1], rest[:, :-1].T @ rest[:, -1]
        self.most, self.total = most, sum(placings(len(t), k) for k in range(1, most + 1))
        self.best: list[tuple[float, list[int]]] = [(-1.0, [])] * (most + 1)

    def run(self, progress: Progress | None) -> list[list[int]]:
        """The best positions for 0, 1, … joinpoints."""
        size, done = len(self.fit), 0
        start = _Partial(
            np.zeros((1, 0), dtype=int),
            np.zeros(1),
            self.fit[None],
            self.products.diagonal()[None],
            np.zeros((1, 0, size)),
        )
        for tried in self._extend(start) if self.most else ():
            done += tried
            if progress:
                progress(done / self.total)
        return [[place + 2 for place in places] for _, places in self.best]

    def _extend(self, partial: _Partial) -> Iterator[int]:
        depth, size = partial.basis.shape[1:]
        allowed = np.arange(size) >= (partial.places[:, -1:] + _STEP if depth else np.zeros((1, 1)))
        gains = np.divide(
            partial.fit**2,
            partial.length,
            out=np.full(allowed.shape, -np.inf),
            where=allowed & (partial.length > 0),
        )
        gains += partial.gain[:, None]
        row, place = np.unravel_index(gains.argmax(), gains.shape)
        if gains[row, place] > self.best[depth + 1][0]:
            self.best[depth + 1] = (gains[row, place], [*partial.places[row].tolist(), int(place)])
        yield int(allowed.sum())
        if depth + 1 == self.most:
            return
        every_row, every_place = np.nonzero(np.isfinite(gains[:, :-_STEP]))
        for start in range(0, len(every_row), _BATCH):
            rows, places = every_row[start : start + _BATCH], every_place[start : start + _BATCH]
            basis, norm = partial.basis[rows], np.sqrt(partial.length[rows, places])[:, None]
            added = (
                self.products[places]
                - np.einsum("pd,pdc->pc", partial.basis[rows, :, places], basis)
            ) / norm
            yield from self._extend(
                _Partial(
                    np.column_stack([partial.places[rows], places]),
                    gains[rows, places],
                    partial.fit[rows] - added * partial.fit[rows, places][:, None] / norm,
                    partial.length[rows] - added**2,
                    np.concatenate([basis, added[:, None]], axis=1),
                )
            )


def _weighted_bic(t: Floats, y: Floats, weight: Floats, places: list[int]) -> float:
    n, edges, strongest = len(t), [-1, *places, len(t) - 1], 0.0
    for before, place, after in zip(edges, edges[1:], edges[2:], strict=False):
        window = (
            t[before + 1 : after + 1],
            y[before + 1 : after + 1],
            weight[before + 1 : after + 1],
        )
        strongest = max(
            strongest,
            1 - _least_squares(*window, t[[place]])[1] / _least_squares(*window, t[:0])[1],
        )
    error = _least_squares(t, y, weight, t[places])[1]
    return float(np.log(error / n) + ((2 + strongest) * len(places) + 2) * np.log(n) / n)


def _describe(t: Floats, y: Floats, weight: Floats, places: list[int], alpha: float) -> Joinpoints:
    coefficients = _least_squares(t, y, weight, t[places])[0]
    slopes = np.cumsum(coefficients[1:])
    # Standard errors come from a separate line through each segment, without the joinpoints.
    segments = [slice(a + 1, b) for a, b in pairwise([-1, *places, len(t)])]
    error = sum(_least_squares(t[s], y[s], weight[s], t[:0])[1] for s in segments)
    spreads = np.array(
        [weight[s] @ (t[s] - np.average(t[s], weights=weight[s])) ** 2 for s in segments]
    )
    freedom = len(t) - 3 * len(places) - 2
    errors = np.sqrt((error / freedom if freedom else np.nan) / spreads)
    student = -stdtrit(freedom, alpha / 2)
    edges = [0, *places, len(t) - 1]
    shares = np.diff(t[edges]) / (t[-1] - t[0])
    margin = (-ndtri(alpha / 2) if places else student) * np.linalg.norm(shares * errors)
    return Joinpoints(
        edges,
        np.exp(_design(t, t[places]) @ coefficients),
        [percent_change(slope, student * se) for slope, se in zip(slopes, errors, strict=True)],
        2 * stdtr(freedom, -np.abs(slopes) / errors),
        percent_change(shares @ slopes, margin),
    )


def percent_change(slope: float, margin: float) -> Change:
    with np.errstate(over="ignore"):
        return Change(*(100 * np.expm1([slope, slope - margin, slope + margin])).tolist())
