"""Rates over time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.trend_lines import Trend
from agestd.charts import GREY, INK, Chart, Spec, axis, extent, layer
from agestd.charts.decompose import PART_COLOURS, waterfall
from agestd.charts.lines import end_labels, named_lines
from agestd.model import formats
from agestd.model.arrays import Floats
from agestd.narrative import basis

HEIGHT = 270


def year_axis(field: str, years: Floats, title: str | None = None) -> Spec:
    return axis(field, title, extent(years, margin=0.02), format="d", tickMinStep=1, grid=False)


def _series(trend: Trend, group: int, name: str, colour: str, crude: bool = False) -> pd.DataFrame:
    rows = trend.rows_of(group)
    if crude:
        rates = trend.with_counts()
        values = rates.crude[rows]
        lower, upper = rates.simple_limits(
            np.where(np.isnan(values), np.nan, rates.events[rows]),
            rates.strata.exposure[rows].sum(axis=1),
        )
    else:
        values, (lower, upper) = trend.adjusted[rows], trend.limits_of(rows)
    tips = [
        f"{name}, {when}: {formats.number(v)} ({formats.span(a, b)})"
        for when, v, a, b in zip(
            trend.rows[trend.time].iloc[rows], values, lower, upper, strict=True
        )
    ]
    return pd.DataFrame(
        {
            "name": name,
            "colour": colour,
            "time": trend.times[rows],
            "rate": values,
            "lower": lower,
            "upper": upper,
            "tip": tips,
            "excluded": trend.is_excluded[rows],
        }
    )


def _rate_title(trend: Trend) -> str:
    return f"Rate {trend.settings.unit}" if trend.rates else "Rate, in the file's unit"


def _basis(trend: Trend) -> str:
    return basis(trend.rates) if trend.rates else "The file's own rates"


def _band(data: pd.DataFrame) -> Spec:
    return layer(
        data,
        "area",
        {"x": "time", "y": "lower", "y2": "upper", "color": "colour", "detail": "name"},
        opacity=0.2,
    )


def _axes(trend: Trend, data: pd.DataFrame) -> tuple[Spec, Spec]:
    low, high = extent(data["lower"], data["upper"], data["rate"])
    return year_axis("time", data["time"].to_numpy()), axis(
        "rate", _rate_title(trend), (max(0, low), high)
    )


def crude_and_adjusted_over_time(trend: Trend, group: int, colour: str) -> Chart:
    crude, adjusted = (
        _series(trend, group, "Crude", GREY, crude=True),
        _series(trend, group, "Adjusted", colour),
    )
    both = pd.concat([crude, adjusted])
    x, y = _axes(trend, both)
    place = {"x": "time", "y": "rate", "color": "colour", "tooltip": "tip"}
    layers = [
        _band(both),
        layer(both, "line", {"x": x, "y": y, "color": "colour", "detail": "name"}, strokeWidth=1.5),
        layer(crude, "point", place, opacity=1, size=22, strokeWidth=1.3),
        layer(adjusted, "point", place, opacity=1, size=32, filled=True),
        *end_labels(both, x, y, HEIGHT),
    ]
    alt = "; ".join(data["tip"].iloc[end] for data in (crude, adjusted) for end in (0, -1))
    return Chart(
        f"Crude and adjusted rates{_whom(trend, group)}",
        _basis(trend),
        alt,
        layers,
        HEIGHT,
    )


def _whom(trend: Trend, group: int) -> str:
    return f": {trend.labels[group]}" if len(trend.keys) > 1 else ""


def joinpoint_chart(trend: Trend, group: int, colour: str) -> Chart:
    line, data = trend.line(group), _series(trend, group, "Adjusted", colour)
    fit = line.fit
    if fit is None:
        return groups_over_time(trend, [group], {trend.labels[group]: colour})
    times = trend.times[line.rows]
    fitted = pd.DataFrame({"time": times, "rate": fit.fitted})
    low, high = extent(data["rate"], fit.fitted, margin=0.15)
    x, y = (
        year_axis("time", data["time"].to_numpy()),
        axis("rate", _rate_title(trend), (max(0, low), high)),
    )
    middles = (times[fit.edges][:-1] + times[fit.edges][1:]) / 2
    texts = [f"{formats.number(change.estimate, 1, sign=True)}%" for change in fit.changes]
    # Alternate rows keep the labels of short segments apart.
    labels = pd.DataFrame(
        {
            "time": middles,
            "text": texts,
            "rate": high - (high - max(0, low)) * (0.03 + 0.06 * (np.arange(len(texts)) % 2)),
        }
    )
    bends = fitted.iloc[fit.edges[1:-1]]
    layers = [
        layer(bends, "rule", {"x": "time"}, color=GREY, strokeDash=[3, 3]),
        layer(
            data[data["excluded"]],
            "point",
            {"x": "time", "y": "rate", "color": "colour", "tooltip": "tip"},
            filled=False,
            opacity=1,
            size=45,
        ),
        layer(
            data[~data["excluded"]],
            "point",
            {"x": x, "y": y, "color": "colour", "tooltip": "tip"},
            filled=True,
            opacity=0.8,
            size=32,
        ),
        layer(fitted, "line", {"x": "time", "y": "rate"}, color=INK, strokeWidth=2),
        layer(
            bends,
            "point",
            {"x": "time", "y": "rate"},
            color=INK,
            shape="diamond",
            filled=True,
            opacity=1,
            size=100,
        ),
        layer(labels, "text", {"x": "time", "y": "rate", "text": "text"}, fontWeight="bold"),
    ]
    subtitle = (
        f"Average {formats.number(fit.average.estimate, 1, sign=True)}% a year · ◆ joinpoint · "
        f"{'○ left out · ' * bool(trend.excluded)}"
        + (
            f"standard: {trend.rates.strata.standard.name}"
            if trend.rates
            else "the file's own rates"
        )
    )
    return Chart(
        f"Change a year in the {'adjusted ' * bool(trend.rates)}rate{_whom(trend, group)}",
        subtitle,
        f"Change a year in each segment: {', '.join(texts)}.",
        layers,
        HEIGHT,
    )


def groups_over_time(trend: Trend, groups: Sequence[int], colours: Mapping[str, str]) -> Chart:
    data = pd.concat(
        _series(trend, group, trend.labels[group], colours.get(trend.labels[group], GREY))
        for group in groups
    )
    layers = [_band(data), *named_lines(data, *_axes(trend, data), HEIGHT)]
    return Chart(
        f"{'Adjusted rates' if trend.rates else 'Rates'}, group by group",
        _basis(trend),
        "; ".join(data.drop_duplicates("name", keep="last")["tip"]),
        layers,
        HEIGHT,
    )


def events_waterfall(parts: Mapping[str, float], first: str, last: str, ages: str) -> Chart:
    ends = [(first, parts["before"], GREY), (last, parts["after"], GREY)]
    steps = [
        ("Growth", parts["growth"], PART_COLOURS[1]),
        ("Ageing", parts["ageing"], PART_COLOURS[0]),
        ("Risk", parts["risk"], PART_COLOURS[2]),
    ]
    alt = "; ".join(
        f"{name} {formats.number(value, 0)}" for name, value, _ in (ends[0], *steps, ends[1])
    )
    return Chart(
        "Why the number of events changed",
        ages.capitalize(),
        alt,
        waterfall(ends, steps, "Events", 0 if parts["after"] >= 100 else 1),
        260,
    )
