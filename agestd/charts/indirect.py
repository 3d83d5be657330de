"""Indirect standardization: SMRs in forest and funnel plots, and a sketch of the method."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import altair as alt
import numpy as np

from agestd.analysis.indirect_ratios import Ratios
from agestd.charts import FIRST_GROUP, GREY, INK, PALETTE
from agestd.charts.axes import (
    COLOUR,
    TIP,
    Domain,
    axis,
    expr,
    extent,
    frame,
    given,
    level_line,
    rows,
)
from agestd.charts.direct import rows_to_show, with_breaks
from agestd.charts.forest import forest
from agestd.charts.labels import CENTRED, placed, with_share_shown
from agestd.charts.picture import Columns, Layers, Picture, joined, kind, rows_at
from agestd.methods.funnel import LIMITS
from agestd.model import formats
from agestd.model.arrays import Ints, Mask
from agestd.narrative.indirect import basis, ratio_heading, ratio_title

_MOST_NAMED = 6
_MOST_WITHIN = 500  # beyond this, points inside the funnel only cover each other
_FUNNEL_HEIGHT = 380


def ratio_forest(ratios: Ratios, colours: Mapping[str, str]) -> Picture:
    """Draw each group's ratio of observed to expected events, highest first."""
    estimates = ratios.ratio.estimate
    ranked = estimates
    if ratios.is_ranked.any():
        ranked = np.where(ratios.is_whole, np.nan, estimates)
    shown = rows_to_show(ranked, ratios.labels, colours)
    names = [ratios.labels[group] for group in shown]
    highest = [f"{ratios.labels[group]} {formats.ratio(estimates[group])}" for group in shown[:3]]
    return forest(
        names,
        ratios.ratio[shown],
        [colours.get(name, GREY) for name in names],
        title=with_share_shown(ratio_title(ratios.subject), len(shown), len(ratios.labels)),
        subtitle=basis(ratios),
        alt_text=f"Highest {ratios.subject.ratio_name}s: " + "; ".join(highest),
        axis_title=ratio_heading(ratios.subject),
        listed=with_breaks(names, ranked, shown),
        pick=names,
        control=FIRST_GROUP,
    )


@kind
def _funnel() -> Layers:
    at = {"x": "expected:Q", "y": "ratio:Q"}
    named = rows("named")
    return [
        *frame(log_x=True),
        level_line("y", 1),
        rows("limits")
        .mark_area(color=GREY, opacity=0.17)
        .encode(x="expected:Q", y="low:Q", y2="high", detail="limit:N"),
        named.mark_rule(color=GREY, strokeWidth=0.6).encode(**at, x2="edge", y2="y"),
        rows("groups")
        .transform_filter("datum.raw != datum.ratio")
        .mark_rule(color=GREY, opacity=0.5)
        .encode(**at, y2="raw"),
        rows("groups")
        .mark_point(filled=True, opacity=0.85, size=expr("dot * em"), cursor="pointer")
        .encode(COLOUR, TIP, given(alt.Shape, "shape"), **at),
        rows("chosen")
        .mark_point(opacity=1, size=expr("24 * em"), strokeWidth=2.5)
        .encode(COLOUR, **at),
        named.mark_text(align="left", dx=4, dy=CENTRED).encode(x="edge:Q", y="y:Q", text="label:N"),
    ]


def funnel_plot(ratios: Ratios, colours: Mapping[str, str], smoothed: bool = False) -> Picture:
    """Draw each group's ratio against its expected events, within the limits of chance."""
    groups = np.flatnonzero(ratios.is_ranked)
    flags = np.array(ratios.flags)[groups]
    outside = flags != ""
    points = _funnel_points(ratios, groups, colours, smoothed)
    names, values = points["pick"], points["ratio"]
    chosen = np.isin(names, list(colours))
    named = _groups_to_name(points, chosen, outside)
    drawn = outside | chosen
    step = max(1, math.ceil(len(groups) / _MOST_WITHIN))
    drawn[::step] = True

    x_domain = extent(points["expected"], log=True)
    low, high = extent(points["raw"], [1], margin=0.15)
    y_domain = (max(0, low), high)
    tips = [
        f"{name}: {formats.ratio(value)}"
        for name, value in zip(names[drawn], values[drawn].tolist(), strict=True)
    ]
    labels = placed(names[named].tolist(), values[named], y_domain, _FUNNEL_HEIGHT)
    subject = ratios.subject
    title = "Smoothed funnel plot" if smoothed else "Funnel plot"
    return Picture(
        title=f"{title} of {subject.full_events}",
        subtitle=_funnel_subtitle(ratios, smoothed, all_drawn=bool(drawn.all())),
        alt=f"{int(outside.sum())} of {len(groups)} groups lie outside the 95% limits.",
        kind=_funnel(),
        data={
            "groups": {**rows_at(points, drawn), "tip": tips, "control": FIRST_GROUP},
            "chosen": rows_at(points, chosen),
            "named": {
                **rows_at(points, named),
                **labels,
                "edge": x_domain[1],
                "control": FIRST_GROUP,
            },
            "limits": _funnel_limits(ratios, x_domain, y_domain),
        },
        params={
            **axis("x", f"Expected {subject.events}", x_domain, log=True),
            **axis("y", ratio_heading(subject), y_domain),
            "dot": 6 if len(groups) < 300 else 2,
        },
        height=_FUNNEL_HEIGHT,
    )


def _funnel_points(
    ratios: Ratios, groups: Ints, colours: Mapping[str, str], smoothed: bool
) -> Columns:
    """Make a row for each group. Those outside the limits are dark triangles."""
    names, flags = np.array(ratios.labels)[groups], np.array(ratios.flags)[groups]
    above, outside = np.char.startswith(flags, "above"), flags != ""
    raw = ratios.ratio.estimate[groups]
    point_colours = [
        colours.get(name, INK if is_outside else GREY)
        for name, is_outside in zip(names, outside, strict=True)
    ]
    return {
        "expected": ratios.expected[groups],
        "ratio": ratios.smoothed.estimate[groups] if smoothed else raw,
        "raw": raw,
        "colour": np.array(point_colours),
        "shape": np.select([above, outside], ["triangle-up", "triangle-down"], "circle"),
        "pick": names,
    }


def _groups_to_name(points: Columns, chosen: Mask, outside: Mask) -> Ints:
    """Pick the chosen groups, and then those furthest outside the limits."""
    # On the square-root scale, a ratio's standard error is in proportion to 1 / √expected.
    distance = np.abs(np.sqrt(points["raw"]) - 1) * np.sqrt(points["expected"])
    priority = np.select([chosen, outside], [np.inf, distance], 0)
    return np.argsort(-priority)[: min(_MOST_NAMED, np.count_nonzero(priority))]


def _funnel_limits(ratios: Ratios, x_domain: Domain, y_domain: Domain) -> Columns:
    expected = np.geomspace(*x_domain, 80)
    bands = []
    for limit in LIMITS:
        low, high = np.clip(ratios.funnel(expected, limit), *y_domain)
        bands.append({"low": low, "high": high, "expected": expected, "limit": limit})
    return joined(*bands)


def _funnel_subtitle(ratios: Ratios, smoothed: bool, all_drawn: bool) -> str:
    lesson = "are pulled furthest to the mean" if smoothed else "swing more by chance"
    subtitle = f"Small groups {lesson} · 95% and 99.8% control limits"
    if ratios.overdispersed:
        subtitle += ", widened for overdispersion"
    subtitle += f" · reference: {ratios.reference_name}"
    if not all_drawn:
        subtitle += " · only some of those inside are drawn"
    return subtitle


class _Sketch(NamedTuple):
    """A small bar chart of made-up numbers."""

    caption: str
    colour: str
    heights: Sequence[float]


@kind
def _diagram() -> Layers:
    words = {"x": "x:Q", "y": "y:Q", "text": "text:N"}
    return [
        *frame("hidden", "hidden"),
        rows("boxes").mark_rect().encode(COLOUR, x="left:Q", x2="right", y="top:Q", y2="floor"),
        rows("titles").mark_text(align="left", fontWeight="bold").encode(**words),
        rows("words").mark_text().encode(**words),
    ]


def what_is_borrowed() -> Picture:
    """Sketch how each method multiplies a mix of ages by rates, and borrows one of the two."""
    own_ages = _Sketch("the group's own ages", PALETTE[1], [3, 4, 6, 7, 5])
    own_rates = _Sketch("the group's own rates", PALETTE[1], [1, 1.6, 3, 5, 8])
    borrowed_ages = _Sketch("borrowed ages", GREY, [8, 7, 5, 3, 2])
    borrowed_rates = _Sketch("borrowed rates", GREY, [0.7, 1.2, 2.2, 4, 6.5])
    methods = {
        "Direct: gives an adjusted rate": (borrowed_ages, own_rates),
        "Indirect: gives expected events": (own_ages, borrowed_rates),
    }
    floors = np.array([1.15, 0])
    boxes, words = [], []
    for floor, sketches in zip(floors, methods.values(), strict=True):
        words.append({"x": 5, "y": floor + 0.4, "text": "×"})
        for column, sketch in enumerate(sketches):
            left = 0.3 + 5.4 * column
            boxes.append(_boxes(sketch, left, floor + 0.18))
            words.append({"x": left + 2, "y": floor + 0.07, "text": sketch.caption})
    return Picture(
        title="What each method borrows",
        subtitle="A sketch, with young ages on the left of each shape",
        alt="The direct method borrows the standard population's ages and keeps the group's "
        "rates. The indirect method keeps the group's ages and borrows the reference's rates.",
        kind=_diagram(),
        credit="",  # it shows no data
        data={
            "boxes": joined(*boxes),
            "words": joined(*words),
            "titles": {"x": 0, "y": floors + 0.93, "text": list(methods)},
        },
        params=axis("x", "", (0, 10)) | axis("y", "", (0, 2.15)),
    )


def _boxes(sketch: _Sketch, left: float, floor: float) -> Columns:
    lefts = left + 0.8 * np.arange(len(sketch.heights))
    return {
        "left": lefts,
        "right": lefts + 0.7,
        "floor": floor,
        "top": floor + np.array(sketch.heights) / 13,
        "colour": sketch.colour,
    }
