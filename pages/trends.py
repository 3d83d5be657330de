"""Trends: is it getting better, or is the population just changing?"""

from pages.sections.trends import fitting, main_view, periods
from pages.shell import controls, display
from pages.shell.grouping import Grouping
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {
    "trend": "The trend",
    "events": "Why the number changed",
    "cohorts": "Period and cohort",
}

OFFERS = {
    "trend": Offers.USUAL,
    "events": Offers.DATA | Offers.GROUPS,
    "cohorts": Offers.DATA | Offers.GROUPS | Offers.UNIT,
}


def body(view: View) -> None:
    trend = fitting.current_trend(view)
    # Ready-made rates have no counts by age, which the other sections need.
    section = controls.tabs("trends", SECTIONS) if trend.rates else "trend"
    if section == "trend":
        main_view.show(view, trend)
    elif section == "events":
        periods.why_events_changed(trend)
    else:
        periods.period_and_cohort(view, trend)
    if controls.presenting():
        return
    if section != "trend":
        display.notes(trend.notes_for([]))
    display.source(view.dataset)


Page(
    "trends",
    body,
    OFFERS,
    why_unsuitable=fitting.why_unsuitable,
    stand_in="denmark",
    grouping=Grouping.OVER_TIME,
).show()
