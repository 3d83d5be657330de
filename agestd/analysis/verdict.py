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
_DIAL_POINTS = 221  # at which the curve of the ratio is worked out


@dataclass(frozen=True, eq=False)
class Verdict:
    """How the comparison of two groups, which both have a rate, depends on the standard.

    The "dial" tilts the chosen standard to be younger or older, keeping its shape.
    """

    result: Sensitivity
    one: int
    other: int

    @classmethod
    def of(cls, result: Sensitivity, one: int, other: int) -> "Verdict | None":
        """The verdict on two groups; None if they have no rate ratio that a standard could move."""
        pair = [one, other]
        comparable = one != other and result.has_rate[pair].all()
        has_several_strata = any(len(rates.strata.weights) > 1 for rates in result.each)
        if comparable and has_several_strata and result.adjusted[0, pair].any():
            return cls(result, one, other)
        return None

    @property
    def names(self) -> tuple[str, str]:
        """The labels of the two groups."""
        return self.result.base.labels[self.one], self.result.base.labels[self.other]

    @property
    def start(self) -> int:
        """The position of the chosen standard, from which the dial and the moves start."""
        return self.result.standards.index(self.result.base.strata.standard)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the most that the rate ratio could be under any standard."""
        return ratio_bounds(*self._in_every_band)

    @cached_property
    def rests_on_suppressed_counts(self) -> bool:
        """Whether the small-number rule hides either group's events in some band of the data.

        The bounds, or the shift of weight that ties the groups, would then give such a count away.
        """
        base = self.result.base
        if base.settings.small_numbers is None:
            return False
        rule, cells = base.small_number_rule, base.unmerged.cells[[self.one, self.other]]
        too_few = cells.events < max(rule.crude, rule.count)
        hidden_to_protect_others = np.isnan(base.age_specific[[self.one, self.other]])
        return bool((too_few & (cells.population > 0)).any() or hidden_to_protect_others.any())

    @property
    def ties_somewhere(self) -> bool:
        """Whether the two groups have the same rate in some age band."""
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
        """The rate ratio under each standard."""
        return self.result.ratios_under_each(self.one, self.other)

    @cached_property
    def sides(self) -> Floats:
        """Under each standard, 1 if the first group is the higher and -1 if the second is."""
        return direction(self.result.adjusted[:, self.one], self.result.adjusted[:, self.other])

    @property
    def published(self) -> list[int]:
        """The positions of the standards that are published ones."""
        return [index for index, name in enumerate(self.result.ids) if name in published()]

    def move(self, standard: int) -> Move | None:
        """The smallest shift of a standard's weights that would tie the two groups, if any can."""
        strata = self.result.each[standard].strata
        return smallest_move(strata.weights, strata.rates[self.one], strata.rates[self.other])

    @property
    def kind(self) -> str:
        """How far the order of the two groups depends on the standard.

        "level": their rates are equal at every age. "proved": one is never the lower, so no
        standard could reverse them. Otherwise the standards tried "agree" or "disagree"; only the
        published ones count, if there are any.
        """
        directions = set(direction(*self._in_every_band)) - {0}
        if not directions:
            return "level"
        if len(directions) == 1:
            return "proved"
        sides = self.sides[self.published] if self.published else self.sides
        return "agree" if len(set(sides)) == 1 else "disagree"

    @cached_property
    def deciding_standard(self) -> int:
        """The standard whose confidence interval decides the claim: usually the chosen one.

        If the standards disagree, there must be a significant difference in each direction. Each
        direction is then judged by its clearest standard, and the less clear of the two decides.
        """
        if self.kind != "disagree" or not self.result.base.are_counted:
            return self.start
        p_values = np.nan_to_num(self.ratios.p_value, nan=1)
        clearest = []
        for side in set(self.sides):
            on_this_side = np.flatnonzero(self.sides == side)
            clearest.append(int(on_this_side[p_values[on_this_side].argmin()]))
        return max(clearest, key=lambda standard: p_values[standard])

    @cached_property
    def deciding_pair(self) -> Comparison:
        """The two groups compared under the deciding standard."""
        return Comparison.of_pair(self.result.each[self.deciding_standard], self.one, self.other)

    @property
    def claim(self) -> Claim:
        """Test whether the rates differ under the deciding standard."""
        return gap(self.deciding_pair)

    @cached_property
    def dial_range(self) -> tuple[int, int]:
        """The lowest and highest mean age that the standard can be tilted to; (0, 0) if none."""
        ages, known = midpoints(self.result.base.strata.bands), self.result.mean_ages
        room = 0.05 * np.ptp(ages)
        low = max(known.min() - _DIAL_REACH / 2, ages.min() + room)
        high = min(known.max() + _DIAL_REACH, ages.max() - room)
        return (int(np.ceil(low)), int(high)) if high - low >= 2 else (0, 0)

    @cached_property
    def dial_ages(self) -> Floats:
        """The age of each stratum of the chosen standard, for working out a mean age.

        It is the midpoint of the band that includes it, among those that all the standards share.
        """
        shared_bands = self.result.base.strata.bands
        bands = []
        for band in self.result.each[self.start].strata.bands:
            including = [shared for shared in shared_bands if shared.holds(band)]
            bands.append(including[0] if including else band)
        return midpoints(bands)

    def dial_weights(self, mean_ages: Floats) -> Floats:
        """The chosen standard's weights, tilted to each of these mean ages."""
        return tilt(self.result.each[self.start].strata.weights, self.dial_ages, mean_ages)

    def under(self, weights: Floats) -> Contrast:
        """The ratio under each row of weights, which are on the starting standard's strata."""
        return self.result.ratios(
            self.one, self.other, weights, self.result.each[self.start].strata
        )

    def dial(self, mean_ages: Floats) -> Contrast:
        """The rate ratio with the chosen standard tilted to each of these mean ages."""
        return self.under(self.dial_weights(mean_ages))

    @cached_property
    def curve(self) -> tuple[Floats, Contrast]:
        """Mean ages across the dial's range, and the rate ratio at each."""
        ages = np.linspace(*self.dial_range, _DIAL_POINTS)
        return ages, self.dial(ages)

    @property
    def crossings(self) -> Floats:
        """The mean ages on the dial at which the two groups change order."""
        if self.kind == "proved":
            return np.empty(0)
        ages, ratios = self.curve
        tied = direction(ratios.estimate, np.ones_like(ages)) == 0
        return zero_crossings(ages, np.where(tied, 0, ratios.estimate - 1))
