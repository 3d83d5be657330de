"""Call the project's JavaScript from pytest, in headless Chromium, so that no Node is needed."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.browser.driver import chromium
from tests.support import unavailable

ROOT = Path(__file__).parents[2]
# Every request is answered by `_serve`, so nothing connects to this address.
ORIGIN = "http://127.0.0.1"


class Module:
    """A JavaScript module. Arguments and results cross as plain data."""

    def __init__(self, evaluate, path):
        self._evaluate, self._url = evaluate, f"{ORIGIN}/{path}"

    def call(self, name, *arguments):
        """Call the exported function of that name."""
        return self.run(f"(module, ...given) => module.{name}(...given)", *arguments)

    def run(self, function, *arguments):
        """Call a function written in JavaScript, with the module and then the arguments."""
        script = f"async ([url, given]) => ({function})(await import(url), ...given)"
        return self._evaluate(script, [self._url, list(arguments)])


def _serve(route):
    path = urlsplit(route.request.url).path.lstrip("/")
    if path:
        route.fulfill(path=ROOT / path, content_type="text/javascript")
    else:
        route.fulfill(body="<!doctype html>", content_type="text/html")


def _blank_page(browser):
    page = browser.new_page()
    page.route("**/*", _serve)
    page.goto(ORIGIN)
    return page


@pytest.fixture(scope="session")
def javascript():
    """Gives a `Module` for a path from the top of the repository. All share one blank page."""
    # A thread can hold only one Playwright, and tests/browser keeps its own in the main thread.
    with ThreadPoolExecutor(1) as thread:

        def in_thread(function, *arguments):
            return thread.submit(function, *arguments).result()

        opened = ExitStack()
        try:
            browser = in_thread(opened.enter_context, chromium())
            if browser is None:
                unavailable("no Chromium on PATH; install it, or set CHROMIUM to its location")
            page = in_thread(_blank_page, browser)

            def evaluate(script, argument):
                return in_thread(page.evaluate, script, argument)

            yield lambda path: Module(evaluate, path)
        finally:
            in_thread(opened.close)
