"""Life expectancy: the summary of death rates that needs no standard."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.comparison import paired
from agestd.analysis.deaths import assumed_all_causes, why_no_life_expectancy
from agestd.analysis.direct import chosen_rule
from agestd.analysis.groups import Group
from agestd.analysis.measure import Measure
from agestd.errors import Caution, InputError, listing
from agestd.methods.contrasts import Contrast, normal_difference
from agestd.methods.life_table import LifeTable, gap_by_age, life_table
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arguments import number_from
from agestd.model.arrays import Floats, Ints, Mask, positions
from agestd.model.cells import ABSENT, Cells
from agestd.model.counts import Counts, drop_ages_without_population, select
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.person_years import in_person_years
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.small_numbers import FEW_EVENTS, Rule
from agestd.model.standard import FromData
from agestd.model.strata import Strata
from agestd.model.table import Table, with_keys
from agestd.standards.fitting import merge_empty_top

# OHID's conditions for publishing a life expectancy.
_FEWEST_PERSON_YEARS = 5000
_WIDEST_INTERVAL = 20  # years

# The fraction of a band that those who die in it live through (Chiang's a); otherwise a half.
_FRACTION_LIVED = {Band(0, 1): 0.1, Band(0, 5): 0.2}
_USUAL_LAST_AGE = 85  # at which the last band should start, or later
_LONGEST_LIKELY_LIFE = 95  # a longer mean life suggests that some deaths are not counted
_LONGEST_POSSIBLE_LIFE = 120


@analysis
def life_expectancy(
    data: Data,
    *,
    at: int | None = None,
    baseline: Group | None = None,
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
) -> "LifeExpectancy":
    """The years that someone would live on if each group's death rates stayed as they are.

    The deaths must be from all causes. Death rates with no population give no interval.

    Parameters
    ----------
    {data}
    at
        The age, which must be the first of a band. Default: the youngest in the data.
    baseline
        A group, as in `agestd.compare`. Adds each group's difference from it, and the years that
        each age band contributes to that: gap_at_0, gap_at_5 and so on.
    per
        Not used.
    ci
        Only "normal".
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then life_expectancy, lower and upper.

    Examples
    --------
    >>> import agestd
    >>> agestd.life_expectancy("sample:sweden_kazakhstan").to_frame().iloc[:, :2].round(1)
          country  life_expectancy
    0  Kazakhstan             72.8
    1      Sweden             80.9
    """
    if ci not in (None, "normal"):
        raise InputError("Life expectancy has only the normal interval. Leave out the method.")
    found = expectancy(as_table(data), Settings.of(locals()), at)
    refuse_left_out(found.counts.unfiltered, baseline)
    return found if baseline is None else found.against(*paired(found.counts.keys, baseline))


def expectancy(table: Table, settings: Settings, at: float | None = None) -> "LifeExpectancy":
    """Work out each group's life expectancy at an age, by default the youngest in the data."""
    if table.holds != {"rate"}:
        table.require_counts()
    if settings.is_proportion:
        raise InputError("Life expectancy needs deaths and person-years, not a proportion.")
    if table.cells.repeats is not None or table.bands[0].is_named:
        raise InputError("Life expectancy needs deaths and person-years, by age in years.")
    if settings.adjust_for:
        raise InputError(
            f"Life expectancy cannot be adjusted for {listing(settings.adjust_for)}. Report by "
            "that instead, or add it up."
        )
    counts = _deaths_by_age(table, settings)
    if reason := why_no_life_expectancy(counts):
        raise InputError(reason)
    starts = [band.start for band in counts.bands]
    if at is None:
        at = 0
        if starts[0] != 0:
            note = (
                f"The ages start at {starts[0]:g}, so these are the years left at that age, not at "
                "birth."
            )
            counts = counts.with_notes(Caution(note))
    elif number_from(at, "at") not in starts:
        raise InputError(
            f"No age band starts at {at:g}. Choose from "
            f"{listing((f'{age:g}' for age in starts), 25, 'or')}."
        )
    people = counts.cells.population.sum(axis=(1, 2))
    return LifeExpectancy(counts.keep_bands(np.array(starts) >= at), settings, people)


def _deaths_by_age(table: Table, settings: Settings) -> Counts:
    """Each group's deaths and person-years. A rate alone is held as the deaths of one person."""
    if table.has_counts or table.rates is None:
        counts = select(in_person_years(table, settings), settings)
        return merge_empty_top(drop_ages_without_population(counts, zeros_too=True))
    known = ~np.isnan(table.rates)
    cells = Cells(
        events=np.nan_to_num(table.rates),
        population=known.astype(float),
        headroom=np.zeros(known.shape),
        gaps=np.where(known, 0, ABSENT),
    )
    counts = replace(select(replace(table, cells=cells), settings), rates_only=True)
    were_added_up = (counts.cells.population > 1).any() or any(
        column not in counts.keys and counts.source and len(counts.source.levels[column]) > 1
        for column in table.seasons
    )
    if were_added_up or settings.small_numbers or settings.fill:
        raise InputError(
            "The data hold only rates, which cannot be pooled, merged into wider bands, filled in "
            "or hidden by a small-number rule. Add the file with the population by age."
        )
    notes = ["The data hold rates and no population, so there is no confidence interval."]
    if table.seasons:
        notes.append(Caution("The rates for parts of a year were taken to be yearly rates."))
    return counts.with_notes(*notes)


@dataclass(frozen=True, eq=False, repr=False)
class LifeExpectancy(Measure):
    """Each group's period life expectancy, from an abridged life table (Chiang II)."""

    people: Floats  # each group's person-years at all ages, including any below `at`
    pairs: tuple[Ints, Ints] | None = None  # groups and their baselines
    column = "life_expectancy"

    def against(self, groups: Ints, baselines: Ints) -> "LifeExpectancy":
        """The same figures, with each of `groups` compared with its baseline."""
        return replace(self, pairs=(groups, baselines))

    @property
    def at(self) -> float:
        """The age at which life expectancy is given."""
        return self.counts.bands[0].start

    @property
    def name(self) -> str:
        return "life expectancy at birth" if self.at == 0 else f"life expectancy at {self.at:g}"

    @property
    def unit(self) -> str:
        return "years"

    @cached_property
    def _strata(self) -> Strata:
        """The counts as unweighted strata, which know what is missing and can say why.

        An empty band never counts as a rate of zero here.
        """
        counts, size = self.counts, len(self.counts.bands)
        return Strata(
            counts=counts,
            settings=replace(self.settings, fill=None),
            standard=FromData("pooled"),
            bands=counts.bands,
            layers=("",) * size,
            cells=counts.cells[:, 0],
            weights=np.ones(size),
            places=(np.zeros(size, dtype=int), np.arange(size)),
            notes=(),
        )

    @cached_property
    def table(self) -> LifeTable:
        """The groups' life tables."""
        closed, strata = self.counts.bands[:-1], self._strata
        widths = np.array([band.years for band in closed], dtype=float)
        shares = np.array([_FRACTION_LIVED.get(band, 0.5) for band in closed])
        can_merge = not self.counts.rates_only
        return life_table(strata.cells.events, strata.exposure, widths, shares, can_merge)

    @cached_property
    def _covers_life(self) -> bool:
        """Whether the age bands run without a break up to the end of life."""
        bands = self.counts.bands
        unbroken = len(merge_overlaps(bands, touching=True)) == 1
        return unbroken and (bands[-1].is_open or bands[-1].start >= _USUAL_LAST_AGE)

    @cached_property
    def _small_number_rule(self) -> Rule:
        return chosen_rule(self.settings)

    @cached_property
    def _reasons(self) -> dict[str, Mask]:
        """Each reason for giving no figure even from complete counts, with the groups it hits."""
        table = self.table
        ages_lacking = np.full(len(self.people), not self._covers_life)
        suppressed = self.events < self._small_number_rule.adjusted
        too_small = (self.people <= _FEWEST_PERSON_YEARS) & self.are_counted
        endless = ~np.isfinite(table.expectancy)
        too_long = self.at + table.expectancy > _LONGEST_POSSIBLE_LIFE
        # A 95% interval is 3.92 standard errors wide.
        too_uncertain = (3.92**2 * table.variance > _WIDEST_INTERVAL**2) & self.are_counted
        return {
            "it needs every age up to the end of life": ages_lacking,
            "the small-number rule hides it": suppressed,
            f"there are {_FEWEST_PERSON_YEARS:,} person-years or fewer": too_small,
            "there are no deaths in the last age band": endless,
            "there are too few deaths for all causes": too_long,
            f"its 95% CI would be over {_WIDEST_INTERVAL} years wide": too_uncertain,
        }

    def _why_no_figure(self, group: int) -> str:
        """The first reason that applies to a group that has no life expectancy."""
        if self._covers_life and not self._strata.complete[group]:
            return self._strata.reason(group)
        return next(reason for reason, groups in self._reasons.items() if groups[group])

    @cached_property
    def adjusted(self) -> Floats:
        """Each group's life expectancy in years; NaN where it has none."""
        withheld = np.logical_or.reduce([~self._strata.complete, *self._reasons.values()])
        return np.where(withheld, np.nan, self.table.expectancy)

    @cached_property
    def variance(self) -> Floats:
        """The variance of each life expectancy; NaN where there is no interval."""
        return np.where(self.has_rate & self.are_counted, self.table.variance, np.nan)

    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        margin = -ndtri(alpha / 2) * np.sqrt(self.variance)
        return self.adjusted - margin, self.adjusted + margin

    def difference(self, groups: Ints, baselines: Ints, alpha: float | None = None) -> Contrast:
        """Each group's life expectancy minus its baseline's, with limits and a p-value."""
        difference = self.adjusted[groups] - self.adjusted[baselines]
        variance = self.variance[groups] + self.variance[baselines]
        error = np.sqrt(np.where(groups == baselines, np.nan, variance))
        return normal_difference(difference, error, alpha or self.settings.alpha)

    def gap_by_age(self, groups: Ints, baselines: Ints) -> Floats:
        """The years that each age band contributes to each difference (Arriaga's decomposition).

        They are NaN where the small-number rule suppresses a band's rate, which they would reveal.
        """
        enough_deaths = self._strata.cells.events >= self._small_number_rule.crude
        known = self.has_rate & enough_deaths.all(axis=1)
        both_known = known[groups] & known[baselines]
        return np.where(both_known[:, None], gap_by_age(self.table, groups, baselines), np.nan)

    @cached_property
    def remarks(self) -> list[str]:
        bands = self.counts.bands
        remarks = np.full(len(self.people), "", dtype=object)
        unreliable = (self.events < FEW_EVENTS) & self.are_counted
        remarks[unreliable] = f"Unreliable: based on under {FEW_EVENTS} deaths."
        for group in positions(self.has_rate & (self.table.top < len(bands) - 1)):
            remarks[group] += (
                f" Ages {bands[self.table.top[group]].start:g} and over were merged, as their rate "
                "would leave nobody alive."
            )
        for group in positions(~self.has_rate):
            remarks[group] = f"No figure: {self._why_no_figure(group)}."
        return [remark.lstrip() for remark in remarks.tolist()]

    @cached_property
    def is_implausibly_long(self) -> bool:
        """Whether the death rates are so low that they can hardly be from all causes."""
        lifespans = self.at + self.table.expectancy[self._strata.complete & (self.events > 0)]
        longest_likely = max(_LONGEST_LIKELY_LIFE, self.at + 12)
        if not self._covers_life or not len(lifespans):
            return False
        return bool(np.median(lifespans) > longest_likely)

    @cached_property
    def caution_about_causes(self) -> Caution | None:
        """The warning that these may not be deaths from all causes, if one is due."""
        if self.is_implausibly_long:
            return Caution(
                "Life expectancy needs a year's deaths from all causes, and these rates are lower "
                "than any population's. For one cause, use years of life lost."
            )
        return assumed_all_causes(self.subject)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = list(self.counts.notes)
        if self.caution_about_causes:
            notes.append(self.caution_about_causes)
        notes += self._age_band_cautions()
        lacking = positions(~self.has_rate)
        if self._covers_life and lacking:
            names = listing((self.labels[group] for group in lacking), 3)
            reason = self._why_no_figure(lacking[0])
            if len(lacking) > 1:
                reason = f"{self.labels[lacking[0]]}: {reason}"
            notes.append(Caution(f"No life expectancy for {names} ({reason})."))
        return tuple(notes)

    def _age_band_cautions(self) -> list[Caution]:
        """Warn of age bands that make a life table rough, or impossible."""
        bands, last = self.counts.bands, self.counts.bands[-1]
        texts = []
        if not self._covers_life:
            texts.append(
                f"Life expectancy needs all ages from {self.at:g} up, and these data have "
                f"{describe_ages(bands)}."
            )
        elif not last.is_open:
            texts.append(f"The last band, {last}, was taken to hold everyone older too.")
        elif last.start < _USUAL_LAST_AGE:
            texts.append(
                f"The last band, {last}, starts low. Its rate depends on the ages within it, so "
                "the figures can be out by years."
            )
        if wide := [band for band in bands[:-1] if band.years > 10]:
            texts.append(f"Bands as wide as {listing(wide, 3)} make a life table rough.")
        return [Caution(text) for text in texts]

    def _comparison_columns(self, groups: Ints, baselines: Ints) -> dict[str, Floats]:
        """Each group's difference from its baseline, overall and by age; NaN if it has none."""
        difference = self.difference(groups, baselines)
        for_pairs = {
            "difference": difference.estimate,
            "difference_lower": difference.lower,
            "difference_upper": difference.upper,
            "difference_p_value": difference.p_value,
        }
        for band, years in zip(
            self.counts.bands, self.gap_by_age(groups, baselines).T, strict=True
        ):
            for_pairs[f"gap_at_{band.start:g}"] = years
        columns = {}
        for name, values in for_pairs.items():
            columns[name] = np.full(len(self.people), np.nan)
            columns[name][groups] = values
        return columns

    def to_frame(self) -> pd.DataFrame:
        method = f"{self.settings.level} normal (Chiang II)"
        if self.counts.rates_only:
            method = "none (rates alone)"
        columns = self._estimate_columns() | {
            "se": np.sqrt(self.variance),
            "note": self.remarks,
            "at_age": self.at,
            "interval": self.counts.interval(method),
        }
        if self.pairs:
            columns |= self._comparison_columns(*self.pairs)
        return with_keys(self.counts.keys, columns)
