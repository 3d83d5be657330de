import io

import pandas as pd
from playwright.sync_api import expect
from pytest import approx

from tests.browser.driver import serving
from tests.support import HEADER, A, B


def test_home_flips_and_fits_the_first_screen(open_page):
    visit = open_page().sees("42% higher for Sweden")
    visit.click("Adjust for age").sees("61% higher for Kazakhstan")
    expect(visit.plots.first).to_be_in_viewport(ratio=1)


def test_compare_as_the_first_visit_to_a_fresh_server(open_page):
    with serving() as fresh:
        visit = open_page("compare", fresh.address).sees("Simpson's paradox", "11.88")
        visit.standard("Segi").go("Home").click("Adjust for age").sees("Segi")


def test_eurostat_from_upload_to_download(open_page, shared):
    visit = open_page("data").upload(shared / "real/eurostat/pop_deaths_2011_2023_user_tidied.csv")
    visit.sees("60,555,357 deaths").go("Compare").pick("Year", "2019").standard("European")
    expect(visit.row("Italy")).to_contain_text("1,060.6822.9")
    expect(visit.row("Ireland")).to_contain_text("626.7897.8")
    visit.standard("Segi").go("Home").go("Data").sees("60,555,357").go("Compare")
    expect(visit.row("France")).to_contain_text("294.7")
    saved = pd.read_csv(io.BytesIO(visit.download("Download CSV"))).set_index("country")
    assert saved.loc["France", "adjusted_rate"] == approx(294.7, abs=0.05)


def test_bad_files_name_the_row_and_keep_the_previous_data(open_page):
    visit = open_page("data").upload(HEADER + A + B, "good.csv").sees("204 deaths")
    for text, message in (
        (HEADER + A + "B,0-64,-4,20\n", "row 4: “-4” in column “deaths” is negative"),
        (HEADER + A + "A,60-64,4,20\n", "rows 2 and 4: the age bands 60–64 and 0–64 overlap"),
        (HEADER + A + A, "rows 2 and 4: A, age 0–64 is repeated"),
        (HEADER + A + "B,0-64,four,20\n", "row 4: “four” in column “deaths” is not a number"),
        ("", "the file is empty"),
    ):
        visit.upload(text).sees(message, "Still loaded: good.csv")
    expect(visit.go("Compare").row("B")).to_contain_text("1,640.0")


def test_a_standard_uploaded_in_the_sidebar(open_page):
    visit = open_page("data").upload(HEADER + A + B).sees("204 deaths").go("Compare")
    visit.click("Edit or upload a standard").upload(
        "age,weight\n0-64,80\n65+,20\n", "mine.csv", visit.page.get_by_role("dialog")
    )
    expect(visit.sees("standard population: mine").row("A")).to_contain_text("680.0")


def test_the_age_range_slider_and_typed_cells_survive_a_change_of_page(open_page):
    visit = open_page().slide("Age range", "ArrowRight", 2).go("Data").click("Type or paste")
    grid = visit.main.get_by_test_id("stDataFrame").first
    grid.dblclick(position={"x": 90, "y": 52})
    visit.page.locator("#portal textarea").fill("Typed town")
    visit.page.keyboard.press("Enter")
    visit.settle()
    visit.go("Compare").sees("ages 5+").go("Data").click("Use this table").sees("by group (3)")


def test_two_files_in_turn_and_a_corrected_age(open_page, shared):
    visit = open_page("data").upload(shared / "real/destatis/12613-0003.csv").sees("only events")
    visit.upload(shared / "real/destatis/12411-0005.csv").sees("4,591,592 deaths and a population")
    visit.upload(HEADER + "A,young,10,10000\nA,65+,30,1000\n").sees("“young” is not an age band")
    visit.main.get_by_placeholder("A band, such as").fill("0-64")
    visit.page.keyboard.press("Enter")
    visit.sees("40 deaths and a population of 11,000")


def test_dragging_over_cells_reads_a_table_whose_recipe_reads_the_next(open_page):
    memo = "room,12,kind,foo,bar\nchairs,40,0-64,10,20000\ntea,3,65+,30,4000\ncake,7,check,99,99\n"
    visit = open_page("data", height=1200).upload(memo).sees("Your file")
    mouse = visit.page.mouse
    for across, name in ((0.54, "Ages"), (0.73, "Events"), (0.92, "Population")):
        grid = visit.main.get_by_test_id("stDataFrame").first
        grid.locator("canvas").first.hover(force=True)
        box = grid.bounding_box()
        x, second_row = box["x"] + across * box["width"], box["y"] + 80
        mouse.move(x, second_row)
        mouse.down()
        mouse.move(x, second_row + 30, steps=3)
        mouse.up()
        visit.page.wait_for_timeout(200)  # the grid holds a selection back for this long
        visit.settle()
        visit.main.get_by_role("button", name=name, exact=True).click()
        visit.settle()
    recipe = visit.sees("40 events and a population of 24,000").download("recipe").decode()
    visit.upload(recipe, "recipe.json").sees("Following the recipe")
    files = {"next.csv": memo.replace("20000", "21000"), "recipe.json": recipe}
    visit.upload(
        [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]
    )
    visit.sees("population of 25,000")


def test_omitted_rows_need_one_click(open_page, shared):
    visit = open_page("data").upload(shared / "real/uscs/mortality_state_year_sex_age.txt")
    visit.sees("omits rows").go("Compare").sees("No group has an adjusted death rate")
    visit.click("Use ages 55+ only").sees("ages 55+", "standard population: ")


def test_the_editor_starts_from_the_weights_in_use(open_page):
    visit = open_page("compare")
    for standard, rates in (
        (None, "7.4211.88"),
        ("Segi", "7.426.44"),
        ("Mean of the groups", "7.4211.88"),
    ):
        if standard:
            visit.standard(standard)
        visit.click("Edit or upload a standard").click("Use these weights").sees(
            "standard population: Edited standard"
        )
        expect(visit.row("Kazakhstan")).to_contain_text(rates)
