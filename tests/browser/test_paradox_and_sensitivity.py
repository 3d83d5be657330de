import numpy as np
from playwright.sync_api import expect

from tests.support import frame_of


def test_the_labs_crude_verdict_flips_while_the_adjusted_one_holds(open_page):
    visit = open_page("simpson").sees("Crude: City Y is higher", "Tipping point: 37% old")
    visit.slide("City Y", "Home").sees("Crude: City X is higher", "Adjusted: City X is higher, 9.2")
    visit.click("Crossing rates").sees("The rates cross")


def test_real_cases_never_leave_the_crude_message_alone(open_page):
    visit = (
        open_page("simpson")
        .click("Real cases")
        .pick("Case", "COVID")
        .sees("misleading", "less likely to die")
    )
    visit.click("2. Split by age").sees("higher for Unvaccinated in both", "less likely to die")
    visit.pick("Case", "Whickham").click("3. Adjusted").sees("a reversal, not a strict paradox")
    visit.click("Why they differ").sees("ages raises it by 7.63", "lower it by 4.51")


def test_a_real_flip_needs_no_upload_and_the_dial_crosses_it(open_page):
    visit = open_page("sensitivity").sees("No standard population can reverse this")
    visit.click("Or Danish women in 1988 against Danish men in 2012")
    visit.sees("disagree on the death rate: Women, 1988 is above Men, 2012", "now 0.96")
    visit.slide("Mean age", "Home").sees("now 1.")


def test_france_and_iceland(open_page, shared):
    visit = open_page("data").upload(shared / "real/eurostat/pop_deaths_2011_2023_user_tidied.csv")
    visit.sees("60,555,357").go("Sensitivity").pick("Year", "2019").sees("20 of the 325 pairs")
    visit.pick("Compare", "France")
    visit.pick("With (the baseline)", "Iceland").sees(
        "France is above Iceland", "294.7 against 276.2", "818.2 against 864.1"
    )


def test_300_groups_stay_on_the_first_screen(open_page):
    random = np.random.default_rng(3)
    people = random.integers(1000, 30_000, (300, 9))
    table = frame_of(random.poisson(people * np.geomspace(1e-3, 0.1, 9)), people)
    visit = open_page("data").upload(table.to_csv(index=False)).sees("area (300)")
    for title, words in (
        ("Compare", "of 300 groups"),
        ("Simpson's paradox", "44,850 pairs"),
        ("Sensitivity", "44,850 pairs"),
    ):
        expect(visit.go(title).sees(words).plots.first).to_be_in_viewport(ratio=1)


def test_the_dial_shows_its_value_when_its_limits_change(open_page):
    visit = open_page("sensitivity?dial=55").pick("Data", "British doctors").sees("Smokers")
    expect(visit.page.get_by_role("slider", name="Mean age")).to_have_value("55")
