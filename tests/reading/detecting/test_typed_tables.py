"""Tables as teachers type them. Each holds, by hand, 12 and 45 events among 2,100 and 4,800."""

import io

import pytest
import xlsxwriter
from pytest import approx

import agestd
from agestd.errors import Question
from tests.support import read, said

EVENTS, PEOPLE = (12, 45), (2100, 4800)
SPARED, MONTHS, THOUSANDS = (2088, 4755), (25_200, 57_600), (2.1, 4.8)


def typed(header, *columns, ages=("0-14", "15+"), below=""):
    rows = ("\t".join(map(str, row)) for row in zip(ages, *columns, strict=True))
    return "\n".join([header.replace("|", "\t"), *rows, "", below])


def counts(table):
    return table.to_frame()[["events", "population"]].to_numpy().T.tolist()


@pytest.mark.parametrize(
    "text",
    [
        *(
            typed(f"Age|{pair}|Total", EVENTS, SPARED, PEOPLE)
            for pair in ("Disease|No disease", "Ill|Not ill", "Cancer|No cancer", "Yes|No")
        ),
        typed("Age|Disease|No disease", EVENTS, SPARED),
        typed("Age|Cancer|Population", EVENTS, PEOPLE),
        typed("Age|Cases|Person-time*", EVENTS, MONTHS, below="* in months"),
        typed("Age|Cases|Person-time", EVENTS, MONTHS, below="Person-time is in months"),
        typed("Age|Deaths|Population|Predicted deaths", EVENTS, PEOPLE, (10, 50)),
        typed("Age|Deaths|Population|Zork deaths", EVENTS, PEOPLE, (10.5, 50.2)),
        typed("Age|Deaths|Population|Cumulative deaths", EVENTS, PEOPLE, (12, 57)),
        typed("Age|Deaths|Population|World pop", EVENTS, PEOPLE, (300, 700)),
        typed("Age|Deaths|Study population|Reference population", EVENTS, PEOPLE, (300, 700)),
        typed("Age|Deaths|Population|ESP x rate", EVENTS, PEOPLE, (1.5, 2.5)),
        typed("Age|Deaths|Population\nyears|no.|000", EVENTS, THOUSANDS),
        typed("Age|Cases|Time at risk\nyears|n|months", EVENTS, MONTHS),
        "Age,Died,Freq\n0-14,Yes,12\n0-14,No,2088\n15+,Yes,45\n15+,No,4755\n",
    ],
)
def test_one_table_in_many_forms(text):
    table = read(text)
    assert counts(table) == [approx(EVENTS), approx(PEOPLE)] and not table.group_columns


@pytest.mark.parametrize(
    ("heading", "ages", "bands"),
    [
        ("Age", ("35-", "45-", "55-64"), "35–44 45–54 55–64"),
        ("Age", ("1. 0-14", "2. 15-44", "3. 45+"), "0–14 15–44 45+"),
        ("Age", ("01_Under 1", "02_1 to 9", "03_10 and over"), "0 1–9 10+"),
        ("Age", ("-14", "15-44.9", "45+"), "0–14 15–44 45+"),
        ("Age", ("-14", "-44", "45+"), "0–14 15–44 45+"),
        ("Age", ("<15", "<45", "<65"), "0–14 15–44 45–64"),
        ("Age", ("40s", "50s", "60+"), "40–49 50–59 60+"),
        ("Age (midpoint)", (45, 55, 65), "40–49 50–59 60–69"),
        ("Age up to", (14, 44, 99), "0–14 15–44 45+"),
        ("Upper age limit", (44, 49, 54), "40–44 45–49 50–54"),
    ],
)
def test_ages(heading, ages, bands):
    table = read(typed(f"{heading}|Deaths|Population", (1, 2, 4), (90, 80, 50), ages=ages))
    assert " ".join(map(str, table.bands)) == bands


@pytest.mark.parametrize(
    ("heading", "answers"),
    [
        ("Died", "NYNYYN"),
        ("Alive", "YNYNNY"),
        ("Censored", "101001"),
        ("Died (1=yes, 2=no)", "212112"),
        ("Death (0=dead, 1=alive)", "101001"),
    ],
)
def test_who_had_the_event(heading, answers):
    text = typed(f"Age group|ID|{heading}", range(1, 7), answers, ages=["0-64"] * 3 + ["65+"] * 3)
    assert counts(read(text)) == [[1, 2], [3, 3]]


def test_a_list_with_each_persons_time_at_risk():
    columns = range(1, 5), "0111", (12, 6, 24, 36)
    text = typed("Age|ID|Died|Follow-up (months)", *columns, ages=["0-64"] * 2 + ["65+"] * 2)
    assert counts(read(text)) == [[1, 2], [1.5, 5]]
    assert "Events: rows with “Died” = 1 (3). Population: “Follow-up (months)” ÷ 12" in said(
        read(text)
    )


def test_ditto_marks_are_no_quotations():
    text = 'Town,Age,Deaths,Population\nA,0-14,1,90\n",15-44,2,80\n",45+,4,50\n'
    assert read(text).sums() == (7, 220)


def test_mean_follow_up_that_is_not_used_gets_a_caution():
    table = read(typed("Age|Deaths|At risk|Mean follow-up (years)", EVENTS, PEOPLE, (4.5, 3.2)))
    assert "results are per person" in said(table)


def workbook(sheets, comment=""):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, line.split("\t"))
        if comment:
            sheet.write_comment("C1", comment)
    return stream.getvalue()


def test_a_sheets_name_is_a_title():
    sheets = {"Deaths": typed("Age|A", EVENTS), "Population (thousands)": typed("Age|A", THOUSANDS)}
    assert counts(agestd.read(workbook(sheets))) == [approx(EVENTS), approx(PEOPLE)]


def test_a_unit_in_a_comment_notes_or_file_name_is_asked_about(tmp_path):
    text = typed("Age|Deaths|Population", (1, 2), (21, 48))
    (named := tmp_path / "population_in_thousands.txt").write_text(text)
    noted = workbook({"Data": text, "Notes": "Population is in thousands."})
    for source in (named, noted, workbook({"Data": text}, "in thousands")):
        with pytest.raises(Question, match="in thousands"):
            agestd.read(source)


@pytest.mark.parametrize(
    "header",
    [
        "Age|Smokers deaths|Smokers person-years|Non-smokers deaths|Non-smokers person-years",
        "Age|Vaccinated cases|Vaccinated|Unvaccinated cases|Unvaccinated",
    ],
)
def test_the_exposed_and_the_rest_are_two_groups(header):
    table = read(typed(header, EVENTS, PEOPLE, (1, 2), (300, 700)))
    assert counts(table) == [[12, 45, 1, 2], [2100, 4800, 300, 700]]


@pytest.mark.parametrize(
    "header",
    [
        "Age|Deaths|Leeds|European population",
        "Age|Deaths|Town|Standard population",
        "Age|Female deaths|Females|Total population",
    ],
)
def test_a_doubtful_denominator_is_asked_about(header):
    text = typed(header, EVENTS, PEOPLE, (9000, 8000))
    with pytest.raises(Question) as asked:
        read(text)
    assert read(text, **next(iter(asked.value.answers.values()))).sums() == (57, 6900)


@pytest.mark.parametrize(
    "header",
    [
        *(f"Age|Deaths {time}|Population" for time in ("Q1", "March 2020", "week 12", "H1 2020")),
        "Years since diagnosis|Deaths|Population",
    ],
)
def test_other_spans_and_scales_are_asked_about(header):
    with pytest.raises(Question):
        read(typed(header, EVENTS, PEOPLE))
