"""The looks of an xls file."""

import io
from collections.abc import Callable
from itertools import pairwise

from agestd.reading.files.looks import Looks, shown_by, with_raised

_SUPERSCRIPT = 1


def looks(data: bytes) -> Callable[[str], Looks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    styles = {
        number: shown
        for number, style in enumerate(book.xf_list)
        if (code := book.format_map.get(style.format_key))
        and (shown := shown_by(code.format_str or ""))
    }

    def of_sheet(name: str) -> Looks:
        sheet = book.sheet_by_name(name)
        found = Looks(
            hidden_rows={row for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
        )
        for row in range(sheet.nrows if styles else 0):
            for column in range(sheet.row_len(row)):
                if shown := styles.get(sheet.cell_xf_index(row, column)):
                    found.formats[row, column] = shown
        for place, runs in sheet.rich_text_runlist_map.items():
            text = str(sheet.cell_value(*place))
            up = {start: book.font_list[font].escapement == _SUPERSCRIPT for start, font in runs}
            edges = pairwise(sorted({0, *up, len(text)}))
            found.texts[place] = with_raised((text[a:b], up.get(a, False)) for a, b in edges)
        book.unload_sheet(name)
        return found

    return of_sheet
