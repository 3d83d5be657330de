"""Take out of a sheet the cells that a plan uses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from agestd.errors import listing
from agestd.model.arrays import Ints, Mask
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, Context
from agestd.reading.files.grid import Column, Sheet, as_slice
from agestd.reading.labels import cutting
from agestd.reading.recipe import SECTIONS, Plan, Use


@dataclass(frozen=True, eq=False)
class Selection:
    """The body of one table. Iterating gives each column's use with its cells."""

    rows: Ints  # as the user counts them, from 1
    uses: list[Use]
    columns: list[Column]

    def __iter__(self) -> Iterator[tuple[Use, Column]]:
        return zip(self.uses, self.columns, strict=True)

    def in_role(self, *roles: str) -> list[tuple[Use, Column]]:
        """The columns that have one of these roles, each with its use."""
        return [(use, column) for use, column in self if use.role in roles]

    def only(self, keep: Mask) -> "Selection":
        """The same columns with only these rows."""
        return Selection(self.rows[keep], self.uses, [column[keep] for column in self.columns])


def select(plan: Plan, sheet: Sheet, context: Context) -> Selection:
    """The plan's rows and columns, with blank labels filled in and its filters applied."""
    rows: Ints = np.arange(plan.first_row - 1, plan.last_row, dtype=np.int32)
    if plan.skipped_rows:
        rows = np.delete(rows, np.array(plan.skipped_rows) - plan.first_row)
    columns = [_column(use, plan, sheet, rows) for use in plan.columns]
    selection = _fill_blank_labels(Selection(rows + 1, plan.columns, columns))
    for place, use in enumerate(plan.columns):
        if use.keep and use.role != "outcome":
            selection = selection.only(selection.columns[place].among(use.keep))
    for place, use in enumerate(plan.columns):
        if use.name == "Year":
            selection = _after_changes_of_borders(selection, place, context)
    return selection


def _column(use: Use, plan: Plan, sheet: Sheet, rows: Ints) -> Column:
    if use.column == SECTIONS:
        return _section_titles(plan, sheet, rows)
    indents = [sheet.columns[number - 1][as_slice(rows)] for number in (use.column, *use.indented)]
    column = cutting.innermost(indents) if use.indented else indents[0]
    if use.part:
        column = cutting.part_of(column, use.part)
    if use.role in (*AGE_ROLES, *LABEL_ROLES, "measure"):
        column = cutting.without_dittos(column)
    return column


def _section_titles(plan: Plan, sheet: Sheet, rows: Ints) -> Column:
    """A column that gives each row the title of the block of rows that it is in."""
    title_rows = [row - 1 for row in plan.section_rows]
    numbers = [use.column for use in plan.columns if use.column != SECTIONS]
    spanned = range(min(numbers) - 1, max(numbers))
    titles = [cutting.section_title(cells) for cells in sheet.rows(title_rows, spanned)]
    return cutting.sections(plan.first_section, titles, title_rows, rows)


def _fill_blank_labels(selection: Selection) -> Selection:
    ages = next((column for use, column in selection.in_role("age") if not use.fill), None)
    columns = []
    for use, column in selection:
        if use.fill:
            others = [other for other in selection.columns if other is not column]
            column = cutting.filled(column, use.fill, ages, others)
        columns.append(column)
    return Selection(selection.rows, selection.uses, columns)


def _after_changes_of_borders(selection: Selection, place: int, context: Context) -> Selection:
    """Keep 1959+ and drop 1959-, as the Human Mortality Database lists a year of new borders."""
    years = selection.columns[place]
    after = years.matching(r"^\d{4}\+$", needs="+")
    if not after:
        return selection
    context.note(f"Of the two populations around a change of borders, used {listing(after)}.")
    before = years.among({text[:4] + "-" for text in after})
    columns = list(selection.columns)
    columns[place] = years.relabel(lambda text: text.removesuffix("+"))
    return Selection(selection.rows, selection.uses, columns).only(~before)
