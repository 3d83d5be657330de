"""Life expectancy: the summary of death rates that needs no standard."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.comparison import paired
from agestd.analysis.groups import Group
from agestd.analysis.measure import Measure
from agestd.errors import Caution, InputError, listing
from agestd.methods.contrasts import Contrast, normal_difference
from agestd.methods.life_table import LifeTable, gap_by_age, life_table
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arguments import number_from
from agestd.model.arrays import Floats, Ints, Mask, positions
from agestd.model.counts import drop_ages_without_population, select
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.small_numbers import FEW_EVENTS, RULES
from agestd.model.standard import FromData
from agestd.model.strata import Strata
from agestd.model.table import Table, with_keys
from agestd.model.words import is_total
from agestd.standards.fitting import merge_empty_top

# OHID's conditions for a result.
_FEWEST_YEARS, _WIDEST = 5000, 20
_LIVED_BY_THE_DEAD = {Band(0, 1): 0.1, Band(0, 5): 0.2}  # and otherwise half of the band
_USUAL_TOP, _LONGEST_LIKELY, _LONGEST = 85, 95, 120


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
) -> "LifeExpectancy":
    """The years that someone would live on if each group's death rates stayed as they are.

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
    return found if baseline is None else found.against(*paired(found.counts.keys, baseline))


def expectancy(table: Table, settings: Settings, at: float | None = None) -> "LifeExpectancy":
    table.require_counts()
    if settings.is_proportion or table.cells.repeats is not None or table.bands[0].is_named:
        raise InputError("Life expectancy needs deaths and person-years, by age in years.")
    if settings.adjust_for:
        raise InputError(
            f"Life expectancy cannot be adjusted for {listing(settings.adjust_for)}. Report by "
            "that instead, or add it up."
        )
    counts = merge_empty_top(drop_ages_without_population(select(table, settings), zeros_too=True))
    starts, people = [band.start for band in counts.bands], counts.cells.population.sum(axis=(1, 2))
    if at is None and starts[0]:
        counts = counts.noting(
            Caution(
                f"The ages start at {starts[0]:g}, so these are the years left at that age, not at "
                "birth."
            )
        )
    elif at is not None and number_from(at, "at") not in starts:
        raise InputError(
            f"No age band starts at {at:g}. Choose from "
            f"{listing((f'{age:g}' for age in starts), 25, 'or')}."
        )
    return LifeExpectancy(counts.keep_bands(np.array(starts) >= (at or 0)), settings, people)


@dataclass(frozen=True, eq=False, repr=False)
class LifeExpectancy(Measure):
    people: Floats  # of all ages
    pairs: tuple[Ints, Ints] | None = None  # groups and their baselines
    column = "life_expectancy"

    def against(self, groups: Ints, baselines: Ints) -> "LifeExpectancy":
        return replace(self, pairs=(groups, baselines))

    @property
    def at(self) -> float:
        return self.counts.bands[0].start

    @property
    def name(self) -> str:
        return f"life expectancy at {f'{self.at:g}' if self.at else 'birth'}"

    @property
    def unit(self) -> str:
        return "years"

    @cached_property
    def _strata(self) -> Strata:
        """For its account of gaps. An empty band never counts as a rate of zero here."""
        counts, size = self.counts, len(self.counts.bands)
        return Strata(
            counts,
            replace(self.settings, fill=None),
            FromData("pooled"),
            counts.bands,
            ("",) * size,
            counts.cells[:, 0],
            np.ones(size),
            (np.zeros(size, dtype=int), np.arange(size)),
            (),
        )

    @cached_property
    def table(self) -> LifeTable:
        closed, strata = self.counts.bands[:-1], self._strata
        widths = np.array([band.years for band in closed], dtype=float)
        shares = np.array([_LIVED_BY_THE_DEAD.get(band, 0.5) for band in closed])
        return life_table(strata.cells.events, strata.exposure, widths, shares)

    @cached_property
    def _covers_life(self) -> bool:
        bands = self.counts.bands
        unbroken = len(merge_overlaps(bands, touching=True)) == 1
        return unbroken and (bands[-1].is_open or bands[-1].start >= _USUAL_TOP)

    @cached_property
    def _reasons(self) -> dict[str, Mask]:
        """Why a group has no figure, if its counts are known. The first that holds is given."""
        table, counted, rule = (
            self.table,
            self.are_counted,
            RULES.get(self.settings.small_numbers or ""),
        )
        return {
            "it needs every age up to the end of life": np.full(
                len(self.people), not self._covers_life
            ),
            "the small-number rule hides it": self.events < (rule.adjusted if rule else 0),
            f"there are {_FEWEST_YEARS:,} person-years or fewer": (self.people <= _FEWEST_YEARS)
            & counted,
            "there are no deaths in the last age band": ~np.isfinite(table.expectancy),
            "there are too few deaths for all causes": self.at + table.expectancy > _LONGEST,
            f"its 95% interval would be over {_WIDEST} years wide": (
                3.92**2 * table.variance > _WIDEST**2
            )
            & counted,
        }

    @cached_property
    def adjusted(self) -> Floats:
        withheld = np.logical_or.reduce([~self._strata.complete, *self._reasons.values()])
        return np.where(withheld, np.nan, self.table.expectancy)

    @cached_property
    def variance(self) -> Floats:
        return np.where(self.shown & self.are_counted, self.table.variance, np.nan)

    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        margin = -ndtri(alpha / 2) * np.sqrt(self.variance)
        return self.adjusted - margin, self.adjusted + margin

    def difference(self, groups: Ints, bases: Ints) -> Contrast:
        gap = self.adjusted[groups] - self.adjusted[bases]
        error = np.sqrt(
            np.where(groups == bases, np.nan, self.variance[groups] + self.variance[bases])
        )
        return normal_difference(gap, error, self.settings.alpha)

    def gap_by_age(self, groups: Ints, bases: Ints) -> Floats:
        """Not where a small-number rule hides a band, whose rate this would give away."""
        rule = RULES.get(self.settings.small_numbers or "")
        known = self.shown & (self._strata.cells.events >= (rule.crude if rule else 0)).all(axis=1)
        return np.where(
            (known[groups] & known[bases])[:, None], gap_by_age(self.table, groups, bases), np.nan
        )

    @cached_property
    def remarks(self) -> list[str]:
        remarks, bands = np.full(len(self.people), "", dtype=object), self.counts.bands
        remarks[(self.events < FEW_EVENTS) & self.are_counted] = (
            f"Unreliable: based on under {FEW_EVENTS} deaths."
        )
        for group in positions(self.shown & (self.table.top < len(bands) - 1)):
            remarks[group] += (
                f" Ages {bands[self.table.top[group]].start:g} and over were merged, as their rate "
                "would leave nobody alive."
            )
        for reason, holds in reversed(self._reasons.items()):
            remarks[holds] = f"No figure: {reason}."
        for group in positions(~self._strata.complete & self._covers_life):
            remarks[group] = f"No figure: {self._strata.reason(group)}."
        return [*map(str.lstrip, remarks.tolist())]

    @cached_property
    def doubt(self) -> str:
        """Why these may not be deaths from all causes; empty if nothing suggests that."""
        source = self.counts.source
        assert source is not None
        for name in (name for name in source.group_columns if source.kinds[name] == "cause"):
            chosen = name in self.counts.keys or len(source.levels[name]) == 1
            if chosen and (some := [n for n in source.levels[name] if not is_total(n)]):
                return f"these are for {listing(some, 2)}"
        lengths = self.at + self.table.expectancy[self._strata.complete & (self.events > 0)]
        if (
            self._covers_life
            and len(lengths)
            and np.median(lengths) > max(_LONGEST_LIKELY, self.at + 12)
        ):
            return "these rates are lower than any population's"
        return ""

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes, bands = [*self.counts.notes], self.counts.bands
        if self.doubt:
            notes.append(
                Caution(
                    f"Life expectancy needs deaths from all causes, and {self.doubt}. For one "
                    "cause, use years of life lost."
                )
            )
        if not self._covers_life:
            notes.append(
                Caution(
                    f"Life expectancy needs all ages from {self.at:g} up, and these data have "
                    f"{describe_ages(bands)}."
                )
            )
        elif not bands[-1].is_open:
            notes.append(
                Caution(f"The last band, {bands[-1]}, was taken to hold everyone older too.")
            )
        elif bands[-1].start < _USUAL_TOP:
            notes.append(
                Caution(
                    f"The last band, {bands[-1]}, starts low. Its rate depends on the ages within "
                    "it, so the figures can be out by years."
                )
            )
        if wide := [band for band in bands[:-1] if band.years > 10]:
            notes.append(Caution(f"Bands as wide as {listing(wide, 3)} make a life table rough."))
        if self._covers_life and len(lacking := positions(~self.shown)):
            example = f"{self.labels[lacking[0]]}: " * (len(lacking) > 1)
            reason = self.remarks[lacking[0]].removeprefix("No figure: ").removesuffix(".")
            notes.append(
                Caution(
                    f"No life expectancy for {listing((self.labels[i] for i in lacking), 3)} "
                    f"({example}{reason})."
                )
            )
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        columns = self._estimate_columns() | {
            "se": np.sqrt(self.variance),
            "note": self.remarks,
            "at_age": self.at,
            "interval": self.counts.interval(f"{self.settings.level} normal (Chiang II)"),
        }
        if self.pairs:
            names = ["difference", "difference_lower", "difference_upper", "difference_p_value"]
            names += [f"gap_at_{band.start:g}" for band in self.counts.bands]
            gaps = np.full((len(names), len(self.people)), np.nan)
            gaps[:, self.pairs[0]] = [
                *vars(self.difference(*self.pairs)).values(),
                *self.gap_by_age(*self.pairs).T,
            ]
            columns |= zip(names, gaps, strict=True)
        return with_keys(self.counts.keys, columns)
