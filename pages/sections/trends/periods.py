"""What lies behind a trend: the change in the number of events, and period and cohort effects."""

import streamlit as st

from agestd.analysis.cohorts import change_in_events, lexis_table
from agestd.analysis.trend_lines import Trend
from agestd.charts.cohorts import drift_chart, effect_chart, heat_map, rates_by_time
from agestd.charts.live import Live
from agestd.charts.trend import events_waterfall
from agestd.errors import InputError
from agestd.narrative.cohorts import DRIFT_CAVEAT, cohort_finding
from agestd.narrative.trend import events_finding
from pages.sections.trends.fitting import group_controls, group_in_focus
from pages.shell import app_settings, controls, datasets, display, downloads, live
from pages.shell.view import View

_COHORT_SAMPLE = "testis_cancer"


def why_events_changed(trend: Trend) -> None:
    """Split the change between two times into growth, ageing and risk."""
    rows = {trend.when(row): int(row) for row in trend.rows_of(group_in_focus(trend))}
    times = list(rows)
    first = live.select("From", app_settings.EVENTS_FROM, times, times[0])
    last = live.select("To", app_settings.EVENTS_TO, times, times[-1])
    parts = change_in_events(trend, rows[first.value], rows[last.value])
    live.answer(
        events_finding(parts, first.value, last.value, trend.subject),
        [events_waterfall(parts, first.value, last.value, trend.with_counts().ages, trend.subject)],
        [*group_controls(trend), first, last],
    )


def period_and_cohort(view: View, trend: Trend) -> None:
    """Show the age-specific rates by calendar period and by birth cohort."""
    group, settings = group_in_focus(trend), view.settings
    try:
        lexis = lexis_table(trend, group)
    except InputError as error:
        display.unsuitable(error, [_COHORT_SAMPLE])
        live.show(Live.still([heat_map(trend, group)], None, group_controls(trend)))
        return
    live.answer(
        cohort_finding(lexis, settings.level),
        [rates_by_time(lexis, by_birth) for by_birth in (False, True)],
        group_controls(trend),
    )
    if controls.presenting():
        return
    st.info(DRIFT_CAVEAT, icon=":material/lightbulb:")
    live.pictures(effect_chart(lexis, by_birth=False), effect_chart(lexis, by_birth=True))
    live.pictures(heat_map(trend, group), drift_chart(lexis))
    display.caption(" ".join(lexis.notes))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        downloads.csv_button("Download drifts and ratios", lexis.to_frame, "period_and_cohort.csv")
        if view.dataset is datasets.samples()["denmark"]:
            datasets.offer_sample(_COHORT_SAMPLE)
