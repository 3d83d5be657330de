"""Findings about whether groups' trends differ."""

from typing import NamedTuple

import numpy as np

from agestd.analysis.trend_claims import Gap, bend_claim
from agestd.analysis.trend_lines import Trend
from agestd.errors import counted, listing
from agestd.narrative import Finding, sentences
from agestd.narrative.trend import (
    change_figures,
    decimals_to_show,
    pace,
    rate_noun,
    signed_percent,
    why_intervals_differ,
)

_TOLD_ONE_BY_ONE = 3  # with more comparisons than this, all but the clearest are counted
_POINTS = " percentage points"


class _Compared(NamedTuple):
    """A group, its baseline, and the gap between their trends."""

    group: int
    base: int
    gap: Gap


def gap_finding(trend: Trend, group: int, base: int, among: int = 1) -> Finding:
    """Say whether two groups' trends differ. `among` is the number of comparisons to allow for."""
    gap = trend.gap(group, base, among)
    if gap is None:
        return Finding(
            f"{trend.labels[group]} and {trend.labels[base]} share too few times with a rate to "
            f"compare their trends in the {trend.rate_name}."
        )
    detail = [f"The gap is {change_figures(trend, gap.claim, _POINTS)}."]
    if gap.borrowed_bends:
        detail.append("To compare like with like, the straight line was given the other's bends.")
    return Finding(_headline(trend, _Compared(group, base, gap)), sentences(*detail))


def _headline(trend: Trend, pair: _Compared) -> str:
    """Give both groups' changes, and the verdict on their difference."""
    first, last = pair.gap.times
    of_one, of_other = _paces(pair.gap)
    period = f"From {first} to {last}"
    if pair.gap.is_bent:
        period += ", on average,"
    return (
        f"{period} the {rate_noun(trend)} {of_one} for {trend.labels[pair.group]}, and {of_other} "
        f"for {trend.labels[pair.base]}{_verdict(trend, pair.gap)}."
    )


def _verdict(trend: Trend, gap: Gap) -> str:
    if gap.claim.is_significant:
        return ": a difference too large to be chance"
    return "" if trend.is_of_estimates else ", but chance could explain the difference"


def _paces(gap: Gap) -> tuple[str, str]:
    """Both groups' changes in words, or in figures if the words would hide a real difference."""
    one, other = gap.averages
    if pace(one) == pace(other) and gap.claim.is_significant:
        decimals = decimals_to_show(one - other)
        return (
            f"changed by {signed_percent(one, decimals)} a year",
            f"by {signed_percent(other, decimals)}",
        )
    return pace(one), pace(other)


def baseline_trends_finding(trend: Trend) -> Finding | None:
    """Compare trends with their baseline's, the clearest gap first; None if none can be."""
    pairs = trend.pairs_to_compare
    compared, left_out = [], []
    for group, base in pairs:
        if gap := trend.gap(group, base, len(pairs)):
            compared.append(_Compared(group, base, gap))
        else:
            left_out.append(trend.labels[group])
    if not compared:
        return None
    compared.sort(key=_weakness)
    clearest, *others = compared

    if len(compared) <= _TOLD_ONE_BY_ONE:
        told = compared
        rest = [_in_brief(trend, pair, clearest) for pair in others]
    else:
        told = [clearest]
        rest = [_count_others(trend, others)]
    figures = [
        f"{change_figures(trend, pair.gap.claim, _POINTS)} for {trend.labels[pair.group]}"
        for pair in told
    ]
    groups = list(dict.fromkeys(group for pair in told for group in (pair.group, pair.base)))
    detail = sentences(
        f"The gap is {listing(figures)}.",
        _hidden_bends(trend, groups),
        why_intervals_differ(trend, groups),
        f"No comparison can be made for {listing(left_out, 3)}." if left_out else None,
    )
    return Finding(sentences(_headline(trend, clearest), *rest), detail)


def _weakness(pair: _Compared) -> tuple[float, float]:
    """Sort by the p-value, and where that ties or is missing by the size of the gap."""
    return float(np.nan_to_num(pair.gap.claim.p_value, nan=1)), -abs(pair.gap.change.estimate)


def _in_brief(trend: Trend, pair: _Compared, told_first: _Compared) -> str:
    """Tell a further comparison, without repeating the rate's name or the same years."""
    lead = f"For {trend.labels[pair.group]}"
    if pair.gap.times != told_first.gap.times:
        first, last = pair.gap.times
        lead += f", from {first} to {last},"
    change = pace(pair.gap.averages[0])
    if pair.gap.is_bent:
        change += " on average"
    base = trend.labels[pair.base]
    if pair.gap.claim.is_significant:
        return f"{lead} it {change}: a difference from {base} too large to be chance."
    if trend.is_of_estimates:
        return f"{lead} it {change}."
    return f"{lead} it {change}, and chance could explain the difference from {base}."


def _count_others(trend: Trend, others: list[_Compared]) -> str:
    """Say how many of the remaining groups differ from their baseline."""
    groups = counted(len(others), "other group")
    if trend.is_of_estimates:
        return f"The gaps of the {groups} are no larger."
    clear = [trend.labels[pair.group] for pair in others if pair.gap.claim.is_significant]
    if not clear:
        return f"For each of the {groups}, chance could explain the difference from the baseline."
    verb = "differs" if len(clear) == 1 else "differ"
    return f"Of the {groups}, {listing(clear, 3)} also clearly {verb} from the baseline."


def _hidden_bends(trend: Trend, groups: list[int]) -> str | None:
    """Name those of the groups whose average hides a clear change of pace."""
    bent = []
    for group in groups:
        fit = trend.line(group).fit
        if fit and fit.bends and bend_claim(trend, group, len(trend.keys)).is_significant:
            bent.append(trend.labels[group])
    return f"The average hides a change of pace for {listing(bent)}." if bent else None
