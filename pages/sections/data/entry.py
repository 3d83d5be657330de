"""The three ways in: upload, type or paste, and samples."""

import io
from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from agestd.errors import InputError
from agestd.places.boundaries import is_boundaries
from agestd.reading.files.sources import File
from agestd.reading.project import is_project
from agestd.samples import Sample
from pages.shell import (
    app_settings,
    boundaries,
    choices,
    controls,
    datasets,
    display,
    downloads,
    drafting,
    editors,
    navigation,
    projects,
)
from pages.shell.markdown import escape
from pages.shell.uploads import file_drop
from pages.shell.view import View
from pages.shell.visitor import current_visitor
from pages.shell.visitor_data import PASTED, TYPED

TEMPLATE = pd.DataFrame(
    {
        "group": ["Made-up town A"] * 3 + ["Made-up town B"] * 3,
        "age": ["0 to 44", "45 to 64", "65+"] * 2,
        "events": ["12", "30", "90", "3", "24", "240"],
        "population": ["12000", "5000", "3000", "6000", "6000", "10000"],
    }
)
_PROJECT_PAGE = "project page"  # where a project that has just been opened was saved
_SAMPLES_IN_A_ROW = 3


def _receive(files: Sequence[File]) -> None:
    """Sort dropped files into a project, boundaries and tables."""
    if project := next(filter(is_project, files), None):
        if len(files) > 1:
            raise InputError(f"{project.name} is a whole project. Drop it by itself.")
        st.session_state[_PROJECT_PAGE] = projects.adopt(project) or "compare"
        return
    tables = []
    for file in files:
        if is_boundaries(file.content):
            boundaries.use_boundaries(file)
            current_visitor().notices.append(f"{file.name} will be the map on Explore.")
        else:
            tables.append(file)
    if tables:
        drafting.begin(tables)


def upload() -> None:
    file_drop(
        "Events and population by age, just as they were saved, in one file or two",
        "upload",
        _receive,
        replaces_data=True,
    )
    page = st.session_state.pop(_PROJECT_PAGE, None)
    if page in navigation.PAGES and page != "data":
        st.switch_page(navigation.page_for(page))
    if drafting.current() is None:
        display.caption(
            "CSV, text, Excel, ods, Stata, SPSS, SAS, R, PC-Axis or Parquet, including exports of "
            "CDC WONDER, SEER*Stat, GBD, WHO, Eurostat and other agencies. A saved project, "
            "a recipe or a map's boundaries can be dropped here too. The server holds files in "
            "memory only, and nobody else can see them."
        )


def _rows_typed_earlier() -> pd.DataFrame | None:
    text = io.StringIO(str(app_settings.TYPED_TABLE.get() or ""))
    try:
        return pd.read_csv(text, dtype=str, keep_default_na=False)
    except ValueError:  # there are none, or the browser's copy is damaged
        return None


def _typed_table() -> pd.DataFrame:
    """Show the grid, and keep its rows once they differ from the template's."""
    typed = editors.lasting_editor(
        "typed", TEMPLATE, "Your table of events and population", _rows_typed_earlier()
    )
    rows = typed.to_csv(index=False)
    if rows == TEMPLATE.to_csv(index=False):
        app_settings.TYPED_TABLE.forget()
    else:
        app_settings.TYPED_TABLE.store(rows)
    return typed


def _use_pasted_cells() -> None:
    drafting.begin([File(PASTED, app_settings.PASTED_CELLS.get().encode())])


def type_or_paste() -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown("**Type over the made-up rows**, and add more at the bottom.")
        typed = _typed_table()
        # Not a callback, which would run before an edit that came with the click is seen.
        if st.button("Use this table"):
            drafting.begin([File(TYPED, typed)])
            st.rerun()
    with right:
        st.text_area(
            "**Or paste cells** from a spreadsheet, with their column names",
            height=245,
            **app_settings.PASTED_CELLS.widget_arguments,
        )
        controls.button("Use pasted cells", _use_pasted_cells)


def samples(view: View) -> None:
    """Show a card for each sample."""
    offered = list(datasets.samples().items())
    for start in range(0, len(offered), _SAMPLES_IN_A_ROW):
        columns = st.columns(_SAMPLES_IN_A_ROW)
        for column, (name, sample) in zip(columns, offered[start:], strict=False):
            with column, st.container(border=True, height="stretch", gap="xsmall"):
                _sample_card(name, sample, in_use=sample is view.dataset)


def _sample_card(name: str, sample: Sample, in_use: bool) -> None:
    st.markdown(f"**{escape(sample.title)}**")
    display.text(sample.teaches)
    display.caption(f"{sample.source} {sample.terms}")
    with st.container(horizontal=True, height="stretch", vertical_alignment="bottom"):
        if in_use:
            navigation.link("compare", "In use: compare")
        else:
            controls.button("Use", partial(choices.switch_data, name), key=f"use.{name}")
        label = "Project" if sample.project else "CSV"
        downloads.file_button(label, sample.path.read_bytes, sample.path.name, type="tertiary")
