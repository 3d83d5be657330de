"""PC-Axis (.px), in which many statistics offices publish: keywords, then a cube of numbers."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agestd.model.limits import check_grid
from agestd.reading.context import Context
from agestd.reading.files.decoding import to_utf8
from agestd.reading.files.grid import Column, Sheet, Tab, Tabs

_ENTRY = re.compile(r'\s*((?:"[^"]*"|[^=";])++)=((?:"[^"]*"|[^";])*+);')
_DOUBTFUL = r"^([1-9]\d{0,2}\.\d{3})$"


def read(data: bytes, context: Context) -> Tabs:
    declared = re.search(rb'CODEPAGE="([\w-]+)"', data[:2000])
    if declared and "encoding" not in context.corrections and not data.startswith(b"\xef"):
        data = data.decode(declared[1].decode(), errors="replace").encode()
    text, position, entries = to_utf8(data, context).decode(), 0, {}
    while not (start := re.compile(r"\s*DATA\s*=").match(text, position)):
        entry = _ENTRY.match(text, position)
        if entry is None:
            raise ValueError("no DATA")
        joined = re.sub(r'"\s*\n\s*"', "", entry[2])  # a long text goes on in the next line
        entries[entry[1].strip()], position = re.findall(r'"([^"]*)"', joined), entry.end()
    names = [*entries.get("STUB", []), *entries.get("HEADING", [])]
    levels = [entries[f'VALUES("{name}")'] for name in names]
    if any(key.startswith("KEYS") for key in entries):
        raise context.error("this PC-Axis file is of the sparse kind. Export it as CSV instead.")
    size = math.prod(map(len, levels))
    check_grid(size, len(names) + 1)
    body = text[start.end() :].replace('"', " ").replace(";", " ").replace(",", " ")
    cells = pc.utf8_split_whitespace(pa.array([body.strip()])).flatten()
    if len(cells) != size:
        raise context.error(
            f"the file lists {len(cells):,} numbers where its headings call for {size:,}. Download "
            "it again."
        )
    cells = pc.replace_substring_regex(cells, r"^\.+$", "..")
    cells = pc.replace_substring_regex(cells, _DOUBTFUL, r"\10")  # the point is always decimal
    places = np.unravel_index(np.arange(size), [len(labels) for labels in levels])
    columns = [Column.of(labels)[at] for labels, at in zip(levels, places, strict=True)]
    titles = entries.get("CONTENTS") or entries.get("TITLE", [])
    contents = entries.get("CONTVARIABLE", [""])[0]
    if contents in names:  # each of its values has a unit of its own
        units = [
            entries.get(f'UNITS("{label}")', [""])[0] for label in levels[names.index(contents)]
        ]
        columns.append(Column.of(units)[places[names.index(contents)]])
        names.append("unit")
    else:
        titles = [*titles, *(f"Unit: {unit}" for unit in entries.get("UNITS", []))]
    sheet = Sheet([*columns, Column.of(cells)], [[*names, "value"]], titles)
    return {"": Tab(lambda: sheet)}
