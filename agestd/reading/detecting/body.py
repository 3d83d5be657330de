"""Under the header: which rows are data, and which are headings, remarks or working."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from agestd.model.arrays import Ints, Mask, any_of
from agestd.reading.detecting.shape import Shape, count_filled, heads_a_block, lists_ages
from agestd.reading.files.grid import Column, rows_of
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import Label, read_label
from agestd.reading.labels.headings import names_a_label, names_working, role_of

REMARK = (
    r"(?i)^(©|#\s|\*+\s|(data )?(sources?|notes?|notas?|fontes?|fuentes?|quellen?|stand|footnotes?"
    r"|hinweis|champ|lecture|generated|exported|extracted|downloaded|printed)( on| at)?\s*:)"
)


def last_of(mask: Mask) -> int:
    """The place of the last true value, or -1."""
    return len(mask) - 1 - int(mask[::-1].argmax()) if mask.any() else -1


def find_body(
    columns: Sequence[Column],
    rows: Ints,
    filled: Ints,
    header: Sequence[Sequence[str]],
    shape: Shape,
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
        last = last_of(counts) if counts.any() else len(rows)
        apart = np.flatnonzero(np.diff(rows[last:]) > 1)
        data[last + 1 + apart.min(initial=len(rows)) :] = False

    # A row without numbers is still data if it has an age, so that its fault gets reported.
    doubtful = np.flatnonzero(~data & ~remark & ~repeated)[:5000]
    end = last_of(data)
    for index, row in zip(doubtful.tolist(), rows_of(columns, doubtful), strict=True):
        adjoins = index < end or (index == end + 1 and rows[index] - rows[index - 1] <= 1)
        bare = (
            count_filled(row) == 1
            and read_number(row[0]).kind == Kind.NUMBER
            and shape.numeric[:1] == [0]
        )
        if (
            shape.age is None
            and count_filled(row) > 1
            and all(map(_names_a_stub, filter(None, row)))
        ):
            repeated[index] = True
        elif shape.anchored(row) or (
            adjoins and (count_filled(row) >= (2 if index < end else max(2, shape.filled)) or bare)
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
        end = last_of(data)
    headings = ~data & ~remark & ~repeated
    headings[max(end, 0) :] = False
    if shape.numeric:  # a unit written over the numbers, such as "Years", heads no block
        lone = np.flatnonzero(headings)[:200]
        of_sex = lone[np.array([*map(heads_a_block, rows_of(columns, lone))], dtype=bool)]
        headings &= (
            ~columns[0].blank
            | columns[shape.numeric[-1] if shape.age is None else shape.numeric[0]].blank
        )
        headings[of_sex] = True
    return data, _without_echoes(columns, headings)


def describing_rows(columns: Sequence[Column], keep: Mask, shape: Shape) -> int:
    """How many rows under the header describe each series, with its unit and its code."""
    if shape.age is not None or len(shape.numeric) < 4:
        return 0
    worded = [
        place
        for place, row in enumerate(rows_of([columns[i] for i in shape.numeric[-4:]], slice(12)))
        if all(read_number(cell).kind == Kind.TEXT for cell in row)
    ]
    return worded[-1] + 1 if worded and keep[worded[-1] + 1 :].any() else 0


def _without_echoes(columns: Sequence[Column], headings: Mask) -> Mask:
    """Of two headings together, one that stands over every block names none of them."""
    rows = np.flatnonzero(headings)
    if not (together := np.diff(rows) == 1).any():
        return headings
    texts = [max(row, key=len) for row in rows_of(columns, rows)]
    times, paired = Counter(texts), np.r_[together, False] | np.r_[False, together]
    headings[rows[paired & np.array([times[text] > 1 for text in texts])]] = False
    return headings


def _names_a_stub(cell: str) -> bool:
    return cell.lower() == "code" or names_a_label(cell)


def _end_of_ages(columns: Sequence[Column], rows: Ints, data: Mask, age: int, shape: Shape) -> int:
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
