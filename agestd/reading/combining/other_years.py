"""Supply a population for years that have events and none, as between two censuses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import Remedy, listing
from agestd.model.arrays import Floats, Ints, group_rows
from agestd.model.cells import Cells
from agestd.model.matching import year_of
from agestd.model.table import Table
from agestd.reading.context import OTHER_YEARS, Context


def _years(table: Table, column: str) -> dict[str, int]:
    """The year of each label, or nothing unless each names a single year of its own."""
    years = {label: year_of(label) for label in table.levels[column]}
    if not all(len(year) == 4 and year.isdecimal() for year in years.values()):
        return {}
    if len(set(years.values())) < len(years):
        return {}
    return {label: int(year) for label, year in years.items()}


def _lacking(events: Table, population: Table, ours: str, theirs: str) -> list[int]:
    given = set(_years(population, theirs).values())
    return sorted(set(_years(events, ours).values()) - given) if given else []


def remedies_for_other_years(
    events: Table, population: Table, pairs: dict[str, str]
) -> list[Remedy]:
    """The ways to get a population for the years that lack one. `pairs` matches their columns."""
    for ours, theirs in pairs.items():
        if events.kinds[ours] == "time" and (lacking := _lacking(events, population, ours, theirs)):
            given = _years(population, theirs).values()
            between = any(min(given) < year < max(given) for year in lacking)
            ways = ["interpolate", "nearest"] if between else ["nearest"]
            return [Remedy(OTHER_YEARS[way], "other_years", (way,)) for way in ways]
    return []


def with_other_years(
    events: Table, population: Table, pairs: dict[str, str], context: Context
) -> Table:
    """The population with a series for each of the events' years, if the user asked for that."""
    way = context.corrections.get("other_years")
    if way is None:
        return population
    for ours, theirs in pairs.items():
        if events.kinds[ours] == "time" and (lacking := _lacking(events, population, ours, theirs)):
            _say_how(lacking, list(_years(population, theirs).values()), way, context)
            return _extended(population, theirs, lacking, interpolate=way == "interpolate")
    return population


def _say_how(lacking: list[int], given: list[int], way: str, context: Context) -> None:
    between = [year for year in lacking if way == "interpolate" and min(given) < year < max(given)]
    if between:
        context.caution(
            f"The population of {listing(between)} was interpolated in a straight line, age by age."
        )
    if rest := [year for year in lacking if year not in between]:
        context.caution(
            f"The population of the nearest year was used for {listing(rest)}. Any growth or "
            "ageing since then will look like a change in the rates."
        )


def _extended(population: Table, column: str, lacking: list[int], interpolate: bool) -> Table:
    """Add the lacking years, each a weighted mean of the group's years before and after it."""
    years = population.keys[column].map(_years(population, column)).to_numpy(int)
    others = [name for name in population.group_columns if name != column]
    groups, first = group_rows(population.keys, others)
    own: Ints = np.arange(len(years))
    before, after, weights, labels = [own], [own], [np.zeros(len(own))], [population.keys[column]]
    for year in lacking:
        earlier = _closest(groups, len(first), year - years)
        later = _closest(groups, len(first), years - year)
        earlier, later = np.where(earlier < 0, later, earlier), np.where(later < 0, earlier, later)
        weight = (year - years[earlier]) / np.maximum(years[later] - years[earlier], 1)
        if not interpolate:
            earlier = later = np.where(weight > 0.5, later, earlier)
        before.append(earlier)
        after.append(later)
        weights.append(np.where(earlier == later, 0, weight))
        labels.append(pd.Series([str(year)] * len(first)))
    table = population.take(np.concatenate(before))
    cells = _between(table.cells, population.cells[np.concatenate(after)], np.concatenate(weights))
    keys = table.keys.assign(**{column: pd.concat(labels, ignore_index=True).astype("str")})
    return replace(table, keys=keys, cells=cells)


def _closest(groups: Ints, size: int, distance: Ints) -> Ints:
    """For each group, the series at the least distance above zero, or -1 if it has none."""
    farthest_first = np.argsort(-distance, kind="stable")
    candidates = farthest_first[distance[farthest_first] > 0]
    closest = np.full(size, -1)
    closest[groups[candidates]] = candidates  # the last assignment to a group stands
    return closest


def _between(before: Cells, after: Cells, weight: Floats) -> Cells:
    people = before.population + weight[:, None] * (after.population - before.population)
    return replace(before, population=people, gaps=before.gaps | after.gaps)
