"""The formatting of an ods file: number formats, superscripts, and hidden rows and columns."""

import html
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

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
_NUMBER_STYLE = re.compile(r"<(number:\w+-style)\s([^>]*)(?<!/)>(.*?)</\1>", re.DOTALL)
_MOST_ANCESTORS = 20
_SPAN = re.compile(r"<text:span\s([^>]*)>([^<]*)</text:span>")


def read_formatting(archive: zipfile.ZipFile) -> Callable[[str], Formatting]:
    """Scan every sheet, and return a function from a sheet's name to its formatting."""
    content = archive.read("content.xml").decode()
    shared = archive.read("styles.xml").decode() if "styles.xml" in archive.namelist() else ""
    styles = shared + content.partition("<office:body")[0]
    superscripts, number_styles = _superscript_styles(styles), _number_styles(styles)
    sheets: dict[str, Formatting] = defaultdict(Formatting)
    scan = _Scan(Formatting(), superscripts, number_styles)
    for tag in _TAG.finditer(content):
        attributes = _attributes(tag[2] or "")
        repeat = int(
            attributes.get("number-rows-repeated") or attributes.get("number-columns-repeated") or 1
        )
        hidden = attributes.get("visibility", "visible") != "visible"
        cell_style = attributes.get("default-cell-style-name")
        if tag[1] == "table":
            scan.finish()
            scan = _Scan(sheets[attributes.get("name", "")], superscripts, number_styles)
        elif tag[1] == "table-column":
            scan.add_columns(repeat, hidden, cell_style)
        elif tag[1] == "table-row":
            scan.add_rows(repeat, hidden, cell_style)
        else:
            scan.add_cells(repeat, attributes, tag)
    scan.finish()
    return sheets.__getitem__


class _NumberStyle(NamedTuple):
    """What a cell style says about its numbers. Gnumeric leaves out the divisor."""

    divisor: float = 1
    has_three_decimals: bool = False


@dataclass
class _Scan:
    """The place reached in one sheet. One tag can stand for many equal rows, columns or cells."""

    formatting: Formatting
    superscripts: set[str]
    number_styles: dict[str, _NumberStyle]  # by the name of a cell style
    scaled_by_style: dict[str, NumberFormat] = field(default_factory=dict)  # as cells have shown
    # The rows, column and style of each number that is shown as a text such as "<5".
    masked: list[tuple[range, int, str]] = field(default_factory=list)
    column_styles: dict[int, str] = field(default_factory=dict)  # for cells without their own
    row_style: str | None = None
    rows: range = range(0)
    column: int = 0
    columns_defined: int = 0
    width: int = 0

    def add_columns(self, repeat: int, hidden: bool, cell_style: str | None) -> None:
        columns = range(self.columns_defined, min(self.columns_defined + repeat, MAX_COLUMNS))
        self.columns_defined += repeat
        if hidden:
            self.formatting.hidden_columns.update(columns)
        if cell_style:
            self.column_styles |= dict.fromkeys(columns, cell_style)

    def add_rows(self, repeat: int, hidden: bool, cell_style: str | None) -> None:
        start = self.rows.stop
        self.rows = range(start, start + repeat)
        self.row_style = cell_style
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
        elif "value" in attributes:
            for column in columns:
                self._add_number_format(column, attributes, text)
        elif "formula" in attributes and "value-type" not in attributes:
            self.formatting.texts |= dict.fromkeys(places, UNCALCULATED)
        elif self.superscripts and "<text:span" in body:
            self.formatting.texts |= dict.fromkeys(places, text)

    def _add_number_format(self, column: int, attributes: dict[str, str], text: str) -> None:
        style = attributes.get("style-name") or self.row_style or self.column_styles.get(column, "")
        divisor, has_three_decimals = self.number_styles.get(style, _NumberStyle())
        if text == attributes["value"] and divisor == 1:
            return
        if divisor != 1:
            self.scaled_by_style.setdefault(style, NumberFormat(1 / divisor, divisor))
        if not re.match(r"[-−(]?[\d.,]", text):
            self.masked.append((self.rows, column, style))
            return
        if has_three_decimals:  # so that 100.123 cannot be taken for thousands
            text = re.sub(r"([.,]\d{3})(\D*)$", r"\g<1>0\2", text)
        if number_format := format_from_text(text, float(attributes["value"]), divisor):
            self.formatting.formats |= dict.fromkeys(product(self.rows, [column]), number_format)
            self.scaled_by_style[style] = number_format

    def finish(self) -> None:
        """Put each number that is not shown on the scale of the others in its style."""
        for rows, column, style in self.masked:
            if number_format := self.scaled_by_style.get(style):
                self.formatting.formats |= dict.fromkeys(product(rows, [column]), number_format)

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


def _number_styles(content: str) -> dict[str, _NumberStyle]:
    """What each cell style, or its nearest ancestor that has a number format, says of numbers."""
    bodies = {_attributes(head)["name"]: body for _, head, body in _NUMBER_STYLE.findall(content)}
    styles = {}
    for _, head, _ in _STYLE.findall(content):
        attributes = _attributes(head)
        styles[attributes.get("name", "")] = attributes
    found = {}
    for name, style in styles.items():
        for _ in range(_MOST_ANCESTORS):
            if "data-style-name" not in style:
                style = styles.get(style.get("parent-style-name", ""), style)
        body = bodies.get(style.get("data-style-name", ""), "")
        for case in re.findall(r'apply-style-name="([^"]*)"', body):  # of a conditional format
            body += bodies.get(case, "")
        factor = re.search(r'display-factor="([1-9][\d.]*)"', body)
        decimals = set(re.findall(r':decimal-places="(\d+)"', body))
        found[name] = _NumberStyle(float(factor[1]) if factor else 1, decimals == {"3"})
    return found


def _superscript_styles(content: str) -> set[str]:
    """The names of the text styles that are superscripts."""
    names = set()
    for _, head, body in _STYLE.findall(content):
        style = _attributes(body) | _attributes(head)
        if re.match(r"super|[1-9]", style.get("text-position", "")):
            names.add(style["name"])
    return names
