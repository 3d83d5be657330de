"""Parquet, Stata, SPSS and SAS files. Each library is imported only when its file comes."""

import io
import re
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from agestd.model import limits
from agestd.reading.context import Context
from agestd.reading.files.decoding import encoding_of
from agestd.reading.files.grid import Sheet, sheet_of
from agestd.reading.files.variables import Variable, sheet_of_variables

_BYTE_FOR_BYTE = "ISO-8859-1"  # any bytes can be read as this, and got back unchanged
# Display formats. A length of time is stored in seconds, and a period as a count from 1960.
_DURATION = re.compile(r"(D|M)?TIME[\d.]*|HHMM[\d.]*|HOUR[\d.]*")
_PERIODS_IN_A_YEAR = {"%tm": 12, "%tq": 4, "%th": 2}
_PLAIN_FORMAT = re.compile(
    r"%-?0?\d+[.,]\d+[gfe]c?|%ty.*|(F|N|E|Z|D|BEST|COMMAX?|DOT|NUMX|NLNUM)?[\d.]*", re.IGNORECASE
)


def read_parquet(data: bytes, _: Context) -> dict[str, Sheet]:
    """Read a Parquet file, after checking the size that its metadata state."""
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(io.BytesIO(data))
    limits.check_grid(metadata.num_rows, metadata.num_columns)
    row_groups = map(metadata.row_group, range(metadata.num_row_groups))
    size = sum(group.total_byte_size for group in row_groups)
    limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
    # Each distinct text is read once, however many rows have it.
    texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
    table = pyarrow.parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read(
        use_threads=False, use_pandas_metadata=True
    )
    table = table.replace_schema_metadata(_without_text_types(table.schema.metadata))
    return {"": sheet_of(table.to_pandas(split_blocks=True, self_destruct=True))}


def _without_text_types(metadata: dict[bytes, bytes] | None) -> dict[bytes, bytes]:
    """Drop pandas' note that a column is of strings, by which it would write out every row."""
    pattern = rb'("numpy_type": *)"(str|string|large_string)(\[\w+\])?"'
    return {key: re.sub(pattern, rb'\1"object"', text) for key, text in (metadata or {}).items()}


def read_stata(data: bytes, context: Context) -> dict[str, Sheet]:
    """Read a Stata .dta file. Before Stata 14, these did not say what their encoding was."""
    import pyreadstat

    is_unicode = re.search(rb"<release>1(1[89]|2\d)<", data[:60]) is not None
    return _read(pyreadstat.read_dta, data, context, is_unicode, user_missing=True)


def read_spss(data: bytes, context: Context) -> dict[str, Sheet]:
    """Read an SPSS .sav file."""
    import pyreadstat

    return _read(pyreadstat.read_sav, data, context, states_encoding=True, user_missing=True)


def read_sas(data: bytes, context: Context) -> dict[str, Sheet]:
    """Read a SAS data set or transport file."""
    import pyreadstat

    if data[0] == 0:  # a transport file starts with text
        return _read(pyreadstat.read_sas7bdat, data, context, states_encoding=True)
    return _read(pyreadstat.read_xport, data, context, states_encoding=False)


def _read(
    reader: Any, data: bytes, context: Context, states_encoding: bool, **options: Any
) -> dict[str, Sheet]:
    """Read a file with pyreadstat, in the encoding that the user gives, it states or it shows."""
    import pyreadstat

    if states_encoding and "encoding" not in context.corrections:
        try:
            return {"": sheet_of_variables(_variables(reader, data, options))}
        except (pyreadstat.ReadstatError, UnicodeError):
            pass  # what it states may be wrong
    variables = _variables(reader, data, options | {"encoding": _BYTE_FOR_BYTE})
    texts = {text for variable in variables for text in _texts_in(variable) if not text.isascii()}
    if texts:
        encoding = encoding_of("\n".join(sorted(texts)).encode(_BYTE_FOR_BYTE), context)
        decoded = {text: text.encode(_BYTE_FOR_BYTE).decode(encoding) for text in texts}
        for variable in variables:
            _change_texts(variable, lambda text: decoded.get(text, text))
    return {"": sheet_of_variables(variables)}


def _variables(reader: Any, data: bytes, options: dict[str, Any]) -> list[Variable]:
    metadata = reader(io.BytesIO(data), metadataonly=True, **options)[1]
    width = metadata.number_columns
    limits.check_grid(max(metadata.number_rows or 0, 1), width)
    # Some files do not state their length; one row past the limit is enough to refuse them.
    row_limit = min(limits.MAX_ROWS, limits.MAX_GRID_CELLS // width) + 2
    options = options | {"row_limit": min(metadata.number_rows or row_limit, row_limit)}
    formats = {
        name: metadata.original_variable_types.get(name) or "" for name in metadata.column_names
    }
    durations = [name for name, code in formats.items() if _DURATION.fullmatch(code)]
    others = [name for name in formats if name not in durations]
    frame, metadata = reader(io.BytesIO(data), usecols=others if durations else None, **options)
    variables = {name: _variable(name, frame[name], formats[name], metadata) for name in others}
    if durations:  # pyreadstat would make them times of day, and drop their whole days
        frame, metadata = reader(
            io.BytesIO(data), usecols=durations, disable_datetime_conversion=True, **options
        )
        for name in durations:
            variables[name] = _variable(name, frame[name], formats[name], metadata).in_days("secs")
    return [variables[name] for name in formats]


def _variable(name: str, values: "pd.Series[Any]", display_format: str, metadata: Any) -> Variable:
    missing = [(ends["lo"], ends["hi"]) for ends in metadata.missing_ranges.get(name, ())]
    missing += [(letter, letter) for letter in metadata.missing_user_values.get(name, ())]
    variable = Variable(
        name,
        values,
        metadata.column_names_to_labels.get(name) or "",
        metadata.variable_value_labels.get(name, {}),
        missing,
    )
    if values.dtype.kind not in "iuf":
        return variable
    if display_format.startswith("PCT"):
        variable.unit = "%"
    elif periods := _PERIODS_IN_A_YEAR.get(display_format[:3]):
        variable.value_labels = {
            code: _period_name(int(code), periods) for code in values.dropna().unique()
        }
    elif not _PLAIN_FORMAT.fullmatch(display_format) and not variable.value_labels:
        variable.unit = f"format {display_format}"
    return variable


def _period_name(code: int, periods_in_a_year: int) -> str:
    """Name one of Stata's months, quarters or half-years."""
    years, part = divmod(code, periods_in_a_year)
    names = {12: f"{part + 1:02}", 4: f"Q{part + 1}", 2: f"H{part + 1}"}
    return f"{1960 + years}-{names[periods_in_a_year]}"


def _texts_in(variable: Variable) -> Iterator[str]:
    cells = [variable.name, variable.label, *variable.value_labels, *variable.value_labels.values()]
    if variable.values.dtype.kind == "O":
        cells += list(variable.values.unique())
    return (cell for cell in cells if isinstance(cell, str))


def _change_texts(variable: Variable, change: Callable[[Any], Any]) -> None:
    variable.name, variable.label = change(variable.name), change(variable.label)
    variable.value_labels = {
        change(code): change(label) for code, label in variable.value_labels.items()
    }
    variable.missing_ranges = [(change(low), change(high)) for low, high in variable.missing_ranges]
    if variable.values.dtype.kind == "O":
        variable.values = variable.values.map(change)
