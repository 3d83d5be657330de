"""Text to cells: find the separator, or the alignment, and split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

import numpy as np
import pyarrow as pa
import pyarrow.csv

from agestd.model.limits import MAX_COLUMNS, check_grid, check_limit
from agestd.reading.context import Context
from agestd.reading.files.grid import Column
from agestd.reading.files.numbers import Kind, read_number

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_WIDE_GAP = "  "
_CELL = {_WIDE_GAP: re.compile(r"\S+(?: \S+)*"), " ": re.compile(r'"[^"]*"|\S+')}
_SAMPLE_BYTES = 60_000
_BATCH = 20_000


def split(data: bytes, context: Context) -> list[Column]:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    separator = context.corrections.get("separator")
    if declared := re.match(rb'"?sep=([ -~\t])"?\n', data):
        separator, data = separator or declared[1].decode(), data[declared.end() - 1 :]
    if len(data) < _SAMPLE_BYTES and not re.search(rb'[^\n\t,;|]"|"[^\n\t,;|]', data):
        data = data.replace(b'"', "〃".encode())  # each is a cell of its own: a ditto mark
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    separator = SEPARATORS.get(separator, separator) if separator else _detect(sample)
    if separator != _WIDE_GAP and (len(separator.encode()) != 1 or separator in '"\n\r'):
        raise context.error(
            f"the separator must be one character, or one of {', '.join(SEPARATORS)}."
        )
    context.comma_separated = separator == ","
    lines = int(np.count_nonzero(np.frombuffer(data, dtype=np.uint8) == ord("\n")))
    if separator in _CELL:
        check_grid(lines, max(map(len, _rows(sample, separator))))
        return _columns(_aligned(data.decode().split("\n"), _CELL[separator]), lines)
    try:
        width = max(map(len, _rows(sample, separator)), default=0)
        check_grid(lines, width)
        if len(data) > _SAMPLE_BYTES and (columns := _split_regular(data, separator, width, lines)):
            return columns
        return _columns(_quoted_rows(data, separator, context), lines)
    except csv.Error:
        raise context.error(
            "a cell runs on for pages, probably from a quotation mark that is never closed. "
            "Close or remove it."
        ) from None


def _columns(rows: Iterator[list[str]], lines: int) -> list[Column]:
    """A batch at a time, since a cell takes far more memory as a Python string than in Arrow."""
    chunks: list[list[pa.Array]] = []
    done = 0
    while batch := list(islice(rows, _BATCH)):
        width = max(len(chunks), *map(len, batch))
        check_grid(lines, width)
        chunks += [[pa.nulls(done, pa.string())] for _ in range(width - len(chunks))]
        for index, parts in enumerate(chunks):
            parts.append(
                pa.array([row[index] if index < len(row) else "" for row in batch], pa.string())
            )
        done += len(batch)
    return [Column.of(pa.chunked_array(parts)) for parts in chunks]


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator in _CELL:
        return (_CELL[separator].findall(line) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _quoted_rows(data: bytes, separator: str, context: Context) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    for number, row in enumerate(csv.reader(text, delimiter=separator, skipinitialspace=True), 1):
        # An unclosed quotation mark would otherwise swallow the rows below it without a trace.
        if row and "\n" in row[-1] and re.search(rf"\n.*{re.escape(separator)}\d+\s*$", row[-1]):
            raise context.error("a quotation mark is never closed. Close or remove it.", number)
        yield row


def _detect(sample: str) -> str:
    check_limit(
        max(sample.count(mark, 0, sample.find("\n")) for mark in "\t;,|"), MAX_COLUMNS, "columns"
    )
    scores = {mark: _score(sample, mark) for mark in ("\t", ";", "|", ",")}
    # Commas also occur inside numbers and names, so any other regular separator beats them.
    for mark in "\t;|":
        rows, numbers = scores[mark]
        not_just_a_title = numbers or 2 * rows >= sample.count("\n", 0, 5000)
        if rows and not_just_a_title and rows >= 0.8 * scores[","][0]:
            return mark
    scores |= {mark: _score(sample, mark) for mark in (_WIDE_GAP, " ")}
    if (
        scores[_WIDE_GAP][0]
        and scores[_WIDE_GAP][1] > scores[","][1] / 2
        and not re.search(r"(?<!\d),\S|,(?![\d ])", sample)
    ):
        return _WIDE_GAP  # its only commas are inside numbers or prose
    if not any(rows for rows, _ in scores.values()):
        return ","
    return max((",", _WIDE_GAP, " "), key=lambda mark: (scores[mark][0], scores[mark][1] > 0))


def _score(sample: str, separator: str) -> tuple[int, int]:
    """The most rows that split into one width of two or more, and the numbers found in them."""
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_rows(sample, separator), 150))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, count = widths.most_common(1)[0]
    last = [row for row in rows if len(row) == width][-10:]
    numbers = sum(
        read_number(cell.strip()).kind == Kind.NUMBER for row in last for cell in row[:20]
    )
    # Prose splits evenly at spaces now and then, so those need numbers to count.
    return (count if numbers or separator not in _CELL else 0), numbers


def _split_regular(data: bytes, separator: str, width: int, lines: int) -> list[Column] | None:
    """The fast way, for a large file of one width throughout but for titles and a footer."""
    if f'{separator} "'.encode() in data[:_SAMPLE_BYTES]:
        return None

    def odd_ones(candidates: Sequence[bytes]) -> list[bytes]:
        return list(takewhile(lambda line: len(_cells(line, separator)) != width, candidates))

    titles = odd_ones(data[:_SAMPLE_BYTES].split(b"\n"))
    footer = odd_ones(data[-_SAMPLE_BYTES:].split(b"\n")[::-1])[::-1]
    start, cut = (sum(len(line) + 1 for line in part) for part in (titles, footer))
    names, encoded = [str(index) for index in range(width)], pa.dictionary(pa.int32(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(memoryview(data)[start : len(data) - cut]),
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

    def around(part: Sequence[bytes], index: int) -> pa.Array:
        return pa.array(
            [[*_cells(line, separator), *[""] * width][index] for line in part], encoded
        )

    return [
        Column.of(pa.chunked_array([around(titles, i), *cells.chunks, around(footer, i)]))
        for i, cells in enumerate(table.columns)
    ]


def _cells(line: bytes, separator: str) -> list[str]:
    return next(_rows(line.decode(errors="ignore"), separator), [])


def _aligned(lines: Sequence[str], cell: re.Pattern[str]) -> Iterator[list[str]]:
    """Rows of space-separated text. A short row's cells go to the columns they stand under."""
    early = [list(cell.finditer(line)) for line in lines[:500]]
    widths = Counter(len(row) for row in early if len(row) > 1)
    width = max(widths, key=lambda n: (widths[n] > 1, n * widths[n] ** 0.5), default=1)
    full = [row for row in early if len(row) == width]
    spans = [
        (min(row[i].start() for row in full), max(row[i].end() for row in full))
        for i in range(width if full else 0)
    ]
    for line in lines:
        found = list(cell.finditer(line))
        texts = [match[0].strip('"') for match in found]
        if len(found) > width and not read_number(texts[-1]).kind >= Kind.MISSING:
            yield [line]
        elif 0 < len(found) < width:
            places = [
                max(
                    range(width),
                    key=lambda i: min(m.end(), spans[i][1]) - max(m.start(), spans[i][0]),
                )
                for m in found
            ]
            by_place = dict(zip(places, texts, strict=True))
            yield (
                [by_place.get(i, "") for i in range(width)]
                if len(by_place) == len(found)
                else [line]
            )
        else:
            yield texts
