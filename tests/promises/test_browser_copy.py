"""Work that a browser kept under d70919e comes back whole. test_stored_data.py describes it."""

import json
from pathlib import Path

from streamlit.testing.v1 import AppTest

SAVED = json.loads(Path(__file__).with_name("browser_copy_v1.json").read_text("utf-8"))


def restoring(saved):
    from pages.shell import keeping

    keeping.restore(saved)


def test_the_browsers_copy_opens_whole():
    app = AppTest.from_function(restoring, args=(SAVED,), default_timeout=120).run()
    assert not app.exception
    visitor = app.session_state["visitor"]
    assert (visitor.chosen, visitor.private_steps) == (SAVED["chosen"], SAVED["steps"])
    assert {name: app.session_state[name] for name in SAVED["typed"]} == SAVED["typed"]
    own = visitor.own
    assert own.upload.table.sums() == (263, 26_000)  # by hand, without the Draft rows
    assert own.draft.table is own.upload.table
    assert own.draft.corrections["age_labels"] == {"young": "0-64"}
    assert [mark.role for mark in own.draft.marks] == ["ignore"]
    assert own.standard and own.reference and own.boundaries
