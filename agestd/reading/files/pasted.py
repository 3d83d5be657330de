"""Recover the columns of a table that was copied from a PDF, a web page or a console."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from agestd.errors import listing, quoted
from agestd.reading.context import Context
from agestd.reading.files.numbers import Kind, read_number

Rows = list[list[str]]

_N = r"\d{1,3}"
# The usual ways to write a band. Other labels are found by being followed by as many numbers.
_BAND = re.compile(
    rf"(?i)(?:{_N} ?(?:[-–—]|to|a|à|bis) ?{_N}|(?:[<>≤≥]=?|under|over) ?{_N}"
    rf"|{_N} ?(?:\+|(?:years )?(?:and|or|&) (?:over|older|above|more)))(?: (?:years?|yrs|y))?(?!\S)"
)
_AGE_HEADING = re.compile(r"(?i)(age|[aâ]ge|edad|idade|alter|età|leeftijd|alder)\w*")
_PART_OF_AGE_HEADING = re.compile(r"(?i)groups?|bands?|range|class|in|years")
_LINKING_WORD = re.compile(r"(?i)of|per|at|de|no\.|number|total|standard|mid-year|crude")
_MEASURE = re.compile(r"(?i)deaths|cases|events|population|pop|person-years")
_CUT_SHORT = re.compile(
    r"(?m)^#.*\b[\d,]+ more (rows?|variables?)|reached .*max.*omitted \d+ rows?"
    r"|^\.\.+( +\.\.\.)+ *$"
)
_COLUMN_TYPES = re.compile(r"(?m)^[ *]*(<[a-z0-9]{3,7}> *)+$")
_MOST_WORDS = 40
_MOST_GROUPINGS = 200


class _Line(NamedTuple):
    """A line of data: its label, and the runs of digits that follow."""

    label: str
    numbers: list[str]


def without_console_marks(text: str, context: Context) -> str:
    """Remove what R adds when it prints a table, and refuse one that it did not print in full."""
    if all(re.match(r"(##|#>)( |$)", line) for line in text.split("\n") if line):
        text = re.sub(r"(?m)^(##|#>) ?", "", text)
    if cut := _CUT_SHORT.search(text):
        raise context.error(
            f"{quoted(' '.join(cut[0].split()))} shows that the console printed only part of the "
            "table. Save all of it to a file, as with write.csv in R or to_csv in pandas.",
            text.count("\n", 0, cut.start()) + 1,
        )
    return _COLUMN_TYPES.sub("", text)


def _is_number(text: str) -> bool:
    return read_number(text).kind >= Kind.MISSING


def rows_from_one_cell_a_line(text: str, context: Context) -> Rows | None:
    """Rebuild a table whose cells were each pasted on a line. None if the text is not like that."""
    cells = [line.strip() for line in text.split("\n") if line.strip()]
    ages = [at for at, cell in enumerate(cells) if _BAND.fullmatch(cell)]
    ages = [at for at in ages if at == ages[0] or not _is_number(cells[at])]  # <5 is a count
    if len({cells[at] for at in ages}) < 2:
        return None
    if not all(any(map(_is_number, cells[at + 1 : end])) for at, end in pairwise(ages)):
        return None
    widths = {end - at for at, end in pairwise(ages)}
    width = min(widths)
    if len(widths) > 1 or ages[0] < width:
        raise context.error(
            "each cell is on a line of its own, so the columns were lost in copying, and some "
            "cells are missing. Paste the table into a spreadsheet first, and copy it from there."
        )
    first_number = next(at for at in range(ages[0] + 1, ages[1]) if _is_number(cells[at]))
    last_number = max(at for at in range(first_number, ages[1]) if _is_number(cells[at]))
    labels_before_age = ages[1] - last_number - 1
    start = max(0, ages[0] - labels_before_age - width)
    context.note(f"Each cell was on a line of its own, and they were put into {width} columns.")
    titles = [[cell] for cell in cells[:start]]
    return titles + [cells[at : at + width] for at in range(start, len(cells), width)]


def rows_from_words(text: str, context: Context) -> Rows | None:
    """Split lines whose cells only single spaces divide, as a PDF's are when copied.

    The headings say how many numbers each line has, which settles whether 18 400 is one or two.
    Gives None unless lines start with age bands, under headings that fit them.
    """
    lines = [" ".join(line.split()) for line in text.split("\n")]
    data = {at: line for at, each in enumerate(lines) if (line := _data_line(each))}
    banded = _lines_with_ages(data)
    if len(banded) < 2 or 2 * len(banded) < len(data):
        return None
    first = banded[0]
    while first - 1 in data and len(data[first - 1].numbers) >= len(data[banded[0]].numbers):
        first -= 1
    header_at = next((at for at in reversed(range(first)) if _is_header(lines[at])), None)
    if header_at is None:
        return None
    for header in _ways_to_split_header(lines[header_at].split()):
        ways = {at: _groupings(line.numbers, len(header) - 1) for at, line in data.items()}
        if all(ways[at] for at in banded):
            break
    else:
        return None
    body = _likeliest({at: each for at, each in ways.items() if each and at >= first}, context)
    if body is None:
        return None
    rows = [[data[at].label, *body[at]] if at in body else [line] for at, line in enumerate(lines)]
    for at in range(header_at, banded[-1]):
        if lines[at] == lines[header_at]:
            rows[at] = header
            if at > 0 and at - 1 not in body:
                rows[at - 1] = _over_repeated_columns(lines[at - 1], header)
        elif at > first and _is_header(lines[at]) and at not in body:
            return None  # a second table, with other columns
    return rows


def _lines_with_ages(data: dict[int, _Line]) -> list[int]:
    """Those labelled by a band, or by a band's first age in steps too long for rows' numbers."""
    bare = [int(line.label) for line in data.values() if re.fullmatch(r"\d\d?", line.label)]
    steps = [later - age for age, later in pairwise(bare) if later > max(age, 1)]
    are_ages = len(steps) > 1 and all(step == 4 or step % 5 == 0 for step in steps)
    return [
        at
        for at, line in data.items()
        if _BAND.fullmatch(line.label) or (are_ages and re.fullmatch(r"\d\d?", line.label))
    ]


def _data_line(line: str) -> _Line | None:
    words = line.split()
    if not 1 < len(words) <= _MOST_WORDS:
        return None
    band = _BAND.match(line)
    start = len(words)
    while start > (len(band[0].split()) if band else 1) and _is_number(words[start - 1]):
        start -= 1
    return _Line(" ".join(words[:start]), words[start:]) if start < len(words) else None


def _is_header(line: str) -> bool:
    return len(line.split()) > 1 and _AGE_HEADING.fullmatch(line.split()[0]) is not None


def _ways_to_split_header(words: Sequence[str]) -> Iterator[list[str]]:
    """First with a heading starting at each capital letter, and then at each word."""
    for at_capitals in (True, False):
        cells = [words[0]]
        for previous, word in pairwise(words):
            goes_on = (
                word.startswith("(")
                or cells[-1].count("(") > cells[-1].count(")")
                or (len(cells) == 1 and _PART_OF_AGE_HEADING.fullmatch(word))
                or _LINKING_WORD.fullmatch(previous)
                or (at_capitals and not word[0].isupper() and not _is_next_measure(word, cells[-1]))
            )
            if goes_on:
                cells[-1] += f" {word}"
            else:
                cells.append(word)
        if len(cells) > 1:
            yield cells


def _is_next_measure(word: str, heading: str) -> bool:
    """True of "population" after "Male deaths", which cannot go on with that heading."""
    return bool(_MEASURE.fullmatch(word) and _MEASURE.fullmatch(heading.split()[-1]))


def _groupings(runs: Sequence[str], count: int) -> Rows:
    """The ways to make this many numbers of runs of digits, with spaces between thousands."""

    def from_place(start: int, left: int) -> Iterator[list[str]]:
        if start == len(runs) and left == 0:
            yield []
        if not 0 < left <= len(runs) - start:
            return
        for end in range(start + 1, min(start + 3, len(runs)) + 1):
            number = " ".join(runs[start:end])
            if _is_number(number) and not re.match(r"0\d\d", number):
                yield from ([number, *rest] for rest in from_place(end, left - 1))

    return list(islice(from_place(0, count), _MOST_GROUPINGS)) if len(runs) <= 20 + count else []


def _sizes(numbers: Sequence[str]) -> np.ndarray:
    return np.log1p(np.abs(np.nan_to_num([read_number(number).value for number in numbers])))


def _likeliest(ways: dict[int, Rows], context: Context) -> dict[int, list[str]] | None:
    """For each line, the grouping whose numbers are most like those of the nearest certain line."""
    certain = {at: each[0] for at, each in ways.items() if len(each) == 1}
    if not certain:
        return None
    chosen = {}
    for at, each in ways.items():
        model = _sizes(certain[min(certain, key=lambda other: abs(other - at))])
        chosen[at] = min(each, key=lambda numbers: float(np.abs(_sizes(numbers) - model).sum()))
    spaced = [number for numbers in chosen.values() for number in numbers if " " in number]
    if spaced:
        context.note(f"Digits such as {quoted(spaced[0])} were read as one number.")
    if doubtful := [str(at + 1) for at in ways if at not in certain]:
        context.caution(
            f"The digits in row {listing(doubtful)} can be grouped into numbers in more than one "
            "way. They were grouped like the nearest other row's; check them."
        )
    return chosen


def _over_repeated_columns(line: str, header: Sequence[str]) -> list[str]:
    """Put each name in a line such as "North South" over its own run of the same headings."""
    words, names = line.split(), header[1:]
    runs = names.count(names[0])
    if runs < 2 or not words or len(words) % runs or len(names) % runs or len(words) > 3 * runs:
        return [line]
    cells = [""] * len(header)
    for run in range(runs):
        own = words[run * len(words) // runs : (run + 1) * len(words) // runs]
        cells[1 + run * len(names) // runs] = " ".join(own)
    return cells
