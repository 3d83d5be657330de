"""Open a path, bytes or a DataFrame, telling formats apart by content rather than by name."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
import pyarrow as pa

from agestd.errors import InputError
from agestd.model import limits
from agestd.model.table import match_name
from agestd.reading.context import Context
from agestd.reading.files.decoding import to_utf8
from agestd.reading.files.extents import check_extents
from agestd.reading.files.grid import Block, Column, cell_text, columns_of
from agestd.reading.files.locations import sample_files
from agestd.reading.files.splitting import split

SAMPLE_PREFIX = "sample:"


class File(NamedTuple):
    name: str
    content: bytes | pd.DataFrame


class ArrowTable(Protocol):
    """A polars or Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Source = str | os.PathLike[str] | bytes | pd.DataFrame | ArrowTable | IO[Any] | File
Sheets = dict[str, Callable[[Context], Block | list[Column]]]


def names_a_file(text: str) -> bool:
    """As against a label. A path that does not exist counts if it ends like a file's name."""
    exists = os.path.isfile(text)  # noqa: PTH113 (unlike Path.is_file, it never raises)
    return (
        exists or text.startswith(SAMPLE_PREFIX) or re.search(r"\.[A-Za-z]{3,7}$", text) is not None
    )


def load(source: Source) -> File:
    if isinstance(source, File):
        return source
    if isinstance(source, bytes | pd.DataFrame):
        return File("", source)
    if isinstance(source, str) and source.startswith(SAMPLE_PREFIX):
        files = sample_files()
        source = files[match_name("sample", source.removeprefix(SAMPLE_PREFIX), list(files))]
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            with path.open("rb") as stream:
                return File(path.name, stream.read(limits.MAX_BYTES + 1))
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or "not a file name"
            raise InputError(f"Cannot open {str(path)[:200]}: {reason}. Check the path.") from None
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


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    # pandas cannot take polars' categories as they are.
    columns = [
        pa.array(column.to_pylist()) if pa.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    return pa.table(columns, names=table.column_names).to_pandas()


def open_sheets(content: bytes | pd.DataFrame, context: Context) -> Sheets:
    """A way to get the table of each sheet. Anything but a workbook has one sheet, named ""."""
    if isinstance(content, pd.DataFrame):
        return {"": lambda context: _frame_block(content, context)}
    limits.check_megabytes(len(content), limits.MAX_BYTES)
    data = _unpack(content, context)
    if data.startswith(b"PAR1"):
        return {"": lambda context: _frame_block(_parquet(data, context), context)}
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, context)
    if re.match(
        rb"(\xef\xbb\xbf)?\s*(%PDF|<(!doctype|html|\?xml|table)|[\[{]\s*[\[{\"])", data[:99], re.I
    ):
        raise context.error(
            "this is a PDF, web page, XML or JSON file. Save the table as CSV or xlsx, or paste "
            "its cells."
        )
    return {"": lambda context: split(to_utf8(data, context), context)}


@contextmanager
def _damage_reported(kind: str, context: Context) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # each parser fails in its own way, the Rust one by panicking
        raise context.error(
            f"this {kind} is damaged, protected by a password or of a kind agestd cannot read. "
            "Open it and save it again as CSV or xlsx."
        ) from None


def _unpack(data: bytes, context: Context) -> bytes:
    """The content of a gzip file or a zip of one file; other data as they are."""
    with _damage_reported("file", context):
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
        elif data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = [member for member in archive.infolist() if not member.is_dir()]
            size = sum(member.file_size for member in members)
            limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
            if len(members) > 1:
                return data
            data = archive.open(members[0]).read(limits.MAX_BYTES + 1)
    limits.check_megabytes(len(data), limits.MAX_BYTES, " when unpacked")
    return _unpack(data, context) if data.startswith(b"PK\x03\x04") else data


def _parquet(data: bytes, context: Context) -> pd.DataFrame:
    import pyarrow.parquet

    with _damage_reported("Parquet file", context):
        about = pyarrow.parquet.read_metadata(io.BytesIO(data))
        limits.check_grid(about.num_rows, about.num_columns)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
        return pd.read_parquet(io.BytesIO(data))


def _workbook(data: bytes, context: Context) -> Sheets:
    from python_calamine import CalamineWorkbook

    with _damage_reported("workbook", context):
        check_extents(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def block(name: str, context: Context) -> list[Column]:
        with _damage_reported("workbook", context):
            sheet = book.get_sheet_by_name(name)
            limits.check_grid(sheet.total_height, sheet.total_width, limits.MAX_SHEET_CELLS)
            rows = sheet.to_python(skip_empty_area=False)
        return columns_of([[cell_text(cell) for cell in row] for row in rows])

    return {name: partial(block, name) for name in book.sheet_names}


def _frame_block(frame: pd.DataFrame, context: Context) -> Block:
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[n or "" for n in frame.index.names], allow_duplicates=True)
    limits.check_grid(*frame.shape)
    columns = [Column.of_series(frame.iloc[:, index]) for index in range(frame.shape[1])]
    filled = ~np.logical_and.reduce([np.ones(len(frame), bool), *(c.blank for c in columns)])
    if not filled.any():
        raise context.error("the table is empty. Give it a row for each age band.")
    header = [
        [cell_text(cell).strip() for cell in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    columns = columns if filled.all() else [column[filled] for column in columns]
    return Block(header, columns, np.flatnonzero(filled) + 1)
