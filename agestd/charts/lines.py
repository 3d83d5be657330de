"""Lines told apart by colour, dash and a label at their end."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from agestd.charts import DASHES, FONT_SIZE, PALETTE, Spec, layer
from agestd.model.arrays import Floats


def named_lines(
    data: pd.DataFrame, x: Spec, y: Spec, height: int, dashed: bool = True, **style: Any
) -> list[Spec]:
    """`data` has the columns name and colour beside the fields of `x` and `y`."""
    colours = dict(zip(data["name"], data["colour"], strict=True))
    dashes = [
        DASHES[PALETTE.index(c)] if dashed and c in PALETTE else DASHES[0] for c in colours.values()
    ]
    dash = {
        "field": "name",
        "type": "nominal",
        "legend": None,
        "scale": {"domain": list(colours), "range": [list(d) for d in dashes]},
    }
    tip = {"tooltip": "tip"} if "tip" in data else {}
    line = layer(
        data,
        "line",
        {"x": x, "y": y, "color": "colour", "detail": "name", "strokeDash": dash, **tip},
        **{"strokeWidth": 2.5, **style},
    )
    return [line, *end_labels(data, x, y, height)]


def end_labels(data: pd.DataFrame, x: Spec, y: Spec, height: int) -> list[Spec]:
    """Each line's name to the right of the plot, moved apart where they would collide."""
    ends = data[data[y["field"]].notna()].drop_duplicates("name", keep="last")
    is_log = y["scale"].get("type") == "log"
    forward, back = (np.log, np.exp) if is_log else (np.asarray, np.asarray)
    low, high = sorted(forward(y["scale"]["domain"]))
    spaced = spread(
        forward(ends[y["field"]].to_numpy(dtype=float)),
        (high - low) * (FONT_SIZE + 3) / height,
        (low, high),
    )
    labels = pd.DataFrame(
        {"name": ends["name"].to_numpy(), "colour": ends["colour"].to_numpy(), "at": back(spaced)}
    )
    place = {"x": {"value": "width"}, "y": "at"}
    return [
        layer(
            labels, "text", {**place, "text": {"value": "●"}, "color": "colour"}, align="left", dx=5
        ),
        layer(labels, "text", {**place, "text": "name"}, align="left", dx=19, limit=115),
    ]


def spread(positions: Floats, gap: float, within: Sequence[float]) -> Floats:
    """Move positions as little as needed to be `gap` apart and inside the range."""
    order = np.argsort(positions)
    offsets = gap * np.arange(len(order))
    wanted = positions[order] - offsets
    # The mean of pushing upwards and pushing downwards shares each move between the two sides.
    even = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    placed = np.empty(len(order))
    placed[order] = np.clip(even, within[0], within[1] - offsets.max(initial=0)) + offsets
    return placed
