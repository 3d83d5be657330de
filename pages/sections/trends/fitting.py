"""Fit the trend that the visitor's settings ask for, and say which of its groups is in focus."""

from dataclasses import replace

import streamlit as st

from agestd.analysis.trend import over_time
from agestd.analysis.trend_lines import Trend
from agestd.analysis.trend_notes import unused_options_caution
from agestd.charts.live.controls import Control
from agestd.errors import InputError
from agestd.model.table import Table
from pages.shell import app_settings, live
from pages.shell.grouping import trend_time
from pages.shell.markdown import escape
from pages.shell.page import lacks_counts
from pages.shell.remembering import cached, cached_result
from pages.shell.view import View
from pages.shell.visitor_data import Upload


def why_unsuitable(table: Table) -> str | None:
    if not table.time_column:
        return "A trend needs a column with several years or periods, and these data have none."
    return None if table.is_ready_made else lacks_counts(table)


def years_pooled() -> int:
    """How many years make one point."""
    return int(app_settings.POOLED_YEARS.get())


def fit(view: View, years: str | None = None, pooled: int = 1) -> Trend:
    """The trend over a range of `years`, or over all of them."""
    chosen = app_settings.JOINPOINTS.get()
    joinpoints = None if chosen == "auto" else int(chosen)
    return cached_result(
        over_time,
        view.table,
        view.standard,
        view.settings,
        trend_time(view.table),
        joinpoints,
        pooled,
        years,
        cached_result,
    )


def current_trend(view: View) -> Trend:
    """The chosen trend. A range or pooling that does not fit is reported and dropped."""
    slot, years = st.empty(), app_settings.TREND_RANGE.get()
    try:
        trend = fit(view, years, years_pooled())
    except InputError as error:
        trend, years = fit(view), None
        app_settings.POOLED_YEARS.forget()
        app_settings.TREND_RANGE.forget()
        slot.info(escape(str(error)))
    chosen = app_settings.TREND_EXCLUDED.get([*view.table.levels[trend.time], *trend.periods])
    excluded = [time for time in chosen if time in trend.periods]
    corrections = dict(view.dataset.corrections) if isinstance(view.dataset, Upload) else {}
    view.reproduce(
        "trend",
        time=trend.time if trend.time != view.table.time_column else None,
        rate_column=corrections.get("rate_column"),
        joinpoints=trend.joinpoints,
        period_years=years_pooled() if years_pooled() > 1 else None,
        years=years,
        exclude=excluded or None,
    )
    unused = _unused_rule_caution(view)
    if not excluded and not unused:
        return trend
    return cached((trend, unused, *excluded), lambda: trend.without(excluded).with_note(unused))


def _unused_rule_caution(view: View) -> str | None:
    """Ready-made rates get no control for a small-number rule, but one may be on from before."""
    rule = app_settings.SMALL_NUMBER_RULE.get()
    if not view.table.is_ready_made or rule == "flag":
        return None
    settings = replace(view.settings, small_numbers=rule)
    return unused_options_caution(settings, standard_is_chosen=False)


def group_in_focus(trend: Trend) -> int:
    return trend.labels.index(app_settings.GROUP.get(trend.labels))


def group_controls(trend: Trend) -> list[Control]:
    """The list that picks the group in focus, if there are several."""
    if len(trend.labels) == 1:
        return []
    return [live.select("Group", app_settings.GROUP, trend.labels)]
