"""One step of the lesson at a time."""

import streamlit as st

from agestd.narrative import Finding
from agestd.teaching.lesson import TITLES, step
from pages.shell import controls, display, keeping, live, navigation, state

_STEPS = {str(number): f"{number}. {title}" for number, title in enumerate(TITLES, 1)}


def show() -> None:
    number = int(state.recall_one("learn.step", _STEPS, "1"))
    current = step(TITLES[number - 1])
    display.finding(Finding(f"{number} of {len(TITLES)}. {TITLES[number - 1]}"))
    left, right = st.columns([4, 6], gap="medium")
    with left:
        display.text(current.setting)
        guess = st.radio(
            f"**Predict: {display.escape(current.question)}**",
            current.guesses,
            None,
            horizontal=True,
            **keeping.kept(f"guess.{number}"),
        )
        if guess is not None:
            verdict = (
                "Yes, that is it."
                if guess == current.right
                else f"Not this time. The answer: {current.right}."
            )
            st.info(display.escape(current.explanation), title=display.escape(verdict))
    with right:
        if guess is None:
            st.container(border=True, height=180, vertical_alignment="center").markdown(
                "Make your prediction, and the picture appears here.", text_alignment="center"
            )
        else:
            name = f"learn.control{number}"
            position = state.recall_one(name, current.positions, current.start)
            live.show(current.live(name, position))
    with left, st.container(horizontal=True, vertical_alignment="center"):
        if number > 1:
            st.button("Back", on_click=state.store, args=("learn.step", str(number - 1)))
        if number < len(TITLES):
            st.button(
                "Next",
                on_click=state.store,
                args=("learn.step", str(number + 1)),
            )
        else:
            st.button(
                "On to the exercises",
                on_click=state.store,
                args=("tab.learn", "exercises"),
            )
            navigation.link("data", "Try your own data")
    if not display.presenting():
        with left:
            controls.select("Go to a step (about 20 minutes in all)", "learn.step", _STEPS)
