"""Measure a workbook's sheets before parsing them.

The parser fills the whole rectangle up to the farthest cell, so one stray or repeated cell in a
tiny file could take all the memory there is.
"""

import io
import re
import zipfile

from agestd.model.limits import MAX_SHEET_CELLS, check_grid

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)(\d+)[\"'][^>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)([\s/][^>]*)?>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d+)")


def check_extents(data: bytes) -> None:
    if not data.startswith(b"PK"):  # an xls sheet cannot exceed 65,536 x 256
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if name == "content.xml":
            _check_ods(archive.read(name))
        elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            _check_xlsx(archive.read(name))


def _check_xlsx(sheet: bytes) -> None:
    rows, last = 0, (0, b"")
    for cell in _XLSX_CELL.finditer(sheet):
        rows, last = max(rows, int(cell[2])), max(last, (len(cell[1]), cell[1]))
    columns = sum((letter - ord("@")) * 26**place for place, letter in enumerate(last[1][::-1]))
    check_grid(rows, columns, MAX_SHEET_CELLS)


def _check_ods(content: bytes) -> None:
    row = column = width = 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag[1] == b"table":
            row = width = 0
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes:  # blank cells are repeated to the edge of every sheet
                width = max(width, column)
                check_grid(row, width, MAX_SHEET_CELLS)
