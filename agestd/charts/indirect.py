"""Observed against expected: forest and funnel, and what each method borrows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agestd.analysis.indirect_ratios import Ratios
from agestd.charts import GREY, INK, PALETTE, Chart, axis, extent, hidden_axis, layer, level_line
from agestd.charts.direct import row_height, rows_to_show, with_breaks
from agestd.charts.forest import forest_layers
from agestd.charts.lines import spread
from agestd.methods.funnel import LIMITS
from agestd.model import formats
from agestd.narrative.indirect import basis

_MOST_NAMED = 8
_FUNNEL_HEIGHT = 310


def ratio_forest(ratios: Ratios, colours: Mapping[str, str]) -> Chart:
    rows = rows_to_show(ratios.ratio.estimate, ratios.labels, colours)
    names = [ratios.labels[row] for row in rows]
    layers = forest_layers(
        names,
        ratios.ratio[rows],
        [colours.get(name, GREY) for name in names],
        "Observed ÷ expected",
        rows=with_breaks(names, ratios.ratio.estimate, rows),
    )
    part = (
        ""
        if len(rows) == len(ratios.labels)
        else f" ({len(rows)} of {len(ratios.labels):,} groups)"
    )
    alt = "Highest ratios: " + "; ".join(
        f"{name} {formats.ratio(value)}"
        for name, value in zip(names[:3], ratios.ratio.estimate[rows], strict=False)
    )
    return Chart(
        f"Observed against expected{part}",
        basis(ratios),
        alt,
        layers,
        max(110, min(row_height(len(rows)), max(310, 13 * len(rows)))),
    )


def funnel_plot(ratios: Ratios, colours: Mapping[str, str]) -> Chart:
    groups = np.flatnonzero(ratios.judged)
    flags, names = np.array(ratios.flags)[groups], [ratios.labels[group] for group in groups]
    points = pd.DataFrame(
        {
            "name": names,
            "expected": ratios.expected[groups],
            "ratio": ratios.ratio.estimate[groups],
            "colour": [
                colours.get(name, INK if flag else GREY)
                for name, flag in zip(names, flags, strict=True)
            ],
            "shape": np.select(
                [np.char.startswith(flags, "above"), flags != ""],
                ["triangle-up", "triangle-down"],
                "circle",
            ),
        }
    )
    across, domain = extent(points["expected"], log=True), extent(points["ratio"], [1], margin=0.15)
    domain = (max(0, domain[0]), domain[1])
    grid = np.geomspace(*across, 80)
    x, y = (
        axis("expected", "Expected events", across, log=True, grid=False),
        axis("ratio", "Observed ÷ expected", domain),
    )
    layers = [level_line("y", 1)]
    for limit in LIMITS:
        low, high = np.clip(ratios.funnel(grid, limit), *domain)
        band = pd.DataFrame({"expected": grid, "low": low, "high": high})
        layers.append(
            layer(
                band, "area", {"x": "expected", "y": "low", "y2": "high"}, color=GREY, opacity=0.17
            )
        )
    layers.append(
        layer(
            points,
            "point",
            {"x": x, "y": y, "color": "colour", "shape": "shape", "tooltip": "name"},
            filled=True,
            opacity=0.85,
            size=55 if len(groups) < 500 else 16,
        )
    )

    distance = np.abs(np.sqrt(points["ratio"]) - 1) * np.sqrt(points["expected"])
    named = points.loc[distance[flags != ""].nlargest(_MOST_NAMED).index].assign(edge=across[1])
    named["at"] = spread(
        named["ratio"].to_numpy(), (domain[1] - domain[0]) * 16 / _FUNNEL_HEIGHT, domain
    )
    layers += [
        layer(
            named,
            "rule",
            {"x": "expected", "y": "ratio", "x2": "edge", "y2": "at"},
            color=GREY,
            strokeWidth=0.6,
        ),
        layer(
            named, "text", {"x": "edge", "y": "at", "text": "name"}, align="left", dx=4, limit=95
        ),
    ]
    widened = ", widened for overdispersion" if ratios.overdispersed else ""
    subtitle = (
        f"The inner band is 95% limits, the outer 99.8%{widened} · reference: "
        f"{ratios.reference_name}"
    )
    return Chart(
        "Funnel plot: small groups swing more by chance",
        subtitle,
        f"{int((flags != '').sum())} of {len(groups)} groups lie outside the 95% limits.",
        layers,
        _FUNNEL_HEIGHT,
    )


def what_is_borrowed() -> Chart:
    """A diagram: each method multiplies a mix of ages by rates, and borrows one of the two."""
    shapes = {
        "own": ([3, 4, 6, 7, 5], [1, 1.6, 3, 5, 8]),
        "standard": ([8, 7, 5, 3, 2], [0.7, 1.2, 2.2, 4, 6.5]),
    }
    bars = []
    words: list[tuple[float, float, str, str]] = []
    for floor, method, owners, result in (
        (1.15, "Direct", ("standard", "own"), "an adjusted rate"),
        (0, "Indirect", ("own", "standard"), "expected events"),
    ):
        words += [
            (0, floor + 0.93, f"{method}: gives {result}", "left"),
            (5, floor + 0.4, "×", "center"),
        ]
        for side, (owner, noun) in enumerate(zip(owners, ("ages", "rates"), strict=True)):
            left, colour = 0.3 + 5.4 * side, PALETTE[1] if owner == "own" else GREY
            bars += [
                (
                    left + 0.8 * i,
                    left + 0.8 * i + 0.7,
                    floor + 0.18,
                    floor + 0.18 + size / 13,
                    colour,
                )
                for i, size in enumerate(shapes[owner][side])
            ]
            words.append(
                (
                    left + 2,
                    floor + 0.07,
                    f"the group's own {noun}" if owner == "own" else f"borrowed {noun}",
                    "center",
                )
            )
    boxes, texts = (
        pd.DataFrame(bars, columns=["from", "to", "floor", "top", "colour"]),
        pd.DataFrame(words, columns=["x", "y", "text", "align"]),
    )
    layers = [
        layer(
            boxes,
            "rect",
            {
                "x": hidden_axis("from", (0, 10)),
                "x2": "to",
                "y": hidden_axis("top", (0, 2.15)),
                "y2": "floor",
                "color": "colour",
            },
        )
    ]
    for align, weight in (("left", "bold"), ("center", "normal")):
        layers.append(
            layer(
                texts[texts["align"] == align],
                "text",
                {"x": "x", "y": "y", "text": "text"},
                align=align,
                fontWeight=weight,
            )
        )
    alt = (
        "The direct method borrows the standard's ages and keeps the group's rates. The "
        "indirect method keeps the group's ages and borrows the reference's rates."
    )
    return Chart(
        "What each method borrows",
        "A sketch, with young ages on the left of each shape",
        alt,
        layers,
        270,
    )
