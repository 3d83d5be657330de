"""Sixty visitors on one server, each acting every ten seconds, over WebSockets on loopback."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from agestd.standards import published
from benchmarks.common import report
from tests.browser.driver import serving
from tests.cli.wire import Caller, connected

VISITORS, PAUSE, ACTIONS = 60, 10, 9
STANDARDS = list(published())
VIEWS = [
    ("", ""),
    ("compare", ""),
    ("compare", "data=districts"),
    ("simpson", ""),
    ("sensitivity", ""),
    ("indirect", "data=nickel"),
    ("trends", "data=denmark"),
    ("", "adjust=1"),
]


def visit(server, number, pause):
    """Seconds from each action to the end of the run that it causes."""
    dice, times = random.Random(number), []
    time.sleep(dice.uniform(0, pause))
    with connected(server) as socket:
        caller = Caller(socket, *VIEWS[number % len(VIEWS)])
        for standard in dice.sample(STANDARDS, ACTIONS):
            time.sleep(dice.uniform(0.8 * pause, 1.2 * pause))
            start = time.perf_counter()
            caller.move({"standard": standard})
            times.append(time.perf_counter() - start)
            assert caller.findings and "standard=" in caller.query
    return times


if __name__ == "__main__":
    with serving() as server, ThreadPoolExecutor(VISITORS) as pool:
        alone = [seconds for number in range(len(VIEWS)) for seconds in visit(server, number, 0.3)]
        visits, peak = [pool.submit(visit, server, number, PAUSE) for number in range(VISITORS)], 0
        while not all(future.done() for future in visits):
            peak = max(peak, psutil.Process(server.process.pid).memory_info().rss)
            time.sleep(0.5)
        crowded = [
            seconds for future in visits for seconds in future.result()
        ]  # raises on any error
    print(
        f"{len(crowded)} actions by {VISITORS} visitors, no errors; median "
        f"{statistics.median(crowded):.3f} s"
    )
    print(f"a lone visitor's own 95th percentile: {statistics.quantiles(alone, n=20)[-1]:.3f} s")
    report(
        "95th percentile against a lone visitor's median",
        statistics.quantiles(crowded, n=20)[-1],
        statistics.median(alone),
        3,
    )
    report("peak memory of the server", peak / 1e6, 1000, 1, "MB")
