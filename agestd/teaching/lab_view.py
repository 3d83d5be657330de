"""The lab's pictures. Its eight numbers are one parameter, `lab`, so a hand can move any."""

from typing import Any

import altair as alt
import numpy as np

from agestd.charts import INK, PALETTE
from agestd.charts.axes import COLOUR, axis, expr, frame, level_line, once, rows
from agestd.charts.live.controls import Chip, Chips, Control, Slider
from agestd.charts.picture import Layers, Picture, kind
from agestd.teaching.lab import BANDS, MIDDLE, MOST_OLD, NAMES, PARADOX, PRESETS, STANDARD_OLD, Lab

RATE_RANGE = (1, 50)
SETTINGS = [f"lab.{city}{part}" for city in "xy" for part in ("", 0, 1, 2)]
HEIGHT = 320


def _rate(city: str, old: str) -> str:
    """An expression for the weighted sum of the city whose numbers start at `lab[city]`."""
    shares = (f"({100 - MIDDLE} - {old})", MIDDLE, old)
    terms = (f"{share} * lab[{city} + {i}]" for i, share in enumerate(shares, 1))
    return f"(({' + '.join(terms)}) / 100)"


def _said(x: str, y: str) -> str:
    """An expression that picks one of `verdicts` and fills its numbers in."""
    chosen = f"verdicts[abs({x} - {y}) < 1e-9 ? 2 : {y} > {x} ? 1 : 0]"
    high, low = (f"format({end}({x}, {y}), '.2~f')" for end in ("max", "min"))
    return f"replace(replace({chosen}, 'HIGH', {high}), 'LOW', {low})"


def _derived() -> list[Any]:
    above, below = (
        " && ".join(f"lab[{i}] {side} lab[{i + 4}]" for i in (1, 2, 3)) for side in "><"
    )
    why = (
        f"{above} && y_crude > x_crude ? paradoxes[0] : {below} && x_crude > y_crude ? "
        "paradoxes[1] : ''"
    )
    ends = [_rate(at, str(old)) for at in "04" for old in (0, MOST_OLD)]
    values = {
        **{f"{name}_crude": _rate(at, f"lab[{at}]") for name, at in ("x0", "y4")},
        **{f"{name}_adjusted": _rate(at, str(STANDARD_OLD)) for name, at in ("x0", "y4")},
        "y_domain": f"[0, 1.15 * max({', '.join(ends)})]",
        "tip": f"(x_crude - {_rate('4', '0')}) * 100 / (lab[7] - lab[5])",
        "verdict": f"['Crude: ' + {_said('x_crude', 'y_crude')} + '. Adjusted: ' + "
        f"{_said('x_adjusted', 'y_adjusted')} + '.', {why}]",
    }
    return [alt.param(name, expr=text) for name, text in values.items()]


@kind
def _lines() -> Layers:
    cities = rows("cities").transform_calculate(
        start=_rate("datum.at", "0"),
        end=_rate("datum.at", str(MOST_OLD)),
        old="lab[datum.at]",
        crude=_rate("datum.at", "lab[datum.at]"),
        adjusted=_rate("datum.at", str(STANDARD_OLD)),
        above=f"datum.crude - datum.at * 1e-6 > {_rate('4 - datum.at', 'lab[datum.at]')} - 2e-6",
        text="datum.name + '  ' + format(datum.crude, '.2~f')",
    )
    ring = {"x": "old:Q", "y": "crude:Q"}
    tie = (
        once()
        .transform_filter(f"tip >= 0 && tip <= {MOST_OLD}")
        .transform_calculate(
            old="tip",
            start="lab[0]",
            crude="x_crude",
            text="'Tipping point: ' + format(tip, '.0f') + '% old'",
        )
    )
    room = "scale('x', datum.old) < width / 2"
    dotted = {"color": INK, "strokeDash": [2, 2]}
    side = expr(
        f"datum.old < {0.2 * MOST_OLD} ? 'left' : datum.old > {0.8 * MOST_OLD} ? 'right' : 'center'"
    )
    return [
        *frame(),
        level_line("x", STANDARD_OLD).add_params(*_derived()),
        once()
        .mark_text(text="The standard", y=8, align="left", dx=5)
        .encode(x=alt.datum(STANDARD_OLD)),
        tie.mark_rule(**dotted).encode(x="start:Q", x2="old", y="crude:Q"),
        tie.mark_rule(**dotted).encode(**ring, y2=alt.datum(0)),
        tie.mark_text(
            y=expr("height - em"),
            align=expr(f"{room} ? 'left' : 'right'"),
            dx=expr(f"{room} ? 6 : -6"),
            fontWeight="bold",
        ).encode(x="old:Q", text="text:N"),
        cities.mark_rule(strokeWidth=2.5).encode(
            COLOUR, x=alt.datum(0), x2=alt.datum(MOST_OLD), y="start:Q", y2="end"
        ),
        tie.mark_point(
            color=INK, shape="diamond", filled=True, opacity=1, size=expr("8 * em")
        ).encode(**ring),
        cities.mark_circle(opacity=1, size=expr("10 * em")).encode(
            COLOUR, x=alt.datum(STANDARD_OLD), y="adjusted:Q"
        ),
        cities.mark_point(opacity=1, size=expr("36 * em"), strokeWidth=4).encode(COLOUR, **ring),
        cities.mark_text(
            dy=expr("(datum.above ? -2 : 2.1) * em"),
            align=side,
            fontWeight="bold",
            fontSize=expr("1.15 * em"),
        ).encode(**ring, text="text:N"),
        cities.mark_circle(color="transparent", size=2200, cursor="ew-resize").encode(**ring),
    ]


@kind
def _rates() -> Layers:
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
    return [lab.x.old, *lab.x.rates, lab.y.old, *lab.y.rates]


def lab_chart(lab: Lab) -> Picture:
    tip = lab.tipping_point
    tie = "" if tip is None else f" The crude rates tie when {tip:.0f}% of City Y is old."
    return Picture(
        "Drag a ring to make its city older",
        "○ crude (its own ages) · ● adjusted (the standard's) · ◆ a tie",
        lab.finding().headline + tie,
        _lines(),
        {"cities": {"at": [0, 4], "name": NAMES, "colour": PALETTE[:2], "grip": SETTINGS[::4]}},
        axis("x", "Share who are old (%)", (0, MOST_OLD))
        | {"y_title": "Deaths per 1,000"}
        | {
            "lab": numbers(lab),
            "verdicts": [
                *(f"{name} is higher, HIGH against LOW" for name in NAMES),
                "a tie at HIGH",
            ],
            "paradoxes": [PARADOX.format(*order) for order in (NAMES, NAMES[::-1])],
        },
        HEIGHT,
        width=2,
    )


def rates_chart(lab: Lab) -> Picture:
    at = np.array([1, 2, 3, 5, 6, 7])
    return Picture(
        "Drag a bar to set its rate",
        f"{NAMES[0]} left, {NAMES[1]} right",
        "; ".join(
            f"{name}: {city.rates}" for name, city in zip(NAMES, (lab.x, lab.y), strict=True)
        ),
        _rates(),
        {
            "bars": {
                "at": at,
                "x": at % 4 + np.repeat([-0.21, 0.21], 3),
                "colour": np.repeat(PALETTE[:2], 3),
                "grip": np.array(SETTINGS)[at],
            }
        },
        axis(
            "x",
            "",
            (0.5, 3.5),
            ticks=(1, 2, 3),
            names=[band.removesuffix("-aged") for band in BANDS],
        )
        | axis("y", "Deaths per 1,000", (0, RATE_RANGE[1] + 4))
        | {"lab": numbers(lab)},
        HEIGHT,
    )


def lab_controls(lab: Lab) -> list[Control]:
    presets = [
        Chip(
            name,
            name,
            dict(zip(SETTINGS, map(str, numbers(preset)), strict=True)),
            params={"lab": numbers(preset)},
        )
        for name, preset in PRESETS.items()
    ]
    sliders = [
        Slider(
            name,
            f"Rate, {BANDS[i % 4 - 1].lower().removesuffix('-aged')}",
            "lab",
            *RATE_RANGE,
            i,
            axis="y",
            group=NAMES[i // 4],
        )
        if i % 4
        else Slider(name, "Share old", "lab", 0, MOST_OLD, i, suffix="%", group=NAMES[i // 4])
        for i, name in enumerate(SETTINGS)
    ]
    current = next((name for name, preset in PRESETS.items() if preset == lab), "")
    return [Chips("preset", "Try", current, presets), *sliders]
