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


def on_one_calendar(events: Table, population: Table, context: Context) -> tuple[Table, Table]:
    """Tables that already go together, month for month or by their years, stay as they are."""
    if not population.seasons and not (
        events.seasons and population.time_column and not _year_column(events)
    ):
        return events, population
    ours, theirs = (
        {plain(label).lstrip("0") for name in t.seasons for label in t.levels[name]}
        for t in (events, population)
    )
    same_parts = {*events.seasons.values()} == {*population.seasons.values()}
    if (same_parts and ours & theirs) or "rate" in events.holds:
        return events, population
    shares, events = _share_of_each_year(events), _with_omitted_zeros(events, context)
    events, population = (
        _by_year(events, same_people=False),
        _by_year(population, not population.person_time),
    )
    how = "added up" if population.person_time else "averaged"
    context.note(
        "The two files divide the year differently, so the events were added up and the "
        f"population {how} within each year."
    )
    if (
        partial := {year: share for year, share in shares.items() if share < 0.97}
    ) and not population.person_time:
        year = _year_column(population)
        factors = (
            population.keys[year].map(partial).fillna(1).to_numpy(float)[:, None]
            if year
            else min(partial.values())
        )
        population = replace(
            population,
            cells=replace(population.cells, population=population.cells.population * factors),
        )
        context.caution(
            f"The events cover only part of {listing(partial) or 'the year'}, so its population "
            "counts for that part alone."
        )
    return events, population


def _with_omitted_zeros(events: Table, context: Context) -> Table:
    """A month has no row for an age at which nobody died, if deaths at that age are rare anyway."""
    cells = events.cells
    absent = cells.has(ABSENT)
    usual = cells.events.sum(axis=0) / (~absent).sum(axis=0).clip(1)
    omitted = absent & (usual < _RARE) & (len(merge_overlaps(events.bands)) == len(events.bands))
    if not events.seasons or events.omits_small_counts or not omitted.any():
        return events
    context.caution(
        f"{counted(omitted.sum(), 'row')} that the events omit, at ages with few events, were "
        "taken as zero."
    )
    return replace(events, cells=replace(cells, gaps=np.where(omitted, NO_POPULATION, cells.gaps)))


def _year_column(table: Table) -> str | None:
    return next(
        (
            name
            for name, labels in table.levels.items()
            if table.kinds[name] == "time" and all(year_within(label) == label for label in labels)
        ),
        None,
    )


def _with_years(table: Table) -> Table:
    dated = [name for name in table.seasons if year_within(table.levels[name][0])]
    if _year_column(table) or not dated:
        return table
    years = {unique_name("year", table.group_columns): table.keys[dated[0]].map(year_within)}
    return replace(table, keys=table.keys.assign(**years))


def _share_of_each_year(events: Table) -> dict[str, float]:
    if not events.seasons:
        return {}
    name, parts = max(events.seasons.items(), key=lambda item: item[1])
    dated = _with_years(events)
    year = _year_column(dated)
    counts = (
        dated.keys.groupby(year)[name].nunique().items()
        if year
        else [("", len(events.levels[name]))]
    )
    return {str(label): count / parts for label, count in counts}


def _by_year(table: Table, same_people: bool) -> Table:
    if not table.seasons:
        return table
    dated = on_shared_bands(_with_years(table))[0]
    return dated.add_rows(
        [name for name in dated.group_columns if name not in table.seasons], same_people
    )
