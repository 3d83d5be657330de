"""Years of life lost: deaths weighted by how young they were."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.deaths import assumed_deaths, why_no_years_lost
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardize
from agestd.analysis.direct_notes import rate_notes, rate_remarks
from agestd.analysis.measure import Measure
from agestd.errors import Caution, InputError, listing
from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model.ages import Band, describe_ages, merge_overlaps, midpoints, positions_in
from agestd.model.arguments import number_from
from agestd.model.arrays import Floats, divide, rank_descending
from agestd.model.counts import filter_rows
from agestd.model.person_years import in_person_years
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.standard import AnyStandard
from agestd.model.table import Table, with_keys
from agestd.reading.standard import StandardSource, find_standard

USUAL_LIMIT = 75


@analysis
def years_lost(
    data: Data,
    standard: StandardSource = DEFAULT_STANDARD,
    *,
    before: int = USUAL_LIMIT,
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
) -> "YearsLost":
    """Years of potential life lost: each death counts the years from its band's middle to `before`.

    Parameters
    ----------
    {data}
    before
        The age limit, which must fall between two bands.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then years_lost, crude_rate, adjusted_rate,
    lower and upper. Rates are of people under the limit. The columns rank and death_rate_rank show
    how this reorders the groups.

    Examples
    --------
    >>> import agestd
    >>> agestd.years_lost("sample:sweden_kazakhstan").to_frame().iloc[:, :2]
          country  years_lost
    0  Kazakhstan    929782.5
    1      Sweden    169507.0
    """
    settings = Settings.of(locals())
    table = as_table(data)
    return lost_before(
        table, find_standard(standard, table), settings, number_from(before, "before")
    )


def age_limits(table: Table, settings: Settings) -> list[float]:
    """The age limits that the data allow: the end of each closed age band."""
    bands = merge_overlaps(filter_rows(table, settings).used_bands)
    ages = settings.ages or Band(0)
    return [band.end for band in bands if ages.holds(band) and not (band.is_open or band.is_named)]


class _Terms(NamedTuple):
    """The terms of the weighted sum, in the data's own age bands, whatever was merged."""

    deaths: Floats  # groups x strata
    years_per_death: Floats  # for each stratum
    steps: Floats  # groups x strata: what one more death adds to the adjusted death rate


class Ranks(NamedTuple):
    """Each group's rank by two measures, where 1 is the highest."""

    by_death_rate: Floats
    by_years_lost: Floats


def lost_before(
    table: Table, standard: AnyStandard, settings: Settings, before: float
) -> "YearsLost":
    """Work out each group's years of potential life lost before an age limit."""
    table.require_counts()
    limits = age_limits(table, settings)
    if settings.is_proportion:
        raise InputError("Years of life lost need deaths and person-years, not a proportion.")
    if table.cells.repeats is not None or not limits:
        raise InputError("Years of life lost need deaths and person-years, in age bands with ends.")
    ages = settings.ages or Band(0)
    data_end_earlier = before > limits[-1] and not table.bands[-1].is_open
    range_ends_earlier = ages.end <= before < np.inf
    if not (before in limits or data_end_earlier or range_ends_earlier):
        raise InputError(
            f"No age band ends just before {before:g}, and counts cannot be split. Choose from "
            f"{listing((f'{age:g}' for age in limits[-20:]), 20, 'or')}."
        )
    young = replace(settings, ages=Band(ages.start, min(ages.end, before)))
    table = in_person_years(table, settings)
    rates = standardize(table, standard, young)
    if reason := why_no_years_lost(rates.subject):
        raise InputError(reason)
    return YearsLost(rates.unmerged, settings, rates, before, table)


@dataclass(frozen=True, eq=False, repr=False)
class YearsLost(Measure):
    """Each group's years of potential life lost, as a total and as a standardized rate."""

    rates: Rates  # of deaths under the limit
    before: float
    table: Table
    column = "adjusted_rate"

    @property
    def name(self) -> str:
        name = f"rate of years of life lost before {self.before:g}"
        if self.subject.full_events in ("deaths", "events"):
            return name
        return f"{name} through {self.subject.full_events}"

    @property
    def unit(self) -> str:
        return self.settings.unit

    @cached_property
    def _terms(self) -> _Terms:
        strata, merged = self.rates.strata, self.rates.strata.counts
        used = [any(wide.holds(band) for wide in merged.bands) for band in self.counts.bands]
        unmerged = self.counts.keep_bands(np.array(used))
        steps: Floats = np.zeros(merged.cells.events.shape)
        steps[:, *strata.places] = strata.steps(strata.weights)
        steps = steps[..., positions_in(merged.bands, unmerged.bands)].reshape(len(steps), -1)
        return _Terms(
            deaths=unmerged.cells.events.reshape(len(steps), -1),
            years_per_death=np.tile(self.before - midpoints(unmerged.bands), len(unmerged.layers)),
            steps=steps,
        )

    @cached_property
    def total(self) -> WeightedSum:
        """The standardized rates of years lost, in the chosen unit, with their variances."""
        deaths, years_per_death, steps = self._terms
        weights = steps * years_per_death * self.settings.per
        return weighted_sum(deaths, weights).only(self.rates.has_rate)

    @cached_property
    def adjusted(self) -> Floats:
        """The age-standardized rates of years lost."""
        return self.total.rate

    @cached_property
    def years(self) -> Floats:
        """Each group's total of years lost."""
        years = self._terms.deaths @ self._terms.years_per_death
        return np.where(np.isnan(self.rates.crude), np.nan, years)

    @cached_property
    def crude(self) -> Floats:
        """The years lost over the population under the age limit."""
        return divide(self.years, self.rates.strata.exposure.sum(axis=1)) * self.settings.per

    def limits_at(self, alpha: float, method: str = "fay-feuer") -> tuple[Floats, Floats]:
        lower, upper = rate_limits(self.total.only(self.has_rate & self.are_counted), method, alpha)
        return np.maximum(lower, 0), upper

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        return self.limits_at(self.settings.alpha, self.settings.ci)

    @cached_property
    def death_rates(self) -> Floats:
        """The adjusted death rates with no age limit, for comparison."""
        return standardize(self.table, self.rates.strata.standard, self.settings).adjusted

    @cached_property
    def ranks(self) -> Ranks:
        """The ranks by death rate and by years lost, among the groups that have both."""
        has_both = ~np.isnan(self.death_rates) & ~np.isnan(self.ranked_values)
        return Ranks(
            rank_descending(np.where(has_both, self.death_rates, np.nan)),
            rank_descending(np.where(has_both, self.adjusted, np.nan)),
        )

    @cached_property
    def remarks(self) -> list[str]:
        return rate_remarks(self.rates, with_bounds=False)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = list(rate_notes(self.rates, with_bounds=False))
        if assumption := assumed_deaths(self.subject):
            notes.append(assumption)
        bands = self.rates.strata.counts.bands
        if merge_overlaps(bands, touching=True) != [Band(0, self.before)]:
            notes.append(Caution(f"Only deaths at {describe_ages(bands)} are counted."))
        if wide := [band for band in self.counts.bands if band.years > 15]:
            notes.append(
                Caution(
                    "Deaths are put at the middle of their band, which overstates the years lost "
                    f"in one as wide as {wide[-1]}."
                )
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        columns = {"years_lost": self.years, "crude_rate": self.crude} | self._estimate_columns()
        columns |= {
            "se": np.where(self.are_counted, np.sqrt(self.total.variance), np.nan),
            "events": self.rates.events,
            "rank": self.ranks.by_years_lost,
            "death_rate_rank": self.ranks.by_death_rate,
            "note": self.remarks,
        }
        return with_keys(self.counts.keys, columns | self.rates.basis())
