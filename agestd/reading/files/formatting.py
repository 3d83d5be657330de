"""How a workbook shows its cells, which their stored values alone do not tell."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree import ElementTree

from agestd.reading.files.grid import Sheet, cell_text, columns_of
from agestd.reading.files.numbers import read_number, write_number

_SUPERSCRIPTS = str.maketrans("0123456789),-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁾˒⁻")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_SUFFIXES = {"k": 1e3, "thousand": 1e3, "tsd": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "mio": 1e6}


class NumberFormat(NamedTuple):
    """What a number format does: the stored number times `times` is shown, in units of `unit`."""

    times: float = 1
    unit: float = 1
    percent: bool = False


def format_from_code(code: str) -> NumberFormat | None:
    """Read a format code such as `0.0,"k"`. None if it does no more than round the number."""
    for_positive = re.match(r'(?:"[^"]*"|\\.|[^;])*', code)[0]  # type: ignore[index]
    words = "".join(text or char for text, char in _LITERAL.findall(for_positive))
    symbols = _LITERAL.sub("", for_positive)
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


def format_from_text(text: str, stored: float) -> NumberFormat | None:
    """Work out a cell's format from the text that it shows and the number that it stores."""
    digits, suffix = re.fullmatch(r"(?s)(.*?)\s*([^\d]*)", text).groups()  # type: ignore[union-attr]
    number = read_number(digits)
    readings = (number.value, number.value / 1000) if number.doubt else (number.value,)
    is_percent = suffix == "%"
    multipliers = (100, 1) if is_percent else (1, 1e-3, 1e-6)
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


@dataclass
class Formatting:
    """What one sheet shows beyond its values. Cells are keyed by row and column, from 0."""

    formats: dict[tuple[int, int], NumberFormat] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # in place of what is stored
    comments: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def apply(self, values: Sequence[Sequence[Any]]) -> Sheet:
        """Turn the stored values into the sheet that the user sees."""
        rows = [list(map(cell_text, row)) for row in values]
        shown_in: dict[int, dict[int, float]] = defaultdict(dict)
        for (row, column), shown in self.formats.items():
            value = values[row][column] if row < len(rows) and column < len(rows[row]) else None
            if isinstance(value, int | float) and not isinstance(value, bool):
                text = write_number(float(f"{value * shown.times:.15g}"))
                rows[row][column] = f"{text}%" if shown.percent else text
                if shown.unit != 1:
                    shown_in[column][row] = shown.unit
        for (row, column), text in self.texts.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return Sheet(
            columns_of(rows),
            remarks=self.comments,
            hidden_rows=self.hidden_rows,
            hidden_columns=self.hidden_columns,
            shown_in=dict(shown_in),
        )
