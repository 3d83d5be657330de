"""Groups x strata with their weights: what the methods are run on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agestd.errors import listing
from agestd.model.ages import Band, describe_ages
from agestd.model.arrays import Floats, Ints, Mask, divide
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.counts import Counts
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard


@dataclass(frozen=True, eq=False)
class Strata:
    """A stratum is an age band, or a band within a layer when more than age is adjusted for."""

    counts: Counts
    settings: Settings
    standard: AnyStandard
    bands: tuple[Band, ...]
    layers: tuple[str, ...]  # empty strings when only age is adjusted for
    cells: Cells
    weights: Floats
    places: tuple[Ints, Ints]  # the layer and the band of each stratum in `counts`
    notes: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return [
            f"{layer}, {band}" if layer else str(band)
            for layer, band in zip(self.layers, self.bands, strict=True)
        ]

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
        """Each way in which a stratum's rate can be unknown, as the start of a sentence."""
        cells, real = self.cells, ~self.assumed_zero
        absent = cells.has(ABSENT) & real
        empty = (cells.population == 0) & ~cells.has(ABSENT | NO_POPULATION) & real
        faults = {
            "no data for": absent,
            "the population is missing for": cells.has(NO_POPULATION),
            "the count of events is missing for": cells.has(NO_EVENTS),
            "the count is hidden for": cells.has(HIDDEN),
            "the population is zero for": empty & (cells.events == 0),
            "events but no population for": empty & (cells.events > 0),
        }
        if self.settings.is_proportion:
            faults["more cases than people for"] = (cells.events > self.exposure) & ~empty
        return {text: mask for text, mask in faults.items() if mask.any()}

    @cached_property
    def unknown(self) -> Mask:
        return np.logical_or.reduce([np.zeros(self.cells.gaps.shape, bool), *self.faults.values()])

    @cached_property
    def complete(self) -> Mask:
        if not self.faults:
            return np.ones(len(self.cells.gaps), dtype=bool)
        return np.asarray(~self.unknown.any(axis=1))

    @cached_property
    def rates(self) -> Floats:
        """Stratum rates per person; NaN where unknown."""
        rates = np.where(self.assumed_zero, 0, divide(self.cells.events, self.exposure))
        return np.where(self.unknown, np.nan, rates)

    @cached_property
    def in_band(self) -> Mask:
        """Strata x bands."""
        return self.places[1][:, None] == np.arange(len(self.counts.bands))

    @property
    def band_weights(self) -> Floats:
        return self.weights @ self.in_band

    @cached_property
    def age_shares(self) -> Floats:
        """Groups x bands: each group's own mix of ages, NaN unless all of it is known."""
        cells = self.cells
        population = np.where(
            cells.has(ABSENT | NO_POPULATION) | self.counts.rates_only, np.nan, cells.population
        )
        return divide(population, population.sum(axis=1, keepdims=True)) @ self.in_band

    def steps(self, weights: Floats, groups: int | slice = slice(None)) -> Floats:
        """How much one more event in each stratum would raise the adjusted rate."""
        exposure = self.exposure[groups]
        steps = divide(weights, exposure)
        return steps if (peopled := exposure > 0).all() else np.where(peopled, steps, 0)

    def effective(self, groups: Ints) -> tuple[Floats, Floats]:
        """Events and exposure, both shrunk so that repeats vary as a Poisson count would."""
        cells = self.cells[groups]
        return cells.events / cells.clustering(), self.exposure[groups] / cells.clustering()

    def describe(self, which: Mask) -> str:
        """Name some strata, as in "ages 0–64" or "ages 85+ (Male)"."""
        by_layer: dict[str, list[Band]] = {}
        for index in np.flatnonzero(which):
            by_layer.setdefault(self.layers[index], []).append(self.bands[index])
        return listing(
            describe_ages(bands) + (f" ({layer})" if layer else "")
            for layer, bands in by_layer.items()
        )

    def reason(self, group: int) -> str:
        """Why a group has no rate."""
        return "; ".join(
            f"{text} {self.describe(mask[group])}"
            for text, mask in self.faults.items()
            if mask[group].any()
        )
