"""Events and population from separate files. By hand, the two groups are 680 and 560."""

import pytest
from pytest import approx

import agestd
from agestd.errors import Question
from agestd.reading.files.sources import File
from tests.support import adjusted, direct, read, said


def long(column, measure, one, other):
    values = {"deaths": (10, 30, 4, 160), "population": (10000, 1000, 2000, 8000)}[measure]
    rows = zip([one, one, other, other], ["0-64", "65+"] * 2, values, strict=True)
    return f"{column},age,{measure}\n" + "".join(
        f"{g},{age},{value}\n" for g, age, value in reversed(list(rows))
    )


def files(**texts):
    return [File(f"{name}.csv", text.encode()) for name, text in texts.items()]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (("sex", "m", "f"), ("Geschlecht", "männlich", "weiblich")),
        (("sexo", "H", "M"), ("gender", "Male", "Female")),
        (("sex", "1", "2"), ("sexe", "Hommes", "Femmes")),
        (("year", "2019", "2020"), ("Stichtag", "31.12.2019", "31.12.2020")),
        (("area", "São Paulo", "RIO"), ("name", "sao paulo", "Rio")),
        (("fips", "01001", "06037"), ("county", "1001", "6037")),
    ],
)
def test_labels_match_by_meaning(ours, theirs):
    table = read(long(ours[0], "deaths", *ours[1:]), long(theirs[0], "population", *theirs[1:]))
    assert adjusted(table) == approx([560, 680])


def test_whatever_is_unmatched_is_reported():
    table = read(long("area", "deaths", "A", "B"), long("area", "population", "A", "C"))
    assert adjusted(table) == approx([680])
    assert "164 events with no matching population: “B”" in said(table) and "“C”" in said(table)


def test_events_split_more_finely_than_the_population_are_added_up():
    table = read(
        "sex,age,deaths\nm,0-64,6\nm,65+,10\nf,0-64,4\nf,65+,20\n",
        "age,population\n0-64,10000\n65+,1000\n",
    )
    assert adjusted(table) == approx([680])


def test_which_years_population_is_asked():
    events, population = "age,deaths\n0-64,10\n65+,30\n", long("year", "population", "2019", "2020")
    with pytest.raises(Question, match="Which population"):
        read(events, population)
    assert adjusted(read(events, population, population_where={"year": "2019"})) == approx([680])


def test_a_title_line_limits_the_population_to_one_sex():
    table = read(
        long("sex", "deaths", "F", "M"), "Sex,Females\n\nage,population\n0-64,10000\n65+,1000\n"
    )
    assert adjusted(table) == approx([680])


def test_a_band_missing_from_the_events_is_not_zero():
    events = long("area", "deaths", "A", "B").replace("B,0-64,4\n", "")
    frame = direct(read(events, long("area", "population", "A", "B"))).to_frame()
    assert frame["adjusted_rate"].isna().tolist() == [True, False]


def test_files_in_either_order_and_without_named_counts():
    events, people = "age,A,B\n0-64,10,4\n65+,30,160\n", "age,A,B\n0-64,10000,2000\n65+,1000,8000\n"
    for pair in (files(x=events, y=people), files(y=people, x=events)):
        assert adjusted(agestd.read(pair)) == approx([680, 560])


def test_rates_in_one_file_and_population_in_another():
    table = read(
        "age,rate per 1000\n0-64,1\n65+,30\n", "age,population\n0-14,4000\n15-64,6000\n65+,1000\n"
    )
    assert table.sums() == (40, 11000)


def test_one_file_per_population():
    top = "age,deaths,population\n"
    table = agestd.read(
        files(north=top + "0-64,10,10000\n65+,30,1000\n", south=top + "65+,160,8000\n0-64,4,2000\n")
    )
    assert table.levels == {"file": ["north", "south"]}
    assert adjusted(table) == approx([680, 560])


CASES = (
    "id,sex,age,diagnosis_date,bmi\n1,m,64.9,2020-03-01,22.5\n2,m,65,2020-04-01,31\n"
    "3,m,65,2020-04-01,28\n4,f,3,2020-12-31,15\n5,f,,2020-05-05,20\n"
)


def test_one_row_per_case():
    table = read(CASES, long("sex", "population", "Male", "Female"))
    # Men: 0.8 × 1/10,000 + 0.2 × 2/1,000. Women: 0.8 × 1/2,000, and a true zero at 65+.
    assert adjusted(table) == approx([48, 40])
    assert "1 case of unknown age" in said(table)


def test_a_place_without_cases_had_none_but_a_year_outside_the_list_is_left_out():
    people = "area,year,age,population\n" + "".join(
        f"{a},{y},{age},1000\n" for a in "AB" for y in (2019, 2020) for age in ("0-64", "65+")
    )
    frame = direct(read("area,year,age\nA,2020,70\nA,2020,71\n", people)).to_frame()
    assert frame[["area", "year", "events"]].to_numpy().tolist() == [
        ["A", "2020", 2],
        ["B", "2020", 0],
    ]


def test_a_bare_list_of_ages():
    assert adjusted(read("age\n3\n70\n70\n", "age,population\n0-64,10000\n65+,1000\n")) == approx(
        [48]
    )
