"""The input of NCI's age-period-cohort web tool, whose ages and years are in its first lines."""

import re
from functools import partial

import pandas as pd

from agestd.model.limits import check_grid
from agestd.reading.context import Context
from agestd.reading.files.decoding import to_utf8
from agestd.reading.files.grid import Tab, Tabs, sheet_of


def read(data: bytes, context: Context) -> Tabs:
    """Read a row for each age, with a pair of columns, events and population, for each period."""
    text = to_utf8(data, context).decode()
    first_year = _number_after("start year", text)
    first_age = _number_after("start age", text)
    width = _number_after("interval", text)
    check_grid(max(text.count(",") // 2, text.count("\n")), 4)
    rows = [line.strip().rstrip(",").split(",") for line in re.findall(r"(?m)^\d.*", text)]
    if len({len(row) for row in rows}) > 1 or len(rows[0]) % 2:
        raise context.error("each row needs events and population for every period. Fill them in.")

    def span(start: int, step: int) -> str:
        first = start + step * width
        return f"{first}-{first + width - 1}" if width > 1 else str(first)

    records = []
    for place, row in enumerate(rows):
        age = f"{span(first_age, place)} years"
        for period in range(len(row) // 2):
            events, person_years = row[2 * period : 2 * period + 2]
            records.append((span(first_year, period), age, events, person_years))
    frame = pd.DataFrame(records, columns=["period", "age", "events", "person-years"])
    return {"": Tab(partial(sheet_of, frame))}


def _number_after(keyword: str, text: str) -> int:
    found = re.search(rf"(?i){keyword}[^:\n]*:\W*(\d+)", text)
    if found is None:
        raise ValueError(f"no {keyword}")
    return int(found[1])
