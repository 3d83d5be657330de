"""The three ways in: upload, type or paste, and samples."""

import io
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd
import streamlit as st

from agestd.errors import InputError
from agestd.places.boundaries import is_boundaries
from agestd.reading.files.sources import File
from agestd.reading.project import is_project
from pages.shell import boundaries, datasets, display, draft, keeping, navigation, projects, state
from pages.shell.uploads import file_drop
from pages.shell.view import View

TEMPLATE = pd.DataFrame(
    {
        "group": ["Made-up town A"] * 3 + ["Made-up town B"] * 3,
        "age": ["0 to 44", "45 to 64", "65+"] * 2,
        "events": ["12", "30", "90", "3", "24", "240"],
        "population": ["12000", "5000", "3000", "6000", "6000", "10000"],
    }
)


def _receive(files: Sequence[File]) -> None:
    if project := next(filter(is_project, files), None):
        if len(files) > 1:
            raise InputError(f"{project.name} is a whole project. Drop it by itself.")
        st.session_state["project page"] = projects.adopt(project) or "compare"
        return
    drawn = [file for file in files if is_boundaries(file.content)]
    for file in drawn:
        boundaries.take(file)
        state.visitor().notices.append(f"{file.name} will be the map on Explore.")
    if tables := [file for file in files if file not in drawn]:
        draft.begin(tables)


def upload() -> None:
    file_drop(
        "Events and population by age, just as they were saved, in one file or two",
        "upload",
        _receive,
    )
    if (page := st.session_state.pop("project page", "data")) in navigation.PAGES.keys() - {"data"}:
        st.switch_page(navigation.page_for(page))
    if draft.current() is None:
        display.caption(
            "CSV, text, Excel, ods, Stata, SPSS, SAS, R, PC-Axis or Parquet, including exports of "
            "CDC WONDER, SEER*Stat, Eurostat and the Human Mortality Database. A saved project, "
            "a recipe or a map's boundaries can be dropped here too. The server holds files in "
            "memory only, and nobody else can see them."
        )


def _typed_table() -> pd.DataFrame:
    restored = None
    with suppress(ValueError):  # there is none, or the browser's copy is damaged
        text = io.StringIO(str(st.session_state.get("typed", "")))
        restored = pd.read_csv(text, dtype=str, keep_default_na=False)
    typed = display.lasting_editor(
        "typed", TEMPLATE, "Your table of events and population", restored
    )
    rows = typed.to_csv(index=False)
    keeping.keep_text("typed", rows * (rows != TEMPLATE.to_csv(index=False)))
    return typed


def type_or_paste() -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown("**Type over the made-up rows**, and add more at the bottom.")
        typed = _typed_table()
        # Not a callback, which would run before an edit that came with the click is seen.
        if st.button("Use this table"):
            draft.begin([File(datasets.TYPED, typed)])
            st.rerun()
    with right:
        st.text_area(
            "**Or paste cells** from a spreadsheet, with their column names",
            height=245,
            **keeping.kept("pasted"),
        )
        st.button(
            "Use pasted cells",
            on_click=lambda: draft.begin(
                [File(datasets.PASTED, st.session_state["pasted"].encode())]
            ),
        )


def samples(view: View) -> None:
    offered = list(datasets.samples().items())
    for start in range(0, len(offered), 3):
        for column, (name, sample) in zip(st.columns(3), offered[start : start + 3], strict=False):
            with column, st.container(border=True, height="stretch", gap="xsmall"):
                st.markdown(f"**{display.escape(sample.title)}**")
                display.text(sample.teaches)
                display.caption(f"{sample.source} {sample.terms}")
                with st.container(horizontal=True, height="stretch", vertical_alignment="bottom"):
                    if sample is view.dataset:
                        navigation.link("compare", "In use: compare")
                    else:
                        st.button(
                            "Use", key=f"use.{name}", on_click=state.switch_data, args=(name,)
                        )
                    display.file_button(
                        "Project" if sample.project else "CSV",
                        sample.path.read_bytes,
                        sample.path.name,
                        type="tertiary",
                    )
