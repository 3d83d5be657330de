"""The validated table that every analysis starts from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from agestd.errors import InputError, not_among
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, Mask, any_of, group_rows, sum_by
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.result import Result
from agestd.model.seasons import parts_in_a_year, year_within
from agestd.model.words import (
    is_part_of_year,
    is_total,
    is_unstated,
    kind_of,
    natural_order,
    years_in,
)

READY_MADE = "ready-made rate"
ESTIMATES_COLUMN = "events_are"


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
    holds: frozenset[str] = frozenset({"events", "population"})
    notes: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()  # columns whose levels all refer to the same people
    totals: Mapping[str, str] = field(default_factory=dict)  # column -> the level that sums it
    omits_small_counts: bool = False  # so an absent row is not simply one with nobody in it
    rates: Floats | None = None  # per person, where the file gave rates and no counts
    standard: Floats | None = None  # the file's own standard population
    reference: Floats | None = None  # and its own reference rates, per person
    person_time: bool = False  # so months' populations add up, where people would be averaged
    errors: Floats | None = None  # of ready-made rates, which keep their file's own unit
    estimates: bool = False  # the events come from a model, so chance is not what makes them unsure

    @property
    def group_columns(self) -> list[str]:
        return list(self._names)

    @cached_property
    def _names(self) -> list[str]:
        return self.keys.columns.tolist()

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        return {name: natural_order(self.keys[name].unique()) for name in self.group_columns}

    @cached_property
    def kinds(self) -> dict[str, str | None]:
        """What each group column is about: "sex", "time", "place", "cause", "people" or None."""
        return {name: kind_of(name, self.keys[name].unique()[:200]) for name in self.group_columns}

    @property
    def time_column(self) -> str | None:
        dated = (name for name, kind in self.kinds.items() if kind == "time")
        return next((name for name in dated if len(self.levels[name]) > 1), None)

    @property
    def used_bands(self) -> list[Band]:
        used = any_of(~self.cells.has(ABSENT), 0)
        return [band for band, there in zip(self.bands, used, strict=True) if there]

    def column(self, name: str) -> str:
        """The group column with this name, whatever the letter case."""
        return match_name("group column", name, self.group_columns)

    @property
    def is_ready_made(self) -> bool:
        return self.holds == {READY_MADE}

    def require_counts(self) -> None:
        if lack := self.lack():
            raise InputError(lack)

    def lack(self) -> str:
        """What must still be supplied before a rate can be worked out."""
        if self.holds >= {"events", "population"}:
            return ""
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
        if series.dtype == bool and series.all():
            return self
        return replace(
            self,
            keys=self.keys.iloc[series].reset_index(drop=True),
            cells=self.cells[series],
            unknown_age=self.unknown_age[series],
            **self.beside_counts(lambda values: values[series]),
        )

    def beside_counts(self, change: Callable[[Floats], Floats | None]) -> dict[str, Any]:
        """The arrays that are laid out like the cells but cannot be added, each changed."""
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
        found = {
            name: parts_in_a_year(name, _first_labels(self.keys[name]))
            for name in self.group_columns
        }
        return {name: parts for name, parts in found.items() if parts}

    def _each_person_once(self, dropped: Sequence[str]) -> "Table":
        """Add up over those of the columns that repeat the same people, a year at a time."""
        repeating = [name for name in dropped if name in self.causes]
        if not repeating:
            return self
        dated = [name for name in repeating if name in self.seasons]
        years = {name: self.keys[name].map(year_within) for name in dated}
        people = [name for name in self.group_columns if name not in repeating or name in dated]
        return replace(self, keys=self.keys.assign(**years)).add_rows(people, same_people=True)

    def add_rows(self, keep: Sequence[str], same_people: bool = False) -> "Table":
        """Add the series that agree in the columns `keep`."""
        groups, first = group_rows(self.keys, keep)
        return replace(
            self,
            keys=self.keys.iloc[first][list(keep)].reset_index(drop=True),
            cells=self.cells.pool(groups, same_people),
            unknown_age=sum_by(groups, self.unknown_age, len(first)),
            causes=tuple(name for name in self.causes if name in keep),
            totals={name: level for name, level in self.totals.items() if name in keep},
            **self.beside_counts(lambda _: None),
        )

    def _prefer_totals(self, dropped: Sequence[str]) -> "Table":
        """Where a total is present it stands in for its parts, so nothing counts twice."""
        table = self
        for name in (name for name in dropped if name in self.totals):
            of_total = (table.keys[name] == self.totals[name]).to_numpy()
            siblings, first = group_rows(table.keys, (c for c in self.group_columns if c != name))
            has_total = sum_by(siblings, of_total, len(first)) > 0
            table = table.take(of_total | ~has_total[siblings])
        return table

    def _count_unstated_as_nobody(self, dropped: Sequence[str]) -> "Table":
        """Deaths of unstated sex or origin belong to people already counted in other rows."""
        unstated = np.zeros(len(self.keys), dtype=bool)
        peopleless = np.flatnonzero(~self.cells.population.any(axis=1))
        for name in dropped:
            unstated[peopleless] |= np.array(
                [is_unstated(label) for label in self.keys[name].iloc[peopleless]], dtype=bool
            )
        gaps = self.cells.gaps.copy()
        gaps[unstated] &= ~(NO_POPULATION | ABSENT)
        return replace(self, cells=replace(self.cells, gaps=gaps))

    def sums(self) -> tuple[float, float]:
        """Known events of known age, and the population with each person counted once."""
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
            "events": np.where(cells.has(NO_EVENTS | HIDDEN), np.nan, cells.events),
            "population": np.where(cells.has(NO_POPULATION), np.nan, cells.population),
            "events_at_most": np.where(cells.has(HIDDEN), cells.events + cells.headroom, np.nan),
            "events_of_unknown_age": np.where(unknown > 0, unknown, np.nan),
        }
        if self.rates is not None:
            columns["rate_per_100000"] = self.rates[series, band] * 100_000
        if self.standard is not None:
            columns["standard"] = self.standard[series, band]
        if self.reference is not None:
            columns["reference_rate_per_100000"] = self.reference[series, band] * 100_000
        if self.bands and self.bands[0].is_named:
            columns["age_from"] = columns["age_to"] = pd.array([None] * len(band), dtype="Int64")
            columns["age_name"] = np.array([*map(str, self.bands)])[band]
        if self.person_time and self.seasons:
            columns["population_is"] = np.full(len(band), "person-years")
        if cells.repeats is not None:
            columns["events_variance"] = np.where(
                np.isnan(columns["events"]), np.nan, cells.variance
            )
        if self.estimates:
            columns[ESTIMATES_COLUMN] = "estimates"
        return with_keys(self.keys.iloc[series], columns)


def _first_labels(column: "pd.Series[str]") -> list[str]:
    first = str(column.array[0]) if len(column) else ""
    # A column that starts with anything else cannot be of months, and need not be searched.
    dated = years_in(first) or is_part_of_year(str(column.name)) or is_total(first)
    return column.unique()[:60].tolist() if dated else [first]


def with_keys(keys: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Group columns followed by result columns, whose names are fixed and so win a clash."""
    data = {
        f"{name} (group)" if name in columns else name: keys[name].array for name in keys.columns
    }
    # pandas would otherwise look at every one of a text column's cells.
    texts = {
        name: pd.array(
            pa.repeat(pa.scalar(cells, pa.large_string()), len(keys))
            if isinstance(cells, str)
            else pa.array(cells, pa.large_string()),
            "str",
        )
        for name, cells in columns.items()
        if isinstance(cells, str)
        or (isinstance(cells, list) and cells and isinstance(cells[0], str))
    }
    own = {
        n: c.copy() if hasattr(c, "copy") else c for n, c in {**data, **columns, **texts}.items()
    }
    return pd.DataFrame(own, index=pd.RangeIndex(len(keys)), copy=False)


def match_name(kind: str, wanted: object, known: Sequence[str]) -> str:
    """The known name equal to `wanted`, or else the only one that differs just in case."""
    text = str(wanted).strip()
    if text in known:
        return text
    alike = [name for name in known if name.casefold() == text.casefold()]
    if len(alike) != 1:
        raise not_among(kind, text, known)
    return alike[0]
