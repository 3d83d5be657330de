"""Sensitivity: would another standard, age or confounder change the answer?"""

from pages.sections.sensitivity import beyond_standard, choice_of_standard
from pages.shell import controls
from pages.shell.page import Page
from pages.shell.sidebar import Offers
from pages.shell.view import View

SECTIONS = {
    "standard": "Does the standard matter?",
    "ages": "Does one ratio fit all ages?",
    "beyond": "What age does not fix",
}

OFFERS = {
    "standard": Offers.USUAL,
    "ages": Offers.DATA | Offers.GROUPS | Offers.UNIT,
    "beyond": Offers.USUAL,
}


def body(view: View) -> None:
    section = controls.tabs("sensitivity", SECTIONS)
    if section == "standard":
        choice_of_standard.show(view)
    elif section == "ages":
        beyond_standard.effect_modification(view)
    else:
        beyond_standard.other_confounders(view)


Page("sensitivity", body, OFFERS).show()
