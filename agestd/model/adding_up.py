"""Test whether the other groups add up to one group, allowing for rounding and suppression."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr

from agestd.model.ages import merge_overlaps
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.table import Table

_POPULATION_SLACK = 0.01  # estimates for a country and for its regions are made separately
_EVENTS_SLACK = 0.05  # a country's events include those of people with no known region
_ALIKE_BY_CHANCE = 0.02  # separate populations of one size differ by this much at an age, or less
_COINCIDENCE = 1e-3  # an agreement that is less likely than this is no coincidence
_ROUNDING_UNITS = (1000, 100, 10, 5)


class Agreement(Enum):
    """How well the sum of the other groups agrees with a group."""

    NONE = auto()
    MAYBE_BY_CHANCE = auto()
    BEYOND_CHANCE = auto()


class _Sums(NamedTuple):
    """A group's cells beside the sum of the others', with one entry for each age and stratum."""

    own: Cells
    rest: Cells
    parts: Ints  # how many groups were added up
    lacks_a_part: Mask  # some group has no row there


def agreement_with_the_rest(table: Table, column: str, is_own: Mask) -> Agreement:
    """Compare the series `is_own` with the sum of the column's other series, age by age."""
    cells = _on_shared_bands(table)
    sums = _line_up(table, cells, column, is_own)
    if sums is None:
        return Agreement.NONE
    own, rest = sums.own, sums.rest

    population_unit = _rounding_unit(cells.population)
    slack = _POPULATION_SLACK * own.population
    slack += np.minimum(_rounding_error(population_unit, sums.parts), 4 * slack)
    shortfall = own.population - rest.population
    agrees = np.abs(shortfall) <= slack
    may_fall_short = sums.lacks_a_part | rest.has(ABSENT | NO_POPULATION)
    explained = agrees | (may_fall_short & (shortfall > 0))
    if not explained.all() or agrees.sum() < min(2, len(agrees)):
        return Agreement.NONE
    stray_events = _events_out_of_bounds(sums, _rounding_unit(cells.events))
    if stray_events > _EVENTS_SLACK * own.events.sum() + 3:
        return Agreement.NONE

    # Made-up groups are often copies of one table at several scales, which add up by accident.
    if _are_proportional(np.hstack([cells.events, cells.population])):
        return Agreement.MAYBE_BY_CHANCE
    if len(shortfall) > 1 and not shortfall.any() and stray_events == 0:
        return Agreement.BEYOND_CHANCE  # an exact sum, as far as suppression lets one see
    fully_known = agrees & (own.gaps == 0) & (rest.gaps == 0)
    if _events_closer_than_chance(own.events[fully_known], rest.events[fully_known]):
        return Agreement.BEYOND_CHANCE
    variety = min(_variety_of_ages(cells.population), _ALIKE_BY_CHANCE)
    distances = np.abs(shortfall[agrees]) + population_unit
    if _populations_closer_than_chance(own.population[agrees], distances, variety):
        return Agreement.BEYOND_CHANCE
    return Agreement.MAYBE_BY_CHANCE


def _on_shared_bands(table: Table) -> Cells:
    bands = table.used_bands
    used = any_of(~table.cells.has(ABSENT), 0)
    return table.cells[:, used].widen(bands, merge_overlaps(bands))


def _line_up(table: Table, cells: Cells, column: str, is_own: Mask) -> _Sums | None:
    """Pair each of the group's series with the others of the same year, sex and so on."""
    stratum, _ = group_rows(table.keys, table.keys.columns.drop(column))
    shared = np.intersect1d(stratum[is_own], stratum[~is_own])
    if not len(shared):
        return None
    in_shared = np.isin(stratum, shared)
    position = np.searchsorted(shared, stratum)
    own_rows, other_rows = in_shared & is_own, in_shared & ~is_own
    own = cells[own_rows].pool(position[own_rows])
    rest = cells[other_rows].pool(position[other_rows])
    parts = np.broadcast_to(np.bincount(position[other_rows])[:, None], own.events.shape)
    known = own.population > 0
    if not known.any():
        return None
    return _Sums(own[known], rest[known], parts[known], parts[known] < parts.max())


def _rounding_unit(counts: Floats) -> int:
    """The largest usual unit, such as 100, of which every count is a multiple."""
    for unit in _ROUNDING_UNITS:
        if not (counts % unit).any():
            return unit
    return 1


def _rounding_error(unit: int, parts: Ints) -> Floats:
    """The most that rounding can put between a whole and the sum of its parts."""
    return unit * (parts + 1) / 2


def _events_out_of_bounds(sums: _Sums, unit: int) -> float:
    """The events by which the two disagree, whatever the suppressed and missing counts are."""
    own, rest = sums.own, sums.rest
    own_most = np.where(own.has(ABSENT | NO_EVENTS), np.inf, own.events + own.headroom)
    rest_unbounded = sums.lacks_a_part | rest.has(ABSENT | NO_EVENTS)
    rest_most = np.where(rest_unbounded, np.inf, rest.events + rest.headroom)
    gaps = np.maximum(own.events - rest_most, rest.events - own_most)
    if unit > 1:
        gaps -= np.minimum(_rounding_error(unit, sums.parts), 5 * (sums.parts + 1) / 2)
    return float(gaps.clip(0).sum())


def _are_proportional(rows: Floats) -> bool:
    """Whether every row is one row at another scale, but for rounding to whole numbers."""
    pattern = rows.sum(axis=0) / rows.sum()
    return bool((np.abs(rows - rows.sum(axis=1, keepdims=True) * pattern) <= 1).all())


def _events_closer_than_chance(own: Floats, rest: Floats) -> bool:
    """Whether two sets of counts agree better than those of separate groups would.

    This is the lower tail of a chi-squared test, with a correction for continuity.
    """
    has_events = own + rest > 0
    if not has_events.any():
        return False
    own, rest = own[has_events], rest[has_events]
    chi_squared = np.sum((np.abs(own - rest) + 0.5) ** 2 / (own + rest))
    return bool(chdtr(len(own), chi_squared) < _COINCIDENCE)


def _variety_of_ages(population: Floats) -> float:
    """The share by which a series' population at an age typically departs from the common mix."""
    expected = np.outer(population.sum(axis=1), population.sum(axis=0)) / population.sum()
    has_people = population > 0
    return float(np.median(np.abs(population[has_people] / expected[has_people] - 1)))


def _populations_closer_than_chance(own: Floats, distances: Floats, variety: float) -> bool:
    """Whether the populations agree to more digits, at more ages, than separate ones would."""
    sizes, first = np.unique(own, return_index=True)  # a population may be repeated for each year
    # Only a distance well below the typical departure counts as evidence.
    chances = np.minimum(divide(3 * distances[first], variety * sizes), 1)
    return len(sizes) > 1 and bool(np.log(chances).sum() < np.log(_COINCIDENCE))
