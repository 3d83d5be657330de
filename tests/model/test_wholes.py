"""A whole is labelled, adds up, or is stated; a name only warns. Expected values are by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.charts.ranking import rankings
from agestd.charts.shading import Shading
from agestd.errors import remedies_in
from agestd.narrative.summary import summarize
from agestd.narrative.tables import rates_table
from tests.support import DATA, HEADER, TWO_BANDS, direct, read, said

GEORGIA = DATA / "cases" / "claims" / "georgia.csv"
PARTS = (
    "A,0-64,10,10000\nA,65+,30,1000\nB,0-64,4,2000\nB,65+,160,8000\nC,0-64,30,9000\nC,65+,90,2000\n"
)


def with_large(name):
    """Three areas, and a far larger group with the highest rate."""
    return HEADER + PARTS + f"{name},0-64,900,90000\n{name},65+,4000,40000\n"


def regions(seed=1, size=6):
    """Regions with unrounded counts, and "Ruritania", which is their sum."""
    random = np.random.default_rng(seed)
    people = random.integers(20_000, 900_000, (size, 5))
    deaths = random.poisson(people * [0.0002, 0.0005, 0.002, 0.01, 0.06])
    rows = {f"R{n}": (deaths[n], people[n]) for n in range(size)}
    rows["Ruritania"] = deaths.sum(axis=0), people.sum(axis=0)
    ages = ["0-19", "20-39", "40-59", "60-79", "80+"]
    return pd.concat(
        pd.DataFrame({"area": name, "age": ages, "deaths": events, "population": population})
        for name, (events, population) in rows.items()
    ).reset_index(drop=True)


def wholes(frame, **options):
    rates = agestd.direct(agestd.read(frame, keep_totals=True), **options)
    return np.array(rates.labels)[rates.is_whole].tolist()


def test_georgia_is_not_taken_for_a_state():
    result = agestd.compare(GEORGIA, against="whole")
    ratios = result.to_frame().set_index("country")["ratio"]
    assert ratios[["India", "United States"]].tolist() == approx([1.128, 0.827], abs=5e-4)
    assert "The whole is the sum of United States, Georgia, India and Japan." in result.notes
    assert "The whole is the sum of" in summarize(result).finding.detail
    pooled = agestd.direct(GEORGIA, by="none")
    assert pooled.events == approx([15720]) and not remedies_in(pooled.notes)


def test_the_worlds_whole_is_the_sum_of_its_countries():
    result = agestd.compare("sample:world", against="whole", by="country", where={"year": 2020})
    assert result.to_frame().set_index("country")["ratio"]["Brazil"] == approx(0.916, abs=5e-4)


@pytest.mark.parametrize("name", ["National", "World", "EU27", "Euro area - 20 countries"])
def test_a_name_only_offers_the_option(name):
    pooled = direct(with_large(name), by="none")
    assert pooled.events == approx([5224])
    assert [remedy.option for remedy in remedies_in(pooled.notes)] == ["whole", "where"]
    assert f"whole={name!r}" in " ".join(repr(pooled).split())
    stated = direct(with_large(name), by="none", whole=name)
    assert stated.events == approx([4900]) and not remedies_in(stated.notes)
    assert not remedies_in(direct(with_large(name), where={"area": ["A", "B"]}).notes)


def test_a_comparison_says_what_the_whole_was():
    table = read(with_large("National"))
    stated = agestd.compare(table, TWO_BANDS, against="whole", whole="national")
    assert stated.to_frame()["ratio"][0] == approx((80 + 600) / (800 + 2000))
    assert "The whole is National, as you said." in stated.notes
    as_baseline = agestd.compare(table, TWO_BANDS, against="rest", baseline="National")
    assert "The whole is National." in said(as_baseline) and not remedies_in(as_baseline.notes)


def test_a_stated_whole_must_be_possible():
    with pytest.raises(agestd.InputError, match="India is larger"):
        agestd.direct(GEORGIA, whole="United States")
    with pytest.raises(agestd.InputError, match="no group “Atlantis”"):
        agestd.direct(GEORGIA, whole="Atlantis")
    filtered = direct(with_large("X"), whole="X", where={"area": ["A", "B"]})
    assert "was not used as the whole" in said(filtered)


@pytest.mark.parametrize("seed", range(5))
def test_groups_add_up_in_spite_of_rounding_and_suppression(seed):
    exact = regions(seed)
    rounded = exact.assign(
        deaths=5 * (exact["deaths"] / 5).round(), population=exact["population"].round(-3)
    )
    suppressed = exact.astype({"deaths": str})
    suppressed.loc[[0, 5, 6, 12], "deaths"] = "Suppressed"
    for frame in (exact, rounded, suppressed, exact.drop(index=[0, 6])):
        assert wholes(frame) == ["Ruritania"]
    assert wholes(exact, where={"area": ["R1", "Ruritania"]}) == ["Ruritania"]
    assert wholes(exact[exact["area"] != "Ruritania"]) == []
    assert wholes(exact[~exact["area"].isin(["R1", "R2"])]) == []


def test_round_numbers_that_add_up_by_chance_make_no_whole():
    text = HEADER + (
        "A,0-64,10,10000\nA,65+,100,2000\nB,0-64,21,20000\nB,65+,190,4000\n"
        "C,0-64,35,30000\nC,65+,281,6000\n"
    )
    pooled = direct(text, by="none")
    assert pooled.events == approx([637]) and "add up to about “C”" in said(pooled)


@pytest.mark.parametrize(("name", "options"), [("Total", {}), ("Big", {"whole": "Big"})])
def test_a_whole_stays_out_of_rankings(name, options):
    table = read(with_large(name), keep_totals=True)
    rates = direct(table, ranks=True, **options)
    frame = rates.to_frame()
    assert frame["rank"].tolist() == approx([2, 3, 1, np.nan], nan_ok=True)
    assert frame["rank_upper"].max() == 3 and frame["adjusted_rate"][3] == approx(2800)
    finding = summarize(rates).finding
    assert "highest for C" in finding.headline and f"For the whole, {name}" in finding.detail
    assert rates_table(rates).frame["Group"].tolist() == ["C", "A", "B", name]
    assert np.isnan(Shading.of_rates(rates).values[3])
    assert rankings([(rates, True)], {})[0].data["bars"]["row"][3] == 3
    across = agestd.sensitivity(table, ["segi", "esp2013"], **options).to_frame()
    assert across["rank"].isna().tolist() == (across["area"] == name).tolist()


def test_a_standard_from_the_data_counts_everybody_once():
    table = read(with_large("Big"))
    pooled = agestd.direct(table, "pooled", whole="Big")
    assert pooled.strata.weights == approx([9 / 13, 4 / 13])
    mean = agestd.direct(table, "mean", whole="Big")
    assert mean.strata.weights[0] == approx((10 / 11 + 2 / 10 + 9 / 11) / 3)
