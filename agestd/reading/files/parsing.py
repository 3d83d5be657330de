"""The sheets of the formats that are parsed in a child process, within their file's budget."""

from collections.abc import Callable
from functools import partial

import numpy as np

from agestd.reading.context import Context, Corrections
from agestd.reading.files import workbooks
from agestd.reading.files.grid import Column, Sheet, Tab, Tabs, within_limits
from agestd.reading.files.isolation import Budget

_Parser = Callable[[bytes, Context], dict[str, Sheet]]


def read_workbook(data: bytes, context: Context, budget: Budget) -> Tabs:
    """List a workbook's sheets. Each is read only when it is opened."""
    contents = budget.run(workbooks.list_sheets, data)
    if not contents.has_formatting:
        context.caution(
            "The number formats and hidden rows of an xlsb file are not read. If it has any, save "
            "it as xlsx."
        )

    def open_sheet(name: str) -> Sheet:
        shown = budget.run(workbooks.read_sheet, data, name)
        sheet = Sheet(
            [Column.of(texts)[np.asarray(codes)] for texts, codes in shown.columns],
            remarks=shown.comments,
            hidden_rows=shown.hidden_rows,
            hidden_columns=shown.hidden_columns,
            shown_in=shown.shown_in,
        )
        return within_limits(sheet)

    return {
        name: Tab(partial(open_sheet, name), hidden) for name, hidden in contents.is_hidden.items()
    }


def read_dataset(parser: _Parser, data: bytes, context: Context, budget: Budget) -> Tabs:
    """Read all the tables in a statistics program's file."""
    corrections = Corrections()
    if "encoding" in context.corrections:
        corrections["encoding"] = context.corrections["encoding"]
    sheets, notes = budget.run(_parse_with_notes, data, parser, context.name, corrections)
    for note in notes:
        context.note(note)
    return {name: Tab(partial(within_limits, sheet)) for name, sheet in sheets.items()}


def _parse_with_notes(
    data: bytes, parser: _Parser, name: str, corrections: Corrections
) -> tuple[dict[str, Sheet], list[str]]:
    context = Context(name, corrections)
    return parser(data, context), context.notes
