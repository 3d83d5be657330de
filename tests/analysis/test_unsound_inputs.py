"""Expected values are those of tests/data/cases/statistics/index.csv, or by hand."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.analysis.comparison import Comparison
from agestd.analysis.verdict import Verdict
from agestd.errors import Caution
from agestd.export.workbook import workbook
from agestd.model import formats
from agestd.narrative.compare import pair_finding
from tests.support import DATA, frame_of, read, said


def case(name):
    return DATA / "cases/statistics" / name


def cautions(result):
    return " ".join(note for note in result.notes if isinstance(note, Caution))


def test_the_adjusted_column_of_ready_made_rates_is_fitted():
    result = agestd.trend(case("ready_rates_standardised.csv"))
    assert result.to_frame()["aapc"][0] == approx(-2.03, abs=0.005)
    assert "“Age-standardised rate”" in said(result)
    with pytest.raises(agestd.InputError, match="“rate A” or “rate B”"):
        agestd.trend(b"year,rate A,rate B,se\n2000,5,6,1\n2001,6,7,1\n2002,7,9,1\n")


def test_groups_that_cover_different_years():
    assert "New has no rows for 2010" in cautions(agestd.trend(case("region_joins.csv"), by="none"))
    pooled = agestd.compare(case("pool_missing_year.csv"), by="area", baseline="A")
    assert "B has no rows for 2011 and 2012" in cautions(pooled)
    assert not cautions(agestd.direct(case("pool_missing_year.csv")))
    periods = agestd.trend(case("pool_missing_year.csv"), period_years=3)
    assert "B, 2010-2012" in cautions(periods)


def test_overlapping_periods():
    with pytest.raises(agestd.InputError, match="count events twice"):
        agestd.direct(case("rolling_flat.csv"), by="none")
    result = agestd.trend(case("rolling_flat.csv"))
    assert "periods overlap" in cautions(result) and len(result.to_frame()) == 1


def test_a_provisional_year():
    assert "provisional" in cautions(agestd.trend(case("wonder_partial_year.txt")))


def test_hidden_zero_rows_give_no_ratio():
    frame = agestd.indirect(case("wonder_zero_rows_hidden.txt"), "Big").to_frame()
    assert np.isnan(frame["ratio"].iloc[-1])


def test_a_small_number_rule_bends_no_trend_and_covers_each_age():
    hidden = agestd.trend(case("trend_hidden_years.csv"), small_numbers="ons", joinpoints=0)
    assert hidden.to_frame()["apc"].isna().all()
    table = read("age,deaths,population\n0-64,2,10000\n65+,30,1000\n")
    rates = agestd.direct(table, small_numbers="ons")
    assert np.isnan(rates.age_specific).tolist() == [[True, False]]
    book = zipfile.ZipFile(io.BytesIO(workbook(table, rates)))
    assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")  # they would sum a blanked count


def test_a_group_has_one_rate_under_a_standard():
    result = agestd.sensitivity(case("oldest_bands.csv"))
    for name, rows in result.to_frame().groupby("standard"):
        alone = agestd.direct(case("oldest_bands.csv"), name).to_frame()
        assert rows["adjusted_rate"].tolist() == approx(alone["adjusted_rate"].tolist())
    verdict = Verdict.of(result, 0, 1)
    assert verdict.kind == "disagree"
    at_rest = verdict.dial(result.mean_ages[[verdict.start]]).estimate
    assert at_rest == approx(verdict.ratios.estimate[[verdict.start]])
    assert Verdict.of(agestd.sensitivity(case("overlap_ranges.csv")), 0, 1) is None


def test_an_infinite_ratio_has_no_finding():
    assert "unchanged" not in agestd.compare(case("zero.csv"), baseline="A").findings


def test_flags_agree_with_exact_p_values():
    events = np.random.default_rng(1).poisson(np.geomspace(0.05, 40, 600)[:, None] * [1.0, 1.5])
    people = np.geomspace(50, 40_000, 600)[:, None] * [1, 1]
    frame = agestd.indirect(
        frame_of(events, people), b"age,rate per 1000\n0-9,1\n10+,1\n"
    ).to_frame()
    assert ((frame["funnel"] != "") == (frame["p_value"] < 0.05)).all()
    assert (frame["funnel"].str.endswith("99.8%") == (frame["p_value"] < 0.002)).all()


def test_the_widened_funnel_holds_95_percent():
    random = np.random.default_rng(2)
    people = random.lognormal(9.2, 1, (4000, 1)) * [1, 1]
    events = random.poisson(0.015 * people * random.normal(1, 0.08, (4000, 1)) ** 2)
    result = agestd.indirect(frame_of(events, people), overdispersed=True)
    assert np.mean([bool(flag) for flag in result.flags]) == approx(0.05, abs=0.012)
    assert result.dispersion[1] == approx(0.08**2, rel=0.1) and "τ²" in said(result)


def test_years_and_exclusions():
    years = np.arange(2000, 2023)
    rates = 100 * 0.98 ** (years - 2000) * np.where(years == 2020, 1.3, 1)
    series = pd.DataFrame({"year": years, "rate": rates, "se": 1.0})
    for options in ({"exclude": 2020}, {"exclude": ["2020", 2021]}, {"years": "2005-2019"}):
        assert agestd.trend(series, **options).to_frame()["apc"].tolist() == approx([-2])
    frame = agestd.trend("sample:denmark", years="2000-2009", joinpoints=0).to_frame()
    assert {*frame["start"], *frame["end"]} == {2000, 2009}
    for options in ({"exclude": 1850}, {"years": "1800-1810"}, {"years": "recent"}):
        with pytest.raises(agestd.InputError):
            agestd.trend(series, **options)


def test_uneven_shares_of_unknown_age():
    found = cautions(agestd.compare(case("unknown_age.csv"), baseline="B"))
    assert "of A and 0% of those of B" in found


def test_a_gap_that_age_explains():
    pair = Comparison.of_pair(agestd.direct(case("gap_vanishes.csv")), 0, 1)
    assert "explains all of the crude gap" in pair_finding(pair).detail


def test_the_nchs_rule_for_proportions():
    rates = agestd.direct(case("nchs_prop.csv"), measure="proportion", small_numbers="nchs")
    assert rates.has_rate.tolist() == [False, True]


def test_a_change_of_borders_keeps_its_year():
    table = agestd.read(case("hmd_deaths.txt"), case("hmd_pop_territorial.txt"))
    assert table.levels["Year"] == ["1989", "1990", "1991"]


def test_small_numbers_and_narrow_intervals_keep_their_digits():
    assert formats.common_decimals(np.array([0.042, 120, 300, 900, 950])) == 3
    assert formats.ratio_and_span(0.7012, 0.6991, 0.7033) == "0.701 (0.699 to 0.703)"


def test_a_note_says_when_the_standards_top_bands_are_summed():
    assert "weights of 85–89 to 95+" in said(agestd.direct("sample:sweden_kazakhstan", "esp2013"))
