"""Find the tables of a sheet that has several, side by side or one under another."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from agestd.model.words import column_kind
from agestd.reading.context import MEASURES, Context
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.body import REMARK
from agestd.reading.detecting.locating import Region
from agestd.reading.detecting.shape import is_axis, lists_ages, rises_like_ages
from agestd.reading.files.grid import Sheet
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import is_band_label, read_label
from agestd.reading.labels.headings import beside_measure, measure_in, role_of
from agestd.reading.labels.statements import statements_in

# Larger sheets are made by programs, which write one table.
_MOST_CELLS, _MOST_TABLES = 150_000, 100
_WIDEST_LOOK = 40
_NUMBERED_CAPTION = r"(?i)tab(le|la|elle|ella|el)?\.? ?\d"

Rows = Sequence[Sequence[str]]


def find_regions(sheet: Sheet, context: Context) -> list[Region]:
    """Divide a sheet into parts that each hold one table."""
    whole = Region(range(len(sheet.columns)), range(len(sheet)))
    cells = len(sheet) * len(sheet.columns)
    if sheet.names or "header_row" in context.corrections or not 0 < cells <= _MOST_CELLS:
        return [whole]
    grid = sheet.rows(whole.rows)
    found: list[Region] = []
    for layer in _one_under_another(grid, whole):
        beside = list(_side_by_side(_cells(grid, layer), layer))
        for region in beside:
            found += _one_under_another(_cells(grid, region), region) if len(beside) > 1 else beside
    return found if len(found) <= _MOST_TABLES else [whole]


def _cells(grid: Rows, region: Region) -> Rows:
    return [grid[row][region.columns[0] : region.columns[-1] + 1] for row in region.rows]


def _filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell]


def _is_header(row: Sequence[str]) -> bool:
    cells = _filled(row[:_WIDEST_LOOK])
    if len(cells) < 2:
        return False
    numbers = [cell for cell in cells if read_number(cell).kind >= Kind.MISSING]
    if numbers and not (len(numbers) == 1 and is_band_label(numbers[0])):
        years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers)
        if not years and not rises_like_ages([read_number(cell).value for cell in numbers]):
            return False  # spares nearly every row of data the reading of its label
        by_ages = role_of(cells[0]) == "age" or (
            not row[0] and years and not any(map(is_band_label, cells))
        )
        return by_ages and is_axis(row, headed=True)
    if lists_ages(row):
        return True
    roles = [role_of(cell) for cell in cells]
    return not any(map(is_band_label, cells)) and (
        "age" in roles or bool({*roles[1:]} & {*MEASURES} or (not row[0] and roles[0] in MEASURES))
    )


def _is_data(row: Sequence[str]) -> bool:
    cells = _filled(row)
    return len(cells) > 1 and any(read_number(cell).kind >= Kind.NUMBER for cell in cells[::-1])


def _has_ages(rows: Rows) -> bool:
    """Down a column, or across a row with numbers under it."""
    if any(
        lists_ages(row) and any(map(_is_data, rows[i + 1 : i + 4]))
        for i, row in enumerate(rows[:30])
    ):
        return True
    return bool(_age_columns(rows))


def _age_columns(rows: Rows) -> dict[int, str]:
    """Each with its heading."""
    found = {}
    for index, cells in enumerate(zip(*rows[:80], strict=True)):
        texts = [cell for cell in cells if cell and not cell.isdigit()]
        heading = next(
            (
                cell
                for cell in texts[:12]
                if len(cell) < 30
                and not read_number(cell).kind >= Kind.NUMBER
                and role_of(cell) == "age"
            ),
            "",
        )
        bands = {
            cell
            for cell in texts[:30]
            if read_number(cell).kind == Kind.TEXT and is_band_label(cell)
        }
        counts = sum(cell.isdigit() for cell in cells)
        of_periods = (
            any(column_kind(cell) == "time" for cell in texts[:3] if cell not in bands)
            and not heading
        )
        if (len(bands) > 1 and counts <= len(texts) and not of_periods) or (
            heading and sum(bool(cell and read_label(cell)) for cell in cells) > 1
        ):
            found[index] = heading
    return found


def _one_under_another(rows: Rows, region: Region) -> Iterator[Region]:
    cuts, header, last_data = [0], None, None
    for index, row in enumerate(rows):
        quick = last_data == index - 1 and row[-1].isdigit() and len(row[-1]) != 4 and len(row) < 8
        if quick or not _is_header(row):
            last_data = (
                index if _is_data(row) and _is_under(header, rows, index, cuts[-1]) else last_data
            )
            continue
        if last_data is not None and last_data >= cuts[-1]:
            between = [_filled(line) for line in rows[last_data + 1 : index] if any(line)]
            belongs_above = any(rows[last_data + 1]) and not any(rows[index - 1])
            if row == header and _only_a_heading(between) and not belongs_above:
                continue
            cut = _end_of_footnotes(rows, last_data + 1, index)
            if _has_ages(rows[cuts[-1] : cut]) and _has_ages(rows[cut : index + 60]):
                cuts.append(cut)
        header = row
    top = region.rows.start
    return (replace(region, rows=range(top + a, top + b)) for a, b in pairwise([*cuts, len(rows)]))


def _is_under(header: Sequence[str] | None, rows: Rows, index: int, top: int) -> bool:
    """False of a title such as "Year, 2020" that stands apart from the table above."""
    row = rows[index]
    pair = len(_filled(row)) == 2 and column_kind(_filled(row)[0]) is not None
    return not pair or (
        index > top
        and _is_data(rows[index - 1])
        and header is not None
        and len(_filled(header)) == 2
    )


def _only_a_heading(lines: Rows) -> bool:
    """A header repeated after a page break or a block's name goes on with the same table."""
    if len(lines) != 1:
        return not lines
    text = " ".join(lines[0])
    if re.match(_NUMBERED_CAPTION, text):
        return False
    return len(lines[0]) == 1 and not measure_in(text) and not any(statements_in(text))


def _end_of_footnotes(rows: Rows, start: int, header: int) -> int:
    """Lines between two tables belong to the first while they look like its footnotes."""
    gap = next((i for i in range(start, header) if not any(rows[i])), start)
    marked = (
        i + 1
        for i in range(start, header)
        if (cells := _filled(rows[i]))
        and (re.match(REMARK, cells[0]) or re.match(r"[*†‡¹²³]", cells[0]))
    )
    return max([gap, *marked])


def _side_by_side(rows: Rows, region: Region) -> Iterator[Region]:
    ages = _age_columns(rows) if not any(map(lists_ages, rows[:12])) or _repeats_ages(rows) else {}
    columns = list(zip(*rows[:80], strict=True)) if len(ages) > 1 else []
    cuts = [0]

    def counts(index: int) -> bool:
        return (
            index not in ages
            and sum(read_number(c).kind >= Kind.NUMBER for c in columns[index]) > 1
        )

    for left, right in pairwise(ages):
        numbers = [index for index in range(left + 1, right) if counts(index)]
        if not numbers or not any(map(counts, range(right + 1, len(columns)))):
            continue
        gaps = [i for i in range(numbers[0] + 1, right) if not any(columns[i][1:])]
        measured = any(
            role_of(cell) in MEASURES
            for i in numbers
            for cell in columns[i][:12]
            if cell and not cell.isdigit()
        )
        written = all(any(map(is_band_label, columns[i])) for i in (left, right))
        if gaps or (ages[left] == ages[right] and ages[left]) or (measured and written):
            cuts.append(gaps[-1] + 1 if gaps else numbers[-1] + 1)
    edges = pairwise([*cuts, len(region.columns)])
    return (replace(region, columns=region.columns[a:b]) for a, b in edges)


def _repeats_ages(rows: Rows) -> bool:
    """Whether a row has "Age" in places apart, rather than over a run of columns."""
    for row in rows[:12]:
        places = [
            at for at, cell in enumerate(row[:_WIDEST_LOOK]) if cell and role_of(cell) == "age"
        ]
        if len(places) > 1 and all(later - at > 1 for at, later in pairwise(places)):
            return True
    return False


def share_surroundings(blocks: Sequence[Block]) -> list[Block]:
    """Name each table by its caption, and pass on the titles and footnotes that cover them all."""
    if len(blocks) < 2:
        return list(blocks)
    blocks = _with_captions_from_below(blocks)
    first, *others = blocks
    captions = min(len(block.titles) for block in others)
    beside = all(block.rows[0] <= first.rows[-1] for block in others)
    general = first.titles[: max(0, len(first.titles) - captions)]
    own = [first.titles[len(general) :], *(block.titles for block in others)]
    noted = [block for block in blocks if block.footnotes]
    notes = noted[0].footnotes if len(noted) == 1 and (beside or noted[0] is blocks[-1]) else ()
    if not captions and not beside:  # the first table's title may be its own
        general, own[0] = [], first.titles
    shared = []
    for block, lines in zip(blocks, own, strict=True):
        distinct = [
            line for line in lines if sum(_filled(line) in map(_filled, o) for o in own) < len(own)
        ]
        unsure = [
            *(first.titles if not general and not lines else ()),
            *(() if block.footnotes else notes),
        ]
        name = _name(" ".join(_filled(distinct[-1]))) if distinct else ""
        shared.append(
            replace(
                block,
                titles=[*general, *lines],
                nearby=unsure,
                name=name,
                caption=" ".join(_filled(lines[-1])) if lines else "",
            )
        )
    return shared


def _with_captions_from_below(blocks: Sequence[Block]) -> Sequence[Block]:
    """Where each table has its caption under it and the first has none above, make them titles."""
    if blocks[0].titles:
        return blocks
    titles_of_next = [*(block.titles for block in blocks[1:]), []]
    below = [[*block.footnotes, *more] for block, more in zip(blocks, titles_of_next, strict=True)]
    if not all(below):
        return blocks
    captions = [" ".join(_filled(lines[0])) for lines in below]
    numbered = all(re.match(_NUMBERED_CAPTION, caption) for caption in captions)
    if any(titles_of_next) and not numbered:
        return blocks
    if len(set(captions)) < len(captions) or any(re.match(REMARK, text) for text in captions):
        return blocks
    return [
        replace(block, titles=lines[:1], footnotes=lines[1:])
        for block, lines in zip(blocks, below, strict=True)
    ]


def _name(caption: str) -> str:
    caption = re.sub(r"(?i)^(tab(le|la|elle|ella|el)?)\.? ?\w{1,3}\b[.:)–-]* *(?=\S)", "", caption)
    name = re.sub(r"(?i)\b(by|and) age( groups?)?\b", "", beside_measure(caption))
    return re.sub(r"^((and|for|in|of)\b|\W)+|(\b(and|for|in|of)|[ ,:;])+$", "", name)
