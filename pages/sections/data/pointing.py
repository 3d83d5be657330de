"""The file's own grid, tinted by role. Selecting cells and naming them corrects the reading."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from agestd.errors import quoted
from agestd.reading.detecting.pointing import NAMES, Mark, make_a_table
from agestd.reading.files.grid import column_letters
from agestd.reading.recipe import AGE, Plan
from pages.shell import display, draft
from pages.shell.draft import Draft, Preview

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
_SHOWN_AS = {"age_from": "age", "age_to": "age", "born": "age", "date": "age", "age_unit": "age"}
_SHOWN_AS |= {"cause": "group", "sum": "group", "measure": "group", "outcome": "events"}
_SHOWN_AS |= {"survivors": "population", "reference": "rate", "events_at_most": "events"}
_SHOWN_AS |= {"events_of_unknown_age": "events"}
_Place = tuple[int, str]


def show(work: Draft) -> None:
    place = _choose_sheet(work)
    preview, key = work.previews[place], f"grid.{work.version}.{place}"
    roles = _roles(work, place, preview)
    letters = [column_letters(index) for index in range(len(preview.cells[0]))]
    frame = pd.DataFrame(
        preview.cells, [str(row + 1) if row >= 0 else " " * -row for row in preview.rows], letters
    )
    styles = np.vectorize(
        lambda role: f"background-color: {_TINTS[role]}" if role else "", [object]
    )(roles)
    with st.container(horizontal=True, gap="xxsmall"):
        for role, name in NAMES.items():
            st.button(
                name, key=f"mark_{role}", on_click=_name_selection, args=(role, place, preview, key)
            )
    st.dataframe(
        frame.style.apply(lambda _: styles, axis=None),
        column_config={
            letter: _column(letter, roles[:, i], frame[letter]) for i, letter in enumerate(letters)
        },
        key=key,
        on_select="rerun",
        selection_mode=["multi-cell", "multi-column"],
        height=min(330, 38 + 30 * len(frame)),
        row_height=30,
        alt="The file's cells, tinted by what they were read as",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text_input(
            "Or type the cells",
            key=f"{key}.typed",
            placeholder="Or type: B2:B20",
            width=150,
            label_visibility="collapsed",
        )
        if work.marks:
            st.button(
                "Undo", on_click=draft.undo_last_mark, icon=":material/undo:", type="tertiary"
            )
        display.caption(_guidance(work, preview))
    if slip := st.session_state.pop("pointing slip", ""):
        st.warning(display.escape(slip), icon=":material/touch_app:")
    # Streamlit's buttons take no colour of their own, and these double as the key to the tints.
    rules = (
        f".st-key-mark_{role} button {{background: {tint}; padding-inline: .5rem}}"
        for role, tint in _TINTS.items()
    )
    st.html(f"<style>{' '.join(rules)}</style>")


def _choose_sheet(work: Draft) -> _Place:
    places = list(work.previews)
    touched = [(m.file, m.sheet) for m in work.marks[::-1]] + [
        (p.file, p.sheet) for p in work.plans
    ]
    usual = next((place for place in touched if place in places), places[0])
    if len(places) == 1:
        return usual

    def title(place: _Place) -> str:
        return ": ".join(
            filter(None, (work.files[place[0] - 1].name * (len(work.files) > 1), place[1]))
        )

    return st.selectbox(
        "Show",
        places,
        places.index(usual),
        title,
        f"shown.{work.version}",
        label_visibility="collapsed",
    )


def _guidance(work: Draft, preview: Preview) -> str:
    if work.marks and not make_a_table(work.marks):
        return "Name both the ages and some counts, and only the cells you name will be read."
    if work.marks:
        return "Only the cells you named are read."
    cut = preview.rows.stop < preview.height or len(preview.cells[0]) < preview.width
    return "A selection that reaches the edge runs on to the end of the file." * cut


def _column(letter: str, roles: np.ndarray, cells: "pd.Series[str]") -> Any:
    found = [role for role in roles if role and role != "ignore"]
    label = f"{letter} · {NAMES[max(set(found), key=found.count)]}" if found else letter
    # Wide enough for its own cells, but not for a title that happens to start in it.
    longest = max(len(text) for text in (label, *(cells[roles != ""] if found else cells)))
    return st.column_config.TextColumn(label, width=min(20 + round(6.5 * longest), 170))


def _roles(work: Draft, place: _Place, preview: Preview) -> np.ndarray:
    roles = np.full((len(preview.cells), len(preview.cells[0])), "", dtype=object)
    found = [
        cell
        for plan in work.plans
        if (plan.file, plan.sheet) == place
        for cell in _cells(plan, preview)
    ]
    for mark in (
        m
        for m in work.marks
        if (m.file, m.sheet) == place and (not found or m.role in ("ignore", "group"))
    ):
        rows = [row for row in preview.rows if row in mark.rows]
        found += [
            (row, column, mark.role) for row in rows for column in mark.columns[: roles.shape[1]]
        ]
    if not found:
        found = list(_understood_so_far(work, preview))
    for row, column, role in found:
        if row in preview.rows and 0 <= column < roles.shape[1] and role in _TINTS:
            roles[row - preview.rows.start, column] = role
    return roles


def _understood_so_far(work: Draft, preview: Preview) -> Iterator[tuple[int, int, str]]:
    """Where reading stopped at a question: the cells under each heading that has a role."""
    for column, cells in enumerate(zip(*preview.cells, strict=True)):
        top = next((i for i, cell in enumerate(cells[:30]) if cell in work.understood.roles), None)
        if top is not None and (role := work.understood.roles[cells[top]]) != "ignore":
            rows = (
                row for row, cell in [*zip(preview.rows, cells, strict=True)][top + 1 :] if cell
            )
            yield from ((row, column, _SHOWN_AS.get(role, role)) for row in rows)


def _cells(plan: Plan, preview: Preview) -> Iterator[tuple[int, int, str]]:
    skipped = set(plan.skipped_rows[:1000])
    rows = [
        row
        for row in preview.rows
        if plan.first_row <= row + 1 <= plan.last_row and row + 1 not in skipped
    ]
    measure = next(iter(plan.using("measure")), None)
    for use in plan.columns[:200]:
        role = _SHOWN_AS.get(use.role, use.role)
        for row in rows if role != "ignore" else ():
            if role == "value" and measure:
                cells = preview.cells[row - preview.rows.start]
                meaning = measure.meanings.get(
                    cells[measure.column - 1] if measure.column <= len(cells) else ""
                )
                yield (
                    row,
                    use.column - 1,
                    _SHOWN_AS.get(meaning.role, meaning.role) if meaning else "events",
                )
            else:
                yield row, use.column - 1, role
        for row, cell in zip(plan.header_rows, use.heading, strict=False):
            if cell and use.labels:
                yield (
                    row - 1,
                    use.column - 1,
                    "age" if use.labels.get(AGE, "\0") in cell else "group",
                )
    yield from ((row - 1, plan.columns[1].column - 1, "group") for row in plan.section_rows[:200])


def _name_selection(role: str, place: _Place, preview: Preview, key: str) -> None:
    typed = st.session_state.get(f"{key}.typed", "").strip()
    spans = [_typed(typed, preview)] if typed else _selected(st.session_state.get(key), preview)
    if not spans or None in spans:
        problem = (
            f"{quoted(typed)} is not a range of this sheet. Type it like B2:B20." if typed else ""
        )
        st.session_state["pointing slip"] = (
            problem or f"Select cells in the grid first, then press {NAMES[role]}."
        )
        return
    for rows, columns in filter(None, spans):
        draft.mark(Mark(role, rows, columns, *place))


def _selected(state: object, preview: Preview) -> list[tuple[range, range] | None]:
    selection = state["selection"] if state else {}  # type: ignore[index]
    index = {column_letters(i): i for i in range(len(preview.cells[0]))}
    if cells := selection.get("cells"):
        rows, columns = [preview.rows[row] for row, _ in cells], [index[name] for _, name in cells]
        bottom = preview.height if max(rows) == preview.rows[-1] else max(rows) + 1
        right = preview.width if max(columns) == len(index) - 1 else max(columns) + 1
        return [(range(min(rows), bottom), range(min(columns), right))]
    whole = range(preview.rows.start, preview.height)
    return [(whole, range(index[name], index[name] + 1)) for name in selection.get("columns", [])]


def _typed(text: str, preview: Preview) -> tuple[range, range] | None:
    found = re.fullmatch(r"([A-Z]{1,3})(\d{0,7})(?:\s*[:-]\s*([A-Z]{1,3})(\d{0,7}))?", text.upper())
    index = {column_letters(i): i for i in range(preview.width)}
    if not found or found[1] not in index or (found[3] or found[1]) not in index:
        return None
    top = int(found[2]) - 1 if found[2] else preview.rows.start
    last = found[4] if found[3] else found[2]
    rows = range(
        max(top, preview.rows.start), min(int(last), preview.height) if last else preview.height
    )
    columns = range(index[found[1]], index[found[3] or found[1]] + 1)
    return (rows, columns) if rows and columns else None
