"""Gather the texts in a file that may say what its table is about."""

from collections.abc import Sequence
from dataclasses import dataclass

from agestd.reading.files.grid import Sheet
from agestd.reading.recipe import Plan

_MOST_TITLE_ROWS, _MOST_FOOTER_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 30, 120, 12, 600


@dataclass(frozen=True)
class Margins:
    """The lines above and below one table in its sheet."""

    above: Sequence[str] = ()
    below: Sequence[str] = ()


def margins_of(sheet: Sheet, first_row: int, last_row: int) -> Margins:
    """The lines around the table that has these rows, headings included, counted from 1."""
    above = range(max(first_row - 1 - _MOST_TITLE_ROWS, 0), max(first_row - 1, 0))
    below = range(last_row, min(last_row + _MOST_FOOTER_ROWS, len(sheet)))
    return Margins([*sheet.titles, *_lines(sheet, above)], _lines(sheet, below))


def margins_of_plan(sheet: Sheet, plan: Plan) -> Margins:
    return margins_of(sheet, min([*plan.header_rows, plan.first_row]), plan.last_row)


def _lines(sheet: Sheet, rows: range) -> list[str]:
    """The rows that hold a sentence or two, and not another table's numbers."""
    lines = []
    for row in sheet.rows(rows, range(min(len(sheet.columns), _MOST_COLUMNS))):
        cells = [" ".join(cell.split()) for cell in row if cell.strip()]
        worded = [cell for cell in cells if any(map(str.isalpha, cell))]
        if worded and len(cells) - len(worded) < 2:
            lines.append(" ".join(cells)[:_MOST_CHARACTERS])
    return lines
