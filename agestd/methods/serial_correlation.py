"""Trends and bends in a series whose good and bad times come in runs.

A short series says little of how strongly neighbouring times are correlated. So the line is fitted
by generalized least squares under each of several correlations, and the fits are weighted by their
restricted likelihoods (REML).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from agestd.methods import joinpoint
from agestd.methods.mixture import Mixture
from agestd.model.arrays import Floats, Ints

# From one year, or period, to the next. None is negative: a line through a few years leaves errors
# that only seem to alternate, and believing them would narrow the interval.
_YEARLY_CORRELATIONS = np.arange(10) / 10
# With fewer times a bend can soak up a whole run, so its p-value is raised in proportion. The
# number was chosen by simulation, to hold false bends well under 5% from 7 years up.
_TIMES_FOR_A_FULL_TEST = 20
# Within a year, part of the noise lasts (a hard winter) and the rest is each month's own.
_MONTHLY_CORRELATIONS = (0.5, 0.7, 0.8, 0.9, 0.95)
_LASTING_SHARES = (0.2, 0.5, 0.8, 0.95)
_WINTER_SHARPNESS = (1, 3)  # powers of a cosine wave, for a long winter and a short one
# Rates of overlapping periods are rounded and reweighted, so they never share their noise exactly.
_OWN_NOISE_OF_A_PERIOD = 0.02


@dataclass(frozen=True, eq=False)
class Series:
    """Rates in order of time, with what is known of how their errors hang together."""

    time: Floats  # in years
    rate: Floats
    variance: Floats
    overlap: Floats | None = None  # the correlation of periods that share some years
    seasons: Ints | None = None  # each rate's month, quarter or week, which gets its own level


class _Fits(NamedTuple):
    """One model, fitted under each correlation. The first axis is that of the correlations."""

    weights: Floats  # restricted likelihoods, scaled to add up to 1
    squared_error: Floats
    freedom: int
    coefficients: Floats
    unscaled_covariance: Floats


def slopes(series: Series, bends: Sequence[int], contrasts: Floats) -> list[Mixture]:
    """The distribution of each weighted sum of the slopes of the log rate.

    `bends` are the joinpoints' positions. `contrasts` has a column for each segment.
    """
    levels, line = _levels(series), _line_with_bends(series, bends)
    whitened, log_determinants = _whiten(series, np.column_stack([levels, line]))
    fits = _fit(whitened, log_determinants)
    scale = fits.squared_error / fits.freedom
    mixtures = []
    for of_segments in contrasts:
        # A bend's coefficient adds to the slope of every segment after it.
        of_line = np.cumsum(of_segments[::-1])[::-1]
        contrast = np.concatenate([np.zeros(levels.shape[1]), of_line])
        errors = np.sqrt(scale * (fits.unscaled_covariance @ contrast @ contrast))
        mixtures.append(Mixture(fits.weights, fits.coefficients @ contrast, errors, fits.freedom))
    return mixtures


def bend_p_value(series: Series, placed: Sequence[Sequence[int]]) -> float:
    """Test a straight line against the best lines with 1, 2, … bends, at the positions `placed`.

    This is the test of `joinpoint.fit`, made under each correlation and then averaged. The series
    must have no seasons.
    """
    size = len(series.time)
    every_bend = range(2, size - 2)
    design = np.column_stack([np.ones(size), _line_with_bends(series, every_bend)])
    # Columns 0 and 1 are the straight line, so a bend's column has the number of its position.
    whitened, log_determinants = _whiten(series, design)
    straight = _fit(whitened[:, :, [0, 1, -1]], log_determinants)
    p_values = []
    for bends in placed:
        count = len(bends)
        bent = _fit(whitened[:, :, [0, 1, *bends, -1]], log_determinants)
        left = np.minimum(bent.squared_error / straight.squared_error, 1)
        tails = fdtrc(count, bent.freedom, (1 / left - 1) * bent.freedom / count)
        if count == 1:
            tails += _path_lengths(whitened) / np.pi * left ** (bent.freedom / 2)
        else:
            tails *= joinpoint.placings(size, count)
        corrected = tails / joinpoint.share_of_alpha(count, len(placed))
        p_values.append(bent.weights @ np.minimum(corrected, 1))
    shortness = max(1.0, _TIMES_FOR_A_FULL_TEST / size)
    return min(1.0, shortness * float(min(p_values)))


def _path_lengths(whitened: Floats) -> Floats:
    """The angle through which one bend's column turns as it moves along: Hotelling's tube."""
    line, bends = np.linalg.qr(whitened[:, :, :2])[0], whitened[:, :, 2:-1]
    bends = bends - line @ (line.mT @ bends)
    bends /= np.linalg.norm(bends, axis=1, keepdims=True)
    cosines = (bends[:, :, 1:] * bends[:, :, :-1]).sum(axis=1)
    return np.arccos(np.clip(cosines, -1, 1)).sum(axis=1)


def _levels(series: Series) -> Floats:
    """The columns of the intercept, or of one for each season."""
    if series.seasons is None:
        return np.ones((len(series.time), 1))
    return (series.seasons[:, None] == np.unique(series.seasons)).astype(np.float64)


def _line_with_bends(series: Series, bends: Sequence[int]) -> Floats:
    """The columns of the slope, and of its change at each bend."""
    time = series.time - series.time.mean()
    return np.column_stack([time, np.maximum(time[:, None] - time[list(bends)], 0)])


def _whiten(series: Series, design: Floats) -> tuple[Floats, Floats]:
    """Transform the design, and the log rates as a last column, to have independent errors.

    Returns correlations x times x columns, and the log determinant of each covariance matrix.
    """
    from scipy.linalg import cholesky, solve_triangular  # slow to import

    log_rates = np.log(series.rate)
    columns = np.column_stack([design, log_rates - log_rates.mean()])
    # Noise that comes in runs is as large at every time, and an imprecise rate has more of its own.
    # Scaling it by each rate's standard error would mislead, since that moves with the noise.
    log_variance = series.variance / series.rate**2
    own_noise = np.diag(np.maximum(log_variance / log_variance.mean() - 1, 0))
    whitened, log_determinants = [], []
    for correlation in _correlations(series):
        root = cholesky(correlation + own_noise, lower=True, check_finite=False)
        whitened.append(solve_triangular(root, columns, lower=True, check_finite=False))
        log_determinants.append(2 * np.log(root.diagonal()).sum())
    return np.array(whitened), np.array(log_determinants)


def _correlations(series: Series) -> Iterator[Floats]:
    """Each correlation matrix that the errors may have."""
    independent = np.eye(len(series.time))
    if series.seasons is not None:
        yield independent
        for lasting in _lasting_noise(series):
            for share in _LASTING_SHARES:
                yield share * lasting + (1 - share) * independent
        return

    steps_apart = _steps_apart(series.time)
    sharing = None
    if series.overlap is not None:
        sharing = np.linalg.cholesky(series.overlap + _OWN_NOISE_OF_A_PERIOD * independent)
    for correlation in _YEARLY_CORRELATIONS:
        matrix = correlation**steps_apart  # first-order autoregressive errors
        yield matrix if sharing is None else sharing @ matrix @ sharing.T


def _lasting_noise(series: Series) -> Iterator[Floats]:
    """The ways in which months may share noise: by nearness, by calendar year or by winter."""
    time = series.time
    months_apart = 12 * np.abs(time[:, None] - time)
    for correlation in _MONTHLY_CORRELATIONS:
        yield correlation**months_apart
    yield _same_whole_number(time)

    since_peak = time - _peak_of_year(series)
    same_winter = _same_whole_number(since_peak + 0.5)
    for sharpness in _WINTER_SHARPNESS:
        depth_of_winter = np.cos(np.pi * since_peak) ** (2 * sharpness)
        lasting = same_winter * np.outer(depth_of_winter, depth_of_winter)
        yield lasting / lasting.diagonal().mean()


def _same_whole_number(values: Floats) -> Floats:
    return (np.floor(values)[:, None] == np.floor(values)).astype(np.float64)


def _peak_of_year(series: Series) -> float:
    """When in the year the rates are highest, as a fraction of it, by a fitted cosine wave."""
    angle = 2 * np.pi * series.time
    line = [np.ones(len(angle)), series.time - series.time.mean()]
    design = np.column_stack([np.cos(angle), np.sin(angle), *line])
    cosine, sine, *_ = np.linalg.lstsq(design, np.log(series.rate))[0]
    return float(np.arctan2(sine, cosine) / (2 * np.pi))


def _steps_apart(time: Floats) -> Ints:
    """How many of the series' shortest steps lie between each two times, so that gaps count."""
    gaps = np.diff(time)
    shortest = gaps.min(where=gaps > 0, initial=np.inf)
    positions = np.cumsum([0, *np.maximum(np.round(gaps / shortest), 1)]).astype(int)
    return np.abs(positions[:, None] - positions)


def _fit(whitened: Floats, log_determinants: Floats) -> _Fits:
    """Regress the last column on the others, under each correlation."""
    _, size, columns = whitened.shape
    freedom = size - (columns - 1)
    triangle = np.asarray(np.linalg.qr(whitened, mode="r"))
    of_design = triangle[:, :-1, :-1]
    inverse = np.linalg.inv(of_design)
    squared_error = np.maximum(triangle[:, -1, -1] ** 2, 1e-20)  # so that exact fits tie
    log_information = 2 * np.log(np.abs(of_design.diagonal(axis1=1, axis2=2))).sum(axis=1)
    log_likelihood = -(log_determinants + log_information + freedom * np.log(squared_error)) / 2
    weights = np.exp(log_likelihood - log_likelihood.max())
    coefficients = (inverse @ triangle[:, :-1, -1:])[:, :, 0]
    return _Fits(
        weights / weights.sum(), squared_error, freedom, coefficients, inverse @ inverse.mT
    )
