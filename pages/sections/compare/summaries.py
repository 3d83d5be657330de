"""The top of Compare for years of life lost, life expectancy and cumulative risk."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import streamlit as st

from agestd.analysis.deaths import why_no_life_expectancy, why_no_years_lost
from agestd.analysis.life import LifeExpectancy, expectancy
from agestd.analysis.measure import CumulativeRisk, Measure
from agestd.analysis.years_lost import USUAL_LIMIT, YearsLost, age_limits, lost_before
from agestd.charts.live import Live
from agestd.charts.live.controls import Control, Select
from agestd.charts.live.weights import years_lost_frames
from agestd.charts.measure import life_gap, ranked, reordering
from agestd.errors import InputError
from agestd.narrative import Finding
from agestd.narrative.measure import life_gap_finding, measure_basis, measure_finding, measure_table
from pages.shell import app_settings, controls, display, downloads, live
from pages.shell.chips import ready_standards, standard_chips
from pages.shell.pair_choice import pair_controls
from pages.shell.remembering import cached_picture
from pages.shell.setting_types import Choice
from pages.shell.standard_choice import chosen_standard
from pages.shell.view import View


def _offered(view: View) -> dict[str, str]:
    """The summaries that suit the data, with their labels. The adjusted rate always does."""
    table, suitable = view.table, ["rate"]
    # The others need rates over time, at ages that are known in years.
    if not (view.settings.is_proportion or table.bands[0].is_named):
        counts = view.rates.unmerged
        may_be_deaths = table.cells.repeats is None  # nobody dies twice
        if may_be_deaths and table.has_counts and not why_no_years_lost(counts.subject):
            suitable.append("lost")
        if may_be_deaths and not why_no_life_expectancy(counts):
            suitable.append("life")
        if table.has_counts:
            suitable.append("risk")
    labels = cast(Mapping[str, str], app_settings.SUMMARY.options)
    return {summary: labels[summary] for summary in suitable}


def chosen(view: View) -> str:
    """Which summary is shown: "rate", "lost", "life" or "risk"."""
    return app_settings.SUMMARY.get(_offered(view))


def controls_beside(view: View, own: Sequence[Control] = ()) -> list[Control]:
    """The choice of summary, that summary's `own` controls, and the choice of groups."""
    if controls.presenting():
        return []
    beside: list[Control] = []
    offered = _offered(view)
    if len(offered) > 1:
        beside.append(live.select("Summary", app_settings.SUMMARY, offered))
    return [*beside, *own, *pair_controls(view, with_others=True)]


def show(view: View) -> None:
    make = {"lost": _years_lost, "life": _life_expectancy, "risk": _cumulative_risk}[chosen(view)]
    try:
        result, main_view = make(view)
    except InputError as error:
        display.cautions(())
        refusal = Finding("These data do not give that summary.", str(error))
        live.answer(refusal, [], controls_beside(view))
        return
    display.cautions(result.notes)
    live.show(main_view)
    if controls.presenting():
        return
    display.table(cached_picture(measure_table, result))
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.csv_button("Download CSV", result.to_frame, f"{result.column}.csv")
        display.caption(measure_basis(result))
    _further_picture(view, result)


def _age_list(label: str, setting: Choice, ages: Sequence[float], usual: float) -> Select:
    """A list of ages that opens on the one nearest to `usual`."""
    nearest = min(ages, key=lambda age: abs(age - usual), default=0)
    return live.select(label, setting, [f"{age:g}" for age in ages], f"{nearest:g}")


def _years_lost(view: View) -> tuple[Measure, Live]:
    table, settings = view.table, view.settings
    limits = age_limits(table, settings)
    before = _age_list("Before age", app_settings.YEARS_LOST_BEFORE, limits, USUAL_LIMIT)
    under_each = {
        name: cached_picture(lost_before, table, rates.strata.standard, settings, int(before.value))
        for name, rates in ready_standards(view).items()
    }
    current, ready = chosen_standard(table), list(under_each)
    view.reproduce("years_lost", before=int(before.value))
    chips = standard_chips(view, {app_settings.SHOW_CRUDE.name: None}, ready, with_crude=True)
    frames = cached_picture(years_lost_frames, under_each, view.colours)
    goal = ready.index(current) + 1  # the first frame is the crude one
    at = 0 if app_settings.SHOW_CRUDE.get() else goal
    return under_each[current], Live(frames, at, [*chips, *controls_beside(view, [before])], goal)


def _life_expectancy(view: View) -> tuple[Measure, Live]:
    bands = cached_picture(expectancy, view.table, view.settings).counts.bands
    at = _age_list("At age", app_settings.LIFE_EXPECTANCY_AT, [band.start for band in bands], 0)
    age = None if at.value == at.options[0] else int(at.value)
    result = cached_picture(expectancy, view.table, view.settings, age)
    view.reproduce("life_expectancy", at=age, ci=None, per=None)
    return result, _ranking(view, result, [at])


def _cumulative_risk(view: View) -> tuple[Measure, Live]:
    result = cached_picture(CumulativeRisk.of, view.rates)
    view.reproduce("direct")
    return result, _ranking(view, result)


def _ranking(view: View, result: Measure, own: Sequence[Control] = ()) -> Live:
    """The main view of a summary that needs no standard."""
    pictures = [cached_picture(ranked, result, view.colours)] if result.has_rate.any() else []
    return Live.still(pictures, measure_finding(result), controls_beside(view, own))


def _further_picture(view: View, result: Measure) -> None:
    """How years lost reorder the groups, or which ages make a gap in life expectancy."""
    one, other = view.pair
    if isinstance(result, YearsLost) and np.isfinite(result.ranks.by_death_rate).sum() > 1:
        live.pictures(reordering(result, view.colours))
    elif (
        isinstance(result, LifeExpectancy) and one != other and result.has_rate[[one, other]].all()
    ):
        # With two groups, the headline has said it already.
        finding = life_gap_finding(result, one, other) if len(result.labels) > 2 else None
        live.further([life_gap(result, one, other, view.colours)], finding)
