"""The two-city lab."""

from agestd.charts.live import Frame, Live
from agestd.narrative.tables import Display, Format, framed
from agestd.teaching.lab import BANDS, MOST_OLD, NAMES, PRESETS, STANDARD_OLD, City, Lab, mix
from agestd.teaching.lab_view import RATE_RANGE, lab_chart, lab_controls, rates_chart
from pages.shell import controls, display, live, state

_FIRST = next(iter(PRESETS.values()))


def _recall(key: str, start: City) -> City:
    rates = (
        controls.recall_number(f"lab.{key}{band}", *RATE_RANGE, rate)
        for band, rate in enumerate(start.rates)
    )
    return City(tuple(rates), controls.recall_number(f"lab.{key}", 0, MOST_OLD, start.old))


def show() -> None:
    lab = Lab(_recall("x", _FIRST.x), _recall("y", _FIRST.y))
    live.show(state.drawn(_view, lab))
    if not display.presenting():
        display.table(state.drawn(_table, lab))
        display.caption(
            "Made-up cities; rates are deaths per 1,000. A crude rate is the average of a city's "
            "three rates, weighted by its own shares. An adjusted rate uses the standard's shares."
        )


def _view(lab: Lab) -> Live:
    frame = Frame([rates_chart(lab), lab_chart(lab)], lab.finding())
    return Live([frame], controls=lab_controls(lab), linked=True)


def _table(lab: Lab) -> Display:
    columns: dict[str, list[object]] = {"Age": [*BANDS]}
    for name, city in zip(NAMES, (lab.x, lab.y), strict=True):
        columns |= {f"{name} rate": [*city.rates], f"{name} share (%)": [*(100 * mix(city.old))]}
    columns["Standard share (%)"] = [*(100 * mix(STANDARD_OLD))]
    styles: dict[str, Format] = dict.fromkeys(list(columns)[1:], 0)
    return Display("The two cities", framed(columns), styles)
