"""A user's program, written against the first release. It must keep working as it is."""

import agestd

TOWNS = b"""Deaths in two made-up towns

Town;Band;Died;Residents;Remark
North;young;10;10;x
North;65+;30;1;y
South;young;<5;2;x
South;65+;160;8;z
"""
COHORT = b"age,person-years\n0-64,5000\n65+,400\n"
REFERENCE = b"age,rate per 1000\n0-64,1.5\n65+,25\n"
READY_MADE = b"year,rate,se\n2000,50,1\n2001,48,1\n2002,47,1.1\n2003,44,1\n2004,43,0.9\n"


def results():
    denmark = agestd.read("sample:denmark")
    in_2012 = {"by": "sex", "where": {"year": 2012}}
    towns = agestd.read(
        source=TOWNS,
        population=None,
        encoding="utf-8",
        separator=";",
        header_row=3,
        decimal=",",
        columns={"Band": "age", "Remark": "ignore"},
        age_labels={"young": "0-64"},
        population_scale=1000,
        hidden_max=4,
        dash="zero",
        keep_totals=False,
    )
    return {
        "read": towns,
        "read two files": agestd.read(
            b"age,n\n0-64,10\n65+,30\n",
            b"year,age,n\n2020,0-64,900\n2020,65+,100\n2021,0-64,950\n2021,65+,110\n",
            holds="events",
            population_where={"year": "2021"},
        ),
        "read numbered ages": agestd.read(
            b"age,rate,population\n1,5,100\n2,6,200\n3,7,300\n", age_numbers="groups", rate_per=100
        ),
        "direct": agestd.direct(denmark, "esp2013", **in_2012),
        "direct with options": agestd.direct(
            data=denmark,
            standard="segi",
            by=["sex"],
            where={"year": [2011, 2012]},
            ages="0-74",
            per=1000,
            ci="dobson",
            confidence_level=0.9,
            bands=[0, 15, 65],
            spread_unknown_age=True,
            small_numbers="uscs",
        ),
        "direct with gaps": agestd.direct(towns, {"0-64": 80, "65+": 20}),
        "direct filled": agestd.direct(towns, "pooled", fill="middle"),
        "direct proportions": agestd.direct("sample:whickham", "mean", measure="proportion"),
        "compare": agestd.compare(denmark, "esp2013", baseline="Women", **in_2012),
        "compare adjusted for sex": agestd.compare(
            "sample:alaska_florida", standard="own", baseline={"state": "Florida"}, adjust_for="sex"
        ),
        "decompose": agestd.decompose(denmark, baseline="Women", **in_2012),
        "sensitivity": agestd.sensitivity(denmark, standards=["segi", "esp2013"], **in_2012),
        "indirect": agestd.indirect(denmark, "Women", ci="byar", **in_2012),
        "indirect from a total": agestd.indirect(
            COHORT, reference=REFERENCE, observed=30, overdispersed=False
        ),
        "trend": agestd.trend(denmark, "esp2013", time="year", by="sex"),
        "trend in periods": agestd.trend("sample:testis_cancer", joinpoints=0, period_years=3),
        "trend of ready-made rates": agestd.trend(READY_MADE),
    }
