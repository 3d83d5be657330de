"""The sections under the table on Compare."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from agestd.analysis.against import against
from agestd.analysis.by_age import age_specific
from agestd.analysis.comparison import Comparison
from agestd.analysis.inequality import FEWEST_GROUPS, Inequality, labels_to_order
from agestd.charts.by_age import age_structures, needs_log, rates_by_age
from agestd.charts.forest import ratios_to_baseline
from agestd.charts.inequality import inequality_line
from agestd.model import formats
from agestd.narrative.compare import pair_finding
from agestd.narrative.inequality import inequality_finding
from agestd.narrative.modification import crossing_warning
from agestd.narrative.tables import comparison_table, working_table
from pages.sections.compare.rates import asked_against, marked_against
from pages.shell import app_settings, controls, display, downloads, live
from pages.shell.markdown import escape
from pages.shell.pair_choice import ratio_controls
from pages.shell.remembering import cached_picture, cached_result
from pages.shell.view import View

_MOST_ORDERED_AT_ONCE = 25


def age_by_age(view: View) -> None:
    """Show the age-specific rates and the age structures."""
    rates, groups = view.rates, view.highlighted
    log = live.switch("Log scale", app_settings.LOG_SCALE, needs_log(rates, groups))
    pictures = [cached_picture(rates_by_age, rates, groups, view.colours, bool(log.on))]
    if view.table.has_counts:
        pictures.append(cached_picture(age_structures, rates, groups, view.colours))
    live.further(pictures, beside=[log])
    display.cautions([cached_picture(crossing_warning, view.comparison)])


def ratio_and_difference(view: View) -> None:
    """Show each group's rate ratio and rate difference."""
    view.require_two_groups()
    rates = view.rates
    if len(rates.labels) > 2:
        display.text(" ".join(pair_finding(view.comparison)))
    comparison, baseline_name = _comparison_of_all(view)
    beside = ratio_controls(view) if len(rates.labels) == 2 else []
    live.further([ratios_to_baseline(comparison, view.colours)], beside=beside)
    display.table(comparison_table(comparison))
    explanation = (
        f"A ratio of 1, or a difference of 0, means the same rate as {baseline_name}. "
        f"Differences are {rates.settings.unit}."
    )
    if rates.are_counted:
        explanation += (
            " A p-value is how often chance alone would give a gap this large. A ratio's "
            f"confidence interval (CI) uses the {comparison.ratio_method} method, and a "
            f"difference's is built from each rate's {rates.method} interval. Neither is widened "
            "for multiple comparisons."
        )
    display.caption(explanation)
    downloads.csv_button("Download ratios", comparison.to_frame, "ratios.csv")


def _comparison_of_all(view: View) -> tuple[Comparison, str]:
    """Every group against the baseline, the rest or the whole, and what to call that."""
    rates, baseline = view.rates, view.pair[1]
    comparison, name = cached_result(Comparison.of_all, rates, baseline), rates.labels[baseline]
    if (whom := asked_against()) and comparison.overlap:  # the baseline contains other groups
        view.reproduce("compare", baseline=view.baseline, against=whom)
        if whom == "rest":
            name += " without that group"
        return cached_picture(against, whom, rates, comparison), name
    if whom := marked_against(view):
        view.reproduce("compare", against=whom)
        return cached_picture(against, whom, rates), f"the {whom}"
    view.reproduce("compare", baseline=view.baseline)
    return comparison, name


def inequality(view: View) -> None:
    """Show the slope and relative indices of inequality, once the groups have been ordered."""
    rates, by = view.rates, view.settings.by or ()
    compares_causes = any(column in view.table.causes for column in by)
    labels = labels_to_order(rates)
    if len(labels) < FEWEST_GROUPS or not view.table.has_counts or compares_causes:
        display.text(
            "A line of inequality needs counts for three or more groups of different people, "
            "such as fifths of deprivation."
        )
        return
    order = controls.several(
        "Pick the groups in order, the most deprived first",
        app_settings.DEPRIVATION_ORDER,
        labels,
    )
    if len(order) < FEWEST_GROUPS:
        _offer_orders(labels)
        return
    result = cached_picture(Inequality.of, rates, *map(rates.labels.index, order))
    if len(by) == 1:
        view.reproduce("inequality", order=order)
    display.cautions([note for note in result.notes if note not in rates.notes])
    pictures = [inequality_line(result)] if result.known[0] else []
    live.further(pictures, inequality_finding(result))
    downloads.csv_button("Download the indices", result.to_frame, "inequality.csv")


def _offer_orders(labels: Sequence[str]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(labels) <= _MOST_ORDERED_AT_ONCE:
            for title, order in (("As listed", labels), ("Reversed", labels[::-1])):
                store = partial(app_settings.DEPRIVATION_ORDER.store, order)
                controls.button(escape(f"{title}: {order[0]} first"), store)
        display.caption("Only you can know the order. Pick three or more.")


def working(view: View) -> None:
    """Show one group's direct standardization, step by step."""
    rates, in_focus = view.rates, view.rates.labels[view.pair[0]]
    name = controls.select("Group", app_settings.WORKING_GROUP, rates.labels, in_focus, width=320)
    group = rates.labels.index(name)
    st.markdown(
        f"1. In each age band, divide the {rates.subject.events} by the population and multiply "
        f"by {rates.settings.per:,.0f}.\n"
        "2. Multiply that rate by the band's weight, which is its share of the standard "
        "population.\n"
        "3. Add up the last column."
    )
    display.table(working_table(rates, group))
    outcome = (
        f"The total of the last column, {formats.number(rates.adjusted[group])} "
        f"{rates.settings.unit}, is the adjusted {rates.rate_name}. The rate in the Total row is "
        "the crude rate."
    )
    inflation = rates.strata.counts.inflation[group]
    if inflation > 1:
        outcome += (
            f" Each rate was also multiplied by {inflation:.4f} to spread the "
            f"{rates.subject.events} of unknown age."
        )
    display.text(outcome if rates.has_rate[group] else rates.remarks[group])
    downloads.csv_button(
        "Download the working for all groups", lambda: age_specific(rates), "working.csv"
    )
