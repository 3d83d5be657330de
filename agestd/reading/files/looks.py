"""How a workbook shows its cells, which their stored values alone do not tell."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree import ElementTree

from agestd.reading.files.grid import Sheet, cell_text, columns_of
from agestd.reading.files.numbers import read_number, write_number

_RAISED = str.maketrans("0123456789),-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁾˒⁻")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_SUFFIXES = {"k": 1e3, "thousand": 1e3, "tsd": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "mio": 1e6}


class Shown(NamedTuple):
    """What a number format does: the stored number times `times` is shown, in units of `unit`."""

    times: float = 1
    unit: float = 1
    percent: bool = False


def shown_by(code: str) -> Shown | None:
    """None for a format that shows the number as it is, rounding aside."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', code)[0]  # type: ignore[index]
    words = "".join(text or char for text, char in _LITERAL.findall(section))
    bare = _LITERAL.sub("", section)
    if "%" in bare or "%" in words:
        return Shown(100 if "%" in bare else 1, percent=True)
    commas = re.search(r"[0#?](,+)(?![,0#?])", bare)
    divisor = 1000.0 ** len(commas[1]) if commas else 1
    unit = _SUFFIXES.get((words + re.sub("[^kK]", "", bare)).strip(" .").lower(), divisor)
    return None if divisor == unit == 1 else Shown(1 / divisor, unit)


def shown_as(text: str, stored: float) -> Shown | None:
    """As `shown_by`, where the file holds the text that a cell shows."""
    digits, suffix = re.fullmatch(r"(?s)(.*?)\s*([^\d]*)", text).groups()  # type: ignore[union-attr]
    number = read_number(digits)
    readings = (number.value, number.value / 1000) if number.doubt else (number.value,)
    for times in (100, 1) if suffix == "%" else (1, 1e-3, 1e-6):
        if any(abs(value - stored * times) <= 0.5 for value in readings):
            if suffix == "%":
                return Shown(times, percent=True)
            unit = _SUFFIXES.get(suffix.strip(".").lower(), round(1 / times))
            return None if times == unit == 1 else Shown(times, unit)
    return None


def raised(text: str) -> str:
    """Superscript text, spelt so that it cannot join the number or the word before it."""
    text = text.strip()
    return text.translate(_RAISED) if re.fullmatch(r"[\d),-]*", text) else f" [{text.strip('()')}]"


def with_raised(runs: Iterable[tuple[str, bool]]) -> str:
    return "".join(raised(text) if is_raised else text for text, is_raised in runs)


def parse_xml(content: bytes) -> ElementTree.Element:
    if b"<!ENTITY" in content:  # no spreadsheet writes one, and they can expand without end
        raise ValueError("an entity is declared")
    return ElementTree.fromstring(content)


@dataclass
class Looks:
    """Cells are keyed by row and column, from 0."""

    formats: dict[tuple[int, int], Shown] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # in place of what is stored
    comments: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def sheet(self, values: Sequence[Sequence[Any]]) -> Sheet:
        rows = [[*map(cell_text, row)] for row in values]
        shown_in: dict[int, dict[int, float]] = defaultdict(dict)
        for (row, column), shown in self.formats.items():
            value = values[row][column] if row < len(rows) and column < len(rows[row]) else None
            if isinstance(value, int | float) and not isinstance(value, bool):
                text = write_number(float(f"{value * shown.times:.15g}"))
                rows[row][column] = text + "%" * shown.percent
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
