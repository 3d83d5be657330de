"""Units that are stated outside a sheet's cells: in its name, its file's, or a sheet of notes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from agestd.errors import InputError
from agestd.reading.files.grid import Sheet, Tabs
from agestd.reading.labels.statements import Statement, statements_in

_NOTES = r"(?i)not[ea]|read.?me|meta|info|about|legend|cover|defin|units|hinweis|erl|toelicht"


def notes_in(tabs: Tabs) -> list[str]:
    """The lines of a workbook's notes that give a multiple."""
    lines: list[str] = []
    for name in [name for name in tabs if len(tabs) > 1 and re.search(_NOTES, name)][:5]:
        with suppress(InputError):
            sheet = tabs[name].open()
            lines += (" ".join(filter(None, row)) for row in sheet.rows(range(min(len(sheet), 80))))
    return [line for line in lines if any(s.kind == "scale" for s in statements_in(line))]


def with_names(sheet: Sheet, name: str, file: str, notes: Sequence[str]) -> Sheet:
    """A sheet's name counts as a title. The rest may be about other tables, so is asked about."""
    name, file = name.replace("_", " "), Path(file).stem.replace("_", " ")
    titles, remarks = list(sheet.titles), [*sheet.remarks, *notes]
    if any(map(_could_change_numbers, statements_in(name))):
        titles.append(name)
    if any(statement.kind == "scale" for statement in statements_in(file)):
        remarks.append(file)
    return replace(sheet, titles=titles, remarks=remarks)


def _could_change_numbers(statement: Statement) -> bool:
    names_a_measure = bool(statement.about)
    return statement.kind == "scale" or (names_a_measure and statement.kind in ("years", "doubt"))
