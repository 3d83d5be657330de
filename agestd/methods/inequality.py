"""A line through ordered groups' rates, and the events in excess of the last group's.

The groups are on the last axis of each array, or on the one before the strata.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from agestd.model.arrays import Floats, divide

_FEWEST = 5  # events' worth of variance, at the age where one event counts most
_ROUNDING_ERROR = 1e-12


class Line(NamedTuple):
    """The regression of rates on the groups' places in the population, from first to last."""

    shares: Floats  # of the population
    places: Floats  # each group's middle, from 0 to 1
    start: Floats  # the line's rate at place 0
    slope: Floats
    variance: Floats  # of the slope
    level_variance: Floats  # of the slope, if the rates were all the same


def slope_index(people: Floats, rates: Floats, variances: Floats, level: Floats) -> Line:
    """The slope index of inequality, by least squares weighted by population.

    `level` has the variances that the rates would have if all groups shared the same ones.
    """
    shares = divide(people, people.sum(axis=-1, keepdims=True))
    places = np.cumsum(shares, axis=-1) - shares / 2
    centred = places - 0.5
    weights = divide(shares * centred, (shares * centred**2).sum(axis=-1, keepdims=True))
    slope = (weights * rates).sum(axis=-1)
    slope = np.where(np.abs(slope) < _ROUNDING_ERROR * np.abs(rates).max(axis=-1), 0, slope)
    return Line(
        shares=shares,
        places=places,
        start=(shares * rates).sum(axis=-1) - slope / 2,
        slope=slope,
        variance=(weights**2 * variances).sum(axis=-1),
        level_variance=(weights**2 * level).sum(axis=-1),
    )


class Fit(NamedTuple):
    """How well a straight line describes the groups' rates."""

    explained: Floats  # R²: the line's share of the variation between groups; NaN if there is none
    p_value: Floats  # that the groups lie on some straight line, but for chance


def fit_of(line: Line, rates: Floats, variances: Floats) -> Fit:
    """Measure the line's fit, and test for lack of fit by χ² with the groups less 2 degrees."""

    def sums_of_squares(weights: Floats) -> tuple[Floats, Floats]:
        """The total sum of squares, and the part that the best line with these weights explains."""
        shares = divide(weights, weights.sum(axis=-1, keepdims=True))
        x, y = (v - (shares * v).sum(axis=-1, keepdims=True) for v in (line.places, rates))
        explained = divide((weights * x * y).sum(axis=-1) ** 2, (weights * x**2).sum(axis=-1))
        return (weights * y**2).sum(axis=-1), explained

    with np.errstate(invalid="ignore"):
        total, explained = sums_of_squares(line.shares)
        varies = np.sqrt(total) > 1e-6 * rates.max(axis=-1)
        chi_squared = np.subtract(*sums_of_squares(divide(np.ones_like(variances), variances)))
    return Fit(
        np.where(varies, divide(explained, total), np.nan),
        chdtrc(rates.shape[-1] - 2, np.maximum(chi_squared, 0)),
    )


def excess_events(events: Floats, variances: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """The events beyond those expected at the last group's rates, and their variance.

    The variance is NaN where that reference's rates rest on too few events. The other groups are
    added first, since they share the reference.
    """
    others = exposure[..., :-1, :].sum(axis=-2)
    size = np.where(others > 0, divide(others, exposure[..., -1, :]), 0)
    with np.errstate(invalid="ignore"):
        excess = events[..., :-1, :].sum(axis=(-2, -1)) - (size * events[..., -1, :]).sum(axis=-1)
        of_reference = (size**2 * variances[..., -1, :]).sum(axis=-1)
    enough = of_reference >= _FEWEST * size.max(axis=-1) ** 2
    return excess, np.where(
        enough, variances[..., :-1, :].sum(axis=(-2, -1)) + of_reference, np.nan
    )
