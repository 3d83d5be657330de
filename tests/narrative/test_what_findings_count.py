"""A finding counts no whole among its parts, and shows only the interval behind its verdict."""

import pytest

import agestd
from agestd.narrative.summary import summarize
from tests.support import read

HEADER = "area,age,deaths,population\n"
AREAS = (
    "A,0-64,100,50000\nA,65+,400,10000\nB,0-64,150,50000\nB,65+,600,10000\n"
    "C,0-64,50,40000\nC,65+,200,9000\n"
)
NATION = "Nation,0-64,5000,900000\nNation,65+,20000,200000\n"


def test_the_whole_is_not_counted_among_the_groups_above_a_baseline():
    result = agestd.compare(read(HEADER + AREAS + NATION), baseline="A", whole="Nation")
    headline, detail = summarize(result).finding
    assert "Of 2 groups" in headline and "1 is clearly higher and 1 clearly lower" in headline
    assert "widened for 2 comparisons" in detail
    assert detail.count("Nation") == 1 and "The whole, Nation, is only in the table." in detail


def test_the_whole_is_not_counted_among_the_gaps_that_are_split():
    result = agestd.decompose(read(HEADER + AREAS + NATION), baseline="A", whole="Nation")
    assert "of 2 gaps" in summarize(result).finding.headline


@pytest.mark.parametrize("analysis", [agestd.direct, agestd.life_expectancy])
def test_the_two_ends_are_said_to_be_picked_from_the_groups(analysis):
    bands = {"0-4": 20, "5-24": 10, "25-44": 30, "45-64": 150, "65-84": 900, "85+": 4000}
    rows = [
        f"{area},{age},{deaths * risk},{30_000 + 1000 * risk}\n"
        for area, risk in {"A": 2, "B": 3, "C": 4}.items()
        for age, deaths in bands.items()
    ]
    detail = summarize(analysis(read(HEADER + "".join(rows)))).finding.detail
    assert "widened because these two were picked from 3 groups" in detail


def test_a_group_without_deaths_is_judged_beside_the_interval_of_the_ratio():
    table = read(HEADER + "A,0-64,0,50000\nA,65+,0,10000\nB,0-64,1,50000\nB,65+,4,10000\n")
    headline, detail = summarize(agestd.compare(table, baseline="A")).finding
    assert "chance could explain" in headline and "CI" not in headline
    assert "ratio of B to A is ∞ (95% CI 0." in detail
