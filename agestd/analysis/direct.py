"""Crude and directly standardized rates for any number of groups."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import call

import numpy as np
import pandas as pd

from agestd.analysis import Data, Memo, analysis, as_table
from agestd.analysis.remedies import remedies
from agestd.errors import Caution, InputError, amount, counted, listing
from agestd.methods.binomial import proportion_limits
from agestd.methods.intervals import rate_limits
from agestd.methods.poisson import count_limits
from agestd.methods.ranks import rank_limits
from agestd.methods.small_numbers import hides
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model import formats
from agestd.model.ages import describe_ages
from agestd.model.arrays import Floats, Ints, Mask, divide, positions, rank_descending
from agestd.model.cells import ABSENT, HIDDEN, Cells
from agestd.model.counts import Counts, select
from agestd.model.result import Result
from agestd.model.settings import METHODS, PROPORTION_METHODS, Columns, Filters, Settings
from agestd.model.small_numbers import FEW_EVENTS, RULES, Rule
from agestd.model.standard import AnyStandard, FromData
from agestd.model.strata import Strata
from agestd.model.table import Table, with_keys
from agestd.reading.standard import OWN, StandardSource, find_standard
from agestd.standards.fitting import agree_on_bands, stratify

DEFAULT_STANDARD = "who2000"


@analysis
def direct(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    ranks: bool = False,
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
) -> "Rates":
    """The rate each group would have if its ages were those of the standard: Σ weight × rate.

    Parameters
    ----------
    {data}
    ranks
        Add rank, where 1 is the highest, with rank_lower and rank_upper.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then events, population, crude_rate,
    adjusted_rate, lower, upper, se and note. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> rates = agestd.direct("sample:sweden_kazakhstan", "mean", per=1000)
    >>> rates.to_frame()[["country", "crude_rate", "adjusted_rate"]].round(2)
          country  crude_rate  adjusted_rate
    0  Kazakhstan        7.42          11.88
    1      Sweden       10.55           7.37
    """
    settings = Settings.of(locals())
    return replace(standardized(data, standard, settings), with_ranks=ranks)


def standardized(data: Data, standard: StandardSource, settings: Settings) -> "Rates":
    table = as_table(data)
    return standardize(table, find_standard(standard, table), settings)


def standardize(
    table: Table, standard: AnyStandard, settings: Settings, memo: Memo = call
) -> "Rates":
    if table.holds == {"rate"} and table.rates is not None:
        return _of_rates_alone(table, table.rates, standard, settings)
    table.require_counts()
    if settings.is_proportion and table.cells.repeats is not None:
        raise InputError(
            "People can have several events here, so these are rates, not proportions."
        )
    counts = memo(select, table, settings)
    if table.standard is not None and standard.id not in (OWN, "custom"):
        counts = counts.noting(
            "The data's own standard column was not used; the standard “own” uses it."
        )
    return Rates(stratify(agree_on_bands(counts, [standard]), standard, settings), counts)


def _of_rates_alone(
    table: Table, rates: Floats, standard: AnyStandard, settings: Settings
) -> "Rates":
    """Σ weight × rate needs no population, so long as no rates have to be merged."""
    known = ~np.isnan(rates)
    cells = Cells(np.nan_to_num(rates), known * 1.0, np.zeros(rates.shape), ~known * ABSENT)
    counts = replace(select(replace(table, cells=cells), settings), rates_only=True)
    fitted = agree_on_bands(counts, [standard])
    merged = (fitted.cells.population > 1).any() or any(
        len(table.levels[c]) > 1
        and c not in {*counts.keys, *counts.layers, *map(table.column, dict(settings.where))}
        for c in table.causes
    )
    if merged or isinstance(standard, FromData) or settings.small_numbers or settings.fill:
        raise InputError(
            "The data hold only rates, which cannot be pooled, merged into wider bands or "
            "made into "
            "a standard. Use a standard with bands as fine as theirs, or add the file with the "
            "population by age."
        )
    note = "The data hold rates and no population, so there is no crude rate and no interval."
    return Rates(stratify(fitted.noting(Caution(note)), standard, settings), counts)


def without_bounds(remark: str) -> str:
    """For a summary that shares a rate's reasons, but not the figures of `Rates._bounds_text`."""
    return remark.split(" It lies between")[0].split(" It is at least")[0]


def rank_columns(values: Floats, limits: tuple[Floats, Floats]) -> dict[str, Floats]:
    return {"rank": rank_descending(values), "rank_lower": limits[0], "rank_upper": limits[1]}


@dataclass(frozen=True, eq=False, repr=False)
class Rates(Result):
    """Arrays have one entry per group, in the chosen unit; NaN where there is nothing to show."""

    strata: Strata
    unmerged: Counts  # before bands were merged to fit the standard
    with_ranks: bool = False

    @property
    def settings(self) -> Settings:
        return self.strata.settings

    @property
    def labels(self) -> list[str]:
        return self.strata.counts.labels

    @property
    def ages(self) -> str:
        return describe_ages(self.strata.bands)

    @property
    def method(self) -> str:
        return (PROPORTION_METHODS if self.settings.is_proportion else METHODS)[self.settings.ci]

    def under(self, standard: AnyStandard) -> "Rates":
        """The same counts under another standard, on the bands that suit it."""
        counts = self.unmerged
        return Rates(stratify(agree_on_bands(counts, [standard]), standard, self.settings), counts)

    @cached_property
    def _rule(self) -> Rule:
        return RULES.get(self.settings.small_numbers or "", Rule("", 0))

    @cached_property
    def _before_hiding(self) -> WeightedSum:
        strata = self.strata
        people = strata.cells.population if self.settings.is_proportion else None
        return weighted_sum(
            strata.cells.events, strata.steps(strata.weights), people, strata.cells.variance
        ).only(strata.complete)

    @cached_property
    def _hidden_for(self) -> dict[str, Mask]:
        return hides(self._rule, self._before_hiding, self.population, self.settings.is_proportion)

    @cached_property
    def withheld(self) -> Mask:
        """Groups whose adjusted rate an agency's rule hides."""
        few = self._events < self._rule.adjusted
        return np.logical_or.reduce([few, *self._hidden_for.values()])

    @cached_property
    def shown(self) -> Mask:
        return self.strata.complete & ~self.withheld

    @cached_property
    def total(self) -> WeightedSum:
        """Per person."""
        total = self._before_hiding.only(self.shown)
        return replace(total, variance=total.variance * self._by_chance)

    @property
    def _counted(self) -> float:
        """1, or NaN where the data hold no counts."""
        return np.nan if self.strata.counts.rates_only else 1

    @property
    def are_counted(self) -> bool:
        return self.strata.counts.are_counted

    @property
    def _by_chance(self) -> float:
        """1, or NaN where no interval applies."""
        return 1 if self.are_counted else np.nan

    @cached_property
    def _events(self) -> Floats:
        return self.strata.cells.events.sum(axis=1)

    @cached_property
    def events(self) -> Floats:
        return np.where(self._events < self._rule.count, np.nan, self._events) * self._counted

    @property
    def thin(self) -> Mask:
        """Groups for which the direct method gives an unreliable rate, or none."""
        return ~self.shown | ~((self.events >= FEW_EVENTS) | self.strata.counts.estimates)

    @cached_property
    def population(self) -> Floats:
        return self.strata.cells.population.sum(axis=1) * self._counted

    @cached_property
    def crude(self) -> Floats:
        strata = self.strata
        gaps = strata.cells.gaps
        whole = ~(gaps.any() and gaps.any(axis=1)) & (self.population > 0)
        rate = divide(self.events, strata.exposure.sum(axis=1)) * self.settings.per
        return np.where(whole & (self.events >= self._rule.crude), rate, np.nan)

    @cached_property
    def crude_limits(self) -> tuple[Floats, Floats]:
        events = np.where(np.isnan(self.crude), np.nan, self.events)
        shrunk = self.strata.cells.clustering(axis=1)
        return self.simple_limits(events / shrunk, self.strata.exposure.sum(axis=1) / shrunk)

    def simple_limits(self, events: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Exact limits of unadjusted rates: Poisson, or Clopper–Pearson for proportions."""
        alpha, events = self.settings.alpha, events * self._by_chance
        if self.settings.is_proportion:
            lower, upper = proportion_limits(events, exposure, alpha)
        else:
            lower, upper = (divide(limit, exposure) for limit in count_limits(events, alpha))
        return lower * self.settings.per, upper * self.settings.per

    @cached_property
    def adjusted(self) -> Floats:
        return self.total.rate * self.settings.per

    @cached_property
    def _uncut_limits(self) -> tuple[Floats, Floats]:
        settings = self.settings
        return rate_limits(self.total, settings.ci, settings.alpha, settings.is_proportion)

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        return self._cut(self._uncut_limits)

    def limits_of(self, groups: Ints) -> tuple[Floats, Floats]:
        """For a few groups, without working out all the others."""
        settings = self.settings
        return self._cut(
            rate_limits(self.total[groups], settings.ci, settings.alpha, settings.is_proportion)
        )

    def safe_limits(self, alpha: float) -> tuple[Floats, Floats]:
        """For tests far out in the tails, where only Fay and Feuer's limits hold on few events."""
        return self._cut(rate_limits(self.total, "fay-feuer", alpha))

    @cached_property
    def rank_limits(self) -> tuple[Floats, Floats]:
        return rank_limits(self.adjusted, self.safe_limits, self.settings.alpha)

    def _cut(self, limits: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        top = 1 if self.settings.is_proportion else None
        lower, upper = (
            np.clip(limit, 0, top) * self.settings.per * self._by_chance for limit in limits
        )
        return lower, upper

    @cached_property
    def rank_changes(self) -> Floats:
        """Places climbed towards the highest by adjusting, among groups with an adjusted rate."""
        crude = np.where(self.shown, self.crude, np.nan)
        return rank_descending(crude) - rank_descending(self.adjusted)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most the adjusted rate can be when only hidden counts are unknown."""
        strata, cells = self.strata, self.strata.cells
        if not strata.faults:
            return np.full(len(self.shown), np.nan), np.full(len(self.shown), np.nan)
        only_hidden = (cells.gaps == HIDDEN) & (cells.population > 0)
        bounded = ~strata.complete & ~(strata.unknown & ~only_hidden).any(axis=1) & ~self.withheld
        low, high = np.full((2, len(bounded)), np.nan)
        if bounded.any():
            steps = strata.steps(strata.weights)[bounded] * self.settings.per
            low[bounded] = (steps * cells.events[bounded]).sum(axis=1)
            high[bounded] = low[bounded] + (steps * cells.headroom[bounded]).sum(axis=1)
        return low, high

    @cached_property
    def specific(self) -> Floats:
        """Groups x strata. Withheld with the group's adjusted rate, which they would give away."""
        hidden = self.withheld[:, None] | (self.strata.cells.events < self._rule.crude)
        return np.where(hidden, np.nan, self.strata.rates * self.settings.per)

    @cached_property
    def hides_some_ages(self) -> bool:
        """Of a group that has a rate. Its rates under several standards would give them away."""
        return bool((np.isnan(self.specific) & self.shown[:, None]).any())

    @cached_property
    def _too_low(self) -> Mask:
        assumed = self.strata.assumed_zero
        return self.shown & (assumed.any() and assumed.any(axis=1))

    @cached_property
    def remarks(self) -> list[str]:
        """What to know about each group's rate, or why it has none."""
        strata, (lower, _) = self.strata, self._uncut_limits
        remarks = np.full(len(self.shown), "", dtype=object)
        for ground, hidden in reversed(self._hidden_for.items()):
            remarks[hidden] = f"Hidden by the {self._rule.name} rule: {ground}."
        for group in positions(~strata.complete):
            remarks[group] = f"No rate: {strata.reason(group)}.{self._bounds_text(group)}"
        few = self.shown & (self.events < FEW_EVENTS) & self.are_counted
        counts, which = np.unique(self.events[few], return_inverse=True)
        bases = (f"only {counted(count, 'event')}" if count else "no events" for count in counts)
        texts = [f"Unreliable: based on {basis}." for basis in bases]
        remarks[few] = np.array(texts, dtype=object)[which]
        for group in positions(self._too_low):
            ages = strata.describe(strata.assumed_zero[group])
            remarks[group] += f" Probably too low: the rate at {ages} was taken as zero."
        remarks[self.shown & np.isnan(lower) & self.are_counted] += (
            f" The {self.method} method gives no interval here."
        )
        remarks[lower < 0] += " The lower limit was negative and was cut at zero."
        return [*map(str.lstrip, remarks.tolist())]

    def _bounds_text(self, group: int) -> str:
        low, high = (float(bound[group]) for bound in self.bounds)
        if np.isnan(low):
            return ""
        if np.isinf(high):
            return f" It is at least {formats.number(low)}."
        hidden = amount(self.strata.cells.headroom[group].sum())
        return (
            f" It lies between {formats.number(low)} and {formats.number(high)}, for 0 to "
            f"{hidden} hidden events."
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes, labels = list(self.strata.notes), np.array(self.labels, dtype=object)
        if (lacking := ~self.strata.complete).any():
            first = int(lacking.argmax())
            example = f"{labels[first]}: " if lacking.sum() > 1 else ""
            notes.append(
                Caution(
                    f"No adjusted rate for {listing(labels[lacking], 3)} "
                    f"({example}{self.strata.reason(first)}"
                    f").{self._bounds_text(first) if not example else ''}",
                    *remedies(self.strata),
                )
            )
        if (low := self._too_low).any():
            notes.append(
                Caution(
                    "Ages with no data count as a rate of zero, as asked, so "
                    f"{listing(labels[low], 3)} may be too low."
                )
            )
        if (hidden := self.withheld & self.strata.complete).any():
            notes.append(
                f"The {self._rule.name} rule hides the adjusted rate of "
                f"{listing(labels[hidden], 3)}."
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        settings = self.settings
        columns = {
            "events": self.events,
            "population": self.population,
            "crude_rate": self.crude,
            "adjusted_rate": self.adjusted,
            "lower": self.limits[0],
            "upper": self.limits[1],
            "se": np.sqrt(self.total.variance) * settings.per,
            "note": self.remarks,
            "rate_at_least": self.bounds[0],
            "rate_at_most": self.bounds[1],
        }
        ranks = rank_columns(self.adjusted, self.rank_limits) if self.with_ranks else {}
        return with_keys(self.strata.counts.keys, columns | self.basis() | ranks)

    def basis(self) -> dict[str, object]:
        """The columns that say what a rate means, so that a saved table explains itself."""
        return {
            "standard": self.strata.standard.name,
            "ages": self.ages,
            "per": self.settings.per,
            "interval": self.strata.counts.interval(f"{self.settings.level} {self.method}"),
        }
