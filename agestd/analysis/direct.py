"""Crude and directly standardized rates for any number of groups."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import call

import numpy as np
import pandas as pd

from agestd.analysis import Data, Memo, analysis, as_table
from agestd.analysis.direct_notes import rate_notes, rate_remarks
from agestd.errors import Caution, InputError
from agestd.methods.binomial import proportion_limits
from agestd.methods.intervals import rate_limits
from agestd.methods.poisson import count_limits
from agestd.methods.ranks import rank_limits
from agestd.methods.small_numbers import complements, hides, too_few
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model.ages import describe_ages
from agestd.model.arrays import Floats, Ints, Mask, any_of, divide, group_rows, rank_descending
from agestd.model.cells import ABSENT, SUPPRESSED, Cells
from agestd.model.counts import Counts, select
from agestd.model.result import Result
from agestd.model.settings import METHODS, PROPORTION_METHODS, Columns, Filters, Settings
from agestd.model.small_numbers import FEW_EVENTS, Rule, rule_for
from agestd.model.standard import AnyStandard, FromData
from agestd.model.strata import Strata
from agestd.model.subject import Subject
from agestd.model.table import Table, with_keys
from agestd.model.wholes import rows_included_in
from agestd.reading.standard import OWN, StandardSource, find_standard
from agestd.standards.fitting import agree_on_bands, stratify
from agestd.standards.oldest_bands import with_own_oldest_bands

DEFAULT_STANDARD = "who2000"


@analysis
def direct(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    ranks: bool = False,
    own_oldest_band: bool = False,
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
) -> "Rates":
    """The rate each group would have if its ages were those of the standard: Σ weight × rate.

    Parameters
    ----------
    {data}
    ranks
        Add rank, where 1 is the highest, with rank_lower and rank_upper. A whole has none.
    own_oldest_band
        Where groups end with different bands, such as 75+ and 85+, weight each by its own. By
        default all are merged into the widest.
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
    table = as_table(data)
    found = find_standard(standard, table)
    if own_oldest_band:
        table = with_own_oldest_bands(table, found, settings)
    return replace(standardize(table, found, settings), with_ranks=ranks)


def standardized(data: Data, standard: StandardSource, settings: Settings) -> "Rates":
    """Read the data and look up the standard population, then standardize."""
    table = as_table(data)
    return standardize(table, find_standard(standard, table), settings)


def standardize(
    table: Table, standard: AnyStandard, settings: Settings, memo: Memo = call
) -> "Rates":
    """Directly standardize each group of a table to a standard population."""
    if table.holds == {"rate"} and table.rates is not None:
        return _standardize_rates_alone(table, table.rates, standard, settings)
    table.require_counts()
    if settings.is_proportion and table.cells.repeats is not None:
        raise InputError(
            "People can have several events here, so these are rates, not proportions."
        )
    counts = memo(select, table, settings)
    if table.standard is not None and standard.id not in (OWN, "custom"):
        counts = counts.with_notes(
            "The data's own standard column was not used; the standard “own” uses it."
        )
    return Rates(stratify(agree_on_bands(counts, [standard]), standard, settings), counts)


def _standardize_rates_alone(
    table: Table, rates: Floats, standard: AnyStandard, settings: Settings
) -> "Rates":
    """Standardize age-specific rates that come without a population.

    Σ weight × rate needs no population, so long as no rates have to be merged. Each rate is
    treated as the events of one person, so a population above 1 shows that some were merged.
    """
    known = ~np.isnan(rates)
    cells = Cells(
        events=np.nan_to_num(rates),
        population=known.astype(float),
        headroom=np.zeros(rates.shape),
        gaps=np.where(known, 0, ABSENT),
    )
    counts = replace(select(replace(table, cells=cells), settings), rates_only=True)
    fitted = agree_on_bands(counts, [standard])
    merged = (fitted.cells.population > 1).any() or _adds_up_causes(table, counts, settings)
    if settings.small_numbers or settings.fill:
        raise InputError(
            "The data hold only rates, so there are no counts to fill in or to judge by a "
            "small-number rule. Leave that out, or add the file with the population by age."
        )
    if merged or isinstance(standard, FromData):
        raise InputError(
            "The data hold only rates, which cannot be pooled, merged into wider bands or made "
            "into a standard. Use a standard with bands as fine as theirs, or add the file with "
            "the population by age."
        )
    note = "The data hold rates and no population, so there is no crude rate and no interval."
    return Rates(stratify(fitted.with_notes(Caution(note)), standard, settings), counts)


def _adds_up_causes(table: Table, counts: Counts, settings: Settings) -> bool:
    """Whether several causes were added together, which leaves the population unchanged."""
    filtered = [table.column(name) for name, _ in settings.where]
    kept_apart = {*counts.keys, *counts.layers, *filtered}
    return any(len(table.levels[cause]) > 1 and cause not in kept_apart for cause in table.causes)


def chosen_rule(settings: Settings) -> Rule:
    """The chosen agency's rule for suppressing rates, or else a rule that suppresses nothing."""
    return rule_for(settings.small_numbers, settings.is_proportion)


@dataclass(frozen=True, eq=False, repr=False)
class Rates(Result):
    """The result of direct standardization: each group's crude and adjusted rate.

    Arrays have one entry per group. Rates are in the chosen unit, and NaN where there is none to
    show.
    """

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
        """The age range that the rates cover, in words."""
        return describe_ages(self.strata.bands)

    @property
    def method(self) -> str:
        """The name of the confidence interval's method."""
        names = PROPORTION_METHODS if self.settings.is_proportion else METHODS
        return names[self.settings.ci]

    @property
    def are_counted(self) -> bool:
        """Whether the events are real counts. Only then are there confidence intervals."""
        return self.strata.counts.are_counted

    def under(self, standard: AnyStandard) -> "Rates":
        """Standardize the same counts to another standard, on the age bands that suit it."""
        counts = self.unmerged
        return Rates(stratify(agree_on_bands(counts, [standard]), standard, self.settings), counts)

    @cached_property
    def events(self) -> Floats:
        """Each group's events; NaN where they are suppressed, or the data hold only rates."""
        if self.strata.counts.rates_only:
            return self._no_values()
        suppressed = self._unsuppressed_events < self.small_number_rule.count
        return np.where(suppressed | self._gives_away_another, np.nan, self._unsuppressed_events)

    @cached_property
    def population(self) -> Floats:
        """Each group's population or person-years; NaN where the data hold only rates."""
        if self.strata.counts.rates_only:
            return self._no_values()
        return self.strata.cells.population.sum(axis=1)

    @cached_property
    def crude(self) -> Floats:
        """The crude rates: all events over the whole population."""
        strata = self.strata
        has_rate = self.population > 0
        has_rate &= ~too_few(self.small_number_rule, self.events, self.population)
        if strata.cells.gaps.any():  # quicker than asking of each group
            has_rate &= ~any_of(strata.cells.gaps, 1)
        rate = divide(self.events, strata.exposure.sum(axis=1)) * self.settings.per
        return np.where(has_rate, rate, np.nan)

    @cached_property
    def crude_limits(self) -> tuple[Floats, Floats]:
        """The lower and upper confidence limits of the crude rates."""
        events = np.where(np.isnan(self.crude), np.nan, self.events)
        exposure = self.strata.exposure.sum(axis=1)
        clustering = self.strata.cells.clustering(axis=1)
        return self.simple_limits(events / clustering, exposure / clustering)

    def simple_limits(self, events: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Exact limits of unadjusted rates: Poisson, or Clopper–Pearson for proportions."""
        if not self.are_counted:
            return np.full(events.shape, np.nan), np.full(events.shape, np.nan)
        alpha = self.settings.alpha
        if self.settings.is_proportion:
            lower, upper = proportion_limits(events, exposure, alpha)
        else:
            fewest, most = count_limits(events, alpha)
            lower, upper = divide(fewest, exposure), divide(most, exposure)
        return lower * self.settings.per, upper * self.settings.per

    @cached_property
    def adjusted(self) -> Floats:
        """The directly standardized rates."""
        return self.total.rate * self.settings.per

    @cached_property
    def total(self) -> WeightedSum:
        """The adjusted rates per person, with their variances."""
        total = self._unsuppressed_total.only(self.has_rate)
        if self.are_counted:
            return total
        return replace(total, variance=self._no_values())

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and upper confidence limits of the adjusted rates."""
        return self._clip_and_scale(*self.unclipped_limits)

    def limits_of(self, groups: Ints) -> tuple[Floats, Floats]:
        """The confidence limits of a few groups, without working out all the others."""
        settings = self.settings
        return self._clip_and_scale(
            *rate_limits(self.total[groups], settings.ci, settings.alpha, settings.is_proportion)
        )

    @cached_property
    def unclipped_limits(self) -> tuple[Floats, Floats]:
        """The confidence limits per person as the method gives them, which may be negative."""
        settings = self.settings
        return rate_limits(self.total, settings.ci, settings.alpha, settings.is_proportion)

    def _clip_and_scale(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Keep limits per person within the possible range, and put them in the chosen unit."""
        if not self.are_counted:
            return np.full(lower.shape, np.nan), np.full(upper.shape, np.nan)
        highest = 1 if self.settings.is_proportion else None
        per = self.settings.per
        return np.clip(lower, 0, highest) * per, np.clip(upper, 0, highest) * per

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that an adjusted rate can be, if only suppressed counts lack."""
        strata, cells = self.strata, self.strata.cells
        least, most = self._no_values(), self._no_values()
        if not strata.faults:
            return least, most
        only_suppressed = (cells.gaps == SUPPRESSED) & (cells.population > 0)
        has_other_gaps = (strata.unknown & ~only_suppressed).any(axis=1)
        bounded = ~strata.complete & ~has_other_gaps & ~self.suppressed
        if bounded.any():
            steps = strata.steps(strata.weights)[bounded] * self.settings.per
            least[bounded] = (steps * cells.events[bounded]).sum(axis=1)
            most[bounded] = least[bounded] + (steps * cells.headroom[bounded]).sum(axis=1)
        return least, most

    @cached_property
    def age_specific(self) -> Floats:
        """The age-specific rates, as groups x strata.

        They are suppressed along with their group's adjusted rate, which they would give away.
        """
        cells, rule = self.strata.cells, self.small_number_rule
        suppressed = self.suppressed[:, None] | too_few(rule, cells.events, cells.population)
        if rule.count:  # a group's total would give away one hidden age
            group_of_cell = np.indices(suppressed.shape)[0].ravel()
            also = complements(suppressed.ravel(), cells.events.ravel(), group_of_cell)
            suppressed |= also.reshape(suppressed.shape)
        return np.where(suppressed, np.nan, self.strata.rates * self.settings.per)

    @property
    def is_whole(self) -> Mask:
        """The groups that are totals of other groups."""
        return self.strata.counts.is_whole

    @cached_property
    def is_ranked(self) -> Mask:
        """The groups that have an adjusted rate and are not totals of others."""
        return self.has_rate & ~self.is_whole

    @cached_property
    def ranked(self) -> Floats:
        """The adjusted rates as they are ranked: NaN for a whole."""
        return self.strata.counts.without_wholes(self.adjusted)

    @cached_property
    def ranks(self) -> Floats:
        """The ranks of the adjusted rates, where 1 is the highest."""
        return rank_descending(self.ranked)

    @cached_property
    def crude_ranks(self) -> Floats:
        """The ranks of the same groups' crude rates."""
        return rank_descending(np.where(self.is_ranked, self.crude, np.nan))

    @cached_property
    def rank_limits(self) -> tuple[Floats, Floats]:
        """Simultaneous confidence limits of the groups' ranks, where 1 is the highest rate."""
        return rank_limits(self.ranked, self._fay_feuer_limits, self.settings.alpha)

    def _fay_feuer_limits(self, alpha: float) -> tuple[Floats, Floats]:
        """Only these limits hold on few events when alpha is very small, as it is for ranks."""
        return self._clip_and_scale(*rate_limits(self.total, "fay-feuer", alpha))

    @property
    def subject(self) -> Subject:
        """What the rates are about."""
        return self.strata.counts.subject

    @property
    def rate_name(self) -> str:
        """What the rate is called in a sentence, such as "death rate"."""
        return self.subject.rate_name(self.settings.is_proportion)

    @cached_property
    def rank_changes(self) -> Floats:
        """How many places each group rises from the crude ranking to the adjusted one."""
        return self.crude_ranks - self.ranks

    @cached_property
    def has_rate(self) -> Mask:
        """The groups that have an adjusted rate: their data are complete and not suppressed."""
        return self.strata.complete & ~self.suppressed

    @property
    def unreliable(self) -> Mask:
        """The groups that have no adjusted rate, or one that rests on too few events."""
        enough_events = (self.events >= FEW_EVENTS) | self.strata.counts.estimates
        return ~self.has_rate | ~enough_events

    @cached_property
    def suppressed(self) -> Mask:
        """The groups whose adjusted rate the small-number rule suppresses."""
        few_events = self._unsuppressed_events < self.small_number_rule.adjusted
        return np.logical_or.reduce([few_events, *self.suppression_grounds.values()])

    @cached_property
    def small_number_rule(self) -> Rule:
        """The rule by which rates that rest on few events are suppressed."""
        return chosen_rule(self.settings)

    @cached_property
    def suppression_grounds(self) -> dict[str, Mask]:
        """Each ground on which the small-number rule suppresses a rate, with the groups it hits."""
        rule = self.small_number_rule
        grounds = hides(rule, self._unsuppressed_total, self.population, self.subject.events)
        grounds["with the total, it would give away a hidden count"] = self._gives_away_another
        return grounds

    @cached_property
    def _gives_away_another(self) -> Mask:
        """The groups to hide so that a suppressed count is not their whole less the others."""
        counts, events = self.strata.counts, self._unsuppressed_events
        hidden = events < self.small_number_rule.count
        also_hidden = np.zeros_like(hidden)
        if not hidden.any():
            return also_hidden
        for whole in counts.wholes:
            if whole.column in counts.keys.columns:
                parts = rows_included_in(whole, counts.keys)
                whole_of, _ = group_rows(counts.keys, counts.keys.columns.drop(whole.column))
                also_hidden[parts] |= complements(hidden[parts], events[parts], whole_of[parts])
        return also_hidden

    @cached_property
    def hides_some_ages(self) -> bool:
        """Whether any group that has an adjusted rate has a suppressed age-specific rate.

        Its adjusted rates under several standards would give that one away.
        """
        return bool((np.isnan(self.age_specific) & self.has_rate[:, None]).any())

    @cached_property
    def _unsuppressed_total(self) -> WeightedSum:
        strata = self.strata
        people = strata.cells.population if self.settings.is_proportion else None
        return weighted_sum(
            strata.cells.events, strata.steps(strata.weights), people, strata.cells.variance
        ).only(strata.complete)

    @cached_property
    def _unsuppressed_events(self) -> Floats:
        return self.strata.cells.events.sum(axis=1)

    def _no_values(self) -> Floats:
        return np.full(len(self.strata.complete), np.nan)

    @cached_property
    def remarks(self) -> list[str]:
        """For each group, what to know about its adjusted rate, or why it has none."""
        return rate_remarks(self, with_bounds=True)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, and warnings about the rates."""
        return rate_notes(self, with_bounds=True)

    def to_frame(self) -> pd.DataFrame:
        settings = self.settings
        columns: dict[str, object] = {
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
        columns |= self.basis()
        if self.with_ranks:
            columns["rank"] = self.ranks
            columns["rank_lower"], columns["rank_upper"] = self.rank_limits
        return with_keys(self.strata.counts.keys, columns)

    def basis(self) -> dict[str, object]:
        """The columns that say what a rate means, so that a saved table explains itself."""
        return {
            "standard": self.strata.standard.name,
            "ages": self.ages,
            "per": self.settings.per,
            "interval": self.strata.counts.interval(f"{self.settings.level} {self.method}"),
        }
