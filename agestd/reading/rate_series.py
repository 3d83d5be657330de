"""Read rates that are already adjusted, with or without standard errors, for fitting a trend."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, NoAges, Question, Receipt, listing, quoted, together
from agestd.model.ages import Band
from agestd.model.cells import Cells
from agestd.model.table import READY_MADE, Table, match_name
from agestd.model.words import column_kind, is_total, kind_of, plain
from agestd.reading.building.values import Numeric, decimal_marks, read_values
from agestd.reading.checking import read_files
from agestd.reading.combining.files import Reading
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field, complete_labels, fields_of
from agestd.reading.detecting.locating import Region, locate
from agestd.reading.files.sources import File, open_sheets
from agestd.reading.labels.cutting import tidy_label
from agestd.reading.labels.headings import names_a_label
from agestd.reading.project import is_project

_ADJUSTED = r"adj|standardi[sz]|\b([ew]?as[mi]?r|dsr|aar)\b"
_RATE = re.compile(rf"\brate\b|{_ADJUSTED}")
_CRUDE = re.compile(r"\b(crude|unadj\w*|unstandardi\w*|(non|not) (age )?(adj|standardi)\w*)")
_LIMIT = re.compile(r"\b(lower|upper|ci|[lu]c[li]|[lu]l|confidence)\b")
_ASIDE = re.compile(r"\b(ci|confidence|interval|limits?)\b")
_PEOPLE = re.compile(r"\b(standard|std) pop|\b(relative|at least|at most)\b")
_ERROR = re.compile(r"(?<!relative )\b(se|stderr|(standard|std) (error|err)|variance)\b")


def read_table_or_rates(
    files: Sequence[File],
    population: Sequence[File],
    reading: Reading,
    time: str | None,
    wanted: str | None,
) -> Table:
    """One file with no ages may hold ready-made rates."""
    alone = len(files) == 1 and not population and not is_project(files[0])
    try:
        table = read_files(files, population, reading)
    except NoAges:
        if not alone or not (rates := _read_rates(files[0], time, wanted)):
            raise
        return rates
    except InputError:
        if not alone or not (rates := _with_limits(files[0], time, wanted)):
            raise
        return rates
    return (
        _with_limits(files[0], time, wanted) if alone and table.holds == {"rate"} else None
    ) or table


def _with_limits(file: File, time: str | None, wanted: str | None) -> Table | None:
    """Columns called lower and upper pass for ages, unless each group has one row a year."""
    try:
        rates = _read_rates(file, time, wanted)
    except InputError:
        return None
    if rates is None or rates.errors is None or np.isnan(rates.errors).all():
        return None
    ages = [name for name in rates.group_columns if re.search(r"\bages?\b", plain(name))]
    return None if rates.keys.drop(columns=ages).duplicated().any() else rates


def _read_rates(file: File, time: str | None, wanted: str | None) -> Table | None:
    """None if the file has no column of rates. `wanted` names that column."""
    context = Context(file.name, {}, decimal_marks=".")
    sheet = next(iter(open_sheets(file.content, context).values())).open()
    block = locate(sheet, Region(range(len(sheet.columns)), range(len(sheet))), context)
    fields = fields_of(block, context)
    numeric = {field.name: field for field in fields if field.numeric}
    errors = [f for f in numeric.values() if _ERROR.search(plain(f.name))]
    limits = [f for f in numeric.values() if _LIMIT.search(plain(f.name)) and f not in errors]
    rates = [
        f
        for f in numeric.values()
        if f not in (*errors, *limits)
        and _RATE.search(plain(f.name))
        and not _PEOPLE.search(plain(f.name))
    ]
    if wanted is not None:
        rates = [numeric[match_name("column of numbers", wanted, list(numeric))]]
    if not rates:
        return None
    if len(likely := _adjusted(rates)) > 1:
        names = listing((quoted(field.name) for field in likely), last="or")
        text = context.locate(f"the rates could be in {names}. Which is to be fitted?")
        raise Question(text, "rate_column", {field.name: field.name for field in likely})
    rate = likely[0]
    rivals = [field for field in numeric.values() if _RATE.search(plain(field.name))]
    rivals = [field for field in rivals if field not in (rate, *errors, *limits)]
    precision = _belonging(errors, rate, rivals, fields, 1) or _belonging(
        limits, rate, rivals, fields, 2
    )
    others = [
        f for f in fields if f not in (rate, *precision) and not plain(f.name).endswith(" code")
    ]
    labels = [
        f
        for f in others
        if f.name == time
        or names_a_label(f.name)
        or (
            not f.numeric
            and f.named_role != "ignore"
            and f.sample
            and not _ASIDE.search(plain(f.name))
        )
    ]
    complete_labels(labels, others, context)
    columns = [Numeric(field.name, None, field.column) for field in (rate, *precision)]
    marks = decimal_marks(columns, block.rows + 1, context)
    frame = pd.DataFrame(
        {field.name: field.column.relabel(tidy_label).texts() for field in labels},
        index=range(len(block.rows)),
    )
    dated = [name for name in frame.columns if name == time or column_kind(name) == "time"]
    totals = frame[dated].map(is_total).any(axis=1)
    values, *spread = (
        read_values(field, block.rows + 1, marks, None, context)[0][~totals.to_numpy(), None]
        for field in columns
    )
    if context.problems:
        raise together(context.problems)
    if not dated and not any(
        kind_of(name, frame[name].unique()) == "time" for name in frame.columns
    ):
        return None
    error = (
        np.abs(spread[1] - spread[0]) / (2 * 1.959964)
        if spread[1:]
        else [*spread, values * np.nan][0]
    )
    if len(precision) == 1 and "variance" in plain(precision[0].name):
        error = np.sqrt(error)
    return Table(
        frame[~totals].reset_index(drop=True),
        (Band(0, np.inf),),
        Cells.absent(values.shape).map(np.zeros_like),
        np.zeros(len(values)),
        frozenset({READY_MADE}),
        _notes(rate, precision),
        rates=values,
        errors=error,
    )


def _adjusted(fields: list[Field]) -> list[Field]:
    """Those that are called adjusted, or else those not called crude."""
    uncrude = [field for field in fields if not _CRUDE.search(plain(field.name))] or fields
    return [field for field in uncrude if re.search(_ADJUSTED, plain(field.name))] or uncrude


def _belonging(
    found: list[Field], rate: Field, rivals: list[Field], fields: list[Field], needed: int
) -> list[Field]:
    """The errors or limits of this rate: those that name it, or else those that follow it."""

    def owner(field: Field) -> Field:
        words, place = set(plain(field.name).split()), fields.index(field)
        return max(
            (rate, *rivals),
            key=lambda other: (
                len(words & set(plain(other.name).split()) - {"rate"}),
                fields.index(other) < place,
                -abs(fields.index(other) - place),
            ),
        )

    # A lone one that does not say "crude" is the adjusted rate's, wherever it stands.
    lone = len(found) == needed and not any(_CRUDE.search(plain(f.name)) for f in (*found, rate))
    crude_rivals = all(_CRUDE.search(plain(field.name)) for field in rivals)
    own = found if lone and crude_rivals else [field for field in found if owner(field) is rate]
    return own if len(own) == needed else []


def _notes(rate: Field, precision: list[Field]) -> tuple[str, ...]:
    names = listing(quoted(field.name) for field in precision)
    source = ("", f" Standard errors: {names}.", f" Limits, taken as 95%: {names}.")[len(precision)]
    notes = [
        Receipt(f"Rates: {quoted(rate.name)}.{source}"),
        "The file's own rates were used as they are.",
    ]
    if not precision:
        notes.append("There are no standard errors, so every time has the same weight.")
    if not re.search(_ADJUSTED, plain(rate.name)) or _CRUDE.search(plain(rate.name)):
        notes.append(
            Caution(
                f"{quoted(rate.name)} is not said to be adjusted for age. If it is crude, its "
                "trend includes the population's ageing."
            )
        )
    return tuple(notes)
