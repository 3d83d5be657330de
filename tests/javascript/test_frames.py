"""Which frame, scene and finding the browser shows. Expected values are worked by hand."""

import json
from dataclasses import replace

import pytest

from agestd.charts.direct import bars
from agestd.charts.live import Frame, Live
from agestd.charts.picture import Picture

pytestmark = pytest.mark.slow


def frame(position, lane=None, aside=False):
    return {"position": position, "lane": lane, "aside": aside}


CRUDE_AND_THREE_STANDARDS = [frame(0), frame(1), frame(1), frame(1)]
THREE_YEARS_IN_TWO_LANES = [frame(year, lane) for year in (0, 1, 2) for lane in (0, 1)]


@pytest.fixture
def frames(javascript):
    return javascript("agestd/charts/live/logic/frames.js")


def test_frames_sent_as_differences_come_back_whole(frames):
    table = {"name": ["A", "B"], "rate": [400, 800]}
    crude = Picture("Crude", "", "", bars(), {"bars": table, "key": {"x": [1]}}, {"a": 1, "b": 2})
    data = {**crude.data, "bars": table | {"rate": [680, 560]}}
    adjusted = replace(crude, data=data, params={"a": 1, "b": 3})
    sent = json.loads(Live([Frame([crude]), Frame([adjusted])]).to_json())["frames"]
    assert sent[1]["pictures"][0]["data"] == {"bars": {"rate": [680, 560]}}

    (picture,) = frames.call("completeFrames", sent)[1]["pictures"]
    assert picture["data"] == {"bars": {"name": ["A", "B"], "rate": [680, 560]}, "key": {"x": [1]}}
    assert (picture["params"]["a"], picture["params"]["b"]) == (1, 3)


def test_a_parameter_is_set_only_in_the_pictures_that_have_it(frames):
    shown = {"position": 3, "pictures": [{"params": {"lit": 2, "gap": 1}}, {"params": {"gap": 1}}]}
    assert frames.call("withParams", shown, {"lit": 0}) == {
        "position": 3,
        "pictures": [{"params": {"lit": 0, "gap": 1}}, {"params": {"gap": 1}}],
    }


def test_the_scrubber_runs_from_crude_to_the_chosen_standard(frames):
    assert frames.call("scrubStops", CRUDE_AND_THREE_STANDARDS, 0, 2) == [0, 2]


def test_the_scrubber_keeps_to_its_lane(frames):
    assert frames.call("scrubStops", THREE_YEARS_IN_TWO_LANES, 3, 0) == [1, 3, 5]


def test_stops_are_in_numerical_order_and_skip_a_frame_set_aside(frames):
    ages = [frame(10), frame(9), frame(9.5, aside=True), frame(100)]
    assert frames.call("scrubStops", ages, 0, 0) == [1, 0, 3]


def test_changing_lane_keeps_the_year(frames):
    assert frames.call("frameInLane", THREE_YEARS_IN_TWO_LANES, 1, 4) == 5
    assert frames.call("frameInLane", CRUDE_AND_THREE_STANDARDS, 3, 0) == 3


@pytest.mark.parametrize(
    ("position", "start", "end", "share", "nearer"),
    [(30, 0, 2, 0, 0), (32.5, 0, 2, 0.25, 0), (40, 0, 2, 1, 2), (50, 2, 3, 0.5, 3)],
)
def test_a_position_lies_between_two_stops(frames, position, start, end, share, nearer):
    ages = [frame(30), frame(35, aside=True), frame(40), frame(60)]
    found = frames.call("stopsAround", ages, [0, 2, 3], position)
    assert found == {"from": start, "to": end, "t": share, "nearer": nearer}


def test_a_story_changes_scene_only_between_crude_and_adjusted(frames):
    story = [
        {"adjusted": False, "pictures": [1]},
        {"adjusted": False, "pictures": [0, 1]},
        {"adjusted": True, "pictures": [0, 1]},
        {"adjusted": True, "pictures": [0, 1]},
    ]
    assert frames.call("sceneForFrame", story, 0, 0) == 0
    assert frames.call("sceneForFrame", story, 3, 2) == 3
    assert frames.call("sceneForFrame", story, 0, 1) == 2
    assert frames.call("sceneForFrame", story, 3, 0) == 1  # the first with two pictures
    assert frames.call("sceneForFrame", [], 0, 1) == 0


def test_a_frames_finding_gives_way_wherever_it_would_be_untrue(frames):
    known = {"frame": {"finding": None}}
    for added, shown in [
        ({}, ["", ""]),
        ({"frame": {"finding": ["Frame", "a"]}, "scene": {"finding": None}}, ["Frame", "a"]),
        ({"scene": {"finding": ["Scene", "b"]}}, ["Scene", "b"]),
        ({"between": "Part way"}, ["Part way", ""]),
        ({"verdict": ["Verdict", "c"]}, ["Verdict", "c"]),
    ]:
        known |= added
        assert frames.call("findingToShow", known) == shown
