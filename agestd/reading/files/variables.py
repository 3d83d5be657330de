"""A column from R, Stata, SPSS or SAS, with what the file says about it beyond its values."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from agestd.model.limits import check_grid
from agestd.model.words import fold
from agestd.reading.files.grid import Column, Sheet, cell_text
from agestd.reading.files.numbers import Kind

DAYS_IN = {"secs": 1 / 86_400, "mins": 1 / 1440, "hours": 1 / 24, "days": 1, "weeks": 7}
# A label that only puts a count of 0 into words, as "No deaths" does and "No answer" does not.
_SAYS_ZERO = re.compile(
    r"(no|none|nil|zero|kein\w*|aucun\w*|ningun\w*|nenhum\w*|nessun\w*|geen|ing[ae]n?)\b"
    r"(?!.*\b(dat|don|ans|info|re[cps]|ang|ant|geg|opl|upp|val|est|fig|ava|dis|cons|sab|appl))"
)


@dataclass
class Variable:
    """One column's values and attributes."""

    name: str
    values: "pd.Series[Any]"
    label: str = ""  # a longer name, which may give the unit
    value_labels: Mapping[Any, str] = field(default_factory=dict)
    missing_ranges: Sequence[tuple[Any, Any]] = ()  # the first and last codes that mean missing
    unit: str = ""  # or any other attribute that could change what the numbers mean

    def is_missing(self, code: Any) -> bool:
        """Whether the file declares that this code stands for a missing value."""
        return any(
            isinstance(code, str) == isinstance(first, str) and first <= code <= last
            for first, last in self.missing_ranges
        )

    def in_days(self, unit: str) -> "Variable":
        """The same lengths of time, converted from one of the units of `DAYS_IN`."""
        days = DAYS_IN[unit]
        return replace(
            self,
            values=self.values * days,
            value_labels={code * days: label for code, label in self.value_labels.items()},
            missing_ranges=[(first * days, last * days) for first, last in self.missing_ranges],
            unit="days",
        )


def sheet_of_variables(variables: Sequence[Variable]) -> Sheet:
    """Make a sheet in which codes are replaced by their labels."""
    lengths = {len(variable.values) for variable in variables}
    if len(lengths) > 1:
        raise ValueError("the columns differ in length")
    check_grid(max(lengths, default=0), len(variables))
    return Sheet(
        [_column(variable) for variable in variables],
        [[variable.name.strip() for variable in variables]],
        descriptions=[_description(variable) for variable in variables],
        units=[variable.unit for variable in variables],
    )


def _description(variable: Variable) -> str:
    if variable.label.casefold() in ("", variable.name.casefold()):
        return ""
    return f"{variable.name}: {variable.label}"


def _column(variable: Variable) -> Column:
    if not variable.value_labels and not variable.missing_ranges:
        return Column.of_series(variable.values)
    rows, distinct = pd.factorize(variable.values, use_na_sentinel=False)
    codes = list(distinct)
    valid = [code for code in codes if cell_text(code) and not variable.is_missing(code)]
    labels = _labels_in_use(variable, valid)
    texts = dict(zip(valid, told_apart(labels, list(map(cell_text, valid))), strict=True))
    reasons = {code: variable.value_labels.get(code, "") for code in codes if code not in texts}
    column = Column.of([texts.get(code) or reasons.get(code, "") for code in codes])
    # A missing value's label, such as "Unknown", serves as an age or a group, but is no number.
    has_reason = np.array([bool(reasons.get(code)) for code in codes], dtype=bool)
    if has_reason.any():
        numbers, cells = column.distinct.numbers, column.codes[has_reason]
        numbers.kind[cells], numbers.value[cells] = Kind.MISSING, np.nan
    return column[rows]


def _labels_in_use(variable: Variable, codes: Sequence[Any]) -> list[str]:
    """Each code's label, or the code itself if it has none."""
    labels = dict(variable.value_labels)
    unlabelled = [code for code in codes if code not in labels]
    is_quantity = len(unlabelled) >= len(codes) / 2
    if is_quantity and _SAYS_ZERO.match(fold(labels.get(0, ""))):
        del labels[0]
    return [labels.get(code) or cell_text(code) for code in codes]


def told_apart(labels: Sequence[str], codes: Sequence[str]) -> list[str]:
    """Add its code to each label that several codes share, such as two counties of one name.

    A label such as 0-4 is left alone, since it gathers its codes into one band on purpose.
    """
    uses = Counter(labels)
    return [
        f"{label} (code {code})" if uses[label] > 1 and not re.match(r"\W*\d", label) else label
        for label, code in zip(labels, codes, strict=True)
    ]
