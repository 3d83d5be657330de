"""By hand: 10 and 30 events among 20,000 and 4,000 people are rates of 50 and 750 per 100,000."""

import numpy as np
import pytest
from pytest import approx

import agestd
from agestd.errors import Caution, Question
from tests.support import adjusted, read

EVENTS, PEOPLE = np.array([10, 30]), np.array([20_000, 4000])


def file(events="Deaths", people="Population", times=1, scale=1, above="", below=""):
    rows = zip(("0-64", "65+"), EVENTS * times, PEOPLE / scale, strict=True)
    body = "".join(f"{age}\t{d:.12g}\t{n:.12g}\n" for age, d, n in rows)
    return f"{above}\nAge\t{events}\t{people}\n{body}\n{below}\n"


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        *((f"Pop {unit}", 1e3) for unit in ("(k)", "('000)", "(10^3)", "x1000", "in Tsd.")),
        *((f"Population {unit}", 1e5) for unit in ("(lakhs)", "(100 000s)")),
        ("Person-months", 1 / 12),
        ("Person-days", 1 / 365.25),
        ("Popolazione (migliaia)", 1e3),
        ("Folkmängd i tusental", 1e3),
    ],
)
def test_populations_in_multiples(heading, scale):
    assert read(file(people=heading, scale=scale)).sums() == approx((40, 24_000))


@pytest.mark.parametrize(
    ("heading", "per"),
    [
        *((f"Cases{unit}", 1e5) for unit in ("/100k", " per lakh", " per 10^5", " per 1,00,000")),
        ("Rate per 100 thousand", 1e5),
        ("Deaths/10000", 1e4),
        ("Deaths per million", 1e6),
        ("Tasso per 10.000", 1e4),
        ("Mortality (‰)", 1e3),
        ("Prevalence (%)", 100),
    ],
)
def test_rates_per_anything(heading, per):
    assert read(file(heading, times=per / PEOPLE)).sums() == approx((40, 24_000))


@pytest.mark.parametrize("place", ["above", "below"])
def test_a_unit_in_a_title_or_footnote(place):
    assert read(file(scale=1e3, **{place: "Population in thousands"})).sums() == (40, 24_000)


@pytest.mark.parametrize(
    "text",
    [
        file(people="Population (zorks)", scale=1e3),
        file("Deaths per zork", times=1e4 / PEOPLE),
        file(scale=1e3, below="Population in zorks"),
        file(people="Zork"),
        file("Zork"),
        file().replace("Age", "Age (zorks)"),
    ],
)
def test_what_is_not_understood_is_asked(text):
    with pytest.raises(Question, match=r"(?i)zork"):
        read(text)


def test_a_unit_belongs_to_its_own_table():
    text = file(above="North", people="Population (thousands)", scale=1e3) + file(above="South")
    assert read(text).to_frame()["population"].tolist() == [*PEOPLE, *PEOPLE]


def test_several_years_of_events_against_one_year_of_people():
    assert read(file("Deaths 2016-2020", "Population 2018")).sums() == (40, 5 * 24_000)


def test_people_are_averaged_over_months():
    rows = (f"2021,{m},0-64,1,{1000 + m}\n2021,{m},65+,2,100\n" for m in range(1, 13))
    table = read("year,month,age,deaths,population\n" + "".join(rows))
    frame = agestd.direct(table, "pooled", by="year").to_frame()
    assert frame[["events", "population"]].iloc[0].tolist() == approx([36, 1106.5])


def test_infant_ages_add_up_to_the_first_year():
    events = "age,deaths\n0-6 days,5\n7-27 days,2\n28-364 days,3\n1-4 years,4\n"
    frame = read(events, "age,population\n0,1000\n1-4,4000\n").to_frame()
    assert frame[["age_to", "events"]].to_numpy().tolist() == [[1, 10], [5, 4]]


@pytest.mark.parametrize(
    ("scheme", "starts", "unknown"), [("iarc", [0, 5, 10], 1), ("seer", [0, 1, 5], 0)]
)
def test_age_codes_are_asked_about_with_the_usual_schemes(scheme, starts, unknown):
    text = "age,cases,population\n" + "".join(f"{code},1,1000\n" for code in range(1, 20))
    with pytest.raises(Question) as asked:
        read(text)
    assert {"age_numbers": scheme} in asked.value.answers.values()
    table = read(text, age_numbers=scheme)
    assert ([b.start for b in table.bands[:3]], table.unknown_age.sum()) == (starts, unknown)


def test_a_result_that_cannot_be_points_at_the_unit():
    notes = read(file(scale=1e3)).notes
    assert any("“Population” may be in thousands" in n for n in notes if isinstance(n, Caution))


def test_named_ages_with_a_standard_column_and_no_population():
    text = "Age,Rate per 1000,Standard\nYoung,1,80\nOld,30,20\n"
    assert adjusted(text, "own") == approx([680])  # 0.8 × 100 + 0.2 × 3,000


def test_rates_alone_are_never_merged():
    with pytest.raises(agestd.InputError, match="only rates"):
        adjusted("Age,Rate per 1000\n0-39,1\n40-64,3\n65+,30\n")
