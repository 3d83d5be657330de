"""Findings and tables about change over time."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.comparison import Comparison
from agestd.analysis.trend_lines import Trend
from agestd.errors import amount, listing
from agestd.methods.joinpoint import Change
from agestd.model import formats
from agestd.model.arrays import Ints, divide, log
from agestd.narrative import Finding, hedged, sentences
from agestd.narrative.compare import from_age, telling_age
from agestd.narrative.tables import Display, framed, spans

_NOTICEABLE = 0.02


def _moved(share: float) -> str:
    return (
        "did not change"
        if abs(share) < 5e-4
        else f"{'rose' if share > 0 else 'fell'} {formats.percent(abs(share))}"
    )


def yearly_change(change: Change, level: str) -> str:
    interval = (
        ""
        if np.isnan(change.lower)
        else (
            f" ({level} interval {formats.number(change.lower, 2, True)}% to "
            f"{formats.number(change.upper, 2, True)}%)"
        )
    )
    return f"{formats.number(change.estimate, 2, sign=True)}% a year{interval}"


def _from(trend: Trend, group: int) -> str:
    return f"For {trend.labels[group]}, from" if len(trend.keys) > 1 else "From"


def average_finding(
    trend: Trend, group: int, noun: str = "adjusted rate", among: int = 1
) -> Finding:
    """The average change over the whole period. `among` trends are being told together."""
    line = trend.line(group)
    if line.fit is None:
        return Finding(
            "No trend can be "
            f"fitted{f' for {trend.labels[group]}' if len(trend.keys) > 1 else ''}.",
            line.remark.replace("No trend: ", "The reason: "),
        )
    average, claim = line.fit.average, trend.claim(group, among)
    lead = (
        f"{_from(trend, group)} {trend.when(line.rows[0])} to {trend.when(line.rows[-1])} "
        f"the {noun}"
    )
    if np.ptp(trend.adjusted[line.rows]) < 1e-9 * trend.adjusted[line.rows[0]]:
        return Finding(f"{lead} did not change.")
    why = ""
    if not claim.stands and average.lower * average.upper > 0:
        why = "The interval leaves out zero, but " + (
            f"this is one of {among} trends."
            if trend.claim(group).stands
            else "it is narrower than these data warrant."
        )
    told = f"{lead} changed by an average of {yearly_change(average, trend.settings.level)}."
    if trend.could_be_seasons(group):
        return Finding(f"{told[:-1]}, but the seasons or chance could explain that.")
    return Finding(hedged(told, claim), why)


def gap_finding(trend: Trend, group: int, base: int, among: int = 1) -> Finding:
    """Whether two groups' trends differ."""
    one, other = trend.labels[group], trend.labels[base]
    if (gap := trend.gap(group, base)) is None:
        return Finding(
            f"{one} and {other} share too few times with a rate to compare their trends."
        )
    rows, level = gap.lines[0].rows, trend.settings.level
    own, theirs = (
        formats.number(line.fit.average.estimate, 2, True) for line in gap.lines if line.fit
    )
    size, lower, upper = (formats.number(value, 2, True) for value in gap.change)
    told = (
        f"From {trend.when(rows[0])} to {trend.when(rows[-1])} the change a year was {own}% for "
        f"{one} and {theirs}% for {other}. They differ by {size} points"
    ) + ("." if trend.is_of_estimates else f" ({level} interval {lower} to {upper}).")
    p_value = 1 if trend.could_be_seasons(group) else gap.p_value * among
    return Finding(hedged(told, Claim.of("different", p_value, trend.settings.alpha)))


def trend_finding(trend: Trend, group: int, noun: str) -> Finding:
    line = trend.line(group)
    overall = average_finding(trend, group, f"adjusted {noun}" if trend.rates else noun)
    if line.fit is None:
        return overall
    bends = [trend.when(line.rows[edge]) for edge in line.fit.edges[1:-1]]
    pace = f"The pace changed around {listing(bends)}." * bool(bends and trend.joinpoints is None)
    real = trend.claim(group).stands or trend.is_of_estimates
    crude = _beside_crude(trend, line.rows) if trend.rates and real else ""
    return Finding(overall.headline, sentences(overall.detail, crude, pace, line.remark))


def _beside_crude(trend: Trend, rows: Ints) -> str:
    """What the crude rate did meanwhile, and whether the mix of ages accounts for that."""
    first, last, rates = int(rows[0]), int(rows[-1]), trend.with_counts()
    both = f"From first to last, {_both_changes(trend, first, last, 'rate')}."
    ends = Comparison.of_pair(rates, last, first)
    crude, adjusted, even = log(
        [ends.crude_ratio[0], ends.ratio.estimate[0], ends.under_mean_mix.estimate[0]]
    )
    parted = abs(crude - adjusted) >= _NOTICEABLE and divide(crude - even, crude - adjusted) >= 0.5
    return sentences(both, _ageing(trend, first, last) * bool(parted))


def _both_changes(trend: Trend, first: int, last: int, noun: str) -> str:
    crude, adjusted = (
        values[last] / values[first] - 1 for values in (trend.with_counts().crude, trend.adjusted)
    )
    if np.isnan(crude):
        return f"the adjusted {noun} {_moved(adjusted)} in all"
    return (
        f"the crude {noun} {_moved(crude)} {'while' if crude * adjusted < 0 else 'and'} the "
        f"adjusted rate {_moved(adjusted)}"
    )


def _ageing(trend: Trend, first: int, last: int) -> str:
    strata = trend.with_counts().strata
    bands, shares = strata.counts.bands, strata.age_shares[[first, last]]
    cut = telling_age(bands, shares[0], shares[1])
    before, after = 100 * shares[:, [band.start >= cut for band in bands]].sum(axis=1)
    if not abs(after - before) >= 0.5:
        return ""
    return (
        f"The population got {'older' if after > before else 'younger'}: the share aged "
        f"{from_age(cut).replace('older', 'over')} went from {before:.1f}% to {after:.1f}%."
    )


def segments_table(trend: Trend, groups: Sequence[int]) -> Display:
    rows, level = [], trend.settings.level
    for group in groups:
        line = trend.line(group)
        if line.fit is None:
            rows.append((trend.labels[group], "–", *(np.nan,) * 3, line.remark))
            continue
        ends = [trend.when(line.rows[edge]) for edge in line.fit.edges]
        rows += [
            (trend.labels[group], f"{ends[i]} to {ends[i + 1]}", *change, "")
            for i, change in enumerate(line.fit.changes)
        ]
        if len(ends) > 2:
            rows.append(
                (trend.labels[group], f"Average, {ends[0]} to {ends[-1]}", *line.fit.average, "")
            )
    names, when, change, lower, upper, remarks = map(np.array, zip(*rows, strict=True))
    columns = {
        "Group": names,
        "Years": when,
        "Change a year (%)": change,
        f"{level} interval": spans(lower, upper, 2),
        "Note": remarks,
    }
    return Display("Annual percent change", framed(columns), {"Change a year (%)": 2})


def events_finding(parts: Mapping[str, float], first: str, last: str) -> Finding:
    signed = {
        name: formats.number(value, 0 if parts["after"] >= 100 else 1, sign=True)
        for name, value in parts.items()
    }
    return Finding(
        f"Events went from {amount(parts['before'])} in {first} to {amount(parts['after'])} in "
        f"{last}: {signed['growth']} from the population's size, {signed['ageing']} from its "
        f"ages and {signed['risk']} from the risk at each age.",
        "This is Das Gupta's split. The parts add up to the change exactly; they are "
        "arithmetic, not causes.",
    )
