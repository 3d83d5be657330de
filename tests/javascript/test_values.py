"""How controls change, show and store their values. Expected values are worked by hand."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def values(javascript):
    return javascript("agestd/charts/live/logic/values.js")


@pytest.mark.parametrize(
    ("key", "before", "after"),
    [
        ("ArrowRight", 0.2, 0.3),
        ("ArrowUp", 0.23, 0.3),  # back onto a step
        ("ArrowLeft", 0.3, 0.2),
        ("ArrowDown", 0, 0),
        ("PageUp", 0.2, 0.7),
        ("PageUp", 0.8, 1),
        ("PageDown", 0.8, 0.3),
        ("Home", 0.5, 0),
        ("End", 0.5, 1),
        ("Tab", 0.5, None),
    ],
)
def test_keys_move_a_slider_in_steps_within_its_bounds(values, key, before, after):
    assert values.call("valueAfterKey", key, before, {"low": 0, "high": 1, "step": 0.1}) == after


def test_a_slider_shows_a_name_or_a_rounded_number(values):
    ages = {"low": -1, "step": 1, "names": ["None", "0–64", "65+"], "suffix": ""}
    assert values.call("sliderText", ages, -1) == "None"
    assert values.call("sliderText", ages, 0.6) == "65+"
    share = {"low": 0, "step": 0.1, "names": None, "suffix": "% a year"}
    assert values.call("sliderText", share, 0.31) == "0.3% a year"


@pytest.mark.parametrize(
    ("index", "joiner", "parameter", "stored"),
    [
        (None, "", 7, "7"),
        (1, "", [10, 25, 3], "25"),
        (0, "-", [2010.4, 998.6], "999-2010"),  # a range brushed from right to left
        (0, "_", [1.234567, 0.5, 0], "1.2346_0.5_0"),
    ],
)
def test_what_a_slider_stores(values, index, joiner, parameter, stored):
    slider = {"index": index, "step": 1, "joiner": joiner}
    assert values.call("storedText", slider, parameter) == stored


@pytest.mark.parametrize(
    ("typed", "found"),
    [(" NIGER ", "Niger"), ("eria", "Nigeria"), ("nig", None), ("Peru", None)],
)
def test_a_search_picks_an_option_only_when_there_is_no_doubt(values, typed, found):
    assert values.call("findOption", ["Nigeria", "Niger", "Chad"], typed) == found


def test_an_empty_search_picks_nothing(values):
    assert values.call("findOption", ["Chad"], " ") is None


def test_choosing_again_removes(values):
    assert values.call("toggled", ["A", "B"], "C") == ["A", "B", "C"]
    assert values.call("toggled", ["A", "B"], "A") == ["B"]
