"""Rates by age, period and birth cohort."""

from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.cohorts import Lexis
from agestd.analysis.trend_lines import Trend
from agestd.charts import GREY, INK, PALETTE
from agestd.charts.axes import (
    TIP,
    age_axis,
    axis,
    expr,
    extent,
    frame,
    level_line,
    rows,
    whole_axis,
)
from agestd.charts.labels import ends_of, named_lines
from agestd.charts.picture import Columns, Kind, Layers, Picture, joined, kind
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.ages import describe_ages, midpoints
from agestd.model.arrays import Floats, divide, log

HEIGHT = 290


def _years(at: Floats, by_birth: bool) -> dict[str, Any]:
    return whole_axis("x", "Year of birth" if by_birth else "Year", extent(at, margin=0.02))


@kind
def _log_lines() -> Layers:
    return [*frame(log="y"), *named_lines(2)]


def rates_by_time(lexis: Lexis, per: float, unit: str, by_birth: bool) -> Picture:
    """Up to six age bands, evenly spread over those that have enough events to draw."""
    busy = np.flatnonzero(lexis.events.sum(axis=1) >= np.quantile(lexis.events.sum(axis=1), 0.25))
    shown = busy[np.unique(np.linspace(0, len(busy) - 1, len(PALETTE)).round().astype(int))]
    rates = np.where(lexis.events > 0, lexis.events / lexis.exposure * per, np.nan)
    lines = joined(
        *(
            {
                "name": str(lexis.bands[i]),
                "tip": f"Ages {lexis.bands[i]}",
                "colour": colour,
                "x": lexis.births[i] if by_birth else lexis.years,
                "y": rates[i],
            }
            for i, colour in zip(shown, PALETTE, strict=False)
        )
    )
    domain, along = extent(lines["y"], log=True), "birth cohort" if by_birth else "period"
    return Picture(
        f"Rates at {len(shown)} ages, by {along}",
        f"Log scale · lines that bend together show a {along.split()[-1]} effect",
        f"Age-specific rates against {along}.",
        _log_lines(),
        {"lines": lines, "ends": ends_of(lines, domain, HEIGHT, log=True)},
        _years(lines["x"], by_birth) | axis("y", f"Rate {unit}", domain, log=True),
        HEIGHT,
    )


@kind
def _heat() -> Layers:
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
    rates, chosen = trend.with_counts(), trend.rows_of(group)
    strata = rates.strata
    known = ~np.isnan(rates.specific[chosen])
    events, exposure = (
        (values[chosen] * known) @ strata.in_band
        for values in (strata.cells.events, strata.exposure)
    )
    specific = divide(events, exposure)
    excess = log(
        np.clip(divide(specific, divide(events.sum(axis=0), exposure.sum(axis=0))), 0.25, 4)
    )
    bands, times = [*map(str, strata.counts.bands)], [*map(trend.when, chosen)]
    time, age = np.nonzero(~np.isnan(excess))
    tips = [
        f"{times[t]}, ages {bands[a]}: {formats.number(specific[t, a] * rates.settings.per)}"
        for t, a in zip(time, age, strict=True)
    ]
    reach = max(np.log(1.1), np.quantile(np.abs(np.nan_to_num(excess)), 0.95))
    return Picture(
        "Age by year",
        "Each rate ÷ that age's average · upright stripes are periods, diagonal ones cohorts",
        "A heat map of each age's rate in each year, relative to that age's average.",
        _heat(),
        {"cells": {"time": time, "age": age, "excess": excess[time, age], "tip": tips}},
        axis("x", "", (-0.5, len(times) - 0.5), ticks=range(len(times)), names=times)
        | axis("y", "Age", (-0.5, len(bands) - 0.5), ticks=range(len(bands)), names=bands)
        | {"reach": reach},
        HEIGHT,
    )


@kind
def _banded_curve(log: bool) -> Layers:
    curve = rows("curve").encode(x="x:Q")
    return [
        *frame(log="y" * log),
        level_line("y", int(log)),
        curve.mark_area(color=GREY, opacity=0.25).encode(y="lower:Q", y2="upper"),
        curve.mark_line(color=INK, strokeWidth=2).encode(y="y:Q"),
        curve.mark_circle(color=INK, opacity=1, size=28).encode(TIP, y="y:Q"),
        rows("level").mark_rule(color=PALETTE[0], strokeWidth=2).encode(y="y:Q"),
    ]


def _curve(
    at: Floats, values: Contrast, x: dict[str, Any], title: str, level: float | None = None
) -> tuple[Kind, dict[str, Columns], dict[str, Any], int]:
    """Ratios on a log scale; or, around a `level`, changes on a plain one."""
    log = level is None
    domain = extent(values.lower, values.upper, values.estimate, [float(log)], log=log)
    points = extent(values.estimate, [float(log)], log=log, margin=0.4)
    domain = (max(domain[0], points[0]), min(domain[1], points[1]))
    curve = {
        "x": at,
        "y": values.estimate,
        "lower": np.clip(values.lower, *domain),
        "upper": np.clip(values.upper, *domain),
        "tip": [*map(formats.number, values.estimate)],
    }
    data: dict[str, Columns] = {"curve": curve, "level": {"y": [] if log else [level]}}
    return _banded_curve(log), data, x | axis("y", title, domain, log), HEIGHT


def drift_chart(lexis: Lexis) -> Picture:
    local, net = lexis.effects.local_drifts, 100 * (lexis.effects.net_drift.estimate[0] - 1)
    percent = Contrast(
        100 * (local.estimate - 1), 100 * (local.lower - 1), 100 * (local.upper - 1), local.p_value
    )
    return Picture(
        "Local drift: the trend at each age",
        f"The level solid line is the net drift, {formats.number(net, 2, sign=True)}% a year",
        "Local drifts run from "
        f"{formats.span(percent.estimate.min(), percent.estimate.max(), 1)} percent a year.",
        *_curve(midpoints(lexis.bands), percent, age_axis(lexis.bands), "Change a year (%)", net),
    )


def effect_chart(lexis: Lexis, by_birth: bool) -> Picture:
    at, ratios = (
        (np.unique(lexis.births), lexis.effects.cohort_ratios)
        if by_birth
        else (lexis.years, lexis.effects.period_ratios)
    )
    base = int(np.argmin(np.abs(ratios.estimate - 1) + np.nan_to_num(ratios.upper - ratios.lower)))
    against = f"those born around {at[base]:g}" if by_birth else str(lexis.periods[base])
    return Picture(
        f"{'Cohort' if by_birth else 'Period'} rate ratios",
        f"Against {against} · {describe_ages(lexis.bands)}",
        f"The ratio goes from {formats.ratio(ratios.estimate[0])} to "
        f"{formats.ratio(ratios.estimate[-1])}.",
        *_curve(at, ratios, _years(at, by_birth), "Rate ratio"),
    )
