"""Whether the choice of standard could change which of two groups is the higher."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agestd.analysis.claims import Claim, gap
from agestd.analysis.comparison import Comparison
from agestd.analysis.sensitivity import Sensitivity
from agestd.methods.confounding import direction
from agestd.methods.contrasts import Contrast
from agestd.methods.reweighting import Move, ratio_bounds, smallest_move, tilt, zero_crossings
from agestd.model.ages import midpoints
from agestd.model.arrays import Floats, divide
from agestd.standards import published

_DIAL_REACH = 14  # years beyond the oldest standard, and half that below the youngest
_DIAL_POINTS = 221


@dataclass(frozen=True, eq=False)
class Verdict:
    """For two groups that both have a rate. `start` is the standard that moves are made from."""

    result: Sensitivity
    one: int
    other: int

    @classmethod
    def of(cls, result: Sensitivity, one: int, other: int) -> "Verdict | None":
        comparable = one != other and result.shown[[one, other]].all()
        adjusts = any(len(rates.strata.weights) > 1 for rates in result.each)
        return (
            cls(result, one, other)
            if comparable and adjusts and result.adjusted[0, [one, other]].any()
            else None
        )

    @property
    def names(self) -> tuple[str, str]:
        return self.result.base.labels[self.one], self.result.base.labels[self.other]

    @property
    def start(self) -> int:
        return self.result.standards.index(self.result.base.strata.standard)

    @property
    def bounds(self) -> tuple[float, float]:
        return ratio_bounds(*self._in_every_band)

    @property
    def ties_somewhere(self) -> bool:
        return not direction(*self._in_every_band).all()

    @cached_property
    def _in_every_band(self) -> tuple[Floats, Floats]:
        """The two groups' rates in the data's finest bands, and in each standard's merged ones."""
        counts, pair = self.result.base.unmerged, [self.one, self.other]
        cells = counts.cells[pair]
        finest = divide(cells.events * counts.inflation[pair, None, None], cells.population)
        known = ((cells.population > 0) & (cells.gaps == 0)).all(axis=0)
        merged = (rates.strata.rates[pair] for rates in (self.result.base, *self.result.each))
        one, other = np.hstack([finest[:, known], *merged])
        return one, other

    @cached_property
    def ratios(self) -> Contrast:
        return self.result.ratios_under_each(self.one, self.other)

    @cached_property
    def sides(self) -> Floats:
        """Under each standard, 1 if the first group is the higher and -1 if the second is."""
        return direction(self.result.adjusted[:, self.one], self.result.adjusted[:, self.other])

    @property
    def published(self) -> list[int]:
        return [index for index, name in enumerate(self.result.ids) if name in published()]

    def move(self, standard: int) -> Move | None:
        strata = self.result.each[standard].strata
        return smallest_move(strata.weights, strata.rates[self.one], strata.rates[self.other])

    @property
    def kind(self) -> str:
        """One of "level", "proved", "agree" and "disagree"."""
        directions = set(direction(*self._in_every_band)) - {0}
        if not directions:
            return "level"
        if len(directions) == 1:
            return "proved"
        return "agree" if len(set(self.sides[self.published or slice(None)])) == 1 else "disagree"

    @property
    def claim(self) -> Claim:
        """The gap is real under the starting standard; for a disagreement, one each way is."""
        alpha = self.result.base.settings.alpha
        if self.kind != "disagree" or not self.result.base.are_counted:
            return gap(Comparison.of_pair(self.result.each[self.start], self.one, self.other))
        p_values = np.nan_to_num(self.ratios.p_value, nan=1)
        each_way = (p_values[self.sides == side].min(initial=1) for side in (1, -1))
        return Claim.of("different", max(each_way), alpha)

    @cached_property
    def dial_range(self) -> tuple[int, int]:
        """Mean ages that the standard can be tilted to; both the same if it cannot be."""
        ages, known = midpoints(self.result.base.strata.bands), self.result.mean_ages
        room = 0.05 * np.ptp(ages)
        low = max(known.min() - _DIAL_REACH / 2, ages.min() + room)
        high = min(known.max() + _DIAL_REACH, ages.max() - room)
        return (int(np.ceil(low)), int(high)) if high - low >= 2 else (0, 0)

    @cached_property
    def dial_ages(self) -> Floats:
        """Of the starting standard's own strata, each as old as the shared band that holds it."""
        strata, shared = self.result.each[self.start].strata, self.result.base.strata.bands
        return midpoints(
            next((wide for wide in shared if wide.holds(band)), band) for band in strata.bands
        )

    def dial_weights(self, mean_ages: Floats) -> Floats:
        return tilt(self.result.each[self.start].strata.weights, self.dial_ages, mean_ages)

    def under(self, weights: Floats) -> Contrast:
        """The ratio under each row of weights, which are on the starting standard's strata."""
        return self.result.ratios(
            self.one, self.other, weights, self.result.each[self.start].strata
        )

    def dial(self, mean_ages: Floats) -> Contrast:
        return self.under(self.dial_weights(mean_ages))

    @cached_property
    def curve(self) -> tuple[Floats, Contrast]:
        ages = np.linspace(*self.dial_range, _DIAL_POINTS)
        return ages, self.dial(ages)

    @property
    def crossings(self) -> Floats:
        ages, ratios = self.curve
        if self.kind == "proved":
            return ages[:0]
        return zero_crossings(
            ages, np.where(direction(ratios.estimate, 1 + 0 * ages) == 0, 0, ratios.estimate - 1)
        )
