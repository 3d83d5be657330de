"""The lab, in which two made-up cities' ages and rates can be dragged."""

from agestd.charts.live import Frame, Live
from agestd.narrative.tables import Display, Format, framed
from agestd.teaching.lab import BANDS, MOST_OLD, NAMES, PRESETS, STANDARD_OLD, City, Lab, mix
from agestd.teaching.lab_view import RATE_RANGE, lab_chart, lab_controls, rates_chart
from pages.shell import app_settings, controls, display, live
from pages.shell.remembering import cached_picture


def show() -> None:
    opening = next(iter(PRESETS.values()))
    lab = Lab(_chosen_city("x", opening.x), _chosen_city("y", opening.y))
    live.show(cached_picture(_live_view, lab))
    if not controls.presenting():
        display.table(cached_picture(_table, lab))
        display.caption(
            "Made-up cities; rates are deaths per 1,000. A crude rate is the average of a city's "
            "three rates, weighted by its own shares. An adjusted rate uses the standard's shares."
        )


def _chosen_city(letter: str, opening: City) -> City:
    """`lab.x` holds the first city's share of old people, and `lab.x0` to `lab.x2` its rates."""
    rates = tuple(
        app_settings.LAB_NUMBER.of(f"{letter}{band}").within(*RATE_RANGE, default=rate).get()
        for band, rate in enumerate(opening.rates)
    )
    return City(rates, app_settings.LAB_NUMBER.of(letter).within(0, MOST_OLD, opening.old).get())


def _live_view(lab: Lab) -> Live:
    frame = Frame([rates_chart(lab), lab_chart(lab)], lab.finding())
    return Live([frame], controls=lab_controls(lab), linked=True)


def _table(lab: Lab) -> Display:
    columns: dict[str, list[object]] = {}
    for name, city in zip(NAMES, (lab.x, lab.y), strict=True):
        columns[f"{name} rate"] = list(city.rates)
        columns[f"{name} share (%)"] = list(100 * mix(city.old))
    columns["Standard share (%)"] = list(100 * mix(STANDARD_OLD))
    decimals: dict[str, Format] = dict.fromkeys(columns, 0)
    return Display("The two cities", framed({"Age": list(BANDS), **columns}), decimals)
