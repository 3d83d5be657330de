import streamlit as st

from agestd.charts.by_age import age_structures, rates_by_age
from agestd.charts.direct import crude_and_adjusted
from agestd.narrative import basis
from agestd.narrative.direct import rates_finding
from agestd.narrative.modification import crossing_warning
from agestd.narrative.tables import rates_table
from pages.sections import compare
from pages.shell import Done, controls, display, navigation, page

with page("compare") as view:
    rates = view.rates
    view.reproduce("direct")
    display.finding(rates_finding(rates, view.pair, view.noun))
    compare.cautions(view)

    beside = st.container()
    if rates.shown.any():
        left, beside = beside.columns([8, 7], gap="medium")
        with left:
            display.chart(crude_and_adjusted(rates, view.colours))
    with beside:
        display.chart(rates_by_age(rates, view.highlighted, view.colours, controls.is_on("log")))
        if not display.presenting():
            controls.toggle(
                "Log scale",
                "log",
                help="Equal ratios look equally far apart, so young ages show too.",
            )
            display.cautions([crossing_warning(view.comparison)])
            if view.is_crowded:
                view.choose_groups(with_others=True)
    if display.presenting():
        raise Done

    display.table(rates_table(rates, with_risk=controls.is_on("risk")))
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
        display.caption(f"{basis(rates)} ({rates.method})")

    if rates.thin.any() and not view.table.lack():
        navigation.link("indirect", "Some groups have few events, so try indirect standardization")

    sections = {
        "ages": "Age structures",
        "ratio": "Ratio and difference",
        "working": "The working, by hand",
    }
    if view.table.lack():
        del sections["ages"]
    section = controls.tabs("compare", sections)
    if section == "ages":
        display.chart(age_structures(rates, view.highlighted, view.colours))
    elif section == "ratio":
        compare.ratio_and_difference(view)
    else:
        compare.working(view)
    display.notes(rates.notes)
    display.source(view.dataset)
