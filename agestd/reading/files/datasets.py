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


def _lone(frame: pd.DataFrame) -> Tabs:
    return {"": Tab(partial(sheet_of, frame))}


def parquet(data: bytes, _: Context) -> Tabs:
    import pyarrow.parquet

    about = pyarrow.parquet.read_metadata(io.BytesIO(data))
    limits.check_grid(about.num_rows, about.num_columns)
    size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
    return _lone(pd.read_parquet(io.BytesIO(data)))


def stata(data: bytes, _: Context) -> Tabs:
    import pyreadstat

    return _labelled(pyreadstat.read_dta, data)


def spss(data: bytes, _: Context) -> Tabs:
    import pyreadstat

    return _labelled(pyreadstat.read_sav, data)


def sas(data: bytes, _: Context) -> Tabs:
    import pyreadstat

    return _labelled(pyreadstat.read_xport if data[0] else pyreadstat.read_sas7bdat, data)


def _labelled(reader: Any, data: bytes) -> Tabs:
    """With values as their labels. A variable's label may give its unit, so it joins its name."""
    about = reader(io.BytesIO(data), metadataonly=True)[1]
    width = about.number_columns
    limits.check_grid(max(about.number_rows or 0, 1), width)
    # Some files do not state their length; one row past the limit is enough to refuse them.
    most = min(limits.MAX_ROWS, limits.MAX_GRID_CELLS // width) + 2
    frame, about = reader(io.BytesIO(data), row_limit=min(about.number_rows or most, most))
    limits.check_grid(*frame.shape)
    for name, labels in about.variable_value_labels.items():
        texts = {value: labels.get(value, cell_text(value)) for value in frame[name].unique()}
        frame[name] = frame[name].map(texts)
    described = [
        f"{name}: {label}" if label and label.casefold() != name.casefold() else ""
        for name, label in about.column_names_to_labels.items()
    ]
    return {"": Tab(lambda: replace(sheet_of(frame), descriptions=described))}


def r(data: bytes, context: Context) -> Tabs:
    """Only data are parsed: nothing in the file is run."""
    import rdata

    with warnings.catch_warnings(action="ignore"):
        # A compact sequence takes a few bytes whatever its length, so it is measured first.
        unpackers = {
            name: partial(_measured, unpack) if name.startswith(b"compact") else unpack
            for name, unpack in rdata.parser.DEFAULT_ALTREP_MAP.items()
        }
        parsed = rdata.parser.parse_data(data, altrep_constructor_dict=unpackers)
        makers = {
            **rdata.conversion.DEFAULT_CLASS_MAP,
            "Date": lambda days, _: pd.to_datetime(days, unit="D").to_numpy(),
        }
        found = rdata.conversion.convert(parsed, makers)
    objects = found if isinstance(found, dict) else {"": found}
    frames = {
        str(name): item.to_pandas() if getattr(item, "dims", None) and item.ndim < 3 else item
        for name, item in objects.items()
    }
    frames = {name: frame for name, frame in frames.items() if isinstance(frame, pd.DataFrame)}
    if not frames:
        raise context.error("this R file holds no data frame. Save the table as one.")
    return {name: Tab(partial(sheet_of, frame)) for name, frame in frames.items()}


def _measured(unpack: Any, state: Any) -> Any:
    limits.check_grid(int(state.value[0]), 1)
    return unpack(state)
