"""xlsx, xls and ods. Calamine gives the values, and a module for each format their formatting.

Calamine fills the whole rectangle up to the farthest cell, so one stray or repeated cell in a tiny
file could take all the memory there is. The formatting is read first, which measures each sheet.
"""

import io
import zipfile
from collections.abc import Callable
from functools import partial

from agestd.model import limits
from agestd.reading.context import Context
from agestd.reading.files import ods, xls, xlsx
from agestd.reading.files.formatting import Formatting
from agestd.reading.files.grid import Sheet, Tab, Tabs


def read(data: bytes, context: Context) -> Tabs:
    """List a workbook's sheets. Each is read only when it is opened."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    formatting_of = _formatting_reader(data, context)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def open_sheet(name: str) -> Sheet:
        formatting = formatting_of(name)
        cells = book.get_sheet_by_name(name)
        limits.check_grid(cells.total_height, cells.total_width, limits.MAX_SHEET_CELLS)
        return formatting.apply(cells.to_python(skip_empty_area=False))

    return {
        sheet.name: Tab(partial(open_sheet, sheet.name), sheet.visible != SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
    }


def _formatting_reader(data: bytes, context: Context) -> Callable[[str], Formatting]:
    """A function from a sheet's name to its formatting, for this kind of workbook."""
    if not data.startswith(b"PK"):  # an xls sheet cannot exceed 65,536 x 256
        return xls.read_formatting(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return ods.read_formatting(archive)
    if "xl/workbook.bin" in archive.namelist():
        context.caution(
            "The number formats and hidden rows of an xlsb file are not read. If it has any, save "
            "it as xlsx."
        )
        return lambda _: Formatting()
    return xlsx.Book(archive).formatting
