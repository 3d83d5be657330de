"""Tables from cells that the user selected and named."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agestd.reading.context import Context
from agestd.reading.detecting.block import Block
from agestd.reading.files.grid import Sheet
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import read_label

NAMES = {
    "age": "Ages",
    "events": "Events",
    "population": "Population",
    "group": "Group",
    "standard": "Standard",
    "rate": "Rates",
    "ignore": "Ignore",
}
_NUMBERS = ("events", "population", "standard", "rate")
_MOST_TITLES = 8


@dataclass(frozen=True)
class Mark:
    """A range of cells, and the role that the user gave it."""

    role: str
    rows: range
    columns: range
    file: int = 1
    sheet: str = ""

    def overlaps(self, other: "Mark") -> bool:
        """Whether the two ranges share a cell."""
        same_sheet = (self.file, self.sheet) == (other.file, other.sheet)
        return same_sheet and bool(
            _shared(self.rows, other.rows) and _shared(self.columns, other.columns)
        )


def _shared(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def make_a_table(marks: Sequence[Mark]) -> bool:
    """Whether the marks name both ages and numbers. If not, they only correct what is detected."""
    roles = {mark.role for mark in marks}
    return "age" in roles and bool(roles & {*_NUMBERS})


def corrected(block: Block, marks: Sequence[Mark]) -> Block:
    """The block with the marked roles, and without the rows marked to be ignored."""
    roles, left_out = dict(block.roles), list(block.left_out)
    body = range(int(block.rows[0]), int(block.rows[-1]) + 1)
    for mark in marks:
        rows, columns = _shared(mark.rows, body), [c for c in mark.columns if c in block.indexes]
        in_header = any(row in mark.rows for row in block.header_rows)
        if mark.role == "ignore" and not in_header and len(rows) < len(body):
            left_out += rows if columns else ()
        elif rows or in_header:
            roles |= dict.fromkeys(columns, mark.role)
    rows_left = np.setdiff1d(block.rows, left_out) if left_out else block.rows
    return (
        replace(block, roles=roles, left_out=left_out, rows=rows_left) if len(rows_left) else block
    )


def pointed_blocks(sheet: Sheet, marks: Sequence[Mark], context: Context) -> list[Block]:
    """A block for each marked range of ages, with the numbers that go with it."""
    ages = [_whole_run(sheet, mark) for mark in marks if mark.role == "age"]
    groups = [mark for mark in marks if mark.role == "group"]
    served: dict[Mark, list[Mark]] = {}
    for mark in (mark for mark in marks if mark.role in _NUMBERS):
        served.setdefault(min(ages, key=lambda age: _distance(age, mark)), []).append(mark)
    blocks = []
    for age, numbers in served.items():
        if len(age.rows) == 1 and len(age.columns) > 1:
            blocks += [_across(sheet, age, mark, groups) for mark in numbers]
        else:
            blocks.append(
                _down(
                    sheet,
                    age,
                    numbers,
                    [
                        g
                        for g in groups
                        if age is min(served, key=lambda a: _distance(a, g)) or len(g.rows) > 1
                    ],
                )
            )
    if not all(len(block.rows) for block in blocks):
        raise context.error("some of the selected cells are empty. Select the numbers themselves.")
    names = [mark for mark in groups if len(mark.rows) == len(mark.columns) == 1]
    ignored = [mark for mark in marks if mark.role == "ignore"]
    return [_named(corrected(block, ignored), names) for block in blocks]


def _distance(age: Mark, mark: Mark) -> tuple[int, bool, int]:
    """Numbers go with the ages on their rows, to their left; or else with those above them."""
    if len(age.rows) == 1 and len(age.columns) > 1:
        return (
            abs(mark.rows.start - age.rows.start) + 10**6 * (mark.rows.stop <= age.rows.start),
            False,
            0,
        )
    apart = max(0, age.rows.start - mark.rows.stop - 2, 10 * (mark.rows.start - age.rows.stop + 1))
    return (
        apart,
        age.columns.start > mark.columns.start,
        abs(mark.columns.start - age.columns.start),
    )


def _is_heading(cell: str) -> bool:
    return read_label(cell) is None and not any(char.isdigit() for char in cell)


def _whole_run(sheet: Sheet, mark: Mark) -> Mark:
    """Without any heading that was selected too. One cell stands for the ages that follow it."""
    row, column = mark.rows.start, mark.columns.start
    cells = sheet.rows([row])[0]
    if len(mark.rows) == 1:
        rest = cells[column + 1 :]
        more = next(
            (i for i, cell in enumerate(rest) if read_label(cell) is None or cell.isdigit()),
            len(rest),
        )
        if len(mark.columns) > 1 or more > 1:
            columns = mark.columns if len(mark.columns) > 1 else range(column, column + more + 1)
            start = next((c for c in columns if not _is_heading(cells[c])), columns.start)
            return replace(mark, columns=range(start, columns.stop))
    rows = mark.rows if len(mark.rows) > 1 else range(row, len(sheet))
    texts = [line[0] for line in sheet.rows(rows, [column])]
    start = next((i for i, text in enumerate(texts) if read_label(text)), 0)
    start = next(
        (
            i
            for i in range(start)
            if rows[i] >= 0 and not _is_heading(texts[i]) and len(texts[i]) < 20
        ),
        start,
    )
    if len(mark.rows) == 1 and "" in texts[start:]:
        texts = texts[: texts.index("", start)]
    end = next((i for i in range(len(texts), start, -1) if read_label(texts[i - 1])), len(texts))
    end = len(texts) if rows.stop < len(sheet) and len(mark.rows) > 1 else end
    return replace(mark, rows=range(max(0, rows[start]), rows[end - 1] + 1))


def _down(sheet: Sheet, age: Mark, numbers: Sequence[Mark], groups: Sequence[Mark]) -> Block:
    edges = ("age",) if len(age.columns) == 1 else ("age_from", "age_to")
    roles = dict(zip(age.columns, edges, strict=False))
    beside = [
        g
        for g in groups
        if len(_shared(g.rows, age.rows)) > 1 or (len(g.rows) > 1 and _shared(g.rows, age.rows))
    ]
    for mark in (*beside, *numbers):
        roles |= {column: mark.role for column in mark.columns if column not in age.columns}
    counted = [column for column, role in roles.items() if role in _NUMBERS]
    header: list[int] = []
    for row in range(age.rows.start - 1, max(age.rows.start - 4, -len(sheet.names) - 1), -1):
        cells = [cell for cell in sheet.rows([row], counted)[0] if cell]
        numeric = any(
            read_number(c).kind >= Kind.NUMBER and not (len(c) == 4 and c[:2] in ("19", "20"))
            for c in cells
        )
        if numeric or (not cells and header):
            break
        if cells:
            header.append(row)
    header += [
        g.rows.start
        for g in groups
        if len(g.rows) == 1 < len(g.columns) and g.rows.start < age.rows.start
    ]
    return cut_block(sheet, roles, sorted({*header}), age.rows)


def _across(sheet: Sheet, age: Mark, numbers: Mark, groups: Sequence[Mark]) -> Block:
    rows = range(max(0, numbers.rows.start, age.rows.stop), numbers.rows.stop)
    roles = dict.fromkeys(age.columns, numbers.role)
    for mark in groups:
        if _shared(mark.rows, rows) and not _shared(mark.columns, age.columns):
            roles |= dict.fromkeys(mark.columns, "group")
    above = [
        g.rows.start
        for g in groups
        if len(g.rows) == 1 < len(g.columns) and g.rows.start < rows.start
    ]
    block = cut_block(sheet, roles, sorted({*above, age.rows.start}), rows)
    # The row's own label, such as "Population (thousands)", may give its unit.
    stub = (
        sheet.rows(block.rows[:1].tolist(), range(age.columns.start))[:1]
        if len(rows) == 1 and age.columns.start
        else []
    )
    return replace(block, titles=[*block.titles, *stub])


def cut_block(sheet: Sheet, roles: dict[int, str], header: Sequence[int], rows: range) -> Block:
    """Make a block of these columns and rows, without the rows that have no numbers."""
    indexes = sorted(roles)
    counted = [index for index in indexes if roles[index] in _NUMBERS] or indexes
    blank = np.logical_and.reduce([sheet.columns[i][rows.start : rows.stop].blank for i in counted])
    top = min([*header, rows.start])
    titles: list[list[str]] = []
    for line in reversed(sheet.rows(range(max(0, top - _MOST_TITLES), max(0, top)))):
        if sum(read_number(cell).kind >= Kind.NUMBER for cell in line) > 1:
            break
        titles.insert(
            0, line[indexes[0] if any(line[indexes[0] : indexes[-1] + 1]) else 0 : indexes[-1] + 1]
        )
    under = sheet.rows(
        range(rows.stop, min(len(sheet), rows.stop + _MOST_TITLES)), range(indexes[-1] + 1)
    )
    notes = [line for line in under if sum(map(bool, line)) == 1 and max(line)[0] in "*†‡¹²³"]
    return Block(
        sheet,
        indexes,
        header,
        np.flatnonzero(~blank) + rows.start,
        titles,
        notes,
        roles=roles,
        pointed=True,
    )


def _named(block: Block, names: Sequence[Mark]) -> Block:
    """By the nearest single cell marked as a group, above the table's end and not to its right."""
    near = [
        m for m in names if m.rows.start <= block.rows[-1] and m.columns.start <= block.indexes[-1]
    ]
    if not near:
        return block
    mark = max(near, key=lambda m: (m.rows.start, m.columns.start))
    return replace(block, name=block.sheet.rows(mark.rows, mark.columns)[0][0])
