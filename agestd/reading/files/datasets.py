"""Tables saved by statistics programs. Each library is imported only when its file comes."""

import io
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from agestd.model import limits
from agestd.reading.context import Context
from agestd.reading.files.grid import Tab, Tabs, cell_text, sheet_of


def read_parquet(data: bytes, _: Context) -> Tabs:
    """Read a Parquet file, after checking the size that its metadata state."""
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(io.BytesIO(data))
    limits.check_grid(metadata.num_rows, metadata.num_columns)
    row_groups = map(metadata.row_group, range(metadata.num_row_groups))
    size = sum(group.total_byte_size for group in row_groups)
    limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
    return {"": Tab(partial(sheet_of, pd.read_parquet(io.BytesIO(data))))}


def read_stata(data: bytes, _: Context) -> Tabs:
    """Read a Stata .dta file."""
    import pyreadstat

    return _read_with_labels(pyreadstat.read_dta, data)


def read_spss(data: bytes, _: Context) -> Tabs:
    """Read an SPSS .sav file."""
    import pyreadstat

    return _read_with_labels(pyreadstat.read_sav, data)


def read_sas(data: bytes, _: Context) -> Tabs:
    """Read a SAS data set or transport file."""
    import pyreadstat

    is_sas7bdat = data[0] == 0  # a transport file starts with text
    return _read_with_labels(
        pyreadstat.read_sas7bdat if is_sas7bdat else pyreadstat.read_xport, data
    )


def _read_with_labels(reader: Any, data: bytes) -> Tabs:
    """Read a file with pyreadstat, replacing coded values by their labels.

    A variable's label may give its unit, so it is kept as the column's description.
    """
    metadata = reader(io.BytesIO(data), metadataonly=True)[1]
    width = metadata.number_columns
    limits.check_grid(max(metadata.number_rows or 0, 1), width)
    # Some files do not state their length; one row past the limit is enough to refuse them.
    row_limit = min(limits.MAX_ROWS, limits.MAX_GRID_CELLS // width) + 2
    frame, metadata = reader(
        io.BytesIO(data), row_limit=min(metadata.number_rows or row_limit, row_limit)
    )
    limits.check_grid(*frame.shape)
    for name, labels in metadata.variable_value_labels.items():
        texts = {value: labels.get(value, cell_text(value)) for value in frame[name].unique()}
        frame[name] = frame[name].map(texts)
    described = [
        f"{name}: {label}" if label and label.casefold() != name.casefold() else ""
        for name, label in metadata.column_names_to_labels.items()
    ]
    return {"": Tab(lambda: replace(sheet_of(frame), descriptions=described))}


def read_r(data: bytes, context: Context) -> Tabs:
    """Read the data frames of an .rds or .RData file. Nothing in the file is run."""
    import rdata

    with warnings.catch_warnings(action="ignore"):
        # A compact sequence takes a few bytes whatever its length, so it is measured first.
        unpackers = {
            name: partial(_unpack_within_limits, unpack) if name.startswith(b"compact") else unpack
            for name, unpack in rdata.parser.DEFAULT_ALTREP_MAP.items()
        }
        parsed = rdata.parser.parse_data(data, altrep_constructor_dict=unpackers)
        makers = {
            **rdata.conversion.DEFAULT_CLASS_MAP,
            "Date": lambda days, _: pd.to_datetime(days, unit="D").to_numpy(),
        }
        found = rdata.conversion.convert(parsed, makers)
    objects = found if isinstance(found, dict) else {"": found}
    frames = {}
    for name, item in objects.items():
        is_labelled_matrix = getattr(item, "dims", None) and item.ndim < 3
        frame = item.to_pandas() if is_labelled_matrix else item
        if isinstance(frame, pd.DataFrame):
            frames[str(name)] = frame
    if not frames:
        raise context.error("this R file holds no data frame. Save the table as one.")
    return {name: Tab(partial(sheet_of, frame)) for name, frame in frames.items()}


def _unpack_within_limits(unpack: Any, state: Any) -> Any:
    limits.check_grid(int(state.value[0]), 1)
    return unpack(state)
