"""The lab's pictures and controls.

The browser redraws the pictures by itself while a mark is dragged, so their arithmetic is written
as Vega expressions. These read one parameter, `lab`, which is a list of eight numbers: City X's
percentage who are old and its three age-specific rates, then the same for City Y.
"""

from typing import Any

import altair as alt
import numpy as np

from agestd.charts import INK, PALETTE
from agestd.charts.axes import COLOUR, axis, expr, frame, level_line, once, rows
from agestd.charts.live.controls import Chip, Chips, Control, Slider
from agestd.charts.picture import Layers, Picture, kind
from agestd.teaching.lab import (
    BANDS,
    CITY_X,
    CITY_Y,
    MIDDLE,
    MOST_OLD,
    NAMES,
    PRESETS,
    STANDARD_OLD,
    Lab,
    paradox_sentence,
)

RATE_RANGE = (1, 50)
HEIGHT = 320
# The names under which the eight numbers are stored in the address.
SETTINGS = ["lab.x", "lab.x0", "lab.x1", "lab.x2", "lab.y", "lab.y0", "lab.y1", "lab.y2"]
_X, _Y = 0, 4  # where each city's numbers start
_RATES = (1, 2, 3)  # where a city's rates are, counted from its start
_SHORT_BANDS = [band.removesuffix("-aged") for band in BANDS]


def _rate(city: int | str, old: int | str) -> str:
    """Write the expression for a city's rate if `old` percent of its people were old.

    `city` is where its numbers start. Either argument may itself be an expression.
    """
    shares = (f"({100 - MIDDLE} - {old})", MIDDLE, old)
    terms = (f"{share} * lab[{city} + {band}]" for band, share in zip(_RATES, shares, strict=True))
    return f"(({' + '.join(terms)}) / 100)"


def _verdict(x: str, y: str) -> str:
    """Write the expression that picks one of the parameter `verdicts` and fills in its rates."""
    chosen = f"verdicts[abs({x} - {y}) < 1e-9 ? 2 : {y} > {x} ? 1 : 0]"
    high = f"format(max({x}, {y}), '.2~f')"
    low = f"format(min({x}, {y}), '.2~f')"
    return f"replace(replace({chosen}, 'HIGH', {high}), 'LOW', {low})"


def _finding() -> str:
    """Write the expression for the headline and detail that are shown during a drag."""
    crude, adjusted = _verdict("x_crude", "y_crude"), _verdict("x_adjusted", "y_adjusted")
    x_always_higher = " && ".join(f"lab[{_X + band}] > lab[{_Y + band}]" for band in _RATES)
    y_always_higher = " && ".join(f"lab[{_X + band}] < lab[{_Y + band}]" for band in _RATES)
    detail = (
        f"{x_always_higher} && y_crude > x_crude ? paradoxes[0] : "
        f"{y_always_higher} && x_crude > y_crude ? paradoxes[1] : ''"
    )
    return f"['Crude: ' + {crude} + '. Adjusted: ' + {adjusted} + '.', {detail}]"


def _derived_parameters() -> list[Any]:
    """Declare the parameters that follow from the eight numbers."""
    line_ends = [_rate(_X, 0), _rate(_X, MOST_OLD), _rate(_Y, 0), _rate(_Y, MOST_OLD)]
    y_old_minus_young = f"(lab[{_Y + 3}] - lab[{_Y + 1}])"
    expressions = {
        "x_crude": _rate(_X, f"lab[{_X}]"),
        "y_crude": _rate(_Y, f"lab[{_Y}]"),
        "x_adjusted": _rate(_X, STANDARD_OLD),
        "y_adjusted": _rate(_Y, STANDARD_OLD),
        "y_domain": f"[0, 1.15 * max({', '.join(line_ends)})]",
        "tip": f"(x_crude - {_rate(_Y, 0)}) * 100 / {y_old_minus_young}",  # the tipping point
        "verdict": _finding(),
    }
    return [alt.param(name, expr=text) for name, text in expressions.items()]


@kind
def _lines() -> Layers:
    """Draw each city's crude rate as a line against its share who are old."""
    other_city_as_old = _rate(f"{_Y} - datum.at", "lab[datum.at]")
    cities = rows("cities").transform_calculate(
        start=_rate("datum.at", 0),
        end=_rate("datum.at", MOST_OLD),
        old="lab[datum.at]",
        crude=_rate("datum.at", "lab[datum.at]"),
        adjusted=_rate("datum.at", STANDARD_OLD),
        # A label goes on the side away from the other line. The tiny terms settle a tie.
        above=f"datum.crude - datum.at * 1e-6 > {other_city_as_old} - 2e-6",
        text="datum.name + '  ' + format(datum.crude, '.2~f')",
    )
    tie = (
        once()
        .transform_filter(f"tip >= 0 && tip <= {MOST_OLD}")
        .transform_calculate(
            old="tip",
            start=f"lab[{_X}]",
            crude="x_crude",
            text="'Tipping point: ' + format(tip, '.0f') + '% old'",
        )
    )
    return [
        *frame(),
        level_line("x", STANDARD_OLD).add_params(*_derived_parameters()),
        once()
        .mark_text(text="The standard", y=8, align="left", dx=5)
        .encode(x=alt.datum(STANDARD_OLD)),
        *_tipping_point_guides(tie),
        cities.mark_rule(strokeWidth=2.5).encode(
            COLOUR, x=alt.datum(0), x2=alt.datum(MOST_OLD), y="start:Q", y2="end"
        ),
        tie.mark_point(
            color=INK, shape="diamond", filled=True, opacity=1, size=expr("8 * em")
        ).encode(x="old:Q", y="crude:Q"),
        *_city_points(cities),
    ]


def _tipping_point_guides(tie: alt.Chart) -> Layers:
    """Draw dotted lines from the tipping point to City X's ring and to the axis, and its label."""
    dotted = tie.mark_rule(color=INK, strokeDash=[2, 2])
    in_left_half = "scale('x', datum.old) < width / 2"
    return [
        dotted.encode(x="start:Q", x2="old", y="crude:Q"),
        dotted.encode(x="old:Q", y="crude:Q", y2=alt.datum(0)),
        tie.mark_text(
            y=expr("height - em"),
            align=expr(f"{in_left_half} ? 'left' : 'right'"),
            dx=expr(f"{in_left_half} ? 6 : -6"),
            fontWeight="bold",
        ).encode(x="old:Q", text="text:N"),
    ]


def _city_points(cities: alt.Chart) -> Layers:
    """Draw a dot at each city's adjusted rate, and a labelled ring to drag at its crude rate."""
    at_ring = cities.encode(x="old:Q", y="crude:Q")
    away_from_edges = expr(
        f"datum.old < {0.2 * MOST_OLD} ? 'left' : datum.old > {0.8 * MOST_OLD} ? 'right' : 'center'"
    )
    return [
        cities.mark_circle(opacity=1, size=expr("10 * em")).encode(
            COLOUR, x=alt.datum(STANDARD_OLD), y="adjusted:Q"
        ),
        at_ring.mark_point(opacity=1, size=expr("36 * em"), strokeWidth=4).encode(COLOUR),
        at_ring.mark_text(
            dy=expr("(datum.above ? -2 : 2.1) * em"),
            align=away_from_edges,
            fontWeight="bold",
            fontSize=expr("1.15 * em"),
        ).encode(text="text:N"),
        # An unseen, larger target for the pointer.
        at_ring.mark_circle(color="transparent", size=2200, cursor="ew-resize"),
    ]


@kind
def _rates() -> Layers:
    """Draw the age-specific rates as bars that can be dragged."""
    bars = rows("bars").transform_calculate(
        rate="lab[datum.at]",
        left="datum.x - 0.2",
        right="datum.x + 0.2",
        text="format(lab[datum.at], '.0f')",
    )
    across, top = {"x": "left:Q", "x2": "right"}, {"x": "x:Q", "y": "rate:Q"}
    return [
        *frame(),
        bars.mark_rect(opacity=0.75).encode(COLOUR, **across, y="rate:Q", y2=alt.datum(0)),
        bars.mark_point(fill="white", opacity=1, strokeWidth=2.5, size=expr("8 * em")).encode(
            alt.Stroke("colour:N", scale=None), **top
        ),
        bars.mark_text(dy=expr("-1.1 * em"), fontWeight="bold").encode(**top, text="text:N"),
        bars.mark_rect(fill="transparent", cursor="ns-resize", y=0, y2=expr("height")).encode(
            **across
        ),
    ]


def numbers(lab: Lab) -> list[float]:
    """List the eight numbers of the parameter `lab`."""
    return [lab.x.old, *lab.x.rates, lab.y.old, *lab.y.rates]


def lab_chart(lab: Lab) -> Picture:
    """Picture how each city's crude rate depends on its share who are old."""
    description = lab.finding().headline
    if lab.tipping_point is not None:
        description += f" The crude rates tie when {lab.tipping_point:.0f}% of City Y is old."
    cities = {
        "at": [_X, _Y],
        "name": NAMES,
        "colour": PALETTE[:2],
        "grip": [SETTINGS[_X], SETTINGS[_Y]],
    }
    return Picture(
        title="Drag a ring to make its city older",
        subtitle="○ crude (its own ages) · ● adjusted (the standard's) · ◆ a tie",
        alt=description,
        kind=_lines(),
        data={"cities": cities},
        params={
            **axis("x", "Share who are old (%)", (0, MOST_OLD)),
            "y_title": "Deaths per 1,000",
            "lab": numbers(lab),
            "verdicts": [
                f"{CITY_X} is higher, HIGH against LOW",
                f"{CITY_Y} is higher, HIGH against LOW",
                "a tie at HIGH",
            ],
            "paradoxes": [paradox_sentence(CITY_X, CITY_Y), paradox_sentence(CITY_Y, CITY_X)],
        },
        height=HEIGHT,
        width=2,
    )


def rates_chart(lab: Lab) -> Picture:
    """Picture the two cities' age-specific rates, side by side in each age band."""
    bands = np.array(_RATES)
    at = np.concatenate([_X + bands, _Y + bands])
    bars = {
        "at": at,
        "x": np.concatenate([bands - 0.21, bands + 0.21]),
        "colour": np.repeat(PALETTE[:2], len(bands)),
        "grip": np.array(SETTINGS)[at],
    }
    return Picture(
        title="Drag a bar to set its rate",
        subtitle=f"{CITY_X} left, {CITY_Y} right",
        alt="; ".join(f"{name}: {city.rates}" for name, city in lab.cities.items()),
        kind=_rates(),
        data={"bars": bars},
        params={
            **axis("x", "", (0.5, 3.5), ticks=_RATES, names=_SHORT_BANDS),
            **axis("y", "Deaths per 1,000", (0, RATE_RANGE[1] + 4)),
            "lab": numbers(lab),
        },
        height=HEIGHT,
    )


def lab_controls(lab: Lab) -> list[Control]:
    """Make a chip for each preset, and a slider for each of the eight numbers."""
    chips = []
    for name, preset in PRESETS.items():
        values = numbers(preset)
        choices = dict(zip(SETTINGS, map(str, values), strict=True))
        chips.append(Chip(name, name, choices, params={"lab": values}))
    current = next((name for name, preset in PRESETS.items() if preset == lab), "")
    return [Chips("preset", "Try", current, chips), *_sliders(CITY_X, _X), *_sliders(CITY_Y, _Y)]


def _sliders(city: str, start: int) -> list[Slider]:
    """Make one city's sliders: its share who are old, then its three rates."""
    sliders = [
        Slider(SETTINGS[start], "Share old", "lab", 0, MOST_OLD, start, suffix="%", group=city)
    ]
    for offset, band in zip(_RATES, _SHORT_BANDS, strict=True):
        index, label = start + offset, f"Rate, {band.lower()}"
        sliders.append(
            Slider(SETTINGS[index], label, "lab", *RATE_RANGE, index, axis="y", group=city)
        )
    return sliders
