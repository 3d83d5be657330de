"""Real cases, each in three steps."""

import streamlit as st

from agestd.charts import colours_for
from agestd.charts.by_age import age_structures, paired_bars
from agestd.charts.direct import crude_and_adjusted, one_kind
from agestd.teaching.cases import CASES, STEPS
from pages.shell import controls, display


def show() -> None:
    with st.container(horizontal=True):
        titles = {name: case.sample.title for name, case in CASES.items()}
        case = CASES[
            controls.select("Case", "case", titles, label_visibility="collapsed", width=310)
        ]
        step = controls.segments("Step", "case.step", STEPS, label_visibility="collapsed")
    display.finding(case.finding(step))
    rates = case.pair.rates
    groups, colours = (
        [int(case.pair.groups[0]), int(case.pair.baselines[0])],
        colours_for(rates.labels),
    )
    left, right = st.columns([3, 2], gap="medium")
    with left:
        if step == "crude":
            display.chart(one_kind(rates, groups, colours, adjusted=False, large=True))
        elif step == "split":
            display.chart(paired_bars(rates, groups, colours))
        else:
            display.chart(crude_and_adjusted(rates, colours))
    with right:
        st.info(display.escape(case.takeaway), icon=":material/lightbulb:")
        if step != "crude":
            display.chart(age_structures(rates, groups, colours, outline=False, height=140))
    if not display.presenting():
        display.source(case.sample)
