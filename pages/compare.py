from pages.sections.compare import details, main
from pages.shell import controls, display, page
from pages.shell.view import View

SECTIONS = {
    "ages": ("Age by age", details.age_by_age),
    "ratio": ("Ratio and difference", details.ratio_and_difference),
    "inequality": ("Inequality", details.inequality),
    "working": ("The working, by hand", details.working),
}


def body(view: View) -> None:
    if main.summary(view) == "rate":
        details.cautions(view)
        main.adjusted_rates(view)
    else:
        main.other_summary(view)
    if display.presenting():
        return

    section = controls.tabs("compare", {name: title for name, (title, _) in SECTIONS.items()})
    SECTIONS[section][1](view)
    display.notes(view.rates.notes)
    display.source(view.dataset)


page("compare", body, misfit_of=lambda table: table.lack() * (table.holds != {"rate"}))
