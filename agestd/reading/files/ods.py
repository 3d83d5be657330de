"""The formatting of an ods file: number formats, superscripts, and hidden rows and columns."""

import html
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from agestd.model.limits import MAX_COLUMNS, MAX_ROWS, MAX_SHEET_CELLS, check_grid
from agestd.reading.files.formatting import (
    Formatting,
    NumberFormat,
    as_superscript,
    format_from_text,
)
from agestd.reading.files.numbers import UNCALCULATED

_TAG = re.compile(r"<table:(table|table-row|table-column|(?:covered-)?table-cell)([\s/][^>]*)?>")
_ATTRIBUTE = re.compile(r"([\w-]+)=(?:\"([^\"]*)|'([^']*))")
_STYLE = re.compile(r"<(style:style)\s([^>]*?)(?:/>|>(.*?)</\1>)", re.DOTALL)
_SPAN = re.compile(r"<text:span\s([^>]*)>([^<]*)</text:span>")


def read_formatting(archive: zipfile.ZipFile) -> Callable[[str], Formatting]:
    """Scan every sheet, and return a function from a sheet's name to its formatting."""
    content = archive.read("content.xml").decode()
    shared = archive.read("styles.xml").decode() if "styles.xml" in archive.namelist() else ""
    superscripts = _superscript_styles(shared + content.partition("<office:body")[0])
    sheets: dict[str, Formatting] = defaultdict(Formatting)
    scan = _Scan(Formatting(), superscripts)
    for tag in _TAG.finditer(content):
        attributes = _attributes(tag[2] or "")
        repeat = int(
            attributes.get("number-rows-repeated") or attributes.get("number-columns-repeated") or 1
        )
        hidden = attributes.get("visibility", "visible") != "visible"
        if tag[1] == "table":
            scan = _Scan(sheets[attributes.get("name", "")], superscripts)
        elif tag[1] == "table-column":
            scan.add_columns(repeat, hidden)
        elif tag[1] == "table-row":
            scan.add_rows(repeat, hidden)
        else:
            scan.add_cells(repeat, attributes, tag)
    return sheets.__getitem__


@dataclass
class _Scan:
    """The place reached in one sheet. One tag can stand for many equal rows, columns or cells."""

    formatting: Formatting
    superscripts: set[str]
    rows: range = range(0)
    column: int = 0
    columns_defined: int = 0
    width: int = 0

    def add_columns(self, repeat: int, hidden: bool) -> None:
        start = self.columns_defined
        self.columns_defined += repeat
        if hidden:
            self.formatting.hidden_columns.update(range(start, min(start + repeat, MAX_COLUMNS)))

    def add_rows(self, repeat: int, hidden: bool) -> None:
        start = self.rows.stop
        self.rows = range(start, start + repeat)
        self.column = 0
        if hidden:
            self.formatting.hidden_rows.update(range(start, min(start + repeat, MAX_ROWS)))

    def add_cells(self, repeat: int, attributes: dict[str, str], tag: re.Match[str]) -> None:
        columns = range(self.column, self.column + repeat)
        self.column += repeat
        if not attributes.keys() & {"value-type", "value", "formula"}:
            return  # blank cells are repeated to the edge of every sheet
        self.width = max(self.width, self.column)
        check_grid(self.rows.stop, self.width, MAX_SHEET_CELLS)
        body = _cell_body(tag)
        text = html.unescape(re.sub(r"<[^>]*>", "", _SPAN.sub(self._span_text, body))).strip()
        places = product(self.rows, columns)
        if attributes.get("value-type") == "percentage":
            self.formatting.formats |= dict.fromkeys(places, NumberFormat(100, percent=True))
        elif "value" in attributes and text != attributes["value"]:
            if number_format := format_from_text(text, float(attributes["value"])):
                self.formatting.formats |= dict.fromkeys(places, number_format)
        elif "formula" in attributes and "value-type" not in attributes:
            self.formatting.texts |= dict.fromkeys(places, UNCALCULATED)
        elif self.superscripts and "<text:span" in body:
            self.formatting.texts |= dict.fromkeys(places, text)

    def _span_text(self, span: re.Match[str]) -> str:
        style, text = _attributes(span[1]).get("style-name"), span[2]
        return as_superscript(text) if style in self.superscripts else text


def _cell_body(tag: re.Match[str]) -> str:
    """The XML inside the cell that this tag opens, without any comment."""
    if tag[0].endswith("/>"):
        return ""
    content = tag.string
    body = content[tag.end() : content.find("</table:", tag.end())]
    return re.sub(r"(?s)<office:annotation.*</office:annotation>", "", body)


def _attributes(text: str) -> dict[str, str]:
    return {
        name: html.unescape(double_quoted or single_quoted)
        for name, double_quoted, single_quoted in _ATTRIBUTE.findall(text)
    }


def _superscript_styles(content: str) -> set[str]:
    """The names of the text styles that are superscripts."""
    names = set()
    for _, head, body in _STYLE.findall(content):
        style = _attributes(body) | _attributes(head)
        if re.match(r"super|[1-9]", style.get("text-position", "")):
            names.add(style["name"])
    return names
