"""The result of a trend: each group's line, fitted when it is asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agestd.analysis.claims import Claim
from agestd.analysis.comparison import paired
from agestd.analysis.direct import Rates
from agestd.analysis.groups import Group
from agestd.analysis.trend_claims import Gap, average_claim, gap_between
from agestd.analysis.trend_notes import trend_notes
from agestd.analysis.trend_table import segment_table
from agestd.errors import InputError, counted, listing
from agestd.methods import joinpoint, robust_trend, shocks, straight_line
from agestd.methods.joinpoint import Joinpoints, Progress
from agestd.methods.robust_trend import RobustTrend
from agestd.methods.serial_correlation import Series
from agestd.model.arguments import label_from
from agestd.model.arrays import Floats, Ints, Mask, group_rows
from agestd.model.counts import labels_of
from agestd.model.periods import Period, overlapping, periods_of
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.subject import Subject
from agestd.model.table import match_name

FEWEST_TIMES = 3
# Rates with no standard error get this relative one, so that only their scatter counts.
_NEGLIGIBLE_ERROR = 1e-6


@dataclass(frozen=True, eq=False)
class Line:
    """One group's fitted trend, or the reason why it has none."""

    rows: Ints  # positions in the trend's arrays, in order of time
    robust: RobustTrend | None
    obstacle: str | None = None  # why there is no fit
    comments: tuple[str, ...] = ()  # whole sentences

    @property
    def fit(self) -> Joinpoints | None:
        """The joinpoint regression, if one could be fitted."""
        return self.robust.fit if self.robust else None

    @property
    def remark(self) -> str:
        """The obstacle and the comments as one text, which is empty if there are none."""
        if self.obstacle is None:
            return " ".join(self.comments)
        return " ".join([f"No trend: {self.obstacle}.", *self.comments])


class Shock(NamedTuple):
    """One or a few times in a row whose rates stand apart from their neighbours'."""

    times: tuple[str, ...]
    ratio: float  # of the furthest of them to the line through the neighbours


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Result):
    """Each group's adjusted rates over time, and the joinpoint regression through them.

    Arrays have one entry for each row, which is one group at one time.
    """

    rows: pd.DataFrame  # the keys of each group at each time
    time: str  # the name of the column of times
    adjusted: Floats
    variance: Floats
    settings: Settings
    joinpoints: int | None  # None lets the fit choose how many
    rates: Rates | None  # None for ready-made rates
    own_notes: tuple[str, ...] = ()  # besides those of `rates`
    excluded: tuple[str, ...] = ()  # times that are shown but not fitted
    baselines: dict[int, int] = field(default_factory=dict)  # of each group that has one
    own_subject: Subject = field(default_factory=Subject)  # of ready-made rates
    _lines: dict[int, Line] = field(default_factory=dict)  # those fitted so far

    @property
    def subject(self) -> Subject:
        """What the rates are about."""
        return self.rates.subject if self.rates else self.own_subject

    @property
    def rate_name(self) -> str:
        """What the rate is called in a sentence, such as "death rate"."""
        return self.subject.rate_name(self.settings.is_proportion)

    def without(self, times: int | str | Iterable[int | str] | None) -> "Trend":
        """The same trend with these times left out of the fit. A year stands for all its months."""
        if times is None:
            return self
        if isinstance(times, int | str | float):
            times = [times]
        labels: list[str] = []
        for time in times:
            labels += self._labels_for(label_from(time))
        if not labels:
            return self
        return replace(self, excluded=tuple(dict.fromkeys(labels)), _lines={})

    def _labels_for(self, time: str) -> list[str]:
        """All the times within a year, or else the one time that has this name."""
        in_year = [
            label
            for label, period in self.periods.items()
            if f"{period.start // 1:g}" == time and period.years <= 1
        ]
        return in_year or [match_name(self.time, time, list(self.periods))]

    def with_note(self, note: str | None) -> "Trend":
        """The same trend with one more note, if there is one to add."""
        return self if note is None else replace(self, own_notes=(*self.own_notes, note))

    def with_joinpoints_unfixed(self) -> "Trend":
        """The same trend, with the number of joinpoints chosen by the fit."""
        return self if self.joinpoints is None else self._unfixed

    @cached_property
    def _unfixed(self) -> "Trend":
        return replace(self, joinpoints=None, _lines={})

    def against(self, baseline: Group | None) -> "Trend":
        """The same trend, with each group's average change compared with its baseline's."""
        if baseline is None:
            return self
        groups, bases = (rows.tolist() for rows in paired(self.keys, baseline))
        return replace(self, baselines=dict(zip(groups, bases, strict=True)))

    @property
    def pairs_to_compare(self) -> list[tuple[int, int]]:
        """Each group with its baseline. Two groups are compared even if neither is the baseline."""
        pairs = [(group, base) for group, base in self.baselines.items() if group != base]
        return [(0, 1)] if not pairs and len(self.keys) == 2 else pairs

    @cached_property
    def is_excluded(self) -> Mask:
        """The rows that are shown but left out of the fit."""
        return self.rows[self.time].isin(self.excluded).to_numpy()

    @cached_property
    def periods(self) -> dict[str, Period]:
        """The period that each label of time stands for, in order of time."""
        return periods_of(self.rows[self.time].unique(), self.time)

    @property
    def span(self) -> tuple[int, int]:
        """The first and the last calendar year."""
        start = min(period.start for period in self.periods.values())
        end = max(period.end for period in self.periods.values())
        return int(start), int(end - 1e-6)  # a period stops just before its end

    @cached_property
    def times(self) -> Floats:
        """The centre of each row's period, in years."""
        centres = {label: period.centre for label, period in self.periods.items()}
        return np.asarray(self.rows[self.time].map(centres), dtype=np.float64)

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """The group of each row, and the first row of each group."""
        return group_rows(self.rows, self.rows.columns.drop(self.time))

    @cached_property
    def keys(self) -> pd.DataFrame:
        """The group columns, with one row for each group."""
        _, first_rows = self._groups
        return self.rows.iloc[first_rows].drop(columns=self.time).reset_index(drop=True)

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @cached_property
    def is_rolling(self) -> bool:
        """Whether the periods overlap, as 2001–03 and 2002–04 do."""
        return overlapping(self.periods) is not None

    @cached_property
    def is_seasonal(self) -> bool:
        """Whether the times are parts of a year, such as months."""
        return any(period.season for period in self.periods.values())

    @property
    def is_of_estimates(self) -> bool:
        """Whether the events are estimates or weighted totals, which have no intervals."""
        return self.rates is not None and self.rates.strata.counts.estimates

    @cached_property
    def _variance(self) -> Floats:
        """The variances by which the fit weights the rates."""
        has_no_errors = self.rates is None and np.isnan(self.variance).all()
        if self.is_of_estimates or has_no_errors:
            return (_NEGLIGIBLE_ERROR * self.adjusted) ** 2
        return self.variance

    def with_counts(self) -> Rates:
        """The rates with the counts behind them. Ready-made rates raise an InputError."""
        if self.rates is None:
            raise InputError("This needs events and population by age, not ready-made rates.")
        return self.rates

    @cached_property
    def _when(self) -> list[str]:
        return self.rows[self.time].tolist()

    def when(self, row: int) -> str:
        """The label of a row's time."""
        return self._when[row]

    def bends_of(self, line: Line, fit: Joinpoints) -> list[str]:
        """The times at which a fit through a line's rows bends."""
        return [self.when(line.rows[position]) for position in fit.bends]

    def rows_of(self, group: int) -> Ints:
        """A group's rows, in order of time."""
        group_of_row, _ = self._groups
        rows = np.flatnonzero(group_of_row == group)
        return rows[np.argsort(self.times[rows])]

    def line(self, group: int, progress: Progress | None = None) -> Line:
        """A group's trend, which is fitted the first time that it is asked for."""
        if group not in self._lines:
            self._lines[group] = self._fit(self._included(group), progress)
        return self._lines[group]

    def _included(self, group: int) -> Ints:
        """A group's rows that were not excluded."""
        every = self.rows_of(group)
        return every[~self.is_excluded[every]]

    def _rated(self, rows: Ints) -> Ints:
        """Those of the rows that have both a rate and a variance."""
        return rows[~np.isnan(self.adjusted[rows] + self._variance[rows])]

    def _fit(self, wanted: Ints, progress: Progress | None = None) -> Line:
        """Fit a line through those of the wanted rows that have a rate."""
        rows = self._rated(wanted)
        if (
            self.rates
            and (self.rates.suppressed[wanted] & self.rates.strata.complete[wanted]).any()
        ):
            suppressed = (
                "the small-number rule hides some years, and leaving out the low ones would bend "
                "it. Pool years into longer periods"
            )
            return Line(rows, robust=None, obstacle=suppressed)
        comments = []
        some_lack_rates = len(rows) < len(wanted)
        if some_lack_rates:
            times = self._list_times(np.setdiff1d(wanted, rows))
            lack = "a rate" if self.rates else "a rate or its error"
            comments.append(f"Left out {times}, for lack of {lack}.")
        if obstacle := self._obstacle(rows):
            return Line(rows, robust=None, obstacle=obstacle, comments=tuple(comments))

        series = self._series(rows)
        straight = not self.joinpoints and (self.is_rolling or self.is_seasonal)
        fit = robust_trend.fit_line(
            series, self.settings.alpha, self.joinpoints, straight, progress
        )
        gaps_explained = some_lack_rates or self.excluded or self.is_seasonal
        if np.ptp(np.diff(self.times[rows])) > 1e-9 and not gaps_explained:
            comments.append("The times are unevenly spaced, which the fit allows for.")
        if np.isnan(fit.average.lower):
            comments.append("Too few times are left over for an interval.")
        if self.is_of_estimates:
            fit = fit.without_intervals()
        return Line(rows, RobustTrend(series, fit), comments=tuple(comments))

    def _series(self, rows: Ints) -> Series:
        """These rows as a fit takes them."""
        return Series(
            self.times[rows],
            self.adjusted[rows],
            self._variance[rows],
            self._overlap(rows),
            self._seasons(rows),
        )

    def _seasons(self, rows: Ints) -> Ints | None:
        """Each row's season, if they come round often enough to be told from the trend."""
        # The rare week 53 counts as week 52.
        seasons = np.array([min(self.periods[self.when(row)].season, 52) for row in rows])
        if self.is_seasonal and len(rows) >= 1.5 * len(set(seasons)) + 2:
            return seasons
        return None

    def _overlap(self, rows: Ints) -> Floats | None:
        """The correlation between the rows' periods, if they share some years."""
        if not self.is_rolling:
            return None
        periods = [self.periods[self.when(row)] for row in rows]
        starts = np.array([period.start for period in periods])
        lengths = np.array([period.years for period in periods])
        return straight_line.shared_time(starts, lengths)

    def _list_times(self, rows: Sequence[int] | Ints) -> str:
        return listing(map(self.when, rows), 3)

    def _obstacle(self, rows: Ints) -> str | None:
        """Why no line can be fitted through these rows; None if one can."""
        joinpoints = self.joinpoints or 0
        needed = max(FEWEST_TIMES, 3 * joinpoints + 2)
        if len(rows) < needed:
            subject = f"with {counted(joinpoints, 'joinpoint')} it" if joinpoints else "it"
            return f"{subject} needs rates at {needed} or more times, and there are {len(rows)}"
        no_events = rows[self.adjusted[rows] == 0]
        if len(no_events):
            advice = "Use whole years" if self.is_seasonal else "Pool years into longer periods"
            times = self._list_times(no_events)
            events = self.subject.events
            return f"there are no {events} in {times}, and zero has no logarithm. {advice}"
        no_error = rows[self._variance[rows] == 0]
        if len(no_error):
            times = self._list_times(no_error)
            return f"the rate for {times} has a standard error of zero, so it cannot be weighted"
        if joinpoint.placings(len(rows), joinpoints) > joinpoint.MOST_PLACINGS:
            return (
                "there are too many ways to place that many joinpoints. Ask for fewer, or pool "
                "years"
            )
        return None

    def could_be_seasons(self, group: int) -> bool:
        """Whether a group's series is too short to tell its trend from the seasons."""
        return self.is_seasonal and self._seasons(self.line(group).rows) is None

    def claim(self, group: int, among: int = 1) -> Claim:
        """Test whether a group's rate rose or fell, corrected for `among` comparisons."""
        return average_claim(self, group, among)

    def gap(self, group: int, base: int, among: int = 1) -> Gap | None:
        """Compare two groups' average changes; None if either has no trend over shared times."""
        one, other = self.line(group), self.line(base)
        if group == base or one.fit is None or other.fit is None:
            return None
        shared_times = np.intersect1d(self.times[one.rows], self.times[other.rows])
        one, other = self._limited_to(shared_times, one), self._limited_to(shared_times, other)
        return gap_between(self, one, other, among)

    def _limited_to(self, times: Floats, line: Line) -> Line:
        """The line through these times alone, fitted again if it had others."""
        kept = np.isin(self.times[line.rows], times)
        return line if kept.all() else self._fit(line.rows[kept])

    def shock(self, group: int, among: int = 1) -> Shock | None:
        """A group's outlying times, if they are significant after correcting for `among` groups."""
        rows = self._rated(self._included(group))
        if self.is_rolling or self._obstacle(rows):
            return None
        found = shocks.find(self.times[rows], self.adjusted[rows], self._variance[rows])
        if found is None or found.p_value * among >= self.settings.alpha:
            return None
        return Shock(tuple(self.when(rows[place]) for place in found.places), found.ratio)

    def limits_of(self, rows: Ints) -> tuple[Floats, Floats]:
        """The confidence limits of the rates in these rows."""
        if self.rates:
            return self.rates.limits_of(rows)
        margin = -ndtri(self.settings.alpha / 2) * np.sqrt(self.variance[rows])
        return np.maximum(self.adjusted[rows] - margin, 0), self.adjusted[rows] + margin

    def notes_for(self, groups: Sequence[int]) -> tuple[str, ...]:
        """The notes that apply when only these groups are shown."""
        return trend_notes(self, groups)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return self.notes_for(range(len(self.keys)))

    def segments(self, groups: Sequence[int]) -> pd.DataFrame:
        """The table of these groups alone, with one row for each segment."""
        return segment_table(self, groups)

    def to_frame(self) -> pd.DataFrame:
        return self.segments(range(len(self.keys)))
