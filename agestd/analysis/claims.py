"""What a headline may assert. Each claim answers for any picking, and is worded afterwards.

`benchmarks/false_alarms.py` measures how often they stand when nothing is there.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import bdtrc

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.measure import Measure
from agestd.methods import heterogeneity
from agestd.methods.funnel import LIMITS
from agestd.model.arrays import Mask

Kind = Literal["different", "ends", "varied", "outlier", "rising", "falling", "drift", "nothing"]


class Claim(NamedTuple):
    kind: Kind
    p_value: float = np.nan  # after allowing for the picking; NaN where nothing can be tested

    @classmethod
    def of(cls, kind: Kind, p_value: float, alpha: float) -> "Claim":
        return cls(kind if p_value < alpha else "nothing", float(np.minimum(p_value, 1)))

    @property
    def stands(self) -> bool:
        return self.kind != "nothing"

    @property
    def could_be_chance(self) -> bool:
        """False also where there are no counts, and so no way to tell."""
        return not self.stands and not np.isnan(self.p_value)


def gap(pair: Comparison) -> Claim:
    """The first pair's adjusted rates differ. A part is tested against the rest of its whole."""
    return Claim.of("different", pair.tested_p_values[0] * pair.among, pair.rates.settings.alpha)


def crude_gap(pair: Comparison) -> Claim:
    return Claim.of("different", pair.crude_contrast.p_value[0], pair.rates.settings.alpha)


def variation_with_age(pair: Comparison) -> Claim:
    return Claim.of("varied", pair.common_ratio.cautious_p_value[0], pair.rates.settings.alpha)


def clear_gaps(pairs: Comparison) -> Mask:
    """Those of many comparisons that stand together."""
    p_values = pairs.tested_p_values
    return p_values * (~np.isnan(p_values)).sum() < pairs.rates.settings.alpha


def spread(rates: Rates) -> Claim:
    """The highest and the lowest differ; or failing that, the groups vary. Each gets half of α."""
    known, strata, alpha = np.flatnonzero(rates.shown), rates.strata, rates.settings.alpha
    if not rates.are_counted:
        return Claim("nothing")
    ends = Comparison.of_pair(
        rates, *(int(f(rates.adjusted)) for f in (np.nanargmax, np.nanargmin))
    )
    claim = Claim.of("ends", ends.tested_p_values[0] * len(known) * (len(known) - 1), alpha)
    if claim.stands:
        return claim
    shrunk = strata.cells[known].clustering(axis=0)
    p_value = heterogeneity.p_value(
        strata.cells.events[known] / shrunk,
        strata.exposure[known] / shrunk,
        strata.steps(strata.weights)[known] * shrunk,
        rates.settings.is_proportion,
    )
    return Claim.of("varied", 2 * p_value, alpha)


def departure(ratios: Ratios, group: int, among: int = 1) -> Claim:
    """A group differs from what was expected of it."""
    p_values = ratios.funnel_p_values if among > 1 else ratios.tested_p_values(ratios.ratio.p_value)
    return Claim.of("different", p_values[group] * among, ratios.settings.alpha)


def outliers(ratios: Ratios) -> Claim:
    """One group is too far out for chance; or failing that, too many are outside the funnel."""
    p_values, alpha = ratios.funnel_p_values[ratios.judged], ratios.settings.alpha
    claim = Claim.of("outlier", 2 * p_values.min() * len(p_values), alpha)
    # A widened funnel was made to hold 95% of them, and a noisy reference moves them all at once.
    if claim.stands or ratios.overdispersed or ratios.reference_is_noisy.any():
        return claim
    outside = int((p_values < 2 * LIMITS["95%"]).sum())
    return Claim.of("varied", 2 * bdtrc(outside - 1, len(p_values), 2 * LIMITS["95%"]), alpha)


def apart(found: Measure) -> Claim:
    """By the ranks' limits, the highest and the lowest differ; or failing that, some two do."""
    best, worst = found.rank_limits
    if np.isnan(best).all():
        return Claim("nothing")
    high, low, alpha = (
        np.nanargmax(found.adjusted),
        np.nanargmin(found.adjusted),
        found.settings.alpha,
    )
    if worst[high] < found.shown.sum() and best[low] > 1:
        return Claim("ends", alpha)
    return Claim("varied", alpha) if np.nanmax(best) > 1 else Claim("nothing", 1)
