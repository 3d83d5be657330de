"""The looks of an xlsx file. Sheets are scanned, not parsed, since most have nothing to find."""

import re
import zipfile
from functools import cached_property
from itertools import islice
from xml.etree.ElementTree import Element

from agestd.model.limits import MAX_COLUMNS, MAX_SHEET_CELLS, check_grid
from agestd.reading.files.looks import Looks, Shown, parse_xml, shown_by, with_raised
from agestd.reading.files.numbers import UNCALCULATED

_FILLED = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]+)(\d+)[\"'][^>]*(?<!/)>")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb"(\w+)=[\"']([^\"']*)")
_VALUE, _FORMULA = re.compile(rb"<(?:\w+:)?v>([^<]*)"), re.compile(rb"<(?:\w+:)?f[\s>/]")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)\s([^>]*\bhidden=[\"'](?:1|true)[^>]*)>")
_BUILT_IN = {"9": "0%", "10": "0.00%"}


def _column(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _raised_text(item: Element) -> str | None:
    runs = [
        (run.findtext("{*}t") or "", run.find(".//{*}vertAlign[@val='superscript']") is not None)
        for run in item.findall("{*}r")
    ]
    return with_raised(runs) if any(is_raised for _, is_raised in runs) else None


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.main = parse_xml(self._part("xl/workbook.xml"))
        targets = {
            link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/")
            for link in parse_xml(self._part("xl/_rels/workbook.xml.rels"))
        }
        self.paths = {
            sheet.get("name"): f"xl/{targets[value]}"
            for sheet in self.main.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }

    def _part(self, path: str) -> bytes:
        names = {name.lower().replace("\\", "/"): name for name in self.archive.namelist()}
        return self.archive.read(names[path.lower()]) if path.lower() in names else b"<none/>"

    @cached_property
    def _styles(self) -> dict[bytes, Shown]:
        styles = parse_xml(self._part("xl/styles.xml"))
        codes = _BUILT_IN | {
            entry.get("numFmtId", ""): entry.get("formatCode", "")
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            b"%d" % number: shown
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (shown := shown_by(codes.get(style.get("numFmtId", ""), "")))
        }

    @cached_property
    def _raised(self) -> dict[bytes, str]:
        content = self._part("xl/sharedStrings.xml")
        items = parse_xml(content).iterfind("{*}si") if b"superscript" in content else ()
        return {b"%d" % n: text for n, item in enumerate(items) if (text := _raised_text(item))}

    def _comments(self, path: str) -> list[str]:
        folder, _, name = path.rpartition("/")
        links = parse_xml(self._part(f"{folder}/_rels/{name}.rels"))
        targets = [k.get("Target", "") for k in links if k.get("Type", "").endswith("/comments")]
        parts = (parse_xml(self._part("xl/" + re.sub(r"^(\.\.|/xl)/", "", t))) for t in targets)
        texts = ("".join(c.itertext()) for part in parts for c in part.iterfind(".//{*}comment"))
        return [line for text in islice(texts, 200) for line in text.splitlines()]

    def looks(self, name: str) -> Looks:
        content, looks = self._part(self.paths[name]), Looks()
        looks.comments = self._comments(self.paths[name])
        rows, last = 0, (0, b"")
        for cell in _FILLED.finditer(content):
            rows, last = max(rows, int(cell[2])), max(last, (len(cell[1]), cell[1]))
        check_grid(rows, _column(last[1]), MAX_SHEET_CELLS)
        for kind, text in _HIDDEN.findall(content):
            about = dict(_ATTRIBUTE.findall(text))
            if kind == b"col":
                end = min(int(about[b"max"]), MAX_COLUMNS)
                looks.hidden_columns.update(range(int(about[b"min"]) - 1, end))
            elif b"r" in about:
                looks.hidden_rows.add(int(about[b"r"]) - 1)
        if self._styles or self._raised or b"superscript" in content or _FORMULA.search(content):
            self._read_cells(content, looks)
        return looks

    def _read_cells(self, content: bytes, looks: Looks) -> None:
        results: dict[tuple[int, int], bytes] = {}
        for attributes, body in map(re.Match.groups, _CELL.finditer(content)):
            about = dict(_ATTRIBUTE.findall(attributes))
            if not (address := re.fullmatch(rb"([A-Z]+)(\d+)", about.get(b"r", b""))):
                continue
            place = (int(address[2]) - 1, _column(address[1]) - 1)
            value = found[1] if (found := _VALUE.search(body)) else b""
            if shown := self._styles.get(about.get(b"s", b"0")):
                looks.formats[place] = shown
            if about.get(b"t") == b"s" and value in self._raised:
                looks.texts[place] = self._raised[value]
            elif b"superscript" in body:
                item = parse_xml(re.sub(rb"(</?)\w+:", rb"\1", body))
                looks.texts[place] = _raised_text(item) or ""
            elif _FORMULA.search(body) and (value or about.get(b"t") != b"str"):
                results[place] = value
        # Some programs save 0 for every formula, and ask Excel to work them out on opening.
        deferred = self.main.find("{*}calcPr[@fullCalcOnLoad]") is not None
        unsaved = {b"", b"0"} if deferred and set(results.values()) <= {b"", b"0"} else {b""}
        looks.texts |= {place: UNCALCULATED for place, value in results.items() if value in unsaved}
