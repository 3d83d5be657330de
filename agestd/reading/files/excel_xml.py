"""Excel 2003 XML, which agencies' sites still serve under the name .xls."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from agestd.model.limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_grid
from agestd.reading.files.formatting import CellFormat, Formatting, format_from_code, join_runs
from agestd.reading.files.numbers import UNCALCULATED

_DEFAULT_STYLE = "Default"
_MOST_ANCESTORS = 20
_Row = list[str | float]
_Styles = dict[str, CellFormat | None]


def read(data: bytes) -> dict[str, "Worksheet"]:
    """Read the sheets a row at a time, since a tree of the whole file would be far larger."""
    if b"<!ENTITY" in data:
        raise ValueError("an entity is declared")
    sheets = {}
    styles: _Styles = {}
    sheet = Worksheet()
    for event, element in iterparse(io.BytesIO(data.lstrip()), ("start", "end")):
        tag = _without_namespace(element.tag)
        if event == "start":
            if tag == "Table":
                sheet.style = _attributes(element).get("StyleID", _DEFAULT_STYLE)
        elif tag == "Styles":
            styles = _number_formats(element)
        elif tag == "Column":
            sheet.add_column(element)
        elif tag == "Row":
            sheet.add_row(element, styles)
            element.clear()
        elif tag == "Worksheet":
            sheet.hidden = "Hidden" in (element.findtext(".//{*}Visible") or "")
            sheets[_attributes(element).get("Name", "")] = sheet
            sheet = Worksheet()
    return sheets


def _number_formats(styles: Element) -> _Styles:
    """Each style's number format. A style without one has its parent's."""
    by_name = {_attributes(style).get("ID", ""): style for style in styles}
    formats = {}
    for name, style in by_name.items():
        for _ in range(_MOST_ANCESTORS):
            number_format = style.find("{*}NumberFormat")
            if number_format is not None:
                code = _attributes(number_format).get("Format", "").replace("Percent", "0%")
                formats[name] = format_from_code(code)
                break
            style = by_name.get(_attributes(style).get("Parent", _DEFAULT_STYLE), style)
    return formats


@dataclass
class Worksheet:
    """The part of a sheet that has been read so far. An "Index" attribute counts from 1."""

    rows: list[_Row] = field(default_factory=list)
    formatting: Formatting = field(default_factory=Formatting)
    hidden: bool = False
    style: str = _DEFAULT_STYLE  # of a cell whose row and column have none either
    column_styles: dict[int, str] = field(default_factory=dict)
    columns_defined: int = 0
    width: int = 0

    def add_column(self, element: Element) -> None:
        attributes = _attributes(element)
        start = int(attributes.get("Index", self.columns_defined + 1)) - 1
        self.columns_defined = start + 1 + int(attributes.get("Span", 0))
        columns = range(start, min(self.columns_defined, MAX_COLUMNS))
        if attributes.get("Hidden") == "1":
            self.formatting.hidden_columns.update(columns)
        if "StyleID" in attributes:
            self.column_styles |= dict.fromkeys(columns, attributes["StyleID"])

    def add_row(self, element: Element, styles: _Styles) -> None:
        attributes = _attributes(element)
        row = max(len(self.rows), int(attributes.get("Index", 0)) - 1)
        cells = self._cells(element, row, styles)
        self.width = max(self.width, len(cells))
        check_grid(row + 1, self.width, MAX_SHEET_CELLS)
        self.rows += [[]] * (row - len(self.rows))  # blank rows are not written
        self.rows.append(cells)
        if attributes.get("Hidden") == "1":
            self.formatting.hidden_rows.add(row)

    def _cells(self, element: Element, row: int, styles: _Styles) -> _Row:
        cells: _Row = []
        column = 0
        row_style = _attributes(element).get("StyleID")
        for cell in element.iterfind("{*}Cell"):
            attributes = _attributes(cell)
            column = max(column, int(attributes.get("Index", 0)) - 1)
            value = _value(cell, has_formula="Formula" in attributes)
            if value != "":
                check_grid(1, column + 1)
                cells += [""] * (column - len(cells))
                cells.append(value)
            inherited = row_style or self.column_styles.get(column, self.style)
            if number_format := styles.get(attributes.get("StyleID", inherited)):
                self.formatting.formats[row, column] = number_format
            column += 1 + int(attributes.get("MergeAcross", 0))
        return cells


def _value(cell: Element, has_formula: bool) -> str | float:
    data = cell.find("{*}Data")
    if data is None:
        return UNCALCULATED if has_formula else ""
    text = join_runs(_runs(data))
    kind = _attributes(data).get("Type")
    if text and kind == "Number":
        return float(text)
    return text[:10] if kind == "DateTime" else text


def _runs(element: Element, is_superscript: bool = False) -> Iterator[tuple[str, bool]]:
    """Each stretch of the element's text, and whether it is a superscript."""
    yield element.text or "", is_superscript
    for child in element:
        yield from _runs(child, is_superscript or _without_namespace(child.tag) == "Sup")
        yield child.tail or "", is_superscript


def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_without_namespace(key): value for key, value in element.items()}
