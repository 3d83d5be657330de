"""Check records and build the table from them."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agestd.errors import counted, listing, quoted
from agestd.model import formats
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, any_of, group_rows, sum_by
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.counts import on_shared_bands
from agestd.model.limits import check_cells
from agestd.model.seasons import parts_in_a_year
from agestd.model.table import Table
from agestd.model.words import is_part_of_year, kind_of
from agestd.reading.building.age_rows import (
    add_parts,
    listed_twice,
    second_scheme,
    zeros_from_totals,
)
from agestd.reading.building.records import Records
from agestd.reading.building.repeats import add_repeats
from agestd.reading.building.subtotals import drop_summed_groups, resolve_overlaps
from agestd.reading.building.totals import check_totals
from agestd.reading.building.values import describe_hidden
from agestd.reading.context import Context
from agestd.reading.detecting.surroundings import SHARES
from agestd.reading.labels.age_columns import Age, Part, parse_age
from agestd.reading.recipe import Plan

_TOTAL, _UNKNOWN, _IGNORE, _OPEN = -1, -2, -3, -4
_CODES: dict[Age, int] = {"total": _TOTAL, "unknown": _UNKNOWN, "ignore": _IGNORE, "open": _OPEN}


def build(records: Records, plan: Plan, context: Context) -> Table:
    ages = {text: parse_age(text, reading) for text, reading in plan.ages.items()}
    records = add_parts(add_repeats(_unify_spellings(records, context), context), ages, context)
    ages = {text: age.band if isinstance(age, Part) else age for text, age in ages.items()}
    bands = sorted({age for text in records.age.levels if isinstance(age := ages[text], Band)})
    if not bands:
        raise context.error(
            "there are no age bands, only totals. Export the data again split by age group."
        )
    codes = _CODES.copy()
    codes.update((band, index) for index, band in enumerate(bands))
    band = records.age.per_level(np.int16(codes[ages[text]]) for text in records.age.levels)
    if (band == _IGNORE).any():
        ignored = listing(map(quoted, records.age[band == _IGNORE].levels))
        context.note(f"Left out the columns for {ignored}.")
        records, band = records[band != _IGNORE], band[band != _IGNORE]
    repeats, extra = second_scheme(records, band, bands, band == _TOTAL, context)
    if repeats.any():
        extra |= listed_twice(records, band)
    if extra.any():
        records, band, repeats = records[~extra], band[~extra], repeats[~extra]
        used = np.unique(band[band >= 0])
        bands, band = (
            [bands[i] for i in used],
            np.where(band < 0, band, np.searchsorted(used, band)),
        )
    if not repeats.any():
        records = zeros_from_totals(records, band == _TOTAL, context)

    causes = _find_causes(records, plan.person_time, context)
    totals = check_totals(records, band == _TOTAL, band == _UNKNOWN, repeats, causes, context)
    ageless = (band == _UNKNOWN) & ~totals.drop
    if "population" in records.values and (
        people := np.nansum(records.values["population"][ageless])
    ):
        context.note(f"Left out a population of {people:,.0f} whose age is unknown.")

    series, first = records.number(list(records.labels))
    labels = {name: column[first].as_array() for name, column in records.labels.items()}
    keys = pd.DataFrame(labels, index=pd.RangeIndex(len(first)), copy=False)
    unknown = np.zeros(len(first))
    for name, rows in (("events", ageless | totals.unassigned), ("unknown_age", ~totals.drop)):
        if name in records.values:
            unknown += sum_by(series[rows], np.nan_to_num(records.values[name][rows]), len(first))
    keep = ~totals.drop & (band != _UNKNOWN)
    if not keep.all():
        records, series, band = records[keep], series[keep], band[keep]
    if (band == _OPEN).any():
        records, series, band, bands = _start_open_class(records, series, band, bands)
    table, rows = _fill_cells(records, keys, series, band, bands, context)
    table = replace(
        table,
        unknown_age=unknown,
        causes=causes,
        totals=totals.kept,
        omits_small_counts=plan.omits_small_counts,
        person_time=plan.person_time,
    )
    table = resolve_overlaps(table, rows, context)
    table = table.take(any_of(~table.cells.has(ABSENT), 1))
    table = _restore_omitted_causes(drop_summed_groups(table, context), totals.confirmed, context)
    if summed := [name for name, role in records.roles.items() if role == "sum"]:
        table = on_shared_bands(table)[0].pool([n for n in table.group_columns if n not in summed])
        context.note(f"Counts were added up over {listing(summed)}, as asked.")
    _refuse_shares(table, context)
    if plan.omits_small_counts and table.cells.has(ABSENT).any():
        context.caution(
            "This export omits rows with few or no events, and their population too. So a group "
            "that lacks an age gets no rate until the age range is narrowed."
        )
    if unknown.any() and "events" not in table.holds:
        context.note(
            f"The file gives {counted(unknown.sum(), 'event')} only as totals, which is enough "
            "for indirect standardization."
        )
    elif unknown.any():
        lost = (
            table.unknown_age.sum() + unknown[np.bincount(series, minlength=len(keys)) == 0].sum()
        )
        share = lost / (lost + table.cells.events.sum() or 1)
        note = (
            f"Left out {counted(lost, 'event')} of unknown age ({formats.percent(share)} of all)."
        )
        context.caution(note) if share >= 0.01 else context.note(note)
    return table


def _unify_spellings(records: Records, context: Context) -> Records:
    """Labels that differ only in case or spacing are one group, unless both have the same ages."""
    for name, column in records.labels.items():
        if not column.distinct.may_look_alike:
            continue
        skeletons = _skeletons(column.levels)
        if len(set(skeletons)) < len(skeletons) == len(column.levels):
            first: dict[str, str] = {}
            usual = {
                a: first.setdefault(b, a) for a, b in zip(column.levels, skeletons, strict=True)
            }
            merged = replace(
                records, labels={**records.labels, name: column.relabel(usual.__getitem__)}
            )
            if len(merged.number(list(merged.labels), with_age=True)[1]) == len(records):
                changed = (f"{quoted(a)} as {quoted(b)}" for a, b in usual.items() if a != b)
                context.note(f"Read {listing(changed)}.")
                records = merged
    return records


def _skeletons(labels: Sequence[str]) -> list[str]:
    text = unicodedata.normalize("NFKC", "\0".join(labels) + "\0").casefold()
    return text.replace(" ", "").replace(".\0", "\0").split("\0")[:-1]


def _find_causes(records: Records, person_time: bool, context: Context) -> tuple[str, ...]:
    """Columns across which one population is repeated, rather than different people counted."""
    causes = []
    population = records.values.get("population")
    for name, column in records.labels.items():
        role = records.roles.get(name)
        if role == "group" and is_part_of_year(name):
            role = None  # still the same people
        if role is not None or len(column.used) < 2:
            causes += [name] if role == "cause" else []
            continue
        sample = column.sample(60)
        kind = kind_of(name, sample)
        if sample and parts_in_a_year(name, sample):
            if population is not None and not person_time:
                causes.append(name)
                context.note(
                    f"The population is averaged over {quoted(name)} within each year, never "
                    "added up."
                )
            continue
        if kind == "cause" and population is None:
            causes.append(name)
        elif kind in ("cause", None) and population is not None:
            key, first = records.number([n for n in records.labels if n != name], with_age=True)
            differs = np.abs(population - population[first][key]) > 0
            # Made-up groups often share a few round populations; real repeats are many and exact.
            telling = kind == "cause" or len(np.unique(population[population % 100 > 0])) > 2
            if len(first) < len(records) and telling and not differs.any():
                causes.append(name)
                context.note(
                    f"The population is repeated for each {quoted(name)}, so it counts once when "
                    "those rows are added up."
                )
    for name in causes:
        if name in context.understood.roles:
            context.understood.roles[name] = "cause"
    return tuple(causes)


def _start_open_class(
    records: Records, series: Ints, band: Ints, bands: Sequence[Band]
) -> tuple[Records, Ints, Ints, list[Band]]:
    """Eurostat's open-ended class starts wherever that country's single ages stop."""
    valued = ~np.isnan(next(iter(records.values.values())))
    ends = np.where(band >= 0, np.array([b.end for b in bands])[band.clip(0)], 0)
    ends[np.isinf(ends)] = 0
    reached = np.zeros(series.max() + 1)
    np.maximum.at(reached, series, ends * valued)
    reached[reached == 0] = ends.max()
    keep = (ends <= reached[series]) | (band == _OPEN)
    opened = {start: Band(start) for start in np.unique(reached[series[band == _OPEN]]).tolist()}
    extended = sorted({*bands, *opened.values()})
    renumbered = np.array([extended.index(b) for b in bands])[band.clip(0)]
    for start, top in opened.items():
        renumbered[(band == _OPEN) & (reached[series] == start)] = extended.index(top)
    return records[keep], series[keep], renumbered[keep], extended


def _fill_cells(
    records: Records,
    keys: pd.DataFrame,
    series: Ints,
    band: Ints,
    bands: Sequence[Band],
    context: Context,
) -> tuple[Table, Ints]:
    """The table, and the file's row for each of its cells."""
    shape = (len(keys), len(bands))
    check_cells(*shape)
    place = series.astype(np.int32) * np.int32(len(bands))
    place += band
    in_order = len(place) == shape[0] * shape[1] and bool((place[1:] > place[:-1]).all())

    def laid_out(values: NDArray[Any], blank: float) -> NDArray[Any]:
        if in_order:
            return values.reshape(shape).copy()
        grid = np.full(shape, blank, dtype=values.dtype)
        grid.reshape(-1)[place] = values
        return grid

    rows = records.rows.reshape(shape) if in_order else laid_out(records.rows, 0)
    present = rows > 0
    if np.count_nonzero(present) < len(records):
        twice = np.unique(place[pd.Index(place).duplicated()])
        for cell in twice[:3].tolist():
            group = "".join(f"{label}, " for label in keys.iloc[cell // len(bands)])
            more = f" So are {len(twice) - 3:,} more." * bool(len(twice) > 3 and cell == twice[2])
            context.report(
                f"{group}age {bands[cell % len(bands)]} is repeated. Delete one of the rows, or "
                f"add a column that tells them apart.{more}",
                *records.rows[place == cell][:2].tolist(),
            )

    def spread(name: str) -> Floats:
        given = records.values.get(name)
        return (
            np.full(shape, np.nan) if given is None else laid_out(np.asarray(given, float), np.nan)
        )

    holds = {name for name in ("events", "population", "rate") if name in records.values}
    holds = {name for name in holds if not np.isnan(records.values[name]).all()}
    events, population = spread("events"), spread("population")
    no_events, no_population = np.isnan(events), np.isnan(population)
    bound, hidden = np.zeros(shape), np.zeros(shape, dtype=bool)
    if "hidden" in records.values:
        hidden = ~np.isnan(bound := spread("hidden")) & no_events
        bound[~hidden] = 0
    if hidden.any():
        holds.add("events")
        context.note(describe_hidden(bound[hidden]))
    if not holds and not records.values.keys() & {"standard", "reference"}:
        raise context.error("the columns of counts are empty. Fill in the events and population.")
    gaps = (no_events & ~hidden) * NO_EVENTS | no_population * NO_POPULATION | hidden * HIDDEN
    events[no_events], population[no_population], gaps[~present] = 0, 0, ABSENT
    repeats = np.fmax(spread("variance") - events, 0) if "variance" in records.values else None
    cells = Cells(events, population, bound, gaps, repeats)
    table = Table(
        keys,
        tuple(bands),
        cells,
        np.zeros(len(keys)),
        frozenset(holds),
        rates=spread("rate") if "rate" in holds else None,
        standard=spread("standard") if "standard" in records.values else None,
        reference=spread("reference") if "reference" in records.values else None,
    )
    return table, rows


def _restore_omitted_causes(table: Table, confirmed: Collection[str], context: Context) -> Table:
    """A cause with no row at some age still has the population given for the other causes."""
    if not table.causes:
        return table
    cells = table.cells
    people = group_rows(table.keys, (n for n in table.group_columns if n not in table.causes))[0]
    listed = np.zeros((people.max() + 1, len(table.bands)), dtype=bool)
    np.logical_or.at(listed, people, ~cells.has(ABSENT))
    omitted = cells.has(ABSENT) & listed[people]
    if not omitted.any() or len(on_shared_bands(table)[0].bands) < len(table.bands):
        return table
    zero = set(table.causes) <= set(confirmed)
    shared = cells.pool(people, same_people=True)[people]
    gaps = (shared.gaps & NO_POPULATION) | (np.uint8(0) if zero else NO_EVENTS)
    verdict = (
        "zeros, as the file's totals confirm"
        if zero
        else "missing, since no total shows them to be zero"
    )
    context.note(
        f"{counted(omitted.sum(), 'omitted combination')} of cause and age were taken as {verdict}."
    )
    population = np.where(omitted, shared.population, cells.population)
    return replace(
        table, cells=replace(cells, population=population, gaps=np.where(omitted, gaps, cells.gaps))
    )


def _refuse_shares(table: Table, context: Context) -> None:
    if (
        table.holds != {"population"}
        or context.assume == "standard"
        or "holds" in context.corrections
    ):
        return
    population = table.cells.population
    sums = population.sum(axis=1)[~table.cells.has(NO_POPULATION).any(axis=1)]
    whole = len(sums) and (np.allclose(sums, 100, atol=0.6) or np.allclose(sums, 1, atol=0.006))
    if whole and (population % 1 > 0).any():
        raise context.error(SHARES)
