"""The main finding about a set of adjusted rates."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import rank_descending
from agestd.narrative import Finding, adjusted_for, rate_text, sentences
from agestd.narrative.compare import pair_finding, switch_finding


def telling_pair(rates: Rates) -> tuple[int, int]:
    """The oldest group and the youngest, among those with reliable rates if there are two.

    Nothing here depends on the standard, so the pair stays put when that changes.
    """
    for usable in (~rates.thin, rates.shown, rates.shown | True):
        if usable.sum() >= 2:
            break
    mean_age = rates.strata.age_shares @ midpoints(rates.strata.counts.bands)
    order = np.flatnonzero(usable)[np.argsort(mean_age[usable], kind="stable")]
    return int(order[-1]), int(order[0])


def crude_finding(rates: Rates, pair: tuple[int, int], noun: str = "rate") -> Finding:
    crude, labels, unit = rates.crude, rates.labels, rates.settings.unit
    if len(labels) == 2 and rates.shown.all():
        return switch_finding(Comparison.of_pair(rates, *pair), noun, adjusted=False)
    if np.isnan(crude).all():
        return Finding(f"There is no crude {noun}.")
    low, high = (f"{formats.number(crude[i])}" for i in (np.nanargmin(crude), np.nanargmax(crude)))
    reach = f"is {low}" if low == high else f"runs from {low} to {high}"
    return Finding(
        f"Counting everyone together, the {noun} {reach} {unit}.",
        "A crude rate reflects a group's ages as well as its risk. Pick a standard to take "
        "age out.",
    )


def group_sentence(rates: Rates, group: int, adjusted: bool) -> str:
    values = rates.adjusted if adjusted else np.where(rates.shown, rates.crude, np.nan)
    if np.isnan(values[group]):
        return f"{rates.labels[group]}. {rates.remarks[group]}"
    figure = (
        f"adjusted rate {rate_text(rates, group)}"
        if adjusted
        else f"crude rate {formats.number(values[group])}"
    )
    rank = formats.ordinal(int(rank_descending(values)[group]))
    best, worst = (limit[group] for limit in rates.rank_limits) if adjusted else (0, 0)
    reach = (
        f", but anywhere from {formats.ordinal(int(best))} to {formats.ordinal(int(worst))} "
        "allowing for chance"
        if best < worst
        else ""
    )
    return (
        f"{rates.labels[group]}: {figure}, {rank} of {rates.shown.sum():,} in these figures{reach}."
    )


def rates_finding(rates: Rates, pair: tuple[int, int], noun: str = "rate") -> Finding:
    known, labels, unit = np.flatnonzero(rates.shown), rates.labels, rates.settings.unit
    counted = not rates.strata.counts.rates_only
    if not len(known):
        whose = "There is no adjusted rate" if len(labels) == 1 else "No group has an adjusted rate"
        return Finding(f"{whose}.", rates.remarks[0] if len(labels) == 1 else "")
    if len(known) == 1:
        group = int(known[0])
        whose = f" for {labels[group]}" if len(rates.strata.counts.keys.columns) else ""
        return Finding(
            f"Adjusted for {adjusted_for(rates)}, the {noun}{whose} is {rate_text(rates, group)} "
            f"{unit}." + f" The crude rate is {formats.number(rates.crude[group])}." * counted,
            sentences(
                "An adjusted rate means something only beside another under the same standard.",
                rates.remarks[group],
            ),
        )
    if len(known) == 2:
        one, other = pair if set(pair) == set(known) else known.tolist()
        return pair_finding(Comparison.of_pair(rates, one, other), noun)

    high, low = int(np.nanargmax(rates.adjusted)), int(np.nanargmin(rates.adjusted))
    if rates.adjusted[high] - rates.adjusted[low] <= 1e-9 * rates.adjusted[high]:
        return Finding(
            f"Adjusted for {adjusted_for(rates)}, the {noun} is "
            f"{formats.number(rates.adjusted[high])} {unit} in every group."
        )
    among = (
        f" Only {len(known):,} of the {len(labels):,} groups have a rate."
        if len(known) < len(labels)
        else ""
    )
    claim, lead = claims.spread(rates), f"Adjusted for {adjusted_for(rates)}"
    top, bottom = (formats.number(rates.adjusted[index]) for index in (high, low))
    headline = (
        f"{lead}, the {noun} is highest for {labels[high]} ({top} {unit}) and lowest for "
        f"{labels[low]} ({bottom}).{among}"
    )
    if not counted:
        return Finding(headline)
    moves = rates.rank_changes
    mover = int(np.nanargmax(np.abs(moves)))
    rank = int(rank_descending(rates.adjusted)[mover])
    moved = "Adjusting leaves the order as it was."
    if moves[mover]:
        moved = (
            f"{labels[mover]} moves most, from {formats.ordinal(rank + int(moves[mover]))} on the "
            f"crude rate to {formats.ordinal(rank)} (1st is the highest)."
        )
    if claim.kind == "ends" or not rates.are_counted:
        few = [labels[i] for i in (high, low) if rates.thin[i]]
        thin = f"The rate for {' and '.join(few)} rests on few events, so its place is unsure."
        return Finding(headline, sentences(moved, thin * bool(few)))
    verdict = "more than" if claim.stands else "no more than"
    return Finding(
        f"{lead}, the {noun} varies among the {len(known):,} groups by {verdict} chance would "
        f"give.{among}",
        f"It runs from {bottom} ({labels[low]}) to {top} {unit} ({labels[high]}), but among so "
        "many, chance alone could put those two at the ends.",
    )
