"""The file's own grid, tinted by role. Selecting cells and naming them corrects the reading."""

import re
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from agestd.errors import quoted
from agestd.reading.detecting.pointing import NAMES, Mark, make_a_table
from agestd.reading.files.grid import column_letters
from pages.sections.data.cell_roles import NO_ROLE, Place, roles_of_cells
from pages.shell import controls, display, drafting
from pages.shell.draft import Draft, Preview
from pages.shell.markdown import escape

# Okabe and Ito's colours, faint enough for text in either theme. Each column is named as well.
_TINTS = {
    "age": "#E69F0055",
    "events": "#D55E0055",
    "population": "#0072B255",
    "group": "#009E7355",
    "standard": "#CC79A755",
    "rate": "#56B4E955",
    "ignore": "#88888833",
}
_PROBLEM = "pointing problem"  # with the last selection, kept until it has been shown
# As in a spreadsheet: B, B2, B:D or B2:D20.
_RANGE = re.compile(r"([A-Z]{1,3})(\d{0,7})(?:\s*[:-]\s*([A-Z]{1,3})(\d{0,7}))?")


class _Block(NamedTuple):
    rows: range
    columns: range


def show(draft: Draft) -> None:
    place = _choose_sheet(draft)
    preview, key = draft.previews[place], f"grid.{draft.version}.{place}"
    with st.container(horizontal=True, gap="xxsmall"):
        for role, name in NAMES.items():
            name_cells = partial(_name_selection, role, place, preview, key)
            controls.button(name, name_cells, key=f"mark_{role}")
    _grid(preview, roles_of_cells(draft, place, preview), key)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text_input(
            "Or type the cells",
            key=f"{key}.typed",
            placeholder="Or type: B2:B20",
            width=150,
            label_visibility="collapsed",
        )
        if draft.marks:
            controls.button(
                "Undo", drafting.undo_last_mark, icon=":material/undo:", type="tertiary"
            )
        if guidance := _guidance(draft, preview):
            display.caption(guidance)
    if problem := st.session_state.pop(_PROBLEM, None):
        st.warning(escape(problem), icon=":material/touch_app:")
    # Streamlit's buttons take no colour of their own, and these double as the key to the tints.
    rules = (
        f".st-key-mark_{role} button {{background: {tint}; padding-inline: .5rem}}"
        for role, tint in _TINTS.items()
    )
    st.html(f"<style>{' '.join(rules)}</style>")


def _choose_sheet(draft: Draft) -> Place:
    """By default the sheet that was last marked, or else the first that was read."""
    places = list(draft.previews)
    used = [(mark.file, mark.sheet) for mark in reversed(draft.marks)]
    used += [(plan.file, plan.sheet) for plan in draft.plans]
    usual = next((place for place in used if place in places), places[0])
    if len(places) == 1:
        return usual

    def title(place: Place) -> str:
        number, sheet = place
        file = draft.files[number - 1].name
        if len(draft.files) == 1:
            return sheet
        return f"{file}: {sheet}" if sheet else file

    return st.selectbox(
        "Show",
        places,
        places.index(usual),
        title,
        f"shown.{draft.version}",
        label_visibility="collapsed",
    )


def _grid(preview: Preview, roles: np.ndarray, key: str) -> None:
    letters = [column_letters(index) for index in range(len(preview.cells[0]))]
    # Rows of column names that came with the format have no number, but each needs its own label.
    numbers = [str(row + 1) if row >= 0 else " " * -row for row in preview.rows]
    frame = pd.DataFrame(preview.cells, numbers, letters)
    styles = np.full(roles.shape, "", dtype=object)
    for role, tint in _TINTS.items():
        styles[roles == role] = f"background-color: {tint}"
    st.dataframe(
        frame.style.apply(lambda _: styles, axis=None),
        column_config={
            letter: _column(letter, roles[:, index], frame[letter])
            for index, letter in enumerate(letters)
        },
        key=key,
        on_select="rerun",
        selection_mode=["multi-cell", "multi-column"],
        height=min(330, 38 + 30 * len(frame)),
        row_height=30,
        alt="The file's cells, tinted by what they were read as",
    )


def _column(letter: str, roles: np.ndarray, cells: "pd.Series[str]") -> Any:
    """A column of the grid, headed by its letter and its commonest role."""
    label = letter
    if used := [role for role in roles if role not in (NO_ROLE, "ignore")]:
        label = f"{letter} · {NAMES[max(set(used), key=used.count)]}"
        cells = cells[roles != NO_ROLE]  # a title that starts in the column must not widen it
    longest = max(len(text) for text in (label, *cells))
    return st.column_config.TextColumn(label, width=min(20 + round(6.5 * longest), 170))


def _guidance(draft: Draft, preview: Preview) -> str | None:
    if draft.marks and not make_a_table(draft.marks):
        return "Name both the ages and some counts, and only the cells you name will be read."
    if draft.marks:
        return "Only the cells you named are read."
    if preview.rows.stop < preview.height or len(preview.cells[0]) < preview.width:
        return "A selection that reaches the edge runs on to the end of the file."
    return None


def _name_selection(role: str, place: Place, preview: Preview, key: str) -> None:
    """Give a role to the range that was typed or, if none was, to the selected cells."""
    if typed := st.session_state.get(f"{key}.typed", "").strip():
        blocks = _typed_blocks(typed, preview)
        problem = f"{quoted(typed)} is not a range of this sheet. Type it like B2:B20."
    else:
        grid = st.session_state.get(key)
        blocks = _selected_blocks(grid["selection"], preview) if grid else []
        problem = f"Select cells in the grid first, then press {NAMES[role]}."
    if not blocks:
        st.session_state[_PROBLEM] = problem
    for rows, columns in blocks:
        drafting.mark(Mark(role, rows, columns, *place))


def _selected_blocks(selection: dict[str, Any], preview: Preview) -> list[_Block]:
    """A selection that reaches the edge of the preview runs on to the edge of the sheet."""
    position = {column_letters(index): index for index in range(len(preview.cells[0]))}
    if cells := selection.get("cells"):
        rows = [preview.rows[row] for row, _ in cells]
        columns = [position[letter] for _, letter in cells]
        bottom = preview.height if max(rows) == preview.rows[-1] else max(rows) + 1
        right = preview.width if max(columns) == len(position) - 1 else max(columns) + 1
        return [_Block(range(min(rows), bottom), range(min(columns), right))]
    all_rows = range(preview.rows.start, preview.height)
    columns = [position[letter] for letter in selection.get("columns", [])]
    return [_Block(all_rows, range(column, column + 1)) for column in columns]


def _typed_blocks(text: str, preview: Preview) -> list[_Block]:
    """The one block that the text names, or none if it is not a range of this sheet."""
    match = _RANGE.fullmatch(text.upper())
    if match is None:
        return []
    left, top, right, bottom = match.groups()
    if right is None:
        right, bottom = left, top
    position = {column_letters(index): index for index in range(preview.width)}
    if left not in position or right not in position:
        return []
    start = max(int(top) - 1, preview.rows.start) if top else preview.rows.start
    stop = min(int(bottom), preview.height) if bottom else preview.height
    block = _Block(range(start, stop), range(position[left], position[right] + 1))
    return [block] if block.rows and block.columns else []
