"""What a browser with an empty cache downloads to show a page, and how long it waits."""

import time
from typing import NamedTuple

MOST_BYTES = 1_700_000
_FRAME_HEADER = 10  # the most bytes that the server puts before a WebSocket message


class FirstVisit(NamedTuple):
    bytes: int  # all responses with their headers, and all WebSocket messages
    seconds: float  # to the first chart


def first_visit(browser, address, bits_per_second=None):
    context = browser.new_context()
    page = context.new_page()
    sizes = []
    network = context.new_cdp_session(page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))

    def count_messages(socket):
        socket.on("framereceived", lambda message: sizes.append(_FRAME_HEADER + len(message)))

    page.on("websocket", count_messages)
    if bits_per_second:
        speed = bits_per_second / 8
        network.send(
            "Network.emulateNetworkConditions",
            {
                "offline": False,
                "latency": 0,
                "downloadThroughput": speed,
                "uploadThroughput": speed,
            },
        )
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.wait_for_selector("svg.marks", timeout=120_000)
    seconds = time.perf_counter() - start
    # Fonts and further charts may come after the first chart, and they count too.
    page.wait_for_selector("[data-test-script-state=notRunning]")
    page.evaluate("document.fonts.ready.then(() => {})")
    counted = None
    while counted != len(sizes):
        counted = len(sizes)
        page.wait_for_timeout(2000)
    context.close()
    return FirstVisit(sum(sizes), seconds)
