"""Rates by age, period and birth cohort."""

from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.cohorts import Lexis
from agestd.analysis.trend_lines import Trend
from agestd.charts import GREY, INK, PALETTE
from agestd.charts.axes import (
    TIP,
    Domain,
    age_axis,
    axis,
    band_names,
    category_axis,
    expr,
    extent,
    frame,
    level_line,
    rows,
    whole_axis,
)
from agestd.charts.labels import ends_of, named_lines
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.charts.trend import rate_axis_title
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.ages import describe_ages, midpoints
from agestd.model.arrays import Floats, Ints, divide, log
from agestd.narrative.trend import signed_percent

HEIGHT = 290


def _year_axis(at: Floats, by_birth: bool) -> dict[str, Any]:
    return whole_axis("x", "Year of birth" if by_birth else "Year", extent(at, margin=0.02))


@kind
def _log_lines() -> Layers:
    return [*frame(log_y=True), *named_lines(2)]


def _bands_to_draw(lexis: Lexis) -> Ints:
    """Choose up to six age bands, evenly spread, passing over the quarter with fewest events."""
    events = lexis.events.sum(axis=1)
    busy = np.flatnonzero(events >= np.quantile(events, 0.25))
    evenly = np.linspace(0, len(busy) - 1, len(PALETTE)).round().astype(int)
    return busy[np.unique(evenly)]


def rates_by_time(lexis: Lexis, by_birth: bool) -> Picture:
    """Draw age-specific rates against the calendar year, or against the year of birth."""
    shown = _bands_to_draw(lexis)
    rates = np.where(lexis.events > 0, lexis.age_specific, np.nan)  # zero has no logarithm
    each_band = [
        {
            "name": str(lexis.bands[band]),
            "tip": f"Ages {lexis.bands[band]}",
            "colour": colour,
            "x": lexis.births[band] if by_birth else lexis.years,
            "y": rates[band],
        }
        for band, colour in zip(shown, PALETTE, strict=False)
    ]
    lines = joined(*each_band)
    domain = extent(lines["y"], log=True)
    time_scale = "birth cohort" if by_birth else "period"
    effect = "cohort" if by_birth else "period"
    return Picture(
        title=f"The {lexis.trend.rate_name} at {len(shown)} ages, by {time_scale}",
        subtitle=f"Log scale · lines that bend together show a {effect} effect",
        alt=f"Age-specific rates against {time_scale}.",
        kind=_log_lines(),
        data={"lines": lines, "ends": ends_of(lines, domain, HEIGHT, log=True)},
        params=_year_axis(lines["x"], by_birth)
        | axis("y", rate_axis_title(lexis.trend), domain, log=True),
        height=HEIGHT,
    )


@kind
def _heat_map() -> Layers:
    scale = alt.Scale(
        domain=expr("[-reach, 0, reach]"),
        range=["#1f6fb0", "#e9e6e0", "#c44e00"],
        clamp=True,
        interpolate="lab",
    )
    legend = alt.Legend(
        title=None,
        values=expr("[-reach, 0, reach]"),
        labelExpr="format(exp(datum.value), '.2~f')",
        gradientLength=150,
        gradientThickness=10,
    )
    cells = rows("cells").transform_calculate(
        x="datum.time - 0.5", x2="datum.time + 0.5", y="datum.age - 0.5", y2="datum.age + 0.5"
    )
    colour = alt.Color("excess:Q", scale=scale, legend=legend)
    return [
        *frame("plain", "plain"),
        cells.mark_rect().encode(colour, TIP, x="x:Q", x2="x2", y="y:Q", y2="y2"),
    ]


def heat_map(trend: Trend, group: int) -> Picture:
    """Colour each age and time by its rate, relative to that age's rate over all times."""
    rates, chosen = trend.with_counts(), trend.rows_of(group)
    strata = rates.strata
    known = ~np.isnan(rates.age_specific[chosen])
    events = np.where(known, strata.cells.events[chosen], 0) @ strata.in_band
    person_years = np.where(known, strata.exposure[chosen], 0) @ strata.in_band
    specific = divide(events, person_years)
    average = divide(events.sum(axis=0), person_years.sum(axis=0))
    log_ratio = log(np.clip(divide(specific, average), 0.25, 4))

    bands = band_names(strata.counts.bands)
    times = [trend.when(row) for row in chosen]
    columns, ages = np.nonzero(~np.isnan(log_ratio))
    shown_rates = specific * rates.settings.per
    tips = [
        f"{times[time]}, ages {bands[age]}: {formats.number(shown_rates[time, age])}"
        for time, age in zip(columns, ages, strict=True)
    ]
    # The colours reach far enough for nearly all cells, and to a ratio of 1.1 at least.
    reach = max(np.log(1.1), np.quantile(np.abs(np.nan_to_num(log_ratio)), 0.95))
    return Picture(
        title=f"The {trend.rate_name} by age and year",
        subtitle="Each rate ÷ that age's average · upright stripes are periods, "
        "diagonal ones cohorts",
        alt="A heat map of each age's rate in each year, relative to that age's average.",
        kind=_heat_map(),
        data={
            "cells": {"time": columns, "age": ages, "excess": log_ratio[columns, ages], "tip": tips}
        },
        params=category_axis("x", "", times) | category_axis("y", "Age", bands) | {"reach": reach},
        height=HEIGHT,
    )


@kind
def _banded_curve(log: bool) -> Layers:
    curve = rows("curve").encode(x="x:Q")
    return [
        *frame(log_y=log),
        level_line("y", 1 if log else 0),
        curve.mark_area(color=GREY, opacity=0.25).encode(y="lower:Q", y2="upper"),
        curve.mark_line(color=INK, strokeWidth=2).encode(y="y:Q"),
        curve.mark_circle(color=INK, opacity=1, size=28).encode(TIP, y="y:Q"),
        rows("level").mark_rule(color=PALETTE[0], strokeWidth=2).encode(y="y:Q"),
    ]


def _curve_domain(values: Contrast, log: bool) -> Domain:
    """Hold the estimates and the line of no effect, and the intervals unless they are very wide."""
    no_effect = [1.0 if log else 0.0]
    with_limits = extent(values.lower, values.upper, values.estimate, no_effect, log=log)
    widest = extent(values.estimate, no_effect, log=log, margin=0.4)
    return max(with_limits[0], widest[0]), min(with_limits[1], widest[1])


def _curve(at: Floats, values: Contrast, domain: Domain) -> Columns:
    return {
        "x": at,
        "y": values.estimate,
        "lower": np.clip(values.lower, *domain),
        "upper": np.clip(values.upper, *domain),
        "tip": [formats.number(value) for value in values.estimate],
    }


def _as_percent_change(ratios: Contrast) -> Contrast:
    estimate, lower, upper = (
        100 * (ratio - 1) for ratio in (ratios.estimate, ratios.lower, ratios.upper)
    )
    return Contrast(estimate, lower, upper, ratios.p_value)


def drift_chart(lexis: Lexis) -> Picture:
    """Draw the annual percent change at each age (local drift) and overall (net drift)."""
    local = _as_percent_change(lexis.effects.local_drifts)
    net = _as_percent_change(lexis.effects.net_drift).estimate[0]
    domain = _curve_domain(local, log=False)
    spread = formats.span(local.estimate.min(), local.estimate.max(), 1)
    return Picture(
        title=f"Local drift: the trend in the {lexis.trend.rate_name} at each age",
        subtitle=f"The level solid line is the net drift, {signed_percent(net)} a year",
        alt=f"Local drifts run from {spread} percent a year.",
        kind=_banded_curve(False),
        data={"curve": _curve(midpoints(lexis.bands), local, domain), "level": {"y": [net]}},
        params=age_axis(lexis.bands) | axis("y", "Change a year (%)", domain),
        height=HEIGHT,
    )


def effect_chart(lexis: Lexis, by_birth: bool) -> Picture:
    """Draw the rate ratios of birth cohorts, or of periods, against the reference one."""
    if by_birth:
        years, ratios = np.unique(lexis.births), lexis.effects.cohort_ratios
    else:
        years, ratios = lexis.years, lexis.effects.period_ratios
    # The reference has a ratio of 1 and an interval of no width.
    widths = np.nan_to_num(ratios.upper - ratios.lower)
    reference = int(np.argmin(np.abs(ratios.estimate - 1) + widths))
    against = (
        f"those born around {years[reference]:g}" if by_birth else str(lexis.periods[reference])
    )
    first, last = formats.ratio(ratios.estimate[0]), formats.ratio(ratios.estimate[-1])
    domain = _curve_domain(ratios, log=True)
    return Picture(
        title=f"{'Cohort' if by_birth else 'Period'} rate ratios: {lexis.trend.rate_name}",
        subtitle=f"Against {against} · {describe_ages(lexis.bands)}",
        alt=f"The ratio goes from {first} to {last}.",
        kind=_banded_curve(True),
        data={"curve": _curve(years, ratios, domain), "level": {"y": []}},
        params=_year_axis(years, by_birth) | axis("y", "Rate ratio", domain, log=True),
        height=HEIGHT,
    )
