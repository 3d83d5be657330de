"""A workbook in which the results are live formulas on the counts and the weights."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xlsxwriter

from agestd.analysis.by_age import age_specific
from agestd.analysis.direct import Rates
from agestd.errors import InputError
from agestd.model.counts import filter_rows
from agestd.model.formats import common_decimals
from agestd.model.limits import check_limit
from agestd.model.table import Table
from agestd.narrative import basis
from agestd.narrative.methods import methods_paragraph

MOST_ROWS = 200_000
_PER, _TAIL = "About!$B$2", "(1-About!$B$3)/2"


class Formula(str):
    """Only these are written as formulas, so no label can ever run as one."""

    value: float

    @classmethod
    def giving(cls, text: str, value: float) -> "Formula":
        formula = cls(text)
        formula.value = float(value)  # shown by viewers that do not recalculate
        return formula


def check_size(rates: Rates) -> None:
    if rates.strata.counts.rates_only:
        raise InputError("A workbook works from counts, and the data hold only rates. Save a CSV.")
    check_limit(
        rates.strata.cells.events.size,
        MOST_ROWS,
        "rows of working for a workbook",
        "Filter the groups, or save a CSV.",
    )


def workbook(table: Table, rates: Rates) -> bytes:
    strata, settings = rates.strata, rates.settings
    check_size(rates)
    data = filter_rows(table, settings).to_frame().dropna(axis=1, how="all")
    methods, references = methods_paragraph(rates, compared=False)
    notes = [
        basis(rates),
        methods,
        *references,
        *rates.notes,
        "A group with a hidden rate or count has fixed values. The others are live: change a count "
        "in Working, or a weight in Standard."
        if settings.small_numbers
        else "Results, Working and Standard are live: change a count in Working, or a weight in "
        "Standard.",
    ]
    if settings.ci == "mid-p":
        notes.append("Mid-p limits have no spreadsheet formula, so they are fixed values.")
    if settings.small_numbers or len(data) > MOST_ROWS:
        data = data.iloc[:0]
        notes.append(
            "The Data sheet is empty: "
            + (
                "it would reveal hidden rates."
                if settings.small_numbers
                else "the data are too many; download the tidy table."
            )
        )

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        rate = f"#,##0.{'0' * common_decimals(rates.crude, rates.adjusted)}"
        whole, fine = "#,##0", "0.00000"
        _sheet(
            book,
            "Results",
            [
                "Group",
                "Events",
                "Population",
                "Crude rate",
                "Adjusted rate",
                "Lower limit",
                "Upper limit",
                "Standard error",
                "Note",
            ],
            _results(rates),
            ["", whole, whole, *[rate] * 5, ""],
        )
        _sheet(
            book,
            "Working",
            [
                "Group",
                "Age",
                "Events",
                "Population",
                "Rate",
                "Weight",
                "Rate × weight",
                "Rise per event",
                "Variance",
            ],
            _working(rates),
            ["", "", "", whole, rate, fine, rate + "00", fine, fine],
        )
        last = len(strata.weights) + 1
        weights = (
            [name, weight, Formula.giving(f"=B{row}/SUM(B$2:B${last})", weight)]
            for row, (name, weight) in enumerate(zip(strata.names, strata.weights, strict=True), 2)
        )
        _sheet(book, "Standard", ["Age", strata.standard.name, "Weight"], weights, ["", fine, fine])
        _sheet(
            book, "Data", list(data.columns), data.itertuples(index=False), [""] * len(data.columns)
        )
        about = [
            ("Rates are per", settings.per),
            ("Confidence level", settings.confidence_level),
            *(("Note", note) for note in notes),
        ]
        _sheet(book, "About", ["Item", "Value"], about, ["", ""]).set_column(
            1, 1, 110, book.add_format({"text_wrap": True, "align": "left"})
        )
    return stream.getvalue()


def _sheet(
    book: Any,
    name: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    number_formats: Sequence[str],
) -> Any:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    for column, (title, number_format) in enumerate(zip(header, number_formats, strict=True)):
        sheet.set_column(
            column,
            column,
            max(22 if column == 0 else 14, len(title) + 2),
            book.add_format({"num_format": number_format}) if number_format else None,
        )
        sheet.write_string(0, column, title, bold)
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, Formula):
                if math.isfinite(cell.value):
                    sheet.write_formula(row, column, cell, None, cell.value)
            elif isinstance(cell, str):
                sheet.write_string(row, column, cell)
            elif isinstance(cell, int | float | np.number) and math.isfinite(cell):
                sheet.write_number(row, column, cell)
    return sheet


def _working(rates: Rates) -> Iterable[list[object]]:
    strata, size = rates.strata, len(rates.strata.weights)
    detail = age_specific(rates)[["events", "population", "rate", "contribution"]].to_numpy()
    steps, names = strata.steps(strata.weights).ravel() * rates.settings.per, strata.names
    for index, (events, people, rate, contribution) in enumerate(detail):
        row, (group, stratum) = index + 2, divmod(index, size)
        inflation = strata.counts.inflation[group]
        scale = _PER if inflation == 1 else f"{_PER}*{inflation:.17g}"
        step = steps[index] if not np.isnan(rate) else np.nan
        repeats = 0 if strata.cells.repeats is None else strata.cells.repeats[group, stratum]
        binomial = rates.settings.is_proportion and people > 0
        yield [
            rates.labels[group],
            names[stratum],
            events,
            people,
            Formula.giving(f"=IF(D{row}>0,C{row}/D{row}*{scale},0)", rate),
            Formula.giving(f"=Standard!$C${stratum + 2}", strata.weights[stratum]),
            Formula.giving(f"=E{row}*F{row}", contribution),
            Formula.giving(f"=IF(D{row}>0,F{row}/D{row}*{scale},0)", step),
            Formula.giving(
                (
                    f"=H{row}^2*(C{row}+{repeats:.17g})"
                    if repeats and step > 0
                    else f"=H{row}^2*C{row}"
                )
                + f"*(1-C{row}/D{row})" * bool(binomial),
                step**2
                * (np.nan_to_num(events) + repeats)
                * (1 - events / people if binomial else 1)
                if rates.are_counted
                else np.nan,
            ),
        ]


def _results(rates: Rates) -> Iterable[list[object]]:
    size, frame = len(rates.strata.weights), rates.to_frame()
    blanked = rates.withheld | (np.isnan(rates.specific) & ~rates.strata.unknown).any(axis=1)
    for group, (label, result) in enumerate(
        zip(
            rates.labels,
            frame[
                ["events", "population", "crude_rate", "adjusted_rate", "lower", "upper", "se"]
            ].to_numpy(),
            strict=True,
        )
    ):
        row, inflation = group + 2, rates.strata.counts.inflation[group]
        span = {
            column: f"Working!{column}{2 + group * size}:{column}{1 + (group + 1) * size}"
            for column in "CDGHI"
        }
        formulas = [
            f"=SUM({span['C']})",
            f"=SUM({span['D']})",
            f"=B{row}/C{row}*{_PER}" + ("" if inflation == 1 else f"*{inflation:.17g}"),
            f"=SUM({span['G']})",
            *_limits(rates, f"E{row}", f"H{row}", f"B{row}", span["H"]),
            f"=SQRT(SUM({span['I']}))",
        ]
        if blanked[group]:
            formulas = [""] * len(formulas)
        yield [
            label,
            *(
                Formula.giving(text, value) if text else value
                for text, value in zip(formulas, result, strict=True)
            ),
            rates.remarks[group],
        ]


def _limits(rates: Rates, rate: str, error: str, events: str, steps: str) -> tuple[str, str]:
    method, z = rates.settings.ci, f"NORMSINV(1-{_TAIL})"
    if method in ("fay-feuer", "tiwari"):
        used = f'COUNTIF({steps},">0")'
        a, b = (
            (f"MAX({steps})", f"MAX({steps})^2")
            if method == "fay-feuer"
            else (f"SUM({steps})/{used}", f"SUMSQ({steps})/{used}")
        )
        mean, variance = f"({rate}+{a})", f"({error}^2+{b})"
        return (
            f"=IF({rate}=0,0,GAMMAINV({_TAIL},{rate}^2/{error}^2,{error}^2/{rate}))",
            f"=GAMMAINV(1-{_TAIL},{mean}^2/{variance},{variance}/{mean})",
        )
    if method == "dobson":
        scaled = f"{rate}+{error}/SQRT({events})*"
        return (
            f"=MAX(0,{scaled}(GAMMAINV({_TAIL},{events},1)-{events}))",
            f"={scaled}(GAMMAINV(1-{_TAIL},{events}+1,1)-{events})",
        )
    if method == "normal":
        upper = f"{rate}+{z}*{error}"
        return (
            f"=MAX(0,{rate}-{z}*{error})",
            f"=MIN({_PER},{upper})" if rates.settings.is_proportion else f"={upper}",
        )
    if method == "log-normal" and rates.settings.is_proportion:
        odds, margin = f"({_PER}/{rate}-1)", f"{z}*{error}/({rate}*(1-{rate}/{_PER}))"
        return f"={_PER}/(1+{odds}*EXP({margin}))", f"={_PER}/(1+{odds}*EXP(-{margin}))"
    if method == "log-normal":
        return f"={rate}*EXP(-{z}*{error}/{rate})", f"={rate}*EXP({z}*{error}/{rate})"
    return "", ""
