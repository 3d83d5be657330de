"""Made-up figures in the forms that particular agencies use. By hand, each is 680."""

import pytest
from pytest import approx

from agestd.errors import Caution, Question
from tests.support import adjusted, direct, read, said

PEOPLE = "age,population\n0-64,10000\n65+,1000\n"
DEATHS = "age,deaths\n0-64,10\n65+,30\n"
HMD = (
    "Exampleland, {} (period 5x1), \tLast modified: 01 Jan 2026;  Methods Protocol: v6 (2017)\n"
    "\n  Year    Age      Female      Male     Total\n  2020    0-64  {:9} {:9} {:9}\n"
    "  2020    65+   {:9} {:9} {:9}\n"
)
CASES = {
    "GBD": (
        "measure_name,age_name,metric_name,val,upper,lower\nDeaths,0-64,Number,10,12,8\n"
        "Deaths,65+,Number,30,35,25\nDeaths,0-64,Rate,100,120,80\n"
        "Deaths,Age-standardized,Rate,680,700,600\n",
        PEOPLE,
    ),
    "ONS v4": ("v4_0,calendar-years,Age\n10,2019,0-64\n30,2019,65+\n", PEOPLE),
    "WHO": (
        "Age Group,Number,Death rate per 100 000 population\n[0-64],10,100\n[65+],30,3000\n",
        PEOPLE,
    ),
    "HMD": (
        HMD.format("Deaths", 4, 6, 10, 14, 16, 30),
        HMD.format("Exposure to risk", 4000, 6000, 10000, 600, 400, 1000),
    ),
    "StatCan": (
        "Deaths\nREF_DATE,Age at time of death,UOM,VECTOR,COORDINATE,VALUE\n"
        '2020,"Age at time of death, 0 to 64 years",Number,v1,1.1,10\n'
        '2020,"Age at time of death, 65 years and over",Number,v2,1.2,30\n',
        PEOPLE,
    ),
    "Eurostat codes with labels": (
        "age,deaths\nY_LT65:Less than 65 years,10\nY_GE65:65 years or over,30\n",
        PEOPLE,
    ),
    "Eurostat workbook": (
        "Deaths by age\n\nTIME,2019,,2020,\nAGE (Labels),,,,\nLess than 65 years,10,p,10,\n"
        "65 years or over,30,,30,e\n\nSpecial value\n:,not available\n",
        PEOPLE,
    ),
    "Destatis": (
        "Gestorbene\n;;männlich;weiblich\n2019;unter 65;6;4\n2019;65 und mehr 1);16;14\n",
        PEOPLE,
    ),
    "RKI": ("Altersgruppe;Todesfälle\nA00-A64;10\nA65+;30\n", PEOPLE),
    "WONDER for one sex": (
        DEATHS + '"---"\n"Query Parameters:"\n"Gender: Female"\n',
        "sex,age,population\nF,0-64,10000\nF,65+,1000\nM,0-64,7\nM,65+,7\n",
    ),
    "footnote marks": (
        "age,deaths,population\n0-64 [note 1],10,10000\nof which infants,2,100\n65+¹,30,1000\n",
        None,
    ),
    "a row of units": (
        "Age,Deaths,Population\n(years),(number),(thousands)\n0-64,10,10\n65+,30,1\n",
        None,
    ),
    "thousands in the name": ("age,cases,pop_1000s\n0-64,10,10\n65+,30,1\n", None),
    "millions": ("age,cases,Population (millions)\n0-64,10,0.01\n65+,30,0.001\n", None),
    "thousands in a footnote": (
        "age,cases,Population*\n0-64,10,10\n65+,30,1\n\n* Population in thousands\n",
        None,
    ),
    "both in thousands": (
        "Deaths and population (in thousands)\nage,deaths,population\n0-64,0.01,10\n65+,0.03,1\n",
        None,
    ),
    "quarters": (
        "year,quarter,age,deaths,population\n"
        + "".join(f"2020,Q{q},0-64,2.5,10000\n2020,Q{q},65+,7.5,1000\n" for q in range(1, 5)),
        None,
    ),
    "a period against its years": (
        "period,age,deaths\n2019-2020,0-64,10\n2019-2020,65+,30\n",
        "year,age,population\n2019,0-64,4000\n2019,65+,500\n2020,0-64,6000\n2020,65+,500\n"
        "2021,0-64,9\n2021,65+,9\n",
    ),
    "numbered cases, some aged in days": (
        "Case,age,age_unit\n"
        + "".join(f"{n},70,{'days' if n <= 10 else 'years'}\n" for n in range(1, 41)),
        PEOPLE,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_habit(name):
    assert adjusted(read(*CASES[name]), by="none") == approx([680])


def test_several_years_of_events_need_a_population_for_as_long():
    text = "age,Deaths 2019-2021,Population\n0-64,30,10000\n65+,90,1000\n"
    assert adjusted(read(text.replace("Population", "Population 2020"))) == approx([680])
    with pytest.raises(Question, match="cover 3 years") as asked:
        read(text)
    assert adjusted(read(text, population_scale=max(asked.value.choices.values()))) == approx([680])


def test_columns_of_unknown_meaning_are_not_added_together_unasked():
    table = read("age,lung,any\n0-64,1,10\n65+,3,30\n", PEOPLE)
    assert adjusted(table) == approx([68, 680])


def test_adding_up_causes_carries_a_caution():
    table = read(
        "cause,age,deaths\nCancer,0-64,6\nCancer,65+,20\nLung cancer,0-64,4\nLung cancer,65+,10\n",
        PEOPLE,
    )
    assert any(
        isinstance(note, Caution) and "listed twice" in note
        for note in direct(table, by="none").notes
    )


def test_a_hidden_count_written_as_a_range():
    assert "at most 4" in said(
        read("age,deaths,population\n0-14,1-4,100\n15-64,7,500\n65+,30,1000\n")
    )


def test_ages_in_camel_case_headings():
    table = read("Sex,CasesAllAges,CasesAgeUnder5,CasesAge5To9,CasesAge10AndOver\nMale,21,6,7,8\n")
    assert ([*map(str, table.bands)], table.sums()[0]) == (["0–4", "5–9", "10+"], 21)


def test_a_year_id_is_a_year():
    rows = "".join(f"{year},{age},100\n" for year in (1990, 2021) for age in ("0-64", "65+"))
    assert read("year_id,age,population\n" + rows).levels["year_id"] == ["1990", "2021"]


def test_rates_beside_counts_under_cryptic_headings():
    text = "Country,D0_64,D65p,R0_64,R65p\nA,10,30,0.001,0.03\nB,4,160,0.002,0.02\n"
    assert read(text, holds="events").sums()[0] == 204
    small = "Deaths (thousands)\nCountry,0-14,15-44,45-64,65+\nA,0.25,0.5,2,8\n"
    assert read(small).sums()[0] == 10_750


def test_both_sexes_of_all_causes_are_not_counted_twice():
    rows = [
        f"{cause},{sex},{times * a},{times * b}"
        for cause, a, b in (("A-Y,All causes", 5, 70), ("C,Cancer", 2, 30), ("I,Heart", 1, 20))
        for sex, times in (("M", 1), ("F", 2), ("T", 3))
    ]
    table = read("\n".join(["Code,Cause,Sex,0-64,65+", *rows]), holds="events")
    assert table.levels["Sex"] == ["F", "M"]


def test_sexes_centred_over_their_blocks():
    text = "Age,North,South\n,MALES,\n0-64,90,80\n65+,10,25\n,FEMALES,\n0-64,91,82\n65+,13,27\n"
    frame = read(text, holds="population").to_frame()
    assert frame.groupby("sex")["population"].sum().to_dict() == {"FEMALES": 213, "MALES": 205}
