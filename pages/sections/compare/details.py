"""The sections under the table on Compare."""

import streamlit as st

from agestd.analysis.against import against
from agestd.analysis.by_age import age_specific
from agestd.analysis.comparison import Comparison
from agestd.analysis.inequality import FEWEST_GROUPS, Inequality
from agestd.charts.by_age import age_structures, needs_log, rates_by_age
from agestd.charts.forest import ratios_to_baseline
from agestd.charts.inequality import inequality_line
from agestd.charts.live import Live
from agestd.charts.live.controls import Switch
from agestd.model import formats
from agestd.narrative.compare import pair_finding
from agestd.narrative.inequality import inequality_finding
from agestd.narrative.modification import crossing_warning
from agestd.narrative.tables import comparison_table, working_table
from pages.sections.compare import main
from pages.shell import controls, display, live, need_two_groups, record, state
from pages.shell.view import View

_MOST_IN_ORDER = 25


def cautions(view: View) -> None:
    """A part beside its whole gets a caution, or once asked, a ratio that allows for that."""
    if not ((whom := main.marked_against()) and view.comparison.overlap):
        return display.cautions(view.notes)
    display.cautions(view.rates.notes)
    found = pair_finding(against(whom, view.rates, view.comparison), view.noun)
    record.current().add(found)
    st.info(display.escape(" ".join(found)), icon=":material/difference:")
    st.button(
        "Compare them as separate groups again",
        on_click=state.forget,
        args=("against",),
        icon=":material/undo:",
    )


def age_by_age(view: View) -> None:
    rates, groups = view.rates, view.highlighted
    log = controls.is_on("log", needs_log(rates, groups))
    pictures = [state.drawn(rates_by_age, rates, groups, view.colours, log)]
    pictures += (
        [] if view.table.lack() else [state.drawn(age_structures, rates, groups, view.colours)]
    )
    live.show(Live.still(pictures, None, [Switch("log", "Log scale", log)]), main=False)
    display.cautions([state.drawn(crossing_warning, view.comparison)])


def ratio_and_difference(view: View) -> None:
    need_two_groups(view)
    rates, baseline = view.rates, view.pair[1]
    if len(rates.labels) > 2:
        display.text(" ".join(pair_finding(view.comparison, view.noun)))
    comparison = state.computed(Comparison.of_all, rates, baseline)
    whom, whose = main.marked_against(), rates.labels[baseline]
    if whom and comparison.overlap:
        comparison = state.drawn(against, whom, rates, comparison)
        whose += " without that group" * (whom == "rest")
        view.reproduce("compare", baseline=view.baseline, against=whom)
    elif whom := main.marking(view):
        comparison, whose = state.drawn(against, whom, rates), f"the {whom}"
        view.reproduce("compare", against=whom)
    else:
        view.reproduce("compare", baseline=view.baseline)
    beside = view.swap_control() if len(rates.labels) == 2 else []
    live.show(Live.still([ratios_to_baseline(comparison, view.colours)], None, beside), main=False)
    display.table(comparison_table(comparison))
    display.caption(
        f"A ratio of 1, or a difference of 0, means the same rate as {whose}. "
        f"Differences are {rates.settings.unit}."
        + (
            " A p-value is how often chance alone would give a "
            f"gap this large. Ratio intervals use the {comparison.ratio_method} method; difference "
            f"intervals are built from each rate's {rates.method} limits."
        )
        * rates.are_counted
    )
    display.download("Download ratios", comparison.to_frame, "ratios.csv")


def inequality(view: View) -> None:
    rates = view.rates
    if (
        len(rates.labels) < FEWEST_GROUPS
        or view.table.lack()
        or {*(view.settings.by or ())} & {*view.table.causes}
    ):
        display.text(
            "A line of inequality needs counts for three or more groups of different people, "
            "such as fifths of deprivation."
        )
        return
    order = controls.several(
        "Pick the groups in order, the most deprived first", "order", rates.labels
    )
    if len(order) < FEWEST_GROUPS:
        with st.container(horizontal=True, vertical_alignment="center"):
            for label, listed in (("As listed", rates.labels), ("Reversed", rates.labels[::-1])):
                if len(listed) <= _MOST_IN_ORDER:
                    st.button(
                        display.escape(f"{label}: {listed[0]} first"),
                        on_click=state.store,
                        args=("order", listed),
                    )
            display.caption("Only you can know the order. Pick three or more.")
        return
    found = state.drawn(Inequality.of, rates, *map(rates.labels.index, order))
    if len(view.settings.by or ()) == 1:
        view.reproduce("inequality", order=order)
    display.cautions(found.notes[len(rates.notes) :])
    pictures = [inequality_line(found)] if found.known[0] else []
    live.show(Live.still(pictures, inequality_finding(found, noun=view.noun)), main=False)
    display.download("Download the indices", found.to_frame, "inequality.csv")


def working(view: View) -> None:
    rates = view.rates
    name = controls.select("Group", "working", rates.labels, rates.labels[view.pair[0]], width=320)
    group = rates.labels.index(name)
    st.markdown(
        "1. In each age band, divide the events by the population and multiply by "
        f"{rates.settings.per:,.0f}.\n"
        "2. Multiply that rate by the band's weight, which is its share of the standard "
        "population.\n"
        "3. Add up the last column."
    )
    display.table(working_table(rates, group))
    outcome = (
        f"The total of the last column, {formats.number(rates.adjusted[group])} "
        f"{rates.settings.unit}, is the adjusted rate. The rate in the Total row is the crude "
        "rate."
    )
    if rates.strata.counts.inflation[group] > 1:
        outcome += (
            f" Each rate was also multiplied by {rates.strata.counts.inflation[group]:.4f} to "
            "spread the events of unknown age."
        )
    display.text(outcome if rates.shown[group] else rates.remarks[group])
    display.download(
        "Download the working for all groups", lambda: age_specific(rates), "working.csv"
    )
