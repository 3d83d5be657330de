"""Findings and tables about change over time."""

from collections.abc import Mapping, Sequence

import numpy as np

from agestd.analysis.trend import Trend
from agestd.errors import amount
from agestd.methods.joinpoint import Change
from agestd.model import formats
from agestd.model.arrays import Ints
from agestd.narrative import Finding, sentences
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


def average_finding(trend: Trend, group: int, noun: str = "adjusted rate") -> Finding:
    """The average change over the whole period."""
    line = trend.line(group)
    if line.fit is None:
        return Finding(
            "No trend can be "
            f"fitted{f' for {trend.labels[group]}' if len(trend.keys) > 1 else ''}.",
            line.remark.replace("No trend: ", "The reason: "),
        )
    average = line.fit.average
    return Finding(
        f"{_from(trend, group)} {trend.when(line.rows[0])} to {trend.when(line.rows[-1])} the "
        f"{noun} changed by an average of {yearly_change(average, trend.settings.level)}.",
        "Chance alone could explain that." if average.lower <= 0 <= average.upper else "",
    )


def trend_finding(trend: Trend, group: int, noun: str) -> Finding:
    line, overall = trend.line(group), average_finding(trend, group, f"adjusted {noun}")
    if line.fit is None:
        return overall
    first, last, whom = int(line.rows[0]), int(line.rows[-1]), _from(trend, group)
    unsure, yearly = overall.detail, yearly_change(line.fit.average, trend.settings.level)
    turn = _opposed_until(trend, line.rows)
    if turn is None or not _ageing(trend, first, turn):
        both = _both_changes(trend, first, last, "rate").capitalize() + "."
        return Finding(
            overall.headline, sentences(unsure, both, _ageing(trend, first, last), line.remark)
        )
    headline = (
        f"{whom} {trend.when(first)} to {trend.when(turn)} "
        f"{_both_changes(trend, first, turn, noun)}."
    )
    whole = f"Over the whole period, to {trend.when(last)}, the adjusted rate changed by {yearly}."
    why = (
        "The crude rate followed the mix of ages rather than the risk. "
        f"{_ageing(trend, first, turn)}"
    )
    return Finding(headline, sentences(why, whole, unsure, line.remark))


def _opposed_until(trend: Trend, rows: Ints) -> int | None:
    """The crude rate's last time at its peak or trough, if the adjusted went the other way."""
    crude = trend.with_counts().crude
    if np.isnan(crude[rows]).any():
        return None
    for extreme in (crude[rows].max(), crude[rows].min()):
        turn = rows[np.isclose(crude[rows], extreme, rtol=0.01)][-1]
        changes = (
            crude[turn] / crude[rows[0]] - 1,
            trend.adjusted[turn] / trend.adjusted[rows[0]] - 1,
        )
        if changes[0] * changes[1] < 0 and min(map(abs, changes)) >= _NOTICEABLE:
            return int(turn)
    return None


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
