"""Crude beside adjusted. Everywhere, crude is hollow and adjusted is solid."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.charts import GREY, INK, Chart, Spec, axis, categories, extent, layer
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, rank_descending
from agestd.narrative import basis, rate_text

MOST_BARS = 6
MOST_ROWS = 30
CRUDE_FILL = 0.18


def crude_and_adjusted(
    rates: Rates, colours: Mapping[str, str], only: Sequence[int] | None = None
) -> Chart:
    """Paired bars for a few groups, a ranked list for many."""
    groups = np.arange(len(rates.labels)) if only is None else np.array(only)
    order = groups[np.argsort(-rates.adjusted[groups])]
    title = "Crude and adjusted rates"
    if len(order) <= MOST_BARS:
        layers, height = _bars(rates, order, colours)
    else:
        order = rows_to_show(rates.adjusted, rates.labels, colours)
        layers, height = _ranked(rates, order, colours)
        title += "" if len(order) == len(groups) else f" ({len(order)} of {len(groups):,} groups)"
    alt = "Highest adjusted rates: " + "; ".join(
        f"{rates.labels[i]} {rate_text(rates, i)}" for i in order[:3]
    )
    return Chart(title, basis(rates), alt, layers, height)


def bar_layers(
    data: pd.DataFrame, y: Mapping[str, Spec], top: float, title: str, **text_style: object
) -> list[Spec]:
    """Bars with whiskers and a label. `data` has rate, lower, upper, text, colour and solid."""
    data = data.assign(
        fill=np.where(data["solid"], 1, CRUDE_FILL),
        upper=np.minimum(data["upper"], top),
        end=np.fmin(np.nan_to_num(np.fmax(data["upper"], data["rate"])), top),
    )
    x = axis("rate", title, (0, top))
    return [
        layer(
            data,
            "bar",
            {"x": x, **y, "fill": "colour", "stroke": "colour", "fillOpacity": "fill"},
            strokeWidth=1.5,
            cornerRadiusEnd=3,
        ),
        layer(
            data,
            "rule",
            {
                "x": "lower",
                "x2": "upper",
                **{
                    name: {**spec, "bandPosition": 0.5} if name == "yOffset" else spec
                    for name, spec in y.items()
                },
            },
            color=INK,
            strokeWidth=1.5,
        ),
        layer(data, "text", {"x": "end", **y, "text": "text"}, align="left", dx=6, **text_style),
    ]


def _axis_top(rates: Rates, groups: Sequence[int] | Ints) -> float:
    """One very wide interval may run off the chart rather than flatten all the rest."""
    points = extent(rates.crude[groups], rates.adjusted[groups], zero=True)[1]
    return min(
        extent(rates.limits[1][groups], rates.crude_limits[1][groups], points, zero=True, margin=0)[
            1
        ],
        1.6 * points,
    )


def _bars(rates: Rates, order: Ints, colours: Mapping[str, str]) -> tuple[list[Spec], int]:
    names = [rates.labels[index] for index in order]
    places = formats.common_decimals(rates.crude[order], rates.adjusted[order])
    frames = []
    for kind, values, (lower, upper) in (
        ("crude", rates.crude, rates.crude_limits),
        ("adjusted", rates.adjusted, rates.limits),
    ):
        texts = [
            f"{formats.number(v, places)} {kind}" if np.isfinite(v) else f"no {kind} rate"
            for v in values[order]
        ]
        frames.append(
            pd.DataFrame(
                {
                    "name": names,
                    "kind": kind,
                    "rate": values[order],
                    "lower": lower[order],
                    "upper": upper[order],
                    "text": texts,
                    "solid": kind == "adjusted",
                    "colour": [colours.get(name, GREY) for name in names],
                }
            )
        )
    y = categories("name", names)
    y["scale"] |= {"paddingInner": 0.25, "paddingOuter": 0.1}
    offset = {
        "field": "kind",
        "type": "nominal",
        "scale": {"domain": ["crude", "adjusted"], "paddingInner": 0.14},
    }
    layers = bar_layers(
        pd.concat(frames),
        {"y": y, "yOffset": offset},
        _axis_top(rates, order),
        f"Rate {rates.settings.unit}",
    )
    return layers, min(330, 60 + 85 * len(names))


def rows_to_show(values: Floats, labels: Sequence[str], wanted: Mapping[str, str]) -> Ints:
    """Highest first: all if they fit, otherwise both ends and the highlighted ones."""
    order = np.argsort(-values)
    if len(order) <= MOST_ROWS:
        return order
    known = int((~np.isnan(values)).sum())
    keep = np.array([labels[index] in wanted for index in order])
    keep[: min(10, known)] = keep[max(0, known - 10) : known] = True
    return order[keep]


def with_breaks(names: Sequence[str], values: Floats, shown: Ints) -> list[str]:
    """Put a row of dots wherever the list skips groups."""
    places = np.argsort(np.argsort(-values))[shown]
    rows: list[str] = []
    for name, skipped in zip(names, np.diff(places, prepend=-1) > 1, strict=True):
        rows += ["· · ·" + "\u200b" * len(rows), name] if skipped else [name]
    return rows


def row_height(rows: int) -> int:
    return rows * int(np.clip(380 / max(rows, 1), 14, 34))


def _ranked(rates: Rates, order: Ints, colours: Mapping[str, str]) -> tuple[list[Spec], int]:
    rank, moves = rank_descending(rates.adjusted), rates.rank_changes
    names = [rates.labels[index] for index in order]
    top = _axis_top(rates, order)
    data = pd.DataFrame(
        {
            "name": [
                name if np.isnan(rank[i]) else f"{rank[i]:.0f}. {name}"
                for i, name in zip(order, names, strict=True)
            ],
            "crude": rates.crude[order],
            "adjusted": rates.adjusted[order],
            "lower": rates.limits[0][order],
            "upper": np.minimum(rates.limits[1][order], top),
            "colour": [colours.get(name, GREY) for name in names],
            "move": [
                "no rate" if np.isnan(move) else formats.rank_change(move) for move in moves[order]
            ],
            "tip": [
                f"{name}: crude {formats.number(rates.crude[i])}, adjusted {rate_text(rates, i)}"
                for i, name in zip(order, names, strict=True)
            ],
        }
    )
    rows = with_breaks(list(data["name"]), rates.adjusted, order)
    y = categories("name", rows, grid=True, labelLimit=150)
    low = max(0, extent(data["crude"], data["lower"], data["adjusted"])[0])
    x = axis(
        "adjusted", f"Rate {rates.settings.unit}:  ○ crude   ● adjusted", (low, top), grid=False
    )
    layers = [
        layer(
            data, "rule", {"x": "lower", "x2": "upper", "y": y, "color": "colour"}, strokeWidth=2
        ),
        layer(
            data,
            "point",
            {"x": "crude", "y": y, "color": "colour", "tooltip": "tip"},
            size=50,
            opacity=1,
            strokeWidth=1.5,
        ),
        layer(
            data,
            "point",
            {"x": x, "y": y, "color": "colour", "tooltip": "tip"},
            size=75,
            opacity=1,
            filled=True,
        ),
        layer(data, "text", {"x": {"value": "width"}, "y": y, "text": "move"}, align="left", dx=8),
        layer(
            pd.DataFrame({"text": ["Rank change"]}),
            "text",
            {"x": {"value": "width"}, "y": {"value": -8}, "text": "text"},
            align="right",
            dx=44,
        ),
    ]
    return layers, row_height(len(rows))


def one_kind(
    rates: Rates,
    groups: Sequence[int],
    colours: Mapping[str, str],
    adjusted: bool,
    large: bool = False,
) -> Chart:
    """The crude or the adjusted rates, on an axis that fits both, for flipping between."""
    chosen = list(groups)
    values, (lower, upper) = (
        (rates.adjusted, rates.limits) if adjusted else (rates.crude, rates.crude_limits)
    )
    names = [rates.labels[index] for index in chosen]
    data = pd.DataFrame(
        {
            "name": names,
            "rate": values[chosen],
            "lower": lower[chosen],
            "upper": upper[chosen],
            "solid": adjusted,
            "colour": [colours.get(name, GREY) for name in names],
        }
    )
    top = _axis_top(rates, chosen)
    places = formats.common_decimals(rates.crude[chosen], rates.adjusted[chosen])
    data["text"] = [formats.number(value, places) for value in data["rate"]]
    y = categories("name", names, **({"labelFontWeight": "bold"} if large else {}))
    y["scale"] |= {"paddingInner": 0.3, "paddingOuter": 0.2}
    style = {"fontSize": 26, "fontWeight": "bold"} if large else {}
    layers = bar_layers(data, {"y": y}, top * 1.2, f"Rate {rates.settings.unit}", **style)
    kind = "Age-adjusted" if adjusted else "Crude"
    alt = f"{kind} rates: " + "; ".join(
        f"{name} {text}" for name, text in zip(names, data["text"], strict=True)
    )
    return Chart(f"{kind} rates", basis(rates, with_standard=adjusted), alt, layers, 230)
