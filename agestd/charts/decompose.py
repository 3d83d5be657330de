"""A gap and its parts, as a waterfall and by age band."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.decompose import Decomposition
from agestd.charts import GREY, INK
from agestd.charts.axes import COLOUR, TIP, axis, expr, extent, frame, given, rows
from agestd.charts.direct import CRUDE_FILL
from agestd.charts.labels import named_rows, row_names
from agestd.charts.picture import Columns, Kind, Layers, Picture, joined, kind
from agestd.model import formats
from agestd.narrative import basis

PART_COLOURS = ("#8c6bd9", "#d9a400", "#009e73")
Bar = tuple[str, float, str]  # a name, a value and a colour


@kind
def _waterfall() -> Layers:
    base = rows("steps").transform_calculate(
        top="datum.row - 0.33",
        foot="datum.row + 0.33",
        next="min(datum.row + 1, y_domain[0] - 0.5)",
        end="max(datum.start, datum.level)",
    )
    paint = given(alt.Fill), given(alt.Stroke), given(alt.FillOpacity, "fill")
    return [
        *frame("grid", "hidden"),
        base.mark_rule(color=INK, opacity=0.5).encode(x="level:Q", y="row:Q", y2="next"),
        base.mark_rect(strokeWidth=1.5).encode(
            *paint, x="start:Q", x2="level", y="top:Q", y2="foot"
        ),
        base.mark_text(align="left", dx=6, fontWeight="bold").encode(
            x="end:Q", y="row:Q", text="text:N"
        ),
        row_names(),
    ]


def waterfall(
    ends: Sequence[Bar], steps: Sequence[Bar], title: str, places: int
) -> tuple[str, Kind, dict[str, Columns], dict[str, Any], int]:
    """From the first of `ends`, through `steps`, to the second."""
    names, values, colours = zip(ends[0], *steps, ends[1], strict=True)
    levels = np.append(np.cumsum(values[:-1]), values[-1])
    is_step = np.array([False, *[True] * len(steps), False])
    texts = [
        formats.number(value, places, sign=step)
        for value, step in zip(values, is_step, strict=True)
    ]
    table = {
        "row": np.arange(len(names)),
        "start": np.where(is_step, levels - values, 0),
        "level": levels,
        "fill": np.where(is_step, 1, CRUDE_FILL),
        "colour": colours,
        "text": texts,
    }
    labels, y, height = named_rows(names, 56)
    alt_text = "; ".join(f"{name} {text}" for name, text in zip(names, texts, strict=True))
    x = axis("x", title, extent(levels, zero=True))
    return alt_text, _waterfall(), {"steps": table, "names": labels}, x | y, height


def _parts(split: Decomposition) -> list[tuple[str, str, str]]:
    names = ("Mix of ages", split.factor and f"Mix of {split.factor}", "The rates")
    return [part for part in zip(split.by_band, names, PART_COLOURS, strict=True) if part[1]]


def gap_waterfall(split: Decomposition, colours: Mapping[str, str]) -> Picture:
    pair, rates = split.comparison, split.comparison.rates
    ends = [
        (rates.labels[i], float(rates.crude[i]), colours.get(rates.labels[i], GREY))
        for i in (pair.baselines[0], pair.groups[0])
    ]
    steps = [(name, float(split.parts[key][0]), colour) for key, name, colour in _parts(split)]
    places = formats.common_decimals(np.array([step[1] for step in steps]))
    return Picture(
        "From one crude rate to the other",
        basis(rates, with_standard=False, with_interval=False),
        *waterfall(ends, steps, f"Crude rate {rates.settings.unit}", places),
    )


@kind
def parts_by_band() -> Layers:
    key = rows("key").encode(y=alt.value(expr("em * (0.6 + 1.4 * datum.row)")))
    return [
        *frame(),
        rows("parts")
        .mark_rect()
        .encode(COLOUR, TIP, x="left:Q", x2="right", y="effect:Q", y2=alt.datum(0)),
        key.mark_square(x=expr("width + em"), size=expr("9 * em"), opacity=1).encode(COLOUR),
        key.mark_text(x=expr("width + 1.8 * em"), align="left").encode(text="name:N"),
    ]


def gap_by_band(split: Decomposition) -> Picture:
    rates, parts = split.comparison.rates, _parts(split)
    bands, width = [str(band) for band in rates.strata.counts.bands], 0.8 / len(parts)
    at, (_, names, colours) = np.arange(len(bands)), zip(*parts, strict=True)
    table = joined(
        *(
            {
                "left": at - 0.4 + index * width,
                "right": at - 0.4 + (index + 1) * width,
                "effect": split.by_band[key][0],
                "colour": colour,
                "tip": [
                    f"{name}, {band}: {formats.number(value, sign=True)}"
                    for band, value in zip(bands, split.by_band[key][0], strict=True)
                ],
            }
            for index, (key, name, colour) in enumerate(parts)
        )
    )
    largest = bands[int(np.abs(table["effect"]).argmax()) % len(bands)]
    return Picture(
        "The same parts, band by band",
        "Within each band, the bars are in the order of the key",
        f"Each age band's part in the gap; the largest is at {largest}.",
        parts_by_band(),
        {"parts": table, "key": {"row": np.arange(len(parts)), "name": names, "colour": colours}},
        axis("x", "Age", (-0.5, len(bands) - 0.5), ticks=at, names=bands)
        | axis("y", f"Part of the gap, {rates.settings.unit}", extent(table["effect"], zero=True)),
    )
