"""Compare: which group has the higher rate, loses more years or lives longer?"""

from pages.sections.compare import details, rates, summaries
from pages.shell import controls, display
from pages.shell.page import Page, lacks_counts_or_rates
from pages.shell.view import View

SECTIONS = {
    "ages": "Age by age",
    "ratio": "Ratio and difference",
    "inequality": "Inequality",
    "working": "The working, by hand",
}


def body(view: View) -> None:
    if summaries.chosen(view) == "rate":
        rates.show(view)
    else:
        summaries.show(view)
    if controls.presenting():
        return

    section = controls.tabs("compare", SECTIONS)
    if section == "ages":
        details.age_by_age(view)
    elif section == "ratio":
        details.ratio_and_difference(view)
    elif section == "inequality":
        details.inequality(view)
    else:
        details.working(view)
    display.notes(view.rates.notes)
    display.source(view.dataset)


Page("compare", body, why_unsuitable=lacks_counts_or_rates).show()
