"""One step of the lesson at a time: predict, see the picture, and read why."""

from functools import partial

import streamlit as st

from agestd.narrative import Finding
from agestd.teaching.lesson import TITLES, step
from agestd.teaching.step import Step
from pages.shell import app_settings, controls, display, live, navigation
from pages.shell.markdown import escape

_STEPS = {str(number): f"{number}. {title}" for number, title in enumerate(TITLES, 1)}


def show() -> None:
    number = int(app_settings.LESSON_STEP.get(_STEPS))
    title = TITLES[number - 1]
    current = step(title)
    display.finding(Finding(f"{number} of {len(TITLES)}. {title}"))
    left, right = st.columns([4, 6], gap="medium")
    with left:
        has_predicted = _ask_for_prediction(current, number)
    with right:
        if has_predicted:
            setting = app_settings.LESSON_CONTROL.of(number)
            position = setting.get(current.positions, current.start)
            live.show(current.live(setting.name, position), credit=current.credit)
        else:
            st.container(border=True, height=180, vertical_alignment="center").markdown(
                "Make your prediction, and the picture appears here.", text_alignment="center"
            )
    with left:
        _offer_other_steps(number)


def _ask_for_prediction(current: Step, number: int) -> bool:
    """Ask the step's question, respond to any answer, and say whether there is one."""
    display.text(current.setting)
    guess = st.radio(
        f"**Predict: {escape(current.question)}**",
        current.guesses,
        None,
        horizontal=True,
        **app_settings.PREDICTION.of(number).widget_arguments,
    )
    if guess is None:
        return False
    if guess == current.right:
        verdict = "Yes, that is it."
    else:
        verdict = f"Not this time. The answer: {current.right}."
    st.info(escape(current.explanation), title=escape(verdict))
    return True


def _offer_other_steps(number: int) -> None:
    go_to = app_settings.LESSON_STEP.store
    with st.container(horizontal=True, vertical_alignment="center"):
        if number > 1:
            controls.button("Back", partial(go_to, str(number - 1)))
        if number < len(TITLES):
            controls.button("Next", partial(go_to, str(number + 1)))
        else:
            open_exercises = partial(app_settings.TAB.of("learn").store, "exercises")
            controls.button("On to the exercises", open_exercises)
            navigation.link("data", "Try your own data")
    if not controls.presenting():
        controls.select("Go to a step (about 20 minutes in all)", app_settings.LESSON_STEP, _STEPS)
