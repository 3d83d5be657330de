"""Workbooks. Calamine gives the values, and a module for each format their formatting.

This runs in a child process, and must not import pandas, which would make that slow to start.
Calamine fills the whole rectangle up to the farthest cell, so the formatting is read first, which
measures each sheet.
"""

import io
import zipfile
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from agestd.model import limits
from agestd.reading.files import excel_xml, ods, xls, xlsx
from agestd.reading.files.formatting import Formatting, ShownSheet


class Contents(NamedTuple):
    """What a workbook holds."""

    is_hidden: dict[str, bool]  # by the sheet's name
    has_formatting: bool = True  # False if agestd cannot read it


class _Book(NamedTuple):
    contents: Contents
    read_sheet: Callable[[str], ShownSheet]


def list_sheets(data: bytes) -> Contents:
    """List a workbook's sheets."""
    return _open(data).contents


def read_sheet(data: bytes, name: str) -> ShownSheet:
    """Read one sheet as it looks on screen."""
    return _open(data).read_sheet(name)


@lru_cache(maxsize=1)  # its sheets are asked for one by one
def _open(data: bytes) -> _Book:
    if data.startswith((b"PK", b"\xd0\xcf")):
        return _open_with_calamine(data)
    sheets = excel_xml.read(data)
    return _Book(
        Contents({name: sheet.hidden for name, sheet in sheets.items()}),
        lambda name: sheets[name].formatting.apply(sheets[name].rows),
    )


def _open_with_calamine(data: bytes) -> _Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    formatting_of = _formatting_reader(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str) -> ShownSheet:
        formatting = formatting_of(name) if formatting_of else Formatting()
        cells = book.get_sheet_by_name(name)
        last_row, last_column = cells.end or (0, 0)
        limits.check_grid(last_row + 1, last_column + 1, limits.MAX_SHEET_CELLS)
        values = cells.to_python(skip_empty_area=False)
        del cells
        return formatting.apply(values)

    is_hidden = {
        sheet.name: sheet.visible != SheetVisibleEnum.Visible for sheet in book.sheets_metadata
    }
    return _Book(Contents(is_hidden, formatting_of is not None), read)


def _formatting_reader(data: bytes) -> Callable[[str], Formatting] | None:
    """A function from a sheet's name to its formatting. There is none for an xlsb file."""
    if not data.startswith(b"PK"):
        return xls.read_formatting(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return ods.read_formatting(archive)
    if "xl/workbook.bin" in archive.namelist():
        return None
    return xlsx.Book(archive).formatting
