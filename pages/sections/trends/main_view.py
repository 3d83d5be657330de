"""The trend itself: its picture, its segments, and whether the groups' trends differ."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from agestd.analysis.trend_lines import Trend
from agestd.charts import PALETTE, colours_for
from agestd.charts.live.controls import Control, Select, Several, Slider
from agestd.charts.trend import groups_over_time, trend_chart
from agestd.narrative.trend import segments_table, trend_finding
from agestd.narrative.trend_gaps import gap_finding
from pages.sections.trends import fitting
from pages.shell import app_settings, controls, display, downloads, live
from pages.shell.chips import standard_chips
from pages.shell.grouping import time_columns
from pages.shell.remembering import cached_picture
from pages.shell.view import View


def show(view: View, trend: Trend) -> None:
    group, shown = fitting.group_in_focus(trend), _shown_groups(trend)
    colours = colours_for([trend.labels[index] for index in shown])
    with display.progress("Trying every placing of the joinpoints…") as report:
        for index in shown:
            trend.line(index, report)
    notes = cached_picture(Trend.notes_for, trend, shown)
    display.cautions(notes)

    # The years outside the chosen range are drawn too, unless they are pooled differently.
    all_years = fitting.fit(view)
    background = all_years if fitting.years_pooled() == 1 else trend
    with_crude, colour = app_settings.TREND_WITH_CRUDE.get(), colours[trend.labels[group]]
    live.answer(
        cached_picture(trend_finding, trend, group),
        [cached_picture(trend_chart, trend, group, colour, with_crude, background)],
        [*_main_controls(view, trend, all_years), *_fitting_controls(view, trend)],
    )
    if controls.presenting():
        return

    segments = cached_picture(segments_table, trend, shown)
    if len(trend.labels) > 1:
        _whether_trends_differ(trend, group, shown, colours)
        trend = replace(trend, baselines=dict.fromkeys(shown, _baseline(trend)))
    display.table(segments)
    with st.container(horizontal=True):
        if trend.rates:
            downloads.csv_button(
                "Download rates by year", trend.rates.to_frame, "rates_by_year.csv"
            )
        downloads.csv_button("Download these segments", lambda: trend.segments(shown), "trend.csv")
    display.notes(notes)


def _baseline(trend: Trend) -> int:
    """The group that the one in focus is compared with."""
    focus = fitting.group_in_focus(trend)
    others = [label for index, label in enumerate(trend.labels) if index != focus]
    return trend.labels.index(app_settings.BASELINE.get(others))


def _shown_groups(trend: Trend) -> list[int]:
    """All of a few groups; or of many, the one in focus, its baseline and any others picked."""
    if len(trend.labels) <= len(PALETTE):
        return list(range(len(trend.labels)))
    picked = map(trend.labels.index, app_settings.ALSO_HIGHLIGHTED.get(trend.labels))
    groups = [fitting.group_in_focus(trend), _baseline(trend), *picked]
    return list(dict.fromkeys(groups))[: len(PALETTE)]


def _main_controls(view: View, trend: Trend, all_years: Trend) -> list[Control]:
    beside = standard_chips(view) if trend.rates else []
    beside += fitting.group_controls(trend)
    (first, last), name = all_years.span, app_settings.TREND_RANGE.name
    if first < last:
        for end, label in enumerate(("From", "To")):
            beside.append(
                Slider(
                    f"{name}.{end}",
                    label,
                    "years",
                    first,
                    last,
                    end,
                    grip=name,
                    stores=name,
                    joiner="-",
                )
            )
    beside.append(
        Several(
            app_settings.TREND_EXCLUDED.name,
            "Leave out (or click a point)",
            trend.excluded,
            list(trend.periods),
        )
    )
    if trend.rates:
        beside.append(live.switch("Crude rate too", app_settings.TREND_WITH_CRUDE))
    return beside


def _fitting_controls(view: View, trend: Trend) -> list[Control]:
    fold: dict[str, Any] = {"group": "How it is fitted", "folded": True}
    folded: list[Control] = [live.select("Joinpoints", app_settings.JOINPOINTS, **fold)]
    if trend.rates and not trend.is_seasonal:
        folded.append(live.select("Years", app_settings.POOLED_YEARS, **fold))
    columns = time_columns(view.table)
    if len(columns) > 1:
        setting = app_settings.TREND_TIME
        folded.append(live.select("One point for each", setting, columns, trend.time, **fold))
    return folded


def _whether_trends_differ(
    trend: Trend, group: int, shown: list[int], colours: Mapping[str, str]
) -> None:
    baseline, labels = _baseline(trend), trend.labels
    beside: list[Control] = []
    if len(labels) > 2:
        name = app_settings.BASELINE.name
        beside.append(Select(name, "Compare its trend with", labels[baseline], labels))
    if len(labels) > len(PALETTE):
        others = [labels[index] for index in shown[2:]]
        beside.append(Several(app_settings.ALSO_HIGHLIGHTED.name, "Also show", others, labels))
    picture = groups_over_time(trend, shown, colours)
    live.further([picture], gap_finding(trend, group, baseline), beside)
