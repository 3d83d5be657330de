"""Rates by age, period and birth cohort."""

import numpy as np
import pandas as pd

from agestd.analysis.cohorts import Lexis
from agestd.analysis.trend_lines import Trend
from agestd.charts import (
    GREY,
    INK,
    PALETTE,
    Chart,
    Spec,
    axis,
    categories,
    extent,
    layer,
    level_line,
)
from agestd.charts.by_age import age_axis
from agestd.charts.lines import named_lines
from agestd.charts.trend import year_axis
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.ages import describe_ages, midpoints
from agestd.model.arrays import Floats, divide

HEIGHT = 230


def rates_by_time(lexis: Lexis, per: float, unit: str, by_birth: bool) -> Chart:
    """Up to six age bands, evenly spread over those that have enough events to draw."""
    busy = np.flatnonzero(lexis.events.sum(axis=1) >= np.quantile(lexis.events.sum(axis=1), 0.25))
    shown = busy[np.unique(np.linspace(0, len(busy) - 1, len(PALETTE)).round().astype(int))]
    rates = np.where(lexis.events > 0, lexis.events / lexis.exposure * per, np.nan)
    data = pd.concat(
        pd.DataFrame(
            {
                "name": str(lexis.bands[i]),
                "colour": colour,
                "time": lexis.births[i] if by_birth else lexis.years,
                "rate": rates[i],
            }
        )
        for i, colour in zip(shown, PALETTE, strict=False)
    )
    x = year_axis("time", data["time"].to_numpy(), "Year of birth" if by_birth else "Year")
    layers = named_lines(
        data,
        x,
        axis("rate", f"Rate {unit}", extent(data["rate"], log=True), log=True),
        HEIGHT,
        strokeWidth=2,
    )
    kind = "birth cohort" if by_birth else "period"
    subtitle = f"Log scale · lines that bend together show a {kind.split()[-1]} effect"
    return Chart(
        f"Rates at {len(shown)} ages, by {kind}",
        subtitle,
        f"Age-specific rates against {kind}.",
        layers,
        HEIGHT,
    )


def heat_map(trend: Trend, group: int) -> Chart:
    rates, rows = trend.with_counts(), trend.rows_of(group)
    strata = rates.strata
    known = ~np.isnan(rates.specific[rows])
    events, exposure = (
        (values[rows] * known) @ strata.in_band for values in (strata.cells.events, strata.exposure)
    )
    relative = divide(divide(events, exposure), divide(events.sum(axis=0), exposure.sum(axis=0)))
    bands, times = (
        [str(band) for band in strata.counts.bands],
        trend.rows[trend.time].iloc[rows].tolist(),
    )
    data = pd.DataFrame(
        {
            "time": np.repeat(times, len(bands)),
            "age": bands * len(times),
            "ratio": np.clip(relative, 0.25, 4).ravel(),
            "rate": (divide(events, exposure) * rates.settings.per).ravel(),
        }
    )
    reach = float(
        np.clip(np.exp(np.quantile(np.abs(np.log(data["ratio"].fillna(1))), 0.95)), 1.1, 4)
    )
    scale = {
        "type": "log",
        "domain": [1 / reach, 1, reach],
        "range": ["#1f6fb0", "#e9e6e0", "#c44e00"],
        "clamp": True,
        "interpolate": "lab",
    }
    colour = {
        "field": "ratio",
        "type": "quantitative",
        "scale": scale,
        "legend": {
            "title": None,
            "orient": "right",
            "values": [1 / reach, 1, reach],
            "format": ".2~f",
            "gradientLength": 150,
            "gradientThickness": 10,
        },
    }
    encoding = {
        "x": categories("time", times, None, labelAngle=0, labelOverlap=True, labelSeparation=14),
        "y": categories("age", bands[::-1], "Age", labelOverlap=True),
        "color": colour,
        "tooltip": [{"field": "time"}, {"field": "age"}, {"field": "rate", "format": ",.1f"}],
    }
    subtitle = "Each rate ÷ that age's average · upright stripes are periods, diagonal ones cohorts"
    return Chart(
        "Age by year",
        subtitle,
        "A heat map of each age's rate in each year, relative to that age's average.",
        [layer(data.dropna(), "rect", encoding)],
        HEIGHT,
    )


def _curve(at: Floats, values: Contrast, x: Spec, title: str, log: bool) -> list[Spec]:
    domain = extent(values.lower, values.upper, [float(log)], log=log)
    points = extent(values.estimate, [float(log)], log=log, margin=0.4)
    domain = (max(domain[0], points[0]), min(domain[1], points[1]))
    data = pd.DataFrame(
        {
            "at": at,
            "value": values.estimate,
            "lower": np.clip(values.lower, *domain),
            "upper": np.clip(values.upper, *domain),
        }
    )
    return [
        level_line("y", float(log)),
        layer(data, "area", {"x": "at", "y": "lower", "y2": "upper"}, color=GREY, opacity=0.25),
        layer(
            data, "line", {"x": x, "y": axis("value", title, domain, log)}, color=INK, strokeWidth=2
        ),
        layer(
            data,
            "point",
            {"x": "at", "y": "value"},
            color=INK,
            filled=True,
            opacity=1,
            size=28,
            tooltip=True,
        ),
    ]


def drift_chart(lexis: Lexis) -> Chart:
    local, net = lexis.effects.local_drifts, 100 * (lexis.effects.net_drift.estimate[0] - 1)
    percent = Contrast(
        100 * (local.estimate - 1), 100 * (local.lower - 1), 100 * (local.upper - 1), local.p_value
    )
    layers = _curve(
        midpoints(lexis.bands), percent, age_axis(lexis.bands, "at"), "Change a year (%)", log=False
    )
    layers.append(
        layer(pd.DataFrame({"net": [net]}), "rule", {"y": "net"}, color=PALETTE[0], strokeWidth=2)
    )
    subtitle = f"The level solid line is the net drift, {formats.number(net, 2, sign=True)}% a year"
    return Chart(
        "Local drift: the trend at each age",
        subtitle,
        "Local drifts run from "
        f"{formats.span(percent.estimate.min(), percent.estimate.max(), 1)} percent a year.",
        layers,
        HEIGHT,
    )


def effect_chart(lexis: Lexis, by_birth: bool) -> Chart:
    at, ratios = (
        (np.unique(lexis.births), lexis.effects.cohort_ratios)
        if by_birth
        else (lexis.years, lexis.effects.period_ratios)
    )
    base = int(np.argmin(ratios.upper - ratios.lower))
    against = f"those born around {at[base]:g}" if by_birth else str(lexis.periods[base])
    layers = _curve(
        at,
        ratios,
        year_axis("at", at, "Year of birth" if by_birth else "Year"),
        "Rate ratio",
        log=True,
    )
    alt = (
        f"The ratio goes from {formats.ratio(ratios.estimate[0])} to "
        f"{formats.ratio(ratios.estimate[-1])}."
    )
    return Chart(
        f"{'Cohort' if by_birth else 'Period'} rate ratios",
        f"Against {against} · {describe_ages(lexis.bands)}",
        alt,
        layers,
        HEIGHT,
    )
