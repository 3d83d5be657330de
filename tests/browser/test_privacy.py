import sys

from playwright.sync_api import expect

from tests.browser.driver import serving
from tests.support import HEADER, A, B

# Logs every file opened for writing and every host looked up or called, and stops the call.
AUDITED = """
import os, sys
log = open(sys.argv.pop(1), "w", buffering=1)
def audit(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes and arguments[0] != os.devnull and not isinstance(arguments[0], int):  # a pipe
        print("wrote", arguments[0], file=log)
    if event in ("socket.connect", "socket.getaddrinfo") and "127.0.0.1" not in str(arguments[:2]):
        print("called", arguments, file=log)
        raise OSError("blocked by the test")
sys.addaudithook(audit)
from agestd.cli import main
main()
"""


def test_an_upload_reaches_no_disk_and_no_outside_host(open_page, tmp_path):
    log = tmp_path / "audit.log"
    rows = "".join(A.replace("A", f"Secret {'x' * 400} {n}") for n in range(2000))  # over 1 MB
    with serving(command=(sys.executable, "-B", "-c", AUDITED, log, "app")) as server:
        visit = open_page("data", server.address)
        at_start = log.read_text()
        visit.upload(HEADER + rows).sees("area (2,000)").go("Compare").click("Share or export")
        assert b"Secret" in visit.download("Report") and visit.download("Workbook")
        assert log.read_text() == at_start and "called" not in at_start


def test_one_visitors_upload_is_never_anothers(open_page):
    first = (
        open_page("data")
        .upload(HEADER + A.replace("A", "Secret") + B)
        .sees("204 deaths")
        .go("Compare")
    )
    second = open_page("", first.page.url).sees("never go into a link", "Kazakhstan")
    second.go("Data").upload(HEADER + A.replace("A", "Public") + B).sees("204 deaths").go("Compare")
    for visit, own, other in (
        (second, "Public", "Secret"),
        (first.pick("Unit", "Per 1,000"), "Secret", "Public"),
    ):
        expect(visit.row(own)).to_be_visible()
        assert other not in visit.page.content()
