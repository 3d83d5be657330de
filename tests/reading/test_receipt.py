import io
import zipfile

import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from tests.pages.harness import visit, words
from tests.support import read

TEXT = (
    "Town,Age,Deaths,Pop (k),Checked "
    "by\nA,0-64,10,20,Jo\nA,65+,30,4,Jo\nB,0-64,2,9,Jo\nB,65+,3,1,Jo\n"
)
OPENING = "Events: “Deaths” (45). Population: “Pop (k)” × 1,000 (34,000)."


def test_it_is_one_line_in_the_notes_of_every_result():
    table = read(TEXT)
    results = [
        table,
        agestd.direct(table),
        agestd.compare(table, baseline="A"),
        agestd.indirect(table),
    ]
    results += [agestd.decompose(table, baseline="A"), agestd.sensitivity(table)]
    for result in results:
        (line,) = [note for note in result.notes if note.startswith(OPENING)]
        assert "\n" not in line


@pytest.mark.slow
def test_on_stderr_and_in_reports(tmp_path):
    assert OPENING in CliRunner().invoke(main, ["direct", "-"], input=TEXT).stderr
    for name in ("report.html", "report.xlsx"):
        CliRunner().invoke(main, ["report", "-", "-o", str(tmp_path / name)], input=TEXT)
    assert OPENING in (tmp_path / "report.html").read_text(encoding="utf-8")
    book = zipfile.ZipFile(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))
    assert any(OPENING.encode() in book.read(name) for name in book.namelist())


def test_on_the_page():
    assert OPENING in words(visit("compare", TEXT))


def test_its_totals_cannot_give_away_a_hidden_count():
    notes = " ".join(agestd.direct(read(TEXT), small_numbers="nchs").notes)
    assert "Events: “Deaths”." in notes and "(45)" not in notes
