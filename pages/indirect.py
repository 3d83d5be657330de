from pages.sections.indirect import expected_events
from pages.shell import controls, page

SECTIONS = {
    "results": "Observed and expected",
    "methods": "Direct or indirect?",
    "calculator": "Calculator",
}

with page("indirect", samples=["nickel"]) as view:
    section = controls.tabs("indirect", SECTIONS)
    if section == "calculator":
        expected_events.calculator(view)
    elif section == "methods":
        expected_events.direct_or_indirect(view)
    else:
        expected_events.results(view)
