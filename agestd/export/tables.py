"""Tables as CSV, JSON and aligned text."""

import json
import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from agestd.model import formats

# Names of the columns of results.
_ESTIMATES = ("adjusted_rate", "ratio", "apc", "rate", "estimate", "life_expectancy", "slope_index")
_PARTS_OF_A_GAP = ("age_structure", "other_structure", "rates")
_SHOWN_EVEN_IF_EMPTY = ("adjusted_rate", "ratio")
_BASIS = ("standard", "reference", "ages", "per", "interval")
_WHOLE_NUMBER_PREFIXES = (
    "events",
    "population",
    "observed",
    "per",
    "rank",
    "start",
    "end",
    "standard",
    "death_rate_rank",
    "at_age",
)

_LARGEST_EXACT_INTEGER = 2**53  # in a float
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def defuse(text: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run. The reader takes it off again."""
    if isinstance(text, str) and _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def _whole_as_integers(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn columns of counts, ranks and years into integers, if all their values are whole."""
    whole = []
    for name in frame.select_dtypes("float").columns:
        if name.startswith(_WHOLE_NUMBER_PREFIXES):
            values = frame[name].dropna()
            if ((values % 1 == 0) & (values < _LARGEST_EXACT_INTEGER)).all():
                whole.append(name)
    return frame.astype(dict.fromkeys(whole, "Int64"))


def to_csv(frame: pd.DataFrame) -> str:
    """Write a table as CSV at full precision, with no text that a spreadsheet would run."""
    frame = _whole_as_integers(frame)
    for name in frame.select_dtypes(exclude=["number", "bool"]).columns:
        texts = frame[name].dropna().unique()
        replacements = {text: defuse(text) for text in texts if defuse(text) != text}
        if replacements:
            frame[name] = frame[name].replace(replacements)
    return frame.rename(columns=defuse).to_csv(index=False, lineterminator="\n")


def to_download(frame: pd.DataFrame) -> bytes:
    """Write a CSV file, with the byte-order mark that Excel needs to read UTF-8."""
    return to_csv(frame).encode("utf-8-sig")


def to_json(frame: pd.DataFrame) -> str:
    """Write a table as JSON. That has no infinity, so an unbounded limit is null."""

    def cell(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    rows = _whole_as_integers(frame).to_dict("records")
    cleaned = [{name: cell(value) for name, value in row.items()} for row in rows]
    return json.dumps(cleaned, ensure_ascii=False, indent=1) + "\n"


def to_text(frame: pd.DataFrame) -> str:
    """Write a table as rounded and aligned text."""
    heading, columns = for_reading(frame)
    lines = aligned(columns)
    if heading:
        lines.insert(0, heading)
    return "\n".join(lines) + "\n"


class Cells(NamedTuple):
    """One column of a table, with its values written as text."""

    name: str
    texts: list[str]
    numeric: bool

    @property
    def width(self) -> int:
        """The length of the longest text, the name included."""
        return max(map(len, [self.name, *self.texts]))


def for_reading(frame: pd.DataFrame, rows: slice = slice(None)) -> tuple[str, list[Cells]]:
    """Round a table for reading, and return its heading and its columns.

    Empty columns are left out. Those that say what the numbers mean become the heading.
    """
    frame = _whole_as_integers(frame)
    has_values = (frame.notna() & (frame != "")).any()
    frame = frame.loc[:, has_values | frame.columns.isin(_SHOWN_EVEN_IF_EMPTY)]
    basis = _basis_columns(frame)
    heading = "; ".join(f"{name}: {frame[name].iloc[0]}" for name in basis)
    columns = []
    for name in frame.columns.drop(basis):
        values, write = frame[name], _writer(frame, name)
        texts = [write(value) for value in values.iloc[rows]]
        columns.append(Cells(name, texts, numeric=values.dtype.kind in "iuf"))
    return heading, columns


def _basis_columns(frame: pd.DataFrame) -> list[str]:
    """Name the columns that give an analysis's standard, ages or unit, the same in every row."""
    is_analysis = "interval" in frame or "crude_difference" in frame
    if not is_analysis:
        return []
    return [name for name in _BASIS if name in frame and frame[name].nunique() == 1]


def aligned(columns: Sequence[Cells]) -> list[str]:
    """Lay columns out as lines of text, with numbers to the right and words to the left."""
    padded = []
    for cells in columns:
        pad = str.rjust if cells.numeric else str.ljust
        width = cells.width
        padded.append([pad(text, width) for text in (cells.name, *cells.texts)])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _writer(frame: pd.DataFrame, column: str) -> Callable[[Any], str]:
    """Choose the function that writes a column's values, all with the same decimals."""
    if frame[column].dtype.kind != "f":
        return lambda value: "" if pd.isna(value) else str(value)
    if column.endswith("p_value"):
        return formats.p_value
    model = _column_that_sets_decimals(frame, column)
    decimals = formats.common_decimals(frame[model].to_numpy(dtype=float))
    if model.endswith("ratio"):
        decimals = max(decimals, 3)
    return partial(formats.number, decimals=decimals)


def _column_that_sets_decimals(frame: pd.DataFrame, column: str) -> str:
    """Match confidence limits to their estimate, and the parts of a gap to the whole."""
    if column in ("lower", "upper", "crude_rate"):
        return next((name for name in _ESTIMATES if name in frame), column)
    if column.startswith("smoothed"):
        return "smoothed_ratio"
    if column in _PARTS_OF_A_GAP and "crude_difference" in frame:
        return "crude_difference"
    return column
