"""The reference rates of indirect standardization, matched to the study's rows and bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, listing, prefixed, quoted
from agestd.model.ages import Band, merge_overlaps, positions_in
from agestd.model.arrays import Floats, Ints, Mask, divide, group_rows, sum_by
from agestd.model.cells import Cells
from agestd.model.counts import Counts, on_shared_bands
from agestd.model.matching import match_rows, pair_columns
from agestd.model.periods import read_periods
from agestd.model.table import Table
from agestd.reading.standard import without_repeats


@dataclass(frozen=True, eq=False)
class Matched:
    """The reference's rate, and the population behind it, for each row and band of the study."""

    rates: Floats  # NaN where the reference has none
    population: Floats  # NaN if it gave only rates
    source: Ints  # which of the reference's rows it came from, or -1
    notes: tuple[str, ...] = ()
    is_from_study: bool = False  # the rates are those of the study's own groups


def columns_to_match(table: Table, reference: Table) -> dict[str, str]:
    """The study's columns that are matched to the reference, each with its name there.

    A reference that has only one year or one place serves for all of the study's.
    """
    pairs = pair_columns(table.keys, reference.keys)
    return {
        ours: theirs
        for ours, theirs in pairs.items()
        if len(reference.levels[theirs]) > 1 or table.kinds[ours] in ("sex", "cause")
    }


def table_of_reference_rates(table: Table) -> Table:
    """A table's column of reference rates as a table of its own, without repeats for each group."""
    assert table.reference is not None
    keys, rates = without_repeats(table.keys, table.reference)
    return Table(
        keys,
        table.bands,
        Cells.absent(rates.shape),
        np.zeros(len(keys)),
        frozenset({"rate"}),
        table.notes,
        rates=rates,
    )


def from_groups(rows: Counts, matched: Sequence[str], members: Mask) -> Matched:
    """Pool the study's own rows that are `members`, within each level of the matched columns."""
    cells = rows.cells[:, 0]
    usable = (cells.gaps == 0) & members[:, None]
    known = Cells(
        events=np.where(usable, cells.events * rows.inflation[:, None], 0),
        population=np.where(usable, cells.population, 0),
        headroom=np.zeros_like(cells.population),
        gaps=np.zeros_like(cells.gaps),
    )
    source, _ = group_rows(rows.keys, matched)
    pooled = known.pool(source)[source]
    rates = np.where(pooled.population > 0, divide(pooled.events, pooled.population), np.nan)
    notes = []
    if (~usable & (cells.population > 0))[members].any():
        notes.append("The reference leaves out counts that are hidden or missing.")
    return Matched(rates, pooled.population, source, tuple(notes), is_from_study=True)


def would_be_revealed(
    rows: Counts, matched: Sequence[str], hidden: Mask, fewest_shown: int
) -> Mask:
    """Those `hidden` rows of a reference whose count could be worked out from its rates.

    A pool's events less those of the groups that are shown leaves the hidden groups' total. That is
    harmless only if it is the total of several, and is large enough to be shown itself.
    """
    pool, first = group_rows(rows.keys, matched)
    number = sum_by(pool, hidden, len(first))
    events = sum_by(pool, np.where(hidden, rows.cells.events.sum(axis=(1, 2)), 0), len(first))
    return hidden & ((number == 1) | (events < fewest_shown))[pool]


def with_unknown_ages_spread(reference: Table) -> Table:
    """Raise each series' events in proportion, to cover those of unknown age."""
    if not reference.unknown_age.any():
        return reference
    cells = reference.cells
    known = cells.events.sum(axis=1)
    inflation = np.where(known > 0, divide(known + reference.unknown_age, known), 1)
    return replace(
        reference,
        cells=replace(cells, events=cells.events * inflation[:, None]),
        unknown_age=np.zeros(len(inflation)),
    )


def from_table(rows: Counts, reference: Table, pairs: dict[str, str]) -> Matched:
    """Take the rates from a separate table, matched on age and on the `pairs` of columns."""
    notes = [prefixed(note, "Reference: ") for note in reference.notes]
    unmatched = [
        name
        for name, levels in reference.levels.items()
        if name not in pairs.values() and len(levels) > 1
    ]
    if reference.rates is None:
        if not reference.has_counts:
            raise InputError(
                "The reference needs rates by age, or both events and population by age."
            )
        reference = on_shared_bands(reference)[0].pool(list(pairs.values()))
        if unmatched:
            names = listing(unmatched)
            notes.append(Caution(f"The reference was added up over {names}, which the data lack."))
    elif unmatched:
        raise InputError(
            f"The reference has several rates for each age, by {listing(map(quoted, unmatched))}, "
            "and the data have no such column. Keep only the rows that apply."
        )
    if reference.rates is None:
        rates, population = _counts_on_bands(reference, rows.bands)
    else:
        rates = _rates_on_bands(reference.rates, reference.bands, rows.bands)
        population = np.full_like(rates, np.nan)
    source = _reference_rows(rows.keys, reference.keys, pairs, notes)
    has_match = (source >= 0)[:, None]
    return Matched(
        np.where(has_match, rates[source], np.nan),
        np.where(has_match, population[source], np.nan),
        source,
        tuple(notes),
    )


def _counts_on_bands(reference: Table, bands: Sequence[Band]) -> tuple[Floats, Floats]:
    """The rates and populations of a reference that has counts, on the study's age bands."""
    common = merge_overlaps([*bands, *reference.bands])
    cells = reference.cells.widen(reference.bands, common)
    known = (cells.gaps == 0) & (cells.population > 0)
    rates = np.where(known, divide(cells.events, cells.population), np.nan)
    # Where several of the study's bands lie in one of these, they share its population equally.
    places = positions_in(common, bands)
    population = cells.population / np.bincount(places, minlength=len(common)).clip(1)
    return rates[:, places], population[:, places]


def _rates_on_bands(
    reference_rates: Floats, reference_bands: Sequence[Band], bands: Sequence[Band]
) -> Floats:
    """Give each of the study's age bands the rate of the reference's band that includes it."""
    rates = np.full((len(reference_rates), len(bands)), np.nan)
    for index, band in enumerate(bands):
        including = [place for place, other in enumerate(reference_bands) if other.holds(band)]
        overlapping = [other for other in reference_bands if other.overlaps(band)]
        if not including and len(overlapping) > 1:
            raise InputError(
                f"The data's band {band} spans the reference's bands {listing(overlapping)}, and "
                "rates cannot be merged without their populations. Give the reference as events "
                "and population, or narrow the age range."
            )
        for place in including:
            rates[:, index] = np.fmax(rates[:, index], reference_rates[:, place])
    return rates


def _reference_rows(
    study: pd.DataFrame, reference: pd.DataFrame, pairs: dict[str, str], notes: list[str]
) -> Ints:
    """The reference's row for each of the study's. A year matches the period that includes it."""
    study = study.copy()
    for study_column, reference_column in pairs.items():
        reference_periods = read_periods(reference[reference_column].unique())
        relabelled = {}
        for label, period in read_periods(study[study_column].unique()).items():
            for reference_label, reference_period in reference_periods.items():
                if reference_period.years > 1 and reference_period.holds(period):
                    relabelled[label] = reference_label
        study[study_column] = [relabelled.get(label, label) for label in study[study_column]]
    return match_rows(study, reference, pairs, notes)
