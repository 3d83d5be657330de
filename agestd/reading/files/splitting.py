"""Text to cells: find the separator, or the alignment, and split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from agestd.model.limits import MAX_COLUMNS, check_grid, check_limit
from agestd.reading.context import Context
from agestd.reading.files import pasted
from agestd.reading.files.grid import Column
from agestd.reading.files.numbers import Kind, read_number

_WIDE_GAP = "  "
_BY_HEADINGS = "pdf"  # single spaces, which also stand within labels, headings and numbers
SEPARATORS = {
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "bar": "|",
    "space": " ",
    "spaces": _WIDE_GAP,
    "pdf": _BY_HEADINGS,
}
_WORDY_BAND = r"\d+ to \d+(?!\S)|\d+ (?:and|or) (?:over|older|more)\b|[Uu]nder \d+(?!\S)"
# What a cell is in text that is aligned with spaces.
_SPACED_CELL = {
    _WIDE_GAP: re.compile(r"\S+(?: \S+)*"),
    " ": re.compile(rf'"[^"]*"|{_WORDY_BAND}|\S+'),
}
_SAMPLE_BYTES = 60_000
_BATCH_ROWS = 20_000


class _Score(NamedTuple):
    """How well a separator splits a sample of the text."""

    rows: int  # the most rows that split into one width of two or more
    numbers: int  # among the cells of the last few of those rows


def split(data: bytes, context: Context) -> list[Column]:
    """Split UTF-8 text into columns, by the separator that is given, declared or detected."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    given = context.corrections.get("separator")
    if declared := re.match(rb'"?sep=([ -~\t])"?\n', data):
        given = given or declared[1].decode()
        data = data[declared.end() - 1 :]  # its line stays, blank, so that rows keep their numbers
    if len(data) < _SAMPLE_BYTES and not re.search(rb'[^\n\t,;|]"|"[^\n\t,;|]', data):
        data = data.replace(b'"', "〃".encode())  # each is a cell of its own: a ditto mark
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    is_short = len(data) < _SAMPLE_BYTES
    if is_short:
        sample = pasted.without_console_marks(sample, context)
        data = sample.encode()
    separator = SEPARATORS.get(given, given) if given else _detect_separator(sample)
    if is_short and (rows := _pasted_rows(sample, separator, bool(given), context)):
        return _columns(iter(rows), len(rows))
    if separator == _BY_HEADINGS:
        raise context.error(
            "the text has no line of headings that starts with the age and fits the lines below. "
            "Put a tab or a comma between the columns."
        )
    if is_short and not given:
        context.other_separators = _others_in(sample, separator)
    if separator != _WIDE_GAP and (len(separator.encode()) != 1 or separator in '"\n\r'):
        raise context.error(
            f"the separator must be one character, or one of {', '.join(SEPARATORS)}."
        )
    context.comma_separated = separator == ","
    lines = int(np.count_nonzero(np.frombuffer(data, dtype=np.uint8) == ord("\n")))
    if separator in _SPACED_CELL:
        check_grid(lines, max(map(len, _rows(sample, separator))))
        return _columns(_aligned_rows(data.decode().split("\n"), _SPACED_CELL[separator]), lines)
    return _split_delimited(data, sample, separator, lines, context)


def _pasted_rows(text: str, separator: str, is_given: bool, context: Context) -> pasted.Rows | None:
    """The rows of a table that lost its columns in copying, or None for any other text."""
    if separator == _BY_HEADINGS:
        return pasted.rows_from_words(text, context)
    if is_given or separator not in (",", " "):
        return None
    return pasted.rows_from_one_cell_a_line(text, context) or pasted.rows_from_words(text, context)


def _others_in(text: str, used: str) -> tuple[str, ...]:
    """The names of the other separators that split at least a few lines of the text."""
    marks = {name: mark for name, mark in SEPARATORS.items() if mark not in (used, _BY_HEADINGS)}
    others = [name for name, mark in marks.items() if text.count(mark) > 2]
    return (*others, _BY_HEADINGS) if used == _WIDE_GAP else tuple(others)


def _split_delimited(
    data: bytes, sample: str, separator: str, lines: int, context: Context
) -> list[Column]:
    try:
        width = max(map(len, _rows(sample, separator)), default=0)
        check_grid(lines, width)
        if len(data) > _SAMPLE_BYTES:
            columns = _split_regular(data, separator, width, lines)
            if columns:
                return columns
        return _columns(_quoted_rows(data, separator, context), lines)
    except csv.Error:
        raise context.error(
            "a cell runs on for pages, probably from a quotation mark that is never closed. "
            "Close or remove it."
        ) from None


def _columns(rows: Iterator[list[str]], lines: int) -> list[Column]:
    """Turn rows into columns in batches, since Python's strings take far more room than Arrow's."""
    columns: list[list[pa.Array]] = []  # each as a list of chunks
    rows_done = 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        width = max(len(columns), *map(len, batch))
        check_grid(lines, width)
        while len(columns) < width:
            columns.append([pa.nulls(rows_done, pa.string())])
        for index, chunks in enumerate(columns):
            cells = [row[index] if index < len(row) else "" for row in batch]
            chunks.append(pa.array(cells, pa.string()))
        rows_done += len(batch)
    return [Column.of(pa.chunked_array(chunks)) for chunks in columns]


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator in _SPACED_CELL:
        return (_SPACED_CELL[separator].findall(line) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _quoted_rows(data: bytes, separator: str, context: Context) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    for number, row in enumerate(csv.reader(text, delimiter=separator, skipinitialspace=True), 1):
        # An unclosed quotation mark would otherwise swallow the rows below it without a trace.
        if row and "\n" in row[-1] and re.search(rf"\n.*{re.escape(separator)}\d+\s*$", row[-1]):
            raise context.error("a quotation mark is never closed. Close or remove it.", number)
        yield row


def _detect_separator(sample: str) -> str:
    in_first_line = max(sample.count(mark, 0, sample.find("\n")) for mark in "\t;,|")
    check_limit(in_first_line, MAX_COLUMNS, "columns")
    scores = {mark: _score(sample, mark) for mark in ("\t", ";", "|", ",")}
    comma = scores[","]
    # Commas also occur inside numbers and names, so any other regular separator beats them.
    for mark in "\t;|":
        score = scores[mark]
        not_just_a_title = score.numbers > 0 or 2 * score.rows >= sample.count("\n", 0, 5000)
        if score.rows > 0 and not_just_a_title and score.rows >= 0.8 * comma.rows:
            return mark
    scores |= {mark: _score(sample, mark) for mark in (_WIDE_GAP, " ")}
    gaps = scores[_WIDE_GAP]
    commas_split_cells = re.search(r"(?<!\d),\S|,(?![\d ])", sample)  # not in numbers or prose
    if gaps.rows > 0 and gaps.numbers > comma.numbers / 2 and not commas_split_cells:
        return _WIDE_GAP
    if not any(score.rows for score in scores.values()):
        return ","
    return max(
        (",", _WIDE_GAP, " "), key=lambda mark: (scores[mark].rows, scores[mark].numbers > 0)
    )


def _score(sample: str, separator: str) -> _Score:
    try:
        rows = list(islice(_rows(sample, separator), 150))
    except csv.Error:
        return _Score(0, 0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return _Score(0, 0)
    width, count = widths.most_common(1)[0]
    last = [row for row in rows if len(row) == width][-10:]
    cells = [cell.strip() for row in last for cell in row[:20]]
    numbers = sum(read_number(cell).kind == Kind.NUMBER for cell in cells)
    # Prose splits evenly at spaces now and then, so those need numbers to count.
    if separator in _SPACED_CELL and numbers == 0:
        return _Score(0, 0)
    return _Score(count, numbers)


def _split_regular(data: bytes, separator: str, width: int, lines: int) -> list[Column] | None:
    """Split a large file quickly, if it has one width throughout but for titles and a footer.

    Returns None if the file needs the slower, more forgiving way.
    """
    if f'{separator} "'.encode() in data[:_SAMPLE_BYTES]:
        return None

    def leading_irregular(candidates: Sequence[bytes]) -> list[bytes]:
        return list(takewhile(lambda line: len(_cells(line, separator)) != width, candidates))

    titles = leading_irregular(data[:_SAMPLE_BYTES].split(b"\n"))
    footer = leading_irregular(data[-_SAMPLE_BYTES:].split(b"\n")[::-1])[::-1]
    start = sum(len(line) + 1 for line in titles)
    end = len(data) - sum(len(line) + 1 for line in footer)
    names = [str(index) for index in range(width)]
    encoded = pa.dictionary(pa.int32(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(memoryview(data)[start:end]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22),
            pyarrow.csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=b'"' in data
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, encoded)),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows + len(titles) + len(footer) < lines:  # a quotation spans lines: look closer
        return None

    def cells_at(index: int, irregular: Sequence[bytes]) -> pa.Array:
        rows = [_cells(line, separator) for line in irregular]
        return pa.array([row[index] if index < len(row) else "" for row in rows], encoded)

    columns = []
    for index, body in enumerate(table.columns):
        chunks = [cells_at(index, titles), *body.chunks, cells_at(index, footer)]
        columns.append(Column.of(pa.chunked_array(chunks)))
    return columns


def _cells(line: bytes, separator: str) -> list[str]:
    return next(_rows(line.decode(errors="ignore"), separator), [])


def _aligned_rows(lines: Sequence[str], cell: re.Pattern[str]) -> Iterator[list[str]]:
    """Rows of space-separated text. A short row's cells go to the columns they stand under."""
    early = [list(cell.finditer(line)) for line in lines[:500]]
    seen = Counter(len(row) for row in early if len(row) > 1)
    # The table's width is one that recurs, and that is both wide and frequent.
    width = max(seen, key=lambda cells: (seen[cells] > 1, cells * seen[cells] ** 0.5), default=1)
    full_rows = [row for row in early if len(row) == width]
    spans = [
        range(min(match.start() for match in column), max(match.end() for match in column))
        for column in zip(*full_rows, strict=True)
    ]
    for line in lines:
        found = list(cell.finditer(line))
        texts = [match[0].strip('"') for match in found]
        if len(found) > width and read_number(texts[-1]).kind in (Kind.BLANK, Kind.TEXT):
            yield [line]  # prose
        elif 0 < len(found) < width:
            places = [_column_above(match, spans) for match in found]
            by_place = dict(zip(places, texts, strict=True))
            if len(by_place) == len(found):
                yield [by_place.get(place, "") for place in range(width)]
            elif len(found) == width - 1 and line.startswith(" "):
                yield ["", *texts]  # R prints no heading over the rows' names
            else:
                yield [line]
        else:
            yield texts


def _column_above(cell: re.Match[str], spans: Sequence[range]) -> int:
    """The column whose span of characters overlaps the cell the most."""
    overlaps = [min(cell.end(), span.stop) - max(cell.start(), span.start) for span in spans]
    return overlaps.index(max(overlaps))
