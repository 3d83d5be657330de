"""What files say beyond their values. Right results are from the cases' index, or from make.R."""

import io

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

import agestd
from agestd.errors import Question
from tests.support import DATA

CASES, WRITTEN = DATA / "cases" / "formats", DATA / "written"
SWISS = ["Zürich", "Genève"]
FRAME = pd.DataFrame({"age": ["0-64", "65+"], "deaths": [0.0, 30], "pop": [2000.0, 400]})


@pytest.mark.parametrize(
    ("name", "events", "groups"),
    [
        ("r_difftime_days.rds", 2717, SWISS),
        ("r_haven_user_missing.rds", 2697, SWISS),
        ("r_haven_labelled.rds", 2717, SWISS),
        ("r_integer64_deaths.rds", 2717, SWISS),
        ("r_v2_native.rds", 2717, SWISS),
        ("r_ws_fun.RData", 2717, SWISS),
        ("s_zero_labelled.sav", 2707, SWISS),
        ("s_age_missing.sav", 2717, SWISS),
        ("s_same_label.dta", 2717, ["Washington (code 1)", "Washington (code 2)"]),
        ("p_same_name.px", 2717, ["Våler (code 3018)", "Våler (code 3419)"]),
        ("p_language_first.px", 2717, ["Åland", "Malmö"]),
        ("p_declared_utf8_is_latin.px", 2717, ["Håbo", "Häbo"]),
    ],
)
def test_statistical_files(name, events, groups):
    table = agestd.read(CASES / name)
    assert table.sums() == (events, 379_000) and table.keys["region"].tolist() == groups


def test_a_labelled_missing_age_is_the_unknown_age():
    assert agestd.read(CASES / "s_age_missing.sav").unknown_age.tolist() == [30, 0]


def test_encodings():
    table = agestd.read(CASES / "s_cp1251_v117.dta", encoding="cp1251")
    assert table.keys["region"].tolist() == ["Москва", "Казань"]
    assert "is not utf-8" in " ".join(agestd.read(CASES / "p_declared_utf8_is_latin.px").notes)
    with pytest.raises(agestd.InputError, match="not valid ascii"):
        agestd.read(CASES / "r_v2_native.rds", encoding="ascii")


@pytest.mark.parametrize(
    ("path", "population"),
    [
        (CASES / "w_no_cell_refs.xlsx", 200_000),
        (CASES / "w_conditional_small_first.xlsx", 200_000),
        (CASES / "x_parent_style.xml", 200_000),
        (CASES / "w_three_decimals.ods", 19_100_615),
        *((path, 2_000_123 + 100_123 + 900) for path in sorted(WRITTEN.glob("gnumeric_*"))),
    ],
)
def test_numbers_shown_in_thousands(path, population):
    assert agestd.read(path).sums()[1] == pytest.approx(population)


def test_each_number_takes_its_own_case_of_a_conditional_format():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet, cases = book.add_worksheet(), book.add_format({"num_format": "[<100]0,;0"})
        sheet.write_row(0, 0, ["Age", "Deaths", "Population"])
        sheet.write_row(1, 0, ["0-64", 100, 2000], cases)
        sheet.write_row(2, 0, ["65+", 300, 400], cases)
    assert agestd.read(stream.getvalue()).sums() == (400, 2400)


@pytest.mark.parametrize(
    "name",
    [
        *("weeks.rds", "months.rds", "label.rds", "list_column.rds", "latin1.rds", "nested.rds"),
        *("time.sav", "workspace.RData", "workspace_ascii.RData"),
    ],
)
def test_files_written_by_r(name):
    table = agestd.read(WRITTEN / name)
    assert table.sums() == pytest.approx((45, 36_000)) and table.keys["region"].tolist() == SWISS


@pytest.mark.parametrize("name", ["range.rds", "range.sav", "tagged.dta", "integer64.rds"])
def test_a_missing_count_is_neither_its_code_nor_zero(name):
    events = agestd.read(WRITTEN / f"missing_{name}").to_frame()["events"]
    assert events[:3].tolist() == [10, 30, 5] and pd.isna(events[3])


@pytest.mark.parametrize("name", ["unit", "attribute", "class", "scaled"])
def test_an_unknown_attribute_is_asked_about(name):
    path = WRITTEN / f"ask_{name}.rds"
    with pytest.raises(Question) as asked:
        agestd.read(path)
    assert agestd.read(path, **asked.value.answers["Hundreds"]).sums() == (45, 36_000)


def test_a_label_is_asked_about_only_where_it_may_be_a_unit(tmp_path):
    path = tmp_path / "data.sav"
    pyreadstat.write_sav(FRAME, path, column_labels={"deaths": "Deaths from stroke, doctors"})
    assert agestd.read(path).sums() == (30, 2400)
    pyreadstat.write_sav(FRAME, path, column_labels={"pop": "Person-time in fortnights"})
    with pytest.raises(Question, match="fortnights"):
        agestd.read(path)


def test_a_zero_that_stands_for_no_answer_is_not_a_count(tmp_path):
    path = tmp_path / "data.sav"
    pyreadstat.write_sav(FRAME, path, variable_value_labels={"deaths": {0: "No answer"}})
    with pytest.raises(agestd.InputError, match="No answer"):
        agestd.read(path)


def test_a_duration_is_person_time():
    frame = FRAME.assign(pop=pd.to_timedelta([36_525, 7305], unit="D"))
    assert agestd.read(frame).sums() == agestd.read(frame.to_parquet()).sums() == (30, 120)


def test_an_unknown_unit_of_age_is_asked_about():
    with pytest.raises(Question, match="unit of the ages"):
        agestd.read(WRITTEN / "ask_age.rds")
