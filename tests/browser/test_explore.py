import re

from playwright.sync_api import expect

import agestd
from agestd.samples import bundled

CENTRE = """name => {
    const path = [...document.querySelectorAll('.live figure path')]
        .find(p => p.__data__?.datum?.name === name);
    const box = path.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
}"""


def rate(country, standard, year):
    rates = agestd.direct(bundled()["world"].table, standard, by="country", where={"year": year})
    return f"{country}: adjusted rate {rates.adjusted[rates.labels.index(country)]:,.1f}"


def test_weights_years_and_clicks_lead_to_compare(open_page):
    visit = open_page("explore").sees("Shown instead", rate("Japan", "who2000", 2020))
    visit.slide("Year", "ArrowLeft", 2).standard("European").sees(rate("Japan", "esp2013", 2000))
    for name in ("Chad", "Mongolia"):
        visit.page.mouse.click(*visit.page.evaluate(CENTRE, name))
        visit.sees(rate(name, "esp2013", 2000))
    visit.sees("Open Mongolia and Chad in").click("Find a paradox for this place")
    visit.sees("a lower crude death rate than Mongolia")
    visit.main.get_by_role("button", name="Compare").click()
    visit.sees("From crude to adjusted", rate("Mongolia", "esp2013", 2000))


def test_a_guided_view_plays_to_the_last_year(open_page):
    visit = open_page("explore?data=districts").click("Seventy years of progress")
    visit.sees(rate("Germany", "who2000", 1950)).slide("Year", "ArrowRight", 5).click("Play")
    expect(visit.page).to_have_url(re.compile("where.year=2020"))
    visit.sees(rate("Germany", "who2000", 2020))
