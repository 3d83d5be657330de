"""Years of life lost: deaths weighted by how young they were."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.direct import DEFAULT_STANDARD, Rates, standardize, without_bounds
from agestd.analysis.measure import Measure
from agestd.errors import Caution, InputError, listing
from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model.ages import Band, describe_ages, merge_overlaps, midpoints, positions_in
from agestd.model.arguments import number_from
from agestd.model.arrays import Floats, divide, rank_descending
from agestd.model.counts import filter_rows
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
    settings, table = Settings.of(locals()), as_table(data)
    return lost_before(
        table, find_standard(standard, table), settings, number_from(before, "before")
    )


def age_limits(table: Table, settings: Settings) -> list[float]:
    """The ages before which years can be counted."""
    bands, span = merge_overlaps(filter_rows(table, settings).used_bands), settings.ages or Band(0)
    return [band.end for band in bands if span.holds(band) and not (band.is_open or band.is_named)]


def lost_before(
    table: Table, standard: AnyStandard, settings: Settings, before: float
) -> "YearsLost":
    table.require_counts()
    limits = age_limits(table, settings)
    if settings.is_proportion or table.cells.repeats is not None or not limits:
        raise InputError("Years of life lost need deaths and person-years, in age bands with ends.")
    ages, stops_short = (
        settings.ages or Band(0),
        before > limits[-1] and not table.bands[-1].is_open,
    )
    if before not in limits and not (stops_short or ages.end <= before < np.inf):
        raise InputError(
            f"No age band ends just before {before:g}, and counts cannot be split. Choose from "
            f"{listing((f'{age:g}' for age in limits[-20:]), 20, 'or')}."
        )
    young = replace(settings, ages=Band(ages.start, min(ages.end, before)))
    rates = standardize(table, standard, young)
    return YearsLost(rates.unmerged, settings, rates, before, table)


@dataclass(frozen=True, eq=False, repr=False)
class YearsLost(Measure):
    rates: Rates  # of deaths under the limit
    before: float
    table: Table
    column = "adjusted_rate"

    @property
    def name(self) -> str:
        return f"rate of years lost before {self.before:g}"

    @property
    def unit(self) -> str:
        return self.settings.unit

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Floats]:
        """Deaths, years lost by each, and steps; in the data's own bands, whatever was merged."""
        strata, merged = self.rates.strata, self.rates.strata.counts
        kept = np.array(
            [any(wide.holds(band) for wide in merged.bands) for band in self.counts.bands]
        )
        fine = self.counts.keep_bands(kept)
        steps: Floats = np.zeros(merged.cells.events.shape)
        steps[:, *strata.places] = strata.steps(strata.weights)
        steps = steps[..., positions_in(merged.bands, fine.bands)].reshape(len(steps), -1)
        years = np.tile(self.before - midpoints(fine.bands), len(fine.layers))
        return fine.cells.events.reshape(len(steps), -1), years, steps

    @cached_property
    def total(self) -> WeightedSum:
        deaths, years, steps = self._cells
        return weighted_sum(deaths, steps * years * self.settings.per).only(self.rates.shown)

    @cached_property
    def adjusted(self) -> Floats:
        return self.total.rate

    @cached_property
    def years(self) -> Floats:
        return np.where(np.isnan(self.rates.crude), np.nan, self._cells[0] @ self._cells[1])

    @cached_property
    def crude(self) -> Floats:
        return divide(self.years, self.rates.strata.exposure.sum(axis=1)) * self.settings.per

    def limits_at(self, alpha: float, method: str = "fay-feuer") -> tuple[Floats, Floats]:
        lower, upper = rate_limits(self.total.only(self.shown & self.are_counted), method, alpha)
        return np.maximum(lower, 0), upper

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        return self.limits_at(self.settings.alpha, self.settings.ci)

    @cached_property
    def death_rates(self) -> Floats:
        """Adjusted, with no age limit."""
        return standardize(self.table, self.rates.strata.standard, self.settings).adjusted

    @cached_property
    def ranks(self) -> tuple[Floats, Floats]:
        """By the death rate and by years lost, among the groups that have both."""
        both = 0 * (self.death_rates + self.adjusted)
        return rank_descending(self.death_rates + both), rank_descending(self.adjusted + both)

    @cached_property
    def remarks(self) -> list[str]:
        return [*map(without_bounds, self.rates.remarks)]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = [
            Caution(without_bounds(note), *note.remedies) if isinstance(note, Caution) else note
            for note in self.rates.notes
        ]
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
        columns = {"years_lost": self.years, "crude_rate": self.crude} | self._figures()
        columns |= {
            "se": np.sqrt(self.total.variance) * (1 if self.are_counted else np.nan),
            "events": self.rates.events,
            "rank": self.ranks[1],
            "death_rate_rank": self.ranks[0],
            "note": self.remarks,
        }
        return with_keys(self.counts.keys, columns | self.rates.basis())
