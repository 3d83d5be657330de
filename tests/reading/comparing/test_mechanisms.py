"""The ledger, rival readings and tried answers. Expected values are sums of the cells."""

import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.cli import main
from agestd.errors import Question
from tests.support import read, said

YEARS = "year,age,deaths,population\n"


def years(first, last, extra=0, people=50_000):
    rows = (
        f"{year},0-64,{year - 1900 + extra},{people}\n{year},65+,400,{people // 5}\n"
        for year in range(first, last + 1)
    )
    return (YEARS + "".join(rows)).encode()


def test_countries_that_look_like_an_error_and_a_row_number():
    table = read("Deaths\nage,DK,FI,NO,SE\n0-64,1,2,3,4\n65+,10,20,30,40\n")
    assert table.levels["group"] == ["DK", "FI", "NO", "SE"]


def test_limits_are_set_aside_only_where_they_bound_their_estimate():
    text = (
        "age,Stroke deaths,Lower stroke deaths,Upper stroke deaths,population\n"
        "0-64,10,8,12,1000\n65+,30,25,35,500\n"
    )
    assert read(text).sums() == (40, 1500)


def test_a_state_is_no_unit():
    rows = (
        '"Rock, MN",0-64,1,900\n"Rock, MN",65+,9,100\n"Lee, IA",0-64,2,800\n"Lee, IA",65+,8,200\n'
    )
    assert read("area,age,deaths,population\n" + rows).sums() == (20, 2000)


def test_rows_of_numbers_under_the_table_are_named():
    table = read("age,deaths,population\n0-64,10,1000\n65+,30,500\n\nVisitors,7,300\n")
    assert "row 5 (“Visitors”)" in said(table)


def test_files_that_differ_for_the_same_years_are_asked_about():
    files = [years(2016, 2019), years(2019, 2020, extra=2)]
    with pytest.raises(Question, match="differ in 1 cell") as asked:
        agestd.read(files)
    assert len(asked.value.outcomes) == 3
    for overlap, deaths in (("first", 519), ("last", 521)):
        frame = agestd.read(files, overlap=overlap).to_frame()
        assert frame.groupby("year")["events"].sum()["2019"] == deaths


def test_files_about_different_people_stay_apart():
    table = agestd.read([years(2016, 2019), years(2018, 2021, extra=5, people=80_000)])
    assert (table.group_columns, len(table.keys)) == (["file", "year"], 8)


def test_causes_share_the_population_that_their_rates_imply():
    text = (
        "cause,age,deaths,rate per 1000\nStroke,0-64,10,1\nStroke,65+,30,15\n"
        "Falls,0-64,0,0\nFalls,65+,4,2\n"
    )
    table = read(text)
    assert table.sums() == approx((44, 12_000))
    assert table.cells.population.tolist() == [approx([10_000, 2000])] * 2


def test_a_file_of_population_prevails_over_the_implied_one():
    events = b"age,deaths,rate per 1000\n0-64,10,1\n65+,30,15\n"
    assert agestd.read(events, b"age,population\n0-64,9990\n65+,2001\n").sums() == (40, 11_991)


def test_a_row_that_is_truly_repeated_is_refused_with_the_guesses(tmp_path):
    path = tmp_path / "twice.csv"
    path.write_text("id,age,deaths,population\n1,0-64,1,900\n2,65+,9,100\n3,65+,9,100\n")
    message = CliRunner().invoke(main, ["read", str(path)]).stderr
    assert "is repeated" in message
    assert "C  “deaths” (1, 9): events" in message and "--column A=group" in message


def test_a_letter_stands_for_a_column_unless_one_has_that_name():
    assert read(
        "age,x,y\n0-64,1,900\n65+,9,100\n", columns={"B": "events", "C": "population"}
    ).sums() == (10, 1000)
    assert read(
        "age,C,B\n0-64,1,900\n65+,9,100\n", columns={"C": "events", "B": "population"}
    ).sums() == (10, 1000)


def test_a_name_that_shells_would_alter_is_offered_by_its_letter():
    with pytest.raises(Question) as asked:
        read("age,y$,n!\n0-64,1,900\n65+,9,100\n")
    assert {"columns": {"B": "events", "C": "population"}} in asked.value.answers.values()


def test_a_large_file_is_tried_on_a_sample_and_then_read_in_full():
    ages = ("0-39", "40-64", "65+")
    rows = [
        f"{kind},A{area},{age},{place + 1},{1000 * kind + area}\n"
        for area in range(24_000)
        for kind in ((1, 2) if area % 4 == 0 else (1,))
        for place, age in enumerate(ages)
    ]
    table = read("type,area,age,cases,population\n" + "".join(rows))
    assert (len(table.keys), table.sums()[0]) == (30_000, 180_000)


def test_digits_that_can_be_grouped_in_two_ways_follow_their_neighbours():
    table = read(
        "Age group Deaths Population\n0-44 12 180 400\n45-64 210 263 100\n65+ 1 130 94 100"
    )
    assert table.sums() == (1352, 537_600)
    assert "more than one way" in said(table)


@pytest.mark.parametrize(
    "text",
    [
        "  age deaths population\n1   0     12        300\n2  65     30        200\n",
        "## # A tibble: 2 × 3\n##   age   deaths population\n##   <chr>  <dbl>      <dbl>\n"
        "## 1 0-64      12        300\n## 2 65+       30        200\n",
        "Area\nAge\nDeaths\nPopulation\nNorth\n0-64\n12\n300\nNorth\n65+\n30\n200\n",
        "Age (years) No. of deaths Population\nUnder 65 12 300\n65 and over 30 200\n",
    ],
)
def test_pasted_tables(text):
    assert read(text).sums() == (42, 500)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  age  deaths  pop\n1 0-4  1  20\n2 5-9  2  30\n# ℹ 16 more rows\n", "only part"),
        ("Age\nDeaths\nPop\n0-14\n1\n20\n15-64\n30\n65+\n3\n40\n", "columns were lost"),
    ],
)
def test_what_was_lost_in_pasting_is_said(text, message):
    with pytest.raises(agestd.InputError, match=message):
        read(text)


@pytest.mark.parametrize("heading", ["incidence rate per 1000", "case fatality rate (%)"])
def test_a_rate_of_something_else_gives_no_population(heading):
    assert read(f"age,deaths,{heading}\n0-64,10,1\n65+,30,15\n").holds == {"events"}


@pytest.mark.parametrize(
    ("text", "sums"),
    [
        ("Age Deaths Population\n0 12 18 400\n15 48 41 200\n45 10 26 300\n", (70, 85_900)),
        (
            "Sex Age Deaths Population\nM Under 15 12 400\nM 15 and over 48 900\n"
            "F Under 15 11 500\nF 15 and over 30 800\n",
            (101, 2600),
        ),
    ],
)
def test_ages_among_single_spaces(text, sums):
    assert read(text).sums() == sums


def test_pasted_tables_one_under_another():
    block = "Age Deaths Population\n0-14 12 400\n15+ 48 900\n"
    assert read(f"Males\n{block}\nFemales\n{block}").levels == {"sex": ["Females", "Males"]}


def test_repeated_rows_of_events_can_be_added_up():
    text = "age,deaths\n0-64,1\n65+,9\n65+,4\n"
    with pytest.raises(Question) as asked:
        read(text)
    (answer,) = asked.value.answers.values()
    assert read(text, **answer).cells.events.tolist() == [[1, 13]]


def test_a_centred_title_and_a_row_of_column_numbers_are_no_headings():
    text = (
        ",,SINGLE YEAR RETURNS BY AGE AND BY SEX,\nArea,Age,Males,Females\n1,2,3,4\n"
        "North,0-64,900,800\nNorth,65+,100,200\n"
    )
    table = read(text, holds="population")
    assert (table.sums()[1], table.group_columns) == (2000, ["Area", "sex"])


def test_the_same_people_in_other_bands_count_once():
    young = "Age,Deaths,Population\n0-39,1,500\n40-64,4,300\n"
    table = read(f"Table 1\n{young}65+,30,200\n\nTable 2\n{young}65-84,20,180\n85+,10,20\n")
    assert table.sums() == (35, 1000)


def test_bands_as_r_writes_them():
    table = read("age,cases,population\nUnder.40,1,90\n40.59,2,80\n60.69,3,70\n70+,4,60\n")
    assert list(map(str, table.bands)) == ["0–39", "40–59", "60–69", "70+"]
