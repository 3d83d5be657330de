"""Inequality across groups that have an order, such as fifths of deprivation."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.claims import Claim
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardized
from agestd.errors import Caution, InputError, listing, not_among, quoted
from agestd.methods.contrasts import Contrast, normal_difference
from agestd.methods.inequality import Line, excess_events, slope_index
from agestd.model.arguments import label_from
from agestd.model.arrays import Floats, Ints, Mask, divide, group_rows, positions
from agestd.model.counts import labels_of
from agestd.model.result import Result
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.table import Table, match_name, with_keys
from agestd.model.wholes import wholes_in
from agestd.reading.standard import StandardSource

FEWEST_GROUPS = 3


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
    settings, table = Settings.of(locals()), as_table(data)
    table.require_counts()
    given = (
        next(csv.reader([order], skipinitialspace=True), []) if isinstance(order, str) else order
    )
    column, labels = _ordered_column(
        table, [label_from(label).strip() for label in given], settings
    )
    if settings.by is not None:
        settings = replace(settings, by=(*settings.by, column))
    rates = standardized(table, standard, settings)
    keys = rates.strata.counts.keys
    sets, first = group_rows(keys, keys.columns.drop(column))
    place = pd.Index(labels).get_indexer(pd.Index(keys[column]))
    rows = np.full((len(first), len(labels)), -1)
    rows[sets[place >= 0], place[place >= 0]] = np.flatnonzero(place >= 0)
    others = keys.iloc[first].drop(columns=column).reset_index(drop=True)
    return Inequality(rates, rows, others, labels, [*dict.fromkeys(keys[column][place < 0])])


def _ordered_column(
    table: Table, order: Sequence[str], settings: Settings
) -> tuple[str, list[str]]:
    if len(order) < FEWEST_GROUPS:
        raise InputError("A line needs three or more groups in order. For two, use compare.")
    if not table.group_columns:
        raise not_among("group", order[0], [])
    wanted = {label.casefold() for label in order}
    held = {
        name: len(wanted & {*map(str.casefold, levels)}) for name, levels in table.levels.items()
    }
    best = [name for name in held if held[name] == max(held.values())]
    asked = [name for name in best if name in map(table.column, settings.by or ())]
    if len(best := asked or best) > 1 and held[best[0]] == len(wanted):
        raise InputError(
            f"Those labels are in {listing(map(quoted, best))}. Report by just one of them."
        )
    known = set(table.levels[best[0]])
    labels = [n if n in known else match_name(best[0], n, table.levels[best[0]]) for n in order]
    if len(set(labels)) < len(labels):
        raise InputError("The order names a group twice. Give each once.")
    if best[0] in table.causes:
        raise InputError(
            f"The groups in {quoted(best[0])} are the same people. Order groups of different "
            "people."
        )
    for whole in wholes_in(table, best[0]):
        if whole.certain and whole.label in labels and whole.parts & {*labels}:
            raise InputError(f"{whole.label} includes other groups in the order. Leave it out.")
    return best[0], labels


@dataclass(frozen=True, eq=False, repr=False)
class Inequality(Result):
    """Arrays have an entry for each set of ordered groups."""

    rates: Rates
    rows: Ints  # sets x order: groups of the rates, or -1
    keys: pd.DataFrame
    order: Sequence[str]
    left_out: Sequence[str] = ()

    @classmethod
    def of(cls, rates: Rates, *groups: int) -> "Inequality":
        order = [rates.labels[group] for group in groups]
        rest = [label for label in rates.labels if label not in order]
        return cls(rates, np.array([groups]), pd.DataFrame(index=[0]), order, rest)

    @cached_property
    def _rated(self) -> Mask:
        return (self.rows >= 0) & self.rates.shown[self.rows]

    @cached_property
    def known(self) -> Mask:
        return np.asarray(self._rated.all(axis=1))

    @cached_property
    def line(self) -> Line:
        rates, strata, per = self.rates, self.rates.strata, self.rates.settings.per
        spread, exposure = strata.cells.variance[self.rows], strata.exposure[self.rows]
        common = np.nan_to_num(divide(spread.sum(axis=1), exposure.sum(axis=1)))[:, None]
        level = (strata.steps(strata.weights)[self.rows] ** 2 * exposure * common).sum(axis=2)
        adjusted = np.where(self._rated, rates.adjusted[self.rows], np.nan)
        return slope_index(
            rates.population[self.rows],
            adjusted,
            rates.total.variance[self.rows] * per**2,
            level * per**2,
        )

    def _normal(self, estimate: Floats, variance: Floats) -> Contrast:
        error = np.sqrt(
            np.where(self.known & self.rates.are_counted & (variance > 0), variance, np.nan)
        )
        return normal_difference(estimate, error, self.rates.settings.alpha)

    @cached_property
    def slope(self) -> Contrast:
        return self._normal(self.line.slope, self.line.variance)

    @cached_property
    def relative(self) -> Floats:
        start, end = self.line.start, self.line.start + self.line.slope
        return np.where((start > 0) & (end > 0), divide(end, start), np.nan)

    @cached_property
    def excess(self) -> Contrast:
        cells, raised = (
            self.rates.strata.cells[self.rows],
            self.rates.strata.counts.inflation[self.rows, None],
        )
        found, variance = excess_events(
            cells.events * raised, cells.variance * raised**2, cells.population
        )
        found = np.where(self.known & np.isfinite(found), found, np.nan)
        return self._normal(found, variance)

    @property
    def excess_share(self) -> Floats:
        events = self.rates.events * self.rates.strata.counts.inflation
        return divide(self.excess.estimate, events[self.rows].sum(axis=1))

    def claim(self, index: int) -> Claim:
        """Few events understate their variance, so it is taken as at least that of common rates."""
        line, alpha = self.line, self.rates.settings.alpha
        if not self.rates.are_counted or not self.known[index]:
            return Claim("nothing")
        error = np.sqrt(max(line.variance[index], line.level_variance[index]))
        p_value = 2 * ndtr(-abs(line.slope[index]) / error) if error else 1
        return Claim.of(
            "rising" if line.slope[index] > 0 else "falling", p_value * self.known.sum(), alpha
        )

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @cached_property
    def remarks(self) -> list[str]:
        remarks = np.where(
            self.known & np.isnan(self.relative),
            "The line reaches zero, so there is no relative index.",
            "",
        ).tolist()
        for index in positions(self.known & np.isnan(self.excess.lower) & self.rates.are_counted):
            rough = (
                f"The excess is rough and has no interval, as {self.order[-1]} has too few events "
                "at some ages."
            )
            remarks[index] = f"{remarks[index]} {rough}".strip()
        for index in positions(~self.known):
            lacking = listing((self.order[place] for place in positions(~self._rated[index])), 3)
            remarks[index] = f"No line: there is no adjusted rate for {lacking}."
        return remarks

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [
            *self.rates.notes,
            "Both indices set the line's least deprived end against its most deprived end. Excess "
            f"events are over the rates of {self.order[-1]}.",
        ]
        if self.rates.are_counted:
            notes.append(
                "The interval allows for chance in the counts, not for groups that lie off the "
                "line."
            )
        if len(few := np.unique(self.rows[self._rated & self.rates.thin[self.rows]])):
            names = listing((self.rates.labels[group] for group in few), 3)
            notes.append(
                Caution(f"Few events lie behind the rate of {names}, so the intervals are rough.")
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
