"""Groups that contain other groups, such as a country beside its regions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtr

from agestd.model.arrays import Floats, Ints, divide, sum_by
from agestd.model.table import Table
from agestd.model.words import phrases, plain

_BRITAIN = phrases("england, wales, scotland, england and wales")
_STATES = phrases(
    "alabama, alaska, arizona, arkansas, california, colorado, connecticut, delaware, florida,"
    "district of columbia, georgia, hawaii, idaho, illinois, indiana, iowa, kansas, kentucky,"
    "louisiana, maine, maryland, massachusetts, michigan, minnesota, mississippi, missouri,"
    "montana, nebraska, nevada, new hampshire, new jersey, new mexico, new york, north carolina,"
    "north dakota, ohio, oklahoma, oregon, pennsylvania, rhode island, south carolina,"
    "south dakota, tennessee, texas, utah, vermont, virginia, washington, west virginia,"
    "wisconsin, wyoming"
)
_ENGLAND = phrases(
    "north east, north west, yorkshire and the humber, east midlands, west midlands,"
    "east of england, london, south east, south west"
)
# The places that each country includes.
_PARTS = {
    **dict.fromkeys(
        ("united kingdom", "uk"), _BRITAIN | _ENGLAND | {"northern ireland", "great britain"}
    ),
    "great britain": _BRITAIN | _ENGLAND,
    "england and wales": _ENGLAND | {"england", "wales"},
    "england": _ENGLAND,
    **dict.fromkeys(("united states", "united states of america", "usa", "us", "u s"), _STATES),
    "canada": phrases(
        "alberta, british columbia, manitoba, new brunswick, newfoundland and labrador, nunavut,"
        "northwest territories, nova scotia, ontario, prince edward island, quebec, yukon,"
        "saskatchewan"
    ),
    "australia": phrases(
        "new south wales, victoria, queensland, south australia, western australia, tasmania,"
        "northern territory, australian capital territory"
    ),
}
# Labels that include every smaller group.
_HOLDS_ALL = phrases(
    "world, global, nation, national, nationwide, whole country, statewide, countrywide, riket"
)
_LARGEST = 8  # only so many of the largest groups are tried as wholes


class Whole(NamedTuple):
    """A group that includes other groups of the same column."""

    column: str
    label: str
    parts: frozenset[str]
    certain: bool = True  # False where the others may add up to it by coincidence


def wholes_in(table: Table, column: str) -> list[Whole]:
    """Find the groups that include others, by their names or because the others add up to them."""
    if column in table.causes or table.holds < {"events", "population"} or table.rates is not None:
        return []
    codes, distinct = pd.factorize(table.keys[column])
    labels: list[str] = distinct.tolist()
    if len(labels) < 2:
        return []
    if column in table.totals:
        total = table.totals[column]
        return [Whole(column, total, frozenset(labels) - {total})] if total in labels else []
    population = _by_label_and_band(table.cells.population, codes, len(labels))
    if named := list(_by_name(column, labels, population.sum(axis=1))):
        return named
    events = _by_label_and_band(table.cells.events, codes, len(labels))
    return list(_by_sum(column, labels, events, population))


def _by_label_and_band(values: Floats, codes: Ints, labels: int) -> Floats:
    """Add up series x bands into labels x bands."""
    return np.stack([sum_by(codes, band, labels) for band in values.T], axis=1)


def _by_name(column: str, labels: list[str], sizes: Floats) -> Iterator[Whole]:
    """Find wholes such as "World", or "England" beside smaller groups that are its regions."""
    for index in np.argsort(-sizes)[:_LARGEST]:
        name = plain(labels[index])
        if name not in _HOLDS_ALL and name not in _PARTS:
            continue
        parts = [labels[smaller] for smaller in np.flatnonzero(sizes < sizes[index])]
        if name not in _HOLDS_ALL:
            parts = [label for label in parts if plain(label) in _PARTS[name]]
        if parts:
            yield Whole(column, labels[index], frozenset(parts))


def _by_sum(column: str, labels: list[str], events: Floats, population: Floats) -> Iterator[Whole]:
    """Take the largest group for a whole if the others nearly add up to it at every age."""
    largest = int(population.sum(axis=1).argmax())
    own_events, own_population = events[largest], population[largest]
    other_events = events.sum(axis=0) - own_events
    other_population = population.sum(axis=0) - own_population
    if len(labels) < 3 or not np.allclose(other_population, own_population, rtol=0.01):
        return
    differences = np.abs(other_events - own_events)
    if differences.sum() > 0.05 * own_events.sum() + 3:
        return
    # Populations that are not round numbers would hardly agree exactly by coincidence.
    unrounded = (own_population % 10 > 0).sum() > 1
    same_population = unrounded and (other_population == own_population).all()
    too_close = _closer_than_chance(differences, other_events + own_events)
    certain = bool(differences.any() and (too_close or same_population))
    yield Whole(column, labels[largest], frozenset(labels) - {labels[largest]}, certain)


def _closer_than_chance(differences: Floats, sums: Floats) -> bool:
    """Whether two sets of counts agree better than those of separate groups would.

    This is the lower tail of a chi-squared test, with a correction for continuity.
    """
    has_events = sums > 0
    chi_squared = np.sum(divide((differences + 0.5) ** 2, sums)[has_events])
    return bool(chdtr(has_events.sum(), chi_squared) < 1e-3)
