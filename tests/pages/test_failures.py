"""An unforeseen error shows a short message and a way back, and its traceback goes to the log."""

import pytest

from pages.sections.compare import details
from pages.shell import draft, sidebar
from pages.shell.failures import APOLOGY
from tests.pages.harness import press, visit, words
from tests.support import HEADER, A, B


def broken(*_, **__):
    raise ZeroDivisionError("a private detail")


def assert_apologizes(app, caplog):
    assert not app.exception and [error.value for error in app.error] == [APOLOGY]
    assert "private detail" not in words(app)
    assert "Traceback" in caplog.text and "a private detail" in caplog.text


@pytest.mark.parametrize("way_back", ["Undo the last change", "Reset the settings"])
def test_a_failing_section_can_be_left_with_the_upload_intact(monkeypatch, caplog, way_back):
    monkeypatch.setattr(details, "working", broken)
    app = visit("compare", upload=HEADER + A + B, standard="segi")
    app.button_group(key="control.tab.compare").set_value("working").run()
    assert_apologizes(app, caplog)
    text = words(press(app, way_back))
    assert "<td>B</td>" in text
    assert ("standard population: Segi" in text) == way_back.startswith("Undo")


def test_a_failing_sidebar_can_be_left_for_a_sample(monkeypatch, caplog):
    app, choose_groups = visit("compare", upload=HEADER + A + B), sidebar.choose_groups

    def fails_on_the_upload(table, grouping):
        return broken() if "area" in table.levels else choose_groups(table, grouping)

    monkeypatch.setattr(sidebar, "choose_groups", fails_on_the_upload)
    assert_apologizes(app.run(), caplog)
    assert "Kazakhstan" in words(press(app, "Go on with a sample"))
    assert app.session_state["visitor"].own.upload


def test_a_failure_while_reading_keeps_the_pasted_cells(monkeypatch, caplog):
    monkeypatch.setattr(draft, "read_table_or_rates", broken)
    app = visit("data", **{"tab.data": "type"})
    app.text_area(key="pasted").set_value(HEADER + A)
    next(button for button in app.button if button.label == "Use pasted cells").click().run()
    assert_apologizes(app, caplog)
    assert app.text_area(key="pasted").value == HEADER + A
