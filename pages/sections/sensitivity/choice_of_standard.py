"""How much the choice of standard matters."""

import streamlit as st

from agestd.analysis.life import LifeExpectancy, expectancy
from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
from agestd.charts.live import Live
from agestd.charts.measure import life_gap
from agestd.charts.sensitivity import (
    rank_chart,
    rates_by_standard,
    ratio_by_standard,
    standard_shapes,
)
from agestd.errors import InputError
from agestd.export.python import standard_argument
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.narrative.measure import life_gap_finding
from agestd.narrative.sensitivity import (
    flips_table,
    matrix_table,
    order_sentence,
    sensitivity_finding,
    sources_table,
)
from agestd.teaching.tours import STANDARD_DECIDES
from pages.sections.sensitivity import dial
from pages.shell import controls, datasets, display, live, state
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
    result = view.sensitivity
    picked = state.recall_many("standards", result.ids)
    chosen = [index for index, name in enumerate(result.ids) if name in picked or not picked]
    view.reproduce("sensitivity", [standard_argument(standard) for standard in result.standards])
    verdict = state.drawn(Verdict.of, result, *view.pair)
    finding = state.drawn(sensitivity_finding, result, verdict, view.pair)
    display.cautions(result.notes)
    if verdict:
        dial.show(view, verdict, chosen, finding)
    else:
        rates = [rates_by_standard(result, chosen, view.highlighted, view.colours)]
        live.answer(finding, rates * bool(result.shown.any()), view.pair_controls(with_others=True))
    if display.presenting():
        return
    life = state.drawn(_life_expectancy, view.table, view.settings, view.pair)
    if life:
        finding = state.drawn(life_gap_finding, life, *view.pair)
        st.markdown(f"**With no standard at all.** {display.escape(finding.headline)}")
    if not (verdict and verdict.kind == "disagree") and not isinstance(
        view.dataset, datasets.Upload
    ):
        with st.container(horizontal=True):
            flip = "See a real flip: South Africa against Egypt in 2020"
            datasets.offer_sample("world", flip, STANDARD_DECIDES | {"standards": []})
            flip = "Or Danish women in 1988 against Danish men in 2012"
            datasets.offer_sample("denmark", flip, DANISH_FLIP)
    if result.shown.sum() > 2:
        _changes_of_order(result, view)
    controls.several(
        "Standards to show",
        "standards",
        dict(zip(result.ids, result.names, strict=True)),
        placeholder=f"All {len(result.ids)}",
    )
    sections = {"ratios": "Ratios"} if verdict else {}
    section = controls.tabs(
        "standards",
        sections
        | {"rates": "Rates", "ranks": "Ranks", "shapes": "The standards themselves"}
        | ({"life": "Life expectancy"} if life else {}),
    )
    if section == "shapes":
        live.pictures(standard_shapes(result, chosen))
        display.table(sources_table(result, chosen))
    elif life and section == "life":
        live.show(Live.still([life_gap(life, *view.pair, view.colours)], finding), main=False)
    elif verdict and section == "ratios":
        live.pictures(state.drawn(ratio_by_standard, verdict, chosen, view.colours))
    elif result.shown.any():
        draw = rank_chart if section == "ranks" else rates_by_standard
        if verdict or section == "ranks":
            live.pictures(draw(result, chosen, view.highlighted, view.colours))
        with (fold := st.expander("The rates as a table", key="matrix", on_change="rerun")):
            if fold.open:
                display.table(matrix_table(result, chosen))
    display.download("Download rates and ranks", result.to_frame, "sensitivity.csv")
    display.notes(result.notes)


def _life_expectancy(
    table: Table, settings: Settings, pair: tuple[int, int]
) -> LifeExpectancy | None:
    """Only where nothing speaks against it."""
    try:
        found = expectancy(table, settings)
    except InputError:
        return None
    bands = found.counts.bands
    fine = bands[-1].start >= 75 and all(band.years <= 10 for band in bands[:-1])
    return (
        found
        if fine and pair[0] != pair[1] and found.shown[[*pair]].all() and not found.doubt
        else None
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
