"""Pages offer life expectancy and years of life lost only for data that suit them."""

import pytest

from tests.pages.harness import choose, press, run, shown, visit, words
from tests.support import DATA

CASES = DATA / "cases/claims"


def summaries(app):
    controls = [control for view in shown(app).views for control in view.controls]
    return next(control.options for control in controls if control.name == "summary")


@pytest.mark.parametrize(
    ("file", "offered"),
    [
        ("falls.csv", ["rate", "risk"]),
        ("cardiovascular_deaths.csv", ["rate", "lost", "risk"]),
    ],
)
def test_only_suitable_summaries_are_offered(file, offered):
    app = visit("compare", (CASES / file).read_text(), summary="life")
    assert list(summaries(app)) == offered
    assert "life expectancy at" not in words(app)


def test_rates_alone_give_a_life_expectancy():
    app = visit("data", (CASES / "rates_from_65.csv").read_text())
    run(press(app, "Use the rates alone").switch_page("pages/compare.py"))
    assert list(summaries(app)) == ["rate", "life"]
    assert "life expectancy at 65 is 18.1 years" in words(choose(app, "summary", "life"))


def test_sensitivity_says_what_its_life_expectancy_assumes():
    text = (CASES / "cardiovascular_deaths.csv").read_text()
    assert "life expectancy" not in words(visit("sensitivity", text)).lower()
    unknown = words(visit("sensitivity", text.replace("cardiovascular deaths", "deaths")))
    assert "life expectancy at birth" in unknown and "deaths from all causes" in unknown
