"""From a table to the groups being compared, all on the same age bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, Receipt, Remedy, amount, counted, listing, quoted
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows, sum_by
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.limits import check_cells
from agestd.model.pooling import pooling_notes, without_double_counts
from agestd.model.seasons import PART_OF_YEAR
from agestd.model.settings import FILLS, Settings
from agestd.model.small_numbers import FEW_EVENTS
from agestd.model.table import Table, match_name
from agestd.model.words import column_kind, sexes_of, years_in


@dataclass(frozen=True, eq=False)
class Counts:
    """Cells of groups x layers x bands. Layers are the levels of anything adjusted for but age."""

    keys: pd.DataFrame
    layers: pd.DataFrame
    bands: tuple[Band, ...]
    cells: Cells
    unknown_age: Floats  # events per group
    inflation: Floats  # per group: all events over those of known age if spread, otherwise 1
    notes: tuple[str, ...]
    rates_only: bool = False  # each rate stands in as the events of one person
    source: Table | None = None  # the rows that were added up
    estimates: bool = False

    @property
    def are_counted(self) -> bool:
        """Only then do intervals and tests of chance apply."""
        return not (self.rates_only or self.estimates)

    def interval(self, method: str) -> str:
        """For a result's column of that name."""
        return "none (estimates)" if self.estimates else method

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    def noting(self, *notes: str) -> "Counts":
        return replace(self, notes=(*self.notes, *notes))

    def keep_bands(self, keep: Mask) -> "Counts":
        bands = tuple(band for band, kept in zip(self.bands, keep, strict=True) if kept)
        return replace(self, bands=bands, cells=self.cells[..., keep])

    def widen(self, wider: Sequence[Band]) -> "Counts":
        return replace(self, bands=tuple(wider), cells=self.cells.widen(self.bands, wider))

    def without(self, drop: Mask, reason: str) -> "Counts":
        """Leave bands out for every group, noting the share of events that goes with them."""
        if not drop.any():
            return self
        ages = describe_ages(band for band, gone in zip(self.bands, drop, strict=True) if gone)
        if drop.all():
            raise InputError(f"No ages are left: {ages} {reason}. Check the data and the filters.")
        lost, total = self.cells.events[..., drop].sum(), self.cells.events.sum()
        share = f"{amount(lost)} of {counted(total, 'event')} ({lost / (total or 1):.1%})"
        note = f"Left out {ages}, which {reason}, and with them {share}."
        return self.keep_bands(~drop).noting(Caution(note) if lost else note)


def labels_of(keys: pd.DataFrame) -> list[str]:
    """A name for each row, from the columns that tell the rows apart."""
    names = list(keys.columns)
    if len(names) > 1 and len(keys) > 1:
        names = [name for name in names if (keys[name] != keys[name].iloc[0]).any()]
    if not names:
        return ["All"] * len(keys)
    return [", ".join(parts) for parts in zip(*(keys[n].tolist() for n in names), strict=True)]


def select(table: Table, settings: Settings) -> Counts:
    """Filter, restrict the ages, and pool over the columns neither reported nor adjusted for."""
    adjust_for = [table.column(name) for name in settings.adjust_for]
    by = report_columns(table, settings)
    table = filter_rows(table, settings)
    hiding = settings.small_numbers is not None
    notes = [n.without_totals() if hiding and isinstance(n, Receipt) else n for n in table.notes]
    if any(PART_OF_YEAR in note for note in notes) and not table.seasons.keys() & {
        *by,
        *(table.column(name) for name, _ in settings.where),
    }:
        notes = [note for note in notes if PART_OF_YEAR not in note]
    table, twice_notes = without_double_counts(table, by)
    all_ages = table
    notes += [_about_estimates(table)] if table.estimates else []

    table, band_notes = on_shared_bands(table, settings.ages, settings.bands)
    table, fill_notes = _fill(table, settings.fill)
    notes += [*twice_notes, *band_notes, *fill_notes, *pooling_notes(table, [*by, *adjust_for])]
    unpooled, table = table, table.pool([*by, *adjust_for])

    # With nothing else to adjust for, each series is a group already.
    group, first_of_group = (
        group_rows(table.keys, by) if adjust_for else (np.arange(len(table.keys)),) * 2
    )
    layer, first_of_layer = group_rows(table.keys, adjust_for)
    shape = (len(first_of_group), len(first_of_layer), len(table.bands))
    check_cells(shape[0] * shape[1], shape[2])
    cells = Cells.absent(shape) if adjust_for else table.cells[:, None]
    if adjust_for:
        cells[group, layer] = table.cells
    unknown, inflation = sum_by(group, table.unknown_age, shape[0]), np.ones(shape[0])
    keys = _rows(table.keys, first_of_group, by)
    if unknown.any():
        # Events outside the age range take their share too, so they are pooled the same way.
        known_age = replace(unpooled, unknown_age=all_ages.cells.events.sum(axis=1))
        known = sum_by(group, known_age.pool([*by, *adjust_for]).unknown_age, shape[0])
        if settings.spread_unknown_age:
            inflation = np.where(known > 0, divide(known + unknown, known), 1.0)
            spread = counted(unknown[known > 0].sum(), "event")
            notes.append(
                f"As asked, rates were raised in proportion to cover {spread} of unknown age."
            )
        elif not hiding and "events" in table.holds:
            notes += _uneven_shares(keys, unknown, known)
    return Counts(
        keys=keys,
        layers=_rows(table.keys, first_of_layer, adjust_for),
        bands=table.bands,
        cells=cells,
        unknown_age=unknown,
        inflation=inflation,
        notes=tuple(notes),
        source=all_ages,
        estimates=table.estimates,
    )


def _about_estimates(table: Table) -> str:
    dated = (name for name in table.group_columns if column_kind(name) == "time")
    years = {
        year for name in dated for label in table.keys[name].unique() for year in years_in(label)
    }
    pandemic = sorted(years & {2020, 2021, 2022})
    return (
        "These are modelled estimates, not counts, so their uncertainty cannot be worked out here."
        + f" The COVID-19 pandemic affects {listing(pandemic)}." * bool(pandemic)
    )


def _uneven_shares(keys: pd.DataFrame, unknown: Floats, known: Floats) -> list[Caution]:
    shares = np.where(unknown + known >= FEW_EVENTS, divide(unknown, unknown + known), np.nan)
    if np.isnan(shares).all() or np.nanmax(shares) - np.nanmin(shares) < 0.02:
        return []
    labels = labels_of(keys)
    most, least = (
        f"{shares[i]:.0%} of the events of {labels[i]}"
        for i in (np.nanargmax(shares), np.nanargmin(shares))
    )
    return [
        Caution(
            f"The age is unknown for {most} and {least}. Those events are left out, which lowers "
            "the rates unevenly; spreading them over the ages corrects that.",
            Remedy("Spread them over the ages", "spread_unknown_age"),
        )
    ]


def _rows(keys: pd.DataFrame, rows: Ints, columns: list[str]) -> pd.DataFrame:
    if len(rows) == len(keys) and columns == list(keys.columns):
        return keys
    return pd.DataFrame(
        {name: keys[name].array.take(rows) for name in columns}, pd.RangeIndex(len(rows))
    )


def report_columns(table: Table, settings: Settings) -> list[str]:
    adjust_for = [table.column(name) for name in settings.adjust_for]
    if settings.by is None:
        return [name for name in table.group_columns if name not in adjust_for]
    by = list(dict.fromkeys(table.column(name) for name in settings.by))
    if both := set(by) & set(adjust_for):
        raise InputError(
            f"Results cannot be both reported by {quoted(min(both))} and adjusted for it. "
            "Choose one."
        )
    return by


def filter_rows(table: Table, settings: Settings) -> Table:
    if not settings.where:
        return table
    keep = np.ones(len(table.keys), dtype=bool)
    for name, values in settings.where:
        column = table.column(name)
        levels = [find_level(table, column, value) for value in values]
        keep &= table.keys[column].isin(levels).to_numpy()
    if not keep.any():
        wanted = listing(
            f"{name} = {listing(values, last='or')}" for name, values in settings.where
        )
        raise InputError(f"No rows have {wanted}. Loosen one of these filters.")
    return table.take(keep)


def find_level(table: Table, column: str, value: str) -> str:
    levels = table.levels[column]
    if value not in levels and table.kinds[column] == "sex":
        wanted = sexes_of([value]).get(value)
        value = next((label for label, sex in sexes_of(levels).items() if sex == wanted), value)
    return match_name(column, value, levels)


def on_shared_bands(
    table: Table, ages: Band | None = None, cuts: Sequence[int] = ()
) -> tuple[Table, list[str]]:
    """Put every series on the finest bands they share within `ages`, then widen them at `cuts`."""
    present = any_of(~table.cells.has(ABSENT), 0)
    if ages is not None:
        used = table.used_bands
        if ages.is_named and not used[0].is_named:
            raise InputError(f"{quoted(ages)} is not an age range. Write it as 0-74 or 65+.")
        _check_edges([ages.start, ages.end], used, f"The age range {ages}")
        if not any(ages.holds(band) for band in used):
            raise InputError(
                f"The data cover {describe_ages(used)}, none of them in the range {ages}. "
                "Choose a range within the data."
            )
        present &= np.array([ages.holds(band) for band in table.bands])
    bands = [band for band, there in zip(table.bands, present, strict=True) if there]
    shared, notes = merge_overlaps(bands), []
    if shared != bands:
        merged = listing(band for band in shared if sum(map(band.holds, bands)) > 1)
        notes.append(f"Groups have different age bands, so all were merged into {merged}.")
    if cuts:
        _check_edges(cuts, shared, "The list of wider bands")
        wider: list[Band] = []
        for band in shared:
            if wider and wider[-1].end == band.start and band.start not in cuts:
                band = Band(wider.pop().start, band.end)
            wider.append(band)
        shared = wider
        notes.append(f"As asked, ages were merged into {listing(shared, 12)}.")
    cells = table.cells if present.all() else table.cells[:, present]
    cells = cells.widen(bands, shared)
    return replace(
        table, bands=tuple(shared), cells=cells, **table.beside_counts(lambda _: None)
    ), notes


def _check_edges(edges: Sequence[float], bands: Sequence[Band], subject: str) -> None:
    for band in bands:
        if any(band.start < edge < band.end for edge in edges):
            raise InputError(
                f"{subject} cuts through the data's band {band}, whose counts cannot be split. "
                "Take in the whole band or leave it out."
            )


def _fill(table: Table, fill: str | None) -> tuple[Table, list[str]]:
    if fill is None:
        return table, []
    cells = table.cells
    if fill == "zero":
        filled, events = cells.has(HIDDEN | NO_EVENTS), cells.events
    else:
        filled = cells.has(HIDDEN) & np.isfinite(cells.headroom)
        share = 0.5 if fill == "middle" else 1
        events = cells.events + share * np.where(filled, cells.headroom, 0)
    if not filled.any():
        return table, []
    cells = Cells(
        events,
        cells.population,
        np.where(filled, 0, cells.headroom),
        np.where(filled, cells.gaps & ~(HIDDEN | NO_EVENTS), cells.gaps),
        cells.repeats,
    )
    note = (
        f"Filled {counted(filled.sum(), 'count')} as asked ({FILLS[fill].lower()}). "
        "The intervals do not allow for this guess."
    )
    return replace(table, cells=cells), [Caution(note)]


def drop_ages_without_population(counts: Counts, zeros_too: bool = False) -> Counts:
    cells = counts.cells
    empty = cells.population == 0
    if not zeros_too:
        empty &= cells.has(ABSENT | NO_POPULATION)
    return counts.without(empty.all(axis=(0, 1)), "have no population in any group")
