"""Agencies' rules for hiding rates that rest on few events."""

from dataclasses import dataclass

import numpy as np

from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Mask, divide

FEW_EVENTS = 20  # below this, a rate's relative standard error is at least 23%


@dataclass(frozen=True)
class Rule:
    """The fewest events for which an agency shows an adjusted rate, a crude rate and a count."""

    name: str
    adjusted: int
    crude: int = 0
    count: int = 0
    population: int = 0
    widest: float | None = None  # width of the 95% interval over the rate

    def hides(self, total: WeightedSum, population: Floats, proportion: bool) -> dict[str, Mask]:
        """Each ground for hiding an adjusted rate, with the groups it applies to."""
        grounds = {
            f"fewer than {self.adjusted} events": total.events < self.adjusted,
            f"a population under {self.population}": (population < self.population)
            & np.isfinite(total.rate),
        }
        if self.widest is not None:
            lower, upper = rate_limits(total, "normal" if proportion else "fay-feuer", 0.05)
            too_wide = divide(upper - lower, total.rate) > self.widest
            grounds[f"a 95% interval wider than {self.widest:.0%} of the rate"] = too_wide
        return grounds


RULES = {
    "nchs": Rule("NCHS 2023", adjusted=10, crude=10, population=10, widest=1.6),
    "uscs": Rule("US Cancer Statistics", adjusted=16, crude=16, count=16),
    "ons": Rule("ONS", adjusted=10, crude=3),
    "ohid": Rule("OHID", adjusted=10),
}
