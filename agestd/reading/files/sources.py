"""Open a path, bytes or a DataFrame, telling formats apart by content rather than by name."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

import pandas as pd
import pyarrow as pa

from agestd.errors import InputError
from agestd.locations import sample_files
from agestd.model import limits
from agestd.model.table import match_name
from agestd.reading.context import Context
from agestd.reading.files import apc_tool, archives, datasets, pc_axis, r_tables
from agestd.reading.files.decoding import to_utf8
from agestd.reading.files.grid import Sheet, Tab, Tabs, sheet_of
from agestd.reading.files.isolation import Budget
from agestd.reading.files.parsing import read_dataset, read_workbook
from agestd.reading.files.splitting import split

SAMPLE_PREFIX = "sample:"


class File(NamedTuple):
    """A file's bytes or a DataFrame, with the name to use in messages, which may be empty."""

    name: str
    content: bytes | pd.DataFrame


class ArrowTable(Protocol):
    """A polars or Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Source = str | os.PathLike[str] | bytes | pd.DataFrame | ArrowTable | IO[Any] | File


class _Format(NamedTuple):
    first_bytes: bytes  # a regular expression
    kind: str  # what to call the file in a message
    read: Callable[[bytes, Context, Budget], Tabs]


def _dataset(
    first_bytes: bytes, kind: str, parser: Callable[[bytes, Context], dict[str, Sheet]]
) -> _Format:
    """A format that is parsed in a child process."""
    return _Format(first_bytes, kind, partial(read_dataset, parser))


def _text(first_bytes: bytes, kind: str, read: Callable[[bytes, Context], Tabs]) -> _Format:
    """A format that writes out every cell, so that the file's size limits what it can take."""
    return _Format(first_bytes, kind, lambda data, context, _: read(data, context))


_FORMATS = (
    _Format(rb"PK\x03\x04|\xd0\xcf\x11\xe0", "workbook", read_workbook),
    _Format(rb".{0,400}<(\w+:)?Workbook\b.*office:spreadsheet", "workbook", read_workbook),
    _text(rb"(?i).{0,4}Title:.*Start Year:.*Start Age:.*Interval", "file", apc_tool.read),
    _dataset(rb"PAR1", "Parquet file", datasets.read_parquet),
    _dataset(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "Stata file", datasets.read_stata),
    _dataset(rb"\$FL[23]", "SPSS file", datasets.read_spss),
    _dataset(rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "SAS file", datasets.read_sas),
    _dataset(rb"RD[XA][23]\r?\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n", "R file", r_tables.read),
    _text(pc_axis.FIRST_BYTES, "PC-Axis file", pc_axis.read),
)
_NOT_A_TABLE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(%PDF|<(!doctype|html|\?xml|table)|[\[{]\s*[\[{\"])", re.IGNORECASE
)


def names_a_file(text: str) -> bool:
    """Whether text is a path and not a label. One that ends like a file's name need not exist."""
    exists = os.path.isfile(text)  # noqa: PTH113 (unlike Path.is_file, it never raises)
    has_extension = re.search(r"\.[A-Za-z]{3,7}$", text) is not None
    return exists or has_extension or text.startswith(SAMPLE_PREFIX)


def load(source: Source) -> File:
    """Fetch the content of any kind of source. A file is read only to just past the size limit."""
    if isinstance(source, File):
        return source
    if isinstance(source, bytes | pd.DataFrame):
        return File("", source)
    if isinstance(source, str) and source.startswith(SAMPLE_PREFIX):
        files = sample_files()
        source = files[match_name("sample", source.removeprefix(SAMPLE_PREFIX), list(files))]
    if isinstance(source, str | os.PathLike):
        return _from_path(Path(source))
    if hasattr(source, "collect_schema") and hasattr(source, "collect"):  # a lazy polars frame
        source = source.collect()  # type: ignore[operator]
    if hasattr(source, "__arrow_c_stream__"):
        return File("", _from_arrow(pa.table(source)))
    if not hasattr(source, "read"):
        raise TypeError(
            f"expected a path, bytes, or a pandas or polars DataFrame, not {type(source).__name__}"
        )
    content = source.read(limits.MAX_BYTES + 1)
    name = Path(str(getattr(source, "name", ""))).name
    return File(name, content.encode() if isinstance(content, str) else content)


def _from_path(path: Path) -> File:
    try:
        with path.open("rb") as stream:
            return File(path.name, stream.read(limits.MAX_BYTES + 1))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        raise InputError(f"Cannot open {str(path)[:200]}: {reason}. Check the path.") from None


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    # pandas cannot take polars' categories as they are.
    columns = [
        pa.array(column.to_pylist()) if pa.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    return pa.table(columns, names=table.column_names).to_pandas()


def open_sheets(content: bytes | pd.DataFrame, context: Context) -> Tabs:
    """List the sheets of a file, or of all the files in an archive, ready to be opened."""
    if isinstance(content, pd.DataFrame):
        return {"": Tab(partial(sheet_of, content))}
    limits.check_megabytes(len(content), limits.MAX_BYTES)
    budget = Budget(len(content))
    with _damage_reported("file", context):
        content = archives.decompress(content)
        members = (
            budget.run(archives.unpack, content) if archives.is_zip(content) else {"": content}
        )
    tabs: Tabs = {}
    for member, data in members.items():
        for name, tab in _tabs(data, context, budget).items():
            label = f"{member} {name}" if member and name else member or name
            tabs[label] = tab
    return tabs


def _tabs(data: bytes, context: Context, budget: Budget) -> Tabs:
    """The sheets of one file. Whatever is of no known format is taken for text."""
    for first_bytes, kind, reader in _FORMATS:
        if re.match(first_bytes, data[:2000], re.DOTALL):
            with _damage_reported(kind, context):
                tabs = reader(data, context, budget)
            return {
                name: Tab(_damage_reported_in(tab.open, kind, context), tab.hidden)
                for name, tab in tabs.items()
            }
    return {"": Tab(partial(_sheet_of_text, data, context))}


def _sheet_of_text(data: bytes, context: Context) -> Sheet:
    if _NOT_A_TABLE.match(data[:99]):
        raise context.error(
            "this is a PDF, web page, XML or JSON file. Save the table as CSV or xlsx, or paste "
            "its cells."
        )
    return Sheet(split(to_utf8(data, context), context))


def _damage_reported_in(
    open_sheet: Callable[[], Sheet], kind: str, context: Context
) -> Callable[[], Sheet]:
    def guarded() -> Sheet:
        with _damage_reported(kind, context):
            return open_sheet()

    return guarded


@contextmanager
def _damage_reported(kind: str, context: Context) -> Iterator[None]:
    """Turn any failure of a parser into a message about the file."""
    try:
        yield
    except InputError:
        raise
    except Exception:  # each parser fails in its own way
        raise context.error(
            f"this {kind} is damaged, protected by a password or of a kind agestd cannot read. "
            "Open it and save it again as CSV or xlsx."
        ) from None
