"""The formatting of an xls file: number formats, superscripts, and hidden rows and columns."""

import io
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

from agestd.model.limits import MAX_SHEET_CELLS, check_grid
from agestd.reading.files.formatting import CellFormat, Formatting, format_from_code, join_runs

_SUPERSCRIPT = 1


def read_formatting(data: bytes) -> Callable[[str], Formatting]:
    """Open the workbook, and return a function from a sheet's name to its formatting."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    styles = {}
    for number, style in enumerate(book.xf_list):
        code = book.format_map.get(style.format_key)
        number_format = format_from_code(code.format_str or "") if code else None
        if number_format:
            styles[number] = number_format
    return partial(_sheet_formatting, book, styles)


def _sheet_formatting(book: Any, styles: dict[int, CellFormat], name: str) -> Formatting:
    sheet = book.sheet_by_name(name)
    check_grid(sheet.nrows, sheet.ncols, MAX_SHEET_CELLS)
    formatting = Formatting(
        hidden_rows={row for row, about in sheet.rowinfo_map.items() if about.hidden},
        hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
    )
    if styles:
        for row in range(sheet.nrows):
            for column in range(sheet.row_len(row)):
                if number_format := styles.get(sheet.cell_xf_index(row, column)):
                    formatting.formats[row, column] = number_format
    for place, runs in sheet.rich_text_runlist_map.items():
        text = str(sheet.cell_value(*place))
        raised = {start: book.font_list[font].escapement == _SUPERSCRIPT for start, font in runs}
        edges = pairwise(sorted({0, *raised, len(text)}))
        formatting.texts[place] = join_runs(
            (text[start:end], raised.get(start, False)) for start, end in edges
        )
    book.unload_sheet(name)
    return formatting
