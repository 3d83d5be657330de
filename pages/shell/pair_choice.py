"""Controls that choose which two groups are compared."""

import streamlit as st

from agestd.analysis.comparison import Comparison
from agestd.charts.live.controls import Control, Select, Several
from pages.shell import app_settings
from pages.shell.view import View


def pair_controls(view: View, with_others: bool = False) -> list[Control]:
    """Lists for the group and its baseline, unless there are only two groups.

    `with_others` adds a list of further groups to highlight, where not all have a colour.
    """
    labels, (group, baseline) = view.rates.labels, view.pair
    controls: list[Control] = []
    if len(labels) > 2:
        controls += [
            Select(app_settings.GROUP.name, "Compare", labels[group], labels),
            Select(app_settings.BASELINE.name, "With (the baseline)", labels[baseline], labels),
        ]
    if with_others and view.is_crowded:
        others = [labels[index] for index in view.highlighted if index not in view.pair]
        name = app_settings.ALSO_HIGHLIGHTED.name
        controls.append(Several(name, "Also highlight", others, labels))
    return controls


def ratio_controls(view: View) -> list[Control]:
    """The same for a ratio, whose direction matters even with two groups."""
    labels = view.rates.labels
    if len(labels) == 2:
        return [Select(app_settings.BASELINE.name, "Baseline", labels[view.pair[1]], labels)]
    return pair_controls(view)


def offer_pairs(view: View, pairs: Comparison) -> None:
    """A list of pairs from a table. Picking one puts it in focus."""
    labels, key = view.rates.labels, "control.pair"
    by_title = {
        f"{labels[group]} against {labels[baseline]}": (labels[group], labels[baseline])
        for group, baseline in zip(pairs.groups, pairs.baselines, strict=True)
    }

    def focus() -> None:
        if st.session_state[key] in by_title:
            group, baseline = by_title[st.session_state[key]]
            app_settings.GROUP.store(group)
            app_settings.BASELINE.store(baseline)

    st.session_state[key] = None
    st.selectbox(
        "Show one of these pairs above",
        list(by_title),
        None,
        key=key,
        placeholder="Choose a pair",
        on_change=focus,
    )
