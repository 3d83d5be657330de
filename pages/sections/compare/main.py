"""The picture and the table at the top of Compare, for whichever summary is chosen."""

import numpy as np
import streamlit as st

from agestd.analysis.against import AGAINST, against
from agestd.analysis.life import LifeExpectancy, expectancy
from agestd.analysis.measure import CumulativeRisk, Measure
from agestd.analysis.years_lost import USUAL_LIMIT, YearsLost, age_limits, lost_before
from agestd.charts.live import Live
from agestd.charts.live.controls import Control, Select
from agestd.charts.live.weights import ranking_frames, years_lost_frames
from agestd.charts.measure import life_gap, ranked, reordering
from agestd.errors import InputError
from agestd.narrative import Finding, basis
from agestd.narrative.measure import life_gap_finding, measure_basis, measure_finding, measure_table
from agestd.narrative.tables import rates_table
from pages.shell import controls, display, live, navigation, state
from pages.shell.chips import ready_standards, standard_chips, weights_view
from pages.shell.standard_choice import chosen_standard
from pages.shell.view import View

_SUMMARIES = {
    "rate": "Adjusted rate",
    "lost": "Years of life lost",
    "life": "Life expectancy",
    "risk": "Cumulative risk",
}
_MARKS = {"baseline": "Nothing", "rest": "The rest", "whole": "The whole"}


def _offers_summaries(view: View) -> bool:
    return not (view.table.lack() or view.settings.is_proportion or view.table.bands[0].is_named)


def summary(view: View) -> str:
    return state.recall_one("summary", _SUMMARIES, "rate") if _offers_summaries(view) else "rate"


def marked_against() -> str:
    whom = state.recall_one("against", _MARKS, "baseline")
    return whom * (whom in AGAINST)


def _can_mark(view: View) -> bool:
    compared = {*(view.settings.by or ())} - {*view.table.causes}
    return len(view.rates.labels) > 2 and bool(compared) and not view.table.lack()


def marking(view: View) -> str:
    return marked_against() * _can_mark(view)


def _beside(view: View, *more: Control) -> list[Control]:
    if display.presenting():
        return []
    choice = Select("summary", "Summary", summary(view), [*_SUMMARIES], [*_SUMMARIES.values()])
    return [*[choice] * _offers_summaries(view), *more, *view.pair_controls(with_others=True)]


def adjusted_rates(view: View) -> None:
    rates, whom = view.rates, marking(view)
    view.reproduce("direct")
    try:
        if whom:
            state.drawn(against, whom, rates)
    except InputError as error:
        st.info(display.escape(str(error)))
        state.forget("against")
        whom = ""
    marks = Select(
        "against", "Mark each against", whom or "baseline", [*_MARKS], [*_MARKS.values()]
    )
    beside = _beside(view, *[marks] * _can_mark(view))
    live.show(
        weights_view(view, ranking_frames, not controls.is_on("crude"), lambda _: beside, whom)
    )
    if display.presenting():
        return
    with_risk = controls.is_on("risk")
    display.table(state.drawn(rates_table, rates, with_risk))
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download("Download CSV", rates.to_frame, "adjusted_rates.csv")
        if with_risk:  # as older links ask
            controls.toggle("Cumulative risk in the table", "risk")
        display.caption(basis(rates) + f" ({rates.method})" * rates.are_counted)
    if rates.thin.any() and not view.table.lack():
        navigation.link("indirect", "Some groups have few events, so try indirect standardization")


def _age(name: str, label: str, ages: list[float], usual: float) -> Select:
    options = [f"{age:g}" for age in ages]
    nearest = options[int(np.argmin(np.abs(np.array(ages) - usual)))] if ages else "0"
    return Select(name, label, state.recall_one(name, options, nearest), options, options)


def _years_lost(view: View) -> tuple[Measure, Live]:
    before = _age(
        "summary.before", "Before age", age_limits(view.table, view.settings), USUAL_LIMIT
    )
    each = {
        name: state.drawn(
            lost_before, view.table, rates.strata.standard, view.settings, int(before.value)
        )
        for name, rates in ready_standards(view).items()
    }
    current = chosen_standard(view.table)
    view.reproduce("years_lost", before=int(before.value))
    chips, goal = standard_chips(view, {"crude": None}, [*each], True), [*each].index(current) + 1
    frames = state.drawn(years_lost_frames, each, view.colours)
    return each[current], Live(
        frames, goal * (not controls.is_on("crude")), [*chips, *_beside(view, before)], goal
    )


def _without_a_standard(view: View) -> tuple[Measure, Live]:
    found: Measure
    more: list[Control] = []
    if summary(view) == "life":
        starts = [
            band.start for band in state.drawn(expectancy, view.table, view.settings).counts.bands
        ]
        more.append(at := _age("summary.at", "At age", starts, 0))
        age = None if at.value == at.options[0] else int(at.value)
        found = state.drawn(expectancy, view.table, view.settings, age)
        view.reproduce("life_expectancy", at=age, ci=None, per=None)
    else:
        found = state.drawn(CumulativeRisk.of, view.rates)
        view.reproduce("direct")
    pictures = [state.drawn(ranked, found, view.colours)] if found.shown.any() else []
    return found, Live.still(pictures, measure_finding(found), _beside(view, *more))


def other_summary(view: View) -> None:
    try:
        found, shown = (_years_lost if summary(view) == "lost" else _without_a_standard)(view)
    except InputError as error:
        display.cautions(())
        live.answer(Finding("These data do not give that summary.", str(error)), [], _beside(view))
        return
    display.cautions(found.notes)
    live.show(shown)
    if display.presenting():
        return
    display.table(state.drawn(measure_table, found))
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download("Download CSV", found.to_frame, f"{found.column}.csv")
        display.caption(measure_basis(found))
    one, other = view.pair
    if isinstance(found, YearsLost) and np.isfinite(found.ranks[0]).sum() > 1:
        live.pictures(reordering(found, view.colours))
    elif isinstance(found, LifeExpectancy) and one != other and found.shown[[one, other]].all():
        finding = life_gap_finding(found, one, other) if len(found.labels) > 2 else None
        live.show(Live.still([life_gap(found, one, other, view.colours)], finding), main=False)
