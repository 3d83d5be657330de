"""Apply an agency's rule for suppressing standardized rates that rest on small numbers."""

import numpy as np

from agestd.methods.binomial import proportion_limits
from agestd.methods.intervals import rate_limits
from agestd.methods.weighted import WeightedSum
from agestd.model.arrays import Floats, Ints, Mask, divide, sum_by
from agestd.model.small_numbers import Rule


def hides(rule: Rule, total: WeightedSum, population: Floats, events: str) -> dict[str, Mask]:
    """Each ground for hiding an adjusted rate, with the groups it applies to.

    `events` is the word for what is counted, such as "deaths".
    """
    if rule.judges_proportions:
        effective_size = np.fmin(population, divide(total.rate * (1 - total.rate), total.variance))
        return imprecise_proportions(total.rate, effective_size)
    has_rate = np.isfinite(total.rate)
    grounds = {
        f"fewer than {rule.adjusted} {events}": total.events < rule.adjusted,
        f"a population under {rule.population}": (population < rule.population) & has_rate,
    }
    if rule.widest is not None:
        lower, upper = rate_limits(total, "fay-feuer", 0.05)
        too_wide = divide(upper - lower, total.rate) > rule.widest
        grounds[f"a 95% CI wider than {rule.widest:.0%} of the rate"] = too_wide
    return grounds


def imprecise_proportions(proportion: Floats, effective_size: Floats) -> dict[str, Mask]:
    """NCHS's grounds for hiding a proportion, which go by Korn and Graubard's interval.

    As in CDC's R package surveytable, 0% and 100% are judged by their sample size alone.
    """
    lower, upper = proportion_limits(proportion * effective_size, effective_size, 0.05)
    width = np.where(np.isclose(proportion, 1) | (proportion == 0), 0, upper - lower)
    return {
        "an effective sample under 30": (effective_size < 30) & np.isfinite(proportion),
        "a 95% CI of 30 points or more": width >= 0.3,
        "a 95% CI wider than 130% of the proportion": (width > 0.05) & (width > 1.3 * proportion),
    }


def too_few(rule: Rule, events: Floats, population: Floats) -> Mask:
    """Which crude or age-specific rates the rule hides."""
    if not rule.judges_proportions:
        return events < rule.crude
    proportion = np.minimum(divide(events, population), 1)
    return np.logical_or.reduce(list(imprecise_proportions(proportion, population).values()))


def complements(hidden: Mask, events: Floats, totals: Ints) -> Mask:
    """The counts to hide as well, so that none can be had by subtraction from a published total.

    `totals` numbers the total to which each count belongs. Where a total has just one hidden
    count, its next smallest is hidden too.
    """
    has_one_hidden = sum_by(totals, hidden, 0) == 1
    candidates = np.flatnonzero(has_one_hidden[totals] & ~hidden)
    smallest_first = candidates[np.argsort(events[candidates], kind="stable")]
    _, first = np.unique(totals[smallest_first], return_index=True)
    also_hidden = np.zeros_like(hidden)
    also_hidden[smallest_first[first]] = True
    return also_hidden
