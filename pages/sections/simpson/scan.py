"""Reversals in the current data, and the split of one pair's gap."""

from dataclasses import replace

import numpy as np
import streamlit as st

from agestd.analysis.comparison import Comparison
from agestd.analysis.decompose import Decomposition
from agestd.analysis.direct import standardize
from agestd.analysis.pair_scan import scan
from agestd.charts.by_age import rates_by_age
from agestd.charts.decompose import gap_by_band, gap_waterfall
from agestd.charts.direct import crude_and_adjusted
from agestd.model.standard import FromData
from agestd.narrative.compare import pair_finding
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.pair_scan import scan_finding, striking_table, tally_table
from pages.shell import app_settings, controls, display, downloads, live
from pages.shell.chips import standard_chips
from pages.shell.pair_choice import offer_pairs, pair_controls, ratio_controls
from pages.shell.remembering import cached_result
from pages.shell.view import View


def all_pairs(view: View) -> None:
    """Look for reversals among every pair of groups, and show the most striking."""
    view.require_two_groups()
    rates = view.rates
    with st.spinner("Looking through every pair…"):
        found = cached_result(scan, rates)
    striking, has_many_pairs = found.striking, found.pairs > 1
    has_striking_pairs = has_many_pairs and len(striking.groups) > 0
    if has_striking_pairs:
        view = view.opening_on(int(striking.groups[0]), int(striking.baselines[0]), striking.among)
    view.reproduce("compare", baseline=view.baseline)
    finding = pair_finding(view.comparison)
    if has_many_pairs:
        finding = scan_finding(found)._replace(detail=" ".join(finding))
    display.cautions(view.notes)
    live.answer(
        finding,
        [
            crude_and_adjusted(rates, view.colours, view.pair),
            rates_by_age(rates, view.pair, view.colours),
        ],
        [*standard_chips(view), *pair_controls(view)],
    )
    if controls.presenting():
        return
    if has_striking_pairs:
        st.subheader("The most striking pairs", anchor=False)
        display.table(striking_table(striking))
        offer_pairs(view, striking)
    if has_many_pairs:
        display.caption(scan_finding(found).detail)
    display.table(tally_table(found))
    display.notes(rates.notes)


def why_they_differ(view: View) -> None:
    """Split the gap between the pair's crude rates into age structure and rates."""
    view.require_two_groups()
    factors = {"none": "Nothing"} | {name: name for name in view.other_factors}
    usual = next(iter(view.settings.adjust_for), "none")
    factor = live.select("Also split by", app_settings.SECOND_FACTOR, factors, usual)
    settings = replace(view.settings, adjust_for=() if factor.value == "none" else (factor.value,))
    rates = cached_result(standardize, view.table, FromData("pooled"), settings, cached_result)
    split = Decomposition(Comparison.of_pair(rates, *view.pair))
    view.reproduce(
        "decompose", baseline=view.baseline, adjust_for=list(settings.adjust_for) or None
    )
    display.cautions(rates.notes)
    pictures = []
    if not np.isnan(split.parts["rates"][0]):
        pictures.append(gap_waterfall(split, view.colours))
        if not split.suppressed_bands.all():
            pictures.append(gap_by_band(split))
    beside = ratio_controls(view)
    if view.other_factors:
        beside.append(factor)
    live.answer(decomposition_finding(split), pictures, beside)
    if controls.presenting():
        return
    downloads.csv_button("Download the split", split.to_frame, "decomposition.csv")
    display.notes(rates.notes)
