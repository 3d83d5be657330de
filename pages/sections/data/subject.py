"""Show what the data are about, as the reader proposed it, for the visitor to edit."""

from collections.abc import Mapping

import streamlit as st

from agestd.model.subject import KINDS, MOST_CHARACTERS, UNKNOWN
from agestd.model.table import Table
from agestd.narrative.subject import credit
from agestd.reading.context import EVIDENCE
from pages.shell import describing, display
from pages.shell.markdown import escape

# Each field's label, and an example of it.
_FIELDS = {
    "outcome": ("What was counted", "hospital admissions for falls"),
    "people": ("People", "women"),
    "period": ("Period", "2019 to 2023"),
    "source": ("Source", "County health department"),
    "title": ("Title of reports", "Falls in Marlow County"),
}
_ADVICE = (
    "Life expectancy needs deaths from all causes. Only counts get confidence intervals; modelled "
    "estimates and a survey's weighted totals do not."
)


def offer(table: Table) -> None:
    """The form is folded, under a line that says what it holds."""
    about = credit(table.subject) or "not known yet"
    if table.estimates:
        about += f" · {EVIDENCE[_evidence(table)].lower()}"
    if table.subject.outcome is None:
        about += ". Say what was counted, and every result will name it"
    label = f"**What the data are about:** {escape(about)}"
    was_open = bool(st.session_state.get("subject"))  # a new label makes a new expander
    with st.expander(label, was_open, icon=":material/edit:", key="subject", on_change="rerun"):
        first, second = st.columns(3), st.columns(4)
        for key, column in zip(_FIELDS, [*first, *second], strict=False):
            with column:
                _text_box(table, key)
        with second[2]:
            _list("kind", "Kind of outcome", KINDS, table.subject.kind or UNKNOWN)
        with second[3]:
            _list("evidence", "The numbers are", EVIDENCE, _evidence(table))
        display.caption(_ADVICE)


def _evidence(table: Table) -> str:
    if table.weighted:
        return "weighted"
    return "estimates" if table.estimates else "counts"


def _bound(key: str, value: str) -> str:
    """Put the table's value into a widget, and return that widget's key."""
    widget = f"subject.{key}"
    st.session_state[widget] = value
    return widget


def _store(key: str) -> None:
    value = st.session_state[f"subject.{key}"]
    describing.describe({"evidence": value} if key == "evidence" else {"about": {key: value}})


def _text_box(table: Table, key: str) -> None:
    label, example = _FIELDS[key]
    st.text_input(
        label,
        key=_bound(key, getattr(table.subject, key) or ""),
        max_chars=MOST_CHARACTERS,
        placeholder=f"Such as: {example}",
        on_change=_store,
        args=(key,),
    )


def _list(key: str, label: str, options: Mapping[str, str], value: str) -> None:
    st.selectbox(
        label,
        list(options),
        format_func=options.__getitem__,
        key=_bound(key, value),
        on_change=_store,
        args=(key,),
    )
