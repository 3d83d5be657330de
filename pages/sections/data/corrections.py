"""Show what the reader understood, and let each part of it be corrected."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from agestd.errors import Caution, Receipt
from agestd.model.words import natural_order
from agestd.reading.context import DATES, HOLDS, OTHER_YEARS, OVERLAPS, ROLES
from agestd.reading.detecting.age_codes import AGE_NUMBERS
from agestd.reading.files.splitting import SEPARATORS
from pages.shell import controls, display, drafting
from pages.shell.draft import Draft
from pages.shell.markdown import escape

_MOST_COLUMNS = 16
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030")
# Each correction's label, and its values with theirs.
_CORRECTIONS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
    "separator": ("Separator", {name: name.capitalize() for name in SEPARATORS}),
    "header_row": ("Row of column names", {row: f"Row {row}" for row in range(1, 41)}),
    "decimal": ("Decimal mark", {".": "Point (1.5)", ",": "Comma (1,5)"}),
    "holds": ("Unnamed counts are", HOLDS),
    "age_numbers": ("Ages like 1 to 18 are", AGE_NUMBERS),
    "population_scale": (
        "Population is in",
        {1: "People", 1000: "Thousands", 1_000_000: "Millions"},
    ),
    "rate_per": (
        "Rates are per",
        {per: f"{per:,}" for per in (1, 100, 1000, 10_000, 100_000, 1_000_000)},
    ),
    "hidden_max": ("A hidden count is at most", {most: str(most) for most in range(1, 51)}),
    "dash": ("A dash means", {"zero": "Zero", "missing": "Missing"}),
    "skip_hidden": ("Hidden rows and columns", {True: "Skip them"}),
    "dates": ("Dates of birth", DATES),
    "other_years": ("For years with no population", OTHER_YEARS),
    "overlap": ("Figures to use where files differ", OVERLAPS),
    "add_repeated": ("Repeated rows", {True: "Add them up"}),
    "keep_totals": ("Total groups", {True: "Keep as groups"}),
}


def offer(draft: Draft) -> None:
    understood = draft.understood
    if understood.sheets:
        sheets = {name: name for name in understood.sheets}
        _correction(draft, "sheet", "Sheet", sheets, understood.sheet)
    if understood.roles:
        left, right = st.columns([2, 1], gap="medium")
        with left:
            _roles(draft)
            _changes(draft)
        with right:
            _ages(draft)
    with st.expander("More corrections", icon=":material/tune:"), st.container(horizontal=True):
        for option, (label, choices) in _CORRECTIONS.items():
            _correction(draft, option, label, choices)
    if draft.corrections or draft.marks:
        controls.button("Undo all corrections", drafting.undo_corrections, icon=":material/undo:")


def _changes(draft: Draft) -> None:
    """List the reader's notes, apart from those shown higher on the page."""
    if draft.table is None:
        return
    notes = [note for note in draft.table.notes if not isinstance(note, Caution | Receipt)]
    if notes:
        st.subheader("What was changed or left out", anchor=False)
        display.bullets(notes)


def _correction(
    draft: Draft, option: str, label: str, choices: Mapping[Any, str], detected: object = None
) -> None:
    """A list that sets one correction, and reads the files again."""
    key, value = f"{option}.{draft.version}", draft.corrections.get(option, detected)
    if value is not None and value not in choices:  # set by answering a question
        choices = {**choices, value: str(value)}
    index = None if value is None else list(choices).index(value)
    st.selectbox(
        label,
        list(choices),
        index,
        choices.__getitem__,
        key,
        placeholder="As detected",
        width=210,
        on_change=lambda: drafting.correct(option, st.session_state[key]),
    )


def _roles(draft: Draft) -> None:
    """A list for each column's role."""
    st.subheader("What each column is", anchor=False)
    roles = draft.understood.roles
    names = list(roles)[:_MOST_COLUMNS]
    if len(roles) > _MOST_COLUMNS:
        rest = {
            name: f"{name}: {ROLES[roles[name]].lower()}" for name in list(roles)[_MOST_COLUMNS:]
        }
        names += st.multiselect(
            f"{len(rest)} more columns",
            list(rest),
            format_func=rest.__getitem__,
            placeholder="Pick any to see or correct",
        )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for name in names:
            key = f"role.{draft.version}.{name}"
            st.selectbox(
                escape(name),
                list(ROLES),
                list(ROLES).index(roles[name]),
                ROLES.__getitem__,
                key,
                width=135,
                on_change=_set_role,
                args=(name, key),
            )


def _set_role(column: str, key: str) -> None:
    drafting.correct("columns", {column: st.session_state[key]})


def _ages(draft: Draft) -> None:
    """An editable table of each age label and the band that it was read as."""
    ages, key = draft.understood.ages, f"ages.{draft.version}"
    if not ages:
        return
    order = natural_order(set(ages.values()))  # any label that was not understood comes first
    labels = sorted(ages, key=lambda label: order.index(ages[label]))

    def apply() -> None:
        edits = st.session_state[key]["edited_rows"]
        drafting.correct(
            "age_labels",
            {labels[int(row)]: change["Read as"] or "ignore" for row, change in edits.items()},
        )

    st.subheader("How each age was read", anchor=False)
    frame = pd.DataFrame({"In the file": labels, "Read as": [ages[label] for label in labels]})
    st.data_editor(
        frame,
        key=key,
        disabled=["In the file"],
        hide_index=True,
        height=min(250, 38 + 35 * len(labels)),
        on_change=apply,
        alt="Each age label and how it was read",
    )
    display.caption("To correct one, type a band such as 0-4 or 85+, or total, unknown or ignore.")
