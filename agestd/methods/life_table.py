"""Abridged life tables (Chiang II), and which ages make a gap between two (Arriaga 1984).

Arrays are groups x bands, and the last band is open.
"""

from typing import NamedTuple

import numpy as np

from agestd.model.arrays import Floats, Ints, divide


class LifeTable(NamedTuple):
    """The columns of each group's life table that life expectancy and its variance need."""

    alive: Floats  # at the start of each band, from 1
    lived: Floats  # years in each band
    variance: Floats  # of the life expectancy at the first age
    top: Ints  # the band from which each group's ages were taken as one

    @property
    def expectancy(self) -> Floats:
        """Each group's life expectancy at the first age."""
        return self.lived.sum(axis=1)


def _from_here_up(values: Floats) -> Floats:
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]


def life_table(
    deaths: Floats, exposure: Floats, widths: Floats, shares: Floats, can_merge: bool = True
) -> LifeTable:
    """Build each group's abridged life table from its deaths and person-years.

    For each closed band, `widths` has its years, and `shares` the part of it lived by those who die
    in it. Where a band's rate would leave nobody alive, it is merged with all above. Rates
    that come without their populations cannot merge, so such a rate is constant through its band.
    """
    n, f, bands = np.append(widths, 0), np.append(shares, 0), np.arange(deaths.shape[1])
    with np.errstate(all="ignore"):
        rate = deaths / exposure
        dying = n * rate / (1 + n * (1 - f) * rate)
        too_high = (dying >= 1) | (bands == bands[-1])
        top = np.argmax(too_high, axis=1) if can_merge else np.full(len(deaths), bands[-1])
        merged = bands >= top[:, None]
        last_deaths = (deaths * merged).sum(axis=1)
        last_rate = last_deaths / (exposure * merged).sum(axis=1)
        # A constant rate from there on gives the same years as one open band.
        rate, is_constant = np.where(merged, last_rate[:, None], rate), merged | too_high
        dying = np.where(is_constant, -np.expm1(-n * rate), dying)
        dying[:, -1] = 1
        alive = np.cumprod(np.c_[np.ones(len(deaths)), 1 - dying[:, :-1]], axis=1, dtype=float)
        lived = alive * np.where(is_constant, dying / rate, n * (1 - (1 - f) * dying))
        ahead = np.c_[(_from_here_up(lived) / alive)[:, 1:], np.zeros(len(deaths))]
        terms = (alive * ((1 - f) * n + ahead) * dying) ** 2 * (1 - dying) / deaths
        # Silcocks's term for the open band.
        open_term = (alive[np.arange(len(deaths)), top] / last_rate) ** 2 / last_deaths
    variance = np.where(merged | (deaths == 0), 0, terms).sum(axis=1) + open_term
    return LifeTable(alive, lived, variance, top)


def gap_by_age(table: LifeTable, groups: Ints, bases: Ints) -> Floats:
    """Each band's part in a group's expectancy less its baseline's: the mean of both ways."""

    def one_way(first: Ints, second: Ints) -> Floats:
        ratio = divide(table.alive[first], table.alive[second])
        later = _from_here_up(table.lived[second])[:, 1:]
        parts = ratio * table.lived[second] - table.lived[first]
        parts[:, :-1] += later * (ratio[:, :-1] - ratio[:, 1:])
        return parts

    with np.errstate(invalid="ignore"):
        return (one_way(bases, groups) - one_way(groups, bases)) / 2
