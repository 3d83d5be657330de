"""Uploads share one limit, and results are shared only where nothing was brought."""

import time

import pytest

from agestd.reading.files import isolation
from agestd.reading.files.sources import File
from agestd.reading.project import Project, open_project
from pages.shell import memory, remembering
from pages.shell.draft import Draft
from tests.pages.harness import bring, visit, words
from tests.support import DATA, HEADER, A, B, read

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
    app = visit("data")
    with isolation.reserve_memory(500_000_000) as granted:
        bring(app, LARGE)
    assert granted == 720_000 and "no room" in words(app)
    bring(app, LARGE)
    assert "no room" not in words(app)


def test_a_full_server_is_not_taken_for_a_damaged_file(monkeypatch):
    workbook = File("w.xlsx", (DATA / "cases/formats/w_no_cell_refs.xlsx").read_bytes())
    project = File("p.agestd", Project(read(HEADER + A)).to_bytes())
    monkeypatch.setenv("AGESTD_MAX_MEMORY", "0.001")
    with pytest.raises(isolation.NoRoom):
        Draft([workbook]).read()
    with pytest.raises(isolation.NoRoom):
        open_project(project)
