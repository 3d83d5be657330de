"""Make a column of labels whole. Detection tries these, and building repeats them."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.model.arrays import Ints, Mask
from agestd.model.words import is_total
from agestd.reading.files.grid import Column
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import without_footnote

_DITTO = r"""(?i)^(["“”„〃]{1,2}|''|,,|-"-|-//-|ditto|do\.|idem|id\.)$"""
_UNTIDY = r"^'+[-=+@]|^\d+\.0$|\[note |[¹²³⁴⁵⁶⁷⁸⁹†‡⁾]$| \[\w\]$"


def _from_above(column: Column, empty: Mask) -> Column:
    return column[np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty))))]


def without_dittos(column: Column) -> Column:
    """Replace each ditto mark by the label above it."""
    dittos = column.distinct.matches(_DITTO, needs="\"',/.dDiI“〃")
    return _from_above(column, column.flagged(dittos)) if dittos.any() else column


def part_of(column: Column, part: int) -> Column:
    """One of the values in a cell like Eurostat's "NR,T,Y_LT5,AT", counting from 1."""

    def its_part(text: str) -> str:
        values = text.split(",")
        return values[part - 1] if part <= len(values) else ""

    return column.relabel(its_part)


def innermost(columns: Sequence[Column]) -> Column:
    """Labels that are indented by moving them to later columns, after their numbering."""
    rows = zip(*(column.texts() for column in columns), strict=True)
    return Column.of([next((cell for cell in reversed(row) if cell), "") for row in rows])


def block_starts(ages: Column) -> Ints:
    """The number of each row's run through the ages."""
    return np.cumsum(ages.codes == ages.codes[0]) - 1


def filled(column: Column, how: str, ages: Column | None, others: Sequence[Column]) -> Column:
    """Blanks take the label above ("down"), the one in their "block" of ages, or "total"."""
    blank = column.blank
    if how == "down":
        return _from_above(column, blank)
    if how == "block" and ages is not None:
        blocks = block_starts(ages)
        source = np.searchsorted(blocks, np.arange(blocks[-1] + 1))
        source[blocks[~blank]] = np.flatnonzero(~blank)
        return column[np.where(blank, source[blocks], np.arange(len(blank)))]
    if how == "total" and (on_total := blank & says_total(others, len(blank))).any():
        return column.put(on_total, "Total")
    return column


def says_total(columns: Sequence[Column], length: int) -> Mask:
    """Which rows have the label of a total in any of these columns."""
    sayers = (column for column in columns if not column.stored and len(column.used) < 10_000)
    masks = [
        column.where(is_total)
        for column in sayers
        if any(read_number(text).kind == Kind.TEXT for text in column.sample(40))
    ]
    return np.logical_or.reduce([np.zeros(length, dtype=bool), *masks])


def section_title(row: Sequence[str]) -> str:
    """The longest text in a row that heads a block."""
    texts = [cell for cell in row if read_number(cell).kind == Kind.TEXT]
    return max(texts or row, key=len)


def sections(first: str, titles: Sequence[str], at: Sequence[int], rows: Ints) -> Column:
    """For each row, the heading that it stands under."""
    return Column.of([first, *titles])[np.searchsorted(at, rows)]


def tidied(column: Column) -> Column:
    """The column with `tidy_label` applied to each label."""
    untidy = (column.distinct.blank | column.distinct.matches(_UNTIDY, needs="'.[¹⁴†"))[
        column.used
    ].any()
    return column.relabel(tidy_label) if untidy else column


def tidy_label(text: str) -> str:
    """Without footnote marks, or the apostrophe that keeps a spreadsheet from running it."""
    if re.search(r"\[note |[¹²³⁴⁵⁶⁷⁸⁹†‡⁾]$| \[\w\]$", text):
        text = without_footnote(text)
    text = re.sub(r"^(\d{4})\.0$", r"\1", text)  # a year saved as a decimal
    return re.sub(r"^'(?='*[-=+@])", "", text) or "(blank)"
