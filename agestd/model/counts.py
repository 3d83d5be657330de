"""From a table to the groups being compared, all on the same age bands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, Note, Topic, amount, is_about, listing, quoted
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arrays import Floats, Ints, Mask, any_of, group_rows, sum_by
from agestd.model.cells import ABSENT, NO_POPULATION, Cells
from agestd.model.filling import fill_gaps
from agestd.model.left_out_sums import refuse_left_out, with_whole_restored
from agestd.model.limits import check_cells
from agestd.model.narrowing import narrowed_subject
from agestd.model.notes import notes_that_apply, without_counts
from agestd.model.pooling import pooling_notes, wholes_made_up_by_parts, without_double_counts
from agestd.model.repeats import few_people_cautions
from agestd.model.settings import Settings
from agestd.model.subject import Subject
from agestd.model.suspected_wholes import suspected_whole_cautions
from agestd.model.table import Table, match_name
from agestd.model.unknown_age import spread_over_ages, uneven_share_cautions
from agestd.model.wholes import (
    Grounds,
    Whole,
    find_wholes,
    rows_included_in,
    rows_of_wholes,
    with_wholes_as_totals,
)
from agestd.model.words import column_kind, sexes_of, years_in

_PANDEMIC_YEARS = {2020, 2021, 2022}


@dataclass(frozen=True, eq=False)
class Counts:
    """The counts of the groups being compared, as cells of groups x layers x bands.

    Layers are the levels of anything that is adjusted for besides age, such as the sexes.
    """

    keys: pd.DataFrame  # one row of labels per group
    layers: pd.DataFrame  # one row of labels per layer
    bands: tuple[Band, ...]
    cells: Cells
    unknown_age: Floats  # events per group
    inflation: Floats  # per group: all events over those of known age if spread, otherwise 1
    notes: tuple[str, ...]
    rates_only: bool = False  # the data are rates, held as the events of a population of 1
    source: Table | None = None  # the rows that were added up
    estimates: bool = False
    weighted: bool = False  # the estimates are a survey's weighted totals
    unfiltered: Table | None = None  # the table that those rows were taken from
    wholes: tuple[Whole, ...] = ()  # the groups known to include the others, one to a column
    hides_counts: bool = False  # a small-number rule is on, so no note may give a count

    @cached_property
    def is_whole(self) -> Mask:
        """Which groups are totals of other groups. They stay out of rankings and of sums."""
        return rows_of_wholes(self.keys, self.wholes)

    def without_wholes(self, values: Floats) -> Floats:
        """The groups' values as they are ranked: NaN for each whole."""
        return np.where(self.is_whole, np.nan, values)

    @cached_property
    def counted_once(self) -> Mask:
        """The groups whose sum has everybody once: the wholes, and any group that has none."""
        once = np.ones(len(self.keys), dtype=bool)
        for whole in self.wholes:
            if whole.column in self.keys.columns:
                once &= ~rows_included_in(whole, self.keys)
        return once

    @property
    def are_counted(self) -> bool:
        """Whether the events are real counts, which confidence intervals and tests need."""
        return not (self.rates_only or self.estimates)

    def interval(self, method: str) -> str:
        """The text of a result's `interval` column: the method, or why there is none."""
        return f"none ({self.estimates_name})" if self.estimates else method

    @property
    def estimates_name(self) -> str:
        """What to call the events, if they are estimates."""
        return "weighted totals" if self.weighted else "estimates"

    @cached_property
    def subject(self) -> Subject:
        """What the counts are about, as the filters have narrowed it."""
        if self.unfiltered is None or self.source is None:
            return Subject()
        return narrowed_subject(self.unfiltered, self.source)

    @cached_property
    def labels(self) -> list[str]:
        """A name for each group."""
        return labels_of(self.keys)

    def with_notes(self, *notes: str) -> "Counts":
        """A copy with more notes."""
        return replace(self, notes=(*self.notes, *self.safe_to_show(notes)))

    def safe_to_show(self, notes: Sequence[str]) -> list[str]:
        """The notes, without their counts if a small-number rule is on."""
        return without_counts(notes) if self.hides_counts else list(notes)

    def keep_bands(self, keep: Mask) -> "Counts":
        """A copy with only the age bands of a mask."""
        bands = tuple(compress(self.bands, keep))
        return replace(self, bands=bands, cells=self.cells[..., keep])

    def widen(self, wider: Sequence[Band]) -> "Counts":
        """A copy with the counts added into wider age bands."""
        return replace(self, bands=tuple(wider), cells=self.cells.widen(self.bands, wider))

    def without(self, drop: Mask, reason: str) -> "Counts":
        """Leave bands out for every group, noting the share of events that goes with them."""
        if not drop.any():
            return self
        ages = describe_ages(compress(self.bands, drop))
        if drop.all():
            raise InputError(f"No ages are left: {ages} {reason}. Check the data and the filters.")
        lost, total = self.cells.events[..., drop].sum(), self.cells.events.sum()
        share = lost / total if total else 0
        start = f"Left out {ages}, which {reason}"
        events = f"{amount(lost)} of {self.subject.counted(total)} ({share:.1%})"
        kind = Caution if lost else Note
        note = kind(
            f"{start}, and with them {events}.",
            without_counts=f"{start}, and with them any {self.subject.events}.",
        )
        return self.keep_bands(~drop).with_notes(note)


def labels_of(keys: pd.DataFrame) -> list[str]:
    """A name for each row, from the columns that tell the rows apart."""
    names = list(keys.columns)
    if len(names) > 1 and len(keys) > 1:
        names = [name for name in names if (keys[name] != keys[name].iloc[0]).any()]
    if not names:
        return ["All"] * len(keys)
    columns = [keys[name].tolist() for name in names]
    return [", ".join(parts) for parts in zip(*columns, strict=True)]


def select(table: Table, settings: Settings) -> Counts:
    """Filter, restrict the ages, and pool over the columns neither reported nor adjusted for."""
    table = with_whole_restored(table, settings.whole)
    adjust_for = [table.column(name) for name in settings.adjust_for]
    by = report_columns(table, settings)
    kept = [*by, *adjust_for]

    unfiltered, table = table, filter_rows(table, settings)
    notes = notes_that_apply(table, settings, by)
    found = find_wholes(unfiltered, table, settings.whole)
    wholes = tuple(whole for whole in found if whole.certain)
    notes += suspected_whole_cautions(table, found, by)
    notes += _notes_on_wholes(wholes, settings, by)
    table = with_wholes_as_totals(table, wholes)
    all_ages, double_count_notes = without_double_counts(table, wholes, by)
    if all_ages.estimates:
        notes.append(_about_estimates(all_ages))
    unpooled, band_notes = on_shared_bands(all_ages, settings.ages, settings.bands)
    unpooled, fill_notes = fill_gaps(unpooled, settings.fill)
    notes += [*double_count_notes, *band_notes, *fill_notes]
    notes += pooling_notes(unpooled, kept, wholes_made_up_by_parts(table, wholes, by))

    pooled = unpooled.pool(kept)
    layout = _lay_out(pooled, by, adjust_for)
    notes += few_people_cautions(layout.cells)
    groups = len(layout.keys)
    unknown = sum_by(layout.group_of_series, pooled.unknown_age, groups)
    inflation = np.ones(groups)
    if unknown.any():
        # Events outside the age range take their share too. To pool them in the same way as those
        # of unknown age, they are put in their place.
        stand_in = replace(unpooled, unknown_age=all_ages.cells.events.sum(axis=1))
        known = sum_by(layout.group_of_series, stand_in.pool(kept).unknown_age, groups)
        if settings.spread_unknown_age:
            inflation, note = spread_over_ages(unknown, known, table.subject)
            notes.append(note)
        elif settings.small_numbers is None and "events" in pooled.holds:
            uneven = uneven_share_cautions(labels_of(layout.keys), unknown, known, table.subject)
            if uneven:  # it says all that the reader's note does
                notes = [note for note in notes if not is_about(note, Topic.UNKNOWN_AGE)] + uneven
    hides_counts = settings.small_numbers is not None
    return Counts(
        keys=layout.keys,
        layers=layout.layers,
        bands=pooled.bands,
        cells=layout.cells,
        unknown_age=unknown,
        inflation=inflation,
        notes=tuple(without_counts(notes) if hides_counts else notes),
        source=all_ages,
        estimates=pooled.estimates,
        weighted=pooled.weighted,
        unfiltered=unfiltered,
        wholes=wholes,
        hides_counts=hides_counts,
    )


def _notes_on_wholes(wholes: Sequence[Whole], settings: Settings, by: Sequence[str]) -> list[str]:
    """Name the reported groups that are wholes with no label that says so."""
    notes: list[str] = [
        Note(
            f"{whole.label} is the whole, as {whole.grounds.value}, so it is not ranked or added "
            "to the other groups.",
            topic=Topic.WHOLE,
        )
        for whole in wholes
        if whole.column in by and whole.grounds is not Grounds.LABELLED
    ]
    if settings.whole and not any(whole.grounds is Grounds.STATED for whole in wholes):
        notes.append(
            f"{quoted(settings.whole)} was not used as the whole, since the rows in use do not "
            "have both it and other groups."
        )
    return notes


def _about_estimates(table: Table) -> str:
    """Say why estimates get no confidence intervals, and name any pandemic years among them."""
    if table.weighted:
        return Caution(
            "These are weighted totals from a survey, so they get no confidence intervals or "
            "tests. Those depend on how many people were examined and how they were sampled, "
            "which the totals do not say."
        )
    years: set[int] = set()
    for name in table.group_columns:
        if column_kind(name) == "time":
            for label in table.keys[name].unique():
                years.update(years_in(label))
    note = (
        "These are modelled estimates, not counts, so their uncertainty cannot be worked out here."
    )
    if pandemic := sorted(years & _PANDEMIC_YEARS):
        note += f" The COVID-19 pandemic affects {listing(pandemic)}."
    return note


class _Layout(NamedTuple):
    """A pooled table's series, arranged as groups x layers x bands."""

    keys: pd.DataFrame
    layers: pd.DataFrame
    cells: Cells
    group_of_series: Ints


def _lay_out(table: Table, by: list[str], adjust_for: list[str]) -> _Layout:
    if adjust_for:
        group, first_of_group = group_rows(table.keys, by)
    else:  # each series is a group already
        group = first_of_group = np.arange(len(table.keys))
    layer, first_of_layer = group_rows(table.keys, adjust_for)
    groups, layers, bands = len(first_of_group), len(first_of_layer), len(table.bands)
    check_cells(groups * layers, bands)
    if adjust_for:
        cells = Cells.absent((groups, layers, bands))
        cells[group, layer] = table.cells
    else:
        cells = table.cells[:, None]
    return _Layout(
        keys=_subframe(table.keys, first_of_group, by),
        layers=_subframe(table.keys, first_of_layer, adjust_for),
        cells=cells,
        group_of_series=group,
    )


def _subframe(keys: pd.DataFrame, rows: Ints, columns: list[str]) -> pd.DataFrame:
    """Some rows and columns of the labels, numbered afresh. This is quicker than `iloc`."""
    if len(rows) == len(keys) and columns == list(keys.columns):
        return keys
    return pd.DataFrame(
        {name: keys[name].array.take(rows) for name in columns}, pd.RangeIndex(len(rows))
    )


def report_columns(table: Table, settings: Settings) -> list[str]:
    """The columns that results are reported by: `by`, or else all that are not adjusted for."""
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
    """Keep the series that pass every filter in `settings.where`."""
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
    """Find the column's label that a user means, whatever its case. "Female" finds "Women"."""
    levels = table.levels[column]
    if value not in levels:
        refuse_left_out(table, value)
    if value not in levels and table.kinds[column] == "sex":
        wanted = sexes_of([value]).get(value)
        for label, sex in sexes_of(levels).items():
            if sex == wanted:
                return match_name(column, label, levels)
    return match_name(column, value, levels)


def on_shared_bands(
    table: Table, ages: Band | None = None, cuts: Sequence[int] = ()
) -> tuple[Table, list[str]]:
    """Put every series on the finest bands they share within `ages`, then widen them at `cuts`.

    Returns the table, and notes on what was merged.
    """
    present = any_of(~table.cells.has(ABSENT), 0)
    if ages is not None:
        _check_age_range(ages, table.used_bands)
        present &= np.array([ages.holds(band) for band in table.bands])
    bands = list(compress(table.bands, present))
    shared = merge_overlaps(bands)
    notes = []
    if shared != bands:
        merged = listing(band for band in shared if sum(map(band.holds, bands)) > 1)
        notes.append(f"Groups have different age bands, so all were merged into {merged}.")
    if cuts:
        _check_edges(cuts, shared, "The list of wider bands")
        shared = _widened(shared, cuts)
        notes.append(f"As asked, ages were merged into {listing(shared, 12)}.")
    cells = table.cells if present.all() else table.cells[:, present]
    cells = cells.widen(bands, shared)
    table = replace(
        table, bands=tuple(shared), cells=cells, **table.map_unaddable_arrays(lambda _: None)
    )
    return table, notes


def _check_age_range(ages: Band, bands: Sequence[Band]) -> None:
    """Raise InputError unless the range holds some of the bands, and cuts through none."""
    if ages.is_named and not bands[0].is_named:
        raise InputError(f"{quoted(ages)} is not an age range. Write it as 0-74 or 65+.")
    _check_edges([ages.start, ages.end], bands, f"The age range {ages}")
    if not any(ages.holds(band) for band in bands):
        raise InputError(
            f"The data cover {describe_ages(bands)}, none of them in the range {ages}. "
            "Choose a range within the data."
        )


def _widened(bands: Sequence[Band], cuts: Sequence[int]) -> list[Band]:
    """Join each band to the one that it adjoins below, unless it starts at one of the `cuts`."""
    wider: list[Band] = []
    for band in bands:
        if wider and wider[-1].end == band.start and band.start not in cuts:
            wider[-1] = Band(wider[-1].start, band.end)
        else:
            wider.append(band)
    return wider


def _check_edges(edges: Sequence[float], bands: Sequence[Band], subject: str) -> None:
    """Raise InputError if any of the ages in `edges` falls inside a band."""
    for band in bands:
        if any(band.start < edge < band.end for edge in edges):
            raise InputError(
                f"{subject} cuts through the data's band {band}, whose counts cannot be split. "
                "Take in the whole band or leave it out."
            )


def drop_ages_without_population(counts: Counts, zeros_too: bool = False) -> Counts:
    """Leave out the bands whose population is missing in every group, or zero with `zeros_too`."""
    cells = counts.cells
    empty = cells.population == 0
    if not zeros_too:
        empty &= cells.has(ABSENT | NO_POPULATION)
    return counts.without(empty.all(axis=(0, 1)), "have no population in any group")
