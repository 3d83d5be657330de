"""The formatting of an xlsx file. Sheets are scanned, not parsed, since most have none to find."""

import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from xml.etree.ElementTree import Element

from agestd.model.limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_grid
from agestd.reading.files.formatting import (
    CellFormat,
    Formatting,
    format_from_code,
    join_runs,
    parse_xml,
)
from agestd.reading.files.numbers import UNCALCULATED

_FILLED = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)(\d+)[\"'][^>]*(?<!/)>")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb"(\w+)=[\"']([^\"']*)")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)\s([^>]*\bhidden=[\"'](?:1|true)[^>]*)>")
_ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s/>])([^>]*)>")
_WITHOUT_ADDRESS = re.compile(rb"<(?:\w+:)?(?:row|c)(?=[\s/>])(?![^>]*?\sr=[\"'])")
_ADDRESS = re.compile(rb"\sr\s*=\s*[\"']([A-Za-z]*)(\d+)[\"']")
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_MOST_COMMENTS = 200


def _column_number(letters: bytes) -> int:
    """The number of a column from its letters: 1 for A, 27 for AA."""
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _column_letters(number: int) -> bytes:
    """The letters of a column from its number."""
    before, last = divmod(number - 1, 26)
    letter = bytes([ord("A") + last])
    return _column_letters(before) + letter if before else letter


def _with_addresses(content: bytes) -> bytes:
    """Give every row and cell its address. One that has none follows the one before it."""
    if not _WITHOUT_ADDRESS.search(content):
        return content
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        start, kind, attributes = tag.groups()
        given = _ADDRESS.search(attributes)
        if kind == b"row":
            row, column = int(given[2]) if given else row + 1, 0
            address = b"%d" % row
        else:
            column = _column_number(given[1].upper()) if given else column + 1
            address = b"%b%d" % (_column_letters(column), int(given[2]) if given else row)
        return b'%b r="%b"%b>' % (start, address, _ADDRESS.sub(b"", attributes))

    return _ROW_OR_CELL.sub(addressed, content)


def _text_with_superscripts(item: Element) -> str | None:
    """The text of a cell that has a superscript, or None if it has none."""
    runs = [
        (run.findtext("{*}t") or "", run.find(".//{*}vertAlign[@val='superscript']") is not None)
        for run in item.findall("{*}r")
    ]
    return join_runs(runs) if any(is_raised for _, is_raised in runs) else None


def _check_size(content: bytes) -> None:
    last_row = 0
    letters = set()
    for cell in _FILLED.finditer(content):
        last_row = max(last_row, int(cell[2]))
        letters.add(cell[1])
    last_column = max(letters, key=lambda name: (len(name), name), default=b"")
    check_grid(last_row, _column_number(last_column), MAX_SHEET_CELLS)


def _find_hidden(content: bytes, formatting: Formatting) -> None:
    for kind, text in _HIDDEN.findall(content):
        attributes = dict(_ATTRIBUTE.findall(text))
        if kind == b"col":
            end = min(int(attributes[b"max"]), MAX_COLUMNS)
            formatting.hidden_columns.update(range(int(attributes[b"min"]) - 1, end))
        elif b"r" in attributes:
            formatting.hidden_rows.add(int(attributes[b"r"]) - 1)


class Book:
    """The XML parts of a workbook, and what its sheets share."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.main = parse_xml(self._part("xl/workbook.xml"))
        targets = {
            link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/")
            for link in parse_xml(self._part("xl/_rels/workbook.xml.rels"))
        }
        self.paths: dict[str | None, str] = {}  # of each sheet's part, by the sheet's name
        for sheet in self.main.iterfind(".//{*}sheet"):
            for key, value in sheet.items():
                if key.endswith("}id"):
                    self.paths[sheet.get("name")] = f"xl/{targets[value]}"

    def _part(self, path: str) -> bytes:
        """One member of the zip file, however its path is spelt, or an empty element."""
        names = {name.lower().replace("\\", "/"): name for name in self.archive.namelist()}
        return self.archive.read(names[path.lower()]) if path.lower() in names else b"<none/>"

    @cached_property
    def _number_formats(self) -> dict[bytes, CellFormat]:
        """The formats that change a number, by the style number that cells refer to."""
        styles = parse_xml(self._part("xl/styles.xml"))
        codes = _BUILT_IN | {
            entry.get("numFmtId", ""): entry.get("formatCode", "")
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        formats = {}
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if number_format := format_from_code(codes.get(style.get("numFmtId", ""), "")):
                formats[b"%d" % number] = number_format
        return formats

    @cached_property
    def _superscript_strings(self) -> dict[bytes, str]:
        """The shared strings that have a superscript, by the number that cells refer to."""
        content = self._part("xl/sharedStrings.xml")
        if b"superscript" not in content:
            return {}
        texts = {}
        for number, item in enumerate(parse_xml(content).iterfind("{*}si")):
            if text := _text_with_superscripts(item):
                texts[b"%d" % number] = text
        return texts

    def _comments(self, path: str) -> Iterator[str]:
        """The text of each comment on the sheet at this path."""
        folder, _, name = path.rpartition("/")
        for link in parse_xml(self._part(f"{folder}/_rels/{name}.rels")):
            if link.get("Type", "").endswith("/comments"):
                target = "xl/" + re.sub(r"^(\.\.|/xl)/", "", link.get("Target", ""))
                for comment in parse_xml(self._part(target)).iterfind(".//{*}comment"):
                    yield "".join(comment.itertext())

    def formatting(self, name: str) -> Formatting:
        """Read the formatting of one sheet, refusing a sheet that is too large."""
        content = _with_addresses(self._part(self.paths[name]))
        formatting = Formatting()
        for comment in islice(self._comments(self.paths[name]), _MOST_COMMENTS):
            formatting.comments += comment.splitlines()
        _check_size(content)
        _find_hidden(content, formatting)
        has_special_cells = (
            self._number_formats
            or self._superscript_strings
            or b"superscript" in content
            or _FORMULA.search(content)
        )
        if has_special_cells:
            self._read_cells(content, formatting)
        return formatting

    def _read_cells(self, content: bytes, formatting: Formatting) -> None:
        """Record each cell's number format, superscripts or lack of a saved value.

        In a cell's tag, r is its address, s its style and t its type.
        """
        formula_values: dict[tuple[int, int], bytes] = {}
        for cell in _CELL.finditer(content):
            attributes, body = dict(_ATTRIBUTE.findall(cell[1])), cell[2]
            address = re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))
            if address is None:
                continue
            place = (int(address[2]) - 1, _column_number(address[1]) - 1)
            saved = _VALUE.search(body)
            value = saved[1] if saved else b""
            if number_format := self._number_formats.get(attributes.get(b"s", b"0")):
                formatting.formats[place] = number_format
            if attributes.get(b"t") == b"s" and value in self._superscript_strings:
                formatting.texts[place] = self._superscript_strings[value]
            elif b"superscript" in body:
                item = parse_xml(re.sub(rb"(</?)\w+:", rb"\1", body))
                formatting.texts[place] = _text_with_superscripts(item) or ""
            elif _FORMULA.search(body) and (value or attributes.get(b"t") != b"str"):
                formula_values[place] = value
        # Some programs save 0 for every formula, and ask Excel to work them out on opening.
        deferred = self.main.find("{*}calcPr[@fullCalcOnLoad]") is not None
        unsaved = {b"", b"0"} if deferred and set(formula_values.values()) <= {b"", b"0"} else {b""}
        formatting.texts |= {
            place: UNCALCULATED for place, value in formula_values.items() if value in unsaved
        }
