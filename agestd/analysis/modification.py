"""Effect modification: whether one rate ratio describes every age."""

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.methods.contrasts import Contrast, rate_ratio
from agestd.methods.weighted import WeightedSum, weighted_sum


def stratum_ratios(pair: Comparison) -> Contrast:
    """The first pair's ratio in each stratum, with exact limits, or log-normal for proportions."""
    rates, settings = pair.rates, pair.rates.settings
    ratios = rate_ratio(
        _stratum_rates(rates, int(pair.groups[0])),
        _stratum_rates(rates, int(pair.baselines[0])),
        "log-normal" if settings.is_proportion else "fay-feuer",
        settings.alpha,
    )
    return ratios.without_interval(not rates.are_counted)


def _stratum_rates(rates: Rates, group: int) -> WeightedSum:
    """A group's age-specific rates, each as a weighted sum of one term."""
    strata, cells = rates.strata, rates.strata.cells
    people = cells.population[group, :, None] if rates.settings.is_proportion else None
    steps = strata.steps(np.ones(len(strata.bands)), group)
    known = ~np.isnan(rates.age_specific[group]) & (steps > 0)
    return weighted_sum(
        cells.events[group, :, None], steps[:, None], people, cells.variance[group, :, None]
    ).only(known)
