"""A lecture hall on one server, over WebSockets on loopback.

`python -m benchmarks.classroom [hall] [neighbours]` runs some parts alone.
"""

import io
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import psutil

from agestd.standards import published
from benchmarks.common import counties, report
from tests.browser.driver import serving
from tests.cli.wire import Caller, connected

VISITORS, ARRIVAL, PAUSE, ACTIONS = 200, 20, 10, 6
STANDARDS = list(published())
VIEWS = [
    ("", ""),
    ("compare", ""),
    ("compare", "data=districts"),
    ("explore", ""),
    ("simpson", ""),
    ("sensitivity", ""),
    ("indirect", "data=nickel"),
    ("trends", "data=denmark"),
    ("", "adjust=1"),
]


def timed(times, act):
    start = time.perf_counter()
    made = act()
    times.append(time.perf_counter() - start)
    return made


def visit(server, number, pause, arrival=0, seed=0):
    """Seconds to the end of the run, for opening the link, each action and each download."""
    dice, opening, actions, downloads = random.Random(number + seed), [], [], []
    time.sleep(dice.uniform(0, arrival))
    with connected(server) as socket:
        caller = timed(opening, lambda: Caller(socket, *VIEWS[number % len(VIEWS)]))
        time.sleep(dice.uniform(0, pause))
        for turn, standard in enumerate(dice.sample(STANDARDS, ACTIONS)):
            time.sleep(dice.uniform(0.8 * pause, 1.2 * pause))
            if "Download CSV" in caller.widgets and turn % 3 == 2:
                saved = timed(downloads, lambda: caller.download("Download CSV"))
                assert len(pd.read_csv(io.BytesIO(saved))) > 1
            else:
                timed(actions, lambda chosen=standard: caller.move({"standard": chosen}))
                assert caller.findings and "standard=" in caller.query
    return opening, actions, downloads


def spread(times):
    p95 = statistics.quantiles(times, n=20, method="inclusive")[-1]
    return f"median {statistics.median(times):.3f} s, 95% {p95:.3f} s, longest {max(times):.3f} s"


def crowd(server, seed):
    machine = psutil.cpu_times()
    with ThreadPoolExecutor(VISITORS) as pool:
        process, peak, used = psutil.Process(server.process.pid), 0, []
        visits = [pool.submit(visit, server, n, PAUSE, ARRIVAL, seed) for n in range(VISITORS)]
        while not all(future.done() for future in visits):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children())))
            used.append(sum(process.cpu_times()[:2]))
            time.sleep(0.5)
        results = [future.result() for future in visits]  # which raises on any error
    opening, actions, downloads = ([t for one in results for t in one[part]] for part in range(3))
    print(f"{VISITORS} open the link within {ARRIVAL} s: {spread(opening)}")
    print(f"{len(actions)} actions, no errors: {spread(actions)}")
    print(f"{len(downloads)} downloads, all whole: {spread(downloads)}")
    runs = len(opening) + len(actions) + len(downloads)
    print(f"processor time for each run: {1000 * (used[-1] - used[0]) / runs:.0f} ms")
    stolen = getattr(psutil.cpu_times(), "steal", 0) - getattr(machine, "steal", 0)
    print(f"and lost to other virtual machines: {1000 * stolen / runs:.0f} ms")
    report("peak memory of the server", peak / 1e6, 1000, 1, "MB")
    return statistics.quantiles(actions, n=20)[-1]


def alone():
    """On a server of its own, so that the crowd finds nothing worked out. Then once more."""
    with serving() as server:
        return [
            [t for number in range(len(VIEWS)) for t in visit(server, number, 0.2, seed=999)[1]]
            for _ in range(2)
        ]


def hall():
    before = alone()
    with serving() as server:
        visit(server, 0, 0)  # the teacher
        classes = []
        for seed, title in enumerate(("A fresh server", "A second class on the same server")):
            print(title)
            classes.append(crowd(server, 1000 * seed))
    lone, repeating = (one + other for one, other in zip(before, alone(), strict=True))
    print(f"a lone visitor, before and after: {spread(lone)}")
    print(f"one who repeats those actions, so that all is remembered: {spread(repeating)}")
    for title, p95 in zip(("fresh server", "second class"), classes, strict=True):
        report(f"{title}: 95th percentile against a lone median", p95, statistics.median(lone), 3)


def neighbours():
    """How long one visitor waits while another does something heavy."""
    frame = counties(3143, 33)
    frame["county"] += " of a made-up state"
    large, long = frame.to_csv(index=False).encode(), counties(6, 70).to_csv(index=False).encode()

    def upload(socket):
        caller = Caller(socket, "data")
        caller.upload(server, large)
        assert "3,143" in " ".join(caller.findings)
        caller.page = "compare"
        caller.run()

    def trend(socket):
        caller = Caller(socket, "data")
        caller.upload(server, long)
        caller.page = "trends"
        caller.run()
        caller.move({"trend.joinpoints": "5"})
        assert "a year" in " ".join(caller.findings)

    def write_report(socket):
        caller = Caller(socket, "compare")
        caller.run(("Share or export", "trigger_value", True))
        assert b"<svg" in caller.download("Report")

    heavy = {
        "nothing": lambda _: time.sleep(3),
        f"a file of {len(large) / 1e6:.0f} MB": upload,
        "six trends of 70 years with five joinpoints": trend,
        "the first report": write_report,
    }
    with (
        serving(STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION="false") as server,
        connected(server) as own,
        ThreadPoolExecutor(1) as pool,
    ):
        light = Caller(own, "compare")
        for name, work in heavy.items():
            with connected(server) as socket:
                waits, start, working = [], time.perf_counter(), pool.submit(work, socket)
                while len(waits) < 2 or not working.done():
                    timed(waits, partial(light.move, {"standard": STANDARDS[len(waits) % 4]}))
                    time.sleep(0.1)
                working.result()
            print(f"beside {name} ({time.perf_counter() - start:.1f} s): {spread(waits)}")


if __name__ == "__main__":
    for part in (hall, neighbours):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
