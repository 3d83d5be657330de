import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import agestd
from agestd.model.settings import METHODS
from tests.support import HEADER, SAMPLES, TWO_BANDS, A, B, frame_of, tables


def first_row(table, standard="pooled", baseline="G1", **options):
    return agestd.compare(table, standard, baseline=baseline, **options).to_frame().iloc[0]


def test_ratio_and_difference_by_hand():
    frame = agestd.compare((HEADER + A + B).encode(), TWO_BANDS, baseline="B").to_frame()
    assert frame.loc[0, ["crude_ratio", "ratio", "difference"]].tolist() == approx(
        [(40 / 11000) / 0.0164, 680 / 560, 120]
    )
    assert frame["finding"].tolist() == ["reversal", "baseline"]
    assert np.isnan(frame["lower"][1])


@pytest.mark.parametrize("method", ["fay-feuer", "tiwari"])
def test_one_stratum_gives_the_exact_conditional_result(method):
    # R: poisson.test(c(10, 5))
    row = first_row(frame_of([[10], [5]], [[1000], [1000]]), ci=method)
    assert row[["lower", "upper", "p_value"]].tolist() == approx(
        [0.62286, 7.45730, 0.3017578], abs=1e-5
    )


def test_zero_rates():
    table = frame_of([[0, 0], [3, 4], [0, 0]], [[100, 100]] * 3)
    zero = first_row(table)
    assert (zero["ratio"], zero["lower"]) == (0, 0) and 0 < zero["upper"] < 1
    against_zero = agestd.compare(table, baseline="G2").to_frame()
    assert np.isnan(against_zero["ratio"][0]) and "Both rates are zero" in against_zero["note"][0]
    assert against_zero.loc[1, ["ratio", "upper"]].tolist() == [np.inf, np.inf]
    assert np.isnan(first_row(table, ci="log-normal")["lower"])


@given(
    tables(fewest_events=1), st.sampled_from(list(METHODS)), st.sampled_from(["", "difference_"])
)
def test_at_the_level_of_the_p_value_the_interval_just_touches_no_effect(table, method, kind):
    p = first_row(table, ci=method)[f"{kind}p_value"]
    assume(1e-8 < p < 0.9)
    row = first_row(table, ci=method, confidence_level=1 - p)
    lower, upper = row[f"{kind}lower"], row[f"{kind}upper"]
    null = 0 if kind else 1
    assert min(abs(lower - null), abs(upper - null)) < 1e-5 * (upper - lower)


@given(tables(fewest_events=1), st.sampled_from(list(METHODS)))
def test_swapping_the_groups_inverts_the_result(table, method):
    one = first_row(table, ci=method)
    other = agestd.compare(table, "pooled", baseline="G0", ci=method).to_frame().iloc[1]
    assert [one["lower"] * other["upper"], one["p_value"], one["difference_lower"]] == approx(
        [1, other["p_value"], -other["difference_upper"]]
    )


def test_a_baseline_is_matched_within_the_columns_it_leaves_open():
    path, where = SAMPLES / "denmark.csv", {"year": [1974, 2012]}
    matched = agestd.compare(path, baseline="women", where=where).to_frame()
    assert matched["baseline"].tolist() == ["Women, 1974", "Women, 2012"] * 2
    for baseline in ("Men, 2012", {"sex": "Men", "year": 2012}, "year=2012, sex=Men"):
        assert set(agestd.compare(path, baseline=baseline, where=where).to_frame()["baseline"]) == {
            "Men, 2012"
        }


@pytest.mark.parametrize(
    ("events", "population", "finding"),
    [
        ([[18, 20], [1, 90]], [[900, 100], [100, 900]], "paradox"),
        ([[9, 20], [1, 90]], [[900, 100], [100, 900]], "reversal"),  # level among the young
        ([[32, 80], [4, 60]], [[800, 200], [400, 600]], "masked"),
        ([[2, 180], [9, 10]], [[100, 900], [900, 100]], "exaggerated"),
        ([[10, 100], [5, 50]], [[500, 500], [500, 500]], "unchanged"),
    ],
)
def test_findings_on_tables_built_to_show_each(events, population, finding):
    assert first_row(frame_of(events, population))["finding"] == finding


def test_an_unknown_baseline_lists_the_groups():
    with pytest.raises(agestd.InputError, match="Choose from A or B"):
        agestd.compare((HEADER + A + B).encode(), baseline="C")
