"""Find the table among titles, blank rows, block headings and footnotes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from statistics import median_high

import numpy as np

from agestd.errors import counted
from agestd.model.arrays import Ints, Mask, any_of
from agestd.model.words import column_kind
from agestd.reading.context import Context
from agestd.reading.files.grid import Column, Sheet, as_slice, rows_of
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import Label, is_band_label, read_label
from agestd.reading.labels.headings import is_only_a_unit, names_a_label, names_working, role_of
from agestd.reading.recipe import Plan, Use

_HEAD = 120
REMARK = (
    r"(?i)^(©|#\s|\*+\s|(data )?(sources?|notes?|notas?|fontes?|fuentes?|quellen?|stand|footnotes?"
    r"|hinweis|champ|lecture|generated|exported|extracted|downloaded|printed)( on| at)?\s*:)"
)


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like, judged from the top of the sheet."""

    filled: int
    numeric: list[int]
    age: int | None

    def anchored(self, row: Sequence[str]) -> bool:
        if self.age is None or not is_band_label(row[self.age]):
            return False
        return not lists_ages(row) and not (self.age > 8 and is_axis(row, headed=False))

    def is_data(self, row: Sequence[str], above: Sequence[Sequence[str]]) -> bool:
        if 2 * _filled(row) < self.filled or _filled(row) < min(2, self.filled):
            return False
        if not self.numeric:
            return any(2 * _filled(other) > self.filled for other in above)
        kinds = [read_number(row[index]).kind for index in self.numeric]
        values, texts = sum(kind >= Kind.MISSING for kind in kinds), kinds.count(Kind.TEXT)
        headed = any(2 * _filled(other) > self.filled or _is_years(other) for other in above)
        if not values or texts > values or (texts and not headed) or lists_ages(row):
            return False
        return not is_axis(row, headed)


@dataclass(frozen=True)
class Region:
    """Part of a sheet that holds one table, with its titles and footnotes."""

    columns: Sequence[int]
    rows: range


@dataclass(frozen=True, eq=False)
class Block:
    """A table cut out of its surroundings. Places are the sheet's, from 0."""

    sheet: Sheet
    indexes: Sequence[int]
    header_rows: Sequence[int]
    rows: Ints
    titles: Sequence[list[str]] = ()
    footnotes: Sequence[list[str]] = ()
    section_rows: Sequence[int] = ()
    first_section: str = ""
    nearby: Sequence[list[str]] = ()  # another table's titles and footnotes, which may be meant too
    name: str = ""
    caption: str = ""  # where it shares its sheet
    roles: Mapping[int, str] = field(default_factory=dict)  # of columns that were pointed at
    left_out: Sequence[int] = ()  # and of rows
    pointed: bool = False
    pins: Mapping[tuple[int, int], Use] = field(default_factory=dict)  # by column and part
    recipe: Plan | None = None

    @cached_property
    def header(self) -> list[list[str]]:
        return self.sheet.rows(self.header_rows, self.indexes)

    def column(self, index: int) -> Column:
        return self.sheet.columns[index][as_slice(self.rows)]


def locate(sheet: Sheet, region: Region, context: Context) -> Block:
    titles = [[title] for title in sheet.titles]
    span = slice(region.rows.start, region.rows.stop)
    cut = {index: sheet.columns[index][span] for index in region.columns}
    blank = {index: column.blank for index, column in cut.items()}
    if sheet.names:
        rows = np.flatnonzero(_tally(blank.values()) < len(cut))
        if not len(rows) or not len(sheet):
            raise context.error("the table is empty. Give it a row for each age band.")
        return Block(sheet, region.columns, range(-len(sheet.names), 0), rows, titles)
    indexes = [index for index in cut if not blank[index].all()]
    columns = [cut[index] for index in indexes]
    if not columns:
        raise context.error(
            "the file is empty. It needs a row of column names, then a row for each age band."
        )
    filled = len(columns) - _tally(blank[index] for index in indexes)
    ruled = _tally(column.flagged(column.distinct.matches(r"^[-=_+: ]+$")) for column in columns)
    rows = np.flatnonzero(filled > ruled)
    head = rows_of(columns, rows[:_HEAD])
    shape = _shape_of(head)
    first = _first_data_row(head, rows, shape, context)
    top, start = _header_span(head, rows, first, context)
    header, preamble = head[top:start], head[:top]

    below = rows[start:]
    columns = [column[as_slice(below)] for column in columns]
    keep, headings = _body(columns, below, filled[below], header, shape)
    if not keep.any():
        raise _no_data(context)
    end = _last(keep) + 1
    footer = rows_of(columns, slice(end, end + 300))
    if preamble or footer:
        skipped = [
            f"{counted(n, 'row')} {side}"
            for n, side in ((len(preamble), "above"), (len(keep) - end, "below"))
            if n
        ]
        context.note(f"Skipped {' and '.join(skipped)} the table as titles or footnotes.")
    first_section = ""
    if headings.any() and headings.argmax() > keep.argmax():
        first_section = max(preamble[-1], key=len) if preamble else "First block"
    return Block(
        sheet,
        indexes,
        (rows[top:start] + span.start).tolist(),
        (below if keep.all() else below[keep]) + span.start,
        [*titles, *preamble],
        footer,
        (below[headings] + span.start).tolist(),
        first_section,
    )


def _tally(masks: Iterable[Mask]) -> Ints:
    total: Ints = np.zeros(1, dtype=np.int16)
    for mask in masks:
        if len(total) != len(mask) or mask.any():
            total = total + mask
    return total


def _last(mask: Mask) -> int:
    return len(mask) - 1 - int(mask[::-1].argmax()) if mask.any() else -1


def _no_data(context: Context) -> Exception:
    return context.error(
        "no rows of data were found. The table needs a row of column names, such as age, deaths "
        "and population, then a row for each age band."
    )


def _is_years(row: Sequence[str]) -> bool:
    return not row[0] and any(row) and all(re.fullmatch(r"((19|20)\d\d)?", cell) for cell in row)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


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
        return not headed or _filled(row) - len(numbers) <= 3
    steps = [b - a for a, b in pairwise(numbers) if b != numbers[0]]
    return (
        len(numbers) > 2
        and max(numbers) <= 130
        and all(step in (1, 4, 5, 10, 15, 20) for step in steps)
    )


def _shape_of(head: Sequence[Sequence[str]]) -> _Shape:
    if not head:
        return _Shape(1, [], None)
    kinds = [[read_number(cell).kind for cell in row] for row in head]
    counts = [_filled(row) for row in head]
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
    return _Shape(usual, numeric, bands.index(max(bands)) if any(bands) else None)


def _first_data_row(
    head: Sequence[Sequence[str]], rows: Ints, shape: _Shape, context: Context
) -> int:
    if (given := context.corrections.get("header_row")) is not None:
        if given - 1 not in rows[: len(head) - 1]:
            raise context.error(
                f"row {given} is blank or has no rows below it. Give the row of column names."
            )
        return int(np.searchsorted(rows, given))
    anchors = (
        i
        for i, row in enumerate(head)
        if shape.anchored(row) and _filled(row) >= min(2, shape.filled)
    )
    first = next(anchors, None)
    if first is not None:
        while first and (
            shape.is_data(head[first - 1], head[: first - 1]) or shape.anchored(head[first - 1])
        ):
            first -= 1
        return first
    data = [i for i, row in enumerate(head) if shape.is_data(row, head[:i])]
    first = next((i for i in data if i + 1 in data or _filled(head[i]) >= shape.filled), None)
    if first is None:
        raise _no_data(context)
    across = next((i for i in range(first) if lists_ages(head[i]) and i + 1 in data), None)
    if across is not None:
        return across + 1
    # Periods such as 2031.06 over a row of ages look like numbers, and are headings.
    if first + 2 < len(head) and lists_ages(head[first + 1]):
        return first + 2
    return first


def _header_span(
    head: Sequence[Sequence[str]], rows: Ints, first: int, context: Context
) -> tuple[int, int]:
    """Where the header starts and ends. A block heading may stand between it and the data."""
    if "header_row" in context.corrections:
        return first - 1, first
    candidates = [i for i in range(first) if any(head[i][1:]) or len(head[i]) == 1]
    if not candidates:
        return first, first
    top = last = candidates[-1]
    stub = head[last + 1][0] if last + 1 < first else ""
    named_below = stub.endswith(("(Labels)", "(Codes)")) or (
        not read_label(stub) and (role_of(stub) == "age" or is_only_a_unit(stub))
    )
    while top - 1 in candidates and len(head[top]) > 1 and last - top < 4:
        after_gap = rows[top] - rows[top - 1] > 1
        if after_gap and (_filled(head[top - 1]) <= 2 or len({*head[top], ""}) > len(head[top])):
            break
        top -= 1
    if last > top and _stands_alone(head[last], head[last - 1], head[first]):
        top = last
    return top, last + 1 + named_below


def _stands_alone(names: Sequence[str], above: Sequence[str], data: Sequence[str]) -> bool:
    """True when the row above the names is only a title that happens to contain separators."""
    used = [name for name, cell in zip(names, data, strict=True) if cell]
    are_units = all(name.startswith("(") for name in used)
    if are_units or not all(used[1:]) or len(set(used)) < len(used):
        return False
    return bool({"events", "population"} & set(map(role_of, used))) or bool(above[0] and used[0])


def _body(
    columns: Sequence[Column],
    rows: Ints,
    filled: Ints,
    header: Sequence[Sequence[str]],
    shape: _Shape,
) -> tuple[Mask, Mask]:
    """Which rows hold data, and which are headings of the rows below them."""
    remark = columns[0].flagged(columns[0].distinct.matches(REMARK))
    repeated = np.zeros(len(rows), dtype=bool)
    for names in header:
        same = np.ones(len(rows), dtype=bool)
        for name, column in zip(names, columns, strict=True):
            if same.any():
                same &= column.flagged(column.distinct.equals(name))
        repeated |= same
    kinds = {index: columns[index].kinds for index in shape.numeric}
    valued = [kinds[i] >= Kind.MISSING for i in shape.numeric if i or len(shape.numeric) == 1]
    if shape.numeric in ([], [0]) and shape.filled > 1:
        valued = [filled >= max(2, shape.filled - 1)]
    data = np.logical_or.reduce(valued or [filled > 0]) & ~remark & ~repeated

    if shape.numeric:  # a key to the signs, set apart under the table, is not part of it
        counts = data & any_of([kinds[i] >= Kind.NUMBER for i in shape.numeric], 0)
        last = _last(counts) if counts.any() else len(rows)
        apart = np.flatnonzero(np.diff(rows[last:]) > 1)
        data[last + 1 + apart.min(initial=len(rows)) :] = False

    # A row without numbers is still data if it has an age, so that its fault gets reported.
    doubtful = np.flatnonzero(~data & ~remark & ~repeated)[:5000]
    end = _last(data)
    for index, row in zip(doubtful.tolist(), rows_of(columns, doubtful), strict=True):
        adjoins = index < end or (index == end + 1 and rows[index] - rows[index - 1] <= 1)
        bare = (
            _filled(row) == 1
            and read_number(row[0]).kind == Kind.NUMBER
            and shape.numeric[:1] == [0]
        )
        if shape.age is None and _filled(row) > 1 and all(map(_names_a_stub, filter(None, row))):
            repeated[index] = True
        elif shape.anchored(row) or (
            adjoins and (_filled(row) >= (2 if index < end else max(2, shape.filled)) or bare)
        ):
            data[index], end = True, max(end, index)
    age = shape.age
    if age is None:
        named = (
            i for names in header for i, name in enumerate(names[:20]) if role_of(name) == "age"
        )
        age = None if any(map(lists_ages, header)) else next(named, None)
    if age is not None and data.any() and len(shape.numeric) > (age in shape.numeric):
        data[_end_of_ages(columns, rows, data, age, shape) :] = False
        data &= ~_headings_among_ages(columns[age], data)
        end = _last(data)
    headings = ~data & ~remark & ~repeated
    headings[max(end, 0) :] = False
    if shape.numeric:  # a unit written over the numbers, such as "Years", heads no block
        headings &= (
            ~columns[0].blank
            | columns[shape.numeric[-1] if shape.age is None else shape.numeric[0]].blank
        )
    return data, headings


def _names_a_stub(cell: str) -> bool:
    return cell.lower() == "code" or names_a_label(cell)


def _end_of_ages(columns: Sequence[Column], rows: Ints, data: Mask, age: int, shape: _Shape) -> int:
    """Where the table ends and any working under it begins."""
    tail = np.flatnonzero(data[-200:]) + max(0, len(data) - 200)
    cells, counts = rows_of(columns, tail), [i for i in shape.numeric if i != age]
    last = next((i for i in reversed(range(len(tail))) if read_label(cells[i][age])), None)
    if last is None:
        return len(data)
    values = [sum(bool(row[i]) for i in counts) for row in cells[last:]]
    summed = read_label(cells[last][age]) == Label("total")
    for index, row, count in zip(tail[last + 1 :], cells[last + 1 :], values[1:], strict=True):
        label, apart = row[age], rows[index] - rows[index - 1] > 1
        labelled = any(cell for i, cell in enumerate(row) if i not in counts)
        if (not label and labelled and not any(map(names_working, row))) or (
            count >= values[0] and re.search(r"\d", label) and not names_working(label)
        ):
            continue  # an age that is filled in from above, or one that must be asked about
        worded = count and all(
            read_number(row[i]).kind <= Kind.TEXT for i in counts
        )  # a row of units
        if names_working(label) or apart or summed or worded or (count and count < values[0]):
            return int(index)
    return len(data)


def _headings_among_ages(ages: Column, data: Mask) -> Mask:
    """Rows such as "Men" that carry a block's total and stand where its ages do."""
    found = np.zeros(len(data), dtype=bool)
    if len(ages.distinct) > 2000 or all(map(read_label, filter(None, ages.levels))):
        return found
    rows = np.flatnonzero(data)
    banded = ages[rows].where(
        lambda text: (label := read_label(text)) is not None and label.form != "total"
    )
    if banded.all() or not banded.any() or banded[0]:
        return found
    codes = ages.codes[rows]
    starts = np.flatnonzero(codes == codes[banded.argmax()])
    before = starts - 1
    if len(starts) > 1 and not banded[before].any() and len(set(codes[before])) == len(before):
        found[rows[before]] = True
    return found
