"""An Excel workbook in which the results are live formulas on the counts and the weights."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from agestd.analysis.by_age import age_specific
from agestd.analysis.direct import Rates
from agestd.errors import InputError
from agestd.export.formulas import PER, Formula, limit_formulas
from agestd.model.counts import filter_rows
from agestd.model.formats import common_decimals
from agestd.model.limits import check_limit
from agestd.model.table import Table
from agestd.narrative import basis
from agestd.narrative.methods import methods_paragraph
from agestd.narrative.subject import capitalized

MOST_ROWS = 200_000
_FIRST_ROW = 2  # as a spreadsheet counts, under the headings
_WHOLE, _FIVE_DECIMALS = "#,##0", "0.00000"


class _Column(NamedTuple):
    """A column of a sheet."""

    heading: str
    number_format: str | None = None


def check_size(rates: Rates) -> None:
    """Raise an InputError if these rates have no counts, or too many for a workbook."""
    if rates.strata.counts.rates_only:
        raise InputError("A workbook works from counts, and the data hold only rates. Save a CSV.")
    check_limit(
        rates.strata.cells.events.size,
        MOST_ROWS,
        "rows of working for a workbook",
        "Filter the groups, or save a CSV.",
    )


def workbook(table: Table, rates: Rates) -> bytes:
    """Write the .xlsx file, with the sheets Results, Working, Standard, Data and About."""
    check_size(rates)
    data = filter_rows(table, rates.settings).to_frame().dropna(axis=1, how="all")
    notes = _notes(rates)
    if reason := _why_no_data(rates, data):
        data = data.iloc[:0]
        notes.append(f"The Data sheet is empty: {reason}")
    rate_format = "#,##0." + "0" * common_decimals(rates.crude, rates.adjusted)

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        _add_results(book, rates, rate_format)
        _add_working(book, rates, rate_format)
        _add_standard(book, rates)
        _add_sheet(
            book, "Data", [_Column(name) for name in data.columns], data.itertuples(index=False)
        )
        _add_about(book, rates, notes)
    return stream.getvalue()


def _notes(rates: Rates) -> list[str]:
    methods, references = methods_paragraph(rates, compared=False)
    notes = [basis(rates), methods, *references, *rates.notes]
    if rates.settings.small_numbers:
        live = "A group with a hidden rate or count has fixed values. The others are live"
    else:
        live = "Results, Working and Standard are live"
    notes.append(f"{live}: change a count in Working, or a weight in Standard.")
    if rates.settings.ci == "mid-p":
        notes.append("Mid-p limits have no spreadsheet formula, so they are fixed values.")
    return notes


def _why_no_data(rates: Rates, data: pd.DataFrame) -> str | None:
    """Give the reason to leave the Data sheet empty, or None if there is none."""
    if rates.settings.small_numbers:
        return "it would reveal hidden rates."
    if len(data) > MOST_ROWS:
        return "the data are too many; download the tidy table."
    return None


def _add_results(book: Any, rates: Rates, rate_format: str) -> None:
    columns = [
        _Column("Group"),  # A
        _Column(capitalized(rates.subject.events), _WHOLE),  # B
        _Column("Population", _WHOLE),  # C
        _Column("Crude rate", rate_format),  # D
        _Column("Adjusted rate", rate_format),  # E
        _Column("Lower CI limit", rate_format),  # F
        _Column("Upper CI limit", rate_format),  # G
        _Column("Standard error", rate_format),  # H
        _Column("Note"),  # I
    ]
    _add_sheet(book, "Results", columns, _result_rows(rates))


def _result_rows(rates: Rates) -> Iterator[list[object]]:
    """Yield a row for each group. One with a suppressed rate has fixed values, not formulas."""
    names = ["events", "population", "crude_rate", "adjusted_rate", "lower", "upper", "se"]
    results = rates.to_frame()[names].to_numpy()
    some_age_suppressed = (np.isnan(rates.age_specific) & ~rates.strata.unknown).any(axis=1)
    suppressed = rates.suppressed | some_age_suppressed
    for group, values in enumerate(results):
        cells = list(values)
        if not suppressed[group]:
            for column, formula in enumerate(_result_formulas(rates, group)):
                if formula is not None:
                    cells[column] = Formula(formula, values[column])
        yield [rates.labels[group], *cells, rates.remarks[group]]


def _result_formulas(rates: Rates, group: int) -> list[str | None]:
    """Write a group's formulas for columns B to H of Results, from its rows in Working."""
    row, strata = _FIRST_ROW + group, len(rates.strata.weights)
    first = _FIRST_ROW + group * strata
    last = first + strata - 1

    def working(column: str) -> str:
        return f"Working!{column}{first}:{column}{last}"

    limits = limit_formulas(
        rates.settings, rate=f"E{row}", error=f"H{row}", events=f"B{row}", rises=working("H")
    )
    lower, upper = limits or (None, None)
    return [
        f"=SUM({working('C')})",
        f"=SUM({working('D')})",
        f"=B{row}/C{row}*{_multiplier(rates, group)}",
        f"=SUM({working('G')})",
        lower,
        upper,
        f"=SQRT(SUM({working('I')}))",
    ]


def _multiplier(rates: Rates, group: int) -> str:
    """Write the factor that puts a rate in its unit, and covers any events of unknown age."""
    inflation = rates.strata.counts.inflation[group]
    return PER if inflation == 1 else f"{PER}*{inflation:.17g}"


def _add_working(book: Any, rates: Rates, rate_format: str) -> None:
    columns = [
        _Column("Group"),  # A
        _Column("Age"),  # B
        _Column(capitalized(rates.subject.events)),  # C
        _Column("Population", _WHOLE),  # D
        _Column("Rate", rate_format),  # E
        _Column("Weight", _FIVE_DECIMALS),  # F
        _Column("Rate × weight", rate_format + "00"),  # G
        _Column(f"Rise per {rates.subject.event}", _FIVE_DECIMALS),  # H
        _Column("Variance", _FIVE_DECIMALS),  # I
    ]
    _add_sheet(book, "Working", columns, _working_rows(rates))


def _working_rows(rates: Rates) -> Iterator[list[object]]:
    """Yield a row for each stratum of each group."""
    strata, names = rates.strata, rates.strata.names
    by_age = age_specific(rates)[["events", "population", "rate", "contribution"]].to_numpy()
    # How much one more event in a stratum would raise the adjusted rate.
    rises = strata.steps(strata.weights).ravel() * rates.settings.per
    for index, (events, population, rate, contribution) in enumerate(by_age):
        row = _FIRST_ROW + index
        group, stratum = divmod(index, len(names))
        multiplier = _multiplier(rates, group)
        rise = np.nan if np.isnan(rate) else rises[index]
        repeats = 0 if strata.cells.repeats is None else strata.cells.repeats[group, stratum]
        yield [
            rates.labels[group],
            names[stratum],
            events,
            population,
            Formula(f"=IF(D{row}>0,C{row}/D{row}*{multiplier},0)", rate),
            Formula(f"=Standard!$C${_FIRST_ROW + stratum}", strata.weights[stratum]),
            Formula(f"=E{row}*F{row}", contribution),
            Formula(f"=IF(D{row}>0,F{row}/D{row}*{multiplier},0)", rise),
            _variance(rates, row, events, population, rise, repeats),
        ]


def _variance(
    rates: Rates, row: int, events: float, population: float, rise: float, repeats: float
) -> Formula | None:
    """Write one stratum's part of the adjusted rate's variance. Modelled estimates have none."""
    if not rates.are_counted:
        return None
    count = f"(C{row}+{repeats:.17g})" if repeats and rise > 0 else f"C{row}"
    text = f"=H{row}^2*{count}"
    value = rise**2 * (np.nan_to_num(events) + repeats)
    if rates.settings.is_proportion and population > 0:  # binomial instead of Poisson
        text += f"*(1-C{row}/D{row})"
        value *= 1 - events / population
    return Formula(text, value)


def _add_standard(book: Any, rates: Rates) -> None:
    strata = rates.strata
    columns = [
        _Column("Age"),  # A
        _Column(strata.standard.name, _FIVE_DECIMALS),  # B
        _Column("Weight", _FIVE_DECIMALS),  # C
    ]
    total = f"SUM(B${_FIRST_ROW}:B${_FIRST_ROW + len(strata.weights) - 1})"
    rows = []
    for row, (age, weight) in enumerate(zip(strata.names, strata.weights, strict=True), _FIRST_ROW):
        rows.append([age, weight, Formula(f"=B{row}/{total}", weight)])
    _add_sheet(book, "Standard", columns, rows)


def _add_about(book: Any, rates: Rates, notes: Sequence[str]) -> None:
    rows: list[tuple[str, object]] = [
        ("Rates are per", rates.settings.per),  # the formulas refer to these two cells
        ("Confidence level", rates.settings.confidence_level),
    ]
    rows += [(key.capitalize(), text) for key, text in rates.subject.to_dict().items()]
    rows += [("Note", note) for note in notes]
    sheet = _add_sheet(book, "About", [_Column("Item"), _Column("Value")], rows)
    sheet.set_column("B:B", 110, book.add_format({"text_wrap": True, "align": "left"}))


def _add_sheet(
    book: Any, name: str, columns: Sequence[_Column], rows: Iterable[Sequence[object]]
) -> Any:
    """Add a sheet with a row of headings, and return it. Missing values leave their cells blank."""
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    for column, (heading, number_format) in enumerate(columns):
        width = max(22 if column == 0 else 14, len(heading) + 2)
        style = book.add_format({"num_format": number_format}) if number_format else None
        sheet.set_column(column, column, width, style)
        sheet.write_string(0, column, heading, bold)
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, Formula):
                if math.isfinite(cell.value):
                    sheet.write_formula(row, column, cell.text, None, float(cell.value))
            elif isinstance(cell, str):
                sheet.write_string(row, column, cell)
            elif isinstance(cell, int | float | np.number) and math.isfinite(cell):
                sheet.write_number(row, column, cell)
    return sheet
