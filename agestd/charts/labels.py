"""Names beside rows and at the ends of lines. They wrap rather than being cut short."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from agestd.charts import GREY, PALETTE
from agestd.charts.axes import COLOUR, TIP, axis, expr, rows
from agestd.charts.picture import FONT_SIZE, Columns
from agestd.model import formats
from agestd.model.arrays import Floats

# Vega hangs further lines below the first, so a label is lifted by half of them.
CENTRED = expr("-0.55 * em * (length(split(datum.label, '\\n')) - 1)")
NO_BREAK_SPACE = "\u00a0"
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4], [12, 3])
_LINE_HEIGHT = FONT_SIZE * 1.1


class RowLayout(NamedTuple):
    """What a chart with one named row for each group needs."""

    names: Columns  # the table for `row_names`
    y_axis: dict[str, Any]
    height: int


def with_interval(text: str, lower: float, upper: float, decimals: int | None = None) -> str:
    """Follow a text with its confidence interval in brackets, if it has one."""
    if math.isnan(lower) or math.isnan(upper):
        return text
    return f"{text} ({formats.span(lower, upper, decimals)})"


def with_rank(name: str, rank: float) -> str:
    """Put a group's rank before its name, if it has one."""
    return name if np.isnan(rank) else f"{rank:.0f}. {name}"


def with_share_shown(title: str, shown: int, total: int) -> str:
    """Add to a title how many groups are shown, unless all are."""
    return title if shown == total else f"{title} ({shown} of {total:,} groups)"


def wrapped(text: str, width: int = 20) -> str:
    """Break a name into at most five lines. A very long name gets wider lines than `width`."""
    width = max(width, min(len(text) // 3, 32))
    if any(char >= "\u2e80" for char in text):  # East Asian letters take two places
        width //= 2
    lines = textwrap.wrap(text, width)
    if len(lines) > 5:
        # Long names that are much alike differ at their ends, so it is the middle that goes.
        lines = [*lines[:2], "…", *lines[-2:]]
    return "\n".join(lines)


def _height_of(label: str) -> float:
    return (label.count("\n") + 1) * _LINE_HEIGHT + 2


def wrapped_to(field: str, pixels: str, size: str = "em") -> str:
    """Write a Vega expression that wraps a field to a width known only in the browser."""
    most = f"max(8, floor(({pixels}) / (0.52 * {size})))"
    return f"trim(replace(datum.{field}, regexp('(.{{1,' + {most} + '}})( +|$)', 'g'), '$1\\n'))"


def row_names(size: str = "em") -> Any:
    """Make the layer that names each row. It needs the table `names`, from `named_rows`."""
    text = rows("names").mark_text(x=-8, align="right", dy=CENTRED, fontSize=expr(size))
    return text.encode(y="row:Q", text="label:N")


def named_rows(names: Sequence[str], least: float = 0) -> RowLayout:
    """Lay out a row for each name, at `least` so many pixels tall. Row 0 is at the top."""
    labels = [wrapped(name, 24 if len(names) > 8 else 18) for name in names]
    comfortable = float(np.clip(380 / max(len(names), 1), 15, 34))
    row_height = max(least, comfortable, *map(_height_of, labels))
    return RowLayout(
        names={"row": np.arange(len(names)), "label": labels},
        y_axis=axis("y", "", (len(names) - 0.5, -0.5)),
        height=round(row_height * len(names) + 50),
    )


def named_lines(width: float = 2.5) -> list[Any]:
    """Make lines told apart by colour, dash and label. They need the tables `lines` and `ends`."""
    scale = alt.Scale(domain=[*PALETTE, GREY], range=[*_DASHES, _DASHES[0]])
    dash = alt.StrokeDash("colour:N", scale=scale, legend=None)
    lines = rows("lines").mark_line(strokeWidth=expr(f"{width / FONT_SIZE:.3f} * em"))
    return [lines.encode(COLOUR, dash, TIP, x="x:Q", y="y:Q", detail="name:N"), *end_labels()]


def end_labels() -> list[Any]:
    """Make the layers that name lines in the right margin. They need the table `ends`."""
    ends = rows("ends").encode(y="y:Q")
    return [
        ends.mark_circle(x=expr("width + 0.8 * em"), opacity=1, size=expr("4 * em")).encode(COLOUR),
        ends.mark_text(x=expr("width + 1.5 * em"), align="left", dy=CENTRED).encode(text="label:N"),
    ]


def ends_of(lines: Columns, domain: Sequence[float], height: int, log: bool = False) -> Columns:
    """Make the table for `end_labels`, with each line's name level with its last point."""
    last_y, colours = {}, {}
    for name, y, colour in zip(lines["name"], lines["y"], lines["colour"], strict=True):
        if np.isfinite(y):
            last_y[name] = y
            colours[name] = colour
    labels = placed(list(last_y), list(last_y.values()), domain, height, log)
    return {**labels, "colour": list(colours.values())}


def placed(
    names: Sequence[str],
    at: ArrayLike,
    domain: Sequence[float],
    height: int,
    log: bool = False,
    width: int = 16,
) -> Columns:
    """Make a table of labels `at` these values of y, moved apart where they would collide."""
    positions = np.asarray(at, dtype=float)
    low, high = sorted(domain)
    if log:
        positions, low, high = np.log(positions), np.log(low), np.log(high)
    labels = [wrapped(name, width) for name in names]
    pixels = np.array([_height_of(label) for label in labels])
    plot_height = height - 70  # the rest is margins
    spaced = _spread(positions, pixels * (high - low) / plot_height, low, high)
    return {"label": labels, "y": np.exp(spaced) if log else spaced}


def _spread(positions: Floats, sizes: Floats, low: float, high: float) -> Floats:
    """Move things of these sizes apart until none overlap, keeping their order."""
    order = np.argsort(positions)
    # How far each would be from the lowest if all were packed together.
    offsets = np.cumsum(sizes[order]) - sizes[order] / 2 - sizes[order][:1].sum() / 2
    wanted = positions[order] - offsets
    # The mean of pushing upwards and pushing downwards shares each move between the two sides.
    even = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    spaced = np.empty(len(order))
    spaced[order] = np.clip(even, low, high - offsets.max(initial=0)) + offsets
    return spaced
