"""Inequality across groups that have an order, such as fifths of deprivation."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.claims import Claim, Interval, Kind
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardized
from agestd.errors import Caution, InputError, listing, not_among, quoted
from agestd.methods.contrasts import Contrast, normal_difference
from agestd.methods.inequality import Line, excess_events, fit_of, slope_index
from agestd.model.arguments import label_from
from agestd.model.arrays import Floats, Ints, Mask, divide, group_rows, positions
from agestd.model.counts import labels_of
from agestd.model.result import Result
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.subject import Subject
from agestd.model.table import Table, match_name, with_keys
from agestd.reading.standard import StandardSource

FEWEST_GROUPS = 3
# With many events no line fits exactly, so a poor fit must be both large and beyond chance.
_LEAST_EXPLAINED = 0.75
_LACK_OF_FIT_ALPHA = 0.01


@analysis
def inequality(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    order: str | Sequence[object],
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
    whole: str | None = None,
) -> "Inequality":
    """The slope of adjusted rates across ordered groups, and the events that it adds.

    Parameters
    ----------
    {data}
    order
        Three or more labels of one column, from the most deprived to the least.
    ci
        Only for the groups' own limits in a chart. The slope's interval is normal.
    {options}

    Returns
    -------
    A result whose `to_frame()` has a row for each combination of the other group columns, with
    slope_index, lower, upper, relative_index and excess_events. Both indices set the line's least
    deprived end against its most deprived, so a higher rate among the deprived gives a slope
    below 0 and a relative index below 1. The excess is over the least deprived group's rates.

    Examples
    --------
    >>> import agestd
    >>> order = ["District 1", "District 2", "District 3"]
    >>> list(agestd.inequality("sample:districts", order=order).to_frame())[:3]
    ['slope_index', 'lower', 'upper']
    """
    settings = Settings.of(locals())
    table = as_table(data)
    table.require_counts()
    if isinstance(order, str):
        order = next(csv.reader([order], skipinitialspace=True), [])
    names = [label_from(name).strip() for name in order]
    if len(names) < FEWEST_GROUPS:
        raise InputError("A line needs three or more groups in order. For two, use compare.")
    column = _column_with(table, names, settings)
    labels = _checked_labels(table, column, names)
    if settings.by is not None:
        settings = replace(settings, by=(*settings.by, column))
    return _in_ordered_sets(standardized(table, standard, settings), column, labels)


def _column_with(table: Table, names: Sequence[str], settings: Settings) -> str:
    """The column that has the most of these labels. Among equals, one that is reported by wins."""
    if not table.group_columns:
        raise not_among("group", names[0], [])
    wanted = {name.casefold() for name in names}
    matches = {
        column: len(wanted & {level.casefold() for level in levels})
        for column, levels in table.levels.items()
    }
    most = max(matches.values())
    candidates = [column for column in matches if matches[column] == most]
    reported_by = [table.column(column) for column in settings.by or ()]
    if preferred := [column for column in candidates if column in reported_by]:
        candidates = preferred
    if len(candidates) > 1 and most == len(wanted):
        raise InputError(
            f"Those labels are in {listing(map(quoted, candidates))}. Report by just one of them."
        )
    return candidates[0]


def _checked_labels(table: Table, column: str, names: Sequence[str]) -> list[str]:
    """The column's own labels for these names, which must be of separate groups of people."""
    levels = table.levels[column]
    exact = set(levels)
    labels = [name if name in exact else match_name(column, name, levels) for name in names]
    if len(set(labels)) < len(labels):
        raise InputError("The order names a group twice. Give each once.")
    if column in table.causes:
        raise InputError(
            f"The groups in {quoted(column)} are the same people. Order groups of different people."
        )
    return labels


def _in_ordered_sets(rates: Rates, column: str, labels: list[str]) -> "Inequality":
    """Arrange the groups in order, in one set for each combination of the other columns."""
    keys = rates.strata.counts.keys
    for whole in rates.strata.counts.wholes:
        if whole.column == column and whole.label in labels:
            raise InputError(f"{whole.label} includes other groups in the order. Leave it out.")
    set_of_group, first_rows = group_rows(keys, keys.columns.drop(column))
    place_in_order = pd.Index(labels).get_indexer(pd.Index(keys[column]))
    in_order = place_in_order >= 0
    rows = np.full((len(first_rows), len(labels)), -1)
    rows[set_of_group[in_order], place_in_order[in_order]] = np.flatnonzero(in_order)
    set_keys = keys.iloc[first_rows].drop(columns=column).reset_index(drop=True)
    left_out = list(dict.fromkeys(keys[column][~in_order & ~rates.strata.counts.is_whole]))
    return Inequality(rates, rows, set_keys, labels, left_out)


def labels_to_order(rates: Rates) -> list[str]:
    """The groups that can stand on a line of inequality: all but the totals."""
    return [rates.labels[group] for group in positions(~rates.strata.counts.is_whole)]


@dataclass(frozen=True, eq=False, repr=False)
class Inequality(Result):
    """The slope index and relative index of inequality, and the excess events.

    Arrays have one entry for each set of ordered groups, such as the fifths of deprivation in one
    year.
    """

    rates: Rates
    rows: Ints  # sets x order: groups of the rates, or -1
    keys: pd.DataFrame
    order: Sequence[str]
    left_out: Sequence[str] = ()

    @classmethod
    def of(cls, rates: Rates, *groups: int) -> "Inequality":
        """The inequality across one set of groups, given from the most deprived to the least."""
        order = [rates.labels[group] for group in groups]
        rest = [label for label in labels_to_order(rates) if label not in order]
        return cls(rates, np.array([groups]), pd.DataFrame(index=[0]), order, rest)

    @property
    def subject(self) -> Subject:
        """What the rates are about."""
        return self.rates.subject

    @cached_property
    def _has_rate(self) -> Mask:
        return (self.rows >= 0) & self.rates.has_rate[self.rows]

    @cached_property
    def known(self) -> Mask:
        """The sets in which every group has an adjusted rate."""
        return np.asarray(self._has_rate.all(axis=1))

    @cached_property
    def _null_variance(self) -> Floats:
        """The variance that each rate would have if all groups shared their age-specific rates."""
        strata = self.rates.strata
        variance, exposure = strata.cells.variance[self.rows], strata.exposure[self.rows]
        per_person = np.nan_to_num(divide(variance.sum(axis=1), exposure.sum(axis=1)))[:, None]
        steps = strata.steps(strata.weights)[self.rows]
        return np.asarray(
            (steps**2 * exposure * per_person).sum(axis=2) * self.rates.settings.per**2
        )

    @cached_property
    def _variance(self) -> Floats:
        return self.rates.total.variance[self.rows] * self.rates.settings.per**2

    @cached_property
    def ordered_rates(self) -> Floats:
        """The adjusted rates, as sets x order."""
        return np.where(self._has_rate, self.rates.adjusted[self.rows], np.nan)

    @cached_property
    def line(self) -> Line:
        """The regression line of adjusted rate on each group's place in the population."""
        people = self.rates.population[self.rows]
        return slope_index(people, self.ordered_rates, self._variance, self._null_variance)

    @cached_property
    def fits_poorly(self) -> Mask:
        """The sets whose rates no straight line describes, as when they form a U."""
        fit = fit_of(self.line, self.ordered_rates, np.fmax(self._variance, self._null_variance))
        poor = self.known & (fit.explained < _LEAST_EXPLAINED)
        if not self.rates.are_counted:
            return poor
        return np.asarray(poor & (fit.p_value * self.known.sum() < _LACK_OF_FIT_ALPHA))

    def _with_normal_interval(self, estimate: Floats, variance: Floats) -> Contrast:
        has_interval = self.known & self.rates.are_counted & (variance > 0)
        error = np.sqrt(np.where(has_interval, variance, np.nan))
        return normal_difference(estimate, error, self.rates.settings.alpha)

    @cached_property
    def slope(self) -> Contrast:
        """The slope index of inequality, with confidence limits and p-values."""
        return self._with_normal_interval(self.line.slope, self.line.variance)

    @cached_property
    def relative(self) -> Floats:
        """The relative index: the line's least deprived end over its most deprived end."""
        start, end = self.line.start, self.line.start + self.line.slope
        return np.where((start > 0) & (end > 0), divide(end, start), np.nan)

    @cached_property
    def excess(self) -> Contrast:
        """The events beyond those expected at the least deprived group's age-specific rates."""
        cells = self.rates.strata.cells[self.rows]
        inflation = self.rates.strata.counts.inflation[self.rows, None]
        excess, variance = excess_events(
            cells.events * inflation, cells.variance * inflation**2, cells.population
        )
        excess = np.where(self.known & np.isfinite(excess), excess, np.nan)
        return self._with_normal_interval(excess, variance)

    @property
    def excess_share(self) -> Floats:
        """The excess events as a share of all events."""
        events = self.rates.events * self.rates.strata.counts.inflation
        return divide(self.excess.estimate, events[self.rows].sum(axis=1))

    def claim(self, index: int) -> Claim:
        """Test whether one set's slope differs from zero, corrected for the number of sets.

        Few events understate their own variance, so it is taken to be at least what it would be
        if all the groups had the same rates.
        """
        slope, alpha = self.line.slope[[index]], self.rates.settings.alpha
        variance = np.maximum(self.line.variance, self.line.level_variance)[[index]]
        can_test = self.rates.are_counted and self.known[index] and variance[0] > 0
        error = np.sqrt(np.where(can_test, variance, np.nan))
        sets = max(1, int(self.known.sum()))
        tested = normal_difference(slope, error, alpha / sets)
        kind: Kind = "rising" if slope[0] > 0 else "falling"
        interval = Interval.of(tested, no_effect=0)
        return Claim.of_interval(kind, interval, alpha, sets, tested.p_value[0] * sets)

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @cached_property
    def remarks(self) -> list[str]:
        """For each set, what to know about its figures, or why it has none."""
        remarks = [""] * len(self.known)
        for index in positions(self.known & np.isnan(self.relative)):
            remarks[index] = "The line reaches zero, so there is no relative index."
        for index in positions(self.known & np.isnan(self.excess.lower) & self.rates.are_counted):
            remarks[index] += (
                f" The excess is rough and has no confidence interval, as {self.order[-1]} has too "
                f"few {self.subject.events} at some ages."
            )
        for index in positions(~self.known):
            lacking = listing((self.order[place] for place in positions(~self._has_rate[index])), 3)
            remarks[index] = f"No line: there is no adjusted rate for {lacking}."
        return [remark.lstrip() for remark in remarks]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, how to read the indices, and any warnings."""
        notes = [
            *self.rates.notes,
            "Both indices set the line's least deprived end against its most deprived end. Excess "
            f"{self.subject.events} are over the rates of {self.order[-1]}.",
        ]
        if self.rates.are_counted:
            notes.append(
                "The confidence interval allows for chance in the counts, not for groups that lie "
                "off the line."
            )
        if poor_fits := positions(self.fits_poorly):
            names = listing((self.labels[index] for index in poor_fits), 3)
            where = f" for {names}" if len(self.keys) > 1 else ""
            notes.append(
                Caution(
                    f"No straight line fits these groups{where}, so the slope and relative indices "
                    "understate how much they differ. Compare the groups' own rates instead."
                )
            )
        sparse_groups = np.unique(self.rows[self._has_rate & self.rates.unreliable[self.rows]])
        if len(sparse_groups) and self.rates.are_counted:
            names = listing((self.rates.labels[group] for group in sparse_groups), 3)
            notes.append(
                Caution(
                    f"Few {self.subject.events} lie behind the rate of {names}, so the confidence "
                    "intervals are rough."
                )
            )
        if self.left_out:
            notes.append(
                Caution(f"Left out {listing(self.left_out, 3)}, which the order does not name.")
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        slope, excess, rates = self.slope, self.excess, self.rates
        columns = {
            "slope_index": slope.estimate,
            "lower": slope.lower,
            "upper": slope.upper,
            "relative_index": self.relative,
            "excess_events": excess.estimate,
            "p_value": slope.p_value,
            "excess_lower": excess.lower,
            "excess_upper": excess.upper,
            "excess_share": self.excess_share,
            "note": self.remarks,
            **rates.basis(),
            "interval": rates.strata.counts.interval(f"{rates.settings.level} normal"),
        }
        return with_keys(self.keys, columns)
