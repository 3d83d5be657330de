"""Look through every pair of groups for the ones that adjusting changes most."""

from dataclasses import dataclass

import numpy as np

from agestd.analysis.compare import Comparison
from agestd.analysis.direct import Rates
from agestd.methods.confounding import scan_pairs
from agestd.model.arrays import Ints

MOST_GROUPS = 5000


@dataclass(frozen=True, eq=False)
class PairScan:
    tally: dict[str, int]
    striking: Comparison
    left_out: int  # groups with no rate or no events, or beyond the largest MOST_GROUPS

    @property
    def pairs(self) -> int:
        return sum(self.tally.values())

    @property
    def flips(self) -> int:
        return self.tally["paradox"] + self.tally["reversal"]


def scannable(rates: Rates) -> Ints:
    usable = np.flatnonzero((rates.adjusted > 0) & (rates.crude > 0))
    return np.sort(usable[np.argsort(-rates.events[usable], kind="stable")[:MOST_GROUPS]])


def scan(rates: Rates) -> PairScan:
    groups = scannable(rates)
    total = rates.total[groups]
    found = scan_pairs(rates.crude[groups], total.rate, total.variance, rates.strata.rates[groups])
    return PairScan(
        found.tally,
        Comparison(rates, groups[found.higher], groups[found.lower]),
        len(rates.labels) - len(groups),
    )
