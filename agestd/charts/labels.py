"""Names beside rows and at the ends of lines. They wrap rather than being cut short."""

import textwrap
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from agestd.charts import GREY, PALETTE
from agestd.charts.axes import COLOUR, TIP, axis, expr, rows
from agestd.charts.picture import FONT_SIZE, Columns
from agestd.model.arrays import Floats

# Vega hangs further lines below the first, so a label is lifted by half of them.
CENTRED = expr("-0.55 * em * (length(split(datum.label, '\\n')) - 1)")
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4], [12, 3])
_LINE = FONT_SIZE * 1.1


def wrapped(text: str, width: int = 20) -> str:
    wide = any(char >= "\u2e80" for char in text)  # East Asian letters take two places
    lines = textwrap.wrap(text, max(width // (1 + wide), min(len(text) // 3, 32) // (1 + wide)))
    # Long names that are much alike differ at their ends, so it is the middle that goes.
    return "\n".join(lines if len(lines) <= 5 else [*lines[:2], "…", *lines[-2:]])


def wrapped_to(field: str, pixels: str, size: str = "em") -> str:
    """An expression for text that wraps to fit a width known only in the browser."""
    most = f"max(8, floor(({pixels}) / (0.52 * {size})))"
    return f"trim(replace(datum.{field}, regexp('(.{{1,' + {most} + '}})( +|$)', 'g'), '$1\\n'))"


def row_names(size: str = "em") -> Any:
    text = rows("names").mark_text(x=-8, align="right", dy=CENTRED, fontSize=expr(size))
    return text.encode(y="row:Q", text="label:N")


def named_rows(names: Sequence[str], least: float = 0) -> tuple[Columns, dict[str, Any], int]:
    """The table for `row_names`, the y axis, and the chart's height. Row 0 is at the top."""
    labels = [wrapped(name, 24 if len(names) > 8 else 18) for name in names]
    lines = max((label.count("\n") + 1 for label in labels), default=1)
    each = max(least, float(np.clip(380 / max(len(names), 1), 15, 34)), lines * _LINE + 2)
    table = {"row": np.arange(len(names)), "label": labels}
    return table, axis("y", "", (len(names) - 0.5, -0.5)), round(each * len(names) + 50)


def named_lines(width: float = 2.5) -> list[Any]:
    """Lines told apart by colour, dash and a label. They need the tables `lines` and `ends`."""
    scale = alt.Scale(domain=[*PALETTE, GREY], range=[*_DASHES, _DASHES[0]])
    dash = alt.StrokeDash("colour:N", scale=scale, legend=None)
    lines = rows("lines").mark_line(strokeWidth=expr(f"{width / FONT_SIZE:.3f} * em"))
    return [lines.encode(COLOUR, dash, TIP, x="x:Q", y="y:Q", detail="name:N"), *end_labels()]


def end_labels() -> list[Any]:
    ends = rows("ends").encode(y="y:Q")
    return [
        ends.mark_circle(x=expr("width + 0.8 * em"), opacity=1, size=expr("4 * em")).encode(COLOUR),
        ends.mark_text(x=expr("width + 1.5 * em"), align="left", dy=CENTRED).encode(text="label:N"),
    ]


def ends_of(lines: Columns, domain: Sequence[float], height: int, log: bool = False) -> Columns:
    """Each line's name at its last point."""
    last = {
        name: (y, colour)
        for name, y, colour in zip(lines["name"], lines["y"], lines["colour"], strict=True)
        if np.isfinite(y)
    }
    places, colours = [y for y, _ in last.values()], [colour for _, colour in last.values()]
    return {**placed([*last], places, domain, height, log), "colour": colours}


def placed(
    names: Sequence[str],
    at: ArrayLike,
    domain: Sequence[float],
    height: int,
    log: bool = False,
    width: int = 16,
) -> Columns:
    """Labels at these heights, moved apart where they would collide."""
    forward, back = (np.log, np.exp) if log else (np.asarray, np.asarray)
    low, high = sorted(forward(domain))
    labels = [wrapped(name, width) for name in names]
    sizes = np.array([(label.count("\n") + 1) * _LINE + 2 for label in labels])
    spaced = _spread(
        forward(np.asarray(at, dtype=float)), sizes * (high - low) / (height - 70), low, high
    )
    return {"label": labels, "y": back(spaced)}


def _spread(positions: Floats, sizes: Floats, low: float, high: float) -> Floats:
    order = np.argsort(positions)
    offsets = np.cumsum(sizes[order]) - sizes[order] / 2 - sizes[order][:1].sum() / 2
    wanted = positions[order] - offsets
    # The mean of pushing upwards and pushing downwards shares each move between the two sides.
    even = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    spaced = np.empty(len(order))
    spaced[order] = np.clip(even, low, high - offsets.max(initial=0)) + offsets
    return spaced
