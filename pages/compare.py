import streamlit as st

from agestd.charts.live.weights import ranking_frames
from agestd.narrative import basis
from agestd.narrative.tables import rates_table
from pages.sections import compare
from pages.shell import Done, controls, display, live, navigation, page, state
from pages.shell.chips import weights_view

SECTIONS = {
    "ages": "Age by age",
    "ratio": "Ratio and difference",
    "working": "The working, by hand",
}

with page("compare", misfit_of=lambda table: table.lack() * (table.holds != {"rate"})) as view:
    rates = view.rates
    view.reproduce("direct")
    compare.cautions(view)
    live.show(
        weights_view(
            view,
            ranking_frames,
            not controls.is_on("crude"),
            lambda _: [] if display.presenting() else view.pair_controls(with_others=True),
        )
    )
    if display.presenting():
        raise Done

    display.table(state.drawn(rates_table, rates, controls.is_on("risk")))
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download("Download CSV", rates.to_frame, "adjusted_rates.csv")
        controls.toggle(
            "Cumulative risk",
            "risk",
            help=(
                "The chance of the event before age 75, if nothing else intervened. Needs every "
                "age from 0 to 74."
            ),
        )
        display.caption(basis(rates) + f" ({rates.method})" * rates.are_counted)

    if rates.thin.any() and not view.table.lack():
        navigation.link("indirect", "Some groups have few events, so try indirect standardization")

    section = controls.tabs("compare", SECTIONS)
    if section == "ages":
        compare.age_by_age(view)
    elif section == "ratio":
        compare.ratio_and_difference(view)
    else:
        compare.working(view)
    display.notes(rates.notes)
    display.source(view.dataset)
