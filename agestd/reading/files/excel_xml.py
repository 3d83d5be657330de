"""Excel 2003 XML, which agencies' sites still serve under the name .xls."""

import io
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from agestd.model.limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_grid
from agestd.reading.context import Context
from agestd.reading.files.grid import Tab, Tabs
from agestd.reading.files.looks import Looks, Shown, shown_by, with_raised
from agestd.reading.files.numbers import UNCALCULATED

_Row = list[str | float]


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _about(element: Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _runs(element: Element, is_raised: bool = False) -> Iterator[tuple[str, bool]]:
    yield element.text or "", is_raised
    for child in element:
        yield from _runs(child, is_raised or _local(child.tag) == "Sup")
        yield child.tail or "", is_raised


def read(data: bytes, _: Context) -> Tabs:
    """A row at a time, since a tree of the whole file would take many times its size."""
    if b"<!ENTITY" in data:
        raise ValueError("an entity is declared")
    tabs: Tabs = {}
    styles: dict[str, Shown | None] = {}
    rows: list[_Row] = []
    looks, column, width = Looks(), 0, 0
    for _event, element in iterparse(io.BytesIO(data.lstrip())):
        kind, about = _local(element.tag), _about(element)
        if kind == "Style" and (style := element.find("{*}NumberFormat")) is not None:
            styles[about["ID"]] = shown_by(_about(style).get("Format", "").replace("Percent", "0%"))
        elif kind == "Column":
            start = int(about.get("Index", column + 1)) - 1
            column = start + 1 + int(about.get("Span", 0))
            if about.get("Hidden") == "1":
                looks.hidden_columns.update(range(start, min(column, MAX_COLUMNS)))
        elif kind == "Row":
            number = max(len(rows), int(about.get("Index", 0)) - 1)
            if cells := _cells(element, number, styles, looks):
                width = max(width, len(cells))
            check_grid(number + 1, width, MAX_SHEET_CELLS)
            rows += [*[[]] * (number - len(rows)), cells]
            if about.get("Hidden") == "1":
                looks.hidden_rows.add(number)
            element.clear()
        elif kind == "Worksheet":
            hidden = "Hidden" in (element.findtext(".//{*}Visible") or "")
            tabs[about.get("Name", "")] = Tab(partial(looks.sheet, rows), hidden)
            rows, looks, column, width = [], Looks(), 0, 0
    return tabs


def _cells(row: Element, number: int, styles: dict[str, Shown | None], looks: Looks) -> _Row:
    cells: _Row = []
    column = 0
    for cell in row.iterfind("{*}Cell"):
        about, data = _about(cell), cell.find("{*}Data")
        column = max(column, int(about.get("Index", 0)) - 1)
        value: str | float = "" if data is None else with_raised(_runs(data))
        if data is not None and value and _about(data).get("Type") == "Number":
            value = float(value)
        elif data is not None and _about(data).get("Type") == "DateTime":
            value = str(value)[:10]
        elif data is None and "Formula" in about:
            value = UNCALCULATED
        if value != "":
            check_grid(1, column + 1)
            cells += [*[""] * (column - len(cells)), value]
        if shown := styles.get(about.get("StyleID", "")):
            looks.formats[number, column] = shown
        column += 1 + int(about.get("MergeAcross", 0))
    return cells
