"""A choice belongs to the data it was made for. The rates are by hand."""

from playwright.sync_api import expect

from tests.support import HEADER, A, B


def test_a_second_standard_replaces_the_first(open_page):
    visit = open_page("data").upload(HEADER + A + B).sees("204 deaths").go("Compare")
    for name, old in (("first", 20), ("second", 50)):
        visit.click("Edit or upload a standard").upload(
            f"age,weight\n0-64,{100 - old}\n65+,{old}\n",
            f"{name}.csv",
            visit.page.get_by_role("dialog"),
        ).sees(f"standard population: {name}")
    visit.pick("Unit", "Per 1,000").sees("standard population: second")
    expect(visit.row("A")).to_contain_text("15.50")
    assert "standard=custom" in visit.page.url


def test_a_click_straight_after_typing_takes_the_edit(open_page):
    visit = open_page("data?tab.data=type")
    grid = visit.main.get_by_test_id("stDataFrame").first
    grid.dblclick(position={"x": 0.62 * grid.bounding_box()["width"], "y": 52})
    visit.page.locator("#portal textarea").fill("1012")
    visit.page.get_by_role("button", name="Use this table").click()
    visit.sees("1,399 events")
