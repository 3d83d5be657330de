"""Work out what each cell in a file's preview was read as, so that the grid can tint it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agestd.reading.detecting.pointing import NAMES
from agestd.reading.recipe import AGE, Plan, Use
from pages.shell.draft import Draft, Preview

Place = tuple[int, str]  # a file's number, and the name of a sheet in it
NO_ROLE = ""
# The reader's finer roles, each under the one that a visitor can point out.
_SHOWN_AS = {
    **dict.fromkeys(("age_from", "age_to", "born", "date", "age_unit"), "age"),
    **dict.fromkeys(("cause", "sum", "measure"), "group"),
    **dict.fromkeys(("outcome", "events_at_most", "events_of_unknown_age"), "events"),
    "survivors": "population",
    "reference": "rate",
}
# No preview reaches further into a plan than these.
_MOST_SKIPPED_ROWS, _MOST_COLUMNS, _MOST_SECTIONS, _MOST_HEADER_ROWS = 1000, 200, 200, 30


class _Cell(NamedTuple):
    """Rows and columns count from 0 here, and from 1 in a plan."""

    row: int
    column: int
    role: str


def roles_of_cells(draft: Draft, place: Place, preview: Preview) -> np.ndarray:
    """The role of each cell in the preview, or NO_ROLE."""
    width = len(preview.cells[0])
    cells: list[_Cell] = []
    for plan in draft.plans:
        if (plan.file, plan.sheet) == place:
            cells += _cells_in_plan(plan, preview)
    for mark in draft.marks:
        # Once there is a plan, it shows what became of the other marks.
        if (mark.file, mark.sheet) == place and (not cells or mark.role in ("ignore", "group")):
            for row in preview.rows:
                if row in mark.rows:
                    cells += [_Cell(row, column, mark.role) for column in mark.columns[:width]]
    if not cells:
        cells = list(_cells_under_headings(draft, preview))

    roles = np.full((len(preview.cells), width), NO_ROLE, dtype=object)
    for row, column, role in cells:
        shown = _SHOWN_AS.get(role, role)
        if row in preview.rows and 0 <= column < width and shown in NAMES:
            roles[row - preview.rows.start, column] = shown
    return roles


def _cells_under_headings(draft: Draft, preview: Preview) -> Iterator[_Cell]:
    """Where reading stopped at a question: the cells under each heading that has a role."""
    roles = draft.understood.roles
    for column, texts in enumerate(zip(*preview.cells, strict=True)):
        top = next((i for i, text in enumerate(texts[:_MOST_HEADER_ROWS]) if text in roles), None)
        if top is None or roles[texts[top]] == "ignore":
            continue
        for row, text in zip(preview.rows[top + 1 :], texts[top + 1 :], strict=True):
            if text:
                yield _Cell(row, column, roles[texts[top]])


def _cells_in_plan(plan: Plan, preview: Preview) -> Iterator[_Cell]:
    skipped = set(plan.skipped_rows[:_MOST_SKIPPED_ROWS])
    body = [
        row
        for row in preview.rows
        if plan.first_row <= row + 1 <= plan.last_row and row + 1 not in skipped
    ]
    measure = next(iter(plan.using("measure")), None)
    for use in plan.columns[:_MOST_COLUMNS]:
        if use.role == "value" and measure:
            for row in body:
                yield _Cell(row, use.column - 1, _role_named_in_row(measure, preview, row))
        elif use.role != "ignore":
            for row in body:
                yield _Cell(row, use.column - 1, use.role)
        yield from _labels_in_heading(plan, use)
    for row in plan.section_rows[:_MOST_SECTIONS]:
        yield _Cell(row - 1, plan.columns[1].column - 1, "group")


def _role_named_in_row(measure: Use, preview: Preview, row: int) -> str:
    """In a long table, one column says whether each row holds events or a population."""
    texts = preview.cells[row - preview.rows.start]
    label = texts[measure.column - 1] if measure.column <= len(texts) else ""
    meaning = measure.meanings.get(label)
    return meaning.role if meaning else "events"


def _labels_in_heading(plan: Plan, use: Use) -> Iterator[_Cell]:
    """In a wide table, a column's heading gives its age or its group."""
    if not use.labels:
        return
    age = use.labels.get(AGE)
    for row, text in zip(plan.header_rows, use.heading, strict=False):
        if text:
            is_age = age is not None and age in text
            yield _Cell(row - 1, use.column - 1, "age" if is_age else "group")
