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
