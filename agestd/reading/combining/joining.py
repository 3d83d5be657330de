"""Join a table of events to a table of population, matching groups and ages by meaning."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import compress

import numpy as np
import pandas as pd

from agestd.errors import Answer, InputError, Question, counted, listing, quoted
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arrays import Ints
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.counts import find_level, labels_of, on_shared_bands
from agestd.model.matching import canonical_levels, match_rows, pair_columns
from agestd.model.periods import read_periods
from agestd.model.table import Table
from agestd.reading.combining.calendar import on_one_calendar
from agestd.reading.context import Context

ADDED_UP = "all"
_BEYOND_LIFE = 106


def join(events: Table, population: Table, context: Context) -> Table:
    events, population = on_one_calendar(events, population, context)
    pairs = pair_columns(events.keys, population.keys)
    for ours, theirs in list(pairs.items()):
        left, right, _ = canonical_levels(events.keys[ours], population.keys[theirs])
        if (
            len(set(left)) == len(set(right)) == 1
            and left[0] != right[0]
            and events.kinds[ours] != "sex"
        ):
            del pairs[ours]
            context.caution(
                f"The events are for {quoted(events.keys[ours][0])} and the population for "
                f"{quoted(population.keys[theirs][0])}. They were joined all the same."
            )
    population = _sum_years_into_periods(events, population, pairs, context)
    _ask_if_labels_differ(events, population, pairs, context)
    shared = [
        ours
        for ours, theirs in pairs.items()
        if theirs in population.causes and ours not in events.causes
    ]
    events = replace(events, causes=(*events.causes, *shared), person_time=population.person_time)
    population = narrow_population(population, list(pairs.values()), context)
    events = _pool_unmatched(events, list(pairs), context)
    partner = match_rows(events.keys, population.keys, pairs, context.notes)
    _report_unmatched(events, population, pairs, partner, context)
    events, population = events.take(partner >= 0), population.take(partner[partner >= 0])
    if "rate" in events.holds:
        return _join_rates(events, population, context)

    if not events.used_bands:
        raise InputError("The events have no counts by age. Check which columns hold them.")
    events, population = (
        _open_if_beyond_life(events, population),
        _open_if_beyond_life(population, events),
    )
    bands = _shared_bands(events.used_bands, population.used_bands, context)
    counts, people = _on_bands(events, bands), _on_bands(population, bands)
    gaps = (counts.gaps & (NO_EVENTS | HIDDEN)) | (people.gaps & NO_POPULATION)
    gaps |= counts.has(ABSENT) * NO_EVENTS | people.has(ABSENT) * NO_POPULATION
    # Part of a band's population is no denominator at all.
    denominator = np.where(gaps & NO_POPULATION, 0, people.population)
    return replace(
        events,
        bands=tuple(bands),
        cells=Cells(counts.events, denominator, counts.headroom, gaps, counts.repeats),
        holds=frozenset({"events", "population"}),
        **events.beside_counts(lambda _: None),
    )


def _open_if_beyond_life(table: Table, other: Table) -> Table:
    """Ages listed up to 110 or so are all the ages, and meet the other file's open band."""
    *younger, top = table.bands
    if (
        top.is_open
        or top.is_named
        or top.end < _BEYOND_LIFE
        or not any(band.is_open for band in other.bands)
    ):
        return table
    return replace(table, bands=(*younger, Band(top.start)))


def _shared_bands(ours: Sequence[Band], theirs: Sequence[Band], context: Context) -> list[Band]:
    bands = [b for b in merge_overlaps([*ours, *theirs]) if any(map(b.overlaps, ours))]
    if extra := [band for band in theirs if not any(map(band.overlaps, bands))]:
        context.caution(
            f"Left out the population at {describe_ages(extra)}, for which the events have no rows."
        )
    if coarse := [b for b in bands if sum(map(b.holds, ours)) > 1 or sum(map(b.holds, theirs)) > 1]:
        context.note(f"The files' age bands differ, so some were merged into {listing(coarse)}.")
    return bands


def _on_bands(table: Table, wider: Sequence[Band]) -> Cells:
    inside = np.array([any(w.holds(band) for w in wider) for band in table.bands])
    if not inside.any():
        raise InputError(
            f"The events are for {describe_ages(wider)} and the population for "
            f"{describe_ages(table.bands)}. Give both for the same ages."
        )
    bands = [band for band, there in zip(table.bands, inside, strict=True) if there]
    return table.cells[:, inside].widen(bands, wider)


def _sum_years_into_periods(
    events: Table, population: Table, pairs: dict[str, str], context: Context
) -> Table:
    """Events for 2019-2021 go with the person-years of those three years."""
    for ours, theirs in pairs.items():
        years = read_periods(population.levels[theirs])
        periods = read_periods(events.levels[ours]) if events.kinds[ours] == "time" else {}
        within: dict[str, str] = {}
        for label, period in periods.items():
            inside = [
                name for name, year in years.items() if year.years == 1 and period.holds(year)
            ]
            if len(inside) == period.years > 1 and not within.keys() & inside:
                within |= dict.fromkeys(inside, label)
        if within:
            context.note("The population's years were added up into the events' periods.")
            population = on_shared_bands(
                population.take(population.keys[theirs].isin(within).to_numpy())
            )[0]
            keys = population.keys.assign(**{theirs: population.keys[theirs].map(within)})
            population = replace(population, keys=keys).add_rows(population.group_columns)
    return population


def _ask_if_labels_differ(
    events: Table, population: Table, pairs: dict[str, str], context: Context
) -> None:
    """Both files are split by something like a place, in words that have nothing in common."""

    def loose(table: Table, paired: Collection[str]) -> list[str]:
        return [
            name
            for name, levels in table.levels.items()
            if name not in paired
            and len(levels) > 1
            and table.kinds[name] in (None, "place", "people")
        ]

    candidates = [
        (a, b) for a in loose(events, pairs) for b in loose(population, [*pairs.values()])
    ]
    for ours, theirs in candidates if "population_where" not in context.corrections else ():
        left, right = events.levels[ours], population.levels[theirs]
        if len(left) == len(right):
            raise _labels_differ(
                left,
                right,
                {
                    "They are not the same groups: add the population up": Answer(
                        population_where={theirs: ADDED_UP}
                    )
                },
            )


def _labels_differ(
    ours: Sequence[str], theirs: Sequence[str], more: Mapping[str, object]
) -> InputError:
    text = (
        f"The labels do not match: the events are for {listing(map(quoted, ours), 3)}, but the "
        f"population is for {listing(map(quoted, theirs), 3)}. Use the same labels in both"
    )
    if len(ours) != len(theirs) or len(ours) > 60:
        return InputError(f"{text}.")
    from scipy.optimize import linear_sum_assignment

    likeness = [[SequenceMatcher(None, a.lower(), b.lower()).ratio() for b in theirs] for a in ours]
    pairs = {
        theirs[j]: ours[i]
        for i, j in zip(*linear_sum_assignment(likeness, maximize=True), strict=True)
    }
    guess = listing((f"{code} is {name}" for code, name in pairs.items()), 3)
    return Question(f"{text}, or say which is which.", "labels", {guess: pairs, **more})


def narrow_population(population: Table, paired: Sequence[str], context: Context) -> Table:
    """Reduce the population to the columns that the events have too."""
    chosen = {
        population.column(name): value
        for name, value in context.corrections.get("population_where", {}).items()
    }
    for name in population.group_columns:
        levels, value = population.levels[name], chosen.get(name)
        if name in paired or len(levels) == 1:
            continue
        if value is None and population.kinds[name] != "sex":
            raise Question(
                f"The population is split by {quoted(name)} but the events are not. Which "
                "population do the events belong to?",
                "population_where",
                {"All of them added up": {name: ADDED_UP}}
                | {level: {name: level} for level in levels},
            )
        if value in (None, ADDED_UP) and value not in levels:
            context.caution(
                f"The events are not split by {quoted(name)}, so the population was added up "
                "over it."
            )
        else:
            level = find_level(population, name, str(value))
            population = population.take((population.keys[name] == level).to_numpy())
            context.note(f"Used the population for {name} = {level}.")
    if population.keys[list(paired)].duplicated().any() or (
        not paired and len(population.keys) > 1
    ):
        population = on_shared_bands(population)[0]
    return population.pool(paired) if len(paired) < len(population.group_columns) else population


def _pool_unmatched(events: Table, paired: Sequence[str], context: Context) -> Table:
    """Events can be split further than the population only by cause or by time."""
    pooled = []
    for name in events.group_columns:
        unmatched = (
            name not in paired and name not in events.causes and len(events.levels[name]) > 1
        )
        if unmatched and not _follows_from(events.keys, name, paired):
            if events.kinds[name] in ("sex", "place", "people") and name != "group":
                pooled.append(name)
            elif events.kinds[name] == "time" and name not in events.seasons:
                context.caution(
                    f"The population has no {quoted(name)}, so the same figures were used for "
                    "each. If they are person-years for the whole period, set that column's "
                    "role to sum."
                )
            else:
                events = replace(events, causes=(*events.causes, name))
                context.caution(
                    f"The population is not split by {quoted(name)}, so each has the whole "
                    "population as its denominator."
                )
    if not pooled:
        return events
    context.note(
        f"The population is not split by {listing(pooled)}, so the events were added up over it."
    )
    return on_shared_bands(events)[0].pool([n for n in events.group_columns if n not in pooled])


def _follows_from(keys: pd.DataFrame, name: str, others: Sequence[str]) -> bool:
    """True of a district's name or region, given its code."""
    return bool(others) and len(keys[[*others, name]].drop_duplicates()) == len(
        keys[list(others)].drop_duplicates()
    )


def _report_unmatched(
    events: Table, population: Table, pairs: dict[str, str], partner: Ints, context: Context
) -> None:
    if (partner < 0).all():
        for ours, theirs in pairs.items():
            left, right, _ = canonical_levels(events.keys[ours], population.keys[theirs])
            if not set(left) & set(right) and events.kinds[ours] != "time":
                raise _labels_differ(events.levels[ours], population.levels[theirs], {})
        ours, theirs = (listing(map(quoted, labels_of(t.keys)), 3) for t in (events, population))
        raise InputError(
            f"The events are for {ours}, but the population is for {theirs}. Use the same labels "
            "in both."
        )
    if (partner < 0).any():
        lost = counted(events.cells.events[partner < 0].sum(), "event")
        names = listing(
            (quoted(label) for label in np.array(labels_of(events.keys))[partner < 0]), 8
        )
        context.caution(f"Left out {lost} with no matching population: {names}.")
    if len(unused := np.setdiff1d(np.arange(len(population.keys)), partner)):
        names = listing(quoted(label) for label in np.array(labels_of(population.keys))[unused])
        context.note(f"Left out the population with no matching events: {names}.")


def _join_rates(rates: Table, population: Table, context: Context) -> Table:
    if any(
        b.overlaps(band) and not band.holds(b) for band in rates.bands for b in population.bands
    ):
        raise InputError(
            "The rates are in finer age bands than the population, and rates cannot be merged. "
            "Give the population in the same bands."
        )
    people = _on_bands(population, rates.bands)
    gaps = np.where(people.has(ABSENT | NO_POPULATION), NO_POPULATION, np.uint8(0))
    gaps = np.where(rates.cells.has(ABSENT), ABSENT, gaps)
    table = replace(
        rates, cells=replace(people, gaps=gaps), holds=frozenset({"rate", "population"})
    )
    return counts_from_rates(table, context)


def counts_from_rates(table: Table, context: Context) -> Table:
    if table.rates is None or "population" not in table.holds:
        return table
    cells = table.cells
    unknown = (np.isnan(table.rates) | cells.has(NO_POPULATION)) & ~cells.has(ABSENT)
    gaps = (cells.gaps & ~NO_EVENTS) | unknown * NO_EVENTS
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
    inside = [[band.holds(part) for part in side.bands] for band in table.bands]
    whole = all(
        merge_overlaps(compress(side.bands, held), touching=True) == [band]
        and (name == "standard" or sum(held) == 1)
        for band, held in zip(table.bands, inside, strict=True)
    )
    repeated = side.keys[list(pairs.values())].duplicated().any() if pairs else len(side.keys) > 1
    if (
        not whole
        or (rows < 0).any()
        or (repeated and not np.allclose(values, values[0], equal_nan=True))
    ):
        context.caution(
            f"Did not use the file's {name}, whose ages or groups do not fit the counts'."
        )
        return table
    summed = np.column_stack([values[:, held].sum(axis=1) for held in inside])
    return replace(table, **{name: summed[rows]})  # type: ignore[arg-type]
