"""Exercises to do here, and sheets to print."""

from functools import partial

import streamlit as st

from agestd.export.worksheets import worksheets
from agestd.narrative import Finding
from agestd.teaching.exercises import KINDS, exercise
from agestd.teaching.marking import Exercise
from pages.shell import app_settings, controls, display, downloads
from pages.shell.markdown import escape
from pages.shell.setting_types import TypedWork

_BOX_WIDTH = 170


def practise() -> None:
    """Show one exercise, and mark the answer."""
    about = "Your sheet or student number. The same number always gives the same made-up figures."
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = int(
            controls.number("Your number", app_settings.SHEET_NUMBER, width=_BOX_WIDTH, help=about)
        )
        kind = controls.segments("Exercise", app_settings.EXERCISE_KIND, KINDS)
    task = exercise(number, kind)
    display.finding(Finding(task.question))
    if task.table:
        for_table, for_answer = st.columns([3, 2], gap="large")
        with for_table:
            display.table(task.table)
    else:
        for_answer = st.container()
    with for_answer:
        _ask_and_mark(task, app_settings.EXERCISE_ANSWER.of(f"{number}.{kind}"))


def _ask_and_mark(task: Exercise, answer: TypedWork) -> None:
    if task.choices:
        given = st.radio("Your answer", list(task.choices), None, **answer.widget_arguments)
    else:
        given = st.text_input("Your answer", autocomplete="off", **answer.widget_arguments)
        st.button("Check")  # leaving the box is what sends the answer
    if not given:
        return
    mark = task.mark(given)
    if mark.right:
        st.success(escape(mark.feedback))
    else:
        st.warning(escape(mark.feedback))
    with st.expander("The working", expanded=mark.right):
        display.bullets(task.working)


def for_a_class() -> None:
    """Offer a sheet for each student, and the worked key."""
    display.finding(
        Finding(
            "One page of five exercises for each student, each with different figures.",
            "Open a file and print it. Students can check their answers under Exercises by "
            "typing their sheet's number.",
        )
    )
    with st.container(horizontal=True):
        students = controls.number("Students", app_settings.CLASS_SIZE, width=_BOX_WIDTH)
        first = controls.number("First sheet number", app_settings.FIRST_SHEET, width=_BOX_WIDTH)
    sheets, icon = partial(worksheets, int(first), int(students)), ":material/print:"
    with st.container(horizontal=True):
        downloads.file_button("Sheets", partial(sheets, False), "exercise_sheets.html", icon=icon)
        downloads.file_button("Worked key", partial(sheets, True), "worked_key.html", icon=icon)
