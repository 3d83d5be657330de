"""Crude beside adjusted. Everywhere, crude is hollow and adjusted is solid."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.direct import Rates
from agestd.analysis.measure import Measure
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, TIP, axis, expr, extent, frame, given, once, rows
from agestd.charts.labels import named_rows, row_names
from agestd.charts.picture import Columns, Layers, Picture, joined, kind
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, rank_descending
from agestd.narrative import basis, rate_text

MOST_BARS = 6
MOST_ROWS = 30
CRUDE_FILL = 0.18


@kind
def bars() -> Layers:
    base = rows("bars").transform_calculate(
        top="datum.row - datum.half", foot="datum.row + datum.half"
    )
    paint = given(alt.Fill), given(alt.Stroke), given(alt.FillOpacity, "fill")
    return [
        *frame("grid", "hidden"),
        base.mark_rect(strokeWidth=1.5).encode(
            *paint, x="rate:Q", x2=alt.datum(0), y="top:Q", y2="foot"
        ),
        base.mark_rule(color=INK, strokeWidth=1.5).encode(x="lower:Q", x2="upper", y="row:Q"),
        base.mark_text(align="left", dx=6).encode(x="end:Q", y="row:Q", text="text:N"),
        row_names(),
    ]


def whiskered(rate: Floats, limits: Sequence[Floats], top: float) -> Columns:
    """The columns of a bar with its interval, and where its label starts."""
    upper = np.minimum(limits[1], top)
    return {
        "rate": rate,
        "lower": limits[0],
        "upper": upper,
        "end": np.nan_to_num(np.fmax(upper, rate)),
    }


def axis_top(every: Sequence[Rates | Measure], groups: Sequence[int] | Ints) -> float:
    """One very wide interval may run off the chart rather than flatten all the rest."""
    chosen = np.asarray(groups)
    points = extent(every[0].crude[chosen], *(r.adjusted[chosen] for r in every), zero=True)[1]
    uppers = (every[0].crude_limits[1][chosen], *(r.limits_of(chosen)[1] for r in every))
    return min(extent(*uppers, points, zero=True, margin=0)[1], 1.6 * points)


def crude_and_adjusted(
    rates: Rates, colours: Mapping[str, str], only: Sequence[int] | None = None
) -> Picture:
    """Paired bars for a few groups, a ranked list for many."""
    groups = np.arange(len(rates.labels)) if only is None else np.array(only)
    order = groups[np.argsort(-rates.adjusted[groups])]
    title = "Crude and adjusted rates"
    alt_text = "Highest adjusted rates: " + "; ".join(
        f"{rates.labels[i]} {rate_text(rates, i)}" for i in order[:3]
    )
    if len(order) <= MOST_BARS:
        return Picture(title, basis(rates), alt_text, bars(), *_paired(rates, order, colours))
    order = rows_to_show(rates.adjusted, rates.labels, colours)
    title += "" if len(order) == len(groups) else f" ({len(order)} of {len(groups):,} groups)"
    return Picture(title, basis(rates), alt_text, _ranked_list(), *_ranked(rates, order, colours))


def _paired(
    rates: Rates, order: Ints, colours: Mapping[str, str]
) -> tuple[dict[str, Columns], dict[str, Any], int]:
    names, top = [rates.labels[index] for index in order], axis_top([rates], order)
    places = formats.common_decimals(rates.crude[order], rates.adjusted[order])
    table = joined(
        *(
            {
                **whiskered(values[order], [limit[order] for limit in limits], top),
                "row": np.arange(len(order)) + shift,
                "half": 0.17,
                "fill": fill,
                "colour": [colours.get(name, GREY) for name in names],
                "text": [
                    f"{formats.number(v, places)} {word}" if np.isfinite(v) else f"no {word} rate"
                    for v in values[order]
                ],
            }
            for word, values, limits, shift, fill in (
                ("crude", rates.crude, rates.crude_limits, -0.2, CRUDE_FILL),
                ("adjusted", rates.adjusted, rates.limits, 0.2, 1),
            )
        )
    )
    labels, y, height = named_rows(names, min(95, 300 / len(names)))
    return (
        {"bars": table, "names": labels},
        axis("x", f"Rate {rates.settings.unit}", (0, top)) | y,
        height,
    )


def rows_to_show(values: Floats, labels: Sequence[str], wanted: Mapping[str, str]) -> Ints:
    """Highest first: all if they fit, otherwise both ends and the highlighted ones."""
    order = np.argsort(-values)
    if len(order) <= MOST_ROWS:
        return order
    known = int((~np.isnan(values)).sum())
    keep = np.array([labels[index] in wanted for index in order])
    keep[: min(10, known)] = keep[max(0, known - 10) : known] = True
    return order[keep]


def with_breaks(names: Sequence[str], values: Floats, shown: Ints) -> tuple[list[str], Ints]:
    """The rows, with one of dots wherever the list skips groups; and the row of each name."""
    skips = np.diff(np.argsort(np.argsort(-values))[shown], prepend=-1) > 1
    every = [
        row
        for name, skip in zip(names, skips, strict=True)
        for row in ["· · ·"] * int(skip) + [name]
    ]
    return every, np.arange(len(names)) + np.cumsum(skips)


@kind
def _ranked_list() -> Layers:
    base = rows("groups").encode(y="row:Q")
    return [
        *frame("plain", "hidden"),
        base.mark_rule(color=GREY, opacity=0.2),
        base.mark_rule(strokeWidth=2).encode(COLOUR, x="lower:Q", x2="upper"),
        base.mark_point(size=50, opacity=1, strokeWidth=1.5).encode(COLOUR, TIP, x="crude:Q"),
        base.mark_circle(size=75, opacity=1).encode(COLOUR, TIP, x="adjusted:Q"),
        base.mark_text(x=expr("width + 8"), align="left").encode(text="move:N"),
        once().mark_text(text="Rank change", x=expr("width + 3.5 * em"), y=-8, align="right"),
        row_names(),
    ]


def _ranked(
    rates: Rates, order: Ints, colours: Mapping[str, str]
) -> tuple[dict[str, Columns], dict[str, Any], int]:
    rank, top = rank_descending(rates.adjusted), axis_top([rates], order)
    names = [rates.labels[index] for index in order]
    numbered = [
        n if np.isnan(r) else f"{r:.0f}. {n}" for r, n in zip(rank[order], names, strict=True)
    ]
    every, places = with_breaks(numbered, rates.adjusted, order)
    lower, upper = rates.limits_of(order)
    table = {
        "row": places,
        "crude": rates.crude[order],
        "adjusted": rates.adjusted[order],
        "lower": lower,
        "upper": np.minimum(upper, top),
        "colour": [colours.get(name, GREY) for name in names],
        "move": [
            "no rate" if np.isnan(move) else formats.rank_change(move)
            for move in rates.rank_changes[order]
        ],
        "tip": [
            f"{name}: crude {formats.number(rates.crude[i])}, adjusted {rate_text(rates, i)}"
            for i, name in zip(order, names, strict=True)
        ],
    }
    low = max(0, extent(rates.crude[order], lower, rates.adjusted[order])[0])
    labels, y, height = named_rows(every)
    x = axis("x", f"Rate {rates.settings.unit}:  ○ crude   ● adjusted", (low, top))
    return {"groups": table, "names": labels}, x | y, height + 16
