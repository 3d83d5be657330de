"""Rates over time."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import altair as alt
import numpy as np

from agestd.analysis.trend_claims import bend_claim
from agestd.analysis.trend_lines import Trend
from agestd.charts import GREY, INK
from agestd.charts.axes import (
    COLOUR,
    OUTLINE_AND_FILL,
    TIP,
    axis,
    expr,
    extent,
    frame,
    given,
    once,
    rows,
    whole_axis,
)
from agestd.charts.decompose import PART_COLOURS, Bar, waterfall
from agestd.charts.labels import end_labels, ends_of, named_lines, with_interval
from agestd.charts.picture import Columns, Layers, Picture, joined, kind, rows_at
from agestd.model import formats
from agestd.model.subject import Subject
from agestd.narrative import basis
from agestd.narrative.trend import signed_percent

HEIGHT = 360


def _series(trend: Trend, group: int, name: str, colour: str, crude: bool = False) -> Columns:
    """Make the table of one group's rate and confidence interval at each time."""
    chosen = trend.rows_of(group)
    if crude:
        rates = trend.with_counts()
        values = rates.crude[chosen]
        events = np.where(np.isnan(values), np.nan, rates.events[chosen])
        lower, upper = rates.simple_limits(events, rates.strata.exposure[chosen].sum(axis=1))
    else:
        values = trend.adjusted[chosen]
        lower, upper = trend.limits_of(chosen)
    times = [trend.when(row) for row in chosen]
    tips = [
        with_interval(f"{name}, {time}: {formats.number(rate)}", low, high)
        for time, rate, low, high in zip(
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


def rate_axis_title(trend: Trend) -> str:
    """The title of an axis of rates, such as "Deaths per 100,000"."""
    return f"{trend.subject.events.capitalize()} {trend.settings.unit}"


def _axes(trend: Trend, lines: Columns, headroom: float = 0) -> dict[str, Any]:
    """Give axes that hold the lines, with a share of `headroom` above them for labels."""
    low, high = extent(lines["lower"], lines["upper"], lines["y"])
    title = rate_axis_title(trend) if trend.rates else "Rate, in the file's unit"
    domain = extent(lines["x"], margin=0.025)
    if trend.is_seasonal:
        name_at = dict(zip(lines["x"], lines["pick"], strict=True))
        ticks = sorted(name_at)
        x_axis = axis("x", "", domain, ticks=ticks, names=[name_at[tick] for tick in ticks])
    else:
        x_axis = whole_axis("x", "", domain)
    return x_axis | axis("y", title, (max(0, low), high + headroom * (high - low)))


def _basis(trend: Trend) -> str:
    return basis(trend.rates) if trend.rates else "The file's own rates"


def _interval_band() -> Any:
    return (
        rows("lines")
        .mark_area(opacity=0.18)
        .encode(COLOUR, x="x:Q", y="lower:Q", y2="upper", detail="name:N")
    )


def _shaded_outside_range() -> list[Any]:
    """Shade the years on either side of the parameter `years`, whose ends may be in any order."""
    first = alt.param("years_from", expr="min(years[0], years[1])")
    last = alt.param("years_to", expr="max(years[0], years[1])")
    left = expr("years_from > span[0] ? scale('x', years_from - 0.5) : 0")
    right = expr("years_to < span[1] ? scale('x', years_to + 0.5) : width")
    shade = {"y": 0, "y2": expr("height"), "fill": GREY, "opacity": 0.14}
    return [
        once().mark_rect(x=0, x2=left, **shade).add_params(first, last),
        once().mark_rect(x=right, x2=expr("width"), **shade),
    ]


@kind
def _course() -> Layers:
    at = {"x": "x:Q", "y": "y:Q"}
    within = "datum.x > round(years_from) - 0.5 && datum.x < round(years_to) + 0.5"
    points = rows("points").transform_calculate(strength=f"{within} ? 1 : 0.3")
    fit = {"opacity": expr("moving ? 0.25 : 1"), "color": INK}
    size = expr("clamp(0.35 * pow(width / length(data('points')), 2), 14, 7 * em)")
    return [
        *frame(),
        *_shaded_outside_range(),
        _interval_band(),
        rows("crude").mark_line(color=GREY, strokeWidth=2).encode(**at),
        rows("bends").mark_rule(color=GREY, strokeDash=[3, 3]).encode(x="x:Q"),
        rows("fitted").mark_line(strokeWidth=2, **fit).encode(**at),
        rows("bends").mark_point(shape="diamond", filled=True, size=110, **fit).encode(**at),
        rows("changes")
        .mark_text(fontWeight="bold", y=expr("em * (0.8 + 1.2 * datum.row)"), **fit)
        .encode(x="x:Q", text="text:N"),
        points.mark_point(size=size, strokeWidth=1.6).encode(
            *OUTLINE_AND_FILL, given(alt.Opacity, "strength"), **at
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


class _FitTables(NamedTuple):
    fitted: Columns  # the fitted rate at each time
    bends: Columns  # the joinpoints
    changes: Columns  # each segment's annual percent change


def _fit_tables(trend: Trend, group: int) -> _FitTables:
    line = trend.line(group)
    if not line.fit:
        no_points: Columns = {"x": [], "y": []}
        return _FitTables(no_points, no_points, {"x": [], "text": [], "row": []})
    times = trend.times[line.rows]
    fitted = {"x": times, "y": line.fit.fitted}
    edges = times[line.fit.edges]
    texts = [signed_percent(change.estimate, 1) for change in line.fit.changes]
    # Alternate rows keep the labels of short segments apart.
    label_rows = np.arange(len(texts)) % 2 if len(texts) > 2 else 0
    return _FitTables(
        fitted,
        bends=rows_at(fitted, line.fit.edges[1:-1]),
        changes={"x": (edges[:-1] + edges[1:]) / 2, "text": texts, "row": label_rows},
    )


def trend_chart(
    trend: Trend, group: int, colour: str, with_crude: bool = True, whole: Trend | None = None
) -> Picture:
    """Draw one group's rates over time, with the fitted line and its annual percent changes.

    If the `trend` is fitted to a range of years, `whole` gives the rates outside that range too.
    """
    label = trend.labels[group]
    if not whole or label not in whole.labels:
        whole = trend
    group_in_whole = whole.labels.index(label)
    own = _series(whole, group_in_whole, "Adjusted" if trend.rates else "Rate", colour)
    if with_crude and trend.rates:
        crude = _series(whole, group_in_whole, "Crude", GREY, crude=True)
        lines = joined(crude, own)
    else:
        crude = {"x": [], "y": []}
        lines = own
    points = {
        **own,
        "fill": np.where(np.isin(own["pick"], trend.excluded), 0, 1),
        "control": "trend.exclude",
        "grip": "trend.range",
    }
    fit = _fit_tables(trend, group)
    params = _axes(whole, lines, headroom=0.12) | {"years": trend.span, "span": whole.span}
    return Picture(
        title=_course_title(trend, label),
        subtitle=_course_subtitle(trend, group, has_bends=len(fit.bends["x"]) > 0),
        alt=f"{own['tip'][0]}; {own['tip'][-1]}. {_changes_in_words(trend, group)}",
        kind=_course(),
        data={
            "lines": lines,
            "crude": crude,
            "points": points,
            "backdrop": {"grip": ["trend.range"]},
            "fitted": fit.fitted,
            "bends": fit.bends,
            "changes": fit.changes,
            "ends": ends_of(lines, params["y_domain"], HEIGHT),
        },
        params=params,
        height=HEIGHT,
    )


def _changes_in_words(trend: Trend, group: int) -> str:
    fit = trend.line(group).fit
    if fit is None:
        return "No line was fitted."
    changes = ", ".join(signed_percent(change.estimate) for change in fit.changes)
    return f"Change a year in each segment: {changes}."


def _rate_title(trend: Trend) -> str:
    """The rate's name at the start of a title. Users' text keeps its own capitals."""
    name = trend.rate_name
    return f"Adjusted {name}" if trend.rates else name[0].upper() + name[1:]


def _course_title(trend: Trend, label: str) -> str:
    title = f"{_rate_title(trend)} and its change a year"
    return f"{title}: {label}" if len(trend.keys) > 1 else title


def _course_subtitle(trend: Trend, group: int, has_bends: bool) -> str:
    parts = [_basis(trend)]
    if has_bends and bend_claim(trend, group).could_be_chance:
        parts.append("◆ a bend that could be chance")
    elif has_bends:
        parts.append("◆ a bend")
    if trend.excluded:
        parts.append("○ left out")
    return " · ".join(parts)


@kind
def _banded_lines() -> Layers:
    return [*frame(), _interval_band(), *named_lines()]


def groups_over_time(trend: Trend, groups: Sequence[int], colours: Mapping[str, str]) -> Picture:
    """Draw several groups' rates over time, each with its confidence band."""
    each_group = []
    for group in groups:
        label = trend.labels[group]
        each_group.append(_series(trend, group, label, colours.get(label, GREY)))
    lines = joined(*each_group)
    params = _axes(trend, lines)
    return Picture(
        title=f"{_rate_title(trend)}, group by group",
        subtitle=_basis(trend),
        alt="; ".join(series["tip"][-1] for series in each_group),
        kind=_banded_lines(),
        data={"lines": lines, "ends": ends_of(lines, params["y_domain"], HEIGHT)},
        params=params,
        height=HEIGHT,
    )


def events_waterfall(
    parts: Mapping[str, float], first: str, last: str, ages: str, subject: Subject
) -> Picture:
    """Draw how population growth, ageing and risk changed the number of events over time."""
    steps = [
        Bar("Growth", parts["growth"], PART_COLOURS[1]),
        Bar("Ageing", parts["ageing"], PART_COLOURS[0]),
        Bar("Risk", parts["risk"], PART_COLOURS[2]),
    ]
    return waterfall(
        Bar(first, parts["before"], GREY),
        steps,
        Bar(last, parts["after"], GREY),
        title=f"Why the number of {subject.full_events} changed",
        subtitle=ages.capitalize(),
        axis_title=subject.events.capitalize(),
        decimals=0 if parts["after"] >= 100 else 1,
    )
