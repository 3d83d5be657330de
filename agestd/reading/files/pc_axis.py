"""PC-Axis (.px), in which many statistics offices publish: keywords, then a cube of numbers."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agestd.model.limits import check_grid
from agestd.reading.context import Context
from agestd.reading.files.decoding import encoding_of
from agestd.reading.files.grid import Column, Sheet, Tab, Tabs, within_limits
from agestd.reading.files.variables import told_apart

# The keywords may come in any order, so a file is known by starting with two, or with a usual one.
_KEYWORD = rb'\s*[A-Z][A-Z0-9-]+(\[[\w-]+\])?(\(("[^"]*",?)+\))?\s*='
FIRST_BYTES = (
    rb"(\xef\xbb\xbf)?(\s*(CHARSET|AXIS-VERSION|CODEPAGE|MATRIX|DECIMALS|NOTEX?)="
    rb'|%b("[^"]*"|[^";])++;%b)' % (_KEYWORD, _KEYWORD)
)
_ENTRY = re.compile(r'\s*((?:"[^"]*"|[^=";])++)=((?:"[^"]*"|[^";])*+);')
_DATA = re.compile(r"\s*DATA\s*=")
_DOUBTFUL = r"^([1-9]\d{0,2}\.\d{3})$"


def read(data: bytes, context: Context) -> Tabs:
    """Read the cube as a long table, with a column for each variable and one for the values."""
    keywords, body = _split_keywords(_decode(data, context))
    names = [*keywords.get("STUB", []), *keywords.get("HEADING", [])]
    levels = [keywords[f'VALUES("{name}")'] for name in names]
    if any(key.startswith("KEYS") for key in keywords):
        raise context.error("this PC-Axis file is of the sparse kind. Export it as CSV instead.")
    size = math.prod(map(len, levels))
    check_grid(size, len(names) + 1)
    values = _values(body, size, context)
    codes = np.unravel_index(np.arange(size), [len(labels) for labels in levels])
    columns = [
        Column.of(_distinct_labels(name, keywords))[rows]
        for name, rows in zip(names, codes, strict=True)
    ]
    titles = keywords.get("CONTENTS") or keywords.get("TITLE", [])
    contents = keywords.get("CONTVARIABLE", [""])[0]
    if contents in names:  # each of its values has a unit of its own
        place = names.index(contents)
        units = [keywords.get(f'UNITS("{label}")', [""])[0] for label in levels[place]]
        columns.append(Column.of(units)[codes[place]])
        names.append("unit")
    else:
        titles = [*titles, *(f"Unit: {unit}" for unit in keywords.get("UNITS", []))]
    sheet = Sheet([*columns, values], [[*names, "value"]], titles)
    return {"": Tab(lambda: within_limits(sheet))}


def _distinct_labels(variable: str, keywords: dict[str, list[str]]) -> list[str]:
    """A variable's labels. Equal ones are told apart by their codes, or else by their places."""
    labels = keywords[f'VALUES("{variable}")']
    codes = keywords.get(f'CODES("{variable}")', [])
    if len(codes) != len(labels):
        codes = [str(place) for place in range(1, len(labels) + 1)]
    return told_apart(labels, codes)


def _decode(data: bytes, context: Context) -> str:
    """Decode by the file's own code page, unless the user or the bytes say otherwise."""
    found = re.search(rb'CODEPAGE\s*=\s*"([\w-]+)"', data)
    declared = found[1].decode() if found else None
    return data.decode(encoding_of(data, context, declared)).removeprefix("\ufeff")


def _split_keywords(text: str) -> tuple[dict[str, list[str]], str]:
    """The quoted texts of each keyword, and everything after `DATA=`."""
    keywords = {}
    position = 0
    while not (start := _DATA.match(text, position)):
        entry = _ENTRY.match(text, position)
        if entry is None:
            raise ValueError("no DATA")
        joined = re.sub(r'"\s*\n\s*"', "", entry[2])  # a long text goes on in the next line
        keywords[entry[1].strip()] = re.findall(r'"([^"]*)"', joined)
        position = entry.end()
    return keywords, text[start.end() :]


def _values(body: str, size: int, context: Context) -> Column:
    body = body.replace('"', " ").replace(";", " ").replace(",", " ")
    cells = pc.utf8_split_whitespace(pa.array([body.strip()])).flatten()
    if len(cells) != size:
        raise context.error(
            f"the file lists {len(cells):,} numbers where its headings call for {size:,}. Download "
            "it again."
        )
    cells = pc.replace_substring_regex(cells, r"^\.+$", "..")  # any run of dots is a missing value
    # The point is always decimal here, so 1.234 is written 1.2340 to leave no doubt.
    return Column.of(pc.replace_substring_regex(cells, _DOUBTFUL, r"\10"))
