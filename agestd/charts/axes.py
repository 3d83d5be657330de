"""Axes whose ranges, titles and ticks are parameters, so that one chart serves any data."""

from collections.abc import Sequence
from typing import Any, Literal

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from agestd.charts import INK
from agestd.model.ages import Band, midpoints
from agestd.model.arrays import Floats

Style = Literal["grid", "plain", "hidden"]
Domain = tuple[float, float]  # the values at the two ends of an axis
_MOST_NAMED_BANDS = 8
# An opacity for confidence intervals, which belong to one frame and are not drawn between two.
AT_REST = alt.ExprRef("moving ? 0 : 1")


def expr(text: str) -> alt.ExprRef:
    """Wrap a Vega expression, which is evaluated when the chart is drawn."""
    return alt.ExprRef(text)


def rows(name: str) -> Any:
    """Start a layer that has one mark for each row of the picture's table of that name."""
    return alt.Chart(alt.NamedData(name=name))


def once() -> Any:
    """Start a layer that has a single mark, placed by parameters."""
    return alt.Chart(alt.sequence(0, 1))


def given(channel: Any, field: str = "colour") -> Any:
    """Encode a colour, shape or opacity that the data give as it is, with no scale."""
    is_number = channel in (alt.Opacity, alt.FillOpacity, alt.Size, alt.StrokeWidth)
    return channel(f"{field}:Q" if is_number else f"{field}:N", scale=None)


COLOUR = given(alt.Color)
TIP = alt.Tooltip("tip:N")
# For marks that can be hollow: an outline in `colour`, filled as strongly as `fill` says.
OUTLINE = (given(alt.Fill), given(alt.Stroke))
OUTLINE_AND_FILL = (*OUTLINE, given(alt.FillOpacity, "fill"))


def frame(
    x: Style = "plain", y: Style = "grid", *, log_x: bool = False, log_y: bool = False
) -> list[Any]:
    """Make the layers that hold both axes and their titles. `axis` gives their parameters."""
    across = alt.X("_:Q", **_scale_and_axis("x", x, log_x))
    upright = alt.Y("_:Q", **_scale_and_axis("y", y, log_y))
    layers = [once().mark_point().encode(across, upright)]
    if x != "hidden":
        below = {"x": expr("width / 2"), "y": expr("height + 2.5 * em")}
        layers.append(once().mark_text(text=expr("x_title"), baseline="middle", **below))
    if y != "hidden":
        above = {"x": expr("-1.6 * em"), "y": expr("-0.9 * em")}
        layers.append(once().mark_text(text=expr("y_title"), align="left", **above))
    return layers


def _scale_and_axis(side: str, style: Style, log: bool) -> dict[str, Any]:
    domain = expr(f"{side}_domain")
    if log:
        scale = alt.Scale(domain=domain, nice=False, type="log")
    else:
        scale = alt.Scale(domain=domain, nice=False, zero=False)
    if style == "hidden":
        return {"scale": scale, "axis": None}
    name_of_tick = f"split({side}_names[indexof({side}_ticks, datum.value)], '\\n')"
    drawn = alt.Axis(
        title=None,
        grid=style == "grid",
        values=expr(f"{side}_ticks"),
        labelExpr=f"{side}_names ? {name_of_tick} : datum.label",
        labelOverlap=True,
        labelSeparation=8 if side == "x" else 2,
        labelLimit=0,
        tickCount=expr(f"{side}_ticks ? 99 : 5"),
    )
    return {"scale": scale, "axis": drawn}


def axis(
    side: str,
    title: str,
    domain: Sequence[float],
    log: bool = False,
    ticks: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> dict[str, Any]:
    """Give the parameters of one side of a `frame`, "x" or "y". `names` label the `ticks`."""
    if log and ticks is None:
        ticks = log_ticks(*domain)
        names = [f"{tick:,.10f}".rstrip("0").rstrip(".") for tick in ticks]
    return {
        f"{side}_domain": np.array(domain, dtype=float),
        f"{side}_title": title,
        f"{side}_ticks": ticks,
        f"{side}_names": names,
    }


def category_axis(side: str, title: str, names: Sequence[str]) -> dict[str, Any]:
    """Give an axis of evenly spaced categories, at 0, 1, 2 and so on."""
    return axis(side, title, (-0.5, len(names) - 0.5), ticks=range(len(names)), names=names)


def age_axis(bands: Sequence[Band], side: str = "x") -> dict[str, Any]:
    """Give an axis of age in years. If the bands are few, each is named at its midpoint."""
    centres = midpoints(bands)
    if len(bands) > _MOST_NAMED_BANDS and not bands[0].is_named:
        return axis(side, "Age", (bands[0].start, centres[-1] + 1))
    return axis(side, "Age", extent(centres, margin=0.08), ticks=centres, names=band_names(bands))


def whole_axis(side: str, title: str, domain: Sequence[float]) -> dict[str, Any]:
    """Give an axis for years or ranks: whole numbers, with no thousands separator."""
    low, high = sorted(domain)
    round_steps = (multiple * 10**power for power in range(7) for multiple in (1, 2, 5))
    step = next(step for step in round_steps if (high - low) / step <= 9)
    ticks = range(int(np.ceil(low / step)) * step, int(np.floor(high)) + 1, step)
    return axis(side, title, domain, ticks=ticks, names=[str(tick) for tick in ticks])


def band_names(bands: Sequence[Band]) -> list[str]:
    return [str(band) for band in bands]


def band_starts(bands: Sequence[Band]) -> Floats:
    return np.array([band.start for band in bands])


def band_widths(bands: Sequence[Band]) -> Floats:
    """Give each band's width in years. An open-ended one is drawn centred on its midpoint."""
    return 2 * (midpoints(bands) - band_starts(bands))


def level_line(side: str, at: float) -> Any:
    """Make a dashed reference line, such as that at a ratio of 1."""
    line = once().mark_rule(color=INK, opacity=0.55, strokeDash=[4, 3])
    return line.encode(**{side: alt.datum(at)})


def extent(
    *values: ArrayLike, log: bool = False, zero: bool = False, margin: float = 0.05
) -> Domain:
    """Find a domain that holds every finite value, with a `margin` at each end.

    A `log` scale holds only the positive values. Otherwise `zero` says that zero must be included.
    """
    found = np.concatenate([np.ravel(np.asarray(array, dtype=float)) for array in values])
    found = found[np.isfinite(found)]
    if log:
        found = found[found > 0]
        if not len(found):
            return 0.5, 2
        low, high = extent(np.log(found), margin=margin)
        return float(np.exp(low)), float(np.exp(high))
    if not len(found):
        return 0, 1
    low, high = found.min(), found.max()
    if zero:
        low, high = min(low, 0), max(high, 0)
    room = _room(low, high, margin)
    starts_at_zero = zero and low == 0
    return float(low if starts_at_zero else low - room), float(high + room)


def _room(low: float, high: float, margin: float) -> float:
    """Give the room at each end of an axis: a tenth of the top value if the margin gives none."""
    values_differ = high - low > 1e-9 * abs(high)
    if values_differ and margin:
        return margin * (high - low)
    return abs(high) * 0.1 if high else 0.1


def log_ticks(low: float, high: float) -> list[float]:
    """Choose round ticks for a log scale, as sparse as still gives enough of them."""
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    for multiples, enough in (((1,), 3), ((1, 2, 5), 4), ((1, 1.5, 2, 3, 5, 7), 4)):
        candidates = [
            float(f"{multiple * 10.0**power:.3g}") for power in powers for multiple in multiples
        ]
        ticks = [tick for tick in candidates if low <= tick <= high]
        if len(ticks) >= enough:
            return ticks
    return even_ticks(low, high)  # a narrow range is nearly linear


def even_ticks(low: float, high: float) -> list[float]:
    """Choose round, evenly spaced ticks, with at most six steps between the ends."""
    unit = 10 ** np.floor(np.log10((high - low) / 5))
    round_steps = (unit * multiple for multiple in (1, 2, 5, 10))
    step = next(step for step in round_steps if (high - low) / step <= 6)
    counts = range(int(np.ceil(low / step)), int(high / step) + 1)
    return [float(f"{count * step:.12g}") for count in counts]
