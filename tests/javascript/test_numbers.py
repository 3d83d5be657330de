"""Interpolation, easing and rounding in the browser. Expected values are hand arithmetic."""

import pytest
from pytest import approx

pytestmark = pytest.mark.slow


@pytest.fixture
def numbers(javascript):
    return javascript("agestd/charts/live/logic/numbers.js")


def test_easing_starts_and_ends_slowly(numbers):
    # 3t² − 2t³, so at a quarter it is 3/16 − 2/64 = 5/32.
    eased = [numbers.call("ease", t) for t in (0, 0.25, 0.5, 0.75, 1)]
    assert eased == approx([0, 5 / 32, 0.5, 27 / 32, 1])


def test_a_blend_is_a_weighted_sum_of_every_number_in_a_picture(numbers):
    crude = [{"params": {"y_domain": [0, 1000]}, "data": {"bars": {"rate": [400, 800]}}}]
    adjusted = [{"params": {"y_domain": [0, 600]}, "data": {"bars": {"rate": [680, 560]}}}]
    # Three quarters of the crude and one of the adjusted: 300 + 170, 600 + 140 and 750 + 150.
    assert numbers.call("blend", crude, adjusted, 0.25) == [
        {"params": {"y_domain": [0, 900]}, "data": {"bars": {"rate": [470, 740]}}}
    ]


def test_a_blend_ends_exactly_on_its_target(numbers):
    assert numbers.call("blend", 0.7, 0.1, 1) == 0.1  # though 0.7 + (0.1 − 0.7) is not
    assert numbers.call("blend", 2, 4, 1.5) == 4


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Crude", "Adjusted"),
        (None, 8),  # a suppressed rate must not be drawn as if it were zero
        (8, None),
        ([1, 2], [3, 4, 5]),
        ({"x_ticks": [1, 2]}, {"x_ticks": [5, 10]}),
        ({"band": [0, 1]}, {"band": [2, 3]}),
    ],
)
def test_what_has_no_value_in_between_changes_half_way(numbers, before, after):
    assert numbers.call("blend", before, after, 0.49) == before
    assert numbers.call("blend", before, after, 0.5) == after


@pytest.mark.parametrize(
    ("value", "step", "rounded"), [(0.31, 0.1, 0.3), (13, 5, 15), (12, 5, 10), (-1.4, 1, -1)]
)
def test_rounding_to_a_step_leaves_no_dust(numbers, value, step, rounded):
    assert numbers.call("roundToStep", value, step) == rounded


def test_columns_become_rows(numbers):
    rows = numbers.call("rowsOf", {"name": ["A", "B"], "rate": [680, None]})
    assert rows == [{"name": "A", "rate": 680}, {"name": "B", "rate": None}]
    assert numbers.call("rowsOf", {}) == []
