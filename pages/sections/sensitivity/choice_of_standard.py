"""How much the choice of standard matters."""

import numpy as np
import streamlit as st

from agestd.analysis.sensitivity import Sensitivity, beside_published
from agestd.analysis.verdict import Verdict
from agestd.charts.sensitivity import (
    dial_chart,
    rank_chart,
    rates_by_standard,
    ratio_by_standard,
    standard_shapes,
)
from agestd.export.python import standard_argument
from agestd.model import formats
from agestd.narrative.sensitivity import (
    flips_table,
    matrix_table,
    order_sentence,
    sensitivity_finding,
    sources_table,
)
from pages.shell import controls, datasets, display, on_its_own, state
from pages.shell.view import View

DANISH_FLIP: state.Choices = {
    "by": ["sex", "year"],
    "a": "Women, 1988",
    "b": "Men, 2012",
    "standard": "esp2013",
    "per": "100000",
    "standards": [],
}


def show(view: View) -> None:
    key = ("sensitivity", view.table, view.standard, view.settings)
    result = state.remember(key, lambda: beside_published(view.table, view.standard, view.settings))
    picked = state.recall_many("standards", result.ids)
    chosen = [index for index, name in enumerate(result.ids) if name in picked or not picked]
    view.reproduce("sensitivity", [standard_argument(standard) for standard in result.standards])
    verdict = Verdict.of(result, *view.pair)
    display.finding(sensitivity_finding(result, verdict, view.pair))
    display.cautions(result.notes)
    if verdict:
        left, right = st.columns(2, gap="medium")
        with left:
            display.chart(ratio_by_standard(verdict, chosen, view.colours))
        with right:
            _dial(verdict, chosen, view)
    elif result.shown.any():
        display.chart(rates_by_standard(result, chosen, view.highlighted, view.colours))
    if display.presenting():
        return
    if len(result.shown) > 1:
        view.choose_groups(with_others=True)
    if not (verdict and verdict.kind == "disagree") and not isinstance(
        view.dataset, datasets.Upload
    ):
        datasets.offer_sample(
            "denmark",
            "See a real flip: Danish women in 1988 against Danish men in 2012",
            DANISH_FLIP,
        )
    if result.shown.sum() > 2:
        _changes_of_order(result, view)
    controls.several(
        "Standards to show",
        "standards",
        dict(zip(result.ids, result.names, strict=True)),
        placeholder=f"All {len(result.ids)}",
    )
    section = controls.tabs(
        "standards", {"rates": "Rates", "ranks": "Ranks", "shapes": "The standards themselves"}
    )
    if section == "shapes":
        display.chart(standard_shapes(result, chosen))
        display.table(sources_table(result, chosen))
    elif result.shown.any():
        draw = rank_chart if section == "ranks" else rates_by_standard
        if verdict or section == "ranks":
            display.chart(draw(result, chosen, view.highlighted, view.colours))
        with (fold := st.expander("The rates as a table", key="matrix", on_change="rerun")):
            if fold.open:
                display.table(matrix_table(result, chosen))
    display.download("Download rates, intervals and ranks", result.to_frame, "sensitivity.csv")
    display.notes(result.notes)


@on_its_own
def _dial(verdict: Verdict, chosen: list[int], view: View) -> None:
    low, high = verdict.dial_range
    if low == high:
        display.text("These ages span too little for a standard to be made older or younger.")
        return
    own = int(np.clip(round(verdict.result.mean_ages[verdict.start]), low, high))
    mean_age = controls.recall_number("dial", low, high, own)
    display.chart(dial_chart(verdict, chosen, mean_age, view.colours))
    ratio = verdict.dial(np.array([float(mean_age)]))
    reading = formats.ratio_and_span(ratio.estimate[0], ratio.lower[0], ratio.upper[0])
    controls.number(
        f"Mean age of the standard. The ratio is now **{reading}**", "dial", low, high, own
    )


def _changes_of_order(result: Sensitivity, view: View) -> None:
    heading = st.empty()
    names = dict(zip(result.ids, result.names, strict=True))
    with st.container(horizontal=True):
        first = result.ids.index(controls.select("Between", "standards.from", names, "segi"))
        second = result.ids.index(controls.select("And", "standards.to", names, "esp2013"))
    # The rates do not depend on which standard is in the sidebar, so neither does this count.
    key = ("order", view.table, view.settings, result.standards[first], result.standards[second])
    changes = state.remember(key, lambda: result.changes_of_order(first, second))
    heading.subheader(display.escape(order_sentence(result, changes, first, second)), anchor=False)
    if changes.flips:
        display.table(flips_table(result, changes, first, second))
        view.offer_pairs(changes.striking)
