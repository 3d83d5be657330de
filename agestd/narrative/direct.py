"""The main findings about a set of directly standardized rates."""

import numpy as np

from agestd.analysis import claims
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.model import formats
from agestd.model.ages import midpoints
from agestd.model.arrays import positions
from agestd.narrative import ROUNDING_ERROR, Finding, adjusted_for, evidence, rate_text, sentences
from agestd.narrative.compare import pair_finding, switch_finding


def telling_pair(rates: Rates) -> tuple[int, int]:
    """Pick the oldest group and the youngest, among those with reliable rates if there are two.

    Nothing here depends on the standard, so the pair stays put when that changes.
    """
    candidates = np.arange(len(rates.has_rate))
    for preferred in (rates.has_rate, rates.is_ranked, rates.is_ranked & ~rates.unreliable):
        if preferred.sum() >= 2:
            candidates = np.flatnonzero(preferred)
    mean_age = rates.strata.age_shares @ midpoints(rates.strata.counts.bands)
    youngest_first = candidates[np.argsort(mean_age[candidates], kind="stable")]
    return int(youngest_first[-1]), int(youngest_first[0])


def crude_finding(rates: Rates, pair: tuple[int, int]) -> Finding:
    """Compare the crude rates of two groups, or give the range of any other number of them."""
    if len(rates.labels) == 2 and rates.has_rate.all():
        return switch_finding(Comparison.of_pair(rates, *pair), adjusted=False)
    crude = rates.strata.counts.without_wholes(rates.crude)
    if np.isnan(crude).all():
        return Finding(f"There is no crude {rates.rate_name} to compare.")
    lowest, highest = formats.number(np.nanmin(crude)), formats.number(np.nanmax(crude))
    extent = f"is {lowest}" if lowest == highest else f"runs from {lowest} to {highest}"
    return Finding(
        f"With all ages together, the {rates.rate_name} {extent} {rates.settings.unit}.",
        "A crude rate reflects a group's ages as well as its risk. Pick a standard population to "
        "take age out.",
    )


def group_sentence(rates: Rates, group: int, adjusted: bool) -> str:
    """Give one group's crude or adjusted rate, and its rank."""
    label = rates.labels[group]
    if not rates.has_rate[group] or (not adjusted and np.isnan(rates.crude[group])):
        return f"{label}. {rates.remarks[group]}"
    if adjusted:
        figure = f"adjusted rate {rate_text(rates, group)}"
    else:
        figure = f"crude rate {formats.number(rates.crude[group])}"
    if rates.is_whole[group]:
        return f"{label}: {figure}. It includes other groups, so it has no rank."
    ranks = rates.ranks if adjusted else rates.crude_ranks
    ranking = f"{formats.ordinal(int(ranks[group]))} of {rates.is_ranked.sum():,} in these figures"
    if adjusted:
        first, last = (limit[group] for limit in rates.rank_limits)
        if first < last:
            ranking += (
                f", but anywhere from {formats.ordinal(int(first))} to "
                f"{formats.ordinal(int(last))} allowing for chance"
            )
    return f"{label}: {figure}, {ranking}."


def rates_finding(rates: Rates, pair: tuple[int, int]) -> Finding:
    """Describe the adjusted rates. If only two groups have one, `pair` gives their order."""
    # A whole is compared with a part only if there is nothing else to compare.
    leaves_out_wholes = rates.has_rate.sum() > 2 and rates.is_ranked.any()
    groups = positions(rates.is_ranked if leaves_out_wholes else rates.has_rate)
    if not groups:
        if len(rates.labels) == 1:
            return Finding(f"There is no adjusted {rates.rate_name}.", rates.remarks[0])
        return Finding(f"No group has an adjusted {rates.rate_name}.")
    if len(groups) == 2:
        one, other = pair if set(pair) == set(groups) else groups
        finding = pair_finding(Comparison.of_pair(rates, one, other))
    elif len(groups) == 1 or not rates.is_ranked.any():
        finding = _one_rate(rates, groups[0])
    else:
        finding = _many_rates(rates)
    if leaves_out_wholes:
        return Finding(finding.headline, sentences(finding.detail, _about_wholes(rates)))
    return finding


def _about_wholes(rates: Rates) -> str | None:
    wholes = positions(rates.has_rate & rates.is_whole)
    if len(wholes) > 1:
        return f"The {len(wholes):,} totals are not ranked."
    if wholes:
        rate = formats.number(rates.adjusted[wholes[0]])
        return f"For the whole, {rates.labels[wholes[0]]}, the adjusted rate is {rate}."
    return None


def _one_rate(rates: Rates, group: int) -> Finding:
    counts = rates.strata.counts
    whose = f" for {rates.labels[group]}" if len(counts.keys.columns) else ""
    headline = (
        f"Adjusted for {adjusted_for(rates)}, the {rates.rate_name}{whose} is "
        f"{rate_text(rates, group)} {rates.settings.unit}."
    )
    if np.isfinite(rates.crude[group]):
        headline += f" The crude rate is {formats.number(rates.crude[group])}."
    return Finding(
        headline,
        sentences(
            "An adjusted rate means something only beside another with the same standard "
            "population.",
            rates.remarks[group],
        ),
    )


def _many_rates(rates: Rates) -> Finding:
    """Name the highest and lowest groups, unless chance could have put them at the ends."""
    labels, adjusted, unit = rates.labels, rates.ranked, rates.settings.unit
    highest, lowest = int(np.nanargmax(adjusted)), int(np.nanargmin(adjusted))
    top, bottom = formats.number(adjusted[highest]), formats.number(adjusted[lowest])
    lead = f"Adjusted for {adjusted_for(rates)}, the {rates.rate_name}"
    if adjusted[highest] - adjusted[lowest] <= ROUNDING_ERROR * adjusted[highest]:
        return Finding(f"{lead} is {top} {unit} in every group.")

    with_rate, groups = int(rates.is_ranked.sum()), int((~rates.is_whole).sum())
    some_missing = None
    if with_rate < groups:
        some_missing = f"Only {with_rate:,} of the {groups:,} groups have a rate."
    extremes = sentences(
        f"{lead} is highest for {labels[highest]} ({top} {unit}) and lowest for "
        f"{labels[lowest]} ({bottom}).",
        some_missing,
    )
    if rates.strata.counts.rates_only:
        return Finding(extremes)
    if not rates.are_counted:
        return Finding(extremes, sentences(_largest_rank_change(rates)))
    claim = claims.spread(rates)
    if claim.kind == "ends":
        detail = sentences(
            f"Their rate ratio is {evidence(claim)}.",
            _largest_rank_change(rates),
            _few_events(rates, highest, lowest),
        )
        return Finding(extremes, detail)
    if claim.is_significant:
        headline = f"{lead} clearly differs among the {with_rate:,} groups."
    else:
        headline = (
            f"{lead} varies among the {with_rate:,} groups, but chance could explain the spread."
        )
    test = f"A test of all the groups together gives {evidence(claim)}."
    extent = (
        f"The rate runs from {bottom} ({labels[lowest]}) to {top} {unit} ({labels[highest]}), but "
        "among so many, chance could put those two at the ends: their rate ratio is "
        f"{evidence(claims.extremes(rates))}."
    )
    return Finding(
        sentences(headline, some_missing), sentences(test if claim.was_tested else None, extent)
    )


def _largest_rank_change(rates: Rates) -> str | None:
    """Say which group adjusting moves most. That needs a crude rate for every ranked group."""
    changes = rates.rank_changes
    if np.isnan(changes[rates.is_ranked]).any():
        return None
    group = int(np.nanargmax(np.abs(changes)))
    if changes[group] == 0:
        return "Adjusting leaves the order as it was."
    before, after = (
        formats.ordinal(int(ranks[group])) for ranks in (rates.crude_ranks, rates.ranks)
    )
    return (
        f"{rates.labels[group]} moves most, from {before} on the crude rate to {after} (1st is "
        "the highest)."
    )


def _few_events(rates: Rates, *groups: int) -> str | None:
    """Warn of those of the groups whose rates are unreliable, if there are any."""
    names = [rates.labels[group] for group in groups if rates.unreliable[group]]
    if not names:
        return None
    events = rates.subject.events
    return f"The rate for {' and '.join(names)} rests on few {events}, so its place is unsure."
