"""Look through every pair of groups for the ones that adjusting changes most."""

from dataclasses import dataclass

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.methods.confounding import PARADOX, classify, scan_pairs
from agestd.methods.intervals import rate_limits
from agestd.methods.poisson import count_limits
from agestd.model.arrays import Ints, divide, log

MOST_GROUPS = 5000


@dataclass(frozen=True, eq=False)
class PairScan:
    tally: dict[str, int]
    striking: Comparison
    left_out: int  # groups with no rate or no events, or beyond the largest MOST_GROUPS
    clear: int | None = None  # flips beyond chance, allowing for the number of pairs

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
    pairs = max(1, len(groups) * (len(groups) - 1) // 2)
    total, alpha = rates.total[groups], rates.settings.alpha / pairs
    events = total.events / rates.strata.cells[groups].clustering(axis=1)
    reach = None
    if rates.are_counted:
        crude = (limit / events for limit in count_limits(events, alpha))
        adjusted = (limit / total.rate for limit in rate_limits(total, "fay-feuer", alpha))
        reach = log([*crude, *adjusted])
    found = scan_pairs(rates.crude[groups], total.rate, reach, rates.strata.rates[groups])
    return PairScan(
        found.tally,
        Comparison(rates, groups[found.higher], groups[found.lower], pairs),
        len(rates.labels) - len(groups),
        found.clear if rates.are_counted else None,
    )


def paradoxes_with(rates: Rates, group: int) -> Comparison:
    """Each group whose crude comparison with this one opposes every age, the lowest crude first."""
    pairs = Comparison.of_all(rates, group)
    ratio = divide(rates.adjusted, rates.adjusted[group])
    found = np.flatnonzero(classify(pairs.crude_ratio, ratio, pairs.directions) == PARADOX)
    found = found[np.argsort(pairs.crude_ratio[found], kind="stable")]
    return Comparison(rates, found, pairs.baselines[found], len(rates.labels) - 1)
