"""Each group against the whole that it is part of, or against the rest of that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.nesting import listed_whole, with_wholes
from agestd.errors import not_among
from agestd.methods.contrasts import Contrast, overlapping
from agestd.methods.mantel_haenszel import CommonRatio
from agestd.model.arrays import Floats, Mask, any_of

AGAINST = ("rest", "whole")
_FEWEST = 10  # events, for normal theory


def against(what: str, rates: Rates, given: Comparison | None = None) -> Comparison:
    """The whole is the `given` pairs' baseline, a group that holds the others, or their sum."""
    if what not in AGAINST:
        raise not_among("comparison against", what, AGAINST)
    if given is None and (whole := listed_whole(rates)):
        given = Comparison.of(rates, whole)
    if given is None:
        pairs = Comparison(*with_wholes(rates))
        nested = ~any_of(pairs.rates.strata.cells.gaps[pairs.groups], 1)
        up: Mask = np.zeros_like(nested)
    else:
        pairs, (nested, up) = given, given.nesting()
    if what == "rest":
        return replace(pairs.less_parts(nested, up), marked=True)
    return WithWhole(pairs.rates, pairs.groups, pairs.baselines, pairs.among, True, True, nested)


@dataclass(frozen=True, eq=False, repr=False)
class WithWhole(Comparison):
    nested: Mask | None = None  # the pairs that share events

    @cached_property
    def _sparse(self) -> Mask:
        """These are taken as independent, which errs on the wide side."""
        events = self.rates.total.events
        few = np.minimum(events[self.groups], events[self.baselines]) < _FEWEST
        return few | ~np.asarray(self.nested)

    @cached_property
    def _contrasts(self) -> tuple[Contrast, Contrast]:
        rates, strata, sparse = self.rates, self.rates.strata, self._sparse
        steps, spread = strata.steps(strata.weights), strata.cells.variance
        one, base = self.groups, self.baselines
        smaller = np.where(rates.population[one] < rates.population[base], one, base)
        shared = spread[smaller]
        if rates.settings.is_proportion:
            shared = shared * (1 - np.nan_to_num(strata.rates[smaller]))
        covariance = (steps[one] * steps[base] * shared).sum(axis=1)
        ratio, gap = overlapping(
            rates.total[one], rates.total[base], covariance, rates.settings.alpha
        )
        apart = Comparison(rates, one[sparse], base[sparse], disjoint=True)
        gap = gap.times(rates.settings.per)
        return ratio.patched(sparse, apart.ratio), gap.patched(sparse, apart.difference)

    @cached_property
    def ratio(self) -> Contrast:
        return self._not_for_baseline(self._contrasts[0])

    @cached_property
    def difference(self) -> Contrast:
        return self._not_for_baseline(self._contrasts[1])

    @cached_property
    def tested_p_values(self) -> Floats:
        """Far out in the tails, normal theory needs many events."""
        return self._no_less_than_fays(self.ratio.p_value)

    @cached_property
    def common_ratio(self) -> CommonRatio:
        """Mantel and Haenszel's method is for separate groups."""
        blank = np.full(len(self.groups), np.nan)
        return CommonRatio(Contrast(*[blank] * 4), *[blank] * 5)

    def pick(self, index: int, among: int = 1) -> "WithWhole":
        return replace(super().pick(index, among), nested=np.asarray(self.nested)[[index]])

    @property
    def ratio_method(self) -> str:
        return "log-normal, allowing for the overlap"

    @property
    def interval(self) -> str:
        return (
            f"{self.rates.settings.level} {self.ratio_method}; under {_FEWEST} events, "
            f"{super().ratio_method} without that"
        )
