"""Joinpoint regression (Kim et al. 2000), with the parametric intervals of NCI's program."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtri, stdtr, stdtrit

from agestd.methods.mixture import Mixture
from agestd.model.arrays import Floats, Ints, divide

Progress = Callable[[float], None]
MOST_PLACINGS = 60_000_000
_STEP = 3  # two observations lie strictly between neighbouring joinpoints
_BATCH = 1500
_FOR_ONE_BEND = 0.6  # its share of α


class Change(NamedTuple):
    """An annual percent change, with its confidence limits."""

    estimate: float
    lower: float
    upper: float

    def alone(self) -> "Change":
        """The estimate without its limits."""
        return Change(self.estimate, np.nan, np.nan)


class Slope(NamedTuple):
    """The change a year in the log rate, over one segment or on average."""

    estimate: float
    error: float  # from the scatter about the line
    freedom: float
    least_error: float  # from the rates' own variances


class BendSearch(NamedTuple):
    """What was found when the data were left to choose the number of joinpoints."""

    placed: list[list[int]]  # the best positions of 1, 2, … joinpoints
    p_value: float  # against a straight line, with the times taken as independent
    set_aside: "Joinpoints | None"  # the weighted BIC's choice, if that test did not support it


@dataclass(frozen=True, eq=False)
class Joinpoints:
    """A fitted joinpoint regression, with the annual percent change of each segment."""

    edges: list[int]  # positions of the first observation, each joinpoint, and the last
    fitted: Floats
    changes: list[Change]
    p_values: Floats
    average: Change
    slope: Slope  # the average
    segment_slopes: list[Slope]
    search: BendSearch | None = None  # None if no bends were looked for

    @property
    def bends(self) -> list[int]:
        """The positions of the joinpoints."""
        return self.edges[1:-1]

    def without_intervals(self) -> "Joinpoints":
        """The estimates alone, for data to which chance does not apply."""
        changes = [change.alone() for change in self.changes]
        untested = np.full_like(self.p_values, np.nan)
        return replace(self, changes=changes, p_values=untested, average=self.average.alone())


def placings(observations: int, joinpoints: int) -> int:
    """The number of ways to place this many joinpoints among the observations."""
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
    """Fit joined straight lines to the log rates, by weighted least squares.

    With `joinpoints` None, weighted BIC (Kim et al. 2023) chooses how many, if a test finds any.
    """
    t, y, weight, unit = _log_scale(time, rate, variance)
    search = _Search(t, y, weight, usual_maximum(len(t)) if joinpoints is None else joinpoints)
    candidates = search.run(progress)
    if joinpoints is not None or search.most == 0:
        return _describe(t, y, weight, unit, candidates[-1], alpha)

    best = min(candidates, key=lambda places: _weighted_bic(t, y, weight, places))
    chosen, set_aside = _describe(t, y, weight, unit, best, alpha), None
    p_value = _bend_p_value(t, y, weight, unit, search, candidates)
    if best and p_value >= alpha:
        chosen, set_aside = _describe(t, y, weight, unit, [], alpha), chosen
    return replace(chosen, search=BendSearch(candidates[1:], min(p_value, 1), set_aside))


def fit_with_bends_at(
    time: Floats, rate: Floats, variance: Floats, alpha: float, bends: list[int]
) -> Joinpoints:
    """Fit joined straight lines whose joinpoints are at these positions."""
    return _describe(*_log_scale(time, rate, variance), bends, alpha)


def _log_scale(
    time: Floats, rate: Floats, variance: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """Centred times, log rates, weights that average 1, and the variance at a weight of 1."""
    weight = rate**2 / variance
    return time - time.mean(), np.log(rate), weight / weight.mean(), float(1 / weight.mean())


def share_of_alpha(joinpoints: int, most: int) -> float:
    """The share of alpha for the test of this many joinpoints, when up to `most` are tested."""
    if most == 1:
        return 1
    return _FOR_ONE_BEND if joinpoints == 1 else (1 - _FOR_ONE_BEND) / (most - 1)


def _bend_p_value(
    t: Floats, y: Floats, weight: Floats, unit: float, search: "_Search", placed: list[list[int]]
) -> float:
    """Test a straight line against any bend, allowing for every placing that was tried.

    One bend is tested by Hotelling's tube formula, and more by Bonferroni. The gain must be beyond
    both the scatter and the rates' own variances, which are `unit` / `weight`.
    """
    errors = [_least_squares(t, y, weight, t[places])[1] for places in placed]
    lengths = np.sqrt(search.products.diagonal())
    path = np.arccos(np.minimum(search.products.diagonal(1) / lengths[:-1] / lengths[1:], 1)).sum()
    found = []
    for k, error in enumerate(errors[1:], 1):
        gain, freedom = max(errors[0] - error, 0), len(t) - 2 - k
        tails = np.array([fdtrc(k, freedom, gain / k / (error / freedom)), chdtrc(k, gain / unit)])
        if k == 1:
            tube = np.array([(error / errors[0]) ** (freedom / 2), np.exp(-gain / unit / 2)])
            tails += path / np.pi * tube
        else:
            tails *= placings(len(t), k)
        found.append(tails.max() / share_of_alpha(k, search.most))
    return float(min(found))


def _design(t: Floats, bends: Floats) -> Floats:
    return np.column_stack([np.ones_like(t), t, np.maximum(t[:, None] - bends, 0)])


def _least_squares(t: Floats, y: Floats, weight: Floats, bends: Floats) -> tuple[Floats, float]:
    """The coefficients and the weighted squared error, with joinpoints at the times `bends`."""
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
    first: int = 0  # candidates before this one are behind every placing, and are left out


class _Search:
    """The search of every placing. Each reuses the factorization of the one that it extends."""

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
        if self.most > 0:
            for tried in self._extend(start):
                done += tried
                if progress:
                    progress(done / self.total)
        return [[place + 2 for place in places] for _, places in self.best]

    def _extend(self, partial: _Partial) -> Iterator[int]:
        """Try each next joinpoint, then go deeper in batches. Yields how many were tried."""
        depth, size = partial.basis.shape[1:]
        earliest = partial.places[:, -1:] + _STEP if depth else np.zeros((1, 1))
        allowed = np.arange(partial.first, partial.first + size) >= earliest
        gains = np.divide(
            partial.fit**2,
            partial.length,
            out=np.full(allowed.shape, -np.inf),
            where=allowed & (partial.length > 0),
        )
        gains += partial.gain[:, None]
        row, place = np.unravel_index(gains.argmax(), gains.shape)
        if gains[row, place] > self.best[depth + 1][0]:
            best = [*partial.places[row].tolist(), partial.first + int(place)]
            self.best[depth + 1] = (gains[row, place], best)
        yield int(allowed.sum())
        if depth + 1 == self.most:
            return
        # In order of the next place, so that a batch has as few candidates left as can be.
        every_place, every_row = np.nonzero(np.isfinite(gains[:, :-_STEP]).T)
        for start in range(0, len(every_row), _BATCH):
            rows, places = every_row[start : start + _BATCH], every_place[start : start + _BATCH]
            skipped = int(places[0]) + _STEP
            first, chosen = partial.first + skipped, partial.first + places
            basis = partial.basis[rows, :, skipped:]
            norm = np.sqrt(partial.length[rows, places])[:, None]
            added = (
                self.products[chosen, first:]
                - np.einsum("pd,pdc->pc", partial.basis[rows, :, places], basis)
            ) / norm
            yield from self._extend(
                _Partial(
                    np.column_stack([partial.places[rows], chosen]),
                    gains[rows, places],
                    partial.fit[rows, skipped:] - added * partial.fit[rows, places][:, None] / norm,
                    partial.length[rows, skipped:] - added**2,
                    np.concatenate([basis, added[:, None]], axis=1),
                    first,
                )
            )


def _weighted_bic(t: Floats, y: Floats, weight: Floats, places: list[int]) -> float:
    """The BIC, with a penalty for each joinpoint that grows with the strongest bend."""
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


def _describe(
    t: Floats, y: Floats, weight: Floats, unit: float, places: list[int], alpha: float
) -> Joinpoints:
    """Work out the percent changes and their intervals for the chosen joinpoints."""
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
    average = Slope(
        float(shares @ slopes),
        float(np.linalg.norm(shares * errors)),
        freedom,
        float(np.sqrt(unit * shares**2 @ (1 / spreads))),
    )
    margin = (-ndtri(alpha / 2) if places else student) * average.error
    return Joinpoints(
        edges,
        np.exp(_design(t, t[places]) @ coefficients),
        [percent_change(slope, student * se) for slope, se in zip(slopes, errors, strict=True)],
        2 * stdtr(freedom, -np.abs(slopes) / errors),
        percent_change(average.estimate, margin),
        average,
        [
            Slope(float(slope), float(se), freedom, float(np.sqrt(unit / spread)))
            for slope, se, spread in zip(slopes, errors, spreads, strict=True)
        ],
    )


def difference(one: Slope, other: Slope) -> Mixture:
    """The difference of two average changes in percentage points a year, as Welch's t."""
    growth = 100 * np.exp([one.estimate, other.estimate])
    slope_errors = np.maximum([one.error, other.error], [one.least_error, other.least_error])
    variances = (growth * slope_errors) ** 2
    gap, error = float(growth[0] - growth[1]), float(np.sqrt(variances.sum()))
    freedom = divide(error**4, divide(variances**2, [one.freedom, other.freedom]).sum())
    return Mixture.single(gap, error, float(freedom))


def percent_change(slope: float, margin: float) -> Change:
    """Turn a slope of the log rate, and its margin of error, into an annual percent change."""
    with np.errstate(over="ignore"):
        found = 100 * np.expm1([slope, slope - margin, slope + margin])
    return Change(*np.where(np.abs(found) < 1e-6, 0, found).tolist())  # rounding error
