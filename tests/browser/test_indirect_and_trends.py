from playwright.sync_api import expect


def test_nickel_refiners_and_the_calculator(open_page):
    visit = open_page("indirect").click("Open the sample “South Wales nickel refiners”")
    visit.sees("137 deaths against 27.5 expected", "too large to be chance")
    visit.click("Calculator").sees("50% more than expected")
    visit.page.get_by_role("spinbutton", name="Events observed").fill("22")
    visit.page.keyboard.press("Enter")
    visit.sees("10% more than expected, but chance could explain it")


def test_compare_points_to_the_funnel_when_counts_are_small(open_page):
    visit = open_page("compare?data=districts")
    visit.click("Some groups have few events, so try indirect standardization").sees(
        "Of 100 groups", "Funnel plot"
    )
    visit.click("Allow for overdispersion").sees("widened for overdispersion")


def test_a_cohort_with_only_a_total(open_page):
    visit = (
        open_page("data").upload("age,population\n0-64,10000\n65+,1000\n").sees("only population")
    )
    visit.click("I know only the total number of events").click("Go on to indirect standardization")
    visit.sees("must come from a file").upload("age,rate per 1000\n0-64,1\n65+,10\n").sees(
        "Give the total"
    )
    visit.page.get_by_role("spinbutton", name="Events observed").fill("30")
    visit.page.keyboard.press("Enter")
    visit.sees("30 events against 20.0 expected", "1.01 to 2.14")


def test_trends_show_a_sample_at_once_and_explain_it(open_page):
    visit = open_page("trends").sees("needs a column with several years", "Shown instead")
    visit.sees("From 1974 to 2012 the adjusted death rate", "got older")
    expect(visit.plots.first).to_be_in_viewport(ratio=1)
    expect(
        visit.click("How it is fitted").pick("Joinpoints", "0").main.locator("tbody tr")
    ).to_have_count(1)
    visit.click("Why the number changed").sees("from the risk at each age")
    visit.click("Period and cohort").click("Open the sample “Testis cancer in Denmark”")
    visit.sees("by birth cohort", "reveals period and cohort effects", "Cohort rate ratios")
