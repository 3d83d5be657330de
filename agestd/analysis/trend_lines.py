"""The result of a trend: each group's line, fitted when it is asked for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agestd.analysis.claims import Claim
from agestd.analysis.comparison import Comparison, paired
from agestd.analysis.direct import Rates
from agestd.analysis.groups import Group
from agestd.errors import Caution, InputError, Remedy, counted, listing, remedies_in
from agestd.methods import joinpoint, shocks, straight_line
from agestd.methods.joinpoint import Change, Joinpoints, Progress
from agestd.model import formats
from agestd.model.arguments import label_from
from agestd.model.arrays import Floats, Ints, Mask, group_rows
from agestd.model.counts import labels_of
from agestd.model.periods import Period, overlapping, periods_of
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.table import match_name, with_keys
from agestd.model.words import is_part_of_year

FEWEST_TIMES = 3
_NEXT_TO_NOTHING = 1e-6  # the relative error given to rates that have none: only scatter counts
_SEGMENT_COLUMNS = (
    "start", "end", "apc", "lower", "upper", "p_value",
    "aapc", "aapc_lower", "aapc_upper", "joinpoints", "note",
)  # fmt: skip
_GAP_COLUMNS = ("aapc_difference", "difference_lower", "difference_upper", "difference_p_value")


@dataclass(frozen=True, eq=False)
class Line:
    """One group's trend. `rows` are positions in the trend's arrays, in order of time."""

    rows: Ints
    fit: Joinpoints | None
    remark: str


class Gap(NamedTuple):
    """One group's average change less another's, over the times that they share."""

    lines: tuple[Line, Line]
    change: Change
    p_value: float


@dataclass(frozen=True, eq=False, repr=False)
class Trend(Result):
    rows: pd.DataFrame  # the keys of each group at each time
    time: str
    adjusted: Floats
    variance: Floats
    settings: Settings
    joinpoints: int | None
    rates: Rates | None  # None for ready-made rates
    own_notes: tuple[str, ...] = ()  # of ready-made rates
    excluded: tuple[str, ...] = ()  # times that are shown but not fitted
    baselines: dict[int, int] = field(default_factory=dict)
    _lines: dict[int, Line] = field(default_factory=dict)

    def without(self, times: int | str | Iterable[int | str] | None) -> "Trend":
        """A year stands for all its months."""
        labels: list[str] = []
        for time in (
            [times] if isinstance(times, int | str | float) else () if times is None else times
        ):
            text = label_from(time)
            within = [
                n for n, p in self.periods.items() if f"{p.start // 1:g}" == text and p.years <= 1
            ]
            labels += within or [match_name(self.time, text, list(self.periods))]
        return replace(self, excluded=tuple(dict.fromkeys(labels)), _lines={}) if labels else self

    def against(self, baseline: Group | None) -> "Trend":
        if baseline is None:
            return self
        groups, bases = (rows.tolist() for rows in paired(self.keys, baseline))
        return replace(self, baselines=dict(zip(groups, bases, strict=True)))

    @cached_property
    def is_excluded(self) -> Mask:
        return self.rows[self.time].isin(self.excluded).to_numpy()

    @cached_property
    def periods(self) -> dict[str, Period]:
        return periods_of(self.rows[self.time].unique(), self.time)

    @property
    def span(self) -> tuple[int, int]:
        """The first year and the last."""
        periods = self.periods.values()
        return int(min(p.start for p in periods)), int(max(p.end for p in periods) - 1e-6)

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

    @cached_property
    def is_rolling(self) -> bool:
        return overlapping(self.periods) is not None

    @cached_property
    def is_seasonal(self) -> bool:
        return any(period.season for period in self.periods.values())

    @property
    def is_of_estimates(self) -> bool:
        return self.rates is not None and self.rates.strata.counts.estimates

    @cached_property
    def _variance(self) -> Floats:
        unknown = self.is_of_estimates or (self.rates is None and np.isnan(self.variance).all())
        return (_NEXT_TO_NOTHING * self.adjusted) ** 2 if unknown else self.variance

    def with_counts(self) -> Rates:
        if self.rates is None:
            raise InputError("This needs events and population by age, not ready-made rates.")
        return self.rates

    @cached_property
    def _when(self) -> list[str]:
        return self.rows[self.time].tolist()

    def when(self, row: int) -> str:
        return self._when[row]

    def rows_of(self, group: int) -> Ints:
        rows = np.flatnonzero(self._groups[0] == group)
        return rows[np.argsort(self.times[rows])]

    def line(self, group: int, progress: Progress | None = None) -> Line:
        if group not in self._lines:
            self._lines[group] = self._fit(self._included(group), progress)
        return self._lines[group]

    def _included(self, group: int) -> Ints:
        every = self.rows_of(group)
        return every[~self.is_excluded[every]]

    def _rated(self, rows: Ints) -> Ints:
        return rows[~np.isnan(self.adjusted[rows] + self._variance[rows])]

    def _fit(self, every: Ints, progress: Progress | None = None) -> Line:
        rows = self._rated(every)
        unrated = (
            f"Left out {self._name(np.setdiff1d(every, rows))}, for lack of a "
            f"rate{'' if self.rates else ' or its error'}."
            if len(rows) < len(every)
            else ""
        )
        if self.rates and (self.rates.withheld[every] & self.rates.strata.complete[every]).any():
            return Line(
                rows,
                None,
                "No trend: the small-number rule hides some years, and leaving out the low ones "
                "would bend it. Pool years into longer periods.",
            )
        if reason := self._obstacle(rows):
            return Line(rows, None, f"No trend: {reason}. {unrated}".strip())
        gaps_explained = unrated or self.excluded or self.is_seasonal
        uneven = np.ptp(np.diff(self.times[rows])) > 1e-9 and not gaps_explained
        if not self.joinpoints and (self.is_rolling or self.is_seasonal):
            fit = self._straight(rows)
        else:
            fit = joinpoint.fit(*self._series(rows), self.settings.alpha, self.joinpoints, progress)
        remarks = (
            unrated,
            "The times are unevenly spaced, which the fit allows for." * bool(uneven),
            "Too few times are left over for an interval." * bool(np.isnan(fit.average.lower)),
        )
        fit = fit.without_intervals() if self.is_of_estimates else fit
        return Line(rows, fit, " ".join(filter(None, remarks)))

    def _series(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        return self.times[rows], self.adjusted[rows], self._variance[rows]

    def _seasons(self, rows: Ints) -> Ints | None:
        """Each row's season, if they come round often enough to be told from the trend."""
        seasons = np.array([min(self.periods[self.when(row)].season, 52) for row in rows])
        return seasons if self.is_seasonal and len(rows) >= 1.5 * len(set(seasons)) + 2 else None

    def _straight(self, rows: Ints) -> Joinpoints:
        starts, lengths, _ = np.array([self.periods[self.when(row)] for row in rows]).T
        shared = straight_line.shared_time(starts, lengths) if self.is_rolling else None
        return straight_line.fit(
            *self._series(rows), self.settings.alpha, shared, self._seasons(rows)
        )

    def _name(self, rows: Sequence[int] | Ints) -> str:
        return listing(map(self.when, rows), 3)

    def _obstacle(self, rows: Ints) -> str:
        fixed = self.joinpoints or 0
        if len(rows) < (needed := max(FEWEST_TIMES, 3 * fixed + 2)):
            subject = f"with {counted(fixed, 'joinpoint')} it" if fixed else "it"
            return f"{subject} needs rates at {needed} or more times, and there are {len(rows)}"
        if len(empty := rows[self.adjusted[rows] == 0]):
            return f"there are no events in {self._name(empty)}, and zero has no logarithm. " + (
                "Use whole years" if self.is_seasonal else "Pool years into longer periods"
            )
        if len(certain := rows[self._variance[rows] == 0]):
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

    def could_be_seasons(self, group: int) -> bool:
        return self.is_seasonal and self._seasons(self.line(group).rows) is None

    def claim(self, group: int, among: int = 1) -> Claim:
        """The rate rose or fell over the whole period."""
        line = self.line(group)
        if line.fit is None or self.is_of_estimates:
            return Claim("nothing")
        p_value = 1.0 if self.could_be_seasons(group) else line.fit.slope.p_value
        if self.joinpoints:  # bends that were asked for may be noise, and then narrow the interval
            p_value = max(p_value, replace(self, joinpoints=None, _lines={}).claim(group).p_value)
        kind = "rising" if line.fit.slope.estimate > 0 else "falling"
        return Claim.of(kind, p_value * among, self.settings.alpha)  # type: ignore[arg-type]

    def gap(self, group: int, base: int) -> Gap | None:
        one, other = self.line(group), self.line(base)
        if group == base or not (one.fit and other.fit):
            return None
        shared = np.intersect1d(self.times[one.rows], self.times[other.rows])
        one, other = (
            line if inside.all() else self._fit(line.rows[inside])
            for line in (one, other)
            for inside in [np.isin(self.times[line.rows], shared)]
        )
        if not (one.fit and other.fit):
            return None
        found = joinpoint.difference(one.fit.slope, other.fit.slope, self.settings.alpha)
        if self.is_of_estimates:
            return Gap((one, other), found[0].alone(), np.nan)
        return None if np.isnan(found[1]) else Gap((one, other), *found)

    def shock(self, group: int, among: int = 1) -> tuple[list[str], float] | None:
        """Times that stand apart from their neighbours, and the furthest one's ratio to them."""
        rows = self._rated(self._included(group))
        if self.is_rolling or self._obstacle(rows):
            return None
        found = shocks.find(*self._series(rows))
        if found is None or found.p_value * among >= self.settings.alpha:
            return None
        return [self.when(rows[place]) for place in found.places], found.ratio

    def _about_shocks(self, groups: Sequence[int]) -> list[Caution]:
        found = {g: shock for g in groups if (shock := self.shock(g, len(groups)))}
        if not found:
            return []
        times = list(Counter(tuple(times) for times, _ in found.values()).most_common(1)[0][0])
        struck = [group for group in found if found[group][0] == times]
        ratio = found[struck[0]][1]
        whom = f"For {listing((self.labels[g] for g in struck), 3)}, " * (len(self.keys) > 1)
        verb, size = ("lies", "") if len(times) == 1 else ("lie", "up to ")
        size = f"{size}{formats.percent(abs(ratio - 1))} " * (len(struck) == 1)
        return [
            Caution(
                f"{whom}{listing(times)} {verb} {size}{'above' if ratio > 1 else 'below'} the line "
                "through the times around. Such a shock can distort a trend and its bends.",
                Remedy(f"Leave out {listing(times)}", "exclude", (*self.excluded, *times)),
            )
        ]

    def limits_of(self, rows: Ints) -> tuple[Floats, Floats]:
        if self.rates:
            return self.rates.limits_of(rows)
        margin = -ndtri(self.settings.alpha / 2) * np.sqrt(self.variance[rows])
        return np.maximum(self.adjusted[rows] - margin, 0), self.adjusted[rows] + margin

    def _is_mended(self, note: str) -> bool:
        """True of a caution about times that the fit already leaves out."""
        fitted = self.periods.keys() - self.excluded
        return any(r.column == self.time and fitted <= {*r.values} for r in remedies_in([note]))

    def _about_groups(self) -> list[str]:
        notes: list[str] = [
            Caution(
                f"Each {name} has a trend of its own here, from year to year.",
                Remedy(f"Run one trend along {name}", "time", (name,)),
            )
            for name in self.keys.columns
            if is_part_of_year(name)
        ]
        pairs = np.array([*self.baselines.items()] or [(0, 1)] * (len(self.keys) == 2), dtype=int)
        if self.rates and len(pairs):
            last = np.array([[self.rows_of(group)[-1] for group in pair] for pair in pairs[:60]])
            if Comparison(self.rates, last[:, 0], last[:, 1]).overlap:
                notes.append(
                    Caution(
                        "One of the groups compared includes another, so the difference between "
                        "their trends is too small and its interval too wide."
                    )
                )
        return notes

    def notes_for(self, groups: Sequence[int]) -> tuple[str, ...]:
        notes = [*(self.rates.notes if self.rates else self.own_notes), *self._about_shocks(groups)]
        notes = [note for note in notes if not self._is_mended(note)] + self._about_groups()
        if self.excluded:
            notes.append(f"As asked, the fit leaves out {listing(self.excluded)}.")
        plain = "No bends were looked for."
        if self.is_rolling:
            effect = (
                "The intervals are too narrow."
                if self.joinpoints
                else f"The interval allows for that. {plain}"
            )
            notes.append(
                Caution(f"The periods overlap, so neighbours share their events. {effect}")
            )
        if self.is_seasonal:
            effect = (
                "They can pass for a trend or a bend here."
                if self.joinpoints or any(map(self.could_be_seasons, groups[:1]))
                else f"The fit gives each time of year its own level. {plain}"
            )
            notes.append(Caution(f"Rates often rise and fall with the seasons. {effect}"))
        return tuple(notes)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return self.notes_for(range(len(self.keys)))

    def segments(self, groups: Sequence[int]) -> pd.DataFrame:
        records, owners = [], []
        for group in groups:
            line, gap = self.line(group), self.gap(group, self.baselines.get(group, group))
            fit, blank = line.fit, (np.nan,) * 4
            ends = [self.when(line.rows[edge]) for edge in fit.edges] if fit else [None, None]
            versus = (*gap.change, gap.p_value) if gap else blank
            for index, (start, end) in enumerate(pairwise(ends)):
                numbers = (
                    (*fit.changes[index], fit.p_values[index], *fit.average, len(ends) - 2)
                    if fit
                    else blank * 2
                )
                records.append((start, end, *numbers, line.remark, *versus))
                owners.append(group)
        frame = pd.DataFrame(records, columns=[*_SEGMENT_COLUMNS, *_GAP_COLUMNS])
        frame, method = frame.astype({"joinpoints": "Int64"}), f"{self.settings.level} parametric"
        if all(label.isdecimal() for label in self.periods):
            frame[["start", "end"]] = frame[["start", "end"]].astype(float).astype("Int64")
        return with_keys(
            self.keys.iloc[owners],
            {
                **{name: frame[name].array for name in _SEGMENT_COLUMNS},
                "standard": self.rates.strata.standard.name if self.rates else "",
                "ages": self.rates.ages if self.rates else "",
                "interval": self.rates.strata.counts.interval(method) if self.rates else method,
                **{name: frame[name].array for name in _GAP_COLUMNS},
            },
        )

    def to_frame(self) -> pd.DataFrame:
        return self.segments(range(len(self.keys)))
