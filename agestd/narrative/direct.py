"""The main findings about a set of directly standardized rates."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import rank_descending
from agestd.narrative import ROUNDING_ERROR, Finding, adjusted_for, rate_text, sentences
from agestd.narrative.compare import pair_finding, switch_finding


def telling_pair(rates: Rates) -> tuple[int, int]:
    """Pick the oldest group and the youngest, among those with reliable rates if there are two.

    Nothing here depends on the standard, so the pair stays put when that changes.
    """
    candidates = np.flatnonzero(~rates.unreliable)
    if len(candidates) < 2:
        candidates = np.flatnonzero(rates.has_rate)
    if len(candidates) < 2:
        candidates = np.arange(len(rates.has_rate))
    mean_age = rates.strata.age_shares @ midpoints(rates.strata.counts.bands)
    youngest_first = candidates[np.argsort(mean_age[candidates], kind="stable")]
    return int(youngest_first[-1]), int(youngest_first[0])


def crude_finding(rates: Rates, pair: tuple[int, int]) -> Finding:
    """Compare the crude rates of two groups, or give the range of any other number of them."""
    if len(rates.labels) == 2 and rates.has_rate.all():
        return switch_finding(Comparison.of_pair(rates, *pair), adjusted=False)
    if np.isnan(rates.crude).all():
        return Finding(f"There is no crude {rates.rate_name}.")
    lowest = formats.number(np.nanmin(rates.crude))
    highest = formats.number(np.nanmax(rates.crude))
    extent = f"is {lowest}" if lowest == highest else f"runs from {lowest} to {highest}"
    return Finding(
        f"Counting everyone together, the {rates.rate_name} {extent} {rates.settings.unit}.",
        "A crude rate reflects a group's ages as well as its risk. Pick a standard to take "
        "age out.",
    )


def group_sentence(rates: Rates, group: int, adjusted: bool) -> str:
    """Give one group's crude or adjusted rate, and its rank."""
    label = rates.labels[group]
    values = rates.adjusted if adjusted else np.where(rates.has_rate, rates.crude, np.nan)
    if np.isnan(values[group]):
        return f"{label}. {rates.remarks[group]}"
    rank = formats.ordinal(int(rank_descending(values)[group]))
    ranking = f"{rank} of {rates.has_rate.sum():,} in these figures"
    if not adjusted:
        return f"{label}: crude rate {formats.number(values[group])}, {ranking}."
    first, last = (limit[group] for limit in rates.rank_limits)
    if first < last:
        ranking += (
            f", but anywhere from {formats.ordinal(int(first))} to {formats.ordinal(int(last))} "
            "allowing for chance"
        )
    return f"{label}: adjusted rate {rate_text(rates, group)}, {ranking}."


def rates_finding(rates: Rates, pair: tuple[int, int]) -> Finding:
    """Describe the adjusted rates. If only two groups have one, `pair` gives their order."""
    with_rate = np.flatnonzero(rates.has_rate).tolist()
    if not with_rate:
        if len(rates.labels) == 1:
            return Finding("There is no adjusted rate.", rates.remarks[0])
        return Finding("No group has an adjusted rate.")
    if len(with_rate) == 1:
        return _one_rate(rates, with_rate[0])
    if len(with_rate) == 2:
        one, other = pair if set(pair) == set(with_rate) else with_rate
        return pair_finding(Comparison.of_pair(rates, one, other))
    return _many_rates(rates)


def _one_rate(rates: Rates, group: int) -> Finding:
    counts = rates.strata.counts
    subject = (
        f"the {rates.rate_name} for {rates.labels[group]}"
        if len(counts.keys.columns)
        else f"the {rates.rate_name}"
    )
    headline = (
        f"Adjusted for {adjusted_for(rates)}, {subject} is {rate_text(rates, group)} "
        f"{rates.settings.unit}."
    )
    if not counts.rates_only:
        headline += f" The crude rate is {formats.number(rates.crude[group])}."
    return Finding(
        headline,
        sentences(
            "An adjusted rate means something only beside another under the same standard.",
            rates.remarks[group],
        ),
    )


def _many_rates(rates: Rates) -> Finding:
    """Name the highest and lowest groups, unless chance could have put them at the ends."""
    labels, adjusted, unit = rates.labels, rates.adjusted, rates.settings.unit
    highest, lowest = int(np.nanargmax(adjusted)), int(np.nanargmin(adjusted))
    top, bottom = formats.number(adjusted[highest]), formats.number(adjusted[lowest])
    lead = f"Adjusted for {adjusted_for(rates)}, the {rates.rate_name}"
    if adjusted[highest] - adjusted[lowest] <= ROUNDING_ERROR * adjusted[highest]:
        return Finding(f"{lead} is {top} {unit} in every group.")

    with_rate = int(rates.has_rate.sum())
    some_missing = None
    if with_rate < len(labels):
        some_missing = f"Only {with_rate:,} of the {len(labels):,} groups have a rate."
    extremes = sentences(
        f"{lead} is highest for {labels[highest]} ({top} {unit}) and lowest for "
        f"{labels[lowest]} ({bottom}).",
        some_missing,
    )
    if rates.strata.counts.rates_only:
        return Finding(extremes)
    claim = claims.spread(rates)
    if claim.kind == "ends" or not rates.are_counted:
        detail = sentences(_largest_rank_change(rates), _few_events(rates, highest, lowest))
        return Finding(extremes, detail)
    how_much = "more than" if claim.is_significant else "no more than"
    return Finding(
        sentences(
            f"{lead} varies among the {with_rate:,} groups by {how_much} chance would give.",
            some_missing,
        ),
        f"It runs from {bottom} ({labels[lowest]}) to {top} {unit} ({labels[highest]}), but among "
        "so many, chance alone could put those two at the ends.",
    )


def _largest_rank_change(rates: Rates) -> str | None:
    """Say which group adjusting moves most. That needs a crude rate for every ranked group."""
    changes = rates.rank_changes
    if np.isnan(changes[rates.has_rate]).any():
        return None
    group = int(np.nanargmax(np.abs(changes)))
    if changes[group] == 0:
        return "Adjusting leaves the order as it was."
    adjusted_rank = int(rank_descending(rates.adjusted)[group])
    crude_rank = adjusted_rank + int(changes[group])
    return (
        f"{rates.labels[group]} moves most, from {formats.ordinal(crude_rank)} on the crude rate "
        f"to {formats.ordinal(adjusted_rank)} (1st is the highest)."
    )


def _few_events(rates: Rates, *groups: int) -> str | None:
    """Warn of those of the groups whose rates are unreliable, if there are any."""
    names = [rates.labels[group] for group in groups if rates.unreliable[group]]
    if not names:
        return None
    return f"The rate for {' and '.join(names)} rests on few events, so its place is unsure."
