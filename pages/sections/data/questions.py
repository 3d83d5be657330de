"""What stopped the reading: each question with its answers, and each fault with its place."""

import re

import streamlit as st

from agestd.errors import Answer, InputError, Question, parts_of
from pages.shell import display, draft

_BLANKS = {"BAND": "A band, such as 0-4", "TOTAL": "The number in all"}
_MOST_BUTTONS = 6


def show(problem: InputError, after: str, version: int) -> None:
    parts = parts_of(problem)
    if faults := [str(part) for part in parts if not isinstance(part, Question)]:
        st.error("  \n".join(map(display.escape, [*faults, after])), icon=":material/error:")
    questions = [part for part in parts if isinstance(part, Question)]
    for number, question in enumerate(questions):
        last = question is questions[-1] and not faults
        text = re.sub(
            r" (Put that number in place of TOTAL|Any other multiplier can be given too)\.",
            "",
            question.text,
        )
        st.warning(display.escape(f"{text} {after * last}"), icon=":material/help:")
        _answers(question, f"answer.{version}.{number}")


def _answers(question: Question, key: str) -> None:
    answers = question.answers
    if len(answers) > _MOST_BUTTONS:
        st.selectbox(
            "Answer",
            list(answers),
            None,
            key=key,
            on_change=lambda: draft.answer(answers[st.session_state[key]]),
        )
        return
    with st.container(horizontal=True):
        for label, answer in answers.items():
            if blank := next(
                (word for word in _BLANKS if word in label and word in repr(answer)), None
            ):
                _typed_answer(_BLANKS[blank], answer, blank, f"{key}.typed")
            else:
                st.button(
                    display.escape(label),
                    key=f"{key}.{label}",
                    on_click=draft.answer,
                    args=(answer,),
                )
        if "multiplier" in question.text:
            first = next(iter(answers.values()))
            _typed_answer(
                "Another multiplier",
                Answer(units=dict.fromkeys(first["units"], "UNIT")),
                "UNIT",
                f"{key}.typed",
            )


def _typed_answer(prompt: str, answer: Answer, blank: str, key: str) -> None:
    def send() -> None:
        if typed := st.session_state[key].strip():
            draft.answer(
                {
                    option: {name: text.replace(blank, typed) for name, text in pairs.items()}
                    for option, pairs in answer.items()
                }
            )

    st.text_input(
        prompt, key=key, placeholder=prompt, on_change=send, width=190, label_visibility="collapsed"
    )
