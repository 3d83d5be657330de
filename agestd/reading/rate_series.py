"""Read rates that are already adjusted, with or without standard errors, for fitting a trend."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, NoAges, Receipt, listing, parts_of, quoted, together
from agestd.model.ages import Band
from agestd.model.arrays import Floats
from agestd.model.cells import Cells
from agestd.model.table import READY_MADE, Table, match_name
from agestd.model.words import column_kind, is_total, kind_of, plain
from agestd.reading.agencies.dictionaries import with_dictionaries_applied
from agestd.reading.building.values import NumericColumn, decimal_marks, read_values
from agestd.reading.checking import read_files
from agestd.reading.combining.files import Reading
from agestd.reading.combining.stacking import stack_files
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field, complete_labels, fields_of, unique_name
from agestd.reading.detecting.locating import Region, locate
from agestd.reading.files.sources import File, open_sheets
from agestd.reading.labels.cutting import tidy_label
from agestd.reading.labels.headings import names_a_label
from agestd.reading.project import is_project
from agestd.reading.subject.clues import Clues, with_margins
from agestd.reading.subject.proposal import with_answers, with_proposals

_Z_95 = 1.959964  # standard errors from an estimate to either limit of its 95% interval
# Words in headings.
_ADJUSTED = re.compile(r"adj|standardi[sz]|\b([ew]?as[mi]?r|dsr|aar)\b")
_RATE = re.compile(rf"\brate\b|{_ADJUSTED.pattern}")
_CRUDE = re.compile(r"\b(crude|unadj\w*|unstandardi\w*|(non|not) (age )?(adj|standardi)\w*)")
_LIMIT = re.compile(r"\b(lower|upper|ci|[lu]c[li]|[lu]l|confidence)\b")
_INTERVAL = re.compile(r"\b(ci|confidence|interval|limits?)\b")
_NOT_A_RATE = re.compile(r"\b(standard|std) pop|\b(relative|at least|at most)\b")
_ERROR = re.compile(r"(?<!relative )\b(se|stderr|(standard|std) (error|err)|variance)\b")


class _RateColumns(NamedTuple):
    """The column of rates, and what the file says about their precision."""

    rate: Field
    precision: list[Field]  # none, a standard error or variance, or two confidence limits


def read_table_or_rates(
    files: Sequence[File],
    population: Sequence[File],
    reading: Reading,
    time: str | None,
    wanted: str | None,
) -> Table:
    """Read a table by age as usual, or else ready-made rates from files without ages.

    `time` and `wanted` name the columns of times and of rates, if the user has chosen them.
    """
    files = with_dictionaries_applied(files)
    if population or any(map(is_project, files)):
        return read_files(files, population, reading)
    try:
        table = read_files(files, population, reading)
    except InputError as error:
        has_no_ages = all(isinstance(part, NoAges) for part in parts_of(error))
        read = _read_rates if has_no_ages else _rates_with_limits
        rates = _rates_of_all(files, partial(read, time=time, wanted=wanted), reading)
        if rates is None:
            raise
        return rates
    if table.holds != {"rate"}:
        return table
    rates = _rates_of_all(files, partial(_rates_with_limits, time=time, wanted=wanted), reading)
    return table if rates is None else rates


def _rates_of_all(
    files: Sequence[File], read: Callable[[File], Table | None], reading: Reading
) -> Table | None:
    """The ready-made rates of all the files as one table, or None unless each has some."""
    tables: dict[str, Table] = {}
    for file in files:
        rates = read(file)
        if rates is None:
            return None
        tables[unique_name(Path(file.name).stem or "table", tables)] = rates
    if not tables:
        return None
    context = Context("", reading.corrections)
    table = stack_files(tables, context)
    if len(tables) > 1:
        context.caution(
            "The rates come from several files. They make one trend only if all are per the same "
            "number of people and use the same standard population."
        )
        own_notes = (note for each in tables.values() for note in each.notes)
        subject = replace(table.subject, period=None)  # it is the first file's alone
        notes = tuple(dict.fromkeys([*own_notes, *context.notes]))
        table = replace(table, notes=notes, subject=subject)
    return with_answers(table, reading.corrections)


def _rates_with_limits(file: File, time: str | None, wanted: str | None) -> Table | None:
    """Read rates whose columns "lower" and "upper" could pass for ages.

    They are confidence limits only if each group has one row a year. Otherwise this gives None.
    """
    try:
        rates = _read_rates(file, time, wanted)
    except InputError:
        return None
    if rates is None or rates.errors is None or np.isnan(rates.errors).all():
        return None
    ages = [name for name in rates.group_columns if re.search(r"\bages?\b", plain(name))]
    return None if rates.keys.drop(columns=ages).duplicated().any() else rates


def _read_rates(file: File, time: str | None, wanted: str | None) -> Table | None:
    """A table of ready-made rates, or None if the file has no column of rates or none of times."""
    context = Context(file.name, {}, decimal_marks=".")
    sheet = next(iter(open_sheets(file.content, context).values())).open()
    block = locate(sheet, Region(range(len(sheet.columns)), range(len(sheet))), context)
    fields = fields_of(block, context)
    found = _find_rate_columns(fields, wanted, context)
    if found is None:
        return None
    keys = _labels(fields, found, time, len(block.rows), context)
    dated = [name for name in keys.columns if name == time or column_kind(name) == "time"]
    keep = ~keys[dated].map(is_total).any(axis=1).to_numpy()
    rows = block.rows + 1
    columns = [
        NumericColumn(field.name, None, field.column) for field in (found.rate, *found.precision)
    ]
    marks = decimal_marks(columns, rows, context)
    rates, *precision = [
        read_values(column, rows, marks, None, context).numbers[keep, None] for column in columns
    ]
    if context.problems:
        raise together(context.problems)
    if not dated and not any(kind_of(name, keys[name].unique()) == "time" for name in keys.columns):
        return None
    table = Table(
        keys[keep].reset_index(drop=True),
        (Band(0, np.inf),),
        Cells.absent(rates.shape).map(np.zeros_like),
        np.zeros(len(rates)),
        frozenset({READY_MADE}),
        _notes(found),
        rates=rates,
        errors=_standard_errors(found, precision, rates.shape),
    )
    top = min([*block.header_rows, int(block.rows[0])])
    clues = with_margins(Clues([found.rate.name]), sheet, range(top, int(block.rows[-1]) + 1))
    return with_proposals(table, [clues], [file])


def _says(field: Field, words: re.Pattern[str]) -> bool:
    """Whether a column's heading has one of these words."""
    return words.search(plain(field.name)) is not None


def _find_rate_columns(
    fields: list[Field], wanted: str | None, context: Context
) -> _RateColumns | None:
    numeric = {field.name: field for field in fields if field.numeric}
    errors, limits, rates = [], [], []
    for field in numeric.values():
        if _says(field, _ERROR):
            errors.append(field)
        elif _says(field, _LIMIT):
            limits.append(field)
        elif _says(field, _RATE):
            rates.append(field)
    if wanted is None:
        candidates = _likeliest_adjusted([rate for rate in rates if not _says(rate, _NOT_A_RATE)])
    else:
        candidates = [numeric[match_name("column of numbers", wanted, list(numeric))]]
    if not candidates:
        return None
    if len(candidates) > 1:
        names = listing((quoted(field.name) for field in candidates), last="or")
        raise context.question(
            f"the rates could be in {names}. Which is to be fitted?",
            "rate_column",
            {field.name: field.name for field in candidates},
        )
    rate = candidates[0]
    rivals = [field for field in rates if field is not rate]
    own_error = _belonging_to(rate, errors, 1, rivals, fields)
    return _RateColumns(rate, own_error or _belonging_to(rate, limits, 2, rivals, fields))


def _likeliest_adjusted(rates: list[Field]) -> list[Field]:
    """Those that are called adjusted, or else those not called crude, or else all."""
    not_crude = [field for field in rates if not _says(field, _CRUDE)] or rates
    return [field for field in not_crude if _says(field, _ADJUSTED)] or not_crude


def _belonging_to(
    rate: Field, found: list[Field], needed: int, rivals: list[Field], fields: list[Field]
) -> list[Field]:
    """Those of the errors or limits `found` that are this rate's, if there are `needed` of them."""
    # A lone one that does not say "crude" is the adjusted rate's, wherever it stands.
    lone = len(found) == needed and not any(_says(field, _CRUDE) for field in (*found, rate))
    if lone and all(_says(rival, _CRUDE) for rival in rivals):
        return found
    own = [field for field in found if _owner(field, [rate, *rivals], fields) is rate]
    return own if len(own) == needed else []


def _owner(field: Field, rates: list[Field], fields: list[Field]) -> Field:
    """The rate that an error or limit names, or else the nearest, by preference on its left."""
    words, place = set(plain(field.name).split()) - {"rate"}, fields.index(field)

    def claim(rate: Field) -> tuple[int, bool, int]:
        shared_words = len(words & set(plain(rate.name).split()))
        return shared_words, fields.index(rate) < place, -abs(fields.index(rate) - place)

    return max(rates, key=claim)


def _labels(
    fields: list[Field], found: _RateColumns, time: str | None, length: int, context: Context
) -> pd.DataFrame:
    """The columns that say which group and time each rate is for."""
    numbers = (found.rate, *found.precision)
    others = [
        field
        for field in fields
        if field not in numbers and not plain(field.name).endswith(" code")
    ]
    labels = [field for field in others if field.name == time or _is_label(field)]
    complete_labels(labels, others, context)
    texts = {field.name: field.column.relabel(tidy_label).texts() for field in labels}
    return pd.DataFrame(texts, index=range(length))


def _is_label(field: Field) -> bool:
    if names_a_label(field.name):
        return True
    has_text = not field.numeric and bool(field.sample)
    return has_text and field.named_role != "ignore" and not _says(field, _INTERVAL)


def _standard_errors(found: _RateColumns, given: list[Floats], shape: tuple[int, ...]) -> Floats:
    """From the numbers in the columns of precision. They are NaN if there are no such columns."""
    if not given:
        return np.full(shape, np.nan)
    if len(given) == 2:
        return np.abs(given[1] - given[0]) / (2 * _Z_95)
    is_variance = "variance" in plain(found.precision[0].name)
    return np.sqrt(given[0]) if is_variance else given[0]


def _notes(found: _RateColumns) -> tuple[str, ...]:
    rate, precision = found
    names = listing(quoted(field.name) for field in precision)
    read = f"Rates: {quoted(rate.name)}."
    if len(precision) == 1:
        read += f" Standard errors: {names}."
    elif len(precision) == 2:
        read += f" Limits, taken as 95%: {names}."
    notes = [Receipt(read), "The file's own rates were used as they are."]
    if not precision:
        notes.append("There are no standard errors, so every time has the same weight.")
    if not _says(rate, _ADJUSTED) or _says(rate, _CRUDE):
        notes.append(
            Caution(
                f"{quoted(rate.name)} is not said to be adjusted for age. If it is crude, its "
                "trend includes the population's ageing."
            )
        )
    return tuple(notes)
