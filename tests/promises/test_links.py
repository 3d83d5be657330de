"""A link to each page, tab and setting opens that view, with the figures that its release showed.

In each release's links.csv, `shows` lists what the page must say and `hides` what it must not.
"""

import csv
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.pages.harness import run, visit, words

LINKS = {}
for path in sorted(Path(__file__).parent.glob("v*/links.csv")):
    with path.open(encoding="utf-8") as file:
        LINKS |= {row["link"]: row for row in csv.DictReader(file)}


class Opened(NamedTuple):
    page: str
    choices: dict[str, list[str]]
    tab: str | None


def opened(app):
    """What the app made of the link. Nothing else here reads the app's own state."""
    state = app.session_state
    page = state["record"].page
    tabs = f"control.tab.{page}"
    return Opened(page, state["visitor"].chosen, state[tabs] if tabs in state else None)  # noqa: SIM401


@pytest.mark.parametrize("link", LINKS)
def test_a_shared_link_opens_its_view(link):
    parts = urlsplit(link)
    page, choices = parts.path.lstrip("/") or "home", parse_qs(parts.query)
    app = visit(page, **choices)

    text = words(app)
    assert "The link" not in text
    for piece in LINKS[link]["shows"].split(" | "):
        assert piece in text
    if hidden := LINKS[link].get("hides"):
        assert hidden not in text

    view = opened(app)
    assert (view.page, view.choices) == (page, choices)
    if tab := choices.get(f"tab.{page}"):
        assert [view.tab] == tab


def test_a_link_sets_a_lessons_control_once_the_prediction_is_made():
    app = visit("learn", **{"learn.step": "2", "learn.control2": "80–84"})
    prediction = app.main.radio[0]
    text = words(run(prediction.set_value(prediction.options[0])))
    assert "The link" not in text
    assert "At age 80–84" in text
