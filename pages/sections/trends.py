"""The sections of the Trends page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from agestd.analysis.cohorts import change_in_events, lexis_table
from agestd.analysis.trend import over_time
from agestd.analysis.trend_lines import Trend
from agestd.charts import PALETTE, colours_for
from agestd.charts.cohorts import drift_chart, effect_chart, heat_map, rates_by_time
from agestd.charts.live import Live
from agestd.charts.live.controls import Control, Select, Several, Slider, Switch
from agestd.charts.trend import (
    course,
    events_waterfall,
    groups_over_time,
)
from agestd.errors import InputError
from agestd.model.table import Table
from agestd.narrative.cohorts import DRIFT_CAVEAT, cohort_finding
from agestd.narrative.trend import events_finding, gap_finding, segments_table, trend_finding
from pages.shell import controls, datasets, display, live, state
from pages.shell.chips import standard_chips
from pages.shell.sidebar import running_time, time_columns
from pages.shell.view import View

_JOINPOINTS = {"auto": "As many as the data show"} | {str(k): str(k) for k in range(6)}
_POOLING = {"1": "Each on its own"} | {str(n): f"Pooled by {n}" for n in (2, 3, 5, 10)}


def misfit_of(table: Table) -> str:
    if not table.time_column:
        return "A trend needs a column with several years or periods, and these data have none."
    return "" if table.is_ready_made else table.lack()


def _over(view: View, years: str | None, pooling: int) -> Trend:
    fixed, time = (
        state.recall_one("trend.joinpoints", _JOINPOINTS, "auto"),
        running_time(view.table),
    )
    joinpoints = None if fixed == "auto" else int(fixed)
    return state.computed(
        over_time,
        view.table,
        view.standard,
        view.settings,
        time,
        joinpoints,
        pooling,
        years,
        state.computed,
    )


def _pooling() -> int:
    return int(state.recall_one("trend.years", _POOLING, "1"))


def current_trend(view: View) -> Trend:
    slot, years = st.empty(), state.recall("trend.range", lambda values: values[-1], None)
    try:
        trend = _over(view, years, _pooling())
    except InputError as error:
        trend, years = _over(view, None, 1), None
        state.forget("trend.years", "trend.range")
        slot.info(display.escape(str(error)))
    chosen = state.recall_many("trend.exclude", view.table.levels[trend.time] + [*trend.periods])
    excluded = [time for time in chosen if time in trend.periods]
    view.reproduce(
        "trend",
        time=trend.time if trend.time != view.table.time_column else None,
        rate_column=getattr(view.dataset, "corrections", {}).get("rate_column"),
        joinpoints=trend.joinpoints,
        period_years=_pooling() if _pooling() > 1 else None,
        years=years,
        exclude=excluded or None,
    )
    return (
        state.remember((trend, *excluded), lambda: trend.without(excluded)) if excluded else trend
    )


def _listed(name: str, label: str, options: Mapping[str, str], **placing: Any) -> Select:
    value = state.recall_one(name, options, next(iter(options)))
    return Select(name, label, value, [*options], [*options.values()], **placing)


def _trend_controls(view: View, trend: Trend, whole: Trend) -> list[Control]:
    first, last = whole.span
    ends = (
        Slider(
            f"trend.range.{i}",
            label,
            "years",
            first,
            last,
            i,
            grip="trend.range",
            stores="trend.range",
            joiner="-",
        )
        for i, label in enumerate(("From", "To"))
        if first < last
    )
    found = [
        *_group_control(trend),
        *ends,
        Several("trend.exclude", "Leave out (or click a point)", trend.excluded, [*trend.periods]),
    ]
    fold: dict[str, Any] = {"group": "How it is fitted", "folded": True}
    if trend.rates:
        found = [
            *standard_chips(view),
            *found,
            Switch("trend.crude", "Crude rate too", _with_crude()),
        ]
    found.append(_listed("trend.joinpoints", "Joinpoints", _JOINPOINTS, **fold))
    if trend.rates and not trend.is_seasonal:
        found.append(_listed("trend.years", "Years", _POOLING, **fold))
    if len(columns := time_columns(view.table)) > 1:
        found.append(Select("trend.time", "One point for each", trend.time, columns, **fold))
    return found


def _with_crude() -> bool:
    return controls.is_on("trend.crude", True)


def _focus(trend: Trend) -> int:
    return trend.labels.index(state.recall_one("a", trend.labels, trend.labels[0]))


def _group_control(trend: Trend) -> list[Control]:
    return [Select("a", "Group", trend.labels[_focus(trend)], trend.labels)] * (
        len(trend.labels) > 1
    )


def _shown_groups(trend: Trend) -> list[int]:
    if len(trend.labels) <= len(PALETTE):
        return list(range(len(trend.labels)))
    others = [trend.labels.index(label) for label in state.recall_many("also", trend.labels)]
    return list(dict.fromkeys([_focus(trend), _baseline(trend), *others]))[: len(PALETTE)]


def the_trend(view: View, trend: Trend) -> None:
    group, groups = _focus(trend), _shown_groups(trend)
    colours = colours_for([trend.labels[index] for index in groups])
    with display.progress("Trying every placing of the joinpoints…") as report:
        for index in groups:
            trend.line(index, report)
    display.cautions(notes := state.drawn(Trend.notes_for, trend, groups))
    whole = _over(view, None, 1) if _pooling() == 1 else trend
    picture = state.drawn(course, trend, group, colours[trend.labels[group]], _with_crude(), whole)
    live.answer(
        state.drawn(trend_finding, trend, group, view.noun),
        [picture],
        _trend_controls(view, trend, _over(view, None, 1)),
    )
    if display.presenting():
        return
    segments = state.drawn(segments_table, trend, groups)
    if len(trend.labels) > 1:
        trend = _whether_trends_differ(trend, group, groups, colours)
    display.table(segments)
    with st.container(horizontal=True):
        if trend.rates:
            display.download("Download rates by year", trend.rates.to_frame, "rates_by_year.csv")
        display.download("Download these segments", lambda: trend.segments(groups), "trend.csv")
    display.notes(notes)


def _whether_trends_differ(
    trend: Trend, group: int, shown: list[int], colours: Mapping[str, str]
) -> Trend:
    base, labels = _baseline(trend), trend.labels
    beside: list[Control] = [Select("b", "Compare its trend with", labels[base], labels)] * (
        len(labels) > 2
    )
    if len(labels) > len(PALETTE):
        beside.append(Several("also", "Also show", [labels[index] for index in shown[2:]], labels))
    live.show(
        Live.still(
            [groups_over_time(trend, shown, colours)], gap_finding(trend, group, base), beside
        ),
        main=False,
    )
    return replace(trend, baselines=dict.fromkeys(shown, base))


def _baseline(trend: Trend) -> int:
    others = [label for index, label in enumerate(trend.labels) if index != _focus(trend)]
    return trend.labels.index(state.recall_one("b", others, others[0]))


def why_events_changed(view: View, trend: Trend) -> None:
    rows = {trend.when(row): int(row) for row in trend.rows_of(_focus(trend))}
    times = list(rows)
    first, last = (
        state.recall_one("trend.from", times, times[0]),
        state.recall_one("trend.to", times, times[-1]),
    )
    parts = change_in_events(trend, rows[first], rows[last])
    live.answer(
        events_finding(parts, first, last),
        [events_waterfall(parts, first, last, trend.with_counts().ages)],
        [
            *_group_control(trend),
            Select("trend.from", "From", first, times, times),
            Select("trend.to", "To", last, times, times),
        ],
    )


def period_and_cohort(view: View, trend: Trend) -> None:
    group, settings = _focus(trend), view.settings
    try:
        lexis = lexis_table(trend, group)
    except InputError as error:
        display.unsuitable(error, ["testis_cancer"])
        live.show(Live.still([heat_map(trend, group)], None, _group_control(trend)))
        return
    live.answer(
        cohort_finding(lexis, view.noun, settings.level),
        [rates_by_time(lexis, settings.per, settings.unit, by_birth) for by_birth in (False, True)],
        _group_control(trend),
    )
    if display.presenting():
        return
    st.info(DRIFT_CAVEAT, icon=":material/lightbulb:")
    live.pictures(effect_chart(lexis, by_birth=False), effect_chart(lexis, by_birth=True))
    live.pictures(heat_map(trend, group), drift_chart(lexis))
    display.caption(" ".join(lexis.notes))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        display.download("Download drifts and ratios", lexis.to_frame, "period_and_cohort.csv")
        if view.dataset is datasets.samples()["denmark"]:
            datasets.offer_sample("testis_cancer")
