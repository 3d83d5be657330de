from pages.sections.simpson import lab, real_cases, scan
from pages.shell import EVERYTHING, controls, lacks_a_pair, page
from pages.shell.view import View

SECTIONS = {"lab": "The lab", "cases": "Real cases", "scan": "Your data", "why": "Why they differ"}

ACTING = {"lab": (), "cases": (), "scan": EVERYTHING, "why": {"data", "groups", "unit"}}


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


page("simpson", body, ACTING, lacks_a_pair)
