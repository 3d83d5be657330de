"""Bring events and population by month, quarter or week to the years that they share."""

from dataclasses import replace

import numpy as np

from agestd.errors import counted, listing
from agestd.model.ages import merge_overlaps
from agestd.model.cells import ABSENT, NO_POPULATION
from agestd.model.counts import on_shared_bands
from agestd.model.seasons import year_within
from agestd.model.table import Table
from agestd.model.words import plain
from agestd.reading.context import Context
from agestd.reading.detecting.fields import unique_name

_RARE = 20  # events in a month
_WHOLE_YEAR = 0.97  # a share of the year, which allows for a missing week


def on_one_calendar(events: Table, population: Table, context: Context) -> tuple[Table, Table]:
    """Add both tables up to whole years if they divide the year differently."""
    if _go_together(events, population):
        return events, population
    shares = _share_of_each_year(events)
    events = _by_year(_with_omitted_zeros(events, context), same_people=False)
    population = _by_year(population, same_people=not population.person_time)
    how = "added up" if population.person_time else "averaged"
    context.note(
        "The two files divide the year differently, so the events were added up and the "
        f"population {how} within each year."
    )
    partial = {year: share for year, share in shares.items() if share < _WHOLE_YEAR}
    if partial and not population.person_time:
        population = _for_part_of_the_year(population, partial, context)
    return events, population


def _go_together(events: Table, population: Table) -> bool:
    """Whether the tables can be joined as they are, month for month or by their years."""
    if "rate" in events.holds:  # which cannot be added up
        return True
    lacks_years = events.seasons and population.time_column and not _year_column(events)
    if not population.seasons and not lacks_years:
        return True
    same_division = set(events.seasons.values()) == set(population.seasons.values())
    return same_division and bool(_season_labels(events) & _season_labels(population))


def _season_labels(table: Table) -> set[str]:
    return {plain(label).lstrip("0") for name in table.seasons for label in table.levels[name]}


def _for_part_of_the_year(population: Table, shares: dict[str, float], context: Context) -> Table:
    """Turn the population into person-years for the share of each year that the events cover."""
    year = _year_column(population)
    if year:
        factors = population.keys[year].map(shares).fillna(1).to_numpy(float)[:, None]
        person_years = population.cells.population * factors
    else:
        person_years = population.cells.population * min(shares.values())
    context.caution(
        f"The events cover only part of {listing(shares) or 'the year'}, so its population "
        "counts for that part alone."
    )
    return replace(population, cells=replace(population.cells, population=person_years))


def _with_omitted_zeros(events: Table, context: Context) -> Table:
    """Read a month's missing row as zero, at ages where events are rare anyway."""
    bands_overlap = len(merge_overlaps(events.bands)) < len(events.bands)
    if not events.seasons or events.omits_small_counts or bands_overlap:
        return events
    cells = events.cells
    absent = cells.has(ABSENT)
    usual = cells.events.sum(axis=0) / (~absent).sum(axis=0).clip(1)
    omitted = absent & (usual < _RARE)
    if not omitted.any():
        return events
    context.caution(
        f"{counted(omitted.sum(), 'row')} that the events omit, at ages with few events, were "
        "taken as zero."
    )
    return replace(events, cells=replace(cells, gaps=np.where(omitted, NO_POPULATION, cells.gaps)))


def _year_column(table: Table) -> str | None:
    """The first column whose labels are all plain years."""
    for name, labels in table.levels.items():
        if table.kinds[name] == "time" and all(year_within(label) == label for label in labels):
            return name
    return None


def _with_years(table: Table) -> Table:
    """Add a column of years if they stand only within labels such as "Jan 2020"."""
    dated = [name for name in table.seasons if year_within(table.levels[name][0])]
    if _year_column(table) or not dated:
        return table
    years = {unique_name("year", table.group_columns): table.keys[dated[0]].map(year_within)}
    return replace(table, keys=table.keys.assign(**years))


def _share_of_each_year(events: Table) -> dict[str, float]:
    """The share of each year that the events cover. A year that is not stated has a blank label."""
    if not events.seasons:
        return {}
    finest = max(events.seasons, key=lambda name: events.seasons[name])
    parts_in_a_year = events.seasons[finest]
    dated = _with_years(events)
    year = _year_column(dated)
    if not year:
        return {"": len(events.levels[finest]) / parts_in_a_year}
    parts_given = dated.keys.groupby(year)[finest].nunique()
    return {str(label): count / parts_in_a_year for label, count in parts_given.items()}


def _by_year(table: Table, same_people: bool) -> Table:
    if not table.seasons:
        return table
    dated, _ = on_shared_bands(_with_years(table))
    other_columns = [name for name in dated.group_columns if name not in table.seasons]
    return dated.add_rows(other_columns, same_people)
