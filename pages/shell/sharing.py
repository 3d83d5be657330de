"""Links and exports of the current view. Nothing is built until it is asked for."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from agestd.charts.picture import Picture
from agestd.errors import Caution, InputError
from agestd.export import python
from agestd.export.renderer import CANNOT_DRAW, can_draw
from agestd.reading.context import Corrections
from agestd.reading.project import SUFFIX
from agestd.samples import Sample, bundled
from pages.shell import (
    address,
    app_settings,
    boundaries,
    datasets,
    display,
    downloads,
    failures,
    navigation,
    projects,
)
from pages.shell.datasets import Dataset
from pages.shell.markdown import escape
from pages.shell.record import Record
from pages.shell.standard_choice import CUSTOM
from pages.shell.view import View
from pages.shell.visitor_data import Upload

# The writers of files are imported when the dialog opens, so that no page's first run waits.


class _Export(NamedTuple):
    label: str
    file_name: str
    icon: str
    about: str

    def offer(self, row: DeltaGenerator, build: Callable[[], str | bytes]) -> None:
        with row:
            icon = f":material/{self.icon}:"
            downloads.file_button(self.label, build, self.file_name, icon=icon, help=self.about)


_REPORT = _Export(
    "Report",
    "report.html",
    "article",
    "One HTML file with live pictures. It works offline and prints well.",
)
_WORKBOOK = _Export(
    "Workbook", "workbook.xlsx", "table", "Results, data, and the working as live formulas."
)
_LIVE_PICTURE = _Export(
    "This live picture",
    "live_picture.html",
    "animation",
    "By itself, for a course site or a slide.",
)
_TIDY_TABLE = "tidy_table.csv"


def save_project_button(page: str) -> None:
    downloads.file_button(
        "Save project",
        lambda: projects.current(page).to_bytes(),
        f"project{SUFFIX}",
        icon=":material/save:",
        width="stretch",
        help=(
            "One file with the whole table, hidden counts too, and your recipe, standard, "
            "boundaries and view. Drop it on the Data page to go on."
        ),
    )


@st.dialog("Share or export", width="medium")
def share(page: str, view: View, record: Record) -> None:
    """The dialog. Each part stands alone, so that one which fails takes no other with it."""
    with failures.reported_here():
        _show_link(view)
    st.markdown("**Files**")
    row = st.container(horizontal=True)
    with failures.reported_here():
        _offer_live_picture(row, page, view, record)
    with failures.reported_here():
        _offer_report_and_workbook(row, page, view, record)
    with failures.reported_here():
        _offer_images([item for item in record.items if isinstance(item, Picture)])
    with failures.reported_here():
        _show_python(view, record)


def _show_link(view: View) -> None:
    st.markdown("**Link to this view**")
    query = urlencode(address.public_choices(), doseq=True)
    st.code(f"{st.context.url}?{query}".removesuffix("?"), language=None, wrap_lines=True)
    uses_own_standard = view.standard.id == CUSTOM
    if isinstance(view.dataset, Upload) or uses_own_standard or datasets.in_use().reference:
        st.warning(
            "What you uploaded or typed never goes into a link. Whoever opens this one will see "
            "a sample or a default in its place, so send the report instead."
        )


def _citation(dataset: Dataset) -> str | None:
    """A sample's source in full, with its terms of use."""
    return f"{dataset.source} {dataset.terms}".strip() if isinstance(dataset, Sample) else None


def _adds_to_report(page: str, record: Record) -> bool:
    """Whether the page shows something about the data that the usual report lacks."""
    if record.python_call is None or page == "home":
        return False
    if page == "compare":
        further = (app_settings.SUMMARY, app_settings.AGAINST, app_settings.DEPRIVATION_ORDER)
        return any(setting.is_chosen for setting in further)
    return True


def _offer_report_and_workbook(row: DeltaGenerator, page: str, view: View, record: Record) -> None:
    from agestd.export.report import Section, report, trend_report
    from agestd.export.workbook import check_size, workbook

    dataset, further = view.dataset, None
    if _adds_to_report(page, record):
        further = Section(navigation.PAGES[page], record.items)
    if view.table.is_ready_made:
        if further:
            _REPORT.offer(row, partial(trend_report, further, view.subject, dataset.title))
        return
    try:
        rates = view.rates
        build = partial(
            report,
            view.table,
            rates,
            view.pair,
            view.highlighted,
            name=dataset.title,
            citation=_citation(dataset),
            further=further,
            placing=boundaries.placing_for(rates.strata.counts.keys),
        )
        _REPORT.offer(row, build)
        display.caption(_what_files_hold(view))
        check_size(rates)
        _WORKBOOK.offer(row, partial(workbook, view.table, rates))
    except InputError as error:
        display.caption(str(error))


def _what_files_hold(view: View) -> str:
    held = (
        "The report holds each group's name, total events and population, its rates under several "
        "standards, and rates and shares of people by age. A live picture holds those that it can "
        "show, at every position."
    )
    if view.settings.small_numbers:
        return (
            f"{held} Neither the report nor the workbook holds a count that the small-number rule "
            "hides."
        )
    return (
        f"{held} Counts by age can be worked out from these, and the workbook lists them. To hold "
        "back small ones, choose a rule under More in the sidebar."
    )


def _offer_live_picture(row: DeltaGenerator, page: str, view: View, record: Record) -> None:
    from agestd.export.live import view_page

    moving = next((shown for shown in record.views if shown.without_python().controls), None)
    if moving is None or not can_draw():
        display.caption("No picture here moves without the server, so none is offered by itself.")
        return
    credit, cautions = "Made with agestd.", []
    if record.python_call is not None:  # the picture is of the current data
        if view.settings.small_numbers:
            display.caption(
                "While a small-number rule is on, only the report has live pictures. They are cut "
                "down so that nothing hidden can be worked out."
            )
            return
        if citation := _citation(view.dataset):
            credit = f"Data: {citation} {credit}"
        cautions = [note for note in view.rates.notes if isinstance(note, Caution)]
    title = f"{navigation.PAGES[page]} · agestd"
    _LIVE_PICTURE.offer(row, partial(view_page, moving, title, credit, cautions))


def _offer_images(pictures: list[Picture]) -> None:
    from agestd.export.images import file_stem, font_warning, to_png, to_svg

    if not can_draw():
        st.info(CANNOT_DRAW)
        return
    for picture in pictures:
        if warning := font_warning(picture):
            st.warning(escape(warning), icon=":material/font_download_off:")
            break
    stems_used = set()
    for number, picture in enumerate(pictures, 1):
        stem = file_stem(picture)
        if stem in stems_used:
            stem = f"{stem}_{number}"
        stems_used.add(stem)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(escape(picture.title), width="stretch")
            downloads.file_button("SVG", partial(to_svg, picture), f"{stem}.svg", icon=None)
            downloads.file_button("PNG", partial(to_png, picture), f"{stem}.png", icon=None)


def _show_python(view: View, record: Record) -> None:
    dataset = view.dataset
    with st.expander("Show the Python", icon=":material/code:"):
        if record.python_call is None:
            display.caption("This gives the rates for the data and settings in the sidebar.")
        st.code(_script_for(dataset, record.python_call or view.python_call("direct")))
        if isinstance(dataset, Upload) and dataset.is_typed:
            downloads.csv_button(f"Download {_TIDY_TABLE}", view.table.to_frame, _TIDY_TABLE)
        elif isinstance(dataset, Upload) and dataset.recipe:
            downloads.recipe_button(dataset.recipe)


def _script_for(dataset: Dataset, call: str) -> str:
    """A script that reads the data and makes the `call`."""
    if isinstance(dataset, Sample):
        source = f"sample:{dataset.id}" if dataset.id in bundled() else dataset.path.name
        return python.script(source, {}, call)
    # A project or a tidy table needs no corrections, but may have been described since.
    given = dict(dataset.corrections)
    described = cast(Corrections, {n: given[n] for n in ("about", "evidence") if n in given})
    if dataset.project:
        return python.script(dataset.project, described, call)
    if dataset.table.is_ready_made:  # which `read` does not take
        file = _TIDY_TABLE if dataset.is_typed else dataset.names[0]
        return f"import agestd\n\ntable = {file!r}\n{call}\nprint(result.to_frame().to_string())\n"
    if dataset.is_typed:
        return python.script(_TIDY_TABLE, described, call)
    files = list(dataset.names) if len(dataset.names) > 1 else dataset.names[0]
    options = {"recipe": "recipe.json"} if dataset.recipe else dataset.corrections
    return python.script(files, options, call)
