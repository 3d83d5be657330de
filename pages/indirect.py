"""Indirect: are there more cases in this group than expected?"""

from pages.sections.indirect import expected_events, reference
from pages.shell import controls
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {
    "results": "Observed and expected",
    "methods": "Direct or indirect?",
    "calculator": "Calculator",
}

OFFERS = {
    "results": Offers.DATA | Offers.GROUPS | Offers.UNIT,
    "methods": Offers.DATA
    | Offers.GROUPS
    | Offers.UNIT
    | Offers.STANDARD_LIST
    | Offers.STANDARD_EDITOR,
    "calculator": Offers.NOTHING,
}


def body(view: View) -> None:
    section = controls.tabs("indirect", SECTIONS)
    if section == "calculator":
        expected_events.calculator(view)
    elif section == "methods":
        expected_events.direct_or_indirect(view)
    else:
        expected_events.results(view)


Page("indirect", body, OFFERS, why_unsuitable=reference.why_unsuitable, stand_in="nickel").show()
