"""Observed against expected: the results, the choice of method and the calculator."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import streamlit as st

from agestd.analysis.claims import Claim, Interval
from agestd.analysis.indirect_claims import outliers
from agestd.analysis.indirect_ratios import Ratios, observed_to_expected
from agestd.charts import PALETTE, colours_for
from agestd.charts.indirect import funnel_plot, ratio_forest, what_is_borrowed
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Control, Select, Switch
from agestd.charts.maps import place_map
from agestd.charts.shading import ColourScale, Shading
from agestd.errors import InputError
from agestd.model.subject import Subject
from agestd.narrative import Finding, basis, sentences
from agestd.narrative.indirect import (
    expected_table,
    funnel_finding,
    group_finding,
    not_comparable,
    ratio_finding,
    ratios_table,
    smoothing_finding,
    which_method,
)
from agestd.places.matching import Placing
from agestd.samples import Sample
from pages.sections.indirect import reference
from pages.shell import app_settings, boundaries, controls, datasets, display, downloads, live
from pages.shell.remembering import cached_picture
from pages.shell.view import View
from pages.shell.visitor import current_visitor

_COHORT_SAMPLE = "nickel"


def results(view: View) -> None:
    """Show each group's ratio of observed to expected events."""
    # If a sample stands in, a reference is what the visitor's data lack, so its upload comes first.
    file_comes_first = current_visitor().sees_stand_in
    if file_comes_first:
        reference.offer_file(view)
    reference.ask_for_totals(view)
    try:
        ratios = reference.current_ratios(view)
    except InputError as error:
        display.unsuitable(error, [_COHORT_SAMPLE])
        only_controls = Live([Frame([])], controls=reference.reference_controls(view), below=True)
        live.show(only_controls, main=False)
        if not file_comes_first:
            reference.offer_file(view)
        return
    focus = _group_in_focus(ratios)
    _main_view(view, ratios, focus)
    if controls.presenting():
        return
    if not file_comes_first:
        reference.offer_file(view)
    _tables(view, ratios, focus)
    display.notes(ratios.notes)
    display.source(view.dataset)


def _has_many(ratios: Ratios) -> bool:
    """Whether more groups have a ratio than there are colours."""
    return bool(ratios.is_ranked.sum() > len(PALETTE))


def _group_in_focus(ratios: Ratios) -> int:
    """By default the first group with a ratio, or among many the one with the lowest p-value."""
    usual = int((ratios.is_ranked if ratios.is_ranked.any() else ratios.has_ratio).argmax())
    if _has_many(ratios) and ratios.in_funnel.any():
        usual = outliers(ratios).furthest
    return ratios.labels.index(app_settings.GROUP.get(ratios.labels, ratios.labels[usual]))


def _finding(ratios: Ratios, focus: int) -> Finding:
    return funnel_finding(ratios, focus) if _has_many(ratios) else group_finding(ratios, focus)


def _main_view(view: View, ratios: Ratios, focus: int) -> None:
    labels, as_funnel = ratios.labels, _has_many(ratios) and bool(ratios.in_funnel.any())
    colours = colours_for([labels[focus]] if len(labels) > len(PALETTE) else labels)
    display.cautions(ratios.notes)
    placing = boundaries.placing_for(ratios.keys) if ratios.has_ratio.any() else None
    finding = _finding(ratios, focus)
    frames = cached_picture(_frames, ratios, colours, focus, finding, as_funnel, placing)

    beside: list[Control] = []
    if len(labels) > 1:
        beside.append(Select(app_settings.GROUP.name, "Group", labels[focus], labels))
    beside += reference.reference_controls(view)
    if as_funnel:
        beside += [
            Switch(
                app_settings.OVERDISPERSED.name, "Allow for overdispersion", ratios.overdispersed
            ),
            Switch(app_settings.SMOOTH.name, "Smooth small groups"),
        ]
    last = len(frames) - 1
    glides = placing is None or placing.is_light
    live.show(Live(frames, last if ratios.smooths else 0, beside, goal=last, glides=glides))
    if placing and not controls.presenting():
        display.caption(sentences(placing.note, placing.atlas.credit))


def _frames(
    ratios: Ratios,
    colours: Mapping[str, str],
    focus: int,
    finding: Finding,
    as_funnel: bool,
    placing: Placing | None,
) -> list[Frame]:
    """The ratios as observed and, for a funnel plot, smoothed as well."""
    if not ratios.has_ratio.any():
        return [Frame([], finding)]
    scale = ColourScale.spanning([Shading.of_ratios(ratios)])

    def frame(smoothed: bool, told: Finding) -> Frame:
        if as_funnel:
            pictures = [funnel_plot(ratios, colours, smoothed)]
        else:
            pictures = [ratio_forest(ratios, colours)]
        if placing:
            drawn = place_map(placing, Shading.of_ratios(ratios, smoothed), scale, [focus])
            pictures.append(replace(drawn, width=1))
        return Frame(pictures, told, choices={app_settings.SMOOTH.name: "1" if smoothed else None})

    frames = [frame(False, finding)]
    if as_funnel:
        frames.append(frame(True, smoothing_finding(ratios)))
    return frames


def _tables(view: View, ratios: Ratios, focus: int) -> None:
    display.table(cached_picture(ratios_table, ratios))
    compares_people = not set(ratios.keys) <= set(view.table.causes)
    if ratios.has_ratio.sum() > 1 and compares_people:
        display.caption(not_comparable(ratios.subject))
    with st.container(horizontal=True):
        downloads.csv_button("Download CSV", ratios.to_frame, "observed_and_expected.csv")
        if isinstance(view.dataset, Sample) and not view.dataset.reference:
            datasets.offer_sample(_COHORT_SAMPLE)
    with st.expander("The working, by hand", icon=":material/calculate:"):
        display.text(
            f"For {ratios.labels[focus]}: multiply each stratum's population by the reference's "
            "rate, add up, and divide the observed total by that."
        )
        display.table(cached_picture(expected_table, ratios, focus))


def direct_or_indirect(view: View) -> None:
    """Say which method suits these data, and show the results of both."""
    rates = view.rates
    display.finding(which_method(rates))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        live.pictures(what_is_borrowed())
    with right:
        st.warning(not_comparable(rates.subject), icon=":material/warning:")
    if not controls.presenting():
        ratios = reference.current_ratios(view)
        display.table(ratios_table(ratios, rates))
        display.caption(
            f"Direct: {basis(rates)}. Indirect: against {ratios.reference_name}. The two kinds "
            "of rate are on the same footing only if the standard population is the reference's."
        )


def calculator(view: View) -> None:
    """Give the ratio and its confidence interval for two typed numbers."""
    answer, settings = st.container(), view.settings
    with st.container(horizontal=True):
        observed = controls.number("Events observed", app_settings.CALCULATOR_OBSERVED)
        expected = controls.number(
            "Events expected", app_settings.CALCULATOR_EXPECTED, step=1.0, format="%g"
        )
        method = controls.select("CI method", app_settings.SMR_INTERVAL)
    with answer:
        if expected == 0:
            st.info("With no events expected there is no ratio. Give a number above zero.")
            return
        ratio = observed_to_expected(
            np.array([float(observed)]), np.array([expected]), method, settings.alpha
        )
        claim = Claim.of_interval(
            "different", Interval.of(ratio), settings.alpha, p_value=ratio.p_value[0]
        )
        # The numbers are typed in, so they need not be about the data in use.
        display.finding(ratio_finding(observed, expected, claim, Subject()))
