"""Rates over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.trend_lines import Trend
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, TIP, axis, expr, extent, frame, given, once, rows, whole_axis
from agestd.charts.decompose import PART_COLOURS, waterfall
from agestd.charts.labels import end_labels, ends_of, named_lines
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.model import formats
from agestd.narrative import basis

HEIGHT = 360


def _series(trend: Trend, group: int, name: str, colour: str, crude: bool = False) -> Columns:
    chosen = trend.rows_of(group)
    if crude:
        rates = trend.with_counts()
        values = rates.crude[chosen]
        events = np.where(np.isnan(values), np.nan, rates.events[chosen])
        lower, upper = rates.simple_limits(events, rates.strata.exposure[chosen].sum(axis=1))
    else:
        values, (lower, upper) = trend.adjusted[chosen], trend.limits_of(chosen)
    times = [*map(trend.when, chosen)]
    tips = [
        f"{name}, {when}: {formats.number(v)} ({formats.span(a, b)})".removesuffix(" (–)")
        for when, v, a, b in zip(
            times, values.tolist(), lower.tolist(), upper.tolist(), strict=True
        )
    ]
    return joined(
        {
            "name": name,
            "colour": colour,
            "x": trend.times[chosen],
            "y": values,
            "lower": lower,
            "upper": upper,
            "tip": tips,
            "pick": times,
        }
    )


def _axes(trend: Trend, lines: Columns, headroom: float = 0) -> dict[str, Any]:
    low, high = extent(lines["lower"], lines["upper"], lines["y"])
    title = f"Rate {trend.settings.unit}" if trend.rates else "Rate, in the file's unit"
    domain = extent(lines["x"], margin=0.025)
    x = whole_axis("x", "", domain)
    if trend.is_seasonal:
        named = dict(zip(lines["x"], lines["pick"], strict=True))
        x = axis("x", "", domain, ticks=sorted(named), names=[named[at] for at in sorted(named)])
    return x | axis("y", title, (max(0, low), high + headroom * (high - low)))


def _basis(trend: Trend) -> str:
    return basis(trend.rates) if trend.rates else "The file's own rates"


def _band() -> Any:
    return (
        rows("lines")
        .mark_area(opacity=0.18)
        .encode(COLOUR, x="x:Q", y="lower:Q", y2="upper", detail="name:N")
    )


@kind
def _course() -> Layers:
    at = {"x": "x:Q", "y": "y:Q"}
    within = "datum.x > round(years_from) - 0.5 && datum.x < round(years_to) + 0.5"
    points = rows("points").transform_calculate(strength=f"{within} ? 1 : 0.3")
    edges = [
        "years_from > span[0] ? scale('x', years_from - 0.5) : 0",
        "years_to < span[1] ? scale('x', years_to + 0.5) : width",
    ]
    ends = [
        alt.param(f"years_{name}", expr=f"{end}(years[0], years[1])")
        for name, end in (("from", "min"), ("to", "max"))
    ]
    shade = {"y": 0, "y2": expr("height"), "fill": GREY, "opacity": 0.14}
    fit = {"opacity": expr("moving ? 0.25 : 1"), "color": INK}
    size = expr("clamp(0.35 * pow(width / length(data('points')), 2), 14, 7 * em)")
    return [
        *frame(),
        once().mark_rect(x=0, x2=expr(edges[0]), **shade).add_params(*ends),
        once().mark_rect(x=expr(edges[1]), x2=expr("width"), **shade),
        _band(),
        rows("crude").mark_line(color=GREY, strokeWidth=2).encode(**at),
        rows("bends").mark_rule(color=GREY, strokeDash=[3, 3]).encode(x="x:Q"),
        rows("fitted").mark_line(strokeWidth=2, **fit).encode(**at),
        rows("bends").mark_point(shape="diamond", filled=True, size=110, **fit).encode(**at),
        rows("changes")
        .mark_text(fontWeight="bold", y=expr("em * (0.8 + 1.2 * datum.row)"), **fit)
        .encode(x="x:Q", text="text:N"),
        points.mark_point(size=size, strokeWidth=1.6).encode(
            given(alt.Fill),
            given(alt.Stroke),
            given(alt.FillOpacity, "fill"),
            given(alt.Opacity, "strength"),
            **at,
        ),
        rows("backdrop").mark_rect(
            x=0, x2=expr("width"), y=0, y2=expr("height"), fill="transparent", cursor="col-resize"
        ),
        # Larger than the points, so that a finger can hit one.
        rows("points")
        .mark_circle(size=420, color="transparent", cursor="pointer")
        .encode(TIP, **at),
        *end_labels(),
    ]


def course(
    trend: Trend, group: int, colour: str, with_crude: bool = True, whole: Trend | None = None
) -> Picture:
    """One group's rates with the fitted line. `whole` also has the times outside its range."""
    label, line = trend.labels[group], trend.line(group)
    whole = whole if whole and label in whole.labels else trend
    place, fit = whole.labels.index(label), line.fit
    own = _series(whole, place, "Adjusted" if trend.rates else "Rate", colour)
    crude = [_series(whole, place, "Crude", GREY, crude=True)] if with_crude and trend.rates else []
    lines, times = joined(*crude, own), trend.times[line.rows]
    fitted = {"x": times if fit else times[:0], "y": fit.fitted if fit else times[:0]}
    edges = fit.edges if fit else []
    texts = (
        [f"{formats.number(change.estimate, 1, sign=True)}%" for change in fit.changes]
        if fit
        else []
    )
    params = _axes(whole, lines, headroom=0.12) | {"years": trend.span, "span": whole.span}
    key = " · ◆ a bend" * (len(edges) > 2) + " · ○ left out" * bool(trend.excluded)
    return Picture(
        f"{'Adjusted rate' if trend.rates else 'Rate'} and its change a "
        f"year{f': {label}' * (len(trend.keys) > 1)}",
        _basis(trend) + key,
        f"{own['tip'][0]}; {own['tip'][-1]}. Change a year in each segment: "
        f"{', '.join(texts) or 'none'}.",
        _course(),
        {
            "lines": lines,
            "crude": crude[0] if crude else {"x": [], "y": []},
            "points": {
                **own,
                "fill": 1 - np.isin(own["pick"], trend.excluded),
                "control": "trend.exclude",
                "grip": "trend.range",
            },
            "backdrop": {"grip": ["trend.range"]},
            "fitted": fitted,
            "bends": {name: cells[edges[1:-1]] for name, cells in fitted.items()},
            # Alternate rows keep the labels of short segments apart.
            "changes": {
                "x": (times[edges][:-1] + times[edges][1:]) / 2,
                "text": texts,
                "row": np.arange(len(texts)) % 2 * (len(texts) > 2),
            },
            "ends": ends_of(lines, params["y_domain"], HEIGHT),
        },
        params,
        HEIGHT,
    )


@kind
def _banded_lines() -> Layers:
    return [*frame(), _band(), *named_lines()]


def groups_over_time(trend: Trend, groups: Sequence[int], colours: Mapping[str, str]) -> Picture:
    each = [_series(trend, g, trend.labels[g], colours.get(trend.labels[g], GREY)) for g in groups]
    lines = joined(*each)
    params = _axes(trend, lines)
    return Picture(
        f"{'Adjusted rates' if trend.rates else 'Rates'}, group by group",
        _basis(trend),
        "; ".join(series["tip"][-1] for series in each),
        _banded_lines(),
        {"lines": lines, "ends": ends_of(lines, params["y_domain"], HEIGHT)},
        params,
        HEIGHT,
    )


def events_waterfall(parts: Mapping[str, float], first: str, last: str, ages: str) -> Picture:
    ends = [(first, parts["before"], GREY), (last, parts["after"], GREY)]
    steps = [
        ("Growth", parts["growth"], PART_COLOURS[1]),
        ("Ageing", parts["ageing"], PART_COLOURS[0]),
        ("Risk", parts["risk"], PART_COLOURS[2]),
    ]
    return Picture(
        "Why the number of events changed",
        ages.capitalize(),
        *waterfall(ends, steps, "Events", 0 if parts["after"] >= 100 else 1),
    )
