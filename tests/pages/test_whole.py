"""Naming the whole on a page."""

from tests.model.test_wholes import with_large
from tests.pages.harness import choose, press, run, visit, words


def opened_more(app):
    app.session_state["fold.more"] = True
    return run(app)


def test_one_click_names_the_whole_and_the_address_does_not():
    app = visit("compare", upload=with_large("National"))
    assert "highest for National" in words(app) and "may include" in words(app)
    app = press(app, "Treat National as the whole")
    assert "highest for C" in words(app) and "may include" not in words(app)
    assert opened_more(app).selectbox(key="control.whole").value == "National"
    assert "National" not in str(dict(app.query_params))
    assert "The whole is National, as you said." in words(choose(app, "against", "whole"))


def test_no_whole_is_offered_where_no_group_could_be_one():
    app = opened_more(visit("compare", data="sweden_kazakhstan"))
    keys = [box.key for box in app.selectbox]
    assert "control.measure" in keys and "control.whole" not in keys
