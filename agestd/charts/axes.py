"""Axes whose ranges, titles and ticks are parameters, so that one chart serves any data."""

from collections.abc import Sequence
from typing import Any, Literal

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from agestd.charts import INK
from agestd.model.ages import Band, midpoints

Style = Literal["grid", "plain", "hidden"]
_MOST_NAMED_BANDS = 8
# Intervals belong to one position, so they are not drawn between two.
AT_REST = alt.ExprRef("moving ? 0 : 1")


def expr(text: str) -> alt.ExprRef:
    return alt.ExprRef(text)


def rows(name: str) -> Any:
    """A chart of one of the picture's tables."""
    return alt.Chart(alt.NamedData(name=name))


def once() -> Any:
    """A chart of one mark, placed by parameters."""
    return alt.Chart(alt.sequence(0, 1))


def given(channel: Any, field: str = "colour") -> Any:
    """A colour, shape or opacity that the data spell out."""
    numeric = channel in (alt.Opacity, alt.FillOpacity, alt.Size, alt.StrokeWidth)
    return channel(f"{field}:{'Q' if numeric else 'N'}", scale=None)


COLOUR, TIP = given(alt.Color), alt.Tooltip("tip:N")


def frame(x: Style = "plain", y: Style = "grid", log: str = "") -> list[Any]:
    """The layers that hold both scales and their titles. `log` names the sides that are so."""

    def side(name: str, style: Style) -> dict[str, Any]:
        scale = alt.Scale(domain=expr(f"{name}_domain"), nice=False)
        scale["type" if name in log else "zero"] = "log" if name in log else False
        lines = f"split({name}_names[indexof({name}_ticks, datum.value)], '\\n')"
        axis = alt.Axis(
            title=None,
            grid=style == "grid",
            values=expr(f"{name}_ticks"),
            labelExpr=f"{name}_names ? {lines} : datum.label",
            labelOverlap=True,
            labelSeparation=8 if name == "x" else 2,
            labelLimit=0,
            tickCount=expr(f"{name}_ticks ? 99 : 5"),
        )
        return {"scale": scale, "axis": None if style == "hidden" else axis}

    scales = once().mark_point().encode(alt.X("_:Q", **side("x", x)), alt.Y("_:Q", **side("y", y)))
    below = once().mark_text(
        text=expr("x_title"), x=expr("width / 2"), y=expr("height + 2.5 * em"), baseline="middle"
    )
    above = once().mark_text(
        text=expr("y_title"), x=expr("-1.6 * em"), y=expr("-0.9 * em"), align="left"
    )
    return [scales, *[below] * (x != "hidden"), *[above] * (y != "hidden")]


def axis(
    side: str,
    title: str,
    domain: Sequence[float],
    log: bool = False,
    ticks: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> dict[str, Any]:
    """The parameters of one side of a `frame`."""
    if log and ticks is None:
        ticks = log_ticks(*domain)
        names = [f"{tick:,.10f}".rstrip("0").rstrip(".") for tick in ticks]
    parts = {
        "domain": np.array(domain, dtype=float),
        "title": title,
        "ticks": ticks,
        "names": names,
    }
    return {f"{side}_{name}": value for name, value in parts.items()}


def age_axis(bands: Sequence[Band], side: str = "x") -> dict[str, Any]:
    """Age in years; a few wide bands are named at their midpoints."""
    centres = midpoints(bands)
    if len(bands) > _MOST_NAMED_BANDS and not bands[0].is_named:
        return axis(side, "Age", (bands[0].start, centres[-1] + 1))
    return axis(side, "Age", extent(centres, margin=0.08), ticks=centres, names=[*map(str, bands)])


def whole_axis(side: str, title: str, domain: Sequence[float]) -> dict[str, Any]:
    """For years and ranks: whole numbers, with no separator."""
    low, high = sorted(domain)
    steps = (step * 10**power for power in range(7) for step in (1, 2, 5))
    step = next(step for step in steps if (high - low) / step <= 9)
    ticks = range(int(np.ceil(low / step)) * step, int(np.floor(high)) + 1, step)
    return axis(side, title, domain, ticks=ticks, names=[*map(str, ticks)])


def level_line(side: str, at: float) -> Any:
    """A dashed line, such as a ratio of 1."""
    line = once().mark_rule(color=INK, opacity=0.55, strokeDash=[4, 3])
    return line.encode(**{side: alt.datum(at)})


def extent(
    *values: ArrayLike, log: bool = False, zero: bool = False, margin: float = 0.05
) -> tuple[float, float]:
    """A domain that holds every finite value with a little room."""
    found = np.concatenate([np.ravel(np.asarray(array, dtype=float)) for array in values])
    found = found[np.isfinite(found) & ((found > 0) | (not log))]
    if not len(found):
        return (0.5, 2) if log else (0, 1)
    if log:
        low, high = extent(np.log(found), margin=margin)
        return float(np.exp(low)), float(np.exp(high))
    low, high = (min(found.min(), 0), max(found.max(), 0)) if zero else (found.min(), found.max())
    room = (margin * (high - low) if high - low > 1e-9 * abs(high) else 0) or abs(high) * 0.1 or 0.1
    return float(low if zero and low == 0 else low - room), float(high + room)


def log_ticks(low: float, high: float) -> list[float]:
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    for steps in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
        ticks = [
            t
            for p in powers
            for step in steps
            if low <= (t := float(f"{step * 10.0**p:.3g}")) <= high
        ]
        if len(ticks) >= 4 - (len(steps) == 1):
            return ticks
    return even_ticks(low, high)  # a narrow range is nearly linear


def even_ticks(low: float, high: float) -> list[float]:
    unit = 10 ** np.floor(np.log10((high - low) / 5))
    step = next(unit * n for n in (1, 2, 5, 10) if (high - low) / (unit * n) <= 6)
    return [
        float(f"{n * step:.12g}") for n in range(int(np.ceil(low / step)), int(high / step) + 1)
    ]
