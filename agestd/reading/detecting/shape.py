"""What a sheet's rows of data look like, as against its headings."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_high

from agestd.model.words import column_kind, is_total, sexes_of
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import is_band_label, read_label
from agestd.reading.labels.headings import role_of


@dataclass(frozen=True)
class Shape:
    """What the rows of data look like, judged from the top of the sheet."""

    filled: int
    numeric: list[int]
    age: int | None

    def anchored(self, row: Sequence[str]) -> bool:
        """Whether a row has an age band in the column of ages, and so is certainly data."""
        if self.age is None or not is_band_label(row[self.age]):
            return False
        if re.fullmatch(r"[^\W\d]{3,}\d", row[self.age]):  # a column's name, such as ETA1
            return False
        return not lists_ages(row) and not (self.age > 8 and is_axis(row, headed=False))

    def is_data(self, row: Sequence[str], above: Sequence[Sequence[str]]) -> bool:
        """Whether a row has numbers where the data do, and is no header of years or ages."""
        if 2 * count_filled(row) < self.filled or count_filled(row) < min(2, self.filled):
            return False
        if not self.numeric:
            return any(2 * count_filled(other) > self.filled for other in above)
        kinds = [read_number(row[index]).kind for index in self.numeric]
        if all(
            kind <= Kind.TEXT or row[i] == "000"
            for i, kind in zip(self.numeric, kinds, strict=True)
        ):
            return False  # a row of units
        values, texts = sum(kind >= Kind.MISSING for kind in kinds), kinds.count(Kind.TEXT)
        headed = any(2 * count_filled(other) > self.filled or _is_years(other) for other in above)
        if not values or texts > values or (texts and not headed) or lists_ages(row):
            return False
        return not is_axis(row, headed)


def _is_years(row: Sequence[str]) -> bool:
    return not row[0] and any(row) and all(re.fullmatch(r"((19|20)\d\d)?", cell) for cell in row)


def count_filled(row: Sequence[str]) -> int:
    """The number of cells that are not blank."""
    return sum(map(bool, row))


def heads_a_block(row: Sequence[str]) -> bool:
    """True of a lone "Males", even where it is centred over the numbers."""
    cells = [cell for cell in row if cell]
    return len(cells) == 1 and bool(sexes_of(cells) or is_total(cells[0], True))


def lists_ages(row: Sequence[str]) -> bool:
    """Two bands side by side are a header; a hidden count such as <5 does not make one."""
    labels = {
        cell for cell in row[:40] if read_number(cell).kind == Kind.TEXT and is_band_label(cell)
    }
    numbers = sum(read_number(cell).kind == Kind.NUMBER for cell in row[:40])
    return len({read_label(cell) for cell in labels}) > numbers + 1


def is_axis(row: Sequence[str], headed: bool) -> bool:
    """True of a header made of years, or of bare ages."""
    numbers = [n.value for n in map(read_number, row) if n.kind == Kind.NUMBER and not n.doubt]
    stub = row[0]
    names_axis = not stub or role_of(stub) == "age" or column_kind(stub) == "time"
    if not numbers or read_number(stub).kind == Kind.NUMBER or (headed and not names_axis):
        return False
    if all(1600 <= number < 2200 and number.is_integer() for number in numbers):
        # A total may happen to be 2008, but several seldom run on like years.
        in_order = len(numbers) > 1 and all(abs(b - a) <= 10 for a, b in pairwise(numbers))
        labelled = any(read_label(cell) for cell in row[:3] if cell and not cell.isdigit())
        if headed and labelled and not in_order:
            return False
        return not headed or count_filled(row) - len(numbers) <= 3
    return rises_like_ages(numbers)


def rises_like_ages(values: Sequence[float]) -> bool:
    """Whether numbers go up in the steps that age bands take."""
    numbers = [value for value in values if not math.isnan(value)]
    steps = [b - a for a, b in pairwise(numbers) if b != numbers[0]]
    return (
        len(numbers) > 2
        and max(numbers) <= 130
        and all(step in (1, 4, 5, 10, 15, 20) for step in steps)
    )


def shape_of(head: Sequence[Sequence[str]]) -> Shape:
    """Find the usual width of the rows, the columns of numbers and the column of ages."""
    if not head:
        return Shape(1, [], None)
    kinds = [[read_number(cell).kind for cell in row] for row in head]
    counts = [count_filled(row) for row in head]
    with_values = [
        n for n, row in zip(counts, kinds, strict=True) if n > 1 and max(row) >= Kind.MISSING
    ]
    usual = median_high(with_values or counts)
    wide = [i for i, n in enumerate(counts) if 2 * n >= usual and n >= min(2, usual)]
    wide = [
        i for i in wide if max(kinds[i]) >= Kind.MISSING or any(map(is_band_label, head[i][:10]))
    ] or wide
    numeric, bands = [], []
    for index in range(len(head[0])):
        found = [kinds[i][index] for i in wide]
        values = sum(kind >= Kind.MISSING for kind in found)
        texts = [head[i][index] for i in wide if kinds[i][index] == Kind.TEXT]
        labels = sum(map(is_band_label, texts[:20])) * len(texts) / max(1, len(texts[:20]))
        bands.append(labels if 3 * labels >= len(wide) else 0)
        if (
            values
            and values >= len(texts)
            and not (bands[-1] and index == bands.index(max(bands)) and labels >= values)
        ):
            numeric.append(index)
    return Shape(usual, numeric, bands.index(max(bands)) if any(bands) else None)
