"""How much the choice of standard matters."""

import streamlit as st

from agestd.analysis.life import LifeExpectancy, expectancy
from agestd.analysis.sensitivity import Sensitivity
from agestd.analysis.verdict import Verdict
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
from agestd.narrative import sentences
from agestd.narrative.measure import gap_in_years, life_gap_finding
from agestd.narrative.sensitivity import (
    flips_table,
    matrix_table,
    order_sentence,
    sensitivity_finding,
    sources_table,
)
from agestd.samples import Sample
from agestd.teaching.tours import STANDARD_DECIDES
from pages.sections.sensitivity import dial
from pages.shell import app_settings, controls, datasets, display, downloads, live
from pages.shell.markdown import escape
from pages.shell.pair_choice import offer_pairs, pair_controls
from pages.shell.remembering import cached, cached_picture
from pages.shell.view import View
from pages.shell.visitor import Choices

DANISH_FLIP: Choices = {
    "by": ["sex", "year"],
    "a": "Women, 1988",
    "b": "Men, 2012",
    "standard": "esp2013",
    "per": "100000",
    "standards": [],
}


def show(view: View) -> None:
    result = view.sensitivity
    picked = app_settings.SHOWN_STANDARDS.get(result.ids)
    chosen = [index for index, name in enumerate(result.ids) if name in picked or not picked]
    view.reproduce("sensitivity", [standard_argument(standard) for standard in result.standards])
    verdict = cached_picture(Verdict.of, result, *view.pair)
    display.cautions(result.notes)
    _main_view(view, verdict, chosen)
    if controls.presenting():
        return

    life = cached_picture(_life_expectancy, view.table, view.settings, view.pair)
    if life:
        finding = cached_picture(life_gap_finding, life, *view.pair)
        told = sentences(
            finding.headline, gap_in_years(life, *view.pair), life.caution_about_causes
        )
        st.markdown(f"**With no standard population at all.** {escape(told)}")
    standards_disagree = verdict is not None and verdict.kind == "disagree"
    if isinstance(view.dataset, Sample) and not standards_disagree:
        _offer_real_flips()
    if result.has_rate.sum() > 2:
        _changes_of_order(view, result)
    controls.several(
        "Standards to show",
        app_settings.SHOWN_STANDARDS,
        dict(zip(result.ids, result.names, strict=True)),
        placeholder=f"All {len(result.ids)}",
    )
    _details(view, verdict, chosen, life)
    downloads.csv_button("Download rates and ranks", result.to_frame, "sensitivity.csv")
    display.notes(result.notes)


def _main_view(view: View, verdict: Verdict | None, chosen: list[int]) -> None:
    """The dial if the pair has a ratio, and otherwise the rates under each standard."""
    result = view.sensitivity
    finding = cached_picture(sensitivity_finding, result, verdict, view.pair)
    # Drawing a standard with all its weight at one age would give that age's rates away.
    if verdict and not verdict.rests_on_suppressed_counts:
        dial.show(view, verdict, chosen, finding)
        return
    pictures = []
    if result.has_rate.any():
        pictures.append(rates_by_standard(result, chosen, view.highlighted, view.colours))
    live.answer(finding, pictures, pair_controls(view, with_others=True))


def _life_expectancy(
    table: Table, settings: Settings, pair: tuple[int, int]
) -> LifeExpectancy | None:
    """Life expectancy needs no standard. It is offered only where nothing speaks against it."""
    try:
        life = expectancy(table, settings)
    except InputError:
        return None
    bands = life.counts.bands
    has_fine_bands = bands[-1].start >= 75 and all(band.years <= 10 for band in bands[:-1])
    has_both = pair[0] != pair[1] and life.has_rate[list(pair)].all()
    return life if has_fine_bands and has_both and not life.is_implausibly_long else None


def _offer_real_flips() -> None:
    with st.container(horizontal=True):
        label = "See a real flip: South Africa against Egypt in 2020"
        datasets.offer_sample("world", label, {**STANDARD_DECIDES, "standards": []})
        label = "Or Danish women in 1988 against Danish men in 2012"
        datasets.offer_sample("denmark", label, DANISH_FLIP)


def _changes_of_order(view: View, result: Sensitivity) -> None:
    """Say how many pairs of groups change places between two standards."""
    heading = st.empty()
    names = dict(zip(result.ids, result.names, strict=True))
    with st.container(horizontal=True):
        first = result.ids.index(
            controls.select("Between", app_settings.ORDER_FROM_STANDARD, names)
        )
        second = result.ids.index(controls.select("And", app_settings.ORDER_TO_STANDARD, names))
    # The rates do not depend on which standard is in the sidebar, so neither does this count.
    key = ("order", view.table, view.settings, result.standards[first], result.standards[second])
    changes = cached(key, lambda: result.changes_of_order(first, second))
    heading.subheader(escape(order_sentence(result, changes, first, second)), anchor=False)
    if changes.flips:
        display.table(flips_table(result, changes, first, second))
        offer_pairs(view, changes.striking)


def _details(
    view: View, verdict: Verdict | None, chosen: list[int], life: LifeExpectancy | None
) -> None:
    """The row of tabs at the foot of the page."""
    result = view.sensitivity
    sections = {"ratios": "Ratios"} if verdict else {}
    sections |= {"rates": "Rates", "ranks": "Ranks", "shapes": "The standards themselves"}
    if life:
        sections["life"] = "Life expectancy"
    section = controls.tabs("standards", sections)
    if section == "shapes":
        live.pictures(standard_shapes(result, chosen))
        display.table(sources_table(result, chosen))
    elif life and section == "life":
        finding = cached_picture(life_gap_finding, life, *view.pair)
        display.cautions([life.caution_about_causes])
        live.further([life_gap(life, *view.pair, view.colours)], finding)
    elif verdict and section == "ratios":
        live.pictures(cached_picture(ratio_by_standard, verdict, chosen, view.colours))
    elif result.has_rate.any():
        if section == "ranks":
            live.pictures(rank_chart(result, chosen, view.highlighted, view.colours))
        elif verdict and not verdict.rests_on_suppressed_counts:  # or else it is the main picture
            live.pictures(rates_by_standard(result, chosen, view.highlighted, view.colours))
        fold = st.expander("The rates as a table", key="matrix", on_change="rerun")
        if fold.open:
            with fold:
                display.table(matrix_table(result, chosen))
