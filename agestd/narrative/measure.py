"""Findings and tables for life expectancy, years of life lost and cumulative risk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.measure_claims import Gap, apart, life_gap
from agestd.analysis.years_lost import YearsLost
from agestd.model import formats
from agestd.model.ages import Band, describe_ages
from agestd.model.arrays import rank_descending
from agestd.narrative import (
    ROUNDING_ERROR,
    Finding,
    basis,
    evidence,
    filter_phrases,
    hedged,
    sentences,
)
from agestd.narrative.tables import Display, Format, count, framed, rank_spans, spans

_SMALLEST_GAP = 0.05  # years of life expectancy that are worth splitting by age
_LONGEST_AGE_RANGE = 20  # years


def measure_basis(found: Measure, with_standard: bool = True, with_interval: bool = True) -> str:
    """Write the subtitle of a summary measure: its unit, filters and confidence level."""
    if isinstance(found, YearsLost):
        return basis(found.rates, with_standard, with_interval=with_interval and with_standard)
    parts = [
        found.unit.capitalize(),
        *filter_phrases(found.settings),
        "needs no standard population",
    ]
    if found.counts.estimates:
        parts.append(found.counts.estimates_name)
    if with_interval and found.are_counted:
        parts.append(f"{found.settings.level} CI")
    return " · ".join(parts)


def _one_figure(found: Measure, group: int) -> Finding:
    """Give one group's value, and then its confidence interval."""
    value = found.adjusted[group]
    lower, upper = (limit[group] for limit in found.limits)
    decimals = formats.decimals_for(upper if value == 0 else value)
    whose = f" for {found.labels[group]}" if len(found.labels) > 1 else ""
    headline = f"{_lead(found)}{whose} is {formats.number(value, decimals)} {found.unit}."
    interval = None
    if not np.isnan(lower):
        interval = f"Its {found.settings.level} CI is {formats.span(lower, upper, decimals)}."
    return Finding(headline, sentences(interval, found.remarks[group]))


def measure_finding(found: Measure) -> Finding:
    """Give one group's summary measure, or say how it varies between groups."""
    if not found.has_rate.any():
        return Finding(f"There is no {found.name} to show.", found.remarks[0])
    values = found.ranked_values[np.isfinite(found.ranked_values)]
    if len(values) < 2:
        has_value = np.isfinite(found.ranked_values) if len(values) else found.has_rate
        headline, detail = _one_figure(found, int(has_value.argmax()))
    elif np.ptp(values) <= ROUNDING_ERROR * values.max():
        size = f"{formats.number(values[0])} {found.unit}"
        headline = f"{_lead(found)} is the same in every group: {size}."
        detail = found.remarks[int(np.nanargmax(found.ranked_values))]
    else:
        headline, detail = _between_groups(found)
    if not found.has_rate.all():
        headline += f" Only {found.has_rate.sum():,} of the {len(found.labels):,} groups have one."
    return Finding(headline, detail)


def _lead(found: Measure) -> str:
    """Begin a headline with the measure's name."""
    if isinstance(found, YearsLost):
        return f"The adjusted {found.name}"
    if isinstance(found, LifeExpectancy) and found.is_implausibly_long:
        return f"If these were the only deaths, the {found.name}"
    return f"The {found.name}"


def _between_groups(found: Measure) -> Finding:
    """Name the highest and lowest groups, unless chance could have put them at the ends."""
    values, lead, gap = found.ranked_values, _lead(found), apart(found)
    groups = int(np.isfinite(values).sum())
    highest, lowest = int(np.nanargmax(values)), int(np.nanargmin(values))
    top, bottom = f"{formats.number(values[highest])} {found.unit}", formats.number(values[lowest])
    top_name, bottom_name = found.labels[highest], found.labels[lowest]
    reordering = _reordering(found) if isinstance(found, YearsLost) else None
    test = _gap_sentence(found, gap)

    if groups == 2:
        headline = f"{lead} is {top} for {top_name} and {bottom} for {bottom_name}."
        ages = which_ages(found, highest, lowest) if isinstance(found, LifeExpectancy) else None
        return Finding(hedged(headline, gap.claim, "the gap"), sentences(test, reordering, ages))
    if gap.claim.kind == "ends" or not gap.claim.was_tested:
        headline = (
            f"{lead} is highest for {top_name} ({top}) and lowest for {bottom_name} ({bottom})."
        )
        return Finding(headline, sentences(test, reordering))
    extent = f"{lead} runs from {bottom} ({bottom_name}) to {top} ({top_name})"
    if gap.claim.is_significant:
        headline = (
            f"{lead} differs among the {groups:,} groups. The gaps are too large to be chance."
        )
        luck = f"{extent}, but those two may be at the ends by luck."
        return Finding(headline, sentences(test, luck, reordering))
    headline = (
        f"{extent}, but chance could explain the gap between any two of the {groups:,} groups."
    )
    return Finding(headline, sentences(test, reordering))


def _gap_sentence(found: Measure, gap: Gap) -> str | None:
    """Give the gap between two groups with the interval that judged it, if there is one."""
    claim = gap.claim
    if claim.interval is None or not claim.was_tested:
        return None
    decimals = formats.decimals_for(claim.interval.upper)
    between = f" between {found.labels[gap.higher]} and {found.labels[gap.lower]}"
    unit = "percentage points" if found.unit == "percent" else found.unit
    size = f"The gap{between if claim.among > 1 else ''}, {_in_unit(unit)}, is"
    verdict = ", which is too large to be chance" if claim.is_significant else ""
    return f"{size} {evidence(claim, decimals)}{verdict}."


def _in_unit(unit: str) -> str:
    return unit if unit.startswith("per ") else f"in {unit}"


def crude_years_finding(found: YearsLost) -> Finding:
    """Give the range of the crude rates of years of life lost."""
    if np.isnan(found.crude).all():
        return Finding(f"There is no crude {found.name}.")
    lowest, highest = np.nanmin(found.crude), np.nanmax(found.crude)
    if lowest < highest:
        extent = f"runs from {formats.span(lowest, highest)}"
    else:
        extent = f"is {formats.number(lowest)}"
    return Finding(
        f"With each group's own ages, the {found.name} {extent} {found.unit}.",
        "Pick a standard population to take age out.",
    )


def _reordering(found: YearsLost) -> str | None:
    """Say how the ranking by years of life lost differs from that by the death rate."""
    by_deaths, by_years = found.ranks
    ranked = np.isfinite(by_deaths)
    if ranked.sum() < 2:
        return None
    if (by_deaths == by_years)[ranked].all():
        return "The order is the same as by the adjusted death rate."
    group = int(np.nanargmax(by_deaths - by_years))
    return (
        f"Young deaths count for more. In these figures {found.labels[group]} rises most, from "
        f"{formats.ordinal(int(by_deaths[group]))} by the adjusted death rate to "
        f"{formats.ordinal(int(by_years[group]))}."
    )


def which_ages(found: LifeExpectancy, group: int, base: int) -> str | None:
    """Name the ages, up to twenty years of them, that add most to a gap in life expectancy.

    None if the gap is unknown or too small to split.
    """
    bands = found.counts.bands
    contributions = found.gap_by_age(np.array([group]), np.array([base]))[0]
    gap = contributions.sum()
    if len(bands) < 2 or np.isnan(gap) or abs(gap) < _SMALLEST_GAP:
        return None
    age_ranges = [_range_starting_at(first, bands) for first in bands]
    # Multiplying by the gap favours contributions in its own direction.
    largest = max(age_ranges, key=lambda indexes: contributions[indexes].sum() * gap)
    return (
        f"In these figures, death rates at {describe_ages(bands[index] for index in largest)} make "
        f"{formats.number(abs(contributions[largest].sum()))} years of the gap of "
        f"{formats.number(abs(gap))}."
    )


def _range_starting_at(first: Band, bands: Sequence[Band]) -> list[int]:
    """Find `first` and the bands that end within twenty years of its start."""
    end = first.start + _LONGEST_AGE_RANGE
    return [
        index
        for index, band in enumerate(bands)
        if band is first or (first.start <= band.start and band.end <= end)
    ]


def life_gap_finding(found: LifeExpectancy, group: int, base: int, among: int = 1) -> Finding:
    """Compare two life expectancies. `among` is the number of comparisons to allow for."""
    for index in (group, base):
        if not found.has_rate[index]:
            headline = f"There is no {found.name} for {found.labels[index]}."
            return Finding(headline, found.remarks[index])
    of_group, of_base = (
        f"{found.adjusted[index]:.1f} years for {found.labels[index]}" for index in (group, base)
    )
    headline = f"{_lead(found)} is {of_group} and {of_base}."
    return Finding(
        hedged(headline, life_gap(found, group, base, among), "the gap"),
        sentences(gap_in_years(found, group, base, among), which_ages(found, group, base)),
    )


def gap_in_years(found: LifeExpectancy, group: int, base: int, among: int = 1) -> str | None:
    """Give the gap between two life expectancies, with the interval that judged it."""
    higher, lower = sorted((group, base), key=lambda index: -found.adjusted[index])
    return _gap_sentence(found, Gap(life_gap(found, higher, lower, among), higher, lower))


def baseline_finding(found: LifeExpectancy, pairs: Sequence[tuple[int, int]]) -> Finding:
    """Compare a few groups' life expectancies with their baselines'."""
    findings = [life_gap_finding(found, *pair, len(pairs)) for pair in pairs]
    if len(findings) == 1:
        return findings[0]
    headlines = dict.fromkeys(finding.headline for finding in findings)
    detail = sentences(*(gap_in_years(found, *pair, len(pairs)) for pair in pairs))
    if detail:
        detail += " The table's intervals do not allow for multiple comparisons."
    return Finding(sentences(*headlines), detail)


def measure_table(found: Measure) -> Display:
    """Tabulate a summary measure with its confidence interval and rank, highest first."""
    title = found.title
    decimals = formats.common_decimals(found.adjusted)
    columns: dict[str, Any] = {"Group": found.labels}
    if isinstance(found, YearsLost):
        heading = "Adjusted rate"
        columns["Years lost"] = found.years
        columns["Crude rate"] = found.crude
    else:
        heading = title
    columns[heading] = found.adjusted
    columns[f"{found.settings.level} CI"] = spans(*found.limits, decimals)
    if len(found.labels) > 1:
        columns["Rank"] = rank_descending(found.ranked_values)
        columns |= rank_spans(found.rank_limits)
        if isinstance(found, YearsLost):
            columns["Rank by death rate"] = found.ranks.by_death_rate
    columns["Note"] = found.remarks
    styles: dict[str, Format] = {
        heading: decimals,
        "Years lost": count,
        "Crude rate": decimals,
        "Rank": 0,
        "Rank by death rate": 0,
    }
    return Display(
        title, framed(columns, np.lexsort([-found.adjusted, found.counts.is_whole])), styles
    )
