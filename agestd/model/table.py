"""The validated table that every analysis starts from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from agestd.errors import InputError, not_among
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, Mask, any_of, group_rows, sum_by
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED, Cells
from agestd.model.result import Result
from agestd.model.seasons import parts_in_a_year, year_within
from agestd.model.subject import Subject
from agestd.model.words import (
    is_part_of_year,
    is_total,
    is_unstated,
    kind_of,
    natural_order,
    years_in,
)

READY_MADE = "ready-made rate"  # in `holds`: rates with no ages, such as published adjusted ones
# The tidy table has one of these columns if its events are not counts.
ESTIMATES_COLUMN, WEIGHTED_COLUMN = "events_are", "events_are_weighted"


@dataclass(frozen=True, eq=False, repr=False)
class Table(Result):
    """Events and population by age. Made by `agestd.read`; see `to_frame` and `notes`.

    A series is one combination of the group columns. Series may use different bands, so `bands`
    can overlap, but the bands present in any one series do not.
    """

    keys: pd.DataFrame  # one row of text labels per series
    bands: tuple[Band, ...]
    cells: Cells  # series x bands
    unknown_age: Floats  # events per series
    holds: frozenset[str] = frozenset({"events", "population"})  # the measures that are given
    notes: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()  # columns whose levels all refer to the same people
    totals: Mapping[str, str] = field(default_factory=dict)  # column -> the level that sums it
    omits_small_counts: bool = False  # the source leaves out rows with few events
    rates: Floats | None = None  # per person, where the file gave rates and no counts
    standard: Floats | None = None  # the file's own standard population
    reference: Floats | None = None  # and its own reference rates, per person
    person_time: bool = False  # the population is person-years, so months add up
    errors: Floats | None = None  # standard errors of ready-made rates, in the file's own unit
    estimates: bool = False  # the events are not counts, so they get no confidence intervals
    weighted: bool = False  # those estimates are a survey's weighted totals, and not modelled
    subject: Subject = field(default_factory=Subject)

    @property
    def group_columns(self) -> list[str]:
        """The names of the columns that tell the series apart."""
        return list(self._names)

    @cached_property
    def _names(self) -> list[str]:
        return self.keys.columns.tolist()

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        """The distinct labels of each group column, in natural order."""
        return {name: natural_order(self.keys[name].unique()) for name in self.group_columns}

    @cached_property
    def kinds(self) -> dict[str, str | None]:
        """What each group column is about: "sex", "time", "place", "cause", "people" or None."""
        return {name: kind_of(name, self.keys[name].unique()[:200]) for name in self.group_columns}

    @property
    def time_column(self) -> str | None:
        """The first column of times that has more than one, if there is any."""
        for name, kind in self.kinds.items():
            if kind == "time" and len(self.levels[name]) > 1:
                return name
        return None

    @property
    def used_bands(self) -> list[Band]:
        """The age bands for which at least one series has a row."""
        used = any_of(~self.cells.has(ABSENT), 0)
        return list(compress(self.bands, used))

    def column(self, name: str) -> str:
        """Find the group column with this name, whatever the letter case, or raise InputError."""
        return match_name("group column", name, self.group_columns)

    @property
    def is_ready_made(self) -> bool:
        """Whether the data are rates with no ages, which can only be used for a trend."""
        return self.holds == {READY_MADE}

    def require_counts(self) -> None:
        """Raise InputError unless the table has both events and population."""
        if missing := self.what_is_missing():
            raise InputError(missing)

    @property
    def has_counts(self) -> bool:
        """Whether the table has both events and population."""
        return self.holds >= {"events", "population"}

    def what_is_missing(self) -> str | None:
        """Say what must still be supplied before rates can be computed, if anything."""
        if self.has_counts:
            return None
        if self.is_ready_made:
            return (
                "The data are ready-made rates with no ages, which suit only a trend. For "
                "anything else, give events and population by age."
            )
        if "population" in self.holds:
            return (
                "The data hold only population by age. Add the file with the events (deaths or "
                "cases)."
            )
        held = "events" if "events" in self.holds else "rates"
        return f"The data hold only {held}. Add the file with the population by age."

    def take(self, series: Ints | Mask) -> "Table":
        """Keep only some series, given as positions or as a mask."""
        if series.dtype == bool and series.all():
            return self
        return replace(
            self,
            keys=self.keys.iloc[series].reset_index(drop=True),
            cells=self.cells[series],
            unknown_age=self.unknown_age[series],
            **self.map_unaddable_arrays(lambda values: values[series]),
        )

    def map_unaddable_arrays(self, change: Callable[[Floats], Floats | None]) -> dict[str, Any]:
        """Apply `change` to the arrays that cannot be added up, giving keywords for `replace`."""
        arrays = {
            "rates": self.rates,
            "standard": self.standard,
            "reference": self.reference,
            "errors": self.errors,
        }
        return {name: None if values is None else change(values) for name, values in arrays.items()}

    def pool(self, keep: Sequence[str]) -> "Table":
        """Add up over every group column but `keep`. The series must share their bands."""
        dropped = [name for name in self.group_columns if name not in keep]
        if not dropped:
            return self
        table = self._prefer_totals(dropped)._count_unstated_as_nobody(dropped)
        return table._each_person_once(dropped).add_rows(keep)

    @cached_property
    def seasons(self) -> dict[str, int]:
        """Columns of months or the like, each with how many of them make a year."""
        seasons = {}
        for name in self.group_columns:
            if parts := parts_in_a_year(name, _first_labels(self.keys[name])):
                seasons[name] = parts
        return seasons

    def _each_person_once(self, dropped: Sequence[str]) -> "Table":
        """Add up over dropped columns that repeat the same people, averaging their population."""
        repeating = [name for name in dropped if name in self.causes]
        if not repeating:
            return self
        # The months of one year are the same people, but each year adds its own person-years.
        seasonal = [name for name in repeating if name in self.seasons]
        years = {name: self.keys[name].map(year_within) for name in seasonal}
        keep = [name for name in self.group_columns if name not in repeating or name in seasonal]
        return replace(self, keys=self.keys.assign(**years)).add_rows(keep, same_people=True)

    def add_rows(self, keep: Sequence[str], same_people: bool = False) -> "Table":
        """Add up the series that agree in the columns `keep`, with no regard for totals."""
        groups, first = group_rows(self.keys, keep)
        return replace(
            self,
            keys=self.keys.iloc[first][list(keep)].reset_index(drop=True),
            cells=self.cells.pool(groups, same_people),
            unknown_age=sum_by(groups, self.unknown_age, len(first)),
            causes=tuple(name for name in self.causes if name in keep),
            totals={name: level for name, level in self.totals.items() if name in keep},
            **self.map_unaddable_arrays(lambda _: None),
        )

    def _prefer_totals(self, dropped: Sequence[str]) -> "Table":
        """Drop the parts of any total in the dropped columns, so that nothing counts twice."""
        table = self
        for name in dropped:
            if name not in self.totals:
                continue
            is_the_total = (table.keys[name] == self.totals[name]).to_numpy()
            other_columns = [other for other in self.group_columns if other != name]
            siblings, first = group_rows(table.keys, other_columns)
            has_total = sum_by(siblings, is_the_total, len(first)) > 0
            table = table.take(is_the_total | ~has_total[siblings])
        return table

    def _count_unstated_as_nobody(self, dropped: Sequence[str]) -> "Table":
        """Treat the missing population of a label such as "Sex unknown" as zero.

        Its events belong to people who are already counted in other rows.
        """
        unstated = np.zeros(len(self.keys), dtype=bool)
        without_people = np.flatnonzero(~self.cells.population.any(axis=1))
        for name in dropped:
            unstated[without_people] |= np.array(
                [is_unstated(label) for label in self.keys[name].iloc[without_people]], dtype=bool
            )
        gaps = self.cells.gaps.copy()
        gaps[unstated] &= ~(NO_POPULATION | ABSENT)
        return replace(self, cells=replace(self.cells, gaps=gaps))

    def sums(self) -> tuple[float, float]:
        """The total of known events of known age, and the population with each person once."""
        table = self._prefer_totals(self.group_columns)
        cells = table._each_person_once(self.group_columns).cells
        return float(cells.events.sum()), float(cells.population.sum())

    def to_frame(self) -> pd.DataFrame:
        """The tidy table, which `agestd.read` reads back identically."""
        if self.rates is not None and self.errors is not None:
            return with_keys(self.keys, {"rate": self.rates[:, 0], "se": self.errors[:, 0]})
        series, band = np.nonzero(~self.cells.has(ABSENT))
        cells = self.cells[series, band]
        starts, ends = np.array(self.bands, dtype=float).reshape(-1, 2)[band].T
        first_row = np.diff(series, prepend=-1) > 0
        unknown = np.where(first_row, self.unknown_age[series], 0)
        columns: dict[str, Any] = {
            "age_from": pd.array(starts, dtype="Int64"),
            "age_to": pd.array(np.where(np.isinf(ends), np.nan, ends), dtype="Int64"),
            "events": np.where(cells.has(NO_EVENTS | SUPPRESSED), np.nan, cells.events),
            "population": np.where(cells.has(NO_POPULATION), np.nan, cells.population),
            "events_at_most": np.where(
                cells.has(SUPPRESSED), cells.events + cells.headroom, np.nan
            ),
            "events_of_unknown_age": np.where(unknown > 0, unknown, np.nan),
        }
        if self._has_named_ages:
            columns["age_from"] = columns["age_to"] = pd.array([None] * len(band), dtype="Int64")
        columns |= self._optional_columns(series, band, cells)
        return with_keys(self.keys.iloc[series], columns)

    @property
    def _has_named_ages(self) -> bool:
        return bool(self.bands) and self.bands[0].is_named

    def _optional_columns(self, series: Ints, band: Ints, cells: Cells) -> dict[str, Any]:
        """The tidy table's columns that only some data have, for the given rows."""
        columns: dict[str, Any] = {}
        if self.rates is not None:
            columns["rate_per_100000"] = self.rates[series, band] * 100_000
        if self.standard is not None:
            columns["standard"] = self.standard[series, band]
        if self.reference is not None:
            columns["reference_rate_per_100000"] = self.reference[series, band] * 100_000
        if self._has_named_ages:
            columns["age_name"] = np.array([*map(str, self.bands)])[band]
        if self.person_time and self.seasons:
            columns["population_is"] = np.full(len(band), "person-years")
        if cells.repeats is not None:
            not_known = cells.has(NO_EVENTS | SUPPRESSED)
            columns["events_variance"] = np.where(not_known, np.nan, cells.variance)
        if self.weighted:
            columns[WEIGHTED_COLUMN] = "weighted totals"
        elif self.estimates:
            columns[ESTIMATES_COLUMN] = "estimates"
        return columns


def _first_labels(column: "pd.Series[str]") -> list[str]:
    """Enough of a column's labels to tell whether it holds months, quarters or weeks."""
    first = str(column.array[0]) if len(column) else ""
    # A column that starts with anything else cannot be of months, and need not be searched.
    if years_in(first) or is_part_of_year(str(column.name)) or is_total(first):
        return column.unique()[:60].tolist()
    return [first]


def with_keys(keys: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Make a frame of the group columns followed by result columns.

    The results' names are fixed, so a group column of the same name gets " (group)" added.
    """
    data: dict[str, Any] = {}
    for name in keys.columns:
        heading = f"{name} (group)" if name in columns else name
        data[heading] = keys[name].array
    for name, cells in columns.items():
        data[name] = _typed_if_text(cells, len(keys))
    # The frame is the user's to change, so it must share no array with a result.
    for name, cells in data.items():
        if hasattr(cells, "copy"):
            data[name] = cells.copy()
    return pd.DataFrame(data, index=pd.RangeIndex(len(keys)), copy=False)


def _typed_if_text(cells: Any, rows: int) -> Any:
    """Make a string array of one text or a list of texts, so pandas need not inspect each cell."""
    if isinstance(cells, str):
        return pd.array(pa.repeat(pa.scalar(cells, pa.large_string()), rows), "str")
    if isinstance(cells, list) and cells and isinstance(cells[0], str):
        return pd.array(pa.array(cells, pa.large_string()), "str")
    return cells


def match_name(kind: str, wanted: object, known: Sequence[str]) -> str:
    """Find the known name equal to `wanted`, or else the only one that differs just in case."""
    text = str(wanted).strip()
    if text in known:
        return text
    alike = [name for name in known if name.casefold() == text.casefold()]
    if len(alike) != 1:
        raise not_among(kind, text, known)
    return alike[0]
