"""The tests that decide what a headline about life expectancy or a like summary may claim."""

from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure


class Gap(NamedTuple):
    """The difference between two groups, with the claim that its interval supports."""

    claim: Claim
    higher: int
    lower: int


def apart(found: Measure) -> Gap:
    """Test whether the highest and lowest figures differ, or else whether any two do.

    The intervals are those that limit the ranks: MOVER, with alpha shared among all the pairs.
    """
    values, alpha = found.ranked_values, found.settings.alpha
    groups = int(np.isfinite(values).sum())
    pairs = groups * (groups - 1) // 2
    lower_limits, upper_limits = found.limits_at(alpha / pairs)
    down, up = values - lower_limits, upper_limits - values

    def gap(higher: int, lower: int) -> Gap:
        size = values[higher] - values[lower]
        below, above = np.hypot(down[higher], up[lower]), np.hypot(up[higher], down[lower])
        interval = Interval(size, size - below, size + above, no_effect=0)
        claim = Claim.of_interval("varied", interval, alpha, pairs)
        return Gap(claim._replace(picked_from=groups), higher, lower)

    ends = gap(int(np.nanargmax(values)), int(np.nanargmin(values)))
    if ends.claim.is_significant:
        return ends._replace(claim=ends.claim._replace(kind="ends"))
    best_rank, _ = found.rank_limits
    if not (best_rank > 1).any():
        return ends
    # The group that most others are clearly above, and the one that is most clearly above it.
    lower = int(np.nanargmax(best_rank))
    return gap(int(np.nanargmax(values - np.hypot(down, up[lower]))), lower)


def life_gap(found: LifeExpectancy, group: int, base: int, among: int = 1) -> Claim:
    """Test whether two life expectancies differ, as one of `among` comparisons."""
    alpha = found.settings.alpha
    gap = found.difference(np.array([group]), np.array([base]), alpha / among)
    interval = Interval.of(gap, no_effect=0)
    return Claim.of_interval("different", interval, alpha, among, gap.p_value[0] * among)
