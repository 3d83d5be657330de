"""Excel 2003 XML, which agencies' sites still serve under the name .xls."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from agestd.model.limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_grid
from agestd.reading.context import Context
from agestd.reading.files.formatting import Formatting, NumberFormat, format_from_code, join_runs
from agestd.reading.files.grid import Tab, Tabs
from agestd.reading.files.numbers import UNCALCULATED

_Row = list[str | float]
_Styles = dict[str, NumberFormat | None]


def read(data: bytes, _: Context) -> Tabs:
    """Read the sheets a row at a time, since a tree of the whole file would be far larger."""
    if b"<!ENTITY" in data:
        raise ValueError("an entity is declared")
    tabs: Tabs = {}
    styles: _Styles = {}
    sheet = _Worksheet()
    for _event, element in iterparse(io.BytesIO(data.lstrip())):
        tag = _without_namespace(element.tag)
        if tag == "Style":
            number_format = element.find("{*}NumberFormat")
            if number_format is not None:
                code = _attributes(number_format).get("Format", "").replace("Percent", "0%")
                styles[_attributes(element)["ID"]] = format_from_code(code)
        elif tag == "Column":
            sheet.add_column(element)
        elif tag == "Row":
            sheet.add_row(element, styles)
            element.clear()
        elif tag == "Worksheet":
            name = _attributes(element).get("Name", "")
            hidden = "Hidden" in (element.findtext(".//{*}Visible") or "")
            tabs[name] = Tab(partial(sheet.formatting.apply, sheet.rows), hidden)
            sheet = _Worksheet()
    return tabs


@dataclass
class _Worksheet:
    """The part of a sheet that has been read so far. An "Index" attribute counts from 1."""

    rows: list[_Row] = field(default_factory=list)
    formatting: Formatting = field(default_factory=Formatting)
    columns_defined: int = 0
    width: int = 0

    def add_column(self, element: Element) -> None:
        attributes = _attributes(element)
        start = int(attributes.get("Index", self.columns_defined + 1)) - 1
        self.columns_defined = start + 1 + int(attributes.get("Span", 0))
        if attributes.get("Hidden") == "1":
            end = min(self.columns_defined, MAX_COLUMNS)
            self.formatting.hidden_columns.update(range(start, end))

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
        for cell in element.iterfind("{*}Cell"):
            attributes = _attributes(cell)
            column = max(column, int(attributes.get("Index", 0)) - 1)
            value = _value(cell, has_formula="Formula" in attributes)
            if value != "":
                check_grid(1, column + 1)
                cells += [""] * (column - len(cells))
                cells.append(value)
            if number_format := styles.get(attributes.get("StyleID", "")):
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
