"""How a workbook shows its cells, which their stored values alone do not tell."""

import datetime
import operator
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple
from xml.etree import ElementTree

from agestd.reading.files.numbers import read_number, write_number

_SUPERSCRIPTS = str.maketrans("0123456789),-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁾˒⁻")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[\d.]+(?:[eE][+-]?\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_SUFFIXES = {"k": 1e3, "thousand": 1e3, "tsd": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "mio": 1e6}


class NumberFormat(NamedTuple):
    """What a number format does: the stored number times `times` is shown, in units of `unit`."""

    times: float = 1
    unit: float = 1
    percent: bool = False


class ConditionalFormat(NamedTuple):
    """A format that depends on the number, such as `[<1000]0;0,"k"`."""

    cases: list[tuple[str, float, NumberFormat | None]]  # a comparison, a threshold and a format
    otherwise: NumberFormat | None

    def for_number(self, number: float) -> NumberFormat | None:
        """The format of the first case that the number meets."""
        for comparison, threshold, number_format in self.cases:
            if _COMPARISONS[comparison](number, threshold):
                return number_format
        return self.otherwise


CellFormat = NumberFormat | ConditionalFormat


def format_from_code(code: str) -> CellFormat | None:
    """Read a format code such as `0.0,"k"`. None if it does no more than round the number."""
    # A section without digits, such as "<1", hides its number, which is on the others' scale.
    sections = [
        section
        for section in _SECTION.findall(code)
        if re.search(r"[0#?]|(?i:general)", _LITERAL.sub("", section))
    ]
    cases = []
    otherwise = None
    for section in sections:
        otherwise = _format_of_section(section)
        condition = _CONDITION.search(section)
        if condition is None:
            break  # any later section is for negative numbers or zero
        cases.append((condition[1], float(condition[2]), otherwise))
    if all(number_format == otherwise for _, _, number_format in cases):
        return otherwise
    return ConditionalFormat(cases, otherwise)


def _format_of_section(section: str) -> NumberFormat | None:
    words = "".join(text or char for text, char in _LITERAL.findall(section))
    symbols = _LITERAL.sub("", section)
    if "%" in symbols:
        return NumberFormat(100, percent=True)
    if "%" in words:  # a quoted sign is only printed, and multiplies nothing
        return NumberFormat(1, percent=True)
    # Each comma after the last digit divides by a thousand.
    commas = re.search(r"[0#?](,+)(?![,0#?])", symbols)
    divisor = 1000.0 ** len(commas[1]) if commas else 1
    suffix = (words + re.sub("[^kK]", "", symbols)).strip(" .").lower()
    unit = _SUFFIXES.get(suffix, divisor)
    return None if divisor == unit == 1 else NumberFormat(1 / divisor, unit)


def format_from_text(text: str, stored: float, divisor: float = 1) -> NumberFormat | None:
    """Work out a cell's format from the text that it shows and the number that it stores.

    `divisor` is what the cell's style divides by. It is tried first.
    """
    digits, suffix = re.fullmatch(r"(?s)(.*?)\s*([^\d]*)", text).groups()  # type: ignore[union-attr]
    number = read_number(digits)
    readings = (number.value, number.value / 1000) if number.doubt else (number.value,)
    is_percent = suffix == "%"
    multipliers = (100, 1) if is_percent else (1 / divisor, 1, 1e-3, 1e-6)
    for times in multipliers:
        if any(abs(value - stored * times) <= 0.5 for value in readings):
            if is_percent:
                return NumberFormat(times, percent=True)
            unit = _SUFFIXES.get(suffix.strip(".").lower(), round(1 / times))
            return None if times == unit == 1 else NumberFormat(times, unit)
    return None


def as_superscript(text: str) -> str:
    """Spell a superscript so that it cannot join the number or the word before it."""
    text = text.strip()
    if re.fullmatch(r"[\d),-]*", text):
        return text.translate(_SUPERSCRIPTS)
    return f" [{text.strip('()')}]"


def join_runs(runs: Iterable[tuple[str, bool]]) -> str:
    """Join the stretches of a cell's text, each given with whether it is a superscript."""
    return "".join(as_superscript(text) if raised else text for text, raised in runs)


def parse_xml(content: bytes) -> ElementTree.Element:
    """Parse one part of a workbook, refusing any that declares an entity."""
    if b"<!ENTITY" in content:  # no spreadsheet writes one, and they can expand without end
        raise ValueError("an entity is declared")
    return ElementTree.fromstring(content)


class ShownSheet(NamedTuple):
    """A sheet as it looks on screen, in plain values that pass cheaply between processes."""

    columns: list[tuple[list[str], "array[int]"]]  # the distinct texts, and which each row has
    comments: list[str]
    hidden_rows: set[int]
    hidden_columns: set[int]
    shown_in: dict[int, dict[int, float]]  # by column and row, the unit of a scaled number


def _value_text(value: object) -> str:
    if isinstance(value, float):
        return write_number(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


def _encoded(values: Iterable[object]) -> tuple[list[str], "array[int]"]:
    """A column's distinct texts, and the number of each row's text among them."""
    numbers: dict[str, int] = {}
    codes = array("i", [numbers.setdefault(_value_text(value), len(numbers)) for value in values])
    return list(numbers), codes


@dataclass
class Formatting:
    """What one sheet shows beyond its values. Cells are keyed by row and column, from 0."""

    formats: dict[tuple[int, int], CellFormat] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # in place of what is stored
    comments: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def apply(self, values: Sequence[Sequence[Any]]) -> ShownSheet:
        """Turn the stored values into the sheet that the user sees."""
        rows = [list(row) for row in values]
        shown_in: dict[int, dict[int, float]] = defaultdict(dict)
        for (row, column), cell_format in self.formats.items():
            value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
            if not isinstance(value, int | float) or isinstance(value, bool):
                continue
            if isinstance(cell_format, ConditionalFormat):
                shown = cell_format.for_number(value) or NumberFormat()
            else:
                shown = cell_format
            text = write_number(float(f"{value * shown.times:.15g}"))
            rows[row][column] = f"{text}%" if shown.percent else text
            if shown.unit != 1:
                shown_in[column][row] = shown.unit
        for (row, column), text in self.texts.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        columns = [_encoded(cells) for cells in zip_longest(*rows, fillvalue="")]
        return ShownSheet(
            columns, self.comments, self.hidden_rows, self.hidden_columns, dict(shown_in)
        )
