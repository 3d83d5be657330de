"""Gather the texts in a file that may say what its table is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from agestd.model.subject import Subject
from agestd.reading.files.grid import Sheet
from agestd.reading.recipe import Plan

_MOST_TITLE_ROWS, _MOST_FOOTER_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 30, 120, 12, 600
# The roles whose headings say what was counted, with the most telling first.
_COUNTED = ("events", "rate", "outcome")


@dataclass(frozen=True)
class Clues:
    """What is written in and around one table."""

    headings: Sequence[str] = ()  # of the columns that hold the events or the rates
    population: Sequence[str] = ()  # the headings of its columns
    unused: Sequence[str] = ()  # and of those that were not read
    above: Sequence[str] = ()  # lines
    below: Sequence[str] = ()
    has_events: bool = False  # in columns of their own, and not worked out from rates
    known: Subject | None = None  # from its agency's layout


def with_margins(clues: Clues, sheet: Sheet, rows: range) -> Clues:
    """Add the lines around the table that fills these rows, which count from 0."""
    above = range(max(rows.start - _MOST_TITLE_ROWS, 0), max(rows.start, 0))
    below = range(rows.stop, min(rows.stop + _MOST_FOOTER_ROWS, len(sheet)))
    return replace(clues, above=[*sheet.titles, *_lines(sheet, above)], below=_lines(sheet, below))


def clues_to(plan: Plan, sheet: Sheet) -> Clues:
    """The clues to a table that has been read by this plan."""
    rows = range(min([*plan.header_rows, plan.first_row]) - 1, plan.last_row)
    headings = next(filter(None, (_headings(plan, role) for role in _COUNTED)), [])
    unused = [use.name.lower() for use in plan.using("ignore")]
    return with_margins(
        Clues(
            headings, _headings(plan, "population"), unused, has_events=bool(plan.using("events"))
        ),
        sheet,
        rows,
    )


def _headings(plan: Plan, role: str) -> list[str]:
    """The headings of a role's columns or, in a long table, the labels of its rows."""
    headings = [use.name for use in plan.using(role)]
    for use in plan.using("measure"):
        headings += [label for label, meaning in use.meanings.items() if meaning.role == role]
    return headings


def _lines(sheet: Sheet, rows: range) -> list[str]:
    """The rows that hold words, and not another table's numbers."""
    lines = []
    for row in sheet.rows(rows, range(min(len(sheet.columns), _MOST_COLUMNS))):
        cells = [" ".join(cell.split()) for cell in row if cell.strip()]
        worded = [cell for cell in cells if any(map(str.isalpha, cell))]
        if worded and len(cells) - len(worded) < 2:
            lines.append(" ".join(cells)[:_MOST_CHARACTERS])
    return lines
