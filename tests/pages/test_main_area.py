"""What is done in the main area runs only that, and leaves the page as a whole run would."""

import random

import pytest

from pages.shell import navigation
from tests.browser.driver import serving
from tests.cli.wire import Caller, connected
from tests.pages.harness import run, shown, visit
from tests.support import HEADER, A, B

WIDGETS = ("selectbox", "multiselect", "select_slider", "toggle", "button", "markdown")
LEAVING = ("Compare", "Simpson", "Sensitivity")  # AppTest would return to the page it was given


def sidebar_of(app):
    return [
        (
            kind,
            getattr(one, "label", ""),
            getattr(one, "options", ()),
            kind == "button" or one.value,
        )
        for kind in WIDGETS
        for one in getattr(app.sidebar, kind)
    ]


def act(app, pick):
    buttons = [
        button
        for button in app.main.button
        if not (button.key or "").startswith("download.") and not button.label.startswith(LEAVING)
    ]
    widget = pick.choice([*buttons, *[*app.main.button_group] * 2, *[*app.main.radio] * 4])
    if widget.type == "button":
        return run(widget.click())
    return run(widget.set_value(pick.choice(widget.options)))


@pytest.mark.parametrize("page", sorted(navigation.PAGES.keys() - {"home", "explore"}))
def test_a_whole_run_would_change_nothing(page):
    pick, app = random.Random(page), visit(page, data="denmark")
    for _ in range(10):
        act(app, pick)
        before = sidebar_of(app), [view.frame.finding for view in shown(app).views]
        assert (sidebar_of(run(app)), [view.frame.finding for view in shown(app).views]) == before


@pytest.mark.slow
def test_the_sidebar_is_sent_only_when_it_changes():
    with serving() as server, connected(server) as socket:
        caller = Caller(socket, "compare")
        del caller.widgets["Unit"]
        caller.move({"standard": "segi"})
        assert "Unit" not in caller.widgets and "standard=segi" in caller.query
        caller.move({"per": "100"})
        assert caller.widgets["Unit"].raw_value == "Per 100"


@pytest.mark.slow
def test_a_click_sent_before_the_new_address_arrives_is_not_taken_for_back():
    with serving() as server:
        for button in (
            "Share or export",
            "Save project",
            "Edit or upload a standard",
            "Download CSV",
        ):
            with connected(server) as socket:
                caller = Caller(socket, "compare", "standard=who2000")
                caller.move({"standard": "us2000"})
                caller.query = "standard=who2000"
                caller.run((button, "trigger_value", True))
                assert caller.query == "standard=us2000", button


def test_the_sidebar_follows_the_tab_that_new_data_open_on():
    app = visit(
        "simpson", upload=HEADER + A + B
    )  # an upload opens on the scan, a sample on the lab
    run(app.switch_page("pages/compare.py"))
    app.session_state["visitor"].defaults = {}
    assert "Unit" in [
        box.label for box in run(app.switch_page("pages/simpson.py")).sidebar.selectbox
    ]
