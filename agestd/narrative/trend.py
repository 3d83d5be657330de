"""Findings and tables about change over time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim
from agestd.analysis.comparison import Comparison
from agestd.analysis.trend_lines import Trend
from agestd.errors import amount, listing
from agestd.methods.joinpoint import Change
from agestd.model import formats
from agestd.model.arrays import Ints
from agestd.narrative import ROUNDING_ERROR, TOO_SMALL_TO_STATE, Finding, hedged, sentences
from agestd.narrative.compare import LogRatios, from_age, telling_age
from agestd.narrative.tables import Display, framed, spans

_NOTICEABLE = 0.02  # a difference between the logs of the crude and the adjusted change


class _Segment(NamedTuple):
    """A row of the table of annual percent changes."""

    group: str
    years: str
    change: Change
    note: str = ""


def _signed(percent: float) -> str:
    return formats.number(percent, 2, sign=True)


def _rose_or_fell(relative_change: float) -> str:
    if abs(relative_change) < TOO_SMALL_TO_STATE:
        return "did not change"
    verb = "rose" if relative_change > 0 else "fell"
    return f"{verb} {formats.percent(abs(relative_change))}"


def yearly_change(change: Change, level: str) -> str:
    """Write an annual percent change, with its confidence interval if it has one."""
    text = f"{_signed(change.estimate)}% a year"
    if not np.isnan(change.lower):
        text += f" ({level} interval {_signed(change.lower)}% to {_signed(change.upper)}%)"
    return text


def average_finding(trend: Trend, group: int, among: int = 1) -> Finding:
    """State the average annual percent change. `among` is the number of trends to allow for."""
    line, several_groups = trend.line(group), len(trend.keys) > 1
    if line.fit is None:
        whose = f" for {trend.labels[group]}" if several_groups else ""
        reason = sentences(f"The reason: {line.obstacle}.", *line.comments)
        return Finding(f"No trend can be fitted{whose}.", reason)

    period = f"{trend.when(line.rows[0])} to {trend.when(line.rows[-1])}"
    noun = f"adjusted {trend.rate_name}" if trend.rates else trend.rate_name
    if several_groups:
        lead = f"For {trend.labels[group]}, from {period} the {noun}"
    else:
        lead = f"From {period} the {noun}"
    rates = trend.adjusted[line.rows]
    if np.ptp(rates) < ROUNDING_ERROR * rates[0]:
        return Finding(f"{lead} did not change.")

    average, claim = line.fit.average, trend.claim(group, among)
    change = f"{lead} changed by an average of {yearly_change(average, trend.settings.level)}"
    if trend.could_be_seasons(group):
        return Finding(f"{change}, but the seasons or chance could explain that.")
    headline = hedged(f"{change}.", claim)
    excludes_zero = average.lower * average.upper > 0
    if claim.is_significant or not excludes_zero:
        return Finding(headline)
    if trend.claim(group).is_significant:
        reason = f"this is one of {among} trends"
    else:
        reason = "it is narrower than these data warrant"
    return Finding(headline, f"The interval leaves out zero, but {reason}.")


def gap_finding(trend: Trend, group: int, base: int, among: int = 1) -> Finding:
    """Say whether two groups' trends differ. `among` is the number of comparisons to allow for."""
    one, other = trend.labels[group], trend.labels[base]
    gap = trend.gap(group, base)
    if gap is None:
        return Finding(
            f"{one} and {other} share too few times with a rate to compare their trends."
        )
    rows = gap.lines[0].rows
    of_one, of_other = (_signed(line.fit.average.estimate) for line in gap.lines if line.fit)
    difference = f"{_signed(gap.change.estimate)} points"
    if not trend.is_of_estimates:
        lower, upper = _signed(gap.change.lower), _signed(gap.change.upper)
        difference += f" ({trend.settings.level} interval {lower} to {upper})"
    headline = (
        f"From {trend.when(rows[0])} to {trend.when(rows[-1])} the change a year was {of_one}% for "
        f"{one} and {of_other}% for {other}. They differ by {difference}."
    )
    p_value = 1 if trend.could_be_seasons(group) else gap.p_value * among
    return Finding(hedged(headline, Claim.of("different", p_value, trend.settings.alpha)))


def trend_finding(trend: Trend, group: int) -> Finding:
    """Describe one group's trend in full: its average change, its crude rate and any joinpoints."""
    line = trend.line(group)
    average = average_finding(trend, group)
    if line.fit is None:
        return average
    detail = [average.detail]
    if trend.rates and (trend.claim(group).is_significant or trend.is_of_estimates):
        detail.append(_beside_crude(trend, line.rows))
    joinpoints = [trend.when(line.rows[edge]) for edge in line.fit.edges[1:-1]]
    if joinpoints and trend.joinpoints is None:  # a number that the user set is no finding
        detail.append(f"The pace changed around {listing(joinpoints)}.")
    return Finding(average.headline, sentences(*detail, line.remark))


def _beside_crude(trend: Trend, rows: Ints) -> str:
    """Say what the crude rate did meanwhile, and whether the mix of ages accounts for that."""
    first, last = int(rows[0]), int(rows[-1])
    changes = f"From first to last, {_both_changes(trend, first, last)}."
    logs = LogRatios.of(Comparison.of_pair(trend.with_counts(), last, first))
    if abs(logs.crude - logs.adjusted) >= _NOTICEABLE and logs.change_due_to_age >= 0.5:
        return sentences(changes, _ageing(trend, first, last))
    return changes


def _both_changes(trend: Trend, first: int, last: int) -> str:
    crude, adjusted = (
        rates[last] / rates[first] - 1 for rates in (trend.with_counts().crude, trend.adjusted)
    )
    if np.isnan(crude):
        return f"the adjusted rate {_rose_or_fell(adjusted)} in all"
    link = "while" if crude * adjusted < 0 else "and"
    return (
        f"the crude rate {_rose_or_fell(crude)} {link} the adjusted rate {_rose_or_fell(adjusted)}"
    )


def _ageing(trend: Trend, first: int, last: int) -> str | None:
    """Say how the share of old people changed, if it did so by half a percentage point."""
    strata = trend.with_counts().strata
    bands, shares = strata.counts.bands, strata.age_shares[[first, last]]
    age = telling_age(bands, shares[0], shares[1])
    is_old = [band.start >= age for band in bands]
    before, after = 100 * shares[:, is_old].sum(axis=1)
    if abs(after - before) >= 0.5:
        return (
            f"The population got {'older' if after > before else 'younger'}: the share aged "
            f"{from_age(age, 'or over')} went from {before:.1f}% to {after:.1f}%."
        )
    return None


def segments_table(trend: Trend, groups: Sequence[int]) -> Display:
    """Tabulate the annual percent change between each group's joinpoints."""
    segments = [segment for group in groups for segment in _segments(trend, group)]
    change, lower, upper = np.array([segment.change for segment in segments]).T
    columns = {
        "Group": [segment.group for segment in segments],
        "Years": [segment.years for segment in segments],
        "Change a year (%)": change,
        f"{trend.settings.level} interval": spans(lower, upper, 2),
        "Note": [segment.note for segment in segments],
    }
    return Display("Annual percent change", framed(columns), {"Change a year (%)": 2})


def _segments(trend: Trend, group: int) -> list[_Segment]:
    """List one group's segments, followed by their average if there are several."""
    label, line = trend.labels[group], trend.line(group)
    if line.fit is None:
        return [_Segment(label, "–", Change(np.nan, np.nan, np.nan), line.remark)]
    times = [trend.when(line.rows[edge]) for edge in line.fit.edges]
    segments = [
        _Segment(label, f"{times[index]} to {times[index + 1]}", change)
        for index, change in enumerate(line.fit.changes)
    ]
    if len(segments) > 1:
        segments.append(_Segment(label, f"Average, {times[0]} to {times[-1]}", line.fit.average))
    return segments


def events_finding(parts: Mapping[str, float], first: str, last: str) -> Finding:
    """Split a change in the number of events into population growth, ageing and risk."""
    decimals = 0 if parts["after"] >= 100 else 1
    signed = {name: formats.number(value, decimals, sign=True) for name, value in parts.items()}
    return Finding(
        f"Events went from {amount(parts['before'])} in {first} to {amount(parts['after'])} in "
        f"{last}: {signed['growth']} from the population's size, {signed['ageing']} from its "
        f"ages and {signed['risk']} from the risk at each age.",
        "This is Das Gupta's split. The parts add up to the change exactly; they are "
        "arithmetic, not causes.",
    )
