"""Remake the manual's screenshots in docs/images/ by using the real app in Chromium.

From the top of the repository, with the `test` extra installed:

    python -m docs.screenshots                      # all of them
    python -m docs.screenshots first_ten_minutes    # those of one guide

To illustrate a new guide, write a function that follows its steps and calls `save`, and add it
to `GUIDES`.
"""

import io
import sys
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Locator

from tests.browser.driver import Visit, chromium, serving

DOCS = Path(__file__).parent
COLOURS = 256  # a palette makes the files much smaller, and keeps the text sharp


def save(visit: Visit, name: str, part: Locator | None = None, width: int | None = None) -> None:
    """Save the window, or one `part` of it, as docs/images/NAME.png, shrunk to `width` if given."""
    visit.page.mouse.move(0, 0)  # so that no tooltip shows
    visit.settle()
    picture = Image.open(io.BytesIO((part or visit.page).screenshot())).convert("RGB")
    if width is not None:
        picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
    path = DOCS / "images" / f"{name}.png"
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


def gallery(browser: Browser, address: str) -> None:
    """Take the README's pictures of the main pages, each showing a sample."""
    links = {
        "compare": "compare",
        "explore": "explore?data=world",
        "simpson": "simpson",
        "sensitivity": "sensitivity",
        "indirect": "indirect?data=districts",
        "trends": "trends?data=denmark",
    }
    tab = browser.new_page()
    for name, link in links.items():
        visit = Visit(browser, address + link, tab=tab)
        visit.plots.first.wait_for()
        save(visit, f"gallery-{name}", part=visit.main, width=800)
    tab.close()


def first_ten_minutes(browser: Browser, address: str) -> None:
    """Follow docs/first-ten-minutes.md, and fail if the app does not show what it quotes."""
    visit = Visit(browser, address, height=940)
    visit.go("Data").upload(DOCS / "examples" / "two_towns.csv")
    visit.sees("1,920 deaths and a population of 207,850", "What was changed or left out")
    save(visit, "first-data")

    visit.page.set_viewport_size({"width": 1366, "height": 840})
    visit.click("Compare the rates").sees("26% lower", "1,357.9", "611.8", "393.7", "529.4")
    save(visit, "first-compare")

    visit.standard("European")
    visit.sees("23% lower", "919.5", "866.8 to 975.2", "1,189.3", "0.77 (95% CI 0.70 to 0.85")
    save(visit, "first-standard")

    visit.click("Share or export")
    dialog = visit.page.get_by_role("dialog")
    dialog.get_by_role("button", name="Workbook").wait_for()
    save(visit, "first-export", part=dialog)
    visit.page.close()


GUIDES: dict[str, Callable[[Browser, str], None]] = {
    "gallery": gallery,
    "first_ten_minutes": first_ten_minutes,
}


def main(names: list[str]) -> None:
    """Remake the screenshots of the named guides, or of all if none is named."""
    unknown = [name for name in names if name not in GUIDES]
    if unknown:
        sys.exit(f"There is no guide {unknown[0]}. Choose from: {', '.join(GUIDES)}.")
    with chromium() as browser:
        if browser is None:
            sys.exit("Chromium was not found. Install it, or set CHROMIUM to its location.")
        with serving() as server:
            for name in names or GUIDES:
                GUIDES[name](browser, server.address)


if __name__ == "__main__":
    main(sys.argv[1:])
