"""A report, and a live picture by itself, work from one file with no network and no Python."""

import pytest
from playwright.sync_api import expect

import agestd
from agestd.export.report import report
from tests.support import NAMED_GROUPS, read

SWEDEN = agestd.read("sample:sweden_kazakhstan")


@pytest.fixture
def opened(browser, tmp_path):
    faults, contexts = [], []

    def open_file(content, **options):
        (path := tmp_path / f"{len(contexts)}.html").write_text(content, "utf-8")
        contexts.append(browser.new_context(offline=True, reduced_motion="reduce", **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith("file:") or faults.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not faults


def test_the_reader_switches_plays_and_drags_and_can_still_print(opened):
    text = report(SWEDEN, agestd.direct(SWEDEN, per=1000), (1, 0), [0, 1], title="T")
    assert len(text.encode()) < 3e6
    page = opened(text)
    first, dial = page.locator(".live").first, page.locator(".live").last
    first.get_by_label("More standards").select_option("segi")
    rate = agestd.direct(SWEDEN, "segi", per=1000).adjusted[1]
    expect(first.locator(".plot").last).to_contain_text(f"{rate:.2f}")
    first.get_by_role("switch").click()
    expect(first).to_contain_text("42% higher for Sweden")
    dial.get_by_role("slider").press("End")
    expect(dial).to_contain_text("made older")
    page.emulate_media(media="print")
    for still in (page, opened(text, java_script_enabled=False)):
        expect(still.locator(".slot").first).to_be_hidden()
        assert still.locator("figure svg:visible").count() == 4


def test_labels_stay_text_in_the_embedded_data(opened):
    name = "</script><script>document.title='x'</script><!--"
    table = read(NAMED_GROUPS.replace("東京", name))
    page = opened(report(table, agestd.direct(table), (2, 0), range(4), title="T"))
    expect(page.locator(".live figure.drawn")).to_have_count(5)
    expect(page.locator(".live h2").nth(1)).to_contain_text(name)
    assert page.title() == "T"


def test_the_lab_and_the_world_are_saved_by_themselves(open_page, opened):
    lab, world = (
        opened(open_page(path).click("Share or export").download("This live picture").decode())
        for path in ("simpson", "explore")
    )
    lab.get_by_role("slider", name="City Y: Share old").press("Home")
    expect(lab.locator(".live h2")).to_contain_text("Crude: City X is higher")
    world.get_by_role("slider", name="Year").press("Home")
    world.get_by_role("button", name="crude").click()
    expect(world.locator(".live")).to_contain_text("Crude death rate, 1950")
    expect(world.get_by_role("combobox")).to_have_count(0)
