from pages.sections.sensitivity import beyond_standard, choice_of_standard
from pages.shell import EVERYTHING, controls, page
from pages.shell.view import View

SECTIONS = {
    "standard": "Does the standard matter?",
    "ages": "Does one ratio fit all ages?",
    "beyond": "What age does not fix",
}

ACTING = {"standard": EVERYTHING, "ages": {"data", "groups", "unit"}, "beyond": EVERYTHING}


def body(view: View) -> None:
    section = controls.tabs("sensitivity", SECTIONS)
    if section == "standard":
        choice_of_standard.show(view)
    elif section == "ages":
        beyond_standard.effect_modification(view)
    else:
        beyond_standard.other_confounders(view)


page("sensitivity", body, ACTING)
