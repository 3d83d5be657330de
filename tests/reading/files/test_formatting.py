"""A workbook means what its user sees: here, 40 events among 24,000 people."""

import io

import pytest
import xlsxwriter
import xlwt
from pytest import approx

import agestd
from agestd.errors import Caution

ROWS = [["Age", "Deaths", "Population"], ["0-64", 10, 20_000], ["65+", 30, 4000]]


def workbook(change):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        for index, row in enumerate(ROWS):
            sheet.write_row(index, 0, row)
        change(book, sheet)
    return stream.getvalue()


def formatted(cell, heading, values, code):
    def change(book, sheet):
        sheet.write_column(cell, [heading, *values], book.add_format({"num_format": code}))

    return change


def superscript(book, sheet):
    sheet.write_rich_string("B3", "30", book.add_format({"font_script": 1}), "1")


def hidden_sheet(book, _):
    draft = book.add_worksheet("Draft")
    for index, row in enumerate([ROWS[0], ["0-64", 1, 2], ["65+", 3, 4]]):
        draft.write_row(index, 0, row)
    draft.hide()


@pytest.mark.parametrize(
    "change",
    [
        formatted("B1", "Prevalence (%)", [0.0005, 0.0075], "0.00%"),
        formatted("B1", "Rate", [0.0005, 0.0075], "0.00%"),
        formatted("B1", "Rate", [0.05, 0.75], '0.00"%"'),
        formatted("C1", "Population (thousands)", [20_000, 4000], "#,##0,"),
        formatted("C1", "Population", [20_000, 4000], '0,"k"'),
        formatted("C1", "Population", [20, 4], '0"k"'),
        superscript,
        hidden_sheet,
    ],
)
def test_formats_marks_and_hidden_sheets(change):
    assert agestd.read(workbook(change)).sums() == approx((40, 24_000))


def test_hidden_rows_are_read_with_a_caution_or_skipped():
    content = workbook(lambda _, sheet: sheet.set_row(2, options={"hidden": True}))
    table = agestd.read(content)
    assert table.sums() == (40, 24_000)
    assert any("hid" in note for note in table.notes if isinstance(note, Caution))
    assert agestd.read(content, skip_hidden=True).sums() == (10, 20_000)


def test_formulas_never_calculated():
    with pytest.raises(agestd.InputError, match="never calculated"):
        agestd.read(workbook(lambda _, sheet: sheet.write_column("B2", ["=5+5", "=15*2"])))
    saved = workbook(lambda _, sheet: sheet.write_formula("B2", "=5+5", None, 10))
    assert agestd.read(saved).sums() == (40, 24_000)


def test_the_old_excel_format():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for row, (age, deaths, people) in enumerate(ROWS):
        sheet.write(row, 0, age)
        sheet.write_rich_text(row, 1, [str(deaths), ("1", xlwt.easyfont("escapement superscript"))])
        sheet.write(row, 2, people / 1000 if row else people, xlwt.easyxf(num_format_str='0"k"'))
    book.save(stream)
    assert agestd.read(stream.getvalue()).sums() == (40, 24_000)
