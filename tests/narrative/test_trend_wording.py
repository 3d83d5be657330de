"""The words and figures of a trend's finding. The cases were simulated from known curves."""

import re

import numpy as np
import pandas as pd
import pytest

import agestd
from agestd.analysis.claims import Interval
from agestd.narrative.summary import summarize
from agestd.narrative.trend import signed_percent, yearly_change
from tests.support import DATA

CASES = DATA / "cases/claims"
YEARS = np.arange(1990, 2020)
SIGNS = {"rose": 1, "risen": 1, "fell": -1, "fallen": -1}


def table_of(deaths, **more):
    return pd.DataFrame({**more, "year": YEARS, "age": "0+", "deaths": deaths, "population": 1e8})


def directions_in(headline):
    """Each direction as (sign, first year, last year, whether it is only said of the average)."""
    first, last = map(int, re.match(r"From (\d+) to (\d+)", headline).groups())
    found, latest_year = [], first
    for clause in re.split(r"[:,] | and (?=rose|fell)", headline):
        verb = re.search(r"\b(rose|risen|fell|fallen)\b", clause)
        years = [int(year) for year in re.findall(r"\d{4}", clause)]
        if verb:
            if "since" in clause:
                span = (years[0] if years else latest_year, last)
            elif "until" in clause:
                span = (first, years[0])
            else:
                span = tuple(years)
            found.append((SIGNS[verb[0]], *span, "on average" in clause))
        elif "a year since" in clause:
            found.append((found[0][0], years[0], last, False))
        latest_year = years[-1] if years else latest_year
    return found


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("bends", range(5))
@pytest.mark.slow
def test_every_direction_is_true_of_the_years_that_it_names(bends, seed):
    random = np.random.default_rng([bends, seed])
    places = np.sort(random.choice([5, 10, 15, 20, 25], bends, replace=False))
    slopes = random.choice([-0.09, -0.06, -0.03, 0.03, 0.06, 0.09], bends + 1, replace=False)
    steps = np.repeat(slopes, np.diff([0, *places, len(YEARS) - 1]))
    if bends and seed % 2:  # the rate ends where it began, so the headline tells its course
        steps -= steps.mean()
    deaths = random.poisson(200_000 * np.exp(np.cumsum([0, *steps])))

    headline = summarize(agestd.trend(table_of(deaths))).finding.headline
    directions = directions_in(headline)
    assert directions, headline
    for sign, first, last, on_average in directions:
        named = steps[first - YEARS[0] : last - YEARS[0]]
        assert sign * named.sum() > 0, headline
        assert on_average or (sign * named > 0).all(), headline


@pytest.mark.parametrize(
    ("name", "course"),
    [
        ("rise_fall_rise", "rose from 1995 to 2007, fell from 2007 to 2013, and since then has ri"),
        ("zigzag", "rose from 1995 to 2001, fell from 2001 to 2007, rose from 2007 to 2013, and"),
    ],
)
def test_each_rise_and_fall_has_its_own_years(name, course):
    assert course in summarize(agestd.trend(CASES / f"{name}.csv")).finding.headline


def test_a_change_that_rounds_to_zero_has_no_sign():
    detail = summarize(agestd.trend(CASES / "back_to_the_start.csv")).finding.detail
    assert "is 0.00% a year (95% CI −0.53% to +0.53%)" in detail
    assert signed_percent(-0.04, 1) == "0.0%"


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        ((0.5, -0.001, 1.001), "+0.50% a year (95% CI 0.00% to +1.00%)"),
        ((0.5, 0.001, 0.999), "+0.50% a year (95% CI +0.001% to +1.00%)"),
        ((1.002, 1.001, 1.003), "+1.002% a year (95% CI +1.001% to +1.003%)"),
        ((-0.001, np.nan, np.nan), "0.00% a year"),
    ],
)
def test_decimals_follow_the_width_but_do_not_hide_the_verdict(figures, text):
    assert yearly_change(Interval(*figures, no_effect=0), "95%") == text


def test_with_a_baseline_the_comparison_leads_and_is_short():
    headline, detail = summarize(agestd.trend(CASES / "three_trends.csv", baseline="C")).finding
    assert re.match(r"[^:]*fell by about 2% a year for B, [^:]* for C: a difference too", headline)
    assert headline.endswith("on average, and chance could explain the difference from C.")
    assert detail.startswith("The gap is −1.96 percentage points a year (95% CI −2.57 to −1.30")
    assert "hides a change of pace for A." in detail
    assert len(f"{headline} {detail}".split()) < 130


def test_many_comparisons_with_a_baseline_are_counted():
    random = np.random.default_rng(0)
    changes = {"A": 1, "B": 1, "C": 0.98, "D": 0.95, "E": 1}
    table = pd.concat(
        table_of(random.poisson(5000 * change ** (YEARS - 1990.0)), area=area)
        for area, change in changes.items()
    )
    headline = summarize(agestd.trend(table, baseline="A")).finding.headline
    assert "fell by about 5% a year for D" in headline
    assert headline.endswith("Of the 3 other groups, C also clearly differs from the baseline.")
