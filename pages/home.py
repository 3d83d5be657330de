import streamlit as st

from agestd.charts.by_age import age_structures
from agestd.charts.direct import one_kind
from agestd.narrative.compare import switch_finding
from pages.shell import controls, display, navigation, need_two_groups, page

with page("home") as view:
    need_two_groups(view)
    rates, pair = view.rates, view.comparison
    one, other = pair.names
    view.reproduce("direct")
    if not display.presenting():
        st.title(
            display.escape(f"{one} or {other}: which has the higher {view.noun}?"), anchor=False
        )
    with st.container(border=True, width="content"):
        adjusted = controls.toggle("**Adjust for age**", "adjust")
    display.finding(switch_finding(pair, view.noun, adjusted), always_why=True)
    display.cautions(view.notes)

    left, right = st.columns(2, gap="large")
    with left:
        display.chart(one_kind(rates, view.pair, view.colours, adjusted, large=True))
    with right:
        display.chart(
            age_structures(rates, view.pair, view.colours, adjusted, outline=False, height=230)
        )

    if not display.presenting():
        with st.container(horizontal=True, gap="medium"):
            navigation.link("compare", "See the full comparison")
            navigation.link("data", "Use your own data")
        display.receipt(rates.notes)
        display.source(view.dataset)
