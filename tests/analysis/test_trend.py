from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import agestd
from agestd.analysis.cohorts import change_in_events, cohort_effects, lexis_table
from agestd.methods import joinpoint
from agestd.narrative.trend import trend_finding
from tests.support import DATA, SAMPLES


def series(years, events=lambda year: 1000 * 0.98 ** (year - 2000), area="A", ages=("0-64", "65+")):
    return pd.DataFrame(
        {"area": area, "year": year, "age": age, "deaths": events(year), "population": 1e5}
        for year in years
        for age in ages
    )


@pytest.mark.parametrize(
    ("sex", "years", "changes"),
    [
        ("Both", [1985, 1995, 1998], [0.81, -1.82, 1.60, -2.50]),
        ("Male", [1986, 1995, 1998], [1.11, -2.15, 1.44, -2.91]),
        ("Female", [1985, 1995, 1998], [0.31, -1.86, 1.94, -2.21]),
    ],
)
def test_joinpoints_own_sample(shared, sex, years, changes):
    frame = agestd.trend(
        shared / "published/joinpoint_sample_rates.csv",
        time="year",
        joinpoints=3,
        where={"sex": sex},
    ).to_frame()
    assert frame["start"].tolist()[1:] == years
    assert frame["apc"].tolist() == approx(changes, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "race", "segments", "average"),
    [
        ("natural", "black", [(1999, 8.163, 7.658, 8.671)], (8.163, 7.658, 8.671)),
        (
            "opioid",
            "black",
            [(1999, 0.146, -1.067, 1.374), (2011, 16.225, 10.522, 22.222)],
            (3.944, 2.501, 5.409),
        ),
        (
            "opioid",
            "white",
            [
                (1999, 12.383, 10.149, 14.663),
                (2006, 4.688, 2.811, 6.599),
                (2013, 14.751, 4.930, 25.491),
            ],
            (9.233, 7.704, 10.785),
        ),
    ],
)
def test_joinpoints_output_for_opioids(shared, kind, race, segments, average):
    path, where = (
        shared / "published/joinpoint_opioid_rates.csv",
        {"opioid_type": kind, "race": race},
    )
    frame = agestd.trend(path, joinpoints=len(segments) - 1, where=where).to_frame()
    np.testing.assert_allclose(
        frame[["start", "apc", "lower", "upper"]].astype(float), segments, atol=6e-4
    )
    assert frame.loc[0, ["aapc", "aapc_lower", "aapc_upper"]].tolist() == approx(average, abs=6e-4)


@given(st.integers(0, 10_000), st.integers(1, 3))
def test_the_search_finds_what_brute_force_finds(seed, count):
    random = np.random.default_rng(seed)
    time, rate, weight = (
        np.cumsum(random.integers(1, 3, 14)) * 1.0,
        random.lognormal(0, 0.3, 14),
        random.uniform(1, 9, 14),
    )

    def error(places):
        design = np.column_stack([time**0, time, *(np.maximum(time - time[p], 0) for p in places)])
        return np.linalg.lstsq(design * weight[:, None], np.log(rate) * weight)[1].item()

    allowed = [
        places for places in combinations(range(2, 12), count) if (np.diff(places) >= 3).all()
    ]
    shares = []
    fit = joinpoint.fit(time, rate, (rate / weight) ** 2, 0.05, count, shares.append)
    assert tuple(fit.edges[1:-1]) == min(allowed, key=error)
    assert shares == sorted(shares) and shares[-1] == approx(1)


def test_weighted_bic_finds_the_bends_that_were_put_in():
    assert agestd.trend(series(range(2000, 2020))).to_frame()["apc"].tolist() == approx([-2])
    bent = agestd.trend(
        series(range(2000, 2020), lambda year: 1000 * 1.05 ** abs(year - 2008))
    ).to_frame()
    assert bent["end"].tolist() == [2008, 2019] and bent["apc"].tolist() == approx(
        [100 / 1.05 - 100, 5]
    )


def test_each_group_gets_a_result_or_a_reason():
    table = pd.concat(
        [
            series([2000, 2001, 2005, 2011], area="gaps"),
            series([2000, 2001], area="short"),
            series(range(2000, 2012), lambda year: 5 * (year != 2003), area="zero"),
            series(range(2000, 2006), area="hole").drop(index=2),
        ]
    )
    frame = agestd.trend(table).to_frame().set_index("area")
    assert frame.loc[["gaps", "hole"], "apc"].tolist() == approx([-2, -2])
    assert (
        "3 or more" in frame.loc["short", "note"]
        and "no deaths in 2003" in frame.loc["zero", "note"]
    )
    assert "Left out 2001" in frame.loc["hole", "note"]
    pooled = agestd.trend(table, period_years=3, where={"area": "zero"}).to_frame()
    assert pooled["start"].tolist() == ["2000-2002"] and pooled["apc"].notna().all()


def test_denmark_says_why_crude_and_adjusted_part():
    finding = trend_finding(agestd.trend(SAMPLES / "denmark.csv", "esp2013", by="none"), 0)
    assert finding.headline.startswith("From 1974 to 2012 the adjusted death rate fell by about 1%")
    assert "got older" in finding.detail


def test_growth_ageing_and_risk():
    table = pd.DataFrame(
        {
            "year": [2000, 2000, 2010, 2010],
            "age": ["0-64", "65+"] * 2,
            "deaths": [10, 30, 10, 30],
            "population": [1000, 100, 2000, 200],
        }
    )
    # Twice the people at half the risk: growth is 1 × the mean of 40 and 20.
    parts = change_in_events(agestd.trend(table), 0, 1)
    assert [parts[name] for name in ("growth", "ageing", "risk")] == approx([30, 0, -30])
    parts = change_in_events(agestd.trend(SAMPLES / "denmark.csv", by="none"), 0, 38)
    assert parts["growth"] + parts["ageing"] + parts["risk"] == approx(
        parts["after"] - parts["before"]
    )


def test_holfords_table_matches_ncis_tool():
    frame = cohort_effects(agestd.trend(DATA / "published/holford_prostate_apc.csv")).set_index(
        "effect"
    )
    numbers = ["estimate", "lower", "upper"]
    assert frame.loc["net drift", numbers].tolist() == approx(
        [2.488080, 2.209393, 2.767527], abs=1e-5
    )
    assert frame.loc["local drift", "estimate"].tolist() == approx(
        [-0.182575, 0.983954, 1.993861, 2.970267, 3.587512, 3.879401, 4.263446], abs=1e-6
    )
    assert frame.loc["period ratio", "estimate"].tolist() == approx(
        [0.638509, 0.725435, 0.851647, 1, 1.103086, 1.184060, 1.330323], abs=1e-6
    )
    oldest = frame.loc["cohort ratio"].iloc[0]
    assert oldest["at"] == "1855" and oldest[numbers].tolist() == approx(
        [0.275158, 0.187309, 0.404210], abs=1e-5
    )


def test_unequal_bands_and_spare_years_are_merged_or_left_out():
    table = series(range(1999, 2015), ages=("0", "1-4", "5-9", "10-14", "15-19", "20-39", "40+"))
    lexis = lexis_table(agestd.trend(table), 0)
    assert (
        " ".join(map(str, [*lexis.bands, *lexis.periods]))
        == "0–4 5–9 10–14 15–19 2000-2004 2005-2009 2010-2014"
    )
    assert lexis.effects.net_drift.estimate == approx([0.98])
    assert "ages 20+" in lexis.notes[1] and "1999" in lexis.notes[2]


def test_a_gap_in_the_years_gives_a_reason_for_that_group():
    ages = ("0-4", "5-9", "10-14")
    table = pd.concat(
        [
            series(range(2000, 2015), ages=ages),
            series([y for y in range(2000, 2015) if y != 2007], area="B", ages=ages),
        ]
    )
    frame = cohort_effects(agestd.trend(table))
    assert frame["estimate"][0] == approx(-2) and "at least 3" in frame["note"].iloc[-1]
