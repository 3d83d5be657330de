"""Answers to earlier moves are passed over. Expected values are worked by hand."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def turns(javascript):
    return javascript("agestd/charts/live/logic/turns.js")


@pytest.mark.parametrize(
    ("sent", "answered", "now", "turn"),
    [
        (100, 100, 500, 500),
        (500, 100, 500, 501),  # two moves in one millisecond
        (0, 900, 500, 901),  # the clock was put back
    ],
)
def test_turns_only_go_up(turns, sent, answered, now, turn):
    assert turns.call("nextTurn", sent, answered, now) == turn


@pytest.mark.parametrize(
    ("controls", "answered", "now", "passed_over"),
    [
        (1, 999, 1100, True),
        (1, 1000, 1100, False),
        (1, 0, 20_999, True),
        (1, 0, 21_000, False),  # after 20 seconds, a restarted server is believed
        (0, 0, 1100, False),  # a view without controls carries no turn
    ],
)
def test_after_a_move_at_turn_1000(turns, controls, answered, now, passed_over):
    view = {"controls": [{}] * controls, "turn": answered}
    assert turns.call("answersEarlierMove", view, 1000, now) is passed_over
