"""A line through ordered groups' rates, and the events in excess of the last group's.

The groups are on the last axis of each array, or on the one before the strata.
"""

from typing import NamedTuple

import numpy as np

from agestd.model.arrays import Floats, divide

_FEWEST = 5  # events' worth of variance, at the age where one event counts most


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
    return Line(
        shares=shares,
        places=places,
        start=(shares * rates).sum(axis=-1) - slope / 2,
        slope=slope,
        variance=(weights**2 * variances).sum(axis=-1),
        level_variance=(weights**2 * level).sum(axis=-1),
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
