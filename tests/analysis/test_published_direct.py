"""Published results, each from the source that its test names."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import agestd
from tests.support import DATA, SAMPLES


def test_sweden_and_kazakhstan_match_preston_as_worked_by_rodriguez():
    frame = agestd.direct(SAMPLES / "sweden_kazakhstan.csv", "mean", per=1000).to_frame()
    assert frame["country"].tolist() == ["Kazakhstan", "Sweden"]
    assert frame["crude_rate"].tolist() == approx([7.423042, 10.54756], abs=5e-6)
    assert frame["adjusted_rate"][0] == approx(11.882, abs=5e-4)
    assert frame["adjusted_rate"][1] == approx(7.374094, abs=5e-7)


def test_down_syndrome_matches_epitools():
    frame = agestd.direct(SAMPLES / "down_syndrome.csv", "own").to_frame()
    assert frame["crude_rate"].tolist() == approx([56.3, 67.6, 83.3, 115.5, 167.1], abs=0.05)
    assert frame["adjusted_rate"].tolist() == approx([92.3, 91.2, 85.1, 92.7, 75.5], abs=0.05)


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        ("fay-feuer", (67.702, 188.300)),
        ("tiwari", (67.702, 112.858)),
        ("mid-p", (59.716, 173.082)),
        ("dobson", (67.633, 83.867)),
        ("normal", (67.489, 83.569)),
        ("log-normal", (67.902, 84.012)),
    ],
)
def test_intervals_for_fifth_births_match_asht_and_dsrtest(method, limits):
    row = agestd.direct(SAMPLES / "down_syndrome.csv", "own", ci=method).to_frame().iloc[-1]
    assert [row["adjusted_rate"], row["lower"], row["upper"]] == approx([75.529, *limits], abs=5e-4)


@pytest.mark.parametrize("standard", ["us2000", "own"])
def test_seer_tutorial(standard):
    frame = agestd.direct(DATA / "published/seer_tutorial.csv", standard).to_frame()
    assert frame["adjusted_rate"].item() == approx(400.3, abs=0.05)


def test_alaska_and_florida_by_age_and_sex_match_sas_stdrate():
    options = {"by": "state", "adjust_for": "sex", "per": 1000, "ci": "normal"}
    path = SAMPLES / "alaska_florida.csv"
    rates = agestd.direct(path, "own", **options).to_frame()
    assert rates["crude_rate"].tolist() == approx([4.6640, 10.3968], abs=5e-5)
    assert rates["adjusted_rate"].tolist() == approx([8.0693, 7.7342], abs=5e-5)
    row = agestd.compare(path, path, baseline="Florida", **options).to_frame().iloc[0]
    found = row[["ratio", "difference", "difference_lower", "difference_upper"]].tolist()
    assert found == approx([1.0433, 0.3351, 0.0108, 0.6594], abs=5e-5)
    # The log-normal formula, worked by hand from the two rates and standard errors.
    assert [row["lower"], row["upper"]] == approx([1.0022, 1.0861], abs=5e-5)


@pytest.mark.parametrize("method", ["fay-feuer", "tiwari", "mid-p"])
def test_sparse_areas_match_asht_and_epitools(method):
    expected = pd.read_csv(DATA / "reference/sparse_areas_expected.csv")
    frame = agestd.direct(DATA / "reference/sparse_areas.csv", "esp2013", ci=method).to_frame()
    assert frame["area"].tolist() == expected["area"].tolist()
    prefix = method.replace("-", "_")
    np.testing.assert_allclose(
        frame[["events", "adjusted_rate", "lower", "upper"]],
        expected[["events", "adjusted_rate", f"{prefix}_lower", f"{prefix}_upper"]],
        rtol=1e-6,
    )
