"""Apply an agency's rule to standardized rates."""

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Mask, divide
from agestd.model.small_numbers import Rule


def hides(rule: Rule, total: WeightedSum, population: Floats, proportion: bool) -> dict[str, Mask]:
    """Each ground for hiding an adjusted rate, with the groups it applies to."""
    grounds = {
        f"fewer than {rule.adjusted} events": total.events < rule.adjusted,
        f"a population under {rule.population}": (population < rule.population)
        & np.isfinite(total.rate),
    }
    if rule.widest is not None:
        lower, upper = rate_limits(total, "normal" if proportion else "fay-feuer", 0.05)
        too_wide = divide(upper - lower, total.rate) > rule.widest
        grounds[f"a 95% interval wider than {rule.widest:.0%} of the rate"] = too_wide
    return grounds
