"""A line through ordered groups' rates, and the events in excess of the last group's.

The groups are on the last axis of each array, or on the one before the strata.
"""

from typing import NamedTuple

import numpy as np

from agestd.model.arrays import Floats, divide

_FEWEST = 5  # events' worth of variance, at the age where one event counts most


class Line(NamedTuple):
    shares: Floats
    places: Floats  # each group's middle, from 0 to 1
    start: Floats
    slope: Floats
    variance: Floats
    level_variance: Floats  # if the rates were all the same


def slope_index(people: Floats, rates: Floats, variances: Floats, level: Floats) -> Line:
    """Least squares, weighted by population. `level` has the variances under common rates."""
    shares = divide(people, people.sum(axis=-1, keepdims=True))
    places = np.cumsum(shares, axis=-1) - shares / 2
    pull = divide(
        shares * (places - 0.5), (shares * (places - 0.5) ** 2).sum(axis=-1, keepdims=True)
    )
    slope, spread, flat = (
        (pull * rates).sum(-1),
        (pull**2 * variances).sum(-1),
        (pull**2 * level).sum(-1),
    )
    return Line(shares, places, (shares * rates).sum(axis=-1) - slope / 2, slope, spread, flat)


def excess_events(events: Floats, variances: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """With its variance, which is NaN where the reference's rates rest on too few events.

    The other groups are added first, since they share the reference.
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
