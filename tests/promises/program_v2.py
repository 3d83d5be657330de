"""A user's program, written against the second release. It must keep working as it is."""

from pathlib import Path

import agestd

PROJECT = Path(__file__).with_name("v2") / "project.agestd"

# All of these tables are made up.
STATES = b"""state,age,deaths,population
Ohio,0-64,210,90000
Ohio,65+,800,19000
Texas,0-64,430,240000
Texas,65+,1300,33000
Maine,0-64,19,10000
Maine,65+,130,3000
Utah,0-64,35,29000
Utah,65+,120,3600
Iowa,0-64,52,26000
Iowa,65+,290,5600
Idaho,0-64,22,15000
Idaho,65+,95,3000
Nevada,0-64,70,26000
Nevada,65+,240,5000
Oregon,0-64,55,34000
Oregon,65+,270,7700
"""
RATES_ALONE = b"area,age,rate per 1000\nA,0-64,1\nA,65+,30\nB,0-64,2\nB,65+,20\n"
ADMISSIONS = b"age,admissions per person,people,population\n0-64,1,20,10000\n0-64,5,4,10000\n"
TWO_RATES = b"year,rate A,rate B\n2000,50,80\n2001,48,81\n2002,47,85\n2003,44,86\n2004,43,90\n"
MONTHS = b"""month,age,deaths,population
2020-01,0+,100,120000
2020-02,0+,97,120000
2020-03,0+,108,120000
2020-04,0+,104,120000
2020-05,0+,115,120000
2020-06,0+,112,120000
2020-07,0+,121,120000
2020-08,0+,126,120000
"""
PEOPLE = b"id,age,outcome\n1,30,Died\n2,41,Alive\n3,70,Died\n4,82,Died\n5,66,Alive\n"
DATED = b"""date of birth,date of death
01/02/1955,02/01/2020
03/04/1990,05/06/2020
07/08/1930,09/10/2020
"""
POPULATION = b"age,population\n0-64,9000\n65+,1000\n"
WEIGHTS = {"0-64": 80, "65+": 20}


def results():
    denmark, states = agestd.read("sample:denmark"), agestd.read(STATES)
    in_2012 = {"by": "sex", "where": {"year": 2012}}
    in_order = ["Nevada", "Iowa", "Ohio", "Texas", "Utah"]
    return {
        "read with units and labels": agestd.read(
            b"area,age,deaths,residents\nN,0-64,10,20\nN,65+,30,4\n",
            units={"residents": "1000"},
            labels={"N": "North"},
            skip_hidden=True,
        ),
        "read a list of people": agestd.read(PEOPLE, POPULATION, count_where={"outcome": "Died"}),
        "read dates": agestd.read(DATED, POPULATION, dates="day-first"),
        "read repeated events": agestd.read(ADMISSIONS),
        "read a project": agestd.read(PROJECT),
        "direct of a project under its standard": agestd.direct(PROJECT, PROJECT),
        "direct of states": agestd.direct(states, WEIGHTS, ranks=True),
        "direct of repeated events": agestd.direct(ADMISSIONS),
        "direct of rates alone": agestd.direct(RATES_ALONE, WEIGHTS),
        "direct of estimates": agestd.direct(agestd.read(STATES, estimates=True), WEIGHTS),
        "direct of the world": agestd.direct(
            "sample:world", "segi", by="country", where={"year": 2020, "country": ["Egypt", "Peru"]}
        ),
        "compare": agestd.compare(denmark, "esp2013", baseline="Women", **in_2012),
        "compare rates alone": agestd.compare(RATES_ALONE, WEIGHTS, baseline="B"),
        "compare against the rest": agestd.compare(states, WEIGHTS, against="rest"),
        "compare against the whole": agestd.compare(states, WEIGHTS, against="whole"),
        "decompose": agestd.decompose(denmark, baseline="Women", **in_2012),
        "sensitivity": agestd.sensitivity(denmark, ["segi", "esp2013"], **in_2012),
        "indirect": agestd.indirect(denmark, "Women", **in_2012),
        "indirect smoothed": agestd.indirect(states, "pooled", smooth=True),
        "indirect with its own reference": agestd.indirect(
            b"age,deaths,population,reference rate per 1000\n0-64,9,5000,1.5\n65+,14,400,25\n",
            "own",
        ),
        "trend with a baseline": agestd.trend(
            denmark, "esp2013", by="sex", years="1990-2012", exclude=[1995], baseline="Women"
        ),
        "trend of one group": agestd.trend("sample:testis_cancer", ages="15-64", joinpoints=1),
        "trend by month": agestd.trend(MONTHS, "pooled", time="month", joinpoints=0),
        "trend of a chosen column": agestd.trend(TWO_RATES, rate_column="rate B"),
        "life expectancy": agestd.life_expectancy("sample:sweden_kazakhstan", baseline="Sweden"),
        "life expectancy at 65": agestd.life_expectancy(denmark, at=65, **in_2012),
        "life expectancy of countries": agestd.life_expectancy(
            "sample:world", by="country", where={"year": 2020, "country": ["Chad", "Peru", "Italy"]}
        ),
        "years lost": agestd.years_lost(denmark, "esp2013", before=70, **in_2012),
        "years lost of states": agestd.years_lost(states, standard=WEIGHTS, before=65),
        "inequality": agestd.inequality(states, standard=WEIGHTS, order=in_order),
    }


# For some of the results above, the kinds of chart that are asked for. The first is the default.
CHARTS = {
    "direct of states": ["rates", "ranking", "by_age", "stacks", "ages", "pyramids", "map"],
    "compare": ["ratios", "by_age"],
    "decompose": ["waterfall", "by_age"],
    "sensitivity": ["rates", "ranks", "standards", "ratios"],
    "indirect": ["forest", "funnel"],
    "indirect smoothed": ["funnel", "forest", "map"],
    "trend with a baseline": ["groups", "trend"],
    "trend of one group": ["trend", "groups", "heat_map", "periods", "cohorts"],
    "life expectancy": ["ranking", "by_age"],
    "life expectancy of countries": ["ranking", "map"],
    "years lost of states": ["ranking", "reordering", "map"],
    "inequality": ["line"],
}
