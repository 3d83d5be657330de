"""The two-city lab."""

import streamlit as st

from agestd.narrative.tables import Display, Format, framed
from agestd.teaching.lab import BANDS, MOST_OLD, NAMES, PRESETS, STANDARD_OLD, City, Lab, mix
from agestd.teaching.lab_chart import lab_chart
from pages.shell import controls, display, on_its_own, state

_RATE_RANGE, _OLD_RANGE = (1, 50), (0, MOST_OLD)
_FIRST = next(iter(PRESETS.values()))


def _recall(key: str, start: City) -> City:
    rates = (
        controls.recall_number(f"lab.{key}{band}", *_RATE_RANGE, rate)
        for band, rate in enumerate(start.rates)
    )
    return City(tuple(rates), controls.recall_number(f"lab.{key}", *_OLD_RANGE, start.old))


def _load_preset() -> None:
    if lab := PRESETS.get(st.session_state["preset"]):
        for key, city in (("x", lab.x), ("y", lab.y)):
            state.store(f"lab.{key}", str(city.old))
            state.store_all({f"lab.{key}{band}": str(rate) for band, rate in enumerate(city.rates)})


@on_its_own
def show() -> None:
    lab = Lab(_recall("x", _FIRST.x), _recall("y", _FIRST.y))
    display.finding(lab.finding())
    left, right = st.columns([3, 2], gap="medium")
    with left:
        display.chart(lab_chart(lab))
    with right:
        for column, key, name, city in zip(
            st.columns(2), "xy", NAMES, (_FIRST.x, _FIRST.y), strict=True
        ):
            with column, st.container(gap="xsmall"):
                controls.number(
                    f"**{name}**: % old", f"lab.{key}", *_OLD_RANGE, city.old, format="%d%%"
                )
                for band, label in enumerate(BANDS if not display.presenting() else ()):
                    controls.number(
                        f"{name[-1]}: rate, {label.lower()}",
                        f"lab.{key}{band}",
                        *_RATE_RANGE,
                        city.rates[band],
                    )
        st.session_state["preset"] = next(
            (name for name, preset in PRESETS.items() if preset == lab), None
        )
        st.pills(
            "Try",
            list(PRESETS),
            key="preset",
            on_change=_load_preset,
            label_visibility="collapsed",
            wrap=True,
        )
    if not display.presenting():
        display.table(_table(lab))
        display.caption(
            "Made-up cities; rates are deaths per 1,000. A crude rate is the average of a city's "
            "three rates, weighted by its own shares. An adjusted rate uses the standard's shares."
        )


def _table(lab: Lab) -> Display:
    columns: dict[str, list[object]] = {"Age": [*BANDS]}
    for name, city in zip(NAMES, (lab.x, lab.y), strict=True):
        columns |= {f"{name} rate": [*city.rates], f"{name} share (%)": [*(100 * mix(city.old))]}
    columns["Standard share (%)"] = [*(100 * mix(STANDARD_OLD))]
    styles: dict[str, Format] = dict.fromkeys(list(columns)[1:], 0)
    return Display("The two cities", framed(columns), styles)
