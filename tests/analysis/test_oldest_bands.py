"""Groups that keep their own oldest bands."""

import pytest
from pytest import approx

import agestd
from tests.support import said

TEXT = b"""area,age,cases,population
A,0-64,10,10000
A,65-84,20,1000
A,85+,10,100
B,0-64,20,10000
B,65+,31,1000
"""
STANDARD = {"0-64": 80, "65-84": 15, "85+": 5}


def test_each_group_gets_the_result_that_it_would_alone():
    result = agestd.direct(TEXT, STANDARD, own_oldest_band=True)
    frame = result.to_frame()
    # By hand: 0.8 × 100 + 0.15 × 2,000 + 0.05 × 10,000, and 0.8 × 200 + 0.2 × 3,100.
    assert frame["adjusted_rate"].tolist() == approx([880, 780])
    assert frame["events"].tolist() == [40, 51]
    alone = agestd.direct(TEXT, STANDARD, where={"area": "B"}).to_frame()
    for column in ("se", "lower", "upper"):
        assert frame[column][1] == approx(alone[column][0])
    assert "own oldest band (65+ or 85+)" in said(result)


@pytest.mark.parametrize("options", [{"by": "none"}, {"ages": "0-84"}, {"standard": "pooled"}])
def test_shared_out_counts_are_not_used_as_if_observed(options):
    with pytest.raises(agestd.InputError, match="own oldest bands only"):
        agestd.direct(TEXT, **{"standard": STANDARD, **options}, own_oldest_band=True)


def test_cancer_registries(shared):
    """Against the rates in the file's index."""
    path = shared / "cases/real-2/registries.csv"
    frame = agestd.direct(path, "segi", own_oldest_band=True).to_frame()
    assert frame["adjusted_rate"].tolist() == approx([5.06, 4.32, 13.41, 3.59], abs=0.005)
