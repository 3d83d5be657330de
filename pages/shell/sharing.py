"""Links and exports of the current view. Nothing is built until it is asked for."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from agestd.charts.picture import Picture
from agestd.errors import InputError
from agestd.export import python
from agestd.samples import Sample, bundled
from pages.shell import boundaries, display, navigation, state
from pages.shell.record import Record
from pages.shell.view import View

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FILES = {
    "Report": (
        "report.html",
        "text/html",
        "article",
        "One HTML file that works offline and prints well.",
    ),
    "Workbook": (
        "workbook.xlsx",
        _WORKBOOK,
        "table",
        "Results, data, and the working as live formulas.",
    ),
}


@st.dialog("Share or export", width="medium")
def share(page: str, view: View, record: Record) -> None:
    st.markdown("**Link to this view**")
    query = urlencode(state.address(), doseq=True)
    st.code(f"{st.context.url}?{query}".removesuffix("?"), language=None, wrap_lines=True)
    if (
        not isinstance(view.dataset, Sample)
        or view.standard.id == "custom"
        or "reference" in st.session_state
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
    further = (
        Section(navigation.PAGES[page], record.items)
        if record.analysis and page not in ("home", "compare")
        else None
    )
    source = (
        f"{dataset.source} {dataset.terms}".strip()
        if isinstance(dataset, Sample)
        else dataset.title
    )
    st.markdown("**Files**")
    if view.table.is_ready_made:
        if further:
            _file(st.container(), "Report", partial(trend_report, further, dataset.title))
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
        row = st.container(horizontal=True)
        _file(row, "Report", build)
        check_size(rates)
        _file(row, "Workbook", partial(workbook, view.table, rates))
    except InputError as error:
        display.caption(str(error))


def _file(row: DeltaGenerator, label: str, build: Callable[[], str | bytes]) -> None:
    name, mime, icon, about = _FILES[label]
    row.download_button(
        label, build, name, mime, on_click="ignore", icon=f":material/{icon}:", help=about
    )


def _images(charts: list[Picture]) -> None:
    from agestd.export.images import CANNOT_DRAW, can_draw, file_stem, font_warning, to_png, to_svg

    if not can_draw():
        st.info(CANNOT_DRAW)
        return
    if warning := next(filter(None, map(font_warning, charts)), ""):
        st.warning(display.escape(warning), icon=":material/font_download_off:")
    for index, chart in enumerate(charts):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(display.escape(chart.title), width="stretch")
            for kind, build, mime in (
                ("SVG", to_svg, "image/svg+xml"),
                ("PNG", to_png, "image/png"),
            ):
                st.download_button(
                    kind,
                    partial(build, chart),
                    f"{file_stem(chart)}.{kind.lower()}",
                    mime,
                    key=f"{kind}.{index}",
                    on_click="ignore",
                )


def python_for(view: View, record: Record) -> str:
    dataset, analysis = view.dataset, record.analysis or view.call("direct")
    if isinstance(dataset, Sample):
        return python.script(
            f"sample:{dataset.id}" if dataset.id in bundled() else dataset.path.name, {}, analysis
        )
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
