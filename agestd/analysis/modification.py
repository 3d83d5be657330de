"""Effect modification: does one ratio describe every age?"""

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.methods.contrasts import Contrast, rate_ratio
from agestd.methods.weighted import weighted_sum


def stratum_ratios(pair: Comparison) -> Contrast:
    """The first pair's ratio in each stratum, with exact limits, or log-normal for proportions."""
    rates = pair.rates
    strata, settings, sums = rates.strata, rates.settings, []
    for group in (int(pair.groups[0]), int(pair.baselines[0])):
        people = strata.cells.population[group, :, None] if settings.is_proportion else None
        steps = strata.steps(np.ones(len(strata.bands)), group)
        known = ~np.isnan(rates.specific[group]) & (steps > 0)
        sums.append(
            weighted_sum(
                strata.cells.events[group, :, None],
                steps[:, None],
                people,
                strata.cells.variance[group, :, None],
            ).only(known)
        )
    method = "log-normal" if settings.is_proportion else "fay-feuer"
    return rate_ratio(sums[0], sums[1], method, settings.alpha).without_interval(
        not rates.are_counted
    )
