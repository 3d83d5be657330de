"""Adjusted rates over time, with their annual percent change by segment."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardize
from agestd.errors import Caution, InputError, NoAges, counted, listing
from agestd.methods import joinpoint
from agestd.methods.joinpoint import Joinpoints, Progress
from agestd.model.arguments import label_from, number_from
from agestd.model.arrays import Floats, Ints, Mask, group_rows
from agestd.model.counts import filter_rows, labels_of, report_columns
from agestd.model.longer_periods import pool_years
from agestd.model.periods import Period, overlapping, periods_of, within
from agestd.model.result import Result
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.standard import AnyStandard
from agestd.model.table import Table, match_name, with_keys
from agestd.model.words import kind_of
from agestd.reading.rate_series import ERROR, RATE, read_rate_series
from agestd.reading.standard import StandardSource, find_standard

FEWEST_TIMES = 3
MOST_JOINPOINTS = 9


@analysis
def trend(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    time: str | None = None,
    joinpoints: int | None = None,
    period_years: int = 1,
    years: str | None = None,
    exclude: int | str | Iterable[int | str] | None = None,
    by: Columns = None,
    where: Filters = None,
    ages: str | None = None,
    per: float = 100_000,
    ci: str | None = None,
    confidence_level: float = 0.95,
    measure: str = "rate",
    adjust_for: Columns = None,
    bands: Iterable[int] | None = None,
    fill: str | None = None,
    spread_unknown_age: bool = False,
    small_numbers: str | None = None,
) -> "Trend":
    """Each group's annual percent change, by joinpoint regression.

    The data may also be ready-made rates with standard errors and no ages.

    Parameters
    ----------
    {data}
    time
        The column of years or periods. Default: the one that there is.
    joinpoints
        The number of bends. Default: chosen by weighted BIC.
    period_years
        Pool this many years at a time.
    years
        Keep only this range, such as "2000-2019".
    exclude
        A year, or several, to leave out of the fit.
    {options}

    Returns
    -------
    A result whose `to_frame()` has a row for each segment: the group columns, then start, end,
    apc, lower and upper. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.trend("sample:testis_cancer", joinpoints=0)
    >>> result.to_frame()[["start", "end", "apc"]].round(1)
       start   end  apc
    0   1943  1996  2.5
    """
    settings = Settings.of(locals())
    if number_from(period_years, "period_years") % 1 or period_years < 1:
        raise InputError(f"Years cannot be pooled {period_years} at a time. Give a whole number.")
    if joinpoints is not None and joinpoints not in range(MOST_JOINPOINTS + 1):
        raise InputError(
            f"There cannot be {joinpoints} joinpoints. Give a number from 0 to {MOST_JOINPOINTS}."
        )
    joinpoints, period_years = joinpoints and int(joinpoints), int(period_years)
    try:
        table = as_table(data)
    except NoAges:
        source = data[0] if isinstance(data, list) and len(data) == 1 else data
        series = None if isinstance(source, Table | list) else read_rate_series(source, time)
        if series is None:
            raise
        return _from_series(series, time, settings, joinpoints, years).without(exclude)
    found = find_standard(standard, table)
    return over_time(table, found, settings, time, joinpoints, period_years, years).without(exclude)


def over_time(
    table: Table,
    standard: AnyStandard,
    settings: Settings,
    time: str | None = None,
    joinpoints: int | None = None,
    period_years: int = 1,
    years: str | None = None,
) -> "Trend":
    table.require_counts()
    time = _time_column(table.keys, time or table.time_column)
    if years is not None:
        table = table.take(table.keys[time].isin(within(table.levels[time], years)).to_numpy())
    if period_years > 1:
        table, settings = (
            pool_years(filter_rows(table, settings), time, period_years),
            replace(settings, where=tuple(f for f in settings.where if table.column(f[0]) != time)),
        )
    by = [name for name in report_columns(table, settings) if name != time]
    rates = standardize(table, standard, replace(settings, by=(*by, time)))
    keys = rates.strata.counts.keys
    return Trend(
        keys,
        time,
        rates.adjusted,
        rates.total.variance * settings.per**2,
        settings,
        joinpoints,
        rates,
    )


def _time_column(keys: pd.DataFrame, wanted: str | None) -> str:
    if wanted is None:
        wanted = next(
            (
                name
                for name in keys.columns
                if kind_of(name, keys[name].unique()) == "time" and keys[name].nunique() > 1
            ),
            None,
        )
    if wanted is None:
        raise InputError(
            "A trend needs a column with several years or periods, and these data have none."
        )
    return match_name("column", wanted, list(keys.columns))


def _from_series(
    series: pd.DataFrame,
    time: str | None,
    settings: Settings,
    joinpoints: int | None,
    years: str | None,
) -> "Trend":
    names = list(series.columns.drop([RATE, ERROR]))
    for name, values in settings.where:
        column = match_name("column", name, names)
        series = series[
            series[column].isin(
                [match_name(column, v, list(series[column].unique())) for v in values]
            )
        ]
    time = _time_column(series[names], time)
    if years is not None:
        series = series[series[time].isin(within(series[time].unique(), years))]
    if settings.by is not None:
        names = list(
            dict.fromkeys([*(match_name("column", name, names) for name in settings.by), time])
        )
    if settings.ages is not None or series.duplicated(names).any():
        raise InputError(
            "Ready-made rates cannot be pooled or restricted by age. Give one row for each "
            "group and time."
        )
    keys = series[names].reset_index(drop=True)
    return Trend(
        keys,
        time,
        series[RATE].to_numpy(),
        series[ERROR].to_numpy() ** 2,
        settings,
        joinpoints,
        None,
        series.attrs["receipt"],
    )


@dataclass(frozen=True, eq=False)
class Line:
    """One group's trend. `rows` are positions in the trend's arrays, in order of time."""

    rows: Ints
    fit: Joinpoints | None
    remark: str


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Result):
    rows: pd.DataFrame  # the keys of each group at each time
    time: str
    adjusted: Floats
    variance: Floats
    settings: Settings
    joinpoints: int | None
    rates: Rates | None  # None for ready-made rates
    receipt: str = ""  # of ready-made rates
    excluded: tuple[str, ...] = ()  # times that are shown but not fitted
    _lines: dict[int, Line] = field(default_factory=dict)

    def without(self, times: int | str | Iterable[int | str] | None) -> "Trend":
        if times is None:
            return self
        several = [times] if isinstance(times, int | str | float) else times
        labels = [match_name(self.time, label_from(time), list(self.periods)) for time in several]
        return replace(self, excluded=tuple(labels), _lines={})

    @cached_property
    def is_excluded(self) -> Mask:
        return self.rows[self.time].isin(self.excluded).to_numpy()

    @cached_property
    def periods(self) -> dict[str, Period]:
        return periods_of(self.rows[self.time].unique(), self.time)

    @cached_property
    def times(self) -> Floats:
        centres = {label: period.centre for label, period in self.periods.items()}
        return np.asarray(self.rows[self.time].map(centres), dtype=np.float64)

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        return group_rows(self.rows, self.rows.columns.drop(self.time))

    @cached_property
    def keys(self) -> pd.DataFrame:
        return self.rows.iloc[self._groups[1]].drop(columns=self.time).reset_index(drop=True)

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    def with_counts(self) -> Rates:
        if self.rates is None:
            raise InputError("This needs events and population by age, not ready-made rates.")
        return self.rates

    def when(self, row: int) -> str:
        return str(self.rows[self.time].iloc[row])

    def rows_of(self, group: int) -> Ints:
        rows = np.flatnonzero(self._groups[0] == group)
        return rows[np.argsort(self.times[rows])]

    def line(self, group: int, progress: Progress | None = None) -> Line:
        if group not in self._lines:
            self._lines[group] = self._fit(group, progress)
        return self._lines[group]

    def _fit(self, group: int, progress: Progress | None) -> Line:
        every = self.rows_of(group)
        every = every[~self.is_excluded[every]]
        rows = every[~np.isnan(self.adjusted[every] + self.variance[every])]
        unrated = (
            f"Left out {self._name(np.setdiff1d(every, rows))}, for lack of a rate."
            if len(rows) < len(every)
            else ""
        )
        if self.rates and (self.rates.withheld & self.rates.strata.complete)[every].any():
            return Line(
                rows,
                None,
                "No trend: the small-number rule hides some years, and leaving out the low ones "
                "would bend it. Pool years into longer periods.",
            )
        if reason := self._obstacle(rows):
            return Line(rows, None, f"No trend: {reason}. {unrated}".strip())
        steps = np.diff(self.times[rows])
        uneven = (
            "The times are unevenly spaced, which the fit allows for."
            if np.ptp(steps) > 1e-9 and not unrated and not self.excluded
            else ""
        )
        fit = joinpoint.fit(
            self.times[rows],
            self.adjusted[rows],
            self.variance[rows],
            self.settings.alpha,
            (self.joinpoints or 0) if self._rolling else self.joinpoints,
            progress,
        )
        exact = (
            "Too few times are left over for an interval." if np.isnan(fit.average.lower) else ""
        )
        return Line(rows, fit, " ".join(filter(None, (unrated, uneven, exact))))

    def _name(self, rows: Sequence[int] | Ints) -> str:
        return listing(map(self.when, rows), 3)

    def _obstacle(self, rows: Ints) -> str:
        fixed = self.joinpoints or 0
        if len(rows) < (needed := max(FEWEST_TIMES, 3 * fixed + 2)):
            subject = f"with {counted(fixed, 'joinpoint')} it" if fixed else "it"
            return f"{subject} needs rates at {needed} or more times, and there are {len(rows)}"
        if len(empty := rows[self.adjusted[rows] == 0]):
            return (
                f"there are no events in {self._name(empty)}, and zero has no logarithm. Pool "
                "years into longer periods"
            )
        if len(certain := rows[self.variance[rows] == 0]):
            return (
                f"the rate for {self._name(certain)} has a standard error of zero, so it cannot "
                "be weighted"
            )
        if joinpoint.placings(len(rows), fixed) > joinpoint.MOST_PLACINGS:
            return (
                "there are too many ways to place that many joinpoints. Ask for fewer, or pool "
                "years"
            )
        return ""

    @cached_property
    def _rolling(self) -> bool:
        return overlapping(self.periods) is not None

    @property
    def notes(self) -> tuple[str, ...]:
        own = (self.receipt, "The file's own rates and standard errors were used as they are.")
        rolling = Caution(
            "The periods overlap, so neighbours share their events. No bends were looked for, and "
            "the intervals are too narrow. Single years, or periods apart, avoid this."
        )
        left_out = [f"As asked, the fit leaves out {listing(self.excluded)}."] * bool(self.excluded)
        return (*(self.rates.notes if self.rates else own), *left_out, *[rolling] * self._rolling)

    def segments(self, groups: Sequence[int]) -> pd.DataFrame:
        records, owners = [], []
        for group in groups:
            line = self.line(group)
            fit, blank = line.fit, (np.nan,) * 3
            ends = [self.when(line.rows[edge]) for edge in fit.edges] if fit else [None, None]
            for index, (start, end) in enumerate(pairwise(ends)):
                numbers = (
                    (*fit.changes[index], fit.p_values[index], *fit.average, len(ends) - 2)
                    if fit
                    else (*blank, np.nan, *blank, np.nan)
                )
                records.append((start, end, *numbers, line.remark))
                owners.append(group)
        names = [
            "start",
            "end",
            "apc",
            "lower",
            "upper",
            "p_value",
            "aapc",
            "aapc_lower",
            "aapc_upper",
            "joinpoints",
            "note",
        ]
        frame = pd.DataFrame(records, columns=names).astype({"joinpoints": "Int64"})
        if all(label.isdecimal() for label in self.periods):
            frame[["start", "end"]] = frame[["start", "end"]].astype(float).astype("Int64")
        basis = {
            "standard": self.rates.strata.standard.name if self.rates else "",
            "ages": self.rates.ages if self.rates else "",
        }
        return with_keys(
            self.keys.iloc[owners],
            {
                **{name: frame[name].array for name in names},
                **basis,
                "interval": f"{self.settings.level} parametric",
            },
        )

    def to_frame(self) -> pd.DataFrame:
        return self.segments(range(len(self.keys)))
