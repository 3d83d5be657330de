"""The data frames and labelled matrices of an R file, with the attributes of their columns."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from agestd.model.limits import check_grid
from agestd.reading.context import Context
from agestd.reading.files.decoding import encoding_of
from agestd.reading.files.grid import Sheet
from agestd.reading.files.r_objects import (
    CHARACTER,
    DOUBLE,
    INTEGER,
    LIST,
    LOGICAL,
    NA_INTEGER,
    Decoder,
    RObject,
    Text,
)
from agestd.reading.files.variables import DAYS_IN, Variable, sheet_of_variables

_VECTORS = (LOGICAL, INTEGER, DOUBLE, CHARACTER)
# These are either applied here, or say nothing about the numbers. Any other is asked about.
_KNOWN_ATTRIBUTES = {
    *("class", "levels", "names", "dim", "dimnames", "tsp", "tzone", "contrasts", "comment"),
    *("label", "labels", "value.labels", "na_values", "na_range", "units"),
    *("format.spss", "format.stata", "format.sas", "display_width", "width"),
}
_KNOWN_CLASSES = {
    *("numeric", "double", "integer", "integer64", "logical", "character", "factor", "ordered"),
    *("Date", "IDate", "POSIXct", "POSIXt", "difftime", "hms", "cal.yr", "units"),
    *("labelled", "labelled_spss", "haven_labelled", "haven_labelled_spss", "vctrs_vctr"),
    *("AsIs", "table", "xtabs", "matrix", "array", "ts"),
}


def read(data: bytes, context: Context) -> dict[str, Sheet]:
    """Read each table in an .rds or .RData file, by name."""
    decoder = Decoder(data)
    content = decoder.read()
    encoding = "ascii"
    if unmarked := decoder.unmarked_texts:
        encoding = encoding_of(b"\n".join(unmarked), context, declared=decoder.encoding)
    converter = _Converter(encoding)
    tables = converter.tables_in(content)
    if not tables:
        raise context.error("this R file holds no data frame. Save the table as one.")
    return {name: sheet_of_variables(converter.variables(table)) for name, table in tables.items()}


def _attribute(item: RObject, name: str) -> Any:
    """The values of an attribute, which are none if the object lacks it."""
    return item.attributes[name].values if name in item.attributes else ()


def _is_data_frame(item: RObject) -> bool:
    return item.type == LIST and "data.frame" in _attribute(item, "class")


def _is_table(item: RObject) -> bool:
    is_labelled_matrix = item.type in _VECTORS and len(_attribute(item, "dimnames")) == 2
    return is_labelled_matrix or _is_data_frame(item)


class _Converter:
    """Turns R's objects into columns, given the encoding of the texts that do not state theirs."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding

    def _text(self, text: Text) -> str:
        return text.decode(self.encoding) if isinstance(text, bytes) else text or ""

    def _texts(self, item: RObject, attribute: str) -> list[str]:
        found = item.attributes.get(attribute)
        if found is None or found.type != CHARACTER:
            return []
        return [self._text(text) for text in found.values]

    def tables_in(self, item: RObject) -> dict[str, RObject]:
        """The object if it is a table, or else the tables nearest to the top of a list."""
        level = {"": item}
        while level:
            if tables := {name: found for name, found in level.items() if _is_table(found)}:
                return tables
            level = {
                f"{outer} {name}".strip(): member
                for outer, found in level.items()
                for name, member in self._members(found)
            }
        return {}

    def _members(self, item: RObject) -> Iterator[tuple[str, RObject]]:
        """Each member of a list, with its name or else its number."""
        if item.type == LIST:
            names = self._texts(item, "names") or [""] * len(item.values)
            for number, (name, member) in enumerate(zip(names, item.values, strict=True), 1):
                yield name if name and names.count(name) == 1 else f"{name} {number}", member

    def variables(self, table: RObject) -> list[Variable]:
        """The columns of a data frame or matrix, after any row names."""
        if not _is_data_frame(table):
            row_names = _attribute(table, "dimnames")[0]
            columns = self._matrix_columns("", table)
            if row_names.type != CHARACTER:
                return columns
            headings = self._texts(table.attributes["dimnames"], "names") or [""]
            return [self._variable(headings[0], row_names), *columns]
        columns = self._frame_columns("", table)
        names = self._texts(table, "row.names")
        if all(name == str(number) for number, name in enumerate(names, 1)):
            return columns
        return [self._variable("", table.attributes["row.names"]), *columns]

    def _frame_columns(self, prefix: str, frame: RObject) -> list[Variable]:
        check_grid(1, len(frame.values))
        names = self._texts(frame, "names") or [""] * len(frame.values)
        # The package foreign keeps the columns' labels on the data frame.
        labels = self._texts(frame, "var.labels") or self._texts(frame, "variable.labels")
        label_of = dict(zip(names, labels, strict=True)) if len(labels) == len(names) else {}
        columns = []
        for name, column in zip(names, frame.values, strict=True):
            heading = f"{prefix} {name}".strip()
            if _is_data_frame(column):
                columns += self._frame_columns(heading, column)
            elif column.type in _VECTORS and len(_attribute(column, "dim")) == 2:
                columns += self._matrix_columns(heading, column)
            elif column.type in _VECTORS:  # a list, such as a map's shapes, has no cells to show
                variable = self._variable(heading, column)
                variable.label = variable.label or label_of.get(name, "")
                columns.append(variable)
        return columns

    def _matrix_columns(self, prefix: str, matrix: RObject) -> list[Variable]:
        height, width = map(int, _attribute(matrix, "dim"))
        check_grid(height, width)
        names = [str(number) for number in range(1, width + 1)] if width > 1 else [""]
        dimnames = _attribute(matrix, "dimnames")
        if dimnames and dimnames[1].type == CHARACTER:
            names = [self._text(name) for name in dimnames[1].values]
        attributes = {name: item for name, item in matrix.attributes.items() if name != "call"}
        columns = []
        for place, name in enumerate(names):
            values = matrix.values[place * height : (place + 1) * height]
            column = RObject(matrix.type, values, attributes)
            columns.append(self._variable(f"{prefix} {name}".strip(), column))
        return columns

    def _variable(self, name: str, column: RObject) -> Variable:
        missing = [(code, code) for code in self._codes(column, "na_values")]
        if ends := self._codes(column, "na_range"):
            missing.append((ends[0], ends[1]))
        label = " ".join(self._texts(column, "label"))
        unit = self._unknown_attribute(column) or self._unit(column)
        values, value_labels = self._values(column), self._value_labels(column)
        variable = Variable(name, values, label, value_labels, missing, unit)
        if "difftime" in _attribute(column, "class") and unit in DAYS_IN:
            return variable.in_days(unit)
        return variable

    def _values(self, column: RObject) -> "pd.Series[Any]":
        classes, values = _attribute(column, "class"), column.values
        if column.type == CHARACTER:
            texts = {text: self._text(text) for text in set(values)}
            return pd.Series([texts[text] for text in values], dtype=object)
        if "integer64" in classes:  # whole numbers, kept in the bits of a double
            whole = values.view(np.int64)
            return pd.Series(np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
        if "factor" in classes:
            levels = np.array(["", *self._texts(column, "levels")], dtype=object)
            return pd.Series(levels[np.maximum(values, 0)], dtype=object)
        if column.type != DOUBLE:
            values = np.where(values == NA_INTEGER, np.nan, values)
        numbers = pd.Series(values)
        if column.type == LOGICAL:
            return numbers.map({0: "False", 1: "True"})
        if "Date" in classes:
            return pd.to_datetime(numbers, unit="D", errors="coerce")
        if "POSIXct" in classes:
            times = pd.to_datetime(numbers, unit="s", errors="coerce", utc=True)
            with suppress(LookupError, ValueError):  # it names no time zone that is known here
                times = times.dt.tz_convert(self._texts(column, "tzone")[0])
            return times
        return numbers

    def _codes(self, column: RObject, attribute: str) -> list[Any]:
        found = column.attributes.get(attribute)
        if found is None or found.type not in _VECTORS:
            return []
        return self._values(found).tolist()

    def _value_labels(self, column: RObject) -> dict[Any, str]:
        for attribute in ("labels", "value.labels"):
            if attribute in column.attributes and "factor" not in _attribute(column, "class"):
                names = self._texts(column.attributes[attribute], "names")
                return dict(zip(self._codes(column, attribute), names, strict=False))
        return {}

    def _unit(self, column: RObject) -> str:
        """The unit that difftime, or the package Hmisc or units, has put on a column."""
        if "units" not in column.attributes:
            return ""
        units = column.attributes["units"]
        if units.type != LIST:
            return " ".join(self._texts(column, "units")) or "units"
        sides = [" ".join(map(self._text, side.values)) for side in units.values]
        return " per ".join(sides).removesuffix(" per ")

    def _unknown_attribute(self, column: RObject) -> str | None:
        """The first class or attribute that agestd does not know, as it is shown to the user."""
        for name in self._texts(column, "class"):
            if name not in _KNOWN_CLASSES:
                return f"class {name}"
        for attribute, value in column.attributes.items():
            if attribute not in _KNOWN_ATTRIBUTES:
                shown = self._values(value)[:1].tolist() if value.type in _VECTORS else []
                return " = ".join([f"attribute {self._text(attribute)}", *map(str, shown)])
        return None
