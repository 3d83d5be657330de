"""The reference rates of indirect standardization, matched to the study's rows and bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.ages import Band, merge_overlaps, positions_in
from agestd.model.arrays import Floats, Ints, Mask, divide, group_rows
from agestd.model.cells import Cells
from agestd.model.counts import Counts, on_shared_bands
from agestd.model.matching import match_rows, pair_columns
from agestd.model.periods import read_periods
from agestd.model.table import Table


@dataclass(frozen=True, eq=False)
class Matched:
    """For each row and band of the study: the reference's rate, and the population behind it."""

    rates: Floats  # NaN where the reference has none
    population: Floats  # NaN if it gave only rates
    source: Ints  # which of the reference's rows it came from, or -1
    notes: tuple[str, ...] = ()


def columns_to_match(table: Table, reference: Table) -> dict[str, str]:
    """Study column -> reference column. A single reference year or place serves for all."""
    pairs = pair_columns(table.keys, reference.keys)
    return {
        ours: theirs
        for ours, theirs in pairs.items()
        if len(reference.levels[theirs]) > 1 or table.kinds[ours] in ("sex", "cause")
    }


def from_groups(rows: Counts, matched: Sequence[str], members: Mask) -> Matched:
    """Pool the study's own rows that are `members`, within each level of the matched columns."""
    cells = rows.cells[:, 0]
    usable = (cells.gaps == 0) & members[:, None]
    known = Cells(
        cells.events * usable, cells.population * usable, 0 * cells.population, 0 * cells.gaps
    )
    source = group_rows(rows.keys, matched)[0]
    pooled = known.pool(source)[source]
    notes = (
        ("The reference leaves out counts that are hidden or missing.",)
        if (~usable & (cells.population > 0))[members].any()
        else ()
    )
    return Matched(
        np.where(pooled.population > 0, divide(pooled.events, pooled.population), np.nan),
        pooled.population,
        source,
        notes,
    )


def from_table(rows: Counts, reference: Table, pairs: dict[str, str]) -> Matched:
    notes = [type(note)(f"Reference: {note}") for note in reference.notes]
    extra = [
        name
        for name, levels in reference.levels.items()
        if name not in pairs.values() and len(levels) > 1
    ]
    if reference.rates is None:
        if reference.lack():
            raise InputError(
                "The reference needs rates by age, or both events and population by age."
            )
        reference = on_shared_bands(reference)[0].pool(list(pairs.values()))
        notes += (
            [Caution(f"The reference was added up over {listing(extra)}, which the data lack.")]
            if extra
            else []
        )
    elif extra:
        raise InputError(
            f"The reference has several rates for each age, by {listing(map(quoted, extra))}, and "
            "the data have no such column. Keep only the rows that apply."
        )
    rates, population = _on_bands(reference, rows.bands)
    source = _partners(rows.keys, reference.keys, pairs, notes)
    found = (source >= 0)[:, None]
    return Matched(
        np.where(found, rates[source], np.nan),
        np.where(found, population[source], np.nan),
        source,
        tuple(notes),
    )


def _on_bands(reference: Table, bands: Sequence[Band]) -> tuple[Floats, Floats]:
    if reference.rates is None:
        wider = merge_overlaps([*bands, *reference.bands])
        cells, places = reference.cells.widen(reference.bands, wider), positions_in(wider, bands)
        rates = np.where(
            (cells.gaps == 0) & (cells.population > 0),
            divide(cells.events, cells.population),
            np.nan,
        )
        return rates[:, places], (
            cells.population / np.bincount(places, minlength=len(wider)).clip(1)
        )[:, places]
    rates = np.full((len(reference.keys), len(bands)), np.nan)
    for index, band in enumerate(bands):
        holding = [i for i, theirs in enumerate(reference.bands) if theirs.holds(band)]
        touching = [theirs for theirs in reference.bands if theirs.overlaps(band)]
        if not holding and len(touching) > 1:
            raise InputError(
                f"The data's band {band} spans the reference's bands {listing(touching)}, and "
                "rates "
                "cannot be merged without their populations. Give the reference as events and "
                "population, or narrow the age range."
            )
        for position in holding:
            rates[:, index] = np.fmax(rates[:, index], reference.rates[:, position])
    return rates, np.full_like(rates, np.nan)


def _partners(
    study: pd.DataFrame, reference: pd.DataFrame, pairs: dict[str, str], notes: list[str]
) -> Ints:
    """The reference's row for each of the study's. A year matches the period that holds it."""
    study = study.copy()
    for ours, theirs in pairs.items():
        spans = read_periods(reference[theirs].unique())
        within = {
            label: holder
            for label, period in read_periods(study[ours].unique()).items()
            for holder, span in spans.items()
            if span.years > 1 and span.holds(period)
        }
        study[ours] = [within.get(label, label) for label in study[ours]]
    return match_rows(study, reference, pairs, notes)
