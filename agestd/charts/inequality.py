"""The slope index of inequality: ordered groups' rates, and the line fitted through them."""

import altair as alt
import numpy as np

from agestd.analysis.inequality import Inequality
from agestd.charts import INK, PALETTE
from agestd.charts.axes import TIP, axis, expr, extent, frame, rows
from agestd.charts.labels import wrapped_to
from agestd.charts.picture import Layers, Picture, kind
from agestd.model import formats
from agestd.narrative import basis, rate_text


@kind
def _line() -> Layers:
    groups, ends = rows("groups"), rows("ends").encode(x="x:Q", y="y:Q")
    room = "(datum.right - datum.left) * width"
    return [
        *frame("hidden", "grid"),
        groups.mark_rect(color=PALETTE[1], opacity=0.45, xOffset=1).encode(
            TIP, x="left:Q", x2="right", y="rate:Q", y2=alt.datum(0)
        ),
        groups.mark_rule(color=INK).encode(x="x:Q", y="lower:Q", y2="upper"),
        groups.mark_circle(color=INK, opacity=1).encode(TIP, x="x:Q", y="rate:Q"),
        groups.transform_calculate(label=wrapped_to("name", room))
        .mark_text(
            y=expr("height + 1.9 * em"), baseline="top", opacity=expr(f"{room} > 3 * em ? 1 : 0")
        )
        .encode(x="x:Q", text="label:N"),
        ends.mark_line(color=PALETTE[0], strokeWidth=3),
        ends.mark_text(
            align=expr("datum.x ? 'right' : 'left'"), dy=expr("-1.2 * em"), fontWeight="bold"
        ).encode(text="text:N"),
        rows("ends")
        .mark_text(
            align=expr("datum.x ? 'right' : 'left'"),
            y=expr("height + 0.9 * em"),
            fontStyle="italic",
        )
        .encode(x="x:Q", text="side:N"),
    ]


def inequality_line(found: Inequality, index: int = 0) -> Picture:
    """Draw one set of ordered groups, each as wide as its share of people, and their line."""
    rates, line, groups = found.rates, found.line, found.rows[index]
    centres, shares = line.places[index], line.shares[index]
    lower, upper = rates.limits_of(groups)
    line_ends = line.start[index] + np.array([0, line.slope[index]])
    domain = extent(rates.adjusted[groups], line_ends, zero=True, margin=0.22)
    tips = [
        f"{name}: {rate_text(rates, group)}"
        for name, group in zip(found.order, groups, strict=True)
    ]
    bars = {
        "x": centres,
        "left": centres - shares / 2,
        "right": centres + shares / 2,
        "rate": rates.adjusted[groups],
        "lower": lower,
        "upper": np.minimum(upper, domain[1]),
        "name": found.order,
        "tip": tips,
    }
    ends = {
        "x": [0, 1],
        "y": line_ends,
        "text": [formats.number(rate) for rate in line_ends],
        "side": ["← Most deprived", "Least deprived →"],
    }
    title = f"Inequality in the {rates.rate_name}"
    if len(found.keys) > 1:
        title += f": {found.labels[index]}"
    events = rates.subject.events.capitalize()
    return Picture(
        title=title,
        subtitle=f"{basis(rates)} · each bar is as wide as its share of people",
        alt="; ".join(tips[:20]),
        kind=_line(),
        data={"groups": bars, "ends": ends},
        params=axis("x", "", (0, 1)) | axis("y", f"{events} {rates.settings.unit}", domain),
        height=340,
    )
