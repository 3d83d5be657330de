import pytest

from tests.browser.driver import BRIEF, Visit, chromium, serving
from tests.support import unavailable


@pytest.fixture(scope="session")
def browser():
    with chromium(*BRIEF) as found:
        if found is None:
            unavailable("no Chromium on PATH; install it, or set CHROMIUM to its location")
        yield found


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def warm_tab(browser):
    """Streamlit's scripts load twice as fast in a tab that has compiled them before."""
    return browser.new_context().new_page()


def errors_on(page):
    caught = page.get_by_text("Something went wrong in agestd")
    return page.get_by_test_id("stException").or_(caught).all_inner_texts()


@pytest.fixture
def open_page(browser, server, warm_tab):
    """Each further visit in a test is another person, with a profile of their own."""
    visits = []

    def start(path="", address=None, **options):
        url, tab = (address or server.address) + path, None if visits else warm_tab
        visits.append(Visit(browser, url, tab=tab, **options))
        return visits[-1]

    yield start
    faults = [(errors_on(visit.page), visit.outside_requests) for visit in visits]
    for visit in visits:
        visit.leave() if visit.page is warm_tab else visit.page.context.close()
    assert faults == [([], [])] * len(visits)
