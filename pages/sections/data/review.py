"""Say how the reading of a file went, and show the table it gave."""

import streamlit as st

from agestd.errors import Question, listing
from agestd.model.table import Table
from agestd.narrative.summary import contents
from pages.sections.data import corrections, draft
from pages.sections.data.draft import Draft
from pages.shell import display, navigation, state
from pages.shell.uploads import file_drop
from pages.shell.view import View

_PREVIEW_SERIES = 200


def review(view: View) -> None:
    work = draft.current()
    if work is None:
        st.subheader(display.escape(f"Now loaded: {view.dataset.title}"), anchor=False)
        display.source(view.dataset)
        _preview(view.table)
        return
    _status(work, view)
    if work.table is not None:
        display.cautions(work.table.notes)
    corrections.offer(work)
    if work.is_whole:
        with st.expander("Add another population's file", icon=":material/add:"):
            file_drop("Another file in the same form", "another", draft.add)
    if work.table is not None:
        st.subheader("The tidy table", anchor=False)
        _preview(work.table)


def _status(work: Draft, view: View) -> None:
    names = listing(file.name for file in work.files)
    still = f"Still loaded: {view.dataset.title}."
    if work.table is not None and work.is_whole:
        st.success(
            display.escape(f"Read {names}: {contents(work.table)}"), icon=":material/check_circle:"
        )
        if view.table is work.table:
            navigation.link("compare", "Compare the rates")
        else:
            st.button("Use these data", on_click=state.switch_data, args=(state.UPLOAD,))
    elif work.table is not None:
        st.info(
            display.escape(f"Read {names}: {contents(work.table)} {work.table.lack()} {still}"),
            icon=":material/pending:",
        )
    elif isinstance(question := work.problem, Question):
        st.warning(display.escape(f"{question} {still}"), icon=":material/help:")
        if len(question.choices) > 6:
            key = f"answer.{work.version}"
            st.selectbox(
                "Answer",
                list(question.choices),
                index=None,
                key=key,
                on_change=lambda: draft.correct(
                    question.option, question.choices[st.session_state[key]]
                ),
            )
        else:
            with st.container(horizontal=True):
                for label, value in question.choices.items():
                    st.button(
                        display.escape(label), on_click=draft.correct, args=(question.option, value)
                    )
    else:
        st.error(display.escape(f"{work.problem} {still}"), icon=":material/error:")
    if work.table is not None and work.table.holds == {"population"}:
        if view.table is work.table:
            navigation.link("indirect", "Go on to indirect standardization")
        else:
            st.button(
                "I know only the total number of events",
                on_click=draft.use,
                args=(work,),
                help="That is enough for indirect standardization.",
            )
    if work.awaits_partner:
        file_drop("Add the file that goes with it", "partner", draft.add)


def _preview(table: Table) -> None:
    preview = (
        table.take(table.keys.index[:_PREVIEW_SERIES].to_numpy())
        .to_frame()
        .dropna(axis=1, how="all")
    )
    part = (
        f" The first {_PREVIEW_SERIES} groups are shown."
        if len(table.keys) > _PREVIEW_SERIES
        else ""
    )
    display.caption(
        f"In all, {contents(table)} A band runs from age_from up to, but not including, "
        f"age_to.{part}"
    )
    st.dataframe(
        preview,
        hide_index=True,
        height=250,
        placeholder="",
        alt="The tidy table of events and population",
    )
    display.download("Download the tidy table", table.to_frame, "tidy_table.csv")
