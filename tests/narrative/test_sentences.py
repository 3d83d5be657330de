"""Sentences agree with their own numbers. The checks work these out again by hand."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agestd
from agestd.analysis.comparison import Comparison
from agestd.narrative.compare import pair_finding, switch_finding
from agestd.narrative.trend import trend_finding
from tests.support import frame_of

BLAMES_AGE = (
    "mix of ages explains|because (of its mix|its people)|came from the mix|had hidden|crude rates "
    "(hid|exagg)|a reversal"
)


@st.composite
def pairs(draw):
    """Two groups whose rates and ages are the same, near or far apart."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    ages, rates = (draw(st.sampled_from([0, 0.004, 0.05, 0.6])) for _ in "ab")
    people = random.uniform(1e5, 1e6, 4) * random.lognormal(0, ages, (2, 4))
    risks = np.array([1, 3, 10, 40]) * draw(st.sampled_from([1e-6, 1e-3]))
    return people * risks * random.lognormal(0, rates, (2, 4)), people


@settings(max_examples=150)
@given(pairs())
def test_a_pairs_sentences(pair):
    events, people = pair
    compared = Comparison.of_pair(agestd.direct(frame_of(events, people, 25), "segi"), 0, 1)
    rates, shares = events / people, people / people.sum(axis=1, keepdims=True)
    crude = (rates * shares).sum(axis=1)
    gap, by_age = crude[0] - crude[1], (shares[0] - shares[1]) @ rates.mean(axis=0)
    ratio, is_clear = compared.ratio.estimate[0], compared.ratio.p_value[0] < 0.05
    for headline, detail in (pair_finding(compared), switch_finding(compared, True)):
        assert ("chance could explain" in headline) == (not is_clear and abs(ratio - 1) >= 5e-4)
        if "reversal" in detail or "looked worse" in detail:
            assert min(abs(ratio - 1), abs(crude[0] / crude[1] - 1)) > 0.009 and by_age / gap > 0.99
        if re.search("changes little|little difference", detail):
            assert abs(gap) < 0.011 * crude[1] or by_age / gap < 0.75
        if re.search(BLAMES_AGE, detail):
            assert abs(by_age) > 0.004 * crude.min()
        if "explains" in detail:
            assert by_age / gap > 0.5
        if "Simpson" in detail:
            assert (np.sign(rates[0] - rates[1]) == -np.sign(gap)).all()
        assert not re.search(r"\b0\.0+%|(?<![\d.])([\d.]+) to \1\b(?!\.?\d)", headline + detail)


def test_the_same_mix_of_ages_is_never_blamed():
    people = np.array([[1e5, 9e5]] * 2)
    compared = Comparison.of_pair(
        agestd.direct(frame_of([[900, 9000], [100, 9900]], people, 65)), 0, 1
    )
    assert compared.findings == ["reversal"]
    assert "choice of standard" in pair_finding(compared).detail


@pytest.mark.parametrize("seed", range(10))
def test_a_trend_covers_its_whole_period_and_blames_no_steady_ages(seed):
    deaths = np.random.default_rng(seed).poisson(np.outer(0.95 ** np.arange(15), [60, 300]))
    table = frame_of(deaths, np.full((15, 2), 1e4), 65).rename(columns={"area": "year"})
    table["year"] = np.repeat(np.arange(2005, 2020), 2)
    headline, detail = trend_finding(agestd.trend(table), 0)
    assert headline.startswith("From 2005 to 2019") and "older" not in detail + headline
