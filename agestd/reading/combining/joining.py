"""Join a table of events to a table of population, matching groups and ages by meaning."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from agestd.errors import InputError, listing
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED, Cells
from agestd.model.matching import match_rows, pair_columns
from agestd.model.table import Table
from agestd.reading.combining.calendar import on_one_calendar
from agestd.reading.combining.groups import has_repeated_rows, match_groups
from agestd.reading.context import Context

_BEYOND_LIFE = 106  # years of age


def join(events: Table, population: Table, context: Context) -> Table:
    """Give each series of events, or of rates, its population, in age bands that both have."""
    events, population = on_one_calendar(events, population, context)
    events, population = match_groups(events, population, context)
    if "rate" in events.holds:
        return _join_rates(events, population, context)
    return _join_counts(events, population, context)


def _join_counts(events: Table, population: Table, context: Context) -> Table:
    if not events.used_bands:
        raise InputError("The events have no counts by age. Check which columns hold them.")
    events, population = (
        _open_if_beyond_life(events, population),
        _open_if_beyond_life(population, events),
    )
    bands = _shared_bands(events.used_bands, population.used_bands, context)
    counts, people = _on_bands(events, bands), _on_bands(population, bands)
    no_population = people.has(ABSENT | NO_POPULATION)
    gaps = counts.gaps & (NO_EVENTS | SUPPRESSED)
    gaps[counts.has(ABSENT)] |= NO_EVENTS
    gaps[no_population] |= NO_POPULATION
    # Part of a band's population is no denominator at all.
    denominator = np.where(no_population, 0, people.population)
    return replace(
        events,
        bands=tuple(bands),
        cells=Cells(counts.events, denominator, counts.headroom, gaps, counts.repeats),
        holds=frozenset({"events", "population"}),
        **events.map_unaddable_arrays(lambda _: None),
    )


def _open_if_beyond_life(table: Table, other: Table) -> Table:
    """Open the last band of ages listed up to 110 or so, to meet the other table's open band."""
    *younger, top = table.bands
    covers_everyone = not top.is_open and not top.is_named and top.end >= _BEYOND_LIFE
    if covers_everyone and any(band.is_open for band in other.bands):
        return replace(table, bands=(*younger, Band(top.start)))
    return table


def _shared_bands(ours: Sequence[Band], theirs: Sequence[Band], context: Context) -> list[Band]:
    """The finest bands that both sets fit into, over the ages of the first."""
    bands = [band for band in merge_overlaps([*ours, *theirs]) if any(map(band.overlaps, ours))]
    if extra := [band for band in theirs if not any(map(band.overlaps, bands))]:
        context.caution(
            f"Left out the population at {describe_ages(extra)}, for which the events have no rows."
        )
    merged = [
        band for band in bands if sum(map(band.holds, ours)) > 1 or sum(map(band.holds, theirs)) > 1
    ]
    if merged:
        context.note(f"The files' age bands differ, so some were merged into {listing(merged)}.")
    return bands


def _on_bands(table: Table, wider: Sequence[Band]) -> Cells:
    """The table's cells added up into wider bands, without the ages outside them."""
    inside = np.array([any(wide.holds(band) for wide in wider) for band in table.bands])
    if not inside.any():
        raise InputError(
            f"The events are for {describe_ages(wider)} and the population for "
            f"{describe_ages(table.bands)}. Give both for the same ages."
        )
    return table.cells[:, inside].widen(list(compress(table.bands, inside)), wider)


def _join_rates(rates: Table, population: Table, context: Context) -> Table:
    for band in rates.bands:
        if any(band.overlaps(other) and not band.holds(other) for other in population.bands):
            raise InputError(
                "The rates are in finer age bands than the population, and rates cannot be merged. "
                "Give the population in the same bands."
            )
    people = _on_bands(population, rates.bands)
    gaps = np.zeros_like(people.gaps)
    gaps[people.has(ABSENT | NO_POPULATION)] = NO_POPULATION
    gaps[rates.cells.has(ABSENT)] = ABSENT
    table = replace(
        rates, cells=replace(people, gaps=gaps), holds=frozenset({"rate", "population"})
    )
    return counts_from_rates(table, context)


def counts_from_rates(table: Table, context: Context) -> Table:
    """Turn age-specific rates into counts of events, if the table has their populations."""
    if table.rates is None or "population" not in table.holds:
        return table
    cells = table.cells
    unknown = (np.isnan(table.rates) | cells.has(NO_POPULATION)) & ~cells.has(ABSENT)
    gaps = cells.gaps & ~NO_EVENTS
    gaps[unknown] |= NO_EVENTS
    events = np.round(np.nan_to_num(table.rates) * cells.population, 9)
    context.note(
        "Counts of events were derived from the rates and the population, so they share the "
        "rates' rounding."
    )
    return replace(
        table,
        cells=replace(cells, events=events, gaps=gaps),
        rates=None,
        holds=frozenset({"events", "population"}),
    )


def with_side_column(table: Table, side: Table, name: str, context: Context) -> Table:
    """Give each group the "standard" or "reference" of a table that is split by fewer columns."""
    values = getattr(side, name)
    if values is None or getattr(table, name) is not None:
        return table
    pairs = pair_columns(table.keys, side.keys)
    pairs = {ours: theirs for ours, theirs in pairs.items() if len(side.levels[theirs]) > 1}
    rows = match_rows(table.keys, side.keys, pairs, context.notes)
    # Weights can be added up into wider bands, but rates cannot.
    ages_fit = all(_is_made_of(band, side.bands, name == "standard") for band in table.bands)
    ambiguous = has_repeated_rows(side.keys, list(pairs.values())) and not np.allclose(
        values, values[0], equal_nan=True
    )
    if not ages_fit or (rows < 0).any() or ambiguous:
        context.caution(
            f"Did not use the file's {name}, whose ages or groups do not fit the counts'."
        )
        return table
    summed = np.column_stack(
        [values[:, list(map(band.holds, side.bands))].sum(axis=1) for band in table.bands]
    )
    return replace(table, **{name: summed[rows]})  # type: ignore[arg-type]


def _is_made_of(band: Band, others: Sequence[Band], may_be_several: bool) -> bool:
    """Whether the other bands that lie within this one fill it exactly."""
    parts = [other for other in others if band.holds(other)]
    return merge_overlaps(parts, touching=True) == [band] and (may_be_several or len(parts) == 1)
