"""Ratios or differences with their intervals, one to a row."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.compare import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.charts import GREY, INK, Chart, Spec, axis, categories, extent, layer, level_line
from agestd.charts.direct import row_height, rows_to_show, with_breaks
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.arrays import Floats
from agestd.narrative import basis


def forest_layers(
    names: Sequence[str],
    ratios: Contrast,
    colours: Sequence[str],
    title: str,
    crude: Floats | None = None,
    hollow: Sequence[bool] | bool = False,
    rows: Sequence[str] = (),
) -> list[Spec]:
    """On a log scale. A ratio of zero or infinity sits at the edge, as a triangle."""
    points = extent(ratios.estimate, [1], [] if crude is None else crude, log=True)
    wide = extent(ratios.lower, ratios.upper, points, log=True, margin=0.02)
    domain = (max(wide[0], points[0] / 4), min(wide[1], points[1] * 4))
    estimate = ratios.estimate
    data = pd.DataFrame(
        {
            "name": names,
            "ratio": np.clip(estimate, *domain),
            "lower": np.clip(ratios.lower, *domain),
            "upper": np.clip(ratios.upper, *domain),
            "crude": np.nan if crude is None else np.clip(crude, *domain),
            "shape": np.select(
                [estimate == 0, np.isinf(estimate)], ["triangle-left", "triangle-right"], "circle"
            ),
            "colour": colours,
            "fill": np.where(hollow, 0, 1),
            "text": [formats.ratio(value) for value in estimate],
            "tip": [
                f"{name}: {formats.ratio(r)} ({formats.ratio_span(low, high)})"
                for name, r, low, high in zip(
                    names, estimate, ratios.lower, ratios.upper, strict=True
                )
            ],
        }
    )
    y = categories("name", rows or names, grid=True, labelLimit=150)
    x = axis("ratio", title, domain, log=True, grid=False)
    layers = [
        level_line("x", 1),
        layer(
            data, "rule", {"x": "lower", "x2": "upper", "y": y, "color": "colour"}, strokeWidth=2
        ),
        layer(
            data,
            "point",
            {
                "x": x,
                "y": y,
                "fill": "colour",
                "stroke": "colour",
                "fillOpacity": "fill",
                "shape": "shape",
                "tooltip": "tip",
            },
            opacity=1,
            size=65,
            strokeWidth=1.5,
        ),
        layer(data, "text", {"x": {"value": "width"}, "y": y, "text": "text"}, align="left", dx=8),
    ]
    if crude is not None:
        layers.append(
            layer(
                data,
                "point",
                {"x": "crude", "y": y, "color": "colour"},
                opacity=1,
                size=55,
                strokeWidth=1.5,
            )
        )
    return layers


def ratios_to_baseline(comparison: Comparison, colours: Mapping[str, str]) -> Chart:
    rates = comparison.rates
    others = np.flatnonzero(comparison.groups != comparison.baselines)
    labels = [rates.labels[index] for index in comparison.groups[others]]
    rows = rows_to_show(comparison.ratio.estimate[others], labels, colours)
    names, shown = [labels[row] for row in rows], others[rows]
    base = rates.labels[comparison.baselines[0]]
    if len(set(comparison.baselines[others])) > 1:
        base = "the rest" if comparison.of_remainders else "each one's baseline"
    elif len(others):
        base = rates.labels[comparison.baselines[others[0]]]
    layers = forest_layers(
        names,
        comparison.ratio[shown],
        [colours.get(n, GREY) for n in names],
        "Rate ratio:  ○ crude   ● adjusted",
        comparison.crude_ratio[shown],
        rows=with_breaks(names, comparison.ratio.estimate[others], rows),
    )
    alt = f"Crude and adjusted rate ratios against {base}; the table below lists them."
    return Chart(
        f"Rate ratios against {base}",
        basis(rates, with_unit=False),
        alt,
        layers,
        row_height(len(names)) + 20,
    )


def ratios_by_age(pair: Comparison) -> Chart:
    strata, (one, other) = pair.rates.strata, pair.names
    ratios, common = stratum_ratios(pair), pair.common_ratio.ratio
    rows = np.flatnonzero(~np.isnan(ratios.estimate))
    joined = Contrast.join(ratios[rows], common)
    names = [*(strata.names[row] for row in rows), "Mantel–Haenszel"]
    layers = forest_layers(
        names,
        joined,
        [GREY] * len(rows) + [INK],
        "Ratio (1 means the same rate)",
    )
    subtitle = basis(pair.rates, with_standard=False, with_unit=False)
    subtitle += "" if len(rows) == len(strata.bands) else " · bands without events are not shown"
    alt = _listed(names[-25:], joined.estimate[-25:])
    return Chart(f"{one} ÷ {other}, at each age", subtitle, alt, layers, row_height(len(names)))


def adjustment_steps(by_age: Comparison, fully: Comparison) -> Chart:
    one, other = by_age.names
    names = ["Crude", "Age-adjusted", "Fully adjusted"]
    ratios = Contrast.join(by_age.crude_contrast, by_age.ratio, fully.ratio)
    layers = forest_layers(
        names,
        ratios,
        [GREY, GREY, INK],
        "Ratio (1 means the same rate)",
        hollow=[True, False, False],
    )
    alt = _listed(names, ratios.estimate)
    return Chart(
        f"{one} ÷ {other}, adjusting step by step",
        basis(fully.rates, with_unit=False),
        alt,
        layers,
        150,
    )


def _listed(names: Sequence[str], ratios: Floats) -> str:
    return "; ".join(f"{name}: {formats.ratio(r)}" for name, r in zip(names, ratios, strict=True))
