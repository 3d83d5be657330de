"""The sections of the Trends page."""

from dataclasses import replace

import streamlit as st

from agestd.analysis.cohorts import change_in_events, lexis_table
from agestd.analysis.trend import over_time
from agestd.analysis.trend_lines import Trend
from agestd.charts import PALETTE, colours_for
from agestd.charts.cohorts import drift_chart, effect_chart, heat_map, rates_by_time
from agestd.charts.trend import (
    crude_and_adjusted_over_time,
    events_waterfall,
    groups_over_time,
    joinpoint_chart,
)
from agestd.errors import InputError
from agestd.narrative.cohorts import DRIFT_CAVEAT, cohort_finding
from agestd.narrative.trend import events_finding, gap_finding, segments_table, trend_finding
from pages.shell import controls, datasets, display, record, state
from pages.shell.sidebar import running_time, time_columns
from pages.shell.view import View

_JOINPOINTS = {"auto": "Chosen by weighted BIC"} | {str(k): str(k) for k in range(6)}
_POOLING = {"1": "Each on its own"} | {str(n): f"Pooled by {n}" for n in (2, 3, 5, 10)}


def current_trend(view: View) -> Trend:
    fixed = state.recall_one("trend.joinpoints", _JOINPOINTS, "auto")
    pooling = int(state.recall_one("trend.years", _POOLING, "1"))
    joinpoints, years = None if fixed == "auto" else int(fixed), _range_of_years(view)
    time = running_time(view.table)
    key = ("trend", view.table, view.standard, view.settings, fixed, years, time)

    def pooled(by: int) -> Trend:
        return state.remember(
            (*key, by),
            lambda: over_time(
                view.table, view.standard, view.settings, time, joinpoints, by, years
            ),
        )

    try:
        trend = pooled(pooling)
    except InputError as error:
        trend, pooling = pooled(1), 1
        state.forget("trend.years")
        st.info(display.escape(str(error)))
    excluded = state.recall_many("trend.exclude", trend.periods)
    view.reproduce(
        "trend",
        time=time if time != view.table.time_column else None,
        rate_column=getattr(view.dataset, "corrections", {}).get("rate_column"),
        joinpoints=joinpoints,
        period_years=pooling if pooling > 1 else None,
        years=years,
        exclude=excluded or None,
    )
    if not excluded:
        return trend
    return state.remember((*key, pooling, *excluded), lambda: trend.without(excluded))


def _years_on_offer(view: View) -> list[str]:
    """Empty unless the times are single years."""
    time = view.table.time_column
    labels = view.table.levels[time] if time else []
    return labels if all(len(label) == 4 and label.isdecimal() for label in labels) else []


def _range_of_years(view: View) -> str | None:
    offered = _years_on_offer(view)

    def parse(values: list[str]) -> str | None:
        first, last = map(offered.index, values[-1].split("-"))
        if first > last:
            raise ValueError
        return None if last - first == len(offered) - 1 else values[-1]

    return state.recall("trend.range", parse, None)


def _choose_years(view: View, trend: Trend) -> None:
    if offered := _years_on_offer(view):
        first, last = (_range_of_years(view) or f"{offered[0]}-{offered[-1]}").split("-")
        controls.span("From and to", "trend.range", offered, (first, last), "-".join)
    controls.several(
        "Leave out of the fit",
        "trend.exclude",
        list(trend.periods),
        placeholder="Such as 2020",
        help="For a year that a shock has set apart. It is drawn hollow.",
    )


def _focus(trend: Trend) -> int:
    return trend.labels.index(state.recall_one("a", trend.labels, trend.labels[0]))


def _choose_group(trend: Trend) -> None:
    if len(trend.labels) > 1:
        controls.select("Group", "a", trend.labels)


def _shown_groups(trend: Trend) -> list[int]:
    if len(trend.labels) <= len(PALETTE):
        return list(range(len(trend.labels)))
    others = [trend.labels.index(label) for label in state.recall_many("also", trend.labels)]
    return list(dict.fromkeys([_focus(trend), *others]))[: len(PALETTE)]


def the_trend(view: View, trend: Trend) -> None:
    group, groups = _focus(trend), _shown_groups(trend)
    colours = colours_for([trend.labels[index] for index in groups])
    with display.progress("Trying every placing of the joinpoints…") as report:
        for index in groups:
            trend.line(index, report)
    display.finding(trend_finding(trend, group, view.noun))
    display.cautions(notes := trend.notes_for(groups))
    colour = colours[trend.labels[group]]
    pictures = [crude_and_adjusted_over_time(trend, group, colour)] if trend.rates else []
    if trend.line(group).fit or not pictures:
        pictures.append(joinpoint_chart(trend, group, colour))
    display.side_by_side(*pictures)
    if display.presenting():
        return
    with st.container(horizontal=True):
        _choose_group(trend)
        if len(trend.labels) > len(PALETTE):
            controls.several(
                "Also show",
                "also",
                trend.labels,
                max_selections=len(PALETTE) - 2,
                placeholder="Search groups",
            )
        controls.select(
            "Joinpoints",
            "trend.joinpoints",
            _JOINPOINTS,
            help=(
                "Years at which the pace of change may alter. Weighted BIC picks the number "
                "that best balances fit against simplicity."
            ),
        )
        if trend.rates and not trend.is_seasonal:
            controls.select(
                "Years",
                "trend.years",
                _POOLING,
                help="Pool years when some have few events or none.",
            )
        if len(columns := time_columns(view.table)) > 1:
            controls.select("One point for each", "trend.time", columns, trend.time)
    with st.container(horizontal=True, gap="medium"):
        _choose_years(view, trend)
    if len(trend.labels) > 1:
        trend = _whether_trends_differ(trend, group, groups)
    if len(groups) > 1:
        display.chart(groups_over_time(trend, groups, colours))
    display.table(segments_table(trend, groups))
    with st.container(horizontal=True):
        if trend.rates:
            display.download("Download rates by year", trend.rates.to_frame, "rates_by_year.csv")
        display.download("Download these segments", lambda: trend.segments(groups), "trend.csv")
    display.notes(notes)


def _whether_trends_differ(trend: Trend, group: int, shown: list[int]) -> Trend:
    others = [label for index, label in enumerate(trend.labels) if index != group]
    answer = st.container()
    base = trend.labels.index(
        controls.select("Compare its trend with", "b", others, width=320)
        if others[1:]
        else others[0]
    )
    found = gap_finding(trend, group, base)
    record.current().add(found)
    answer.markdown(f"**Do the trends differ?** {display.escape(found.headline)}")
    return replace(trend, baselines=dict.fromkeys(shown, base))


def why_events_changed(view: View, trend: Trend) -> None:
    rows = {trend.when(row): int(row) for row in trend.rows_of(_focus(trend))}
    times, answer = list(rows), st.container()
    first, last = (
        state.recall_one("trend.from", times, times[0]),
        state.recall_one("trend.to", times, times[-1]),
    )
    if not display.presenting():
        with st.container(horizontal=True):
            _choose_group(trend)
            controls.select("From", "trend.from", times, first)
            controls.select("To", "trend.to", times, last)
    parts = change_in_events(trend, rows[first], rows[last])
    with answer:
        display.finding(events_finding(parts, first, last))
        display.chart(events_waterfall(parts, first, last, trend.with_counts().ages))


def period_and_cohort(view: View, trend: Trend) -> None:
    group, settings = _focus(trend), view.settings
    try:
        lexis = lexis_table(trend, group)
    except InputError as error:
        display.unsuitable(error, ["testis_cancer"])
        display.chart(heat_map(trend, group))
        _choose_group(trend)
        return
    display.finding(cohort_finding(lexis, view.noun, settings.level))
    display.side_by_side(
        *(rates_by_time(lexis, settings.per, settings.unit, by_birth) for by_birth in (False, True))
    )
    st.info(DRIFT_CAVEAT, icon=":material/lightbulb:")
    display.side_by_side(effect_chart(lexis, by_birth=False), effect_chart(lexis, by_birth=True))
    if display.presenting():
        return
    display.side_by_side(heat_map(trend, group), drift_chart(lexis))
    display.caption(" ".join(lexis.notes))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _choose_group(trend)
        display.download("Download drifts and ratios", lexis.to_frame, "period_and_cohort.csv")
        if view.dataset is datasets.samples()["denmark"]:
            datasets.offer_sample("testis_cancer")
