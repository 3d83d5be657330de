"""Life expectancy, years lost, risk and inequality on awkward data. Expected values are by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.analysis.by_age import risk_to_74
from agestd.analysis.measure import CumulativeRisk
from agestd.errors import Caution
from agestd.narrative.measure import measure_table
from agestd.narrative.summary import summarize
from tests.support import DATA, frame_of, read, said

CASES = DATA / "cases/claims"
BY_CAUSE = "cause,age,{events},population\n" + "".join(
    f"{cause},{age},{deaths},{people}\n"
    for cause in ("Cancer", "Stroke", "Other")
    for age, deaths, people in (("0-74", 100, 90123), ("75+", 400, 10456))
)


def cautions(result):
    return " ".join(note for note in result.notes if isinstance(note, Caution))


@pytest.mark.parametrize(
    ("analysis", "file", "words"),
    [
        (agestd.life_expectancy, "falls.csv", "admissions for falls.*--about kind=all-deaths"),
        (agestd.years_lost, "falls.csv", "admissions for falls.*--about kind=deaths"),
        (agestd.life_expectancy, "cardiovascular_deaths.csv", "cardiovascular deaths"),
    ],
)
def test_other_outcomes_are_refused_until_the_user_says_otherwise(analysis, file, words):
    with pytest.raises(agestd.InputError, match=words):
        analysis(CASES / file)
    assert "assume" not in said(analysis(agestd.read(CASES / file, about={"kind": "all-deaths"})))


@pytest.mark.parametrize("events", ["deaths", "count"])
@pytest.mark.parametrize(
    "options",
    [{}, {"where": {"cause": "Cancer"}}, {"by": "none", "where": {"cause": ["Cancer", "Other"]}}],
)
def test_a_grouping_or_a_filter_on_causes_is_refused(events, options):
    table = read(BY_CAUSE.format(events=events), about={"kind": "all-deaths"})
    with pytest.raises(agestd.InputError, match="needs deaths from all causes"):
        agestd.life_expectancy(table, **options)
    assert agestd.life_expectancy(table, by="none").has_rate.all()
    assert agestd.years_lost(table, **options).has_rate.all()


def test_an_unknown_kind_says_what_was_assumed():
    frame = frame_of(np.full((1, 9), 2000), np.full((1, 9), 1e5))
    assert "assumes that these are deaths from all" in cautions(agestd.life_expectancy(frame))
    assert "assume" not in said(agestd.years_lost(frame, before=70))
    unnamed = frame.rename(columns={"deaths": "events"})
    assert "assume that these events are deaths" in cautions(agestd.years_lost(unnamed, before=70))


def test_quarters_give_a_yearly_life_expectancy():
    found = agestd.life_expectancy(CASES / "quarters.csv")
    assert found.adjusted == approx(np.full(4, 80.4), abs=0.25)
    assert "made yearly" in cautions(found) and "averaged" not in said(found)


def by_part(column, labels, days, **more):
    """A steady death rate of 0.02 a year, at every age."""
    ages = ["0-24", "25-49", "50-74", "75-84", "85+"]
    rows = [
        {column: label, **more, "age": age, "deaths": 20 * length, "population": 365_000}
        for label, length in zip(labels, days, strict=True)
        for age in ages
    ]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (by_part("month", ["2021-01", "2021-02"], [31, 28]), {}),
        (by_part("month", ["January", "February"], [31, 28]), {}),
        (by_part("month", [1, 2], [31, 28], year=2021), {"where": {"month": 2}}),
        (by_part("week", ["2021-W05", "2021-W06"], [7, 7]), {}),
        (by_part("quarter", ["2021 Q3"], [92]), {}),
        (by_part("quarter", ["2021 Q1", "2021 Q3"], [90.5, 92]), {"by": "none"}),
        (by_part("quarter", ["Q1", "Q2", "Q3", "Q4"], [90, 91, 92, 92]), {"by": "none"}),
    ],
)
def test_any_part_of_a_year_gives_the_summaries_of_a_whole_one(data, options):
    assert agestd.life_expectancy(data, **options).adjusted == approx(50)
    assert agestd.years_lost(data, **options).crude == approx(0.02 * 37.5 * 100_000)
    rates, risk = agestd.direct(data, **options), 1 - math.exp(-0.02 * 75)
    assert risk_to_74(rates)["risk_to_74"] == approx(risk)
    assert CumulativeRisk.of(rates).adjusted == approx(100 * risk)


def test_person_years_by_quarter_are_left_alone():
    data = by_part("quarter", ["2021 Q1", "2021 Q2"], [365, 365])
    found = agestd.life_expectancy(data.rename(columns={"population": "person-years"}))
    assert found.adjusted == approx(50)


def test_a_life_table_from_rates_alone_has_no_interval():
    found = agestd.life_expectancy(CASES / "rates_from_65.csv")
    row = found.to_frame().iloc[0]
    assert row["life_expectancy"] == approx(100 / 11 + 9 / 11 * 8 + 9 / 11 * 0.6 / 0.2)
    assert row[["lower", "upper", "se"]].isna().all() and row["interval"].startswith("none")


def test_rates_alone_are_compared_without_talk_of_chance_and_never_merged():
    table = read("sex,age,death rate per 1000\nM,90-94,500\nM,95+,800\nF,90-94,200\nF,95+,400\n")
    found = agestd.life_expectancy(table, baseline="F")
    survive = math.exp(-2.5)  # Chiang's formula would leave nobody, so the rate is taken as steady
    assert found.adjusted[found.labels.index("M")] == approx((1 - survive) / 0.5 + survive / 0.8)
    assert "chance" not in " ".join(summarize(found).finding)
    with pytest.raises(agestd.InputError, match="cannot be pooled"):
        agestd.life_expectancy(table, by="none")


def test_a_total_is_not_ranked():
    deaths = np.outer([1000, 1500, 2000, 9000], np.ones(9))
    people = np.outer([1e5, 1e5, 1e5, 4e5], np.ones(9))
    table = frame_of(deaths, people).replace("G3", "Utopia")
    lost = agestd.years_lost(table, before=70, whole="Utopia")
    assert lost.to_frame()["rank"].tolist() == approx([3, 2, 1, np.nan], nan_ok=True)
    for found in (lost, agestd.life_expectancy(table, whole="Utopia")):
        assert "Utopia" not in " ".join(summarize(found).finding)
        assert measure_table(found).frame["Group"].iloc[-1] == "Utopia"
    with pytest.raises(agestd.InputError, match="Leave it out"):
        agestd.inequality(table, order="G0,G1,Utopia", whole="Utopia")


def test_no_line_fits_a_u():
    found = agestd.inequality(CASES / "u_shape.csv", order="Q1,Q2,Q3,Q4,Q5")
    assert "No straight line fits" in cautions(found) and found.line.slope == [0]
    assert "no straight line fits" in summarize(found).finding.headline
    assert " 84.1" in repr(found) and "84.07" not in repr(found)


@pytest.mark.parametrize(
    ("deaths", "fits"),
    [
        ([9000, 7000, 6000, 5500, 5000], True),  # curved beyond chance, but a line tells the story
        ([12, 8, 15, 9, 11], True),  # chance alone
        ([5000, 5000, 5000, 5000, 5000], True),
        ([600, 900, 1000, 800, 500], False),
    ],
)
def test_a_poor_fit_is_both_large_and_beyond_chance(deaths, fits):
    table = frame_of(np.outer(deaths, [1, 1]), np.full((5, 2), 1e5))
    assert agestd.inequality(table, order="G0,G1,G2,G3,G4").fits_poorly == [not fits]
