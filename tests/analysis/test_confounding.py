"""The pair scan, decomposition, Mantel–Haenszel and the lab."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import agestd
from agestd.analysis.comparison import Comparison
from agestd.analysis.pair_scan import scan
from agestd.methods import confounding
from agestd.teaching.cases import CASES
from agestd.teaching.lab import PRESETS, City
from tests.support import DATA, SAMPLES, frame_of, tables

PARTS = ["age_structure", "other_structure", "rates"]


def test_kitagawa_for_sweden_minus_kazakhstan():
    # Worked out independently from Preston's table.
    row = (
        agestd.decompose(SAMPLES / "sweden_kazakhstan.csv", baseline="Kazakhstan", per=1000)
        .to_frame()
        .iloc[1]
    )
    assert row[PARTS].tolist() == approx([7.6324, 0, -4.5079], abs=5e-5)


def test_das_gupta_matches_dasguptr():
    table = agestd.read(DATA / "published/dasgupta_us_deaths.csv", age_numbers="years")
    row = (
        agestd.decompose(table, baseline=1970, by="year", adjust_for="race_code", per=1000)
        .to_frame()
        .iloc[0]
    )
    assert row[PARTS].tolist() == approx([1.5217347, 0.0197749, -2.2277254], abs=5e-7)


@given(tables(groups=6))
def test_the_parts_sum_to_the_crude_gap(table):
    codes = table["area"].str[1].astype(int)
    table = table.assign(
        area=(codes // 3).map("G{}".format), smoking=(codes % 3).map("level {}".format)
    )
    for factor in ((), "smoking"):
        row = (
            agestd.decompose(table, baseline="G1", by="area", adjust_for=factor).to_frame().iloc[0]
        )
        assert row[PARTS].sum() == approx(row["crude_difference"], abs=1e-8)


def test_an_empty_band_gives_a_reason_not_a_split():
    row = (
        agestd.decompose(frame_of([[0, 1], [1, 1]], [[0, 9], [9, 9]]), baseline="G1")
        .to_frame()
        .iloc[0]
    )
    assert row[PARTS].isna().all() and "population is zero" in row["note"]


def test_british_doctors_match_epir():
    result = agestd.compare(SAMPLES / "british_doctors.csv", baseline="Non-smokers")
    row = result.to_frame().iloc[1]
    assert row[
        ["mantel_haenszel", "mantel_haenszel_lower", "mantel_haenszel_upper"]
    ].tolist() == approx([1.424682, 1.154703, 1.757784], abs=1e-6)
    assert result.common_ratio.statistic[1] == approx(11.15, abs=0.005)  # Pearson's, by hand
    assert "rates cross" in row["note"]


def test_for_risks_one_stratum_gives_the_usual_risk_ratio_interval():
    row = (
        agestd.compare(frame_of([[30], [10]], [[100], [100]]), baseline="G1", measure="proportion")
        .to_frame()
        .iloc[0]
    )
    assert row["mantel_haenszel_upper"] == approx(
        3 * np.exp(1.959964 * np.sqrt(1 / 30 + 1 / 10 - 2 / 100))
    )


@given(tables(groups=9, fewest_events=1))
def test_the_scan_agrees_with_classing_each_pair_alone(table):
    rates = agestd.direct(table, "pooled")
    one, other = np.array(list(combinations(range(9), 2))).T
    expected = Counter(Comparison(rates, one, other).findings)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(confounding, "_PAIRS_AT_ONCE", 20)
        in_blocks = scan(rates)
    assert Counter(in_blocks.tally) == expected
    assert in_blocks.striking.groups.tolist() == scan(rates).striking.groups.tolist()
    assert len(in_blocks.striking.groups) == min(10, 36 - expected["unchanged"])


def test_a_clear_paradox_leads_the_scan():
    table = frame_of([[180, 200], [10, 900], [4, 5]], [[9000, 1000], [1000, 9000], [50, 50]])
    assert scan(agestd.direct(table, "pooled")).striking.findings[0] == "paradox"


def test_real_cases():
    assert {name: case.pair.findings[0] for name, case in CASES.items()} == {
        "sweden": "paradox",
        "whickham": "reversal",
        "delta": "paradox",
    }


def test_the_lab_by_hand():
    lab = PRESETS["The paradox"]
    assert [lab.x.crude, lab.y.crude, lab.x.adjusted, lab.y.adjusted] == approx(
        [13, 18.2, 9.2, 6.6]
    )
    assert City(lab.y.rates, lab.tipping_point).crude == approx(13)
    assert [lab.kind for lab in PRESETS.values()][:4] == [
        "paradox",
        "unchanged",
        "unchanged",
        "masked",
    ]
    assert set(PRESETS["Crossing rates"].directions) == {-1, 1}
