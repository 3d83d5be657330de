"""Find the table among titles, blank rows, block headings and footnotes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from agestd.errors import counted
from agestd.model.arrays import Ints, Mask
from agestd.model.words import is_total
from agestd.reading.context import Context
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.body import describing_rows, find_body, last_of
from agestd.reading.detecting.ledger import account_for_rows
from agestd.reading.detecting.shape import Shape, count_filled, heads_a_block, lists_ages, shape_of
from agestd.reading.files.grid import Sheet, as_slice, rows_of
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import read_label
from agestd.reading.labels.headings import is_only_a_unit, role_of

_HEAD = 120
_TITLE_WORDS = 7


@dataclass(frozen=True)
class Region:
    """Part of a sheet that holds one table, with its titles and footnotes."""

    columns: Sequence[int]
    rows: range


def locate(sheet: Sheet, region: Region, context: Context) -> Block:
    """Cut a region's table out of its titles and footnotes, and find its header."""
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
    shape = shape_of(head)
    first = _first_data_row(head, rows, shape, context)
    top, start = _header_span(head, rows, first, context)
    header, preamble = head[top:start], head[:top]

    named = list(range(top, start))
    if len(header) > 1 and _numbers_the_columns(header[-1], head[start:]):
        named.pop()
    elif header and start < len(head) and _numbers_the_columns(head[start], head[start + 1 :]):
        start += 1
    below = rows[start:]
    columns = [column[as_slice(below)] for column in columns]
    keep, headings = find_body(columns, below, filled[below], header, shape)
    if not keep.any():
        raise _no_data(context)
    described = describing_rows(columns, keep, shape)
    keep[:described] = headings[:described] = False
    preamble += [list(dict.fromkeys(row)) for row in rows_of(columns, slice(described))]
    end = last_of(keep) + 1
    footer = rows_of(columns, slice(end, end + 300))
    footer_rows = (below[end : end + len(footer)] + span.start + 1).tolist()
    counts = [index for index in shape.numeric if index > 0]
    account_for_rows(list(zip(footer_rows, footer, strict=True)), counts, context)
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
        (rows[named] + span.start).tolist(),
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


def _no_data(context: Context) -> Exception:
    return context.error(
        "no rows of data were found. The table needs a row of column names, such as age, deaths "
        "and population, then a row for each age band."
    )


def _first_data_row(
    head: Sequence[Sequence[str]], rows: Ints, shape: Shape, context: Context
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
        if shape.anchored(row) and count_filled(row) >= min(2, shape.filled)
    )
    first = next(anchors, None)
    if first is not None:
        while first and (
            shape.is_data(head[first - 1], head[: first - 1]) or shape.anchored(head[first - 1])
        ):
            first -= 1
        total = head[first - 2] if first > 2 and count_filled(head[first - 1]) == 1 else [""]
        return (
            first - 2 if is_total(total[0]) and shape.is_data(total, head[: first - 2]) else first
        )
    data = [i for i, row in enumerate(head) if shape.is_data(row, head[:i])]
    first = next((i for i in data if i + 1 in data or count_filled(head[i]) >= shape.filled), None)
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
    if (
        len(candidates) > 1
        and heads_a_block(head[candidates[-1]])
        and any(map(heads_a_block, head[first:]))
    ):
        candidates.pop()
    if not candidates:
        return first, first
    top = last = candidates[-1]
    stub = head[last + 1][0] if last + 1 < first else ""
    named_below = stub.endswith(("(Labels)", "(Codes)")) or (
        not read_label(stub) and (role_of(stub) == "age" or is_only_a_unit(stub))
    )
    while top - 1 in candidates and len(head[top]) > 1 and last - top < 4:
        after_gap = rows[top] - rows[top - 1] > 1
        if after_gap and (
            count_filled(head[top - 1]) <= 2 or len({*head[top], ""}) > len(head[top])
        ):
            break
        top -= 1
    while top < last and _is_a_title(head[top]):
        top += 1
    if last > top and _stands_alone(head[last], head[last - 1], head[first]):
        top = last
    return top, last + 1 + named_below


def _is_a_title(row: Sequence[str]) -> bool:
    """True of a sentence alone on its row, even if it is centred over the columns."""
    return count_filled(row) == 1 and len(max(row).split()) >= _TITLE_WORDS


def _numbers_the_columns(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """True of a header row 1, 2, 3, … that starts over a column of labels, as in a census."""
    cells = {at: cell.strip("()") for at, cell in enumerate(row) if cell}
    if len(cells) < 4 or [*cells.values()] != [str(n) for n in range(1, len(cells) + 1)]:
        return False
    first, last = min(cells), max(cells)
    whole_rows = [other for other in below if other[last]]
    return any(read_number(other[first]).kind == Kind.TEXT for other in whole_rows[:2])


def _stands_alone(names: Sequence[str], above: Sequence[str], data: Sequence[str]) -> bool:
    """True when the row above the names is only a title that happens to contain separators."""
    used = [name for name, cell in zip(names, data, strict=True) if cell]
    are_units = all(
        name.startswith("(")
        or is_only_a_unit(f"({name})")
        or role_of(name) == "count"
        or name.lower() == "no."
        for name in used
    )
    if are_units or not all(used[1:]) or len(set(used)) < len(used):
        return False
    return bool({"events", "population"} & set(map(role_of, used))) or bool(above[0] and used[0])
