"""Cells held column by column, each distinct text once, so that big files stay cheap."""

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from agestd.model.arrays import Floats, Ints, Mask
from agestd.model.limits import MAX_TEXT_BYTES, check_grid, check_megabytes
from agestd.reading.files.numbers import Kind, read_number, write_number

_SPACES = " \t\r\n\xa0\u2009\u202f\u200b\ufeff"
# A number whose point can only be a decimal point, unlike that of 1.234.
_PLAIN_DECIMAL = r"^(\d{4,15}\.\d+|0\.\d+|\d{1,3}\.(\d{1,2}|\d{4,}))$"


class Numbers(NamedTuple):
    """The fields of `Number`, for each distinct cell."""

    kind: NDArray[np.int8]
    value: Floats
    mark: NDArray[np.str_]
    doubt: NDArray[np.str_]


class Distinct:
    """The distinct cells of a column: all text, or all stored numbers."""

    def __init__(self, cells: pa.Array) -> None:
        self.cells = cells
        self.stored = pa.types.is_floating(cells.type)

    def __len__(self) -> int:
        return len(self.cells)

    def texts(self, codes: Ints) -> list[str]:
        """The cells with these codes, as text."""
        cells = self.cells.take(pa.array(codes)).to_numpy(zero_copy_only=False).tolist()
        return [write_number(cell) for cell in cells] if self.stored else cells

    @cached_property
    def numbers(self) -> Numbers:
        """Each cell read as a number. Plain ones are converted at once, the rest one by one."""
        size = len(self)
        kind, value = np.full(size, Kind.NUMBER, dtype=np.int8), np.zeros(size)
        found = Numbers(kind, value, np.full(size, ""), np.full(size, ""))
        if self.stored:
            value[:] = self.cells.to_numpy(zero_copy_only=False)
            kind[np.isnan(value)] = Kind.BLANK
            return found
        decimal = self.matches(_PLAIN_DECIMAL)
        simple = self.matches(r"^\d{1,15}$") | decimal
        value[simple] = self.cells.filter(pa.array(simple)).cast(pa.float64()).to_numpy()
        found.mark[decimal] = "."
        others = np.flatnonzero(~simple)
        for index, text in zip(others, self.texts(others), strict=True):
            kind[index], value[index], found.mark[index], found.doubt[index] = read_number(text)
        return found

    @cached_property
    def _has_byte(self) -> Mask:
        """Which bytes occur in any cell."""
        data = self.cells.buffers()[-1]
        return np.bincount(np.frombuffer(data or b"", dtype=np.uint8), minlength=256) > 0

    def matches(self, pattern: str, needs: str = "") -> Mask:
        """Which cells contain the regular expression.

        If every match `needs` one of some characters, a column without them is not searched.
        """
        if self.stored or (needs and not self._has_byte[list(needs.encode())].any()):
            return np.zeros(len(self), dtype=bool)
        return pc.match_substring_regex(self.cells, pattern).to_numpy(zero_copy_only=False)

    @property
    def may_look_alike(self) -> bool:
        """False if no two cells differ only in case, spaces or a closing point."""
        if self.stored:
            return False
        if self._has_byte[128:].any():  # beyond ASCII, there is no quick way to tell
            return True
        bare = self.cells
        if self._has_byte[ord("A") : ord("Z") + 1].any():
            bare = pc.ascii_lower(bare)
        for sign in " .":
            if self._has_byte[ord(sign)]:
                bare = pc.replace_substring(bare, sign, "")
        return bare is not self.cells and len(bare.unique()) < len(bare)

    def equals(self, text: str) -> Mask:
        """Which cells are exactly this text."""
        return pc.equal(self.cells, text).to_numpy(zero_copy_only=False)

    @cached_property
    def blank(self) -> Mask:
        """Which cells are empty."""
        return self.numbers.kind == Kind.BLANK if self.stored else self.equals("")


class Column:
    """One column of cells: its distinct cells, and for each row the code of one of them.

    Its `levels` are the distinct texts that its rows use, as in an R factor.
    """

    stored = False  # as numbers, rather than as text
    _all_in_order = False  # every distinct cell is used, and they are in order of appearance

    def __init__(self, codes: Ints, distinct: Distinct) -> None:
        self.codes, self.distinct = codes, distinct

    @classmethod
    def of(cls, cells: Any) -> "Column":
        """Make a column from a list of texts, or an Arrow array of them, trimming each."""
        array = pa.array(cells, pa.string()) if isinstance(cells, list | tuple) else cells
        encoded_here = not pa.types.is_dictionary(array.type)
        if encoded_here:
            if array.null_count:
                array = array.fill_null("")
            array = array.dictionary_encode()
        if isinstance(array, pa.ChunkedArray):
            array = array.combine_chunks()
        cells, codes = pc.utf8_trim(array.dictionary, _SPACES), array.indices.to_numpy()
        if not (encoded_here and cells.equals(array.dictionary)):
            merged = cells.dictionary_encode()  # trimming may have made some cells equal
            if len(merged.dictionary) < len(merged):
                cells, codes = merged.dictionary, merged.indices.to_numpy()[codes]
        column = cls(codes, Distinct(cells))
        column._all_in_order = encoded_here
        return column

    @classmethod
    def of_series(cls, series: "pd.Series[Any]") -> "Column":
        """Make a column from a pandas Series, keeping numbers as numbers."""
        if isinstance(series.dtype, pd.StringDtype):
            cells = pa.array(series.array)
            return cls._of_cycle(cells) or cls.of(cells)
        if series.dtype.kind in "iuf":
            return Stored(series.to_numpy(dtype=float, na_value=np.nan))
        if series.dtype.kind == "m":  # lengths of time, which `sheet_of` says are in days
            return cls.of_series(series.dt.total_seconds() / 86_400)
        try:
            codes, cells = series.array.factorize(use_na_sentinel=False)
        except TypeError:  # cells holding lists or the like
            codes, cells = series.map(str).array.factorize(use_na_sentinel=False)
        return cls.of([cell_text(cell) for cell in cells])[codes]

    @classmethod
    def _of_cycle(cls, cells: Any) -> "Column | None":
        """Encode cells that repeat in a fixed cycle, or return None if they do not.

        In a tidy frame the same ages come round again, and comparing them beats hashing them.
        """
        if len(cells) < 5000 or cells.null_count:
            return None
        head = cls.of(cells[:250])
        period = int(np.argmax(head.codes[1:] == 0)) + 1
        if period < 2 or not cells[period:].equals(cells[:-period]):
            return None
        codes = np.tile(head.codes[:period], len(cells) // period + 1)[: len(cells)]
        column = cls(codes, head.distinct)
        column._all_in_order = True
        return column

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Ints | Mask | slice) -> "Column":
        whole = isinstance(rows, slice) and rows == slice(0, len(self))
        return self if whole else Column(self.codes[rows], self.distinct)

    def text_size(self) -> int:
        """The bytes that the text of every row would take."""
        if self.stored or self.distinct.stored:
            return 0
        return int(pc.binary_length(self.distinct.cells).to_numpy()[self.codes].sum())

    def text(self, row: int) -> str:
        """The text of one row."""
        return self.distinct.texts(self.codes[row : row + 1])[0]

    def texts(self) -> list[str]:
        """The text of every row."""
        return self.distinct.texts(self.codes)

    def as_array(self) -> "pd.api.extensions.ExtensionArray":
        """The text of every row, as a pandas array."""
        cells = self.distinct.cells
        if self.distinct.stored:
            cells = pa.array(self.distinct.texts(np.arange(len(cells))), pa.string())
        return pd.array(cells.take(pa.array(self.codes)), dtype="str")

    @cached_property
    def used(self) -> Ints:
        """The codes in use, in order of first appearance."""
        codes = self.codes
        if self._all_in_order:
            return np.arange(len(self.distinct))
        # Rows of one label usually come together, so only the first of each run is looked up.
        starts = np.r_[len(codes) > 0, codes[1:] != codes[:-1]][: len(codes)]
        return pd.unique(codes[starts] if 2 * np.count_nonzero(starts) < len(codes) else codes)

    @cached_property
    def levels(self) -> list[str]:
        """The distinct texts in use, in order of first appearance."""
        return self.distinct.texts(self.used)

    def sample(self, most: int = 200) -> list[str]:
        """The first few distinct cells that are not blank."""
        early = self.used if self._all_in_order else pd.unique(self.codes[: 50 * most])
        codes = early if len(early) >= most else self.used
        return [text for text in self.distinct.texts(codes[:most]) if text]

    def per_level(self, values: Iterable[Any]) -> NDArray[Any]:
        """Spread one value for each of `levels` over the rows."""
        if self._all_in_order:
            return np.array(list(values)).take(self.codes)
        position = np.zeros(len(self.distinct), dtype=np.int32)
        position[self.used] = np.arange(len(self.used))
        return np.array(list(values)).take(position).take(self.codes)

    def where(self, test: Callable[[str], bool]) -> Mask:
        """Which rows have a text that passes the test, which is run once for each level."""
        return self.per_level(map(test, self.levels)).astype(bool)

    def among(self, texts: Collection[str]) -> Mask:
        """Which rows have one of these texts."""
        return self.where(texts.__contains__)

    def relabel(self, change: Callable[[str], str]) -> "Column":
        """A copy with each text replaced by what `change` makes of it."""
        changed = Column.of([change(level) for level in self.levels])
        return Column(self.per_level(changed.codes), changed.distinct)

    def put(self, rows: Mask, text: str) -> "Column":
        """A copy with this text in these rows."""
        extended = Column.of([*self.levels, text])
        codes = np.where(rows, extended.codes[-1], self.per_level(extended.codes[:-1]))
        return Column(codes, extended.distinct)

    def flagged(self, flags: Mask) -> Mask:
        """Spread a flag for each distinct cell over the rows."""
        return flags.take(self.codes) if flags.any() else np.zeros(len(self), dtype=bool)

    def matching(self, pattern: str, needs: str = "") -> list[str]:
        """Those of `levels` in which the pattern is found."""
        return self.distinct.texts(self.used[self.distinct.matches(pattern, needs)[self.used]])

    @property
    def blank(self) -> Mask:
        """Which rows are empty."""
        return self.flagged(self.distinct.blank)

    @property
    def kinds(self) -> NDArray[np.int8]:
        """The `Kind` of each row's cell."""
        return self.distinct.numbers.kind.take(self.codes)


class Stored(Column):
    """A column of numbers that a program stored as numbers.

    Most are counts, so their distinct cells are found only if something asks for them.
    """

    stored = True

    def __init__(self, values: Floats) -> None:
        self.values = values

    @cached_property
    def _factors(self) -> tuple[Ints, Distinct]:
        codes, cells = pd.factorize(self.values, use_na_sentinel=False)
        return codes, Distinct(pa.array(cells))

    @property
    def codes(self) -> Ints:  # type: ignore[override]
        return self._factors[0]

    @property
    def distinct(self) -> Distinct:  # type: ignore[override]
        return self._factors[1]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Ints | Mask | slice) -> "Stored":
        whole = isinstance(rows, slice) and rows == slice(0, len(self))
        return self if whole else Stored(self.values[rows])

    @property
    def blank(self) -> Mask:
        return np.isnan(self.values)


def constant(text: str, length: int) -> Column:
    """A column with the same text in every row."""
    return Column.of([text])[np.zeros(length, dtype=np.int32)]


def cell_text(cell: object) -> str:
    """A stored cell as text: a number unmistakably, a date as 2020-12-31."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return write_number(float(cell))
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, Decimal):
        return write_number(float(cell))
    return str(cell)


def rows_of(columns: Sequence[Column], rows: Ints | slice) -> list[list[str]]:
    """The texts of some rows of these columns."""
    return [list(row) for row in zip(*(column[rows].texts() for column in columns), strict=True)]


def as_slice(rows: Ints) -> Ints | slice:
    """Rising rows as a slice where they can be one, since that copies nothing."""
    consecutive = len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1
    return slice(rows[0], rows[-1] + 1) if consecutive else rows


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    last = chr(ord("A") + index % 26)
    return last if index < 26 else column_letters(index // 26 - 1) + last


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's cells as its user sees them. Rows and columns count from 0."""

    columns: list[Column]
    names: Sequence[list[str]] = ()  # headings kept apart from the cells, as the rows before 0
    titles: Sequence[str] = ()  # likewise kept apart from the cells
    remarks: Sequence[str] = ()  # from comments and sheets of notes, which may be about this table
    descriptions: Sequence[str] = ()  # of each column, in files that label their variables
    units: Sequence[str] = ()  # of each column, or else an attribute that may change its meaning
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    # By column and row: what a number's format multiplies it by, such as the k of 12k.
    shown_in: Mapping[int, Mapping[int, float]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, rows: Sequence[int], columns: Sequence[int] | None = None) -> list[list[str]]:
        """The texts of these rows, which must be in rising order. Negative rows are `names`."""
        columns = range(len(self.columns)) if columns is None else columns
        named = [[self.names[row][index] for index in columns] for row in rows if row < 0]
        below = np.array([row for row in rows if row >= 0], dtype=int)
        if len(below) == 0:
            return named
        return named + rows_of([self.columns[index] for index in columns], below)


def sheet_of(frame: pd.DataFrame) -> Sheet:
    """Make a sheet from a DataFrame. An index that is more than row numbers becomes columns."""
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    check_grid(*frame.shape)
    levels = map(frame.columns.get_level_values, range(frame.columns.nlevels))
    return Sheet(
        [Column.of_series(series) for _, series in frame.items()],
        [[cell_text(cell).strip() for cell in level] for level in levels],
        units=["days" if dtype.kind == "m" else "" for dtype in frame.dtypes],
    )


def within_limits(sheet: Sheet) -> Sheet:
    """The sheet, unless it is too large once every row is written out, as later stages may do."""
    check_grid(len(sheet), len(sheet.columns))
    size = sum(column.text_size() for column in sheet.columns)
    check_megabytes(size, MAX_TEXT_BYTES, " of text")
    return sheet


class Tab(NamedTuple):
    """A sheet that has not been opened yet."""

    open: Callable[[], Sheet]
    hidden: bool = False


Tabs = dict[str, Tab]  # by name; a file with one table has one, named ""
