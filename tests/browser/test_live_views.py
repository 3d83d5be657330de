"""Pictures follow the hand without the server, and at rest their numbers are the package's."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx

import agestd
from tests.browser.driver import Visit
from tests.support import HEADER

SWEDEN = "sample:sweden_kazakhstan"
PICTURE = "() => [...document.querySelectorAll('.live svg')].map(svg => svg.innerHTML).join()"


def figures(standard, column="adjusted_rate"):
    return [f"{rate:.2f}" for rate in agestd.direct(SWEDEN, standard, per=1000).to_frame()[column]]


def shows(visit, plot, texts):
    for text in texts:
        expect(visit.plots.nth(plot).get_by_text(text, exact=True).first).to_be_visible()


def pictures_along(visit, start, end, steps=8):
    """How many different ones a drag gives, before it is let go."""
    seen, address = set(), visit.page.url
    visit.drag(start, start, release=False)
    for step in range(1, steps + 1):
        visit.page.mouse.move(
            *(a + (b - a) * step / steps for a, b in zip(start, end, strict=True))
        )
        seen.add(visit.page.evaluate(PICTURE))
    assert visit.page.url == address
    return len(seen)


def let_go(visit):
    visit.page.mouse.up()
    visit.settle()
    return visit


def test_home_plays_scrubs_and_lights_an_age(open_page):
    visit = open_page(motion=True)
    shows(visit, 1, figures("mean", "crude_rate"))
    box = visit.page.get_by_role("slider", name="Adjust by hand").bounding_box()
    y = box["y"] + box["height"] / 2
    assert pictures_along(visit, (box["x"] + 8, y), (box["x"] + 0.8 * box["width"], y)) == 8
    expect(visit.main).not_to_contain_text("% higher")
    shows(let_go(visit).sees("61% higher for Kazakhstan"), 1, figures("mean"))
    assert "adjust=1" in visit.page.url
    visit.page.mouse.move(*visit.point(0, 0.5, 82))
    visit.sees("Ages 80–84, rate × share: Sweden")
    shows(visit.standard("European"), 1, figures("esp2013"))
    shows(
        visit.click("Adjust for age").sees("42% higher for Sweden"),
        1,
        figures("mean", "crude_rate"),
    )


def test_a_chip_reaches_the_address_the_table_and_the_download(open_page):
    visit = open_page("compare")
    for chip, standard in (("US", "us2000"), ("Segi", "segi"), ("Pooled", "pooled")):
        shows(visit.standard(chip), 0, figures(standard))
        expect(visit.row("Sweden")).to_contain_text(figures(standard)[1])
        assert f"standard={standard}" in visit.page.url
    saved = pd.read_csv(io.BytesIO(visit.download("Download CSV")))
    assert [f"{rate:.2f}" for rate in saved["adjusted_rate"]] == figures("pooled")
    visit.page.go_back()
    shows(visit, 0, figures("segi"))


def test_a_click_picks_a_group_in_the_slopes_and_the_funnel(open_page):
    rates = agestd.direct("sample:districts", "esp2013")
    top = rates.adjusted.argmax()
    visit = open_page("compare?data=districts")
    visit.page.mouse.click(*visit.point(0, 1, rates.adjusted[top]))
    visit.sees(f"{rates.labels[top]}: adjusted rate {rates.adjusted[top]:.1f}", "1st of 100")
    area = agestd.indirect("sample:districts").to_frame().set_index("district").loc["District 64"]
    visit.go("Indirect").page.mouse.click(*visit.point(0, area["expected"], area["ratio"]))
    visit.sees(f"The SMR for District 64 is {area['ratio']:.2f}")


def test_the_labs_verdict_follows_a_drag_across_the_tipping_point(open_page):
    visit = open_page("simpson").sees("Simpson's paradox: City X is higher at every age")
    assert pictures_along(visit, visit.point(1, 55, 18.2), visit.point(1, 20, 18.2)) == 8
    expect(visit.main.locator("h2")).to_contain_text("Crude: City X is higher, 13 against 8.")
    let_go(visit).sees("13 against 8.05")  # 0.55 × 1 + 0.25 × 6 + 0.2 × 30
    visit.drag(visit.point(0, 3.21, 30), visit.point(0, 3.21, 45)).sees("13 against 11.05")
    assert visit.page.url.endswith("lab.y=20&lab.y2=45")


def test_a_standard_is_adopted_dragged_drawn_and_kept(open_page):
    visit = open_page("sensitivity")
    each = agestd.sensitivity(SWEDEN).to_frame().set_index(["standard", "country"]).loc["japan2015"]
    ratio = each["adjusted_rate"]["Sweden"] / each["adjusted_rate"]["Kazakhstan"]
    visit.page.mouse.click(*visit.point(1, each["standard_mean_age"].iloc[0], ratio))
    visit.sees(f"now {ratio:.2f}", "Japan")
    assert pictures_along(visit, visit.point(1, 45, 0.9), visit.point(1, 30, 0.9)) == 8
    assert "dial=30" in let_go(visit).sees("made younger").page.url
    visit.drag(visit.point(0, 0.1, 82), visit.point(0, 1.5, 82)).sees("Drawn by you")
    drawn = re.search(r"now ([\d.]+)", visit.main.inner_text())[1]
    visit.click("Keep as my standard").sees("Yours: Drawn standard").go("Compare")
    kept = agestd.direct(SWEDEN, visit.click("Edit or upload a standard").download("Download them"))
    assert kept.adjusted[1] / kept.adjusted[0] == approx(float(drawn), abs=0.005)


def test_years_are_brushed_and_a_click_leaves_one_out(open_page):
    visit = open_page("trends?data=denmark")
    visit.drag(visit.point(0, 2008, 1700), visit.point(0, 1990, 1700)).sees("From 1990 to 2008")
    rate = agestd.direct("sample:denmark", "esp2013", by="none", where={"year": 1995}).adjusted[0]
    visit.page.mouse.click(*visit.point(0, 1995, rate))
    fit = agestd.trend("sample:denmark", "esp2013", by="none", years="1990-2008", exclude=1995)
    visit.sees("○ left out", f"−{-fit.to_frame()['aapc'][0]:.2f}% a year")


def test_present_tells_the_story_with_the_arrow_keys_and_fills_the_screen(open_page):
    visit = open_page("?present=1", width=1920, height=1080).sees("42% higher for Sweden")
    for words in (
        "The older group",
        "in all 19 age bands",
        "61% higher",
        "No standard population can reverse",
    ):
        visit.page.keyboard.press("ArrowRight")
        expect(visit.main.locator("h2")).to_contain_text(words)
    shows(visit.standard("WHO"), 1, figures("who2000"))
    assert visit.plots.first.bounding_box()["height"] > 600
    assert visit.main.evaluate("main => main.scrollHeight <= main.clientHeight + 1")


@pytest.mark.parametrize("motion", [True, False])
def test_a_chip_glides_unless_motion_is_reduced(open_page, motion):
    chip = open_page("compare", motion=motion).page.get_by_role("button", name="WHO")
    glides = "chip => (chip.click(), chip.closest('.live').classList.contains('gliding'))"
    assert chip.evaluate(glides) == motion


def test_a_finger_drags_a_bar_on_a_phone(browser, server):
    tab = browser.new_context(has_touch=True).new_page()
    visit = Visit(browser, server.address + "simpson", 390, 844, tab=tab)
    expect(visit.plots.first).to_be_in_viewport(ratio=1)
    expect(tab.get_by_role("slider", name="City Y: Share old")).to_be_in_viewport(ratio=1)
    session, x = tab.context.new_cdp_session(tab), visit.point(0, 3.21, 30)[0]
    for kind, rate in (("Start", 30), ("Move", 25), ("Move", 15), ("Move", 10), ("End", None)):
        points = [{"x": x, "y": visit.point(0, 3.21, rate)[1]}] if rate else []
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(tab).to_have_url(re.compile("lab.y2=10"))
    tab.context.close()


def test_odd_and_long_labels_stay_whole_text(open_page):
    names = ["<img src=x onerror=document.title=1>", "'+datum.x+'{}", "Black or African American"]
    text = HEADER + "".join(
        f"{n},0-64,{90 * i},1e4\n{n},65+,{300 * i},{2000 + i}\n" for i, n in enumerate(names, 1)
    )
    visit = open_page("data").upload(text).sees("area (3)")
    for page in ("Home", "Compare", "Sensitivity"):
        visit.go(page).sees(names[0])
        assert not visit.main.locator("img").count()
        assert "…" not in "".join(visit.plots.all_text_contents())
    lines = visit.go("Compare").plots.first.locator("tspan").all_text_contents()
    assert names[2] in " ".join(lines)


def test_charts_are_drawn_even_if_streamlits_vega_has_moved(browser, server):
    tab = browser.new_context().new_page()
    tab.route("**/loadVegaEmbed*", lambda route: route.fulfill(status=404))
    shows(Visit(browser, server.address, tab=tab), 1, figures("mean", "crude_rate"))
    tab.context.close()


def test_a_link_or_back_is_obeyed_in_the_middle_of_a_glide(open_page):
    visit = open_page("compare", motion=True).standard("US").standard("Pooled")
    visit.page.get_by_role("button", name="European").click()
    visit.page.go_back()
    shows(visit, 0, figures("us2000"))
    visit.settle()
    visit.page.get_by_role("button", name="WHO").click()
    visit.go("Sensitivity").sees("No standard population can reverse")
    expect(visit.page).to_have_url(re.compile(r"sensitivity\?standard=who2000$"))
