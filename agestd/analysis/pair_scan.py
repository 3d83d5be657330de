"""Look through every pair of groups for the ones that adjusting changes most."""

from dataclasses import dataclass

import numpy as np

from agestd.analysis.claims import clear_both_ways
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.methods.confounding import PARADOX, classify, scan_pairs
from agestd.methods.intervals import rate_limits
from agestd.methods.poisson import count_limits
from agestd.model.arrays import Ints, divide, log

MOST_GROUPS = 5000


@dataclass(frozen=True, eq=False)
class PairScan:
    """How adjusting changes all the pairs of groups, and the pairs that it changes most."""

    tally: dict[str, int]  # the number of pairs with each finding, such as "reversal"
    striking: Comparison
    left_out: int  # groups with no rate or no events, or beyond the largest MOST_GROUPS
    clear: int | None = None  # significant changes of order, corrected for multiple comparisons

    @property
    def pairs(self) -> int:
        """The number of pairs that were compared."""
        return sum(self.tally.values())

    @property
    def flips(self) -> int:
        """The number of pairs that change order."""
        return self.tally["paradox"] + self.tally["reversal"]


def scannable(rates: Rates) -> Ints:
    """The groups whose rates are above zero, or the MOST_GROUPS of them with the most events."""
    usable = np.flatnonzero((rates.adjusted > 0) & (rates.crude > 0))
    most_events_first = usable[np.argsort(-rates.events[usable], kind="stable")]
    return np.sort(most_events_first[:MOST_GROUPS])


def scan(rates: Rates) -> PairScan:
    """Compare the crude and the adjusted order of every pair of groups."""
    groups = scannable(rates)
    pairs = max(1, len(groups) * (len(groups) - 1) // 2)
    total = rates.total[groups]
    log_margins = None
    if rates.are_counted:
        alpha = rates.settings.alpha / pairs  # Bonferroni's correction
        events = total.events / rates.strata.cells[groups].clustering(axis=1)
        crude = [limit / events for limit in count_limits(events, alpha)]
        adjusted = [limit / total.rate for limit in rate_limits(total, "fay-feuer", alpha)]
        log_margins = log([*crude, *adjusted])
    found = scan_pairs(rates.crude[groups], total.rate, log_margins, rates.strata.rates[groups])
    striking = Comparison(rates, groups[found.higher], groups[found.lower], among=pairs)
    return PairScan(
        tally=found.tally,
        striking=striking,
        left_out=len(rates.labels) - len(groups),
        clear=_clear_reversals(striking, found.clear) if rates.are_counted else None,
    )


def _clear_reversals(striking: Comparison, screened: int) -> int:
    """Count the significant reversals, of which a quick test of every pair found `screened`.

    The striking pairs begin with those. They are shown with their confidence intervals, so these
    intervals have the last word on them.
    """
    is_reversed = (striking.crude_ratio > 1) & (striking.ratio.estimate < 1)
    confirmed = int((is_reversed & clear_both_ways(striking)).sum())
    not_shown = max(0, screened - len(striking.groups))
    return confirmed + not_shown if confirmed else 0


def paradoxes_with(rates: Rates, group: int) -> Comparison:
    """The groups that form a Simpson's paradox with this one, the lowest crude rate first."""
    pairs = Comparison.of_all(rates, group)
    ratio = divide(rates.adjusted, rates.adjusted[group])
    found = np.flatnonzero(classify(pairs.crude_ratio, ratio, pairs.directions) == PARADOX)
    found = found[np.argsort(pairs.crude_ratio[found], kind="stable")]
    return Comparison(rates, found, pairs.baselines[found], len(rates.labels) - 1)
