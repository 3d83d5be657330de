"""Apply an agency's rule for suppressing standardized rates that rest on small numbers."""

import numpy as np

from agestd.methods.binomial import proportion_limits
from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Mask, divide
from agestd.model.small_numbers import Rule


def hides(rule: Rule, total: WeightedSum, population: Floats, proportion: bool) -> dict[str, Mask]:
    """Each ground for hiding an adjusted rate, with the groups it applies to."""
    has_rate = np.isfinite(total.rate)
    grounds = {
        f"fewer than {rule.adjusted} events": total.events < rule.adjusted,
        f"a population under {rule.population}": (population < rule.population) & has_rate,
    }
    if rule.widest is not None and proportion:
        # NCHS has other standards for proportions, on Korn and Graubard's interval.
        size = np.fmin(population, divide(total.rate * (1 - total.rate), total.variance))
        lower, upper = proportion_limits(total.rate * size, size, 0.05)
        width = upper - lower
        grounds["an effective sample under 30"] = (size < 30) & has_rate
        grounds["a 95% interval of 30 points or more"] = width >= 0.3
        relatively_wide = (width > 0.05) & (width > 1.3 * total.rate)
        grounds["a 95% interval wider than 130% of the proportion"] = relatively_wide
    elif rule.widest is not None:
        lower, upper = rate_limits(total, "fay-feuer", 0.05)
        too_wide = divide(upper - lower, total.rate) > rule.widest
        grounds[f"a 95% interval wider than {rule.widest:.0%} of the rate"] = too_wide
    return grounds
