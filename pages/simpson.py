from pages.sections.simpson import lab, real_cases, scan
from pages.shell import controls, page
from pages.shell.datasets import Upload

SECTIONS = {"lab": "The lab", "cases": "Real cases", "scan": "Your data", "why": "Why they differ"}

with page("simpson") as view:
    section = controls.tabs(
        "simpson", SECTIONS, "scan" if isinstance(view.dataset, Upload) else "lab"
    )
    if section == "lab":
        lab.show()
    elif section == "cases":
        real_cases.show()
    elif section == "scan":
        scan.all_pairs(view)
    else:
        scan.why_they_differ(view)
