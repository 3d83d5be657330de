"""A link to each page and tab opens that view. The figures are those that commit e5b5de7 showed."""

import csv
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.pages.harness import visit, words

with Path(__file__).with_name("v1").joinpath("links.csv").open(encoding="utf-8") as file:
    LINKS = {row["link"]: row["shows"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("link", LINKS)
def test_a_shared_link_opens_its_view(link):
    parts = urlsplit(link)
    page, choices = parts.path.lstrip("/") or "home", parse_qs(parts.query)
    app = visit(page, **choices)
    text = words(app)
    assert "The link" not in text
    assert all(piece in text for piece in LINKS[link].split(" | ")), text
    assert app.session_state["visitor"].chosen == choices
    assert app.session_state["record"].page == page
    if tab := choices.get(f"tab.{page}"):
        assert [app.session_state[f"control.tab.{page}"]] == tab
