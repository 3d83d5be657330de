"""Exercises to do here, and sheets to print."""

from functools import partial

import streamlit as st

from agestd.export.worksheets import worksheets
from agestd.narrative import Finding
from agestd.teaching.exercises import KINDS, exercise
from pages.shell import controls, display, keeping

_HIGHEST_NUMBER, _LARGEST_CLASS = 999_999_999, 500


def practise() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = int(
            controls.number(
                "Your number",
                "learn.number",
                0,
                _HIGHEST_NUMBER,
                1,
                st.number_input,
                width=170,
                help=(
                    "Your sheet or student number. The same number always gives the same "
                    "made-up figures."
                ),
            )
        )
        kind = controls.segments("Exercise", "learn.kind", KINDS)
    task, key = exercise(number, kind), f"exercise.{number}.{kind}"
    display.finding(Finding(task.question))
    left, right = st.columns([3, 2], gap="large") if task.table else (None, st.container())
    if left and task.table:
        with left:
            display.table(task.table)
    with right:
        if task.choices:
            given = st.radio("Your answer", list(task.choices), None, **keeping.kept(key))
        else:
            given = st.text_input("Your answer", autocomplete="off", **keeping.kept(key))
            st.button("Check")  # leaving the box is what sends the answer
        if given:
            mark = task.mark(given)
            (st.success if mark.right else st.warning)(display.escape(mark.feedback))
            with st.expander("The working", expanded=mark.right):
                display.bullets(task.working)


def for_a_class() -> None:
    display.finding(
        Finding(
            "One page of five exercises for each student, each with different figures.",
            "Open a file and print it. Students can check their answers under Exercises by "
            "typing their sheet's number.",
        )
    )
    with st.container(horizontal=True):
        students = int(
            controls.number(
                "Students", "learn.students", 1, _LARGEST_CLASS, 30, st.number_input, width=170
            )
        )
        first = int(
            controls.number(
                "First sheet number",
                "learn.first",
                0,
                _HIGHEST_NUMBER - _LARGEST_CLASS,
                1,
                st.number_input,
                width=170,
            )
        )
    with st.container(horizontal=True):
        for label, name, worked in (
            ("Sheets", "exercise_sheets.html", False),
            ("Worked key", "worked_key.html", True),
        ):
            build = partial(worksheets, first, students, worked)
            display.file_button(label, build, name, icon=":material/print:")
