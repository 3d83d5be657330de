"""Observed against expected: the results, the choice of method and the calculator."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import streamlit as st

from agestd.analysis.claims import Claim
from agestd.analysis.indirect_ratios import Ratios, observed_to_expected
from agestd.charts import PALETTE, colours_for
from agestd.charts.indirect import funnel_plot, ratio_forest, what_is_borrowed
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Control, Select, Switch
from agestd.charts.maps import place_map
from agestd.charts.shading import Colours, Shading
from agestd.errors import InputError
from agestd.narrative import Finding, basis
from agestd.narrative.indirect import (
    NOT_COMPARABLE,
    expected_table,
    funnel_finding,
    group_finding,
    ratio_finding,
    ratios_table,
    smoothing_finding,
    which_method,
)
from agestd.places.matching import Placing
from pages.sections.indirect import reference
from pages.shell import boundaries, controls, datasets, display, live, state
from pages.shell.view import View


def results(view: View) -> None:
    borrowing = state.visitor().borrowing
    if borrowing:  # the file is then what the visitor's own data lack, so it comes first
        reference.offer_file(view)
    reference.ask_for_totals(view)
    try:
        ratios = reference.current_ratios(view)
    except InputError as error:
        display.unsuitable(error, ["nickel"])
        live.show(
            Live([Frame([])], controls=reference.reference_controls(view), below=True), main=False
        )
        if not borrowing:
            reference.offer_file(view)
        return
    focus = _answer(ratios, view)
    if display.presenting():
        return
    if not borrowing:
        reference.offer_file(view)
    display.table(state.drawn(ratios_table, ratios))
    if ratios.judged.sum() > 1 and not set(ratios.keys) <= set(view.table.causes):
        display.caption(NOT_COMPARABLE)
    with st.container(horizontal=True):
        display.download("Download CSV", ratios.to_frame, "observed_and_expected.csv")
        if not getattr(view.dataset, "reference", True):
            datasets.offer_sample("nickel")
    with st.expander("The working, by hand", icon=":material/calculate:"):
        display.text(
            f"For {ratios.labels[focus]}: multiply each stratum's population by the reference's "
            "rate, add up, and divide the observed total by that."
        )
        display.table(state.drawn(expected_table, ratios, focus))
    display.notes(ratios.notes)
    display.source(view.dataset)


def _answer(ratios: Ratios, view: View) -> int:
    labels, many = ratios.labels, ratios.judged.sum() > len(PALETTE)
    clearest = int(
        np.argmin(np.where(ratios.judged, np.nan_to_num(ratios.ratio.p_value), 2))
        if many
        else ratios.judged.argmax()
    )
    focus = labels.index(state.recall_one("a", labels, labels[clearest]))
    colours = colours_for([labels[focus]] if len(labels) > len(PALETTE) else labels)
    finding = group_finding(ratios, focus, int(ratios.judged.sum()) if many else 1)
    if many:
        overall = funnel_finding(ratios)
        finding = overall._replace(detail=f"{overall.detail} {finding.headline}")
    beside: list[Control] = [Select("a", "Group", labels[focus], labels)] * (len(labels) > 1)
    beside += reference.reference_controls(view)
    beside += [
        Switch("smr.overdispersed", "Allow for overdispersion", ratios.overdispersed)
    ] * bool(funnel := many and ratios.tested.any())
    display.cautions(ratios.notes)
    placing = boundaries.placing_for(ratios.keys) if ratios.judged.any() else None
    frames = state.drawn(_frames, ratios, colours, focus, finding, bool(funnel), placing)
    beside += [Switch("smr.smooth", "Smooth small groups")] * (len(frames) > 1)
    goal, light = len(frames) - 1, not placing or placing.is_light
    live.show(Live(frames, goal * ratios.smooths, beside, goal, glides=light))
    if placing and not display.presenting():
        display.caption(f"{placing.note} {placing.atlas.credit}")
    return focus


def _frames(
    ratios: Ratios,
    colours: Mapping[str, str],
    focus: int,
    finding: Finding,
    funnel: bool,
    placing: Placing | None,
) -> list[Frame]:
    """As observed; and for a funnel, smoothed as well."""
    if not ratios.judged.any():
        return [Frame([], finding)]
    frames, scale = [], Colours.spanning([Shading.of_ratios(ratios)])
    for smoothed in (False, True)[: 1 + funnel]:
        pictures = [
            funnel_plot(ratios, colours, smoothed) if funnel else ratio_forest(ratios, colours)
        ]
        if placing:
            drawn = place_map(placing, Shading.of_ratios(ratios, smoothed), scale, [focus])
            pictures.append(replace(drawn, width=1))
        told = smoothing_finding(ratios) if smoothed else finding
        frames.append(Frame(pictures, told, choices={"smr.smooth": "1" if smoothed else None}))
    return frames


def direct_or_indirect(view: View) -> None:
    rates = view.rates
    display.finding(which_method(rates))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        live.pictures(what_is_borrowed())
    with right:
        st.warning(
            NOT_COMPARABLE.replace("these ratios", "the indirect ratios (SMRs)"),
            icon=":material/warning:",
        )
    if not display.presenting():
        ratios = reference.current_ratios(view)
        display.table(ratios_table(ratios, rates))
        display.caption(
            f"Direct: {basis(rates)}. Indirect: against {ratios.reference_name}. The two kinds "
            "of rate are on the same footing only if the standard is the reference's population."
        )


def calculator(view: View) -> None:
    answer = st.container()
    with st.container(horizontal=True):
        observed = controls.number(
            "Events observed", "calculator.observed", 0, 10**9, 30, st.number_input
        )
        expected = controls.number(
            "Events expected",
            "calculator.expected",
            0.0,
            1e9,
            20.0,
            st.number_input,
            step=1.0,
            format="%g",
        )
        method = reference.choose_interval()
    with answer:
        if expected == 0:
            st.info("With no events expected there is no ratio. Give a number above zero.")
            return
        ratio = observed_to_expected(
            np.array([float(observed)]), np.array([expected]), method, view.settings.alpha
        )
        claim = Claim.of("different", ratio.p_value[0], view.settings.alpha)
        display.finding(ratio_finding(observed, expected, ratio[0], view.settings.level, claim))
