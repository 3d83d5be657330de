"""Tables as CSV, JSON and aligned text."""

import json
import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from agestd.model import formats

_ESTIMATES = ("adjusted_rate", "ratio", "apc", "rate", "estimate", "life_expectancy", "slope_index")
_PARTS = ("age_structure", "other_structure", "rates")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def defuse(text: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run. The reader takes it off again."""
    risky = isinstance(text, str) and _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if risky else text


def _whole_as_integers(frame: pd.DataFrame) -> pd.DataFrame:
    counts = (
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
    whole = [
        name
        for name in frame.select_dtypes("float").columns
        if name.startswith(counts)
        and ((frame[name].dropna() % 1 == 0) & (frame[name].dropna() < 2**53)).all()
    ]
    return frame.astype(dict.fromkeys(whole, "Int64"))


def to_csv(frame: pd.DataFrame) -> str:
    """At full precision."""
    frame = _whole_as_integers(frame)
    for name in frame.select_dtypes(exclude=["number", "bool"]).columns:
        changed = {
            text: safe for text in frame[name].dropna().unique() if (safe := defuse(text)) != text
        }
        frame[name] = frame[name].replace(changed) if changed else frame[name]
    return frame.rename(columns=defuse).to_csv(index=False, lineterminator="\n")


def to_download(frame: pd.DataFrame) -> bytes:
    """With the byte-order mark that Excel needs to read UTF-8."""
    return to_csv(frame).encode("utf-8-sig")


def to_json(frame: pd.DataFrame) -> str:
    """JSON has no infinity, so an unbounded limit is null, like a missing one."""

    def cell(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    rows = _whole_as_integers(frame).to_dict("records")
    cleaned = [{name: cell(value) for name, value in row.items()} for row in rows]
    return json.dumps(cleaned, ensure_ascii=False, indent=1) + "\n"


def to_text(frame: pd.DataFrame) -> str:
    heading, columns = for_reading(frame)
    return "\n".join([heading] * bool(heading) + aligned(columns)) + "\n"


class Cells(NamedTuple):
    name: str
    texts: list[str]
    numeric: bool

    @property
    def width(self) -> int:
        return max(map(len, [self.name, *self.texts]))


def for_reading(frame: pd.DataFrame, rows: slice = slice(None)) -> tuple[str, list[Cells]]:
    """Rounded. Empty columns go, and those that say what the numbers mean become a heading."""
    frame = _whole_as_integers(frame)
    frame = frame.loc[
        :, (frame.notna() & (frame != "")).any() | frame.columns.isin(["adjusted_rate", "ratio"])
    ]
    basis = [
        n
        for n in ("standard", "reference", "ages", "per", "interval")
        if n in frame and {"interval", "crude_difference"} & {*frame} and frame[n].nunique() == 1
    ]
    return "; ".join(f"{name}: {frame[name].iloc[0]}" for name in basis), [
        Cells(name, [*map(_writer(frame, name), values.iloc[rows])], values.dtype.kind in "iuf")
        for name in frame.columns.drop(basis)
        for values in [frame[name]]
    ]


def aligned(columns: Sequence[Cells]) -> list[str]:
    padded = [
        [
            text.rjust(width) if cells.numeric else text.ljust(width)
            for text in (cells.name, *cells.texts)
        ]
        for cells in columns
        for width in [cells.width]
    ]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _writer(frame: pd.DataFrame, column: str) -> Callable[[Any], str]:
    """A column has one number of decimals, and limits have that of their estimate."""
    if frame[column].dtype.kind != "f":
        return lambda value: "" if pd.isna(value) else str(value)
    if column.endswith("p_value"):
        return formats.p_value
    lead = next((name for name in _ESTIMATES if name in frame), column)
    like = lead if column in ("lower", "upper", "crude_rate") else column
    like = "smoothed_ratio" if column.startswith("smoothed") else like
    like = "crude_difference" if column in _PARTS and "crude_difference" in frame else like
    places = formats.common_decimals(frame[like].to_numpy(dtype=float))
    return partial(formats.number, decimals=max(places, 3) if like.endswith("ratio") else places)
