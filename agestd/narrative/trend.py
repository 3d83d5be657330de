"""Findings and tables about change over time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.comparison import Comparison
from agestd.analysis.trend_claims import (
    bend_claim,
    segment_claim,
    stretches_before_last_bend,
)
from agestd.analysis.trend_lines import Trend
from agestd.analysis.trend_notes import set_aside_note
from agestd.errors import amount, listing
from agestd.methods.joinpoint import Change, Joinpoints
from agestd.model import formats
from agestd.model.arrays import Ints
from agestd.model.subject import Subject
from agestd.narrative import (
    ROUNDING_ERROR,
    TOO_SMALL_TO_STATE,
    Finding,
    chance,
    evidence,
    sentences,
)
from agestd.narrative.compare import LogRatios, from_age, telling_age
from agestd.narrative.tables import Display, framed

_NOTICEABLE = 0.02  # a difference between the logs of the crude and the adjusted change
_MOST_DECIMALS = 6
_MOST_DECIMALS_FOR_WIDTH = 4


class _Segment(NamedTuple):
    """A row of the table of annual percent changes."""

    group: str
    years: str
    change: Change
    robust: Interval | None = None
    note: str = ""


def signed_percent(percent: float, decimals: int = 2) -> str:
    """Write a change such as "−1.04%". One that rounds to zero has no sign."""
    return _signed(percent, decimals) + "%"


def _signed(change: float, decimals: int) -> str:
    return formats.number(change, decimals, sign=round(change, decimals) != 0)


def _decimals_for_width(interval: Change | Interval) -> int:
    """Two decimals, or more for an interval so narrow that its limits could look the same."""
    decimals, width = 2, interval.upper - interval.lower
    while width < 10**-decimals and decimals < _MOST_DECIMALS_FOR_WIDTH:
        decimals += 1
    return decimals


def _decimals_for_limit(limit: float, interval: Change | Interval) -> int:
    """As for the width, except that an interval which leaves out zero must be seen to do so."""
    decimals = _decimals_for_width(interval)
    if interval.lower > 0 or interval.upper < 0:
        return decimals_to_show(limit, decimals)
    return decimals


def _signed_limits(interval: Change | Interval, unit: str = "%") -> str:
    """Write confidence limits, as in "−1.50% to +0.58%"."""
    return " to ".join(
        _signed(limit, _decimals_for_limit(limit, interval)) + unit
        for limit in (interval.lower, interval.upper)
    )


def decimals_to_show(percent: float, decimals: int = 2) -> int:
    """Add decimals until a figure no longer rounds to zero."""
    while percent != 0 and round(percent, decimals) == 0 and decimals < _MOST_DECIMALS:
        decimals += 1
    return decimals


def _size(percent: float) -> str:
    """The size of a change in everyday words, such as "about 1%" or "about 7.6%"."""
    size = abs(percent)
    if size < 0.05:
        return "less than 0.1%"
    return f"about {formats.number(size, 1 if size < 10 else 0).removesuffix('.0')}%"


def pace(percent: float) -> str:
    """An annual percent change in everyday words, such as "fell by about 1% a year"."""
    if percent == 0:
        return "stayed level"
    return f"{'rose' if percent > 0 else 'fell'} by {_size(percent)} a year"


def no_clear_trend(percent: float) -> str:
    """The counterpart of `pace` for a change that is not statistically significant."""
    if percent == 0:
        return "showed no trend: chance could explain its ups and downs"
    return f"showed no clear trend: chance could explain its {_rise_or_fall(percent)}"


def _rise_or_fall(percent: float) -> str:
    return f"{'rise' if percent > 0 else 'fall'} of {_size(percent)} a year"


def _rose_or_fell(relative_change: float) -> str:
    if abs(relative_change) < TOO_SMALL_TO_STATE:
        return "did not change"
    verb = "rose" if relative_change > 0 else "fell"
    return f"{verb} {formats.percent(abs(relative_change))}"


def _estimate(claim: Claim) -> float:
    assert claim.interval is not None
    return claim.interval.estimate


def yearly_change(change: Interval, level: str, unit: str = "%", among: int = 1) -> str:
    """Write a change with any interval, as in "−1.04% a year (95% CI −1.50% to −0.58%)"."""
    text = f"{_signed(change.estimate, _decimals_for_width(change))}{unit} a year"
    if not change.has_limits:
        return text
    limits = _signed_limits(change, "%" if unit == "%" else "")
    if among > 1:
        limits += f", widened for {among:,} comparisons"
    return f"{text} ({level} CI {limits})"


def change_figures(trend: Trend, claim: Claim, unit: str = "%") -> str:
    """A claim's estimate, with the interval that decided it."""
    assert claim.interval is not None
    return yearly_change(claim.interval, trend.settings.level, unit, claim.among)


def rate_noun(trend: Trend) -> str:
    """What a trend's rate is called, such as "adjusted death rate"."""
    return f"adjusted {trend.rate_name}" if trend.rates else trend.rate_name


def _unit_of_time(trend: Trend) -> str:
    return "seasons" if trend.is_seasonal else "years"


def average_finding(trend: Trend, group: int, among: int = 1) -> Finding:
    """State a group's average change, its bends and its latest direction.

    `among` is the number of trends to allow for.
    """
    line, several_groups = trend.line(group), len(trend.keys) > 1
    if line.fit is None:
        whose = f" for {trend.labels[group]}" if several_groups else ""
        reason = sentences(f"The reason: {line.obstacle}.", *line.comments)
        return Finding(f"No trend in the {trend.rate_name} can be fitted{whose}.", reason)

    period = f"{trend.when(line.rows[0])} to {trend.when(line.rows[-1])}"
    if several_groups:
        lead = f"For {trend.labels[group]}, from {period} the {rate_noun(trend)}"
    else:
        lead = f"From {period} the {rate_noun(trend)}"
    rates = trend.adjusted[line.rows]
    if np.ptp(rates) < ROUNDING_ERROR * rates[0]:
        return Finding(f"{lead} did not change.")

    average = trend.claim(group, among)
    bends_are_clear = bend_claim(trend, group, among).is_significant
    bends: str | None
    if line.fit.bends and bends_are_clear:
        course = _bent_course(trend, group, line.fit, average, among)
        bends = _clear_bends(trend, group, line.fit, among)
    else:
        course = _average_course(trend, group, line.fit, average)
        bends = _unproven_bends(trend, group, line.fit, among)
    detail = sentences(f"The average change is {change_figures(trend, average)}.", bends)
    return Finding(f"{lead} {course}.", detail)


def _average_course(trend: Trend, group: int, fit: Joinpoints, average: Claim) -> str:
    """What the rate did over the whole period, to follow its name in a headline."""
    if average.could_be_chance:
        return no_clear_trend(fit.average.estimate)
    course = pace(fit.average.estimate)
    if fit.bends:
        course += " on average"
    if trend.is_of_estimates and fit.bends:  # no test applies, so the line speaks for itself
        bend = trend.bends_of(trend.line(group), fit)[-1]
        return f"{course}, and after {bend} it {pace(fit.changes[-1].estimate)}"
    if average.is_significant or trend.is_of_estimates:
        return course
    if trend.could_be_seasons(group):
        return f"{course}, but the seasons or chance could explain that"
    return f"{course}, but with so few times chance could explain that"


def _bent_course(trend: Trend, group: int, fit: Joinpoints, average: Claim, among: int) -> str:
    """What the rate did over the whole period and since its last bend, to follow its name."""
    if average.could_be_chance:
        return _ups_and_downs(trend, group, fit, among)
    overall = _average_course(trend, group, fit, average)
    if not average.is_significant:
        return overall
    bend = trend.bends_of(trend.line(group), fit)[-1]
    latest = segment_claim(trend, group, -1, among)
    if not latest.is_significant:
        return f"{overall}, with no clear rise or fall since {bend}"
    if latest.kind == average.kind:
        return f"{overall}, and by {_size(_estimate(latest))} a year since {bend}"
    return f"{overall}, but since {bend} it {_has_moved(latest)}"


def _ups_and_downs(trend: Trend, group: int, fit: Joinpoints, among: int) -> str:
    """Tell each clear rise and fall, with its own years, of a rate with no clear average change."""
    lead = "showed no clear change overall"
    bend = trend.bends_of(trend.line(group), fit)[-1]
    latest = segment_claim(trend, group, -1, among)
    stretches = stretches_before_last_bend(trend, group, among)
    if not stretches:
        if latest.is_significant:
            return f"{lead}, but since {bend} it {_has_moved(latest)}"
        return no_clear_trend(fit.average.estimate)

    earlier = [
        f"{'rose' if stretch.kind == 'rising' else 'fell'} from {stretch.first} to {stretch.last}"
        for stretch in stretches
    ]
    if not latest.is_significant:
        told = listing(earlier, len(earlier))
        return f"{lead}: it {told}, with no clear rise or fall since {bend}"
    since = "then" if stretches[-1].last == bend else bend
    return f"{lead}: it {', '.join(earlier)}, and since {since} {_has_moved(latest)}"


def _has_moved(latest: Claim) -> str:
    verb = "risen" if latest.kind == "rising" else "fallen"
    return f"has {verb} by {_size(_estimate(latest))} a year"


def _clear_bends(trend: Trend, group: int, fit: Joinpoints, among: int) -> str:
    """Name the bends, and give the latest segment's change with its interval."""
    bends = trend.bends_of(trend.line(group), fit)
    test, latest = bend_claim(trend, group, among), segment_claim(trend, group, -1, among)
    return (
        f"The pace changed around {listing(bends)} ({evidence(test)}), and since {bends[-1]} the "
        f"change is {change_figures(trend, latest)}."
    )


def _unproven_bends(trend: Trend, group: int, fit: Joinpoints, among: int) -> str | None:
    """Describe bends that are no finding: set aside, asked for, untested or not significant."""
    line = trend.line(group)
    if not fit.bends:
        return set_aside_note(trend, line)
    bends = trend.bends_of(line, fit)
    shape = (
        f"bends around {listing(bends, len(bends))} and ends in a "
        f"{_rise_or_fall(fit.changes[-1].estimate)}"
    )
    if trend.joinpoints:
        return f"With the joinpoints that were asked for, the line {shape}."
    doubt = chance(bend_claim(trend, group, among), "that shape")
    return sentences(f"The fitted line {shape}.", doubt)


def why_intervals_differ(trend: Trend, groups: Sequence[int]) -> str | None:
    """Say why these groups' findings have other intervals than Joinpoint's, or have none."""
    fitted = [group for group in groups if trend.line(group).fit]
    if fitted and trend.is_of_estimates:
        name = trend.with_counts().strata.counts.estimates_name
        return f"There are no confidence intervals, because the figures are {name}."
    if not any(trend.claim(group).was_tested for group in fitted):
        return None
    runs = f"runs of good and bad {_unit_of_time(trend)}"
    if len(groups) > 1:
        return f"These intervals allow for {runs}, unlike Joinpoint's narrower ones in the table."
    fit, robust = trend.line(groups[0]).fit, trend.claim(groups[0]).interval
    if fit is None or robust is None or _signed_limits(fit.average) == _signed_limits(robust):
        return None
    return (
        f"Joinpoint's {trend.settings.level} CI for the average, {_signed_limits(fit.average)}, "
        f"is narrower because it judges by the scatter alone and ignores {runs}."
    )


def trend_finding(trend: Trend, group: int) -> Finding:
    """Describe one group's trend in full: its average change, its bends and its crude rate."""
    line = trend.line(group)
    average = average_finding(trend, group)
    if line.fit is None:
        return average
    detail = [average.detail]
    if average.detail:
        detail.append(why_intervals_differ(trend, [group]) or "")
    if trend.rates and (trend.claim(group).is_significant or trend.is_of_estimates):
        detail.append(_beside_crude(trend, line.rows))
    return Finding(average.headline, sentences(*detail, line.remark))


def each_trend_finding(trend: Trend) -> Finding:
    """State every group's trend, for a few groups, allowing for their number."""
    groups = range(len(trend.keys))
    findings = [average_finding(trend, group, len(groups)) for group in groups]
    details = []
    for label, finding in zip(trend.labels, findings, strict=True):
        if finding.detail:
            details.append(f"{label}: {finding.detail}" if len(groups) > 1 else finding.detail)
    why = why_intervals_differ(trend, groups) if details else None
    return Finding(sentences(*(finding.headline for finding in findings)), sentences(*details, why))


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
    level = trend.settings.level
    columns = {
        "Group": [segment.group for segment in segments],
        "Years": [segment.years for segment in segments],
        "Change a year (%)": np.array([segment.change.estimate for segment in segments]),
        f"Joinpoint's {level} CI": [_limits(segment.change) for segment in segments],
        f"{level} CI allowing for runs": [_limits(segment.robust) for segment in segments],
        "Note": [segment.note for segment in segments],
    }
    title = f"Annual percent change in the {rate_noun(trend)}"
    return Display(title, framed(columns), {"Change a year (%)": 2})


def _limits(interval: Change | Interval | None) -> str:
    """Write confidence limits for a table, with the same decimals for both."""
    if interval is None:
        return "–"
    limits = (interval.lower, interval.upper)
    return formats.span(*limits, max(_decimals_for_limit(limit, interval) for limit in limits))


def _segments(trend: Trend, group: int) -> list[_Segment]:
    """List one group's segments, followed by their average if there are several."""
    label, line = trend.labels[group], trend.line(group)
    if line.fit is None:
        return [_Segment(label, "–", Change(np.nan, np.nan, np.nan), note=line.remark)]
    times = [trend.when(line.rows[edge]) for edge in line.fit.edges]
    whole_period, average = f"{times[0]} to {times[-1]}", trend.claim(group).interval
    if not line.fit.bends:
        note = "A bent line was set aside." if set_aside_note(trend, line) else ""
        return [_Segment(label, whole_period, line.fit.average, average, note)]

    # A segment's interval takes the bends as known, which only a test of them can justify.
    test = bend_claim(trend, group)
    segments = []
    for index, change in enumerate(line.fit.changes):
        robust = segment_claim(trend, group, index).interval if test.is_significant else None
        segments.append(_Segment(label, f"{times[index]} to {times[index + 1]}", change, robust))
    note = "Chance could explain the bends." if test.could_be_chance else ""
    return [*segments, _Segment(label, f"Average, {whole_period}", line.fit.average, average, note)]


def events_finding(parts: Mapping[str, float], first: str, last: str, subject: Subject) -> Finding:
    """Split a change in the number of events into population growth, ageing and risk."""
    decimals = 0 if parts["after"] >= 100 else 1
    signed = {name: formats.number(value, decimals, sign=True) for name, value in parts.items()}
    return Finding(
        f"The number of {subject.full_events} went from {amount(parts['before'])} in {first} to "
        f"{amount(parts['after'])} in {last}: {signed['growth']} from the population's size, "
        f"{signed['ageing']} from its ages and {signed['risk']} from the risk at each age.",
        "This is Das Gupta's split. The parts add up to the change exactly; they are "
        "arithmetic, not causes.",
    )
