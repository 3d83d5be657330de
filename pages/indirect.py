from pages.sections.indirect import expected_events, reference
from pages.shell import controls, page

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

with page("indirect", ACTING, reference.misfit_of, "nickel") as view:
    section = controls.tabs("indirect", SECTIONS)
    if section == "calculator":
        expected_events.calculator(view)
    elif section == "methods":
        expected_events.direct_or_indirect(view)
    else:
        expected_events.results(view)
