"""The subject is edited on the Data page, and reaches every picture but no address."""

import io

import agestd
from agestd.charts.picture import Picture
from agestd.export.images import to_svg
from pages.shell import browser_copy, navigation
from tests.pages.harness import run, shown, visit, words
from tests.support import HEADER, A, B

SOURCE = "<b>Secret</b> *registry*"


def described(**about):
    app = visit("data", upload=HEADER + A + B, per="1000")
    for key, text in about.items():
        run(app.text_input(key=f"subject.{key}").set_value(text))
    return app


def test_an_edit_reaches_each_picture_and_keeps_the_settings():
    app = described(outcome="admissions for falls", people="women", period="1992", source=SOURCE)
    assert app.selectbox(key="subject.kind").value == "cases"
    line = f"Admissions for falls · women · 1992 · Source: {SOURCE}"
    for page in navigation.PAGES.keys() - {"data", "learn", "explore", "trends"}:
        run(app.switch_page(f"pages/{page}.py"))
        assert shown(app).views[0].credit == line, page
        assert "Secret" not in str(app.query_params)
    assert "Per 1,000" in words(run(app.switch_page("pages/compare.py")))
    picture = next(item for item in shown(app).items if isinstance(item, Picture))
    assert "women · 1992 · Source: &lt;b&gt;Secret" in to_svg(picture)


def test_the_recipe_and_the_browsers_copy_follow_an_edit():
    own = described(source=SOURCE).session_state["visitor"].own
    later = agestd.read((HEADER + A + B).encode(), recipe=own.upload.saved_recipe)
    kept = agestd.read(io.BytesIO(browser_copy.pack(own, 10**6)))
    assert later.subject.source == kept.subject.source == SOURCE


def test_a_chosen_kind_outlasts_a_new_outcome():
    app = described()
    run(app.selectbox(key="subject.kind").set_value("all-deaths"))
    run(app.text_input(key="subject.outcome").set_value("deaths of heart patients"))
    assert app.selectbox(key="subject.kind").value == "all-deaths"


def test_weighted_totals_lose_their_intervals():
    app = run(described().selectbox(key="subject.evidence").set_value("weighted"))
    text = words(run(app.switch_page("pages/compare.py")))
    assert "weighted totals" in text and "95%" not in text
