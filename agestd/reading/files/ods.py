"""The looks of an ods file."""

import html
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from itertools import product

from agestd.model.limits import MAX_COLUMNS, MAX_ROWS, MAX_SHEET_CELLS, check_grid
from agestd.reading.files.looks import Looks, Shown, raised, shown_as
from agestd.reading.files.numbers import UNCALCULATED

_TAG = re.compile(r"<table:(table|table-row|table-column|(?:covered-)?table-cell)([\s/][^>]*)?>")
_ATTRIBUTE = re.compile(r"([\w-]+)=(?:\"([^\"]*)|'([^']*))")
_STYLE = re.compile(r"<(style:style)\s([^>]*?)(?:/>|>(.*?)</\1>)", re.DOTALL)
_SPAN = re.compile(r"<text:span\s([^>]*)>([^<]*)</text:span>")


def _attributes(text: str) -> dict[str, str]:
    return {name: html.unescape(a or b) for name, a, b in _ATTRIBUTE.findall(text)}


def _superscripts(content: str) -> set[str]:
    """The names of the text styles that are raised."""
    styles = [_attributes(body) | _attributes(head) for _, head, body in _STYLE.findall(content)]
    return {s["name"] for s in styles if re.match(r"super|[1-9]", s.get("text-position", ""))}


def looks(archive: zipfile.ZipFile) -> Callable[[str], Looks]:
    content = archive.read("content.xml").decode()
    shared = archive.read("styles.xml").decode() if "styles.xml" in archive.namelist() else ""
    superscripts = _superscripts(shared + content.partition("<office:body")[0])
    sheets: dict[str, Looks] = defaultdict(Looks)
    found, rows, column, width = Looks(), range(0), 0, 0
    defined = 0  # columns

    def spelt(span: re.Match[str]) -> str:
        return (
            raised(span[2]) if _attributes(span[1]).get("style-name") in superscripts else span[2]
        )

    for tag in _TAG.finditer(content):
        about = _attributes(tag[2] or "")
        repeat = int(about.get("number-rows-repeated") or about.get("number-columns-repeated") or 1)
        hidden = about.get("visibility", "visible") != "visible"
        if tag[1] == "table":
            found, rows, width, defined = sheets[about.get("name", "")], range(0), 0, 0
        elif tag[1] == "table-column":
            found.hidden_columns.update(
                range(defined, min(defined + repeat, MAX_COLUMNS)) if hidden else ()
            )
            defined += repeat
        elif tag[1] == "table-row":
            rows, column = range(rows.stop, rows.stop + repeat), 0
            found.hidden_rows.update(range(rows.start, min(rows.stop, MAX_ROWS)) if hidden else ())
        else:
            columns, column = range(column, column + repeat), column + repeat
            if not about.keys() & {"value-type", "value", "formula"}:
                continue  # blank cells are repeated to the edge of every sheet
            width = max(width, column)
            check_grid(rows.stop, width, MAX_SHEET_CELLS)
            end = tag.end() if tag[0].endswith("/>") else content.find("</table:", tag.end())
            body = re.sub(
                r"(?s)<office:annotation.*</office:annotation>", "", content[tag.end() : end]
            )
            text = html.unescape(re.sub(r"<[^>]*>", "", _SPAN.sub(spelt, body))).strip()
            if about.get("value-type") == "percentage":
                found.formats |= dict.fromkeys(product(rows, columns), Shown(100, percent=True))
            elif "value" in about and text != about["value"]:
                if shown := shown_as(text, float(about["value"])):
                    found.formats |= dict.fromkeys(product(rows, columns), shown)
            elif "formula" in about and "value-type" not in about:
                found.texts |= dict.fromkeys(product(rows, columns), UNCALCULATED)
            elif superscripts and "<text:span" in body:
                found.texts |= dict.fromkeys(product(rows, columns), text)
    return sheets.__getitem__
