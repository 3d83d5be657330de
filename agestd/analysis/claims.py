"""The significance tests that decide what a headline may claim. `narrative/` words it.

A claim chosen from many, such as the highest area, is corrected for multiple comparisons.
`benchmarks/false_alarms.py` measures how often each claim is made when there is no real effect.
"""

from typing import Literal, NamedTuple

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.methods import heterogeneity
from agestd.methods.contrasts import Contrast
from agestd.model.arrays import Mask, log

Kind = Literal["different", "ends", "varied", "outlier", "rising", "falling", "drift", "nothing"]


class Interval(NamedTuple):
    """An estimate with its confidence interval."""

    estimate: float
    lower: float
    upper: float
    no_effect: float = 1  # 1 for a ratio, and 0 for a difference or a slope

    @classmethod
    def of(cls, contrast: Contrast, index: int = 0, no_effect: float = 1) -> "Interval":
        """One entry of an array of ratios or differences."""
        entry = contrast[index]
        return cls(float(entry.estimate), float(entry.lower), float(entry.upper), no_effect)

    @property
    def has_limits(self) -> bool:
        return not (np.isnan(self.lower) or np.isnan(self.upper))

    @property
    def excludes_no_effect(self) -> bool:
        return bool(self.lower > self.no_effect or self.upper < self.no_effect)


class Claim(NamedTuple):
    """What a test supports, with the evidence that decided it: an interval, or else a p-value.

    The kind is "nothing" unless the result is significant.
    """

    kind: Kind
    p_value: float = np.nan  # corrected for multiple comparisons; NaN if there is none
    interval: Interval | None = None  # likewise corrected
    alpha: float = 0.05  # before any correction
    among: int = 1  # the number of comparisons that the evidence is corrected for
    picked_from: int | None = None  # the number of groups, if the data chose two of them

    @classmethod
    def of(cls, kind: Kind, p_value: float, alpha: float, among: int = 1) -> "Claim":
        """Decide by an overall test, whose p-value is already corrected for `among` comparisons."""
        supported = kind if p_value < alpha else "nothing"
        return cls(supported, float(np.minimum(p_value, 1)), None, alpha, among)

    @classmethod
    def of_interval(
        cls, kind: Kind, interval: Interval, alpha: float, among: int = 1, p_value: float = np.nan
    ) -> "Claim":
        """Decide by whether a confidence interval leaves out the value of no effect.

        For one of `among` comparisons, pass the interval at alpha ÷ among (Bonferroni). An
        interval without limits makes no test.
        """
        supported = kind if interval.excludes_no_effect else "nothing"
        return cls(supported, float(np.minimum(p_value, 1)), interval, alpha, among)

    @property
    def was_tested(self) -> bool:
        """Whether there was a test. Rates alone, estimates and weighted totals allow none."""
        if self.interval is not None:
            return self.interval.has_limits
        return not np.isnan(self.p_value)

    @property
    def is_significant(self) -> bool:
        """Whether the result is statistically significant."""
        return self.kind != "nothing"

    @property
    def could_be_chance(self) -> bool:
        """Whether a test was made and was not significant."""
        return self.was_tested and not self.is_significant


def gap(pair: Comparison) -> Claim:
    """Test whether the first pair's adjusted rates differ, by the interval of their ratio.

    The interval is widened for the number of pairs from which this one was chosen. A group that is
    part of the other is tested against the rest of it.
    """
    ratio, alpha = pair.tested_ratio, pair.rates.settings.alpha
    p_value = ratio.p_value[0] * pair.among
    return Claim.of_interval("different", Interval.of(ratio), alpha, pair.among, p_value)


def crude_gap(pair: Comparison) -> Claim:
    """Test whether the first pair's crude rates differ, allowing for how it was chosen."""
    alpha = pair.rates.settings.alpha
    ratio = pair.crude_contrast_at(alpha / pair.among)
    p_value = ratio.p_value[0] * pair.among
    return Claim.of_interval("different", Interval.of(ratio), alpha, pair.among, p_value)


def rates_part_of_gap(pair: Comparison) -> Claim:
    """Test the part of a crude gap that Kitagawa's split puts down to the age-specific rates."""
    ratio, alpha = pair.under_mean_mix, pair.rates.settings.alpha
    return Claim.of_interval("different", Interval.of(ratio), alpha, p_value=ratio.p_value[0])


def clear_both_ways(pairs: Comparison) -> Mask:
    """The pairs whose crude rates and adjusted rates both differ, as a real reversal's must."""
    crude = pairs.crude_contrast_at(pairs.rates.settings.alpha / pairs.among)
    adjusted = pairs.tested_ratio
    return ((crude.lower > 1) | (crude.upper < 1)) & ((adjusted.lower > 1) | (adjusted.upper < 1))


def variation_with_age(pair: Comparison) -> Claim:
    """Test whether the first pair's rate ratio varies with age (effect modification)."""
    return Claim.of("varied", pair.common_ratio.cautious_p_value[0], pair.rates.settings.alpha)


def _distinct_tests(pairs: Comparison) -> int:
    """Count the pairs that were tested. Two groups, each against the rest, are one comparison."""
    tested = np.flatnonzero(~np.isnan(pairs.tested_p_values))
    if len(tested) == 2:
        totals = pairs.rates.total.rate
        if np.allclose(totals[pairs.groups[tested]], totals[pairs.baselines[tested[::-1]]], atol=0):
            return 1
    return len(tested)


def clear_gaps(pairs: Comparison) -> Mask:
    """The pairs whose adjusted rates differ, after Bonferroni's correction for all the pairs."""
    return pairs.tested_p_values * _distinct_tests(pairs) < pairs.rates.settings.alpha


def clearest_gap(pairs: Comparison) -> Comparison | None:
    """The pair with the smallest p-value, as chosen from all that were tested; None if none was."""
    p_values = pairs.tested_p_values
    tested = np.flatnonzero(~np.isnan(p_values))
    if not len(tested):
        return None
    size = np.abs(log(pairs.ratio.estimate[tested]))  # decides among p-values that are all zero
    clearest = tested[np.lexsort((-size, p_values[tested]))[0]]
    return pairs.pick(int(clearest), _distinct_tests(pairs))


def extremes(rates: Rates) -> Claim:
    """Test whether the highest and the lowest of the ranked groups differ."""
    groups = int(rates.is_ranked.sum())
    highest, lowest = int(np.nanargmax(rates.ranked)), int(np.nanargmin(rates.ranked))
    # Any group could have come out above any other. That is n(n − 1) comparisons: twice the number
    # of pairs, which leaves half of alpha for the second test in `spread`.
    claim = gap(Comparison.of_pair(rates, highest, lowest, groups * (groups - 1)))
    return claim._replace(picked_from=groups)


def spread(rates: Rates) -> Claim:
    """Test whether the highest and lowest rates differ, or else whether the groups vary at all.

    Each of the two tests gets half of alpha.
    """
    if not rates.are_counted:
        return Claim("nothing")
    strata, alpha = rates.strata, rates.settings.alpha
    groups = np.flatnonzero(rates.is_ranked)
    claim = extremes(rates)
    if claim.is_significant:
        return claim._replace(kind="ends")
    clustering = strata.cells[groups].clustering(axis=0)
    p_value = heterogeneity.p_value(
        strata.cells.events[groups] / clustering,
        strata.exposure[groups] / clustering,
        strata.steps(strata.weights)[groups] * clustering,
        rates.settings.is_proportion,
    )
    return Claim.of("varied", 2 * p_value, alpha)
