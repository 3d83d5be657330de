import csv
import io

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from agestd.teaching.exercises import exercise
from agestd.teaching.lesson import TITLES, step
from tests.browser.driver import serving
from tests.support import HEADER, NAMED_GROUPS, NAMES, A, B


def test_the_whole_lesson(open_page):
    visit = open_page("learn")
    for number, title in enumerate(TITLES, 1):
        current = step(title)
        visit.sees(f"{number} of {len(TITLES)}. {title}", "Make your prediction").click(
            current.right
        )
        visit.sees("Yes, that is it.", current.show(current.start)[1])
        end = 0 if current.start != current.positions[0] else -1
        visit.slide("Move this", "End" if end else "Home").sees(
            current.show(current.positions[end])[1]
        )
        visit.click("Next" if number < len(TITLES) else "On to the exercises")
    visit.sees("crude death rate per 1,000")


def test_an_exercise_answered_wrongly_then_rightly(open_page):
    task = exercise(17, "direct")
    visit = open_page("learn?tab.learn=exercises&learn.number=17").click("Direct method")
    for answer, feedback in (
        (next(iter(task.mistakes.values())), "Own weights"),
        (task.answer, "Right."),
    ):
        visit.main.get_by_role("textbox", name="Your answer").fill(f"{answer:.1f}")
        visit.click("Check").sees(feedback)
    assert b"Sheet 30" in visit.click("Sheets for a class").download("Worked key")


def test_a_link_opens_the_same_view_on_a_fresh_server(open_page):
    visit = open_page("compare").pick("Data", "Denmark").pick("Year", "1990").standard("Segi")
    visit.pick("Unit", "Per 1,000").slide("Age range", "ArrowRight", 3).sees("ages 15+").go(
        "Sensitivity"
    )
    heading = visit.sees("year 1990").main.locator("h2").first.inner_text()
    link = visit.page.url.split("/", 3)[3]
    expect(visit.click("Share or export").page.get_by_role("dialog")).to_contain_text(link)
    with serving() as fresh:
        again = open_page(link, fresh.address).sees(heading, "Ages 15+ · year 1990")
        again.go("Compare").sees("Per 1,000 · ages 15+ · year 1990 · standard population: Segi")


def test_back_undoes_a_choice_and_leaves_the_page(open_page):
    visit = open_page("compare?per=100").pick("Unit", "Per 10,000").go("Home").sees("Per 10,000")
    for _ in range(4):
        if not visit.page.url.endswith("per=100"):
            visit.page.go_back()
            visit.settle()
    visit.sees("Per 100 · all ages", "Age-adjusted death rate")


def test_presenting_and_coming_back(open_page):
    visit = open_page("compare").click("Present")
    expect(visit.page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(visit.main.locator("table")).to_have_count(0)
    expect(visit.plots.first).to_be_in_viewport(ratio=1)
    expect(visit.click("Present").page.get_by_test_id("stSidebar")).to_be_visible()


def test_names_stay_as_typed_everywhere(open_page):
    visit = open_page("data").upload(NAMED_GROUPS).sees("area (4)").go("Compare")
    for name in NAMES:
        expect(visit.row(name)).to_be_visible()
        expect(visit.plots.first).to_contain_text(name)
    visit.sees("highest for *a* $b$", "lowest for <b>North</b>")
    saved = csv.reader(io.StringIO(visit.download("Download CSV").decode("utf-8-sig")))
    assert "'=1+1" in [row[0] for row in saved]
    visit.click("Share or export")
    assert "東京".encode() in visit.download("Report") and visit.download("Workbook").startswith(
        b"PK"
    )
    assert b"&lt;b&gt;North" in visit.download("SVG") and visit.download("PNG").startswith(
        b"\x89PNG"
    )


def test_a_teachers_files_are_offered_to_everyone(open_page, tmp_path):
    (tmp_path / "Our towns.csv").write_text(HEADER + A + B)
    (tmp_path / "notes.txt").write_text("Not data.")
    with serving("--data", tmp_path) as classroom:
        link = (
            open_page("compare", classroom.address)
            .pick("Data", "Our towns")
            .sees("Our towns.csv, provided for this class")
            .page.url
        )
        open_page("", link).sees("Our towns.csv, provided for this class")


VIEWS = [
    "",
    "data",
    "compare?tab.compare=ratio",
    "simpson",
    "sensitivity",
    "indirect?data=nickel",
    "trends?data=denmark",
    "learn?tab.learn=exercises",
]


@pytest.mark.parametrize(("width", "dark"), [(1366, False), (390, True)])
@pytest.mark.parametrize("path", VIEWS)
def test_accessible_and_never_wider_than_the_screen(open_page, path, width, dark):
    visit = open_page(path, width=width, dark=dark)
    visit.page.wait_for_function("!document.querySelector('[data-testid=stSkeleton]')")
    found = Axe().run(visit.page, "[data-testid=stMain]").response["violations"]
    serious = [
        (v["id"], node["html"][:150])
        for v in found
        if v["impact"] in ("serious", "critical")
        for node in v["nodes"]
    ]
    assert serious == []
    assert visit.main.evaluate("main => main.scrollWidth <= main.clientWidth")
