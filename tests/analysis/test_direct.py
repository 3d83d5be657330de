import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agestd.analysis.by_age import age_specific, risk_to_74
from agestd.model.settings import METHODS
from tests.support import HEADER, A, B, direct, frame_of, tables

ONE = "age,deaths,population\n"


@given(tables(groups=3), st.sampled_from(list(METHODS)))
def test_limits_hold_the_rate_and_widen_with_the_level(table, method):
    narrow, wide = (
        direct(table, "esp2013", ci=method, confidence_level=level)
        .to_frame()
        .dropna(subset="lower")
        for level in (0.9, 0.99)
    )
    assert (wide["lower"] <= narrow["lower"]).all() and (
        narrow["lower"] <= narrow["adjusted_rate"]
    ).all()
    assert (narrow["adjusted_rate"] < narrow["upper"]).all() and (
        narrow["upper"] < wide["upper"]
    ).all()


@given(tables(groups=3))
def test_row_order_and_other_groups_do_not_matter(table):
    together = direct(table.sample(frac=1, random_state=1), "segi").to_frame().set_index("area")
    alone = direct(table[table["area"] == "G1"], "segi").to_frame().set_index("area")
    columns = ["adjusted_rate", "lower", "upper"]
    assert together.loc["G1", columns].tolist() == approx(alone.loc["G1", columns].tolist())


@given(tables())
def test_a_group_under_its_own_ages_has_its_crude_rate(table):
    row = direct(table, "group:G0").to_frame().iloc[0]
    assert row["adjusted_rate"] == approx(row["crude_rate"])


@pytest.mark.parametrize("method", ["fay-feuer", "tiwari", "dobson"])
def test_equal_steps_give_the_exact_poisson_interval(method):
    # R: poisson.test(10)$conf.int
    row = direct(ONE + "0-64,7,80000\n65+,3,20000\n", ci=method).to_frame().iloc[0]
    assert [row["lower"], row["upper"]] == approx([4.795389, 18.390356])


def test_no_events():
    data = ONE + "0-64,0,10000\n65+,0,1000\n"
    limits = {
        m: direct(data, ci=m).to_frame()[["lower", "upper"]].iloc[0].tolist() for m in METHODS
    }
    # By hand: the largest step is 0.2/1,000, or 20 per 100,000.
    assert limits["fay-feuer"] == approx([0, -math.log(0.025) * 20])
    assert limits["mid-p"] == approx([0, -math.log(0.05) * 20])
    assert np.isnan([limits[m] for m in ("dobson", "normal", "log-normal")]).all()


def test_a_negative_limit_is_cut_and_flagged():
    row = (
        direct(ONE + "0-64,9,100000\n65+,1,100\n", {"0-64": 1, "65+": 1}, ci="dobson")
        .to_frame()
        .iloc[0]
    )
    assert row["lower"] == 0 and "cut at zero" in row["note"]


def test_proportions_use_the_binomial_variance():
    data = HEADER + "A,0-64,10,100\nA,65+,30,50\nB,0-64,5,4\nB,65+,1,10\n"
    frame = direct(data, measure="proportion", per=1).to_frame()
    error = math.sqrt(0.64 * 0.1 * 0.9 / 100 + 0.04 * 0.6 * 0.4 / 50)  # by hand
    assert frame.loc[0, ["adjusted_rate", "se", "upper"]].tolist() == approx(
        [0.2, error, 0.2 + 1.959964 * error]
    )
    assert "more cases than people" in frame["note"][1]


@pytest.mark.parametrize(
    ("rule", "fewest_adjusted", "fewest_crude", "fewest_count"),
    [
        (None, 0, 0, 0),
        ("nchs", 10, 10, 0),
        ("uscs", 16, 16, 16),
        ("ons", 10, 3, 0),
        ("ohid", 10, 0, 0),
    ],
)
def test_agency_thresholds(rule, fewest_adjusted, fewest_crude, fewest_count):
    """The thresholds are those the agencies publish."""
    table = frame_of([[n, 0] for n in range(25)], [[800, 200]] * 25)
    result = direct(table, "pooled", small_numbers=rule)
    frame = result.to_frame()
    for column, fewest in (
        ("adjusted_rate", fewest_adjusted),
        ("upper", fewest_adjusted),
        ("crude_rate", fewest_crude),
        ("events", fewest_count),
    ):
        assert frame[column].isna().tolist() == [n < fewest for n in range(25)]
    assert [bool(note) for note in frame["note"]] == [n < 20 for n in range(25)]
    assert age_specific(result)["rate"][: 2 * fewest_adjusted].isna().all()


def test_nchs_also_hides_a_wide_interval_judged_at_95_percent():
    data = ONE + "0-64,30,100000\n65+,1,100\n"
    row = direct(data, small_numbers="nchs", confidence_level=0.5).to_frame().iloc[0]
    assert np.isnan(row["adjusted_rate"]) and "160%" in row["note"]


def test_cumulative_risk_uses_each_bands_own_width():
    data = ONE + "0,2,1000\n1-4,1,4000\n5-74,70,70000\n75+,30,1000\n"
    risk = risk_to_74(direct(data))
    assert risk["risk_to_74"].item() == approx(1 - math.exp(-(0.002 + 4 / 4000 + 70 / 1000)))
    assert risk["risk_lower"] < risk["risk_to_74"] < risk["risk_upper"]
    assert np.isnan(risk_to_74(direct(HEADER + A))["risk_to_74"]).all()


def test_the_working_adds_up_to_the_rate():
    detail = age_specific(direct(HEADER + A + B))
    assert detail["contribution"].tolist() == approx([80, 600, 160, 400])


def test_a_group_column_cannot_displace_a_result_column():
    frame = direct(HEADER.replace("area", "interval") + A + B).to_frame()
    assert frame["interval (group)"].tolist() == ["A", "B"]


def test_a_notebook_shows_labels_as_text():
    assert "&lt;b&gt;" in direct(HEADER + A.replace("A", "<b>"))._repr_html_()
