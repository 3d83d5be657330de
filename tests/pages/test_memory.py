"""Uploads share one limit, and results are shared only where nothing was brought."""

import time

import pytest

from agestd.reading.files import isolation
from pages.shell import memory, remembering
from tests.pages.harness import bring, visit, words
from tests.support import HEADER, A, B

LARGE = HEADER + "".join(A.replace("A", f"Area {n}") for n in range(2000))


@pytest.fixture(autouse=True)
def empty_books(monkeypatch):
    monkeypatch.setattr(memory, "_owners", {})


def test_past_the_limit_an_upload_is_refused_until_someone_has_left(monkeypatch):
    monkeypatch.setenv("AGESTD_MAX_MEMORY", "0.8")
    first, second = visit("data", upload=LARGE), visit("data", upload=HEADER + A + B)
    bring(second, LARGE)
    assert "no room" in words(second) and "area (2)" in words(second)
    assert len(first.session_state["visitor"].own.upload.table.keys) == 2000

    monkeypatch.setattr(memory.st, "get_option", lambda _: 0)
    memory._on_leaving(gone := first.session_state["visitor"])
    for _ in range(500):
        if gone.own:
            time.sleep(0.01)
    assert not gone.own and gone not in memory._owners


def test_nothing_of_an_upload_enters_the_shared_cache():
    remembering._shared.clear()
    visit("compare")
    visit("data")
    size = len(remembering._shared)
    visit("compare", upload=HEADER + A + B)
    assert size > 0 and len(remembering._shared) == size


def test_one_who_comes_back_in_time_keeps_their_data():
    visitor = visit("data", upload=HEADER + A + B).session_state["visitor"]
    memory._free(visitor, left=1.0)  # the timer of an earlier drop
    assert visitor.own.upload


def test_a_parser_gets_no_more_than_is_free_and_holds_it(monkeypatch):
    monkeypatch.setenv("AGESTD_MAX_MEMORY", "0.8")
    with isolation.reserve_memory(500_000_000) as granted:
        assert granted == 720_000
        assert "no room" in words(visit("data", upload=LARGE))
    assert "no room" not in words(visit("data", upload=LARGE))
