"""Simpson's paradox: how can a total oppose all its parts, and does it in these data?"""

from pages.sections.simpson import lab, real_cases, scan
from pages.shell import controls
from pages.shell.page import Page, lacks_a_pair
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {"lab": "The lab", "cases": "Real cases", "scan": "Your data", "why": "Why they differ"}

OFFERS = {
    "lab": Offers.NOTHING,
    "cases": Offers.NOTHING,
    "scan": Offers.USUAL,
    "why": Offers.DATA | Offers.GROUPS | Offers.UNIT,
}


def body(view: View) -> None:
    section = controls.tabs("simpson", SECTIONS)
    if section == "lab":
        lab.show()
    elif section == "cases":
        real_cases.show()
    elif section == "scan":
        scan.all_pairs(view)
    else:
        scan.why_they_differ(view)


Page("simpson", body, OFFERS, why_unsuitable=lacks_a_pair).show()
