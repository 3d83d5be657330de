"""A map of one figure. Its outlines come projected, and are drawn as marks of their own shape."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.charts import FIRST_GROUP, INK
from agestd.charts.axes import TIP, expr, given, rows
from agestd.charts.labels import wrapped
from agestd.charts.picture import Columns, Layers, Picture, kind
from agestd.charts.shading import (
    LEVEL,
    NO_DATA,
    TIP_TEXT,
    ColourScale,
    Shading,
    fill,
    rounded,
    strength_of,
)
from agestd.model import formats
from agestd.model.arrays import Mask
from agestd.places.matching import Placing

HEIGHT = 380
_STEPS = 40  # of colour in the legend
_KEY_WIDTH = "(key_columns > 1 ? 17 : 12) * em"
# The width of the legend's bar of colours, which leaves room for the key beside it.
_BAR = f"max(6 * em, min(22 * em, width - {_KEY_WIDTH}))"
_OPACITY = "datum.strength * (datum.level < 0 ? 0.55 : 1)"  # a level under 0 means no data


@kind
def _map(is_ratio: bool) -> Layers:
    return [*_place_layers(is_ratio), *_legend_layers(is_ratio)]


def _place_layers(is_ratio: bool) -> list[Any]:
    """Make the shapes, and the marks and names on them, which have a white halo."""
    fitted = (
        alt.param("zoom", expr="min(width / frame_size[0], height / frame_size[1])"),
        alt.param("left", expr="(width - zoom * frame_size[0]) / 2"),
        alt.param("top", expr="(height - zoom * frame_size[1]) / 2"),
    )
    # Vega scales a shape by half the square root of its size.
    as_shape = {"x": expr("left"), "y": expr("top"), "size": expr("4 * zoom * zoom"), "clip": True}
    at_centre = {"x": expr("left + zoom * datum.x"), "y": expr("top + zoom * datum.y")}
    outline = given(alt.Shape, "path")
    as_name = {"dy": expr("-1.1 * em"), "fontWeight": "bold"}
    halo = {"stroke": "white", "strokeJoin": "round", "color": "white", "opacity": 0.85}
    as_symbol = {"fontSize": expr("mark_size * em"), "fontWeight": "bold"}
    return [
        rows("shapes")
        .transform_calculate(level=LEVEL, tip=TIP_TEXT, shown=_OPACITY)
        .mark_point(
            stroke="#555",
            strokeOpacity=0.6,
            strokeWidth=expr("border"),
            cursor="pointer",
            **as_shape,
        )
        .encode(outline, TIP, given(alt.Opacity, "shown"), fill=fill(is_ratio))
        .add_params(*fitted),
        rows("chosen")
        .mark_point(stroke=INK, strokeWidth=2, strokeJoin="round", opacity=1, **as_shape)
        .encode(outline),
        rows("marks")
        .mark_text(strokeWidth=1.5, **halo, **as_symbol, **at_centre)
        .encode(text="mark:N"),
        rows("marks").mark_text(color="black", **as_symbol, **at_centre).encode(text="mark:N"),
        rows("chosen")
        .mark_text(strokeWidth=4, **halo, **as_name, **at_centre)
        .encode(text="label:N"),
        rows("chosen").mark_text(color="black", **as_name, **at_centre).encode(text="label:N"),
    ]


def _legend_layers(is_ratio: bool) -> list[Any]:
    """Make the bar of colours, and the key to the marks, which has two entries to a column.

    The key's row 0 is "No data".
    """
    key = {
        "y": expr("height + (0.9 + 1.2 * (datum.row % 2)) * em"),
        "dx": expr("floor(datum.row / 2) * 9 * em"),
    }
    return [
        alt.Chart(alt.sequence(0, _STEPS, as_="step"))
        .transform_calculate(level=f"datum.step / {_STEPS - 1}")
        .mark_rect(
            x=expr(f"em + {_BAR} * datum.step / {_STEPS}"),
            x2=expr(f"em + 0.6 + {_BAR} * (datum.step + 1) / {_STEPS}"),
            y=expr("height + 0.5 * em"),
            y2=expr("height + 1.3 * em"),
        )
        .encode(fill=fill(is_ratio)),
        rows("scale")
        .mark_text(x=expr(f"em + {_BAR} * datum.level"), y=expr("height + 2.1 * em"))
        .encode(text="text:N"),
        rows("key")
        .mark_text(
            x=expr(f"{_BAR} + 3 * em"),
            fontSize=expr("datum.row ? 1.2 * em : 1.5 * em"),
            color=expr(f"datum.row ? '{INK}' : '{NO_DATA}'"),
            **key,
        )
        .encode(text="mark:N"),
        rows("key")
        .mark_text(x=expr(f"{_BAR} + 3.8 * em"), align="left", **key)
        .encode(text="text:N"),
    ]


def place_map(
    placing: Placing,
    shading: Shading,
    colours: ColourScale | None = None,
    chosen: Sequence[int] = (),
    lit: Mask | None = None,
    control: str = FIRST_GROUP,
) -> Picture:
    """Draw a map in which each place is coloured by its group's figure.

    The `chosen` groups are outlined and named. If some groups are `lit`, the rest fade. A click on
    a place gives its label to the live control named `control`.
    """
    colours = colours or ColourScale.spanning([shading])
    outlines = placing.outlines
    marks = _by_outline(placing, np.array(shading.marks, dtype=object), "")
    is_marked = marks != ""
    x, y = outlines.centres.T
    shapes = _shapes_table(placing, shading, lit, control)
    all_marks = "".join(set(marks))
    marks_used = {mark: text for mark, text in shading.meanings.items() if mark in all_marks}
    is_crowded = len(outlines.paths) >= 600
    return Picture(
        title=f"{shading.title}, by place",
        subtitle=shading.subtitle,
        alt=_highest_and_lowest(shading, colours.decimals),
        kind=_map(shading.is_ratio),
        data={
            "shapes": shapes,
            "chosen": _chosen_table(placing, shapes["pick"], chosen),
            "marks": {"mark": marks[is_marked], "x": x[is_marked], "y": y[is_marked]},
            "scale": _scale_table(colours, shading),
            "key": _key_table(marks_used),
        },
        params={
            **colours.params,
            "key_columns": 1 + len(marks_used) // 2,
            "frame_size": outlines.size,
            "border": 0.2 if is_crowded else 0.5,
            "mark_size": 0.7 if is_crowded else 1.1,
        },
        height=HEIGHT,
        width=2.4,
    )


def _shapes_table(placing: Placing, shading: Shading, lit: Mask | None, control: str) -> Columns:
    """Make a row for each outline. One without a group is named by the atlas, and has no value."""
    labels = _by_outline(placing, np.array(shading.labels, dtype=object), "")
    atlas_names = np.array(placing.atlas.names, dtype=object)[placing.outlines.shapes]
    return {
        "path": placing.outlines.paths,
        "name": np.where(placing.groups < 0, atlas_names, labels),
        "value": _by_outline(placing, rounded(shading.values), np.nan),
        "strength": 1 if lit is None else strength_of(_by_outline(placing, lit, False)),
        "pick": labels,
        "control": control,
    }


def _chosen_table(placing: Placing, labels: np.ndarray, chosen: Sequence[int]) -> Columns:
    is_chosen = np.isin(placing.groups, chosen)
    x, y = placing.outlines.centres[is_chosen].T
    return {
        "path": np.array(placing.outlines.paths, dtype=object)[is_chosen],
        "label": [wrapped(name, 30) for name in labels[is_chosen]],
        "x": x,
        "y": y,
    }


def _by_outline(placing: Placing, by_group: np.ndarray, otherwise: Any) -> np.ndarray:
    """Give each outline its group's value, or `otherwise` if no group is at that place."""
    return np.append(by_group, otherwise)[placing.groups]  # no group is -1, which picks the last


def _highest_and_lowest(shading: Shading, decimals: int) -> str:
    known = np.isfinite(shading.values).sum()
    if not known:
        return "No place has a figure."
    order = np.argsort(-shading.values)
    highest, lowest = (
        f"{shading.labels[group]}, {formats.number(shading.values[group], decimals)}"
        for group in (order[0], order[known - 1])
    )
    return f"Highest: {highest}; lowest: {lowest}"


def _scale_table(colours: ColourScale, shading: Shading) -> Columns:
    """Number the legend, unless no place has a figure to read off it."""
    ticks = colours.ticks(shading.is_ratio)
    texts = [formats.number(tick, colours.decimals) for tick in ticks]
    if np.isnan(shading.values).all():
        texts = [""] * len(ticks)
    return {"level": colours.level(ticks), "text": texts}


def _key_table(marks: Mapping[str, str]) -> Columns:
    return {
        "row": np.arange(len(marks) + 1),
        "mark": ["■", *marks],
        "text": ["No data", *marks.values()],
    }
