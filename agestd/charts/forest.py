"""Ratios with their intervals, one to a row."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.modification import stratum_ratios
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, TIP, axis, expr, extent, frame, given, level_line, rows
from agestd.charts.direct import rows_to_show, with_breaks
from agestd.charts.labels import named_rows, row_names
from agestd.charts.picture import Columns, Kind, Layers, Picture, kind
from agestd.methods.contrasts import Contrast
from agestd.model import formats
from agestd.model.arrays import Floats, Ints
from agestd.narrative import basis
from agestd.narrative.against import partner

SAME_RATE = "Ratio (1 means the same rate)"


@kind
def _forest() -> Layers:
    base = rows("ratios").encode(y="row:Q")
    paint = (
        given(alt.Fill),
        given(alt.Stroke),
        given(alt.FillOpacity, "fill"),
        given(alt.Shape, "shape"),
    )
    size = expr("clamp(0.3 * em * height / (y_domain[0] - y_domain[1]), 60, 18 * em)")
    return [
        *frame("plain", "hidden", log="x"),
        base.mark_rule(color=GREY, opacity=0.2),
        level_line("x", 1),
        base.mark_rule(strokeWidth=2).encode(COLOUR, x="lower:Q", x2="upper"),
        base.mark_point(opacity=1, size=55, strokeWidth=1.5).encode(COLOUR, x="crude:Q"),
        base.mark_point(opacity=1, size=size, strokeWidth=1.5).encode(*paint, TIP, x="ratio:Q"),
        base.mark_text(x=expr("width + 8"), align="left").encode(text="text:N"),
        row_names(),
    ]


def forest(
    names: Sequence[str],
    ratios: Contrast,
    colours: Sequence[str],
    title: str = SAME_RATE,
    crude: Floats | None = None,
    layout: tuple[list[str], Ints] | None = None,
    **columns: Any,
) -> tuple[Kind, dict[str, Columns], dict[str, Any], int]:
    """On a log scale. A ratio of zero or infinity sits at the edge, as a triangle."""
    points = extent(ratios.estimate, [1], [] if crude is None else crude, log=True)
    wide = extent(ratios.lower, ratios.upper, points, log=True, margin=0.02)
    domain, estimate = (max(wide[0], points[0] / 4), min(wide[1], points[1] * 4)), ratios.estimate
    every, places = layout or (list(names), np.arange(len(names)))
    table = {
        "row": places,
        "ratio": np.clip(estimate, *domain),
        "lower": np.clip(ratios.lower, *domain),
        "upper": np.clip(ratios.upper, *domain),
        "crude": np.nan if crude is None else np.clip(crude, *domain),
        "shape": np.select(
            [estimate == 0, np.isinf(estimate)], ["triangle-left", "triangle-right"], "circle"
        ),
        "colour": colours,
        "fill": 1,
        "text": [formats.ratio(value) for value in estimate],
        "tip": [
            f"{name}: {formats.ratio_and_span(*figures)}"
            for name, *figures in zip(names, estimate, ratios.lower, ratios.upper, strict=True)
        ],
    }
    labels, y, height = named_rows(every, 70 / max(len(every), 1))
    data = {"ratios": table | columns, "names": labels}
    return _forest(), data, axis("x", title, domain, log=True) | y, height


def ratios_to_baseline(comparison: Comparison, colours: Mapping[str, str]) -> Picture:
    rates = comparison.rates
    others = np.flatnonzero(comparison.groups != comparison.baselines)
    labels = [rates.labels[index] for index in comparison.groups[others]]
    places = rows_to_show(comparison.ratio.estimate[others], labels, colours)
    names, shown = [labels[row] for row in places], others[places]
    bases = {rates.labels[index] for index in comparison.baselines[others]}
    base = (
        bases.pop()
        if len(bases) == 1
        else partner(comparison)
        if comparison.disjoint
        else "each baseline"
    )
    return Picture(
        f"Rate ratios against {base}",
        basis(rates, with_unit=False),
        f"Crude and adjusted rate ratios against {base}; the table below lists them.",
        *forest(
            names,
            comparison.ratio[shown],
            [colours.get(n, GREY) for n in names],
            "Rate ratio:  ○ crude   ● adjusted",
            comparison.crude_ratio[shown],
            with_breaks(names, comparison.ratio.estimate[others], places),
        ),
    )


def ratios_by_age(pair: Comparison) -> Picture:
    strata, (one, other) = pair.rates.strata, pair.names
    ratios, common = stratum_ratios(pair), pair.common_ratio.ratio
    known = np.flatnonzero(~np.isnan(ratios.estimate))
    both = Contrast.join(ratios[known], common)
    names = [*(strata.names[row] for row in known), "Mantel–Haenszel"]
    subtitle = basis(pair.rates, with_standard=False, with_unit=False)
    subtitle += "" if len(known) == len(strata.bands) else " · bands without events are not shown"
    return Picture(
        f"{one} ÷ {other}, at each age",
        subtitle,
        _listed(names[-25:], both.estimate[-25:]),
        *forest(names, both, [GREY] * len(known) + [INK]),
    )


def adjustment_steps(by_age: Comparison, fully: Comparison) -> Picture:
    one, other = by_age.names
    names = ["Crude", "Age-adjusted", "Fully adjusted"]
    ratios = Contrast.join(by_age.crude_contrast, by_age.ratio, fully.ratio)
    return Picture(
        f"{one} ÷ {other}, adjusting step by step",
        basis(fully.rates, with_unit=False),
        _listed(names, ratios.estimate),
        *forest(names, ratios, [GREY, GREY, INK], fill=[0, 1, 1]),
    )


def _listed(names: Sequence[str], ratios: Floats) -> str:
    return "; ".join(f"{name}: {formats.ratio(r)}" for name, r in zip(names, ratios, strict=True))
