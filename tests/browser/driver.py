"""Start the real app on loopback and use it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# A test is over before optimized JavaScript repays the time spent on it.
BRIEF = ["--js-flags=--no-opt --no-maglev --min-semi-space-size=64 --initial-old-space-size=512"]
_AT_REST = """() => document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
    && !document.querySelector('.st-key-waiting, .live.gliding')
    && !document.querySelector('.live figure:not([hidden], .drawn)')"""
_POINT = """([plot, x, y]) => {
    const {view, node} = document.querySelector('.live').parentNode.agestd.panels[plot];
    const found = new DOMPoint(view.scale('x')(x), view.scale('y')(y))
        .matrixTransform(node.querySelector('svg > g').getScreenCTM());
    return [found.x, found.y];
}"""


@contextmanager
def chromium(*flags):
    names = (os.environ.get("CHROMIUM", "chromium-headless-shell"), "chromium")
    names += ("chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        yield None
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, *flags])
        yield browser
        browser.close()


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    folder: str  # its working, home and temporary folder

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}/"


@contextmanager
def serving(
    *arguments,
    command=(sys.executable, "-m", "agestd", "app"),
    port_option="--port",
    port=0,
    **variables,
):
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", port))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "STREAMLIT_SERVER_HEADLESS": "true",
            "STREAMLIT_LOGGER_LEVEL": "warning",
            "TMPDIR": folder,
            "HOME": folder,
        }
        process = subprocess.Popen(
            [*map(str, (*command, *arguments)), port_option, str(port)],
            cwd=folder,
            env=environment | variables,
            stdout=subprocess.DEVNULL,
        )
        try:
            _wait_for(port, process)
            yield Server(port, process, folder)
        finally:
            process.kill()
            process.wait()


def _wait_for(port, process):
    for _ in range(3000):
        assert process.poll() is None, "the server stopped"
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise TimeoutError("the server did not start")


class Visit:
    def __init__(self, browser, url, width=1366, height=768, dark=False, tab=None, motion=False):
        """In a new profile, unless a `tab` is given. With no `url`, that stays where it is."""
        self.page, self.outside_requests = tab or browser.new_context().new_page(), []
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(
            color_scheme="dark" if dark else "light",
            reduced_motion="no-preference" if motion else "reduce",
        )
        self.page.on("request", self._record)
        self.main = self.page.get_by_test_id("stMain")
        if url:
            self.page.goto(url)
        self.main.locator("h1, h2:not(:empty), [data-testid=stAlert]").first.wait_for(
            timeout=60_000
        )
        self.settle()

    def _record(self, request):
        parts = urlsplit(request.url)
        if parts.scheme.startswith("http") and parts.hostname != "127.0.0.1":
            self.outside_requests.append(request.url)

    def leave(self):
        """Clear all that the tab holds but its caches."""
        self.page.remove_listener("request", self._record)
        self.page.evaluate("sessionStorage.clear()")
        session, origin = self.page.context.new_cdp_session(self.page), self.page.evaluate("origin")
        kinds = "cookies,local_storage,indexeddb"
        session.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": kinds})
        session.send("Page.resetNavigationHistory")
        session.detach()

    def settle(self):
        for _ in range(2):
            self.page.wait_for_timeout(120)
            self.page.wait_for_function(_AT_REST)

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)
        self.settle()
        return self

    def go(self, title):
        self.page.get_by_test_id("stHeader").get_by_role("link", name=title).click()
        self.settle()
        return self

    def click(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()
        return self

    def pick(self, label, option):
        exact = self.page.get_by_role("combobox", name=label, exact=True)
        box = (exact if exact.count() else self.page.get_by_role("combobox", name=label)).first
        if box.evaluate("box => box.tagName == 'SELECT'"):
            texts = box.locator("option").all_text_contents()
            box.select_option(label=next(text for text in texts if option in text))
        elif box.get_attribute("list"):
            box.click()
            box.fill(option)
            box.press("Enter")
        else:
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option).first.click()
        self.settle()
        return self

    def standard(self, name):
        chip = self.main.get_by_role("group").get_by_role("button", name=name).first
        if not chip.count():
            return self.pick("More standards", name)
        chip.click()
        self.settle()
        return self

    @property
    def plots(self):
        return self.main.locator(".live figure:not([hidden]) .plot")

    def point(self, plot, x, y):
        """Where these values lie on the screen, in one of the main view's pictures."""
        return self.page.evaluate(_POINT, [plot, x, y])

    def drag(self, start, end, steps=6, release=True):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        if release:
            self.page.mouse.up()
            self.settle()
        return self

    def slide(self, label, key, times=1):
        handle = self.page.get_by_role("slider", name=label).first
        for _ in range(times):
            handle.press(key)
        self.page.wait_for_timeout(200)  # a slider holds its value back for this long
        self.settle()
        return self

    def upload(self, content, name="data.csv", within=None):
        if isinstance(content, str):
            content = {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
        (within or self.main).locator("input[type=file]").first.set_input_files(content)
        self.settle()
        return self

    def download(self, label):
        dialog = self.page.get_by_role("dialog")
        with self.page.expect_download() as started:
            (dialog if dialog.count() else self.page).get_by_role("button", name=label).locator(
                "visible=true"
            ).first.click()
        return started.value.path().read_bytes()

    def row(self, label):
        return self.main.locator(
            "tr", has=self.page.get_by_role("cell", name=label, exact=True)
        ).first
