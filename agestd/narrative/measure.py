"""Findings and tables for life expectancy, years of life lost and cumulative risk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agestd.analysis import claims
from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.model import formats
from agestd.model.ages import Band, describe_ages
from agestd.model.arrays import rank_descending
from agestd.narrative import (
    ROUNDING_ERROR,
    Finding,
    basis,
    estimate_and_interval,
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
    parts = [found.unit.capitalize(), *filter_phrases(found.settings), "needs no standard"]
    if found.counts.estimates:
        parts.append("estimates")
    if with_interval and found.are_counted:
        parts.append(f"{found.settings.level} intervals")
    return " · ".join(parts)


def _figure_text(found: Measure, group: int) -> str:
    """Write one group's value with its unit and confidence interval."""
    value = found.adjusted[group]
    lower, upper = (limit[group] for limit in found.limits)
    decimals = formats.decimals_for(upper if value == 0 else value)
    return estimate_and_interval(
        f"{formats.number(value, decimals)} {found.unit}", lower, upper, decimals
    )


def measure_finding(found: Measure) -> Finding:
    """Give one group's summary measure, or say how it varies between groups."""
    with_value, groups = int(found.has_rate.sum()), len(found.labels)
    if not with_value:
        return Finding(f"There is no {found.name} to show.", found.remarks[0])
    values = found.adjusted
    highest, lowest = int(np.nanargmax(values)), int(np.nanargmin(values))
    if with_value == 1:
        whose = f" for {found.labels[highest]}" if groups > 1 else ""
        headline = f"{_subject(found)}{whose} is {_figure_text(found, highest)}."
        detail = found.remarks[highest]
    elif values[highest] - values[lowest] <= ROUNDING_ERROR * values[highest]:
        headline = f"{_subject(found)} is the same in every group."
        detail = found.remarks[highest]
    else:
        headline, detail = _between_groups(found, highest, lowest)
    if with_value < groups:
        headline += f" Only {with_value:,} of the {groups:,} groups have one."
    return Finding(headline, detail)


def _subject(found: Measure) -> str:
    """Begin a headline with the measure's name."""
    if isinstance(found, YearsLost):
        return f"The adjusted {found.name}"
    if isinstance(found, LifeExpectancy) and found.doubt:
        return f"If these were the only deaths, the {found.name}"
    return f"The {found.name}"


def _between_groups(found: Measure, highest: int, lowest: int) -> Finding:
    """Name the highest and lowest groups, unless chance could have put them at the ends."""
    subject, claim, groups = _subject(found), claims.apart(found), int(found.has_rate.sum())
    top = f"{formats.number(found.adjusted[highest])} {found.unit}"
    bottom = formats.number(found.adjusted[lowest])
    top_name, bottom_name = found.labels[highest], found.labels[lowest]
    reordering = _reordering(found) if isinstance(found, YearsLost) else None

    if groups == 2:
        headline = f"{subject} is {top} for {top_name} and {bottom} for {bottom_name}."
        ages = which_ages(found, highest, lowest) if isinstance(found, LifeExpectancy) else None
        return Finding(hedged(headline, claim, "the gap"), sentences(reordering, ages))
    if claim.kind == "ends" or not found.are_counted:
        headline = (
            f"{subject} is highest for {top_name} ({top}) and lowest for {bottom_name} ({bottom})."
        )
        return Finding(headline, sentences(reordering))
    if claim.is_significant:
        headline = f"{subject} varies among the {groups:,} groups by more than chance would give."
    else:
        headline = (
            f"Among the {groups:,} groups, chance could explain the gap between any two in the "
            f"{found.name}."
        )
    extent = (
        f"It runs from {bottom} ({bottom_name}) to {top} ({top_name}), but chance alone could put "
        "those two at the ends."
    )
    return Finding(headline, sentences(extent, reordering))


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
        "Pick a standard to take age out.",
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
    gap = found.difference(np.array([group]), np.array([base]))[0]
    size = formats.number(float(gap.estimate), 2, sign=True)
    of_group, of_base = (
        f"{found.adjusted[index]:.1f} years for {found.labels[index]}" for index in (group, base)
    )
    headline = (
        f"The {found.name} is {of_group} and {of_base}, a gap of "
        f"{estimate_and_interval(size, float(gap.lower), float(gap.upper), 2)}."
    )
    claim = claims.Claim.of("different", float(gap.p_value) * among, found.settings.alpha)
    return Finding(hedged(headline, claim), sentences(which_ages(found, group, base)))


def measure_table(found: Measure) -> Display:
    """Tabulate a summary measure with its confidence interval and rank, highest first."""
    title = found.name.capitalize()
    decimals = formats.common_decimals(found.adjusted)
    columns: dict[str, Any] = {"Group": found.labels}
    if isinstance(found, YearsLost):
        heading = "Adjusted rate"
        columns["Years lost"] = found.years
        columns["Crude rate"] = found.crude
    else:
        heading = title
    columns[heading] = found.adjusted
    columns[f"{found.settings.level} interval"] = spans(*found.limits, decimals)
    if len(found.labels) > 1:
        columns["Rank"] = rank_descending(found.adjusted)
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
    return Display(title, framed(columns, np.argsort(-found.adjusted)), styles)
