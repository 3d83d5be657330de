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
from agestd.charts.live.controls import Select
from agestd.model.standard import FromData
from agestd.narrative.compare import pair_finding
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.pair_scan import scan_finding, striking_table, tally_table
from pages.shell import display, live, need_two_groups, state
from pages.shell.chips import standard_chips
from pages.shell.view import View


def all_pairs(view: View) -> None:
    need_two_groups(view)
    rates = view.rates
    with st.spinner("Looking through every pair…"):
        found = state.computed(scan, rates)
    striking, many = found.striking, found.pairs > 1
    if many and len(striking.groups):
        view = view.opening_on(int(striking.groups[0]), int(striking.baselines[0]), striking.among)
    view.reproduce("compare", baseline=view.baseline)
    about_pair = pair_finding(view.comparison, view.noun)
    display.cautions(view.notes)
    live.answer(
        scan_finding(found)._replace(detail=" ".join(about_pair)) if many else about_pair,
        [
            crude_and_adjusted(rates, view.colours, view.pair),
            rates_by_age(rates, view.pair, view.colours),
        ],
        [*standard_chips(view), *view.pair_controls()],
    )
    if display.presenting():
        return
    if many and len(striking.groups):
        st.subheader("The most striking pairs", anchor=False)
        display.table(striking_table(striking))
        view.offer_pairs(striking)
    if many:
        display.caption(scan_finding(found).detail)
    display.table(tally_table(found))
    display.notes(rates.notes)


def why_they_differ(view: View) -> None:
    need_two_groups(view)
    factors = {"none": "Nothing"} | {name: name for name in view.other_factors}
    factor = state.recall_one("factor", factors, next(iter(view.settings.adjust_for), "none"))
    settings = replace(view.settings, adjust_for=() if factor == "none" else (factor,))
    rates = state.computed(standardize, view.table, FromData("pooled"), settings, state.computed)
    split = Decomposition(Comparison.of_pair(rates, *view.pair))
    view.reproduce(
        "decompose", baseline=view.baseline, adjust_for=list(settings.adjust_for) or None
    )
    display.cautions(rates.notes)
    known = not np.isnan(split.parts["rates"][0])
    beside = [Select("factor", "Also split by", factor, [*factors], [*factors.values()])]
    live.answer(
        decomposition_finding(split, view.noun),
        [gap_waterfall(split, view.colours), gap_by_band(split)] if known else [],
        [*view.swap_control(), *beside * (len(factors) > 1)],
    )
    if display.presenting():
        return
    display.download("Download the split", split.to_frame, "decomposition.csv")
    display.notes(rates.notes)
