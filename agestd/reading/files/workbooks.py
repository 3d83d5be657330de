"""xlsx, xls and ods. Calamine gives the values, and a module for each format their looks.

Calamine fills the whole rectangle up to the farthest cell, so one stray or repeated cell in a tiny
file could take all the memory there is. The looks come first, and measure each sheet.
"""

import io
import zipfile
from collections.abc import Callable
from functools import partial

from agestd.model import limits
from agestd.reading.context import Context
from agestd.reading.files import ods, xls, xlsx
from agestd.reading.files.grid import Sheet, Tab, Tabs
from agestd.reading.files.looks import Looks


def read(data: bytes, context: Context) -> Tabs:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    looks_of: Callable[[str], Looks]
    if not data.startswith(b"PK"):  # an xls sheet cannot exceed 65,536 x 256
        looks_of = xls.looks(data)
    elif "content.xml" in (archive := zipfile.ZipFile(io.BytesIO(data))).namelist():
        looks_of = ods.looks(archive)
    elif "xl/workbook.bin" in archive.namelist():
        context.caution(
            "The number formats and hidden rows of an xlsb file are not read. If it has any, save "
            "it as xlsx."
        )
        looks_of = lambda _: Looks()  # noqa: E731
    else:
        looks_of = xlsx.Book(archive).looks
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheet(name: str) -> Sheet:
        looks, cells = looks_of(name), book.get_sheet_by_name(name)
        limits.check_grid(cells.total_height, cells.total_width, limits.MAX_SHEET_CELLS)
        return looks.sheet(cells.to_python(skip_empty_area=False))

    return {
        about.name: Tab(partial(sheet, about.name), about.visible != SheetVisibleEnum.Visible)
        for about in book.sheets_metadata
    }
