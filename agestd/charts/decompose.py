"""The decomposition of a gap between crude rates, as a waterfall and by age band."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import altair as alt
import numpy as np

from agestd.analysis.decompose import Decomposition
from agestd.charts import GREY, INK
from agestd.charts.axes import (
    COLOUR,
    OUTLINE_AND_FILL,
    TIP,
    axis,
    band_names,
    category_axis,
    expr,
    extent,
    frame,
    rows,
)
from agestd.charts.direct import CRUDE_FILL
from agestd.charts.labels import named_rows, row_names
from agestd.charts.picture import Layers, Picture, joined, kind
from agestd.model import formats
from agestd.narrative import basis, rate_axis_title

PART_COLOURS = ("#8c6bd9", "#d9a400", "#009e73")


class Bar(NamedTuple):
    """One bar of a waterfall."""

    name: str
    value: float
    colour: str


class _Part(NamedTuple):
    key: str  # in the decomposition's `parts` and `by_band`
    name: str
    colour: str


@kind
def _waterfall() -> Layers:
    base = rows("steps").transform_calculate(
        top="datum.row - 0.33",
        foot="datum.row + 0.33",
        next="min(datum.row + 1, y_domain[0] - 0.5)",
        end="max(datum.start, datum.level)",
    )
    return [
        *frame("grid", "hidden"),
        base.mark_rule(color=INK, opacity=0.5).encode(x="level:Q", y="row:Q", y2="next"),
        base.mark_rect(strokeWidth=1.5).encode(
            *OUTLINE_AND_FILL, x="start:Q", x2="level", y="top:Q", y2="foot"
        ),
        base.mark_text(align="left", dx=6, fontWeight="bold").encode(
            x="end:Q", y="row:Q", text="text:N"
        ),
        row_names(),
    ]


def waterfall(
    start: Bar,
    steps: Sequence[Bar],
    end: Bar,
    *,
    title: str,
    subtitle: str,
    axis_title: str,
    decimals: int,
) -> Picture:
    """Draw how the `steps` lead from one total to another."""
    every = [start, *steps, end]
    values = [bar.value for bar in every]
    levels = np.append(np.cumsum(values[:-1]), end.value)
    is_step = np.ones(len(every), dtype=bool)
    is_step[[0, -1]] = False
    texts = [
        formats.number(value, decimals, sign=signed)
        for value, signed in zip(values, is_step, strict=True)
    ]
    table = {
        "row": np.arange(len(every)),
        "start": np.where(is_step, levels - values, 0),
        "level": levels,
        "fill": np.where(is_step, 1, CRUDE_FILL),
        "colour": [bar.colour for bar in every],
        "text": texts,
    }
    layout = named_rows([bar.name for bar in every], 56)
    return Picture(
        title=title,
        subtitle=subtitle,
        alt="; ".join(f"{bar.name} {text}" for bar, text in zip(every, texts, strict=True)),
        kind=_waterfall(),
        data={"steps": table, "names": layout.names},
        params=axis("x", axis_title, extent(levels, zero=True)) | layout.y_axis,
        height=layout.height,
    )


def _parts(split: Decomposition) -> list[_Part]:
    """List the parts of the gap. That of a second factor is left out if there is none."""
    names = ("Mix of ages", f"Mix of {split.factor}" if split.factor else None, "The rates")
    parts = zip(split.by_band, names, PART_COLOURS, strict=True)
    return [_Part(key, name, colour) for key, name, colour in parts if name is not None]


def gap_waterfall(split: Decomposition, colours: Mapping[str, str]) -> Picture:
    """Draw the steps from the baseline's crude rate to the other group's."""
    pair, rates = split.comparison, split.comparison.rates

    def crude_bar(group: int) -> Bar:
        label = rates.labels[group]
        return Bar(label, float(rates.crude[group]), colours.get(label, GREY))

    steps = [Bar(part.name, float(split.parts[part.key][0]), part.colour) for part in _parts(split)]
    decimals = formats.common_decimals(np.array([step.value for step in steps]))
    gap = formats.number(float(split.crude_difference[0]), decimals, sign=True)
    return waterfall(
        crude_bar(pair.baselines[0]),
        steps,
        crude_bar(pair.groups[0]),
        title=f"Gap in the crude {rates.rate_name}: {gap}",
        subtitle=basis(rates, with_standard=False, with_interval=False),
        axis_title=rate_axis_title(rates),
        decimals=decimals,
    )


@kind
def parts_by_band() -> Layers:
    """Bars up and down from zero, with a key. They need the tables `parts` and `key`."""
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
    """Draw each age band's contribution to each part of the gap."""
    rates, parts = split.comparison.rates, _parts(split)
    bands = band_names(rates.strata.counts.bands)
    left_edges = np.arange(len(bands)) - 0.4
    width = 0.8 / len(parts)
    suppressed = split.suppressed_bands[0]
    tables = []
    for index, part in enumerate(parts):
        effects = np.where(suppressed, np.nan, split.by_band[part.key][0])
        tables.append(
            {
                "left": left_edges + index * width,
                "right": left_edges + (index + 1) * width,
                "effect": effects,
                "colour": part.colour,
                "tip": [
                    f"{part.name}, {band}: {formats.number(effect, sign=True)}"
                    for band, effect in zip(bands, effects, strict=True)
                ],
            }
        )
    table = joined(*tables)
    key = {
        "row": np.arange(len(parts)),
        "name": [part.name for part in parts],
        "colour": [part.colour for part in parts],
    }
    largest = bands[int(np.abs(np.nan_to_num(table["effect"])).argmax()) % len(bands)]
    subtitle = "Within each band, the bars are in the order of the key"
    if suppressed.any():
        subtitle += " · bands with a suppressed rate are not shown"
    y_axis = axis(
        "y", f"Part of the gap, {rates.settings.unit}", extent(table["effect"], zero=True)
    )
    return Picture(
        title=f"Gap in the {rates.rate_name}, by age",
        subtitle=subtitle,
        alt=f"Each age band's part in the gap; the largest is at {largest}.",
        kind=parts_by_band(),
        data={"parts": table, "key": key},
        params=category_axis("x", "Age", bands) | y_axis,
    )
