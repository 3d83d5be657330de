"""The parsers' child process works under plain `streamlit run`, and leaves nothing on disk."""

import sys
from pathlib import Path

import psutil
import pytest

from tests.browser.driver import serving
from tests.reading.files.test_isolation import WORKBOOK, one_long_string_in_every_row
from tests.support import ROOT

pytestmark = pytest.mark.slow


def test_a_costly_workbook_is_refused_and_the_next_is_read(open_page):
    command = (sys.executable, "-m", "streamlit", "run", ROOT / "app.py")
    with serving(command=command, port_option="--server.port") as server:
        visit = open_page("data", server.address)
        costly = one_long_string_in_every_row()
        visit.upload({"name": "costly.xlsx", "mimeType": "application/zip", "buffer": costly})
        visit.main.get_by_text("MB of memory").wait_for(timeout=60_000)
        visit.upload(WORKBOOK)
        visit.main.get_by_text("200,000").first.wait_for(timeout=60_000)
        assert psutil.Process(server.process.pid).children()
        written = [path.read_bytes() for path in Path(server.folder).rglob("*") if path.is_file()]
        assert not any(content.startswith(b"PK") for content in written)
