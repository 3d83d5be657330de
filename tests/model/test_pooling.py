"""Sums that would be unsound, and their remedies. Expected values are by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.errors import remedies_in
from tests.support import HEADER, adjusted, direct, said

NESTED = HEADER + (
    "England,0-64,900,900000\nEngland,65+,9000,200000\n"
    "United Kingdom,0-64,1030,1000000\nUnited Kingdom,65+,10200,222000\n"
)


def yearly(deaths, years=range(2018, 2023), area="A"):
    rows = [
        (area, y, age, d, 1e5)
        for y, d in zip(years, deaths, strict=True)
        for age in ("0-64", "65+")
    ]
    return pd.DataFrame(rows, columns=["area", "year", "age", "deaths", "population"])


def after_each_remedy(table, **options):
    remedies = remedies_in(direct(table, **options).notes)
    results = [direct(table, where={r.column: r.values}, **options) for r in remedies]
    assert not any(remedies_in(result.notes) for result in results)
    return [result.adjusted.tolist() for result in results]


@pytest.mark.parametrize("baseline", ["United Kingdom", "England"])
def test_a_whole_is_compared_by_subtraction(baseline):
    assert "United Kingdom includes England" in said(
        agestd.compare(NESTED.encode(), baseline=baseline, whole="United Kingdom")
    )
    frame = agestd.compare(
        NESTED.encode(),
        {"0-64": 80, "65+": 20},
        baseline=baseline,
        against="rest",
        whole="United Kingdom",
    ).to_frame()
    ratio = (0.8 * 100 + 0.2 * 4500) / (0.8 * 130 + 0.2 * 1200 / 0.22)
    assert sorted(frame["ratio"]) == approx(
        sorted([1, ratio if baseline != "England" else 1 / ratio])
    )


def test_separate_countries_are_not_nested():
    apart = NESTED.replace("England", "France").encode()
    assert "includes" not in said(agestd.compare(apart, baseline="United Kingdom"))
    with pytest.raises(agestd.InputError, match="cannot be part of"):
        agestd.compare(apart, baseline="France", against="rest")


def test_a_whole_and_its_parts_count_once():
    assert direct(NESTED, by="none", whole="United Kingdom").events == approx([11230])
    nearly = HEADER + (
        "North,0-64,100,51234\nNorth,65+,900,10321\nSouth,0-64,150,62345\nSouth,65+,700,9876\n"
        "Utopia,0-64,251,113579\nUtopia,65+,1603,20197\n"
    )
    assert direct(nearly, by="none").events == approx([1854])
    assert agestd.indirect(nearly.encode()).ratio.estimate[2] == approx(1)  # it alone is the pool


def test_a_group_that_joins_late():
    table = pd.concat([yearly([100] * 5), yearly([300] * 2, [2021, 2022], "B")])
    assert after_each_remedy(table, by="none") == [approx([200]), approx([100])]


def test_a_last_year_or_period_that_is_cut_short():
    assert after_each_remedy(yearly([500, 500, 500, 500, 150]), by="none") == [approx([500])]
    periods = yearly([500, 500, 400], ["2005-2009", "2010-2014", "2015-2018"])
    assert after_each_remedy(periods, by="none") == [approx([500])]
    assert not remedies_in(direct(yearly([900, 700, 500, 400, 260]), by="none").notes)


def test_a_year_that_lacks_months():
    months = pd.period_range("2022-01", "2023-04", freq="M").strftime("%Y-%m")
    table = yearly(np.full(16, 10), months).rename(columns={"year": "month"})
    assert adjusted(table, by="none") == approx([80])
    assert [r.label for r in remedies_in(direct(table, by="none").notes)] == ["Leave out 2023"]


def test_longer_periods_keep_the_cautions_about_single_years():
    months = pd.period_range("2012-01", "2023-06", freq="M")
    table = yearly(np.full(len(months), 10), months.year).assign(month=np.repeat(months.month, 2))
    result = agestd.trend(table, by="none", period_years=3)
    assert result.adjusted == approx([120, 120, 120, 100]) and "only 6 of its 12" in said(result)
    assert not remedies_in(agestd.trend(table, by="none", exclude=2023).notes)
