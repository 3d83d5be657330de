"""Findings and tables for life expectancy, years of life lost and cumulative risk."""

from typing import Any

import numpy as np

from agestd.analysis import claims
from agestd.analysis.life import LifeExpectancy
from agestd.analysis.measure import Measure
from agestd.analysis.years_lost import YearsLost
from agestd.errors import listing
from agestd.model import formats
from agestd.model.ages import describe_ages
from agestd.model.arrays import rank_descending
from agestd.narrative import Finding, basis, hedged, sentences
from agestd.narrative.tables import Display, Format, count, framed, rank_spans, spans


def measure_basis(found: Measure, with_standard: bool = True, with_interval: bool = True) -> str:
    if isinstance(found, YearsLost):
        return basis(found.rates, with_standard, with_interval=with_interval and with_standard)
    settings = found.settings
    parts = [
        found.unit.capitalize(),
        *(f"{n} {listing(values, 3)}" for n, values in settings.where),
    ]
    parts += ["needs no standard", *["estimates"] * found.counts.estimates]
    return " · ".join(
        parts + [f"{settings.level} intervals"] * (found.are_counted and with_interval)
    )


def figure_text(found: Measure, group: int) -> str:
    lower, upper = (limit[group] for limit in found.limits)
    places = formats.decimals_for(found.adjusted[group] or upper)
    interval = "" if np.isnan(lower) else f" ({formats.span(lower, upper, places)})"
    return f"{formats.number(found.adjusted[group], places)} {found.unit}{interval}"


def measure_finding(found: Measure) -> Finding:
    known, labels = np.flatnonzero(found.shown), found.labels
    subject = f"The {'adjusted ' * isinstance(found, YearsLost)}{found.name}"
    if not len(known):
        return Finding(f"There is no {found.name} to show.", found.remarks[0])
    if isinstance(found, LifeExpectancy) and found.doubt:
        subject = f"If these were the only deaths, the {found.name}"
    high, low = int(np.nanargmax(found.adjusted)), int(np.nanargmin(found.adjusted))
    among = f" Only {len(known):,} of the {len(labels):,} groups have one." * (
        len(known) < len(labels)
    )
    if found.adjusted[high] - found.adjusted[low] <= 1e-9 * found.adjusted[high]:
        whose = f" for {labels[high]}" * (len(labels) > 1)
        told = (
            f"{subject}{whose} is {figure_text(found, high)}."
            if len(known) == 1
            else f"{subject} is the same in every group."
        )
        return Finding(told + among, found.remarks[high])
    top, bottom = (formats.number(found.adjusted[index]) for index in (high, low))
    claim, more = claims.apart(found), _reordering(found) if isinstance(found, YearsLost) else ""
    if len(known) == 2:
        told = f"{subject} is {top} {found.unit} for {labels[high]} and {bottom} for {labels[low]}."
        ages = which_ages(found, high, low) if isinstance(found, LifeExpectancy) else ""
        return Finding(hedged(told, claim, "the gap") + among, sentences(more, ages))
    if claim.kind == "ends" or not found.are_counted:
        told = (
            f"{subject} is highest for {labels[high]} ({top} {found.unit}) and lowest for "
            f"{labels[low]} ({bottom})."
        )
        return Finding(told + among, more)
    told = (
        f"{subject} varies among the {len(known):,} groups by more than chance would give."
        if claim.stands
        else (
            f"Among the {len(known):,} groups, chance could explain the gap between any two in the "
            f"{found.name}."
        )
    )
    return Finding(
        told + among,
        sentences(
            f"It runs from {bottom} ({labels[low]}) to {top} {found.unit} ({labels[high]}), but "
            "chance alone could put those two at the ends.",
            more,
        ),
    )


def crude_years_finding(found: YearsLost) -> Finding:
    if np.isnan(found.crude).all():
        return Finding(f"There is no crude {found.name}.")
    reach = formats.span(np.nanmin(found.crude), np.nanmax(found.crude))
    told = (
        f"runs from {reach}"
        if np.nanmin(found.crude) < np.nanmax(found.crude)
        else f"is {formats.number(np.nanmin(found.crude))}"
    )
    return Finding(
        f"With each group's own ages, the {found.name} {told} {found.unit}.",
        "Pick a standard to take age out.",
    )


def _reordering(found: YearsLost) -> str:
    before, after = found.ranks
    if np.isfinite(before).sum() < 2:
        return ""
    if (before == after)[np.isfinite(before)].all():
        return "The order is the same as by the adjusted death rate."
    mover = int(np.nanargmax(before - after))
    return (
        f"Young deaths count for more. In these figures {found.labels[mover]} rises most, from "
        f"{formats.ordinal(int(before[mover]))} by the adjusted death rate to "
        f"{formats.ordinal(int(after[mover]))}."
    )


def which_ages(found: LifeExpectancy, group: int, base: int) -> str:
    """The run of up to twenty years that adds most to the gap."""
    parts, bands = found.gap_by_age(np.array([group]), np.array([base]))[0], found.counts.bands
    if len(bands) < 2 or not abs(gap := parts.sum()) >= 0.05:
        return ""
    runs = [
        [
            i
            for i, band in enumerate(bands)
            if band is first or (first.start <= band.start and band.end <= first.start + 20)
        ]
        for first in bands
    ]
    run = max(runs, key=lambda places: parts[places].sum() * gap)
    return (
        f"In these figures, death rates at {describe_ages(bands[i] for i in run)} make "
        f"{formats.number(abs(parts[run].sum()))} years of the gap of {formats.number(abs(gap))}."
    )


def life_gap_finding(found: LifeExpectancy, group: int, base: int, among: int = 1) -> Finding:
    for index in (index for index in (group, base) if not found.shown[index]):
        return Finding(f"There is no {found.name} for {found.labels[index]}.", found.remarks[index])
    gap = found.difference(np.array([group]), np.array([base]))[0]
    size, lower, upper, p_value = map(float, vars(gap).values())
    ours, theirs = (f"{found.adjusted[i]:.1f} years for {found.labels[i]}" for i in (group, base))
    interval = "" if np.isnan(lower) else f" ({formats.span(lower, upper, 2)})"
    told = (
        f"The {found.name} is {ours} and {theirs}, a gap of "
        f"{formats.number(size, 2, sign=True)}{interval}."
    )
    claim = claims.Claim.of("different", p_value * among, found.settings.alpha)
    return Finding(hedged(told, claim), which_ages(found, group, base))


def measure_table(found: Measure) -> Display:
    name, places = found.name.capitalize(), formats.common_decimals(found.adjusted)
    columns: dict[str, Any] = {"Group": found.labels}
    if isinstance(found, YearsLost):
        name, columns = (
            "Adjusted rate",
            columns | {"Years lost": found.years, "Crude rate": found.crude},
        )
    columns |= {
        name: found.adjusted,
        f"{found.settings.level} interval": spans(*found.limits, places),
    }
    if len(found.labels) > 1:
        columns["Rank"] = rank_descending(found.adjusted)
        columns |= rank_spans(found.rank_limits)
        columns |= {"Rank by death rate": found.ranks[0]} if isinstance(found, YearsLost) else {}
    styles: dict[str, Format] = {
        name: places,
        "Years lost": count,
        "Crude rate": places,
        "Rank": 0,
        "Rank by death rate": 0,
    }
    return Display(
        found.name.capitalize(),
        framed(columns | {"Note": found.remarks}, np.argsort(-found.adjusted)),
        styles,
    )
