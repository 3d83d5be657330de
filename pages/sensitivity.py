from pages.sections.sensitivity import beyond_standard, choice_of_standard
from pages.shell import controls, page

SECTIONS = {
    "standard": "Does the standard matter?",
    "ages": "Does one ratio fit all ages?",
    "beyond": "What age does not fix",
}

with page("sensitivity") as view:
    section = controls.tabs("sensitivity", SECTIONS)
    if section == "standard":
        choice_of_standard.show(view)
    elif section == "ages":
        beyond_standard.effect_modification(view)
    else:
        beyond_standard.other_confounders(view)
