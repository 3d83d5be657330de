"""The sizes of type and pictures. Expected values are hand arithmetic."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def sizes(javascript):
    return javascript("agestd/charts/live/logic/sizes.js")


@pytest.mark.parametrize(
    ("view", "view_width", "window_width", "narrow", "em", "zoom"),
    [
        ({"main": True, "presenting": True}, 360, 390, True, 12, 1),
        ({"main": False}, 500, 1366, False, 13, 1),  # a narrow column is not a phone
        ({"main": True}, 1500, 1695, False, 14, 1),
        ({"main": True, "presenting": True}, 1500, 1695, False, 14, 1.5),  # 1695 / 1130
        ({"main": True, "presenting": True}, 3600, 3840, False, 14, 2.2),
    ],
)
def test_sizes_suit_the_screen(sizes, view, view_width, window_width, narrow, em, zoom):
    found = sizes.call("sizesFor", view, view_width, window_width)
    assert found == {"narrow": narrow, "em": em, "zoom": zoom}


def test_a_picture_grows_with_its_type(sizes):
    assert sizes.call("scaledHeight", 260, 14, 1.5) == 420  # 260 / 13 × 21


@pytest.mark.parametrize(
    ("room", "presenting", "height"),
    [(350, False, 350), (100, False, 240), (2000, False, 480), (2000, True, 900)],
)
def test_a_picture_of_300_pixels_stretches_only_so_far(sizes, room, presenting, height):
    assert sizes.call("fillingHeight", 300, room, presenting) == height
