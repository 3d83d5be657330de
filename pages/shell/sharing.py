"""Links and exports of the current view. Nothing is built until it is asked for."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from agestd.charts.picture import Picture
from agestd.errors import Caution, InputError
from agestd.export import python
from agestd.export.renderer import CANNOT_DRAW, can_draw
from agestd.reading.project import SUFFIX
from agestd.samples import Sample, bundled
from pages.shell import boundaries, datasets, display, navigation, projects, state
from pages.shell.record import Record
from pages.shell.view import View

_FILES = {
    "Report": (
        "report.html",
        "article",
        "One HTML file with live pictures. It works offline and prints well.",
    ),
    "Workbook": ("workbook.xlsx", "table", "Results, data, and the working as live formulas."),
    "This live picture": (
        "live_picture.html",
        "animation",
        "By itself, for a course site or a slide.",
    ),
}


def save_project(page: str) -> None:
    display.file_button(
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
    st.markdown("**Link to this view**")
    query = urlencode(state.address(), doseq=True)
    st.code(f"{st.context.url}?{query}".removesuffix("?"), language=None, wrap_lines=True)
    if (
        not isinstance(view.dataset, Sample)
        or view.standard.id == "custom"
        or datasets.in_use().reference
    ):
        st.warning(
            "What you uploaded or typed never goes into a link. Whoever opens this one will see "
            "a sample or a default in its place, so send the report instead."
        )
    _files(page, view, record)
    _images([item for item in record.items if isinstance(item, Picture)])
    with st.expander("Show the Python", icon=":material/code:"):
        if not record.analysis:
            display.caption("This gives the rates for the data and settings in the sidebar.")
        st.code(python_for(view, record))
        if not isinstance(view.dataset, Sample) and view.dataset.is_typed:
            display.download("Download tidy_table.csv", view.table.to_frame, "tidy_table.csv")
        elif not isinstance(view.dataset, Sample) and view.dataset.recipe:
            display.recipe_download(view.dataset.recipe)


def _files(page: str, view: View, record: Record) -> None:
    from agestd.export.report import Section, report, trend_report
    from agestd.export.workbook import check_size, workbook

    dataset = view.dataset
    # The report covers Compare's usual view already.
    asked = state.visitor().chosen.keys() & {"summary", "against", "order"}
    further = (
        Section(navigation.PAGES[page], record.items)
        if record.analysis and page != "home" and (page != "compare" or asked)
        else None
    )
    source = (
        f"{dataset.source} {dataset.terms}".strip()
        if isinstance(dataset, Sample)
        else dataset.title
    )
    st.markdown("**Files**")
    row = st.container(horizontal=True)
    _live_picture(row, page, view, record, source)
    if view.table.is_ready_made:
        if further:
            _file(row, "Report", partial(trend_report, further, dataset.title))
        return
    try:
        rates = view.rates
        build = partial(
            report,
            view.table,
            rates,
            view.pair,
            view.highlighted,
            title=f"Age-adjusted rates: {dataset.title}",
            source=source,
            noun=view.noun,
            further=further,
            placing=boundaries.placing_for(rates.strata.counts.keys),
        )
        _file(row, "Report", build)
        display.caption(_what_files_hold(view))
        check_size(rates)
        _file(row, "Workbook", partial(workbook, view.table, rates))
    except InputError as error:
        display.caption(str(error))


def _file(row: DeltaGenerator, label: str, build: Callable[[], str | bytes]) -> None:
    name, icon, about = _FILES[label]
    with row:
        display.file_button(label, build, name, icon=f":material/{icon}:", help=about)


def _live_picture(row: DeltaGenerator, page: str, view: View, record: Record, source: str) -> None:
    from agestd.export.live import view_page

    moving = next((shown for shown in record.views if shown.without_python().controls), None)
    if moving is None or not can_draw():
        display.caption("No picture here moves without the server, so none is offered by itself.")
        return
    if record.analysis and view.settings.small_numbers:
        display.caption(
            "While a small-number rule is on, only the report has live pictures. They are cut "
            "down so that nothing hidden can be worked out."
        )
        return
    title = f"{navigation.PAGES[page]} · agestd"
    cautions = [n for n in view.rates.notes if isinstance(n, Caution)] if record.analysis else []
    credit = f"Data: {source} " * bool(record.analysis) + "Made with agestd."
    _file(row, "This live picture", partial(view_page, moving, title, credit, cautions))


def _what_files_hold(view: View) -> str:
    held = (
        "The report holds each group's name, total events and population, its rates under several "
        "standards, and rates and shares of people by age. A live picture holds those that it can "
        "show, at every position. "
    )
    if view.settings.small_numbers:
        return (
            held
            + "Neither the report nor the workbook holds a count that the small-number rule hides."
        )
    return held + (
        "Counts by age can be worked out from these, and the workbook lists them. To hold back "
        "small ones, choose a rule under More in the sidebar."
    )


def _images(charts: list[Picture]) -> None:
    from agestd.export.images import file_stem, font_warning, to_png, to_svg

    if not can_draw():
        st.info(CANNOT_DRAW)
        return
    if warning := next(filter(None, map(font_warning, charts)), ""):
        st.warning(display.escape(warning), icon=":material/font_download_off:")
    for index, chart in enumerate(charts):
        stem = file_stem(chart) + f"_{index + 1}" * (
            file_stem(chart) in map(file_stem, charts[:index])
        )
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(display.escape(chart.title), width="stretch")
            for kind, build in (("SVG", to_svg), ("PNG", to_png)):
                display.file_button(
                    kind, partial(build, chart), f"{stem}.{kind.lower()}", icon=None
                )


def python_for(view: View, record: Record) -> str:
    dataset, analysis = view.dataset, record.analysis or view.call("direct")
    if isinstance(dataset, Sample):
        return python.script(
            f"sample:{dataset.id}" if dataset.id in bundled() else dataset.path.name, {}, analysis
        )
    if dataset.project:
        return python.script(dataset.project, {}, analysis)
    if dataset.table.is_ready_made:  # which `read` does not take
        file = "tidy_table.csv" if dataset.is_typed else dataset.names[0]
        return (
            f"import agestd\n\ntable = {file!r}\n{analysis}\nprint(result.to_frame().to_string())\n"
        )
    if dataset.is_typed:
        return python.script("tidy_table.csv", {}, analysis)
    return python.script(
        list(dataset.names) if len(dataset.names) > 1 else dataset.names[0],
        {"recipe": "recipe.json"} if dataset.recipe else dataset.corrections,
        analysis,
    )
