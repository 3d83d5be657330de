"""What the reader proposes that a table is about. The tables are made up."""

import json

import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from agestd.model.subject import Subject
from agestd.reading.project import Project
from tests.support import HEADER, A, B, read

ROWS = A + B
WONDER = """"Notes"\t"Sex"\t"Ten-Year Age Groups"\tDeaths\tPopulation
\t"Female"\t"55-64 years"\t30\t1000
\t"Female"\t"65-74 years"\t50\t900
\t"Male"\t"55-64 years"\t40\t1000
\t"Male"\t"65-74 years"\t70\t800
"---"
"Dataset: Underlying Cause of Death, 1999-2020"
"Query Parameters:"
{}
"Group By: Sex; Ten-Year Age Groups"
"Show Totals: False"
"---"
"Help: See the help page for more information."
"""


@pytest.mark.parametrize(
    ("heading", "outcome", "kind", "rate"),
    [
        ("Hospital admissions for falls", "hospital admissions for falls", "cases", None),
        ("cardiovascular deaths", "cardiovascular deaths", "deaths", "cardiovascular death rate"),
        ("deaths_lung_cancer", "lung cancer deaths", "deaths", "lung cancer death rate"),
        ("Deaths (breast cancer)", "deaths from breast cancer", "deaths", None),
        ("COVID-19 Deaths", "COVID-19 deaths", "deaths", "COVID-19 death rate"),
        ("All-cause deaths", "deaths", "all-deaths", "death rate"),
        ("NumberOfDeaths", "deaths", None, "death rate"),
        ("Deaths in Oklahoma", "deaths", None, "death rate"),
        ("Sterbefälle", "deaths", None, "death rate"),
        ("Lung Cancer Cases", "lung cancer cases", "cases", "rate of lung cancer"),
        ("events", None, None, "rate"),
        (
            "All-cause deaths excluding COVID-19",
            "deaths from all causes except COVID-19",
            "deaths",
            None,
        ),
        ("Deaths not due to cancer", "deaths from all causes except cancer", "deaths", None),
        ("Muertes por diabetes", "deaths from diabetes", "deaths", "death rate from diabetes"),
        ("Heat-related deaths", "heat-related deaths", "deaths", None),
        ("Homicides", "homicides", "deaths", "homicide rate"),
        ("Hip fractures", "hip fractures", "cases", "rate of hip fractures"),
    ],
)
def test_a_heading_gives_the_outcome(heading, outcome, kind, rate):
    subject = read(f"area,age,{heading},population\n{ROWS}").subject
    assert (subject.outcome, subject.kind) == (outcome, kind)
    assert rate in (None, subject.rate_name())


def test_titles_and_a_footer_give_the_rest():
    title = "Table 3: Deaths from lung cancer in Wales; women; 2019-21"
    text = f"{title}\nLast updated 2024\n\n{HEADER}{ROWS}\nSource: Made-up Registry.\n"
    assert read(text).subject == Subject(
        title=title.removeprefix("Table 3: "),
        outcome="deaths from lung cancer",
        people="women",  # the place may be only one of the table's areas
        period="2019-21",
        source="Made-up Registry",
        kind="deaths",
    )


@pytest.mark.parametrize(
    "title",
    [
        "Deaths in Niagara Falls",
        "Cancer Registry of Norway: deaths",
        "Deaths by age; Great Falls",
        "Deaths among cancer survivors",
        "National Heart Institute",
        "Deaths; Isle of Man",
        "Deaths; excluding pregnant women",
        "Deaths; Women's and Children's Trust",
    ],
)
def test_a_name_is_not_taken_for_a_cause_or_a_sex(title):
    subject = read(f"{title}\n\n{HEADER}{ROWS}").subject
    assert subject.could_be_all_deaths and subject.people is None


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            '"Hispanic Origin: Not Hispanic or Latino"\n"Year/Month: 2018; 2019"',
            ("deaths", "all-deaths", "Not Hispanic or Latino", "2018 to 2019"),
        ),
        (
            '"ICD-10 Codes: C00-C97 (Malignant"\n"neoplasms)"\n"States: Ohio (39)"',
            ("deaths from malignant neoplasms", "deaths", "Ohio", "1999 to 2020"),
        ),
        ('"Autopsy: Yes"', ("deaths", "deaths", "Autopsy Yes", "1999 to 2020")),
    ],
)
def test_wonders_footer_gives_the_query(query, expected):
    subject = read(WONDER.format(query)).subject
    assert (subject.outcome, subject.kind, subject.people, subject.period) == expected
    assert subject.source == "CDC WONDER, Underlying Cause of Death"


def test_the_user_has_the_last_word():
    text = f"Deaths from stroke, 2019\n\n{HEADER}{ROWS}"
    subject = read(text, about={"outcome": "asthma admissions", "period": ""}).subject
    assert (subject.outcome, subject.kind, subject.period) == ("asthma admissions", "cases", None)
    assert read(text, about={"kind": "all-deaths"}).subject.could_be_all_deaths


@pytest.mark.parametrize(
    ("about", "remedy"),
    [({"sorce": "x"}, "source"), ({"kind": "dead"}, "all-deaths"), ({"title": "x" * 301}, "300")],
)
def test_a_wrong_description_names_the_remedy(about, remedy):
    with pytest.raises(agestd.InputError, match=remedy):
        read(HEADER + ROWS, about=about)


def test_filters_narrow_the_subject():
    def narrowed(**where):
        return agestd.direct("sample:denmark", by="none", where=where).subject

    assert (narrowed().people, narrowed().period) == ("Denmark", "1974 to 2012")
    assert narrowed(year=[1990, 1992]).period == "1990 and 1992"
    assert agestd.direct("sample:nickel", by="cause").subject.period.startswith("1931 to 19")
    women = narrowed(sex="Women", year=1990)
    assert (women.people, women.period) == ("Denmark; Women", "1990")


def test_a_project_and_a_recipe_keep_it(tmp_path):
    data, recipe = tmp_path / "data.csv", tmp_path / "recipe.json"
    data.write_text(HEADER + ROWS)
    about = ["--about", "source==1+1", "--about", "period=2020", "--evidence", "weighted"]
    CliRunner().invoke(main, ["read", str(data), *about, "--save-recipe", str(recipe)])
    assert json.loads(recipe.read_text())["version"] == 1
    table = agestd.read(data, recipe=recipe, about={"people": "men"})
    assert table.subject == Subject(None, "deaths", "men", "2020", "=1+1") and table.weighted
    assert any("is the recipe's" in note for note in table.notes)
    reopened = agestd.read(Project(table).to_bytes())
    assert reopened.subject == table.subject and reopened.weighted and reopened.estimates
    assert agestd.read(Project(table).to_bytes(), about={"period": "2021"}).subject.period == "2021"


@pytest.mark.parametrize(
    ("text", "is_weighted"),
    [
        ("area,age,weighted cases,weighted population\n{}", True),
        ("area,age,cases,Population (weighted)\n{}", True),
        ("Diabetes, weighted counts\n\narea,age,cases,population\n{}", True),
        ("area,age,unweighted cases,unweighted population\n{}", False),
        ("Deaths by birth weight\n\narea,age,deaths,population\n{}", False),
    ],
)
def test_weighted_totals_get_no_interval_and_the_reason(text, is_weighted):
    table = read(text.format(ROWS))
    for source in (table, table.to_frame()):  # the tidy table keeps the mark
        rates = agestd.direct(source)
        assert rates.to_frame()["lower"].isna().all() == is_weighted
        assert any("weighted totals" in note for note in rates.notes) == is_weighted
    assert agestd.direct(read(text.format(ROWS), evidence="counts")).to_frame()["lower"].all()


def test_a_heading_that_names_only_a_cause_gives_no_life_expectancy():
    with pytest.raises(agestd.InputError, match=r"these are events \(stroke\)"):
        agestd.life_expectancy(read(f"area,age,Stroke,population\n{ROWS}"))


def test_events_that_are_not_whole_get_a_warning_until_they_are_explained():
    text = HEADER + "A,0-64,10.37,10000\nA,65+,30.81,1000\n"
    assert any("not whole numbers" in note for note in read(text).notes)
    assert not any("not whole" in note for note in read(text, evidence="counts").notes)
