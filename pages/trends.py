from pages.sections import trends
from pages.shell import EVERYTHING, controls, display, page
from pages.shell.sidebar import Grouping
from pages.shell.view import View

SECTIONS = {"trend": "The trend", "events": "Why events changed", "cohorts": "Period and cohort"}

ACTING = {"trend": EVERYTHING, "events": {"data", "groups"}, "cohorts": {"data", "groups", "unit"}}


def body(view: View) -> None:
    trend = trends.current_trend(view)
    section = controls.tabs("trends", SECTIONS) if trend.rates else "trend"
    if section == "trend":
        trends.the_trend(view, trend)
    elif section == "events":
        trends.why_events_changed(view, trend)
    else:
        trends.period_and_cohort(view, trend)
    if not display.presenting():
        if section != "trend":
            display.notes(trend.notes_for([]))
        display.source(view.dataset)


page("trends", body, ACTING, trends.misfit_of, "denmark", Grouping.OVER_TIME)
