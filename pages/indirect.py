from pages.sections.indirect import expected_events, reference
from pages.shell import controls, page
from pages.shell.view import View

SECTIONS = {
    "results": "Observed and expected",
    "methods": "Direct or indirect?",
    "calculator": "Calculator",
}

ACTING = {
    "results": {"data", "groups", "unit"},
    "methods": {"data", "groups", "unit", "standard"},
    "calculator": (),
}


def body(view: View) -> None:
    section = controls.tabs("indirect", SECTIONS)
    if section == "calculator":
        expected_events.calculator(view)
    elif section == "methods":
        expected_events.direct_or_indirect(view)
    else:
        expected_events.results(view)


page("indirect", body, ACTING, reference.misfit_of, "nickel")
