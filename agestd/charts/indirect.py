"""Observed against expected: forest and funnel, and what each method borrows."""

from collections.abc import Mapping

import altair as alt
import numpy as np

from agestd.analysis.indirect_ratios import Ratios
from agestd.charts import GREY, INK, PALETTE
from agestd.charts.axes import COLOUR, TIP, axis, expr, extent, frame, given, level_line, rows
from agestd.charts.direct import rows_to_show, with_breaks
from agestd.charts.forest import forest
from agestd.charts.labels import CENTRED, placed
from agestd.charts.picture import Layers, Picture, joined, kind
from agestd.methods.funnel import LIMITS
from agestd.model import formats
from agestd.narrative.indirect import basis

_MOST_NAMED = 6
_MOST_WITHIN = 500  # beyond this, points inside the funnel only cover each other
_FUNNEL_HEIGHT = 380


def ratio_forest(ratios: Ratios, colours: Mapping[str, str]) -> Picture:
    shown = rows_to_show(ratios.ratio.estimate, ratios.labels, colours)
    names = [ratios.labels[row] for row in shown]
    part = f" ({len(shown)} of {len(ratios.labels):,} groups)" * (len(shown) < len(ratios.labels))
    highest = zip(names[:3], ratios.ratio.estimate[shown], strict=False)
    return Picture(
        f"Observed against expected{part}",
        basis(ratios),
        "Highest ratios: " + "; ".join(f"{name} {formats.ratio(value)}" for name, value in highest),
        *forest(
            names,
            ratios.ratio[shown],
            [colours.get(name, GREY) for name in names],
            "Observed ÷ expected",
            layout=with_breaks(names, ratios.ratio.estimate, shown),
            pick=names,
            control="a",
        ),
    )


@kind
def _funnel() -> Layers:
    at = {"x": "expected:Q", "y": "ratio:Q"}
    named = rows("named")
    return [
        *frame(log="x"),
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
    groups = np.flatnonzero(ratios.judged)
    flags, names = np.array(ratios.flags)[groups], np.array(ratios.labels)[groups]
    expected, ratio = ratios.expected[groups], ratios.ratio.estimate[groups]
    chosen, outside = np.isin(names, [*colours]), flags != ""
    across, domain = extent(expected, log=True), extent(ratio, [1], margin=0.15)
    domain, grid = (max(0, domain[0]), domain[1]), np.geomspace(*across, 80)
    distance = np.where(chosen, np.inf, outside * np.abs(np.sqrt(ratio) - 1) * np.sqrt(expected))
    named = np.argsort(-distance)[: min(_MOST_NAMED, np.count_nonzero(distance))]
    drawn = outside | chosen | (np.arange(len(groups)) % -(-len(groups) // _MOST_WITHIN) == 0)
    raw, ratio = ratio, ratios.smoothed.estimate[groups] if smoothed else ratio
    points = {
        "expected": expected,
        "ratio": ratio,
        "raw": raw,
        "colour": np.array(
            [
                colours.get(name, INK if out else GREY)
                for name, out in zip(names, outside, strict=True)
            ]
        ),
        "shape": np.select(
            [np.char.startswith(flags, "above"), outside],
            ["triangle-up", "triangle-down"],
            "circle",
        ),
        "pick": names,
    }
    tips = [
        f"{name}: {formats.ratio(value)}"
        for name, value in zip(names[drawn], ratio[drawn].tolist(), strict=True)
    ]
    limits = (
        dict(
            zip(("low", "high"), np.clip(ratios.funnel(grid, limit), *domain), strict=True),
            expected=grid,
            limit=limit,
        )
        for limit in LIMITS
    )
    widened = ", widened for overdispersion" if ratios.overdispersed else ""
    thinned = " · only some of those inside are drawn" * (not drawn.all())
    return Picture(
        "Smoothed: small groups are pulled furthest towards the mean"
        if smoothed
        else "Funnel plot: small groups swing more by chance",
        f"The inner band is 95% limits, the outer 99.8%{widened} · reference: "
        f"{ratios.reference_name}{thinned}",
        f"{int(outside.sum())} of {len(groups)} groups lie outside the 95% limits.",
        _funnel(),
        {
            "groups": {n: cells[drawn] for n, cells in points.items()}
            | {"tip": tips, "control": "a"},
            "chosen": {n: cells[chosen] for n, cells in points.items()},
            "named": {n: cells[named] for n, cells in points.items()}
            | {
                **placed(names[named].tolist(), ratio[named], domain, _FUNNEL_HEIGHT),
                "edge": across[1],
                "control": "a",
            },
            "limits": joined(*limits),
        },
        axis("x", "Expected events", across, log=True)
        | axis("y", "Observed ÷ expected", domain)
        | {"dot": 6 if len(groups) < 300 else 2},
        _FUNNEL_HEIGHT,
    )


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
    """A diagram: each method multiplies a mix of ages by rates, and borrows one of the two."""
    shapes = {
        "own": ([3, 4, 6, 7, 5], [1, 1.6, 3, 5, 8]),
        "standard": ([8, 7, 5, 3, 2], [0.7, 1.2, 2.2, 4, 6.5]),
    }
    boxes, words, floors = [], [], np.array([1.15, 0])
    for floor, owners in zip(floors, (("standard", "own"), ("own", "standard")), strict=True):
        words.append({"x": 5, "y": floor + 0.4, "text": "×"})
        for side, (owner, noun) in enumerate(zip(owners, ("ages", "rates"), strict=True)):
            left = 0.3 + 5.4 * side + 0.8 * np.arange(5)
            top = floor + 0.18 + np.array(shapes[owner][side]) / 13
            colour, whose = (
                (PALETTE[1], "the group's own") if owner == "own" else (GREY, "borrowed")
            )
            boxes.append(
                {
                    "left": left,
                    "right": left + 0.7,
                    "floor": floor + 0.18,
                    "top": top,
                    "colour": colour,
                }
            )
            words.append({"x": left[0] + 2, "y": floor + 0.07, "text": f"{whose} {noun}"})
    titles = ["Direct: gives an adjusted rate", "Indirect: gives expected events"]
    return Picture(
        "What each method borrows",
        "A sketch, with young ages on the left of each shape",
        "The direct method borrows the standard's ages and keeps the group's rates. The "
        "indirect method keeps the group's ages and borrows the reference's rates.",
        _diagram(),
        {
            "boxes": joined(*boxes),
            "words": joined(*words),
            "titles": {"x": 0, "y": floors + 0.93, "text": titles},
        },
        axis("x", "", (0, 10)) | axis("y", "", (0, 2.15)),
    )
