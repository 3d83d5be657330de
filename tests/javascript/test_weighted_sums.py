"""The dial's weighted sums are Vega expressions, so they are tested by drawing the chart."""

from dataclasses import replace

import pytest

import agestd
from agestd.analysis.verdict import Verdict
from agestd.charts.dial import Dial
from agestd.export.images import to_svg

pytestmark = pytest.mark.slow

DATA = b"""area,age,deaths,population
A,0-19,10,10000
A,20-59,100,10000
B,0-19,20,10000
B,20-59,40,10000
"""


# By hand: the rates per 1,000 are 1 and 10 in A, and 2 and 4 in B. Shares are for each year of age,
# and the bands are 20 and 40 years wide.
@pytest.mark.parametrize(
    ("shares", "ratio"),
    [
        ([6, 1], "1.30"),  # weights of 3 to 1: (3 + 10) / (6 + 4)
        ([2, 1], "1.83"),  # equal weights: (1 + 10) / (2 + 4)
    ],
)
def test_the_ratio_follows_a_dragged_pyramid(shares, ratio):
    dial = Dial(Verdict.of(agestd.sensitivity(DATA), 0, 1), [], {})
    _, curve = dial.pictures(dial.strata.weights, 9.99, "The standard")
    dragged = replace(curve, params={**curve.params, "shares": shares, "moving": True})
    assert f">{ratio}</text>" in to_svg(dragged)
