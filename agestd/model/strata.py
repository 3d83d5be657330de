"""Groups' counts by stratum, with the standard's weights: the input of the methods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agestd.errors import listing
from agestd.model.ages import Band, describe_ages
from agestd.model.arrays import Floats, Ints, Mask, divide
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED, Cells
from agestd.model.counts import Counts
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard


@dataclass(frozen=True, eq=False)
class Strata:
    """The counts of groups x strata, with a weight for each stratum.

    A stratum is an age band, or a band within a layer (such as a sex) when more than age is
    adjusted for.
    """

    counts: Counts
    settings: Settings
    standard: AnyStandard
    bands: tuple[Band, ...]
    layers: tuple[str, ...]  # empty strings when only age is adjusted for
    cells: Cells  # groups x strata
    weights: Floats  # each stratum's share of the standard population
    places: tuple[Ints, Ints]  # the layer and the band of each stratum in `counts`
    notes: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        """The name of each stratum, such as "0–4" or "Male, 0–4"."""
        names = []
        for layer, band in zip(self.layers, self.bands, strict=True):
            names.append(f"{layer}, {band}" if layer else str(band))
        return names

    @cached_property
    def exposure(self) -> Floats:
        """The population, scaled so that dividing by it also spreads events of unknown age."""
        inflation, population = self.counts.inflation, self.cells.population
        return population if (inflation == 1).all() else population / inflation[:, None]

    @cached_property
    def assumed_zero(self) -> Mask:
        """Strata with nobody in them whose rate the user chose to count as zero."""
        cells = self.cells
        if self.settings.fill != "zero":
            return np.zeros(cells.gaps.shape, dtype=bool)
        empty = (cells.population == 0) & (cells.events == 0) & ~cells.has(NO_POPULATION)
        return empty & ~empty.all(axis=1, keepdims=True)

    @cached_property
    def faults(self) -> dict[str, Mask]:
        """The reasons why some rates are unknown, each with its mask of groups x strata.

        A reason is worded as the start of a sentence that ends with the ages.
        """
        cells, not_assumed = self.cells, ~self.assumed_zero
        absent = cells.has(ABSENT) & not_assumed
        empty = (cells.population == 0) & ~cells.has(ABSENT | NO_POPULATION) & not_assumed
        faults = {
            "no data for": absent,
            "the population is missing for": cells.has(NO_POPULATION),
            "the count of events is missing for": cells.has(NO_EVENTS),
            "the count is hidden for": cells.has(SUPPRESSED),
            "the population is zero for": empty & (cells.events == 0),
            "events but no population for": empty & (cells.events > 0),
        }
        if self.settings.is_proportion:
            faults["more cases than people for"] = (cells.events > self.exposure) & ~empty
        return {text: mask for text, mask in faults.items() if mask.any()}

    @cached_property
    def unknown(self) -> Mask:
        """Groups x strata: where the stratum's rate is unknown, for any reason."""
        unknown = np.zeros(self.cells.gaps.shape, dtype=bool)
        for mask in self.faults.values():
            unknown |= mask
        return unknown

    @cached_property
    def complete(self) -> Mask:
        """Which groups have a known rate in every stratum."""
        if not self.faults:
            return np.ones(len(self.cells.gaps), dtype=bool)
        return np.asarray(~self.unknown.any(axis=1))

    @cached_property
    def rates(self) -> Floats:
        """Groups x strata: the age-specific rates per person, NaN where unknown."""
        rates = np.where(self.assumed_zero, 0, divide(self.cells.events, self.exposure))
        return np.where(self.unknown, np.nan, rates)

    @cached_property
    def in_band(self) -> Mask:
        """Strata x bands: whether the stratum is in the age band."""
        _, band_of_stratum = self.places
        return band_of_stratum[:, None] == np.arange(len(self.counts.bands))

    @property
    def band_weights(self) -> Floats:
        """The standard's weight for each age band, added up over the layers."""
        return self.weights @ self.in_band

    @cached_property
    def age_shares(self) -> Floats:
        """Groups x bands: each group's own mix of ages, NaN unless all of it is known."""
        not_known = self.cells.has(ABSENT | NO_POPULATION) | self.counts.rates_only
        population = np.where(not_known, np.nan, self.cells.population)
        return divide(population, population.sum(axis=1, keepdims=True)) @ self.in_band

    def steps(self, weights: Floats, groups: int | slice = slice(None)) -> Floats:
        """How much one more event in each stratum would raise the adjusted rate."""
        exposure = self.exposure[groups]
        steps = divide(weights, exposure)
        has_people = exposure > 0
        return steps if has_people.all() else np.where(has_people, steps, 0)

    def effective(self, groups: Ints) -> tuple[Floats, Floats]:
        """The groups' events and person-years, divided by the variance inflation of repeats.

        Methods for Poisson counts can then be used where one person may have several events.
        """
        cells = self.cells[groups]
        return cells.events / cells.clustering(), self.exposure[groups] / cells.clustering()

    def describe(self, which: Mask) -> str:
        """Name some strata, as in "ages 0–64" or "ages 85+ (Male)"."""
        by_layer: dict[str, list[Band]] = {}
        for index in np.flatnonzero(which):
            by_layer.setdefault(self.layers[index], []).append(self.bands[index])
        texts = []
        for layer, bands in by_layer.items():
            ages = describe_ages(bands)
            texts.append(f"{ages} ({layer})" if layer else ages)
        return listing(texts)

    def reason(self, group: int) -> str:
        """Say why a group has no adjusted rate."""
        return "; ".join(
            f"{text} {self.describe(mask[group])}"
            for text, mask in self.faults.items()
            if mask[group].any()
        )
