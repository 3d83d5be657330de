"""The result of a trend: each group's line, fitted when it is asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agestd.analysis.claims import Claim, Kind
from agestd.analysis.comparison import paired
from agestd.analysis.direct import Rates
from agestd.analysis.groups import Group
from agestd.analysis.trend_notes import trend_notes
from agestd.analysis.trend_table import segment_table
from agestd.errors import InputError, counted, listing
from agestd.methods import joinpoint, shocks, straight_line
from agestd.methods.joinpoint import Change, Joinpoints, Progress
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
    fit: Joinpoints | None
    obstacle: str | None = None  # why there is no fit
    comments: tuple[str, ...] = ()  # whole sentences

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


class Gap(NamedTuple):
    """One group's average annual percent change minus another's, over the times they share."""

    lines: tuple[Line, Line]
    change: Change
    p_value: float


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
    own_notes: tuple[str, ...] = ()  # of ready-made rates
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

    def with_joinpoints_unfixed(self) -> "Trend":
        """The same trend, with the number of joinpoints chosen by the fit."""
        if self.joinpoints is None:
            return self
        return replace(self, joinpoints=None, _lines={})

    def against(self, baseline: Group | None) -> "Trend":
        """The same trend, with each group's average change compared with its baseline's."""
        if baseline is None:
            return self
        groups, bases = (rows.tolist() for rows in paired(self.keys, baseline))
        return replace(self, baselines=dict(zip(groups, bases, strict=True)))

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
        """Whether the events are modelled estimates, which have no confidence intervals."""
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
            return Line(rows, fit=None, obstacle=suppressed)
        comments = []
        some_lack_rates = len(rows) < len(wanted)
        if some_lack_rates:
            times = self._list_times(np.setdiff1d(wanted, rows))
            lack = "a rate" if self.rates else "a rate or its error"
            comments.append(f"Left out {times}, for lack of {lack}.")
        if obstacle := self._obstacle(rows):
            return Line(rows, fit=None, obstacle=obstacle, comments=tuple(comments))

        if not self.joinpoints and (self.is_rolling or self.is_seasonal):
            fit = self._straight(rows)
        else:
            fit = joinpoint.fit(*self._series(rows), self.settings.alpha, self.joinpoints, progress)
        gaps_explained = some_lack_rates or self.excluded or self.is_seasonal
        if np.ptp(np.diff(self.times[rows])) > 1e-9 and not gaps_explained:
            comments.append("The times are unevenly spaced, which the fit allows for.")
        if np.isnan(fit.average.lower):
            comments.append("Too few times are left over for an interval.")
        if self.is_of_estimates:
            fit = fit.without_intervals()
        return Line(rows, fit, comments=tuple(comments))

    def _series(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """The times, rates and variances that a fit takes."""
        return self.times[rows], self.adjusted[rows], self._variance[rows]

    def _seasons(self, rows: Ints) -> Ints | None:
        """Each row's season, if they come round often enough to be told from the trend."""
        # The rare week 53 counts as week 52.
        seasons = np.array([min(self.periods[self.when(row)].season, 52) for row in rows])
        if self.is_seasonal and len(rows) >= 1.5 * len(set(seasons)) + 2:
            return seasons
        return None

    def _straight(self, rows: Ints) -> Joinpoints:
        """Fit a line with no joinpoints, allowing for overlapping periods and for seasons."""
        correlation = None
        if self.is_rolling:
            periods = [self.periods[self.when(row)] for row in rows]
            starts = np.array([period.start for period in periods])
            lengths = np.array([period.years for period in periods])
            correlation = straight_line.shared_time(starts, lengths)
        return straight_line.fit(
            *self._series(rows), self.settings.alpha, correlation, self._seasons(rows)
        )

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
            return f"there are no events in {times}, and zero has no logarithm. {advice}"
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
        line = self.line(group)
        if line.fit is None or self.is_of_estimates:
            return Claim("nothing")
        p_value = 1.0 if self.could_be_seasons(group) else line.fit.slope.p_value
        if self.joinpoints:  # bends that were asked for may be noise, and then narrow the interval
            p_value = max(p_value, self.with_joinpoints_unfixed().claim(group).p_value)
        kind: Kind = "rising" if line.fit.slope.estimate > 0 else "falling"
        return Claim.of(kind, p_value * among, self.settings.alpha)

    def gap(self, group: int, base: int) -> Gap | None:
        """Compare two groups' average changes; None if either has no trend over shared times."""
        one, other = self.line(group), self.line(base)
        if group == base or one.fit is None or other.fit is None:
            return None
        shared_times = np.intersect1d(self.times[one.rows], self.times[other.rows])
        one, other = self._limited_to(shared_times, one), self._limited_to(shared_times, other)
        if one.fit is None or other.fit is None:
            return None
        change, p_value = joinpoint.difference(one.fit.slope, other.fit.slope, self.settings.alpha)
        if self.is_of_estimates:
            return Gap((one, other), change.alone(), np.nan)
        return None if np.isnan(p_value) else Gap((one, other), change, p_value)

    def _limited_to(self, times: Floats, line: Line) -> Line:
        """The line through these times alone, fitted again if it had others."""
        kept = np.isin(self.times[line.rows], times)
        return line if kept.all() else self._fit(line.rows[kept])

    def shock(self, group: int, among: int = 1) -> Shock | None:
        """A group's outlying times, if they are significant after correcting for `among` groups."""
        rows = self._rated(self._included(group))
        if self.is_rolling or self._obstacle(rows):
            return None
        found = shocks.find(*self._series(rows))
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
