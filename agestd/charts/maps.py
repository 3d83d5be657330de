"""A map of one figure. Its outlines come projected, and are drawn as marks of their own shape."""

from collections.abc import Sequence

import altair as alt
import numpy as np

from agestd.charts import INK
from agestd.charts.axes import TIP, expr, given, rows
from agestd.charts.labels import wrapped
from agestd.charts.picture import Layers, Picture, kind
from agestd.charts.shading import LEVEL, MARKS, NO_DATA, TIP_TEXT, Colours, Shading, fill, rounded
from agestd.model import formats
from agestd.model.arrays import Mask
from agestd.places.matching import Placing

HEIGHT = 380
_STEPS = 40  # of the legend
_BAR = "max(6 * em, min(22 * em, width - (key_columns > 1 ? 17 : 12) * em))"


@kind
def _map(is_ratio: bool) -> Layers:
    fitted = (
        alt.param("zoom", expr="min(width / frame_size[0], height / frame_size[1])"),
        alt.param("left", expr="(width - zoom * frame_size[0]) / 2"),
        alt.param("top", expr="(height - zoom * frame_size[1]) / 2"),
    )
    drawn = {"x": expr("left"), "y": expr("top"), "size": expr("4 * zoom * zoom"), "clip": True}
    at = {"x": expr("left + zoom * datum.x"), "y": expr("top + zoom * datum.y")}
    outline, named = given(alt.Shape, "path"), {"dy": expr("-1.1 * em"), "fontWeight": "bold"}
    halo = {"stroke": "white", "strokeJoin": "round", "color": "white", "opacity": 0.85}
    mark = {"fontSize": expr("mark_size * em"), "fontWeight": "bold"}
    key = {
        "y": expr("height + (0.9 + 1.2 * (datum.row % 2)) * em"),
        "dx": expr("floor(datum.row / 2) * 9 * em"),
    }
    return [
        rows("shapes")
        .transform_calculate(
            level=LEVEL, tip=TIP_TEXT, shown="datum.strength * (datum.level < 0 ? 0.55 : 1)"
        )
        .mark_point(
            stroke="#555", strokeOpacity=0.6, strokeWidth=expr("border"), cursor="pointer", **drawn
        )
        .encode(outline, TIP, given(alt.Opacity, "shown"), fill=fill(is_ratio))
        .add_params(*fitted),
        rows("chosen")
        .mark_point(stroke=INK, strokeWidth=2, strokeJoin="round", opacity=1, **drawn)
        .encode(outline),
        rows("marks").mark_text(strokeWidth=1.5, **halo, **mark, **at).encode(text="mark:N"),
        rows("marks").mark_text(color="black", **mark, **at).encode(text="mark:N"),
        rows("chosen").mark_text(strokeWidth=4, **halo, **named, **at).encode(text="label:N"),
        rows("chosen").mark_text(color="black", **named, **at).encode(text="label:N"),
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
    colours: Colours | None = None,
    chosen: Sequence[int] = (),
    lit: Mask | None = None,
    control: str = "a",
) -> Picture:
    """`chosen` groups are outlined and named. With `lit`, all others fade."""
    colours, outlines = colours or Colours.spanning([shading]), placing.outlines
    groups, paths = placing.groups, np.array(outlines.paths, dtype=object)
    picks = np.array([*shading.labels, ""], dtype=object)[groups]
    marks = np.array([*shading.marks, ""], dtype=object)[groups]
    outlined, marked = np.isin(groups, chosen), marks != ""
    ticks, used = colours.ticks(shading.is_ratio), [m for m in MARKS if m in "".join(set(marks))]
    ends = np.argsort(-shading.values)[: np.isfinite(shading.values).sum()]
    said = [
        f"{word}: {shading.labels[group]}, {formats.number(shading.values[group], colours.places)}"
        for word, group in zip(("Highest", "lowest"), [*ends[:1], *ends[-1:]], strict=False)
    ]
    return Picture(
        f"{shading.title}, by place",
        shading.subtitle,
        "; ".join(said) or "No place has a figure.",
        _map(shading.is_ratio),
        {
            "shapes": {
                "path": outlines.paths,
                "name": np.where(
                    groups < 0, np.array(placing.atlas.names, object)[outlines.shapes], picks
                ),
                "value": np.append(rounded(shading.values), np.nan)[groups],
                "strength": 1 if lit is None else np.where(np.append(lit, False)[groups], 1, 0.2),
                "pick": picks,
                "control": control,
            },
            "chosen": {
                "path": paths[outlined],
                "label": [wrapped(name, 30) for name in picks[outlined]],
                **dict(zip("xy", outlines.centres[outlined].T, strict=True)),
            },
            "marks": {
                "mark": marks[marked],
                **dict(zip("xy", outlines.centres[marked].T, strict=True)),
            },
            "scale": {
                "level": colours.level(ticks),
                "text": [formats.number(tick, colours.places) for tick in ticks],
            },
            "key": {
                "row": np.arange(len(used) + 1),
                "mark": ["■", *used],
                "text": ["No data", *(MARKS[mark] for mark in used)],
            },
        },
        colours.params
        | {
            "key_columns": 1 + len(used) // 2,
            "frame_size": outlines.size,
            "border": 0.5 if len(paths) < 600 else 0.2,
            "mark_size": 1.1 if len(paths) < 600 else 0.7,
        },
        HEIGHT,
        2.4,
    )
