"""The app in Chromium against bare Streamlit pages: drags, chips, reruns and the first chart.

`python -m benchmarks.browser [live] [server] [first] [slow]` runs some parts alone.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from agestd.locations import app_folder
from agestd.standards import published
from benchmarks.common import counties, report
from tests.browser.driver import Visit, chromium, serving
from tests.cli.first_visit import MOST_BYTES, first_visit

STANDARDS = [standard.name for standard in published().values()]
BARE = {
    "standard": f"st.header(st.selectbox('Standard population', {STANDARDS!r}))",
    "chart": "import pandas as pd\nst.header('Chart')\nst.bar_chart(pd.DataFrame({'y': [1, 2]}))",
}
WATCH = """() => {
    const observer = new MutationObserver(() => { window.changed = Date.now() });
    observer.observe(document.querySelector('[data-testid=stMain]'),
        {subtree: true, childList: true, characterData: true});
    observer.observe(document.querySelector('[data-testid=stApp]'),
        {attributeFilter: ['data-test-script-state']});
}"""
SETTLED = """start => window.changed > start && Date.now() - window.changed > 500
    && document.querySelector('[data-test-script-state=notRunning]') && window.changed"""
# Counts pictures, frames and messages to the server; and times a click to its first new frame.
RECORD = """() => {
    const log = window.log = {pictures: 0, frames: [], sent: 0, firsts: []};
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) { log.sent++; return send.call(this, data) };
    let last, clicked, drawn;
    addEventListener('pointerup', (event) => { clicked = event.timeStamp }, true);
    new MutationObserver((all) => { drawn ||= all.some(c => c.target instanceof SVGElement) })
        .observe(document.querySelector('.live .stage'), {subtree: true, attributes: true});
    const tick = (now) => {
        if (last && document.querySelector('.live.moving')) log.frames.push(now - last);
        if (drawn && clicked) log.firsts.push(performance.now() - clicked);
        if (drawn) log.pictures++, drawn = clicked = null;
        last = now;
        requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
}"""
NEXT_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
DRAGS = [
    ("", "Adjust by hand"),
    ("simpson", "City Y: Share old"),
    ("sensitivity", "Mean age"),
    ("trends?data=denmark", "From"),
    ("explore", "Year"),
    ("learn?learn.step=5", "Move this"),
]
RERUNS = ["?adjust=1", "compare", "simpson?tab.simpson=scan", "sensitivity", "trends?data=denmark"]
DRAG_STEPS = 40
SLOW_BITS_PER_SECOND = 2e6  # one student's share of a lecture hall's Wi-Fi


def bare(folder, name):
    (folder / f"{name}.py").write_text(f"import streamlit as st\n{BARE[name]}\n")
    command = (sys.executable, "-m", "streamlit", "run", folder / f"{name}.py")
    return serving(
        "--server.address=127.0.0.1",
        "--browser.gatherUsageStats=false",
        command=command,
        port_option="--server.port",
    )


def with_counties(browser, app, folder, areas, title, **options):
    counties(areas, named=True).to_csv(folder / "counties.csv", index=False)
    visit = Visit(browser, app.address + "data", **options).upload(folder / "counties.csv")
    return visit.sees(f"county ({areas:,})").go(title)


def timed(visit, act):
    """Seconds from when the driver starts the action to the last change on the page."""
    start = time.time() * 1000
    act(visit.page)
    return (
        visit.page.wait_for_function(SETTLED, arg=start, polling=100).json_value() - start
    ) / 1000


def switch_bare(turn):
    def act(page):
        page.get_by_role("combobox", name="Standard population").fill(STANDARDS[turn + 2])
        page.get_by_role("option", name=STANDARDS[turn + 2]).click()

    return act


def switch_standard(turn):
    """To one that is not ready in the browser, and that no cache can answer."""

    def act(page):
        page.get_by_label("More standards").focus()
        page.get_by_label("More standards").select_option(index=turn + 4)

    return act


def narrow_ages(turn):
    return lambda page: page.get_by_role("slider", name="Age range").first.press("ArrowRight")


def smoothness(log):
    return f"{statistics.mean(gap <= 34 for gap in log['frames']):.0%} of frames within 33 ms"


def live(browser, app, empty, folder):
    for path, label in DRAGS:
        visit = Visit(browser, app.address + path, motion=True)
        if "learn" in path:
            visit.click("City X")
        page, new = visit.page, 0
        box = page.get_by_role("slider", name=label).first.bounding_box()
        x, y, step = box["x"] + 9, box["y"] + box["height"] / 2, (box["width"] - 30) / DRAG_STEPS
        visit.drag((x, y), (x, y), release=False).page.evaluate(RECORD)
        for index in range(1, DRAG_STEPS + 1):
            before = page.evaluate("log.pictures")
            page.mouse.move(x + index * step, y)
            page.evaluate(NEXT_FRAMES)
            new += page.evaluate("log.pictures") > before
        log = page.evaluate("log")
        print(
            f"drag on /{path.partition('?')[0]}: {new} pictures in {DRAG_STEPS} steps, "
            f"{log['sent']} messages, {smoothness(log)}"
        )
        page.context.close()
    base = Visit(browser, empty.address)
    base.page.evaluate(WATCH)
    for name, opened in (
        ("Home", lambda: Visit(browser, app.address, motion=True)),
        ("Compare", lambda: Visit(browser, app.address + "compare", motion=True)),
        ("Explore", lambda: Visit(browser, app.address + "explore", motion=True)),
        (
            "Compare, 200 groups",
            lambda: with_counties(browser, app, folder, 200, "Compare", motion=True),
        ),
    ):
        visit, theirs = opened(), []
        visit.page.wait_for_selector(".live figure.drawn")
        visit.page.evaluate(RECORD)
        for turn, chip in enumerate(["US", "European", "Pooled", "WHO"] * 2):
            visit.standard(chip)
            theirs.append(timed(base, switch_bare(turn)))
        log = visit.page.evaluate("log")
        first = statistics.median(log["firsts"]) / 1000
        report(f"a chip's first frame on {name}", first, statistics.median(theirs), 0.33)
        print(f"  {smoothness(log)}")
        visit.page.context.close()
    base.page.context.close()


def server(browser, app, empty, folder):
    def compare(name, ours, actions, target):
        base = Visit(browser, empty.address)
        for visit in (ours, base):
            visit.page.evaluate(WATCH)
        for action in actions:
            times = [
                (timed(ours, action(turn)), timed(base, switch_bare(turn))) for turn in range(6)
            ]
            report(
                f"{action.__name__} on {name}",
                *map(statistics.median, zip(*times[1:], strict=True)),
                target,
            )
        for visit in (ours, base):
            visit.page.context.close()

    both = (switch_standard, narrow_ages)
    for path in RERUNS:
        compare(f"/{path.partition('?')[0]}", Visit(browser, app.address + path), both, 1.5)
    compare("/indirect", Visit(browser, app.address + "indirect?data=districts"), both[1:], 1.5)
    for title in ("Compare", "Explore", "Simpson's paradox", "Sensitivity", "Indirect"):
        visit = with_counties(browser, app, folder, 3143, title)
        compare(f"{title}, 3,143 areas", visit, both[title == "Indirect" :], 3)


def first_chart(browser, folder):
    times = ([], [])
    for _ in range(5):
        for start_server, taken in zip(
            (serving, lambda: bare(folder, "chart")), times, strict=True
        ):
            page, start = browser.new_page(), time.perf_counter()
            with start_server() as running:
                page.goto(running.address)
                page.wait_for_selector("svg.marks")
                taken.append(time.perf_counter() - start)
            page.close()
    report("from starting to the first chart", *map(statistics.median, times), 1)
    times = {"explore": [], "compare": []}
    for _ in range(3):
        for path, taken in times.items():
            with serving() as running:
                Visit(browser, running.address).page.context.close()
                page, start = browser.new_page(), time.perf_counter()
                page.goto(running.address + path)
                page.wait_for_selector("svg.marks")
                taken.append(time.perf_counter() - start)
            page.close()
    report(
        "the world's first picture, against Compare's", *map(statistics.median, times.values()), 2
    )


def slow_first_visit(browser):
    """Home with an empty cache at 2 Mbit/s, beside `streamlit run`, which does not compress."""
    streamlit_run = (sys.executable, "-m", "streamlit", "run", app_folder() / "app.py")
    with serving() as ours, serving(command=streamlit_run, port_option="--server.port") as plain:
        for running in (ours, plain):  # the teacher has opened the page already
            first_visit(browser, running.address)
        compressed, uncompressed = [], []
        for _ in range(3):
            compressed.append(first_visit(browser, ours.address, SLOW_BITS_PER_SECOND))
            uncompressed.append(first_visit(browser, plain.address, SLOW_BITS_PER_SECOND))
    for name, visits in (("agestd", compressed), ("streamlit run app.py", uncompressed)):
        print(
            f"a first visit at 2 Mbit/s to {name}: {max(v.bytes for v in visits):,} bytes, "
            f"first chart after {statistics.median(v.seconds for v in visits):.1f} s"
        )
    largest = max(visit.bytes for visit in compressed)
    report("a first visit's download, against its limit", largest / 1e6, MOST_BYTES / 1e6, 1, "MB")


if __name__ == "__main__":
    parts = sys.argv[1:] or ["first", "slow", "live", "server"]
    with chromium() as found, tempfile.TemporaryDirectory() as temporary:
        if "first" in parts:
            first_chart(found, Path(temporary))
        if "slow" in parts:
            slow_first_visit(found)
        if "live" in parts or "server" in parts:
            with serving() as ours, bare(Path(temporary), "standard") as plain:
                for part in (live, server):
                    if part.__name__ in parts:
                        part(found, ours, plain, Path(temporary))
