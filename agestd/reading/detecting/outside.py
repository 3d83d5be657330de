"""Units that are stated outside a sheet's cells: in its name, its file's, or a sheet of notes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from agestd.errors import InputError
from agestd.reading.files.grid import Sheet, Tabs
from agestd.reading.labels.statements import statements_in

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
    telling = any(
        s.kind == "scale" or (s.about and s.kind in ("years", "doubt")) for s in statements_in(name)
    )
    scaled = any(s.kind == "scale" for s in statements_in(file))
    return replace(
        sheet,
        titles=[*sheet.titles, *[name] * telling],
        remarks=[*sheet.remarks, *notes, *[file] * scaled],
    )
