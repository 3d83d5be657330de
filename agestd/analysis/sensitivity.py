"""Sensitivity to the standard population: every group's adjusted rate under each of many."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import call
from typing import Any

import numpy as np
import pandas as pd

from agestd.analysis import Data, Memo, analysis, as_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import DEFAULT_STANDARD, Rates
from agestd.analysis.pair_scan import PairScan, scannable
from agestd.errors import Caution, InputError, listing
from agestd.methods.confounding import scan_pairs
from agestd.methods.contrasts import Contrast, rate_ratio
from agestd.methods.weighted import WeightedSum, weighted_sum
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats, Mask, rank_descending
from agestd.model.counts import select
from agestd.model.result import Result
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.standard import AnyStandard
from agestd.model.strata import Strata
from agestd.model.table import Table, with_keys
from agestd.reading.files.sources import File
from agestd.reading.standard import StandardSource, find_standard
from agestd.standards import published
from agestd.standards.fitting import BandsMerged, agree_on_bands, stratify, weigh
from agestd.standards.notes import merged


@analysis
def sensitivity(
    data: Data,
    standards: Sequence[StandardSource] | StandardSource | None = None,
    *,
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
) -> "Sensitivity":
    """Adjusted rates and ranks under many standards, from the youngest to the oldest.

    Parameters
    ----------
    {data}
    standards
        A list of standards, each as `agestd.direct` takes one. Default: all the published ones.
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then standard, adjusted_rate, lower,
    upper and rank, where 1 is the highest. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.sensitivity("sample:sweden_kazakhstan", ["us2000", "segi"], per=1000)
    >>> result.to_frame()[["country", "standard", "adjusted_rate"]].round(1)
          country standard  adjusted_rate
    0  Kazakhstan     segi            6.4
    1      Sweden     segi            3.4
    2  Kazakhstan   us2000           11.1
    3      Sweden   us2000            6.9
    """
    settings = Settings.of(locals())
    table = as_table(data)
    if standards is None:
        standards = [DEFAULT_STANDARD, *published()]
    several = isinstance(standards, list | tuple) and not isinstance(standards, File)
    sources: Any = standards if several else [standards]
    found = tuple(find_standard(source, table) for source in sources)
    if not found:
        raise InputError("No standard was chosen. Choose at least one.")
    return under_standards(table, found, settings)


def under_standards(
    table: Table, standards: Sequence[AnyStandard], settings: Settings
) -> "Sensitivity":
    """Standardize a table to each of the standards, and order them by their mean age."""
    table.require_counts()
    unmerged = select(table, settings)
    standards = list(dict.fromkeys(standards))
    counts = agree_on_bands(unmerged, standards)
    base = Rates(stratify(counts, standards[0], settings), unmerged)
    rows, notes = [], []
    for standard in standards:
        by_layer_and_band, weighing_notes = weigh(counts, standard)
        rows.append(by_layer_and_band[base.strata.places])
        notes += weighing_notes
    weights = np.array(rows)
    weights /= weights.sum(axis=1, keepdims=True)
    mean_ages = np.round(weights @ midpoints(base.strata.bands), 9)
    order = np.argsort(mean_ages, kind="stable")
    youngest_first = tuple(standards[index] for index in order)
    each = [base.under(standard) for standard in youngest_first]
    return Sensitivity(base, youngest_first, weights[order], tuple(notes), each)


def beside_published(
    table: Table, standard: AnyStandard, settings: Settings, memo: Memo = call
) -> "Sensitivity":
    """Standardize to all the published standards and to the user's own choice.

    The user's standard is left out if it would force wider age bands on all the others.
    """
    known = (published()[DEFAULT_STANDARD], *published().values())
    if standard not in known:
        result = under_standards(table, [standard, *known], settings)
        if result.base.strata.counts.bands == agree_on_bands(result.base.unmerged, known).bands:
            return result
    result = memo(under_standards, table, known, settings)
    if standard in known:
        strata = stratify(result.base.strata.counts, standard, settings)
        if np.array_equal(strata.places, result.base.strata.places):
            return replace(result, base=Rates(strata, result.base.unmerged))
        return under_standards(table, [standard, *known], settings)
    note = f"The standard {standard.name} is left out here, since it lacks some of these age bands."
    return replace(result, fitting_notes=(*result.fitting_notes, note))


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Result):
    """Each group's adjusted rate under several standards, from the youngest to the oldest."""

    base: Rates  # under the first standard asked for, on the bands that all of them share
    standards: tuple[AnyStandard, ...]
    weights: Floats  # standards x strata
    fitting_notes: tuple[str, ...]
    each: Sequence[Rates]  # on the bands that suit that standard alone

    @property
    def names(self) -> list[str]:
        """The standards' full names."""
        return [standard.name for standard in self.standards]

    @property
    def ids(self) -> list[str]:
        """The standards' ids, such as "esp2013"."""
        return [standard.id for standard in self.standards]

    @property
    def mean_ages(self) -> Floats:
        """Each standard's mean age, within the ages analysed."""
        return self.weights @ midpoints(self.base.strata.bands)

    @cached_property
    def has_rate(self) -> Mask:
        """The groups with a rate under every standard. Ranks are among these alone."""
        return np.logical_and.reduce([self.base.has_rate, *(rates.has_rate for rates in self.each)])

    @cached_property
    def adjusted(self) -> Floats:
        """The adjusted rates, as standards x groups."""
        return np.where(self.has_rate, [rates.adjusted for rates in self.each], np.nan)

    def ratios_under_each(self, one: int, other: int) -> Contrast:
        """The rate ratio of two groups under each standard."""

        def under_each(group: int) -> WeightedSum:
            by_standard = np.array([rates.total[group].arrays() for rates in self.each])
            return WeightedSum(*by_standard.T)

        return self._ratio(under_each(one), under_each(other))

    @cached_property
    def ranks(self) -> Floats:
        """The ranks, as standards x groups, where 1 is the highest rate."""
        counts = self.base.strata.counts
        return np.array([rank_descending(counts.without_wholes(row)) for row in self.adjusted])

    def ratios(
        self, one: int, other: int, weights: Floats, strata: Strata | None = None
    ) -> Contrast:
        """The rate ratio of two groups under each row of `weights`.

        The weights are for `strata`, by default those that all the standards share.
        """
        strata = strata or self.base.strata
        cells = strata.cells

        def standardized(group: int) -> WeightedSum:
            people = cells.population[group] if self.base.settings.is_proportion else None
            events = np.broadcast_to(cells.events[group], weights.shape)
            return weighted_sum(events, strata.steps(weights, group), people, cells.variance[group])

        return self._ratio(standardized(one), standardized(other))

    def _ratio(self, one: WeightedSum, other: WeightedSum) -> Contrast:
        found = rate_ratio(one, other, self.base.settings.ci, self.base.settings.alpha)
        return found.without_interval(not self.base.are_counted)

    def changes_of_order(self, first: int, second: int) -> PairScan:
        """Compare the order of every pair of groups under two of the standards."""
        groups = scannable(self.base)
        groups = groups[self.has_rate[groups]]
        before, after = self.adjusted[[first, second]][:, groups]
        found = scan_pairs(before, after)
        flipped = after[found.higher] < after[found.lower]
        pairs = Comparison(self.base, groups[found.higher[flipped]], groups[found.lower[flipped]])
        return PairScan(found.tally, pairs, len(self.has_rate) - len(groups))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data and to the standards."""
        notes = []
        for note in self.base.notes:
            if isinstance(note, BandsMerged):
                # The rates themselves use the bands that suit each standard alone.
                notes.append(
                    f"Age bands were merged into {listing(note.bands)} only to give each standard "
                    "a mean age."
                )
            else:
                notes.append(note)
        if len(self.each) > 1 and any(rates.hides_some_ages for rates in self.each):
            notes.append(
                Caution(
                    "The small-number rule hides some age bands, which rates under several "
                    "standard populations would give away. Publish the rates under only one."
                )
            )
        return tuple(merged([*notes, *self.fitting_notes]))

    def to_frame(self) -> pd.DataFrame:
        frames = []
        for rates, ranks, mean_age in zip(self.each, self.ranks, self.mean_ages, strict=True):
            columns = {
                "standard": rates.strata.standard.id,
                "adjusted_rate": rates.adjusted,
                "lower": rates.limits[0],
                "upper": rates.limits[1],
                "rank": ranks,
                "standard_name": rates.strata.standard.name,
                "standard_mean_age": mean_age,
                "note": rates.remarks,
            }
            basis = {name: value for name, value in rates.basis().items() if name != "standard"}
            frames.append(with_keys(rates.strata.counts.keys, columns | basis))
        return pd.concat(frames, ignore_index=True)
