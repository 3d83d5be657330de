"""What stopped the reading: each question with its answers, and each fault with its place."""

import re
from functools import partial

import streamlit as st

from agestd.errors import Answer, InputError, Question, parts_of
from pages.shell import controls, drafting, markdown
from pages.shell.markdown import escape

# The reader writes these words in an answer where the user must supply a value.
_BLANKS = {"BAND": "A band, such as 0-4", "TOTAL": "The number in all"}
# The page has a box where the command line needs these sentences.
_FOR_THE_COMMAND_LINE = re.compile(
    r" (Put that number in place of TOTAL|Any other multiplier can be given too)\."
)
_MOST_BUTTONS = 6


def show(problem: InputError, closing: str, version: int) -> None:
    """`closing` is said once, after the faults or else after the last question."""
    parts = parts_of(problem)
    faults = [str(part) for part in parts if not isinstance(part, Question)]
    questions = [part for part in parts if isinstance(part, Question)]
    if faults:
        st.error(markdown.lines([*faults, closing]), icon=":material/error:")
    for number, question in enumerate(questions):
        text = _FOR_THE_COMMAND_LINE.sub("", question.text)
        if question is questions[-1] and not faults:
            text += f" {closing}"
        st.warning(escape(text), icon=":material/help:")
        _offer_answers(question, f"answer.{version}.{number}")


def _offer_answers(question: Question, key: str) -> None:
    answers = question.answers
    if len(answers) > _MOST_BUTTONS:
        st.selectbox(
            "Answer",
            list(answers),
            None,
            partial(_with_outcome, question),
            key=key,
            on_change=lambda: drafting.answer(answers[st.session_state[key]]),
        )
        return
    with st.container(horizontal=True):
        for label, answer in answers.items():
            blanks = [word for word in _BLANKS if word in label and word in repr(answer)]
            if blanks:
                _typed_answer(_BLANKS[blanks[0]], answer, blanks[0], f"{key}.typed")
            else:
                give = partial(drafting.answer, answer)
                controls.button(escape(label), give, key=f"{key}.{label}")
        if "multiplier" in question.text:
            columns = next(iter(answers.values()))["units"]
            any_unit = Answer(units=dict.fromkeys(columns, "UNIT"))
            _typed_answer("Another multiplier", any_unit, "UNIT", f"{key}.typed")
    if question.outcomes:
        st.caption(markdown.lines([_with_outcome(question, label) for label in question.outcomes]))


def _with_outcome(question: Question, label: str) -> str:
    return f"{label}: {question.outcomes[label]}" if label in question.outcomes else label


def _typed_answer(prompt: str, answer: Answer, blank: str, key: str) -> None:
    """A box whose text takes the place of the word `blank` in the answer."""

    def send() -> None:
        typed = st.session_state[key].strip()
        if not typed:
            return
        filled = {}
        for option, pairs in answer.items():
            filled[option] = {name: text.replace(blank, typed) for name, text in pairs.items()}
        drafting.answer(filled)

    st.text_input(
        prompt, key=key, placeholder=prompt, on_change=send, width=190, label_visibility="collapsed"
    )
