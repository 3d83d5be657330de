"""Work survives a reload, a dropped connection and a restart, and reaches no one else."""

import re

import pytest
from playwright.sync_api import expect

import agestd
from tests.browser.driver import Visit, serving
from tests.support import HEADER, A, B

C = "C,0-64,9,3000\nC,65+,70,4000\n"
ODD = (HEADER + A.replace("A", "Secret") + B + C).replace("population", "Pop (zorks)")
RECORDS = """() => new Promise(done => { const opening = indexedDB.open('agestd');
    opening.onsuccess = () => { const db = opening.result;
        db.transaction('data').objectStore('data').count().onsuccess = e => done(e.target.result);
        db.close() } })"""


def at_work(visit):
    """An upload that needed an answer, a standard of their own, and a private choice."""
    visit.upload(ODD).page.get_by_role("button", name=re.compile("housands")).first.click()
    visit.sees("area (3)").go("Compare").click("Edit or upload a standard")
    visit.upload("age,weight\n0-64,80\n65+,20\n", "mine.csv", visit.page.get_by_role("dialog"))
    return is_at_work(visit.sees("standard population: mine").pick("Compare", "C"))


def is_at_work(visit):
    # By hand, with the population in thousands: (0.8 × 300 + 0.2 × 1,750) ÷ 1,000.
    return visit.sees("C: adjusted rate 0.590", "Secret", "standard population: mine")


def reload(visit):
    visit.page.reload()
    return visit


def test_a_reload_keeps_it_all_and_another_tab_sees_none_of_it(open_page, browser):
    visit = is_at_work(reload(at_work(open_page("data"))))
    assert "Secret" not in visit.page.url
    other = Visit(browser, visit.page.url, tab=visit.page.context.new_page())
    assert "Secret" not in other.sees("never go into a link", "Kazakhstan").page.content()
    other.go("Data").upload(HEADER + A + B).sees("area (2)")
    visit.go("Data").sees("Read data.csv", "× 1,000", "Undo all corrections")
    expect(visit.page.get_by_text("for this tab only, until 12 hours")).to_be_visible()
    assert visit.page.evaluate(RECORDS) == 2
    visit.click("Forget my data").sees("gone from this browser")
    other.sees("gone from this browser", "Now loaded: Sweden").page.close()
    assert visit.page.evaluate(RECORDS) == 0 and not visit.page.evaluate("sessionStorage.agestd")
    assert "data.csv" not in reload(visit).sees("Now loaded: Sweden").page.content()


def test_a_restart_of_the_server_keeps_it_all(open_page):
    with serving() as first:
        visit = at_work(open_page("data", first.address))
    with serving(port=first.port):
        visit.page.wait_for_function(
            "t => JSON.parse(sessionStorage.agestd).token != t",
            arg=visit.page.evaluate("JSON.parse(sessionStorage.agestd).token"),
        )
        is_at_work(visit).pick("Compare", "Secret").sees("Secret: adjusted rate 0.680")


def test_a_dropped_connection_keeps_it_all_even_after_the_server_has_let_go(browser):
    tab = browser.new_context().new_page()
    tab.add_init_script(
        "WebSocket = class extends WebSocket { send(m) { super.send(m); window.line = this } }"
    )
    with serving(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0") as server:
        visit = Visit(browser, server.address + "data", tab=tab).upload(HEADER + A + B + C)
        token = (
            visit.go("Compare")
            .pick("Compare", "C")
            .page.evaluate("JSON.parse(sessionStorage.agestd).token")
        )
        tab.evaluate("line.close()")
        tab.wait_for_function("t => JSON.parse(sessionStorage.agestd).token != t", arg=token)
        visit.sees("C: adjusted rate").pick("Compare", "A").sees("A: adjusted rate")
    tab.context.close()


def test_an_upload_survives_a_second_run_that_cuts_its_reading_short(browser):
    tab = browser.new_context().new_page()
    tab.add_init_script("""WebSocket = class extends WebSocket { send(message) {
        const copy = message.slice();
        super.send(message);
        if (window.twice) setTimeout(() => super.send(copy), 10);
    } }""")
    with serving() as server:
        visit = Visit(browser, server.address + "data", tab=tab)
        tab.evaluate("window.twice = true")
        visit.upload(HEADER + A + B + C).sees("area (3)")
        assert "Traceback" not in visit.main.inner_text()
    tab.context.close()


def test_the_lesson_keeps_its_predictions_until_they_are_too_old(open_page):
    visit = open_page("learn").click("Sweden").sees("Yes, that is it").click("Next")
    reload(visit).sees("2 of 12").click("Back").sees("Yes, that is it")
    visit.page.evaluate(
        "sessionStorage.agestd = JSON.stringify({...JSON.parse(sessionStorage.agestd), time: "
        "Date.now() - 13 * 3600e3})"
    )
    reload(visit).sees("Make your prediction")


def test_rows_typed_but_not_yet_used_are_kept_until_forgotten(open_page):
    visit = open_page("data?tab.data=type")
    grid = visit.main.get_by_test_id("stDataFrame").first
    grid.dblclick(position={"x": 0.62 * grid.bounding_box()["width"], "y": 52})
    visit.page.locator("#portal textarea").fill("1012")
    visit.page.keyboard.press("Enter")
    expect(visit.page.get_by_text("for this tab only")).to_be_visible()
    # The template has 399 events, 12 of them in this cell.
    reload(visit.sees("Type over")).sees("Type over").click("Use this table").sees("1,399 events")
    visit.click("Forget my data").click("Type or paste").click("Use this table").sees(" 399 events")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (
            "IDBObjectStore.prototype.put = () => { throw new DOMException('', "
            "'QuotaExceededError') }",
            "storage is full",
        ),
        (
            "for (const n of ['sessionStorage', 'indexedDB']) Object.defineProperty(window, n, "
            "{get() { throw Error() }})",
            "blocks storage",
        ),
    ],
    ids=["full", "blocked"],
)
def test_without_storage_it_says_so_and_carries_on(browser, server, fault, words):
    tab = browser.new_context().new_page()
    tab.add_init_script(fault)
    visit = Visit(browser, server.address + "data", tab=tab).upload(HEADER + A + B).sees(words)
    expect(visit.go("Compare").row("A")).to_be_visible()
    tab.context.close()


def test_back_and_forward_follow_every_change(open_page):
    visit = open_page("compare").standard("US").go("Sensitivity")
    for move, words in (
        ("back", "standard population: US 2000"),
        ("back", "standard population: Mean of"),
        ("forward", "standard population: US 2000"),
        ("forward", "No standard population can"),
    ):
        getattr(visit.page, f"go_{move}")()
        visit.sees(words)
    visit.go("Data").upload(HEADER + A + B + C).go("Compare").pick("Compare", "C").pick(
        "Compare", "A"
    )
    for words in ("C: adjusted rate", "B: adjusted rate"):
        visit.page.go_back()
        visit.sees(words)


def test_a_project_opens_for_another_visitor_and_in_python(open_page):
    saved = at_work(open_page("data")).download("Save project")
    assert agestd.direct(saved, saved).adjusted.round(3).tolist() == [0.68, 0.56, 0.59]
    file = {"name": "project.agestd", "mimeType": "application/zip", "buffer": saved}
    other = is_at_work(open_page("data").upload(file)).go("Data")
    other.upload(file | {"buffer": saved[:-99]}).sees("project.agestd is damaged")
    is_at_work(other.go("Compare"))


def test_a_duplicated_tab_gets_a_copy_and_cannot_harm_the_original(open_page, browser):
    visit = open_page("data").upload(HEADER + A + B + C).sees("area (3)")
    with visit.page.expect_popup() as opened:  # which copies the tab's storage, as Duplicate does
        visit.page.evaluate("window.open(location.href)")
    copy = Visit(browser, None, tab=opened.value).sees("area (3)")
    copy.upload(HEADER + A + B).sees("area (2)")
    reload(visit).sees("area (3)")
    reload(copy).sees("area (2)").page.close()
    assert visit.page.evaluate(RECORDS) == 2
