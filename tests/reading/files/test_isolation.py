"""A parser that takes too much is stopped, and the next file is read as usual."""

import io
import os
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import psutil
import pytest

import agestd
from agestd.model import limits
from agestd.reading.files import isolation
from agestd.reading.files.isolation import Budget, TooCostly
from tests.support import DATA

CASES = DATA / "cases" / "formats"
WORKBOOK = CASES / "w_no_cell_refs.xlsx"


def workbook_with(parts):
    source, stream = zipfile.ZipFile(WORKBOOK), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, parts.get(name, source.read(name)))
    return stream.getvalue()


def one_long_string_in_every_row():
    rows = '<row><c t="s"><v>0</v></c></row>' * 20_000
    return workbook_with(
        {
            "xl/sharedStrings.xml": f"<sst><si><t>{'x' * 1_000_000}</t></si></sst>",
            "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("big_one_long_note.rds", "Total events: 60,000"),
        ("big_dictionary.parquet", "500 MB of text"),
        ("big_no_cell_refs.xlsx", "5,000,000 cells"),
        ("big_index.agestd", "MB of memory"),
        ("long string", "MB of memory"),
    ],
)
def test_a_small_file_takes_under_a_gigabyte(tmp_path, name, result):
    content = one_long_string_in_every_row() if " " in name else (CASES / name).read_bytes()
    (tmp_path / name).write_bytes(content)
    with (tmp_path / "output").open("w") as output:
        command = [sys.executable, "-m", "agestd", "read", tmp_path / name]
        process = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        peak = 0
        while process.poll() is None:
            try:
                peak = max(peak, *(p.memory_info().rss for p in [process, *process.children()]))
            except psutil.Error:
                continue
            time.sleep(0.01)
    assert result in (tmp_path / "output").read_text() and 0 < peak < 1e9


def test_a_parser_that_never_ends_is_stopped_and_not_run_again(monkeypatch):
    budget = Budget(0)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MAX_PARSING_SECONDS", 1)
        with pytest.raises(TooCostly, match="seconds"):
            budget.run(exec, b"while True: pass")
    with pytest.raises(TooCostly, match="seconds"):
        budget.run(len, b"the next sheet")
    assert agestd.read(WORKBOOK).sums() == (1410, 200_000)


def test_a_crash_ends_only_the_child():
    with pytest.raises(EOFError):
        Budget(0).run(exec, b"import os; os.abort()")
    assert agestd.read(WORKBOOK).sums() == (1410, 200_000)


def test_what_a_file_gives_is_added_up(monkeypatch):
    monkeypatch.setattr(isolation, "reserve_memory", lambda _: nullcontext(5_000_000))
    budget = Budget(0)
    assert len(budget.run(eval, b"bytes(2_000_000)")) == 2_000_000
    with pytest.raises(TooCostly, match="--max-memory"):
        budget.run(eval, b"bytes(2_000_000)")


def test_a_workbook_needs_no_slow_import():
    code = b"import sys, agestd.reading.files.workbooks; assert 'numpy' not in sys.modules"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolation, "_small_files", isolation._Queue())
        assert Budget(0).run(exec, code) is None


def test_each_thread_gets_its_own_answer():
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda size: Budget(size).run(len, bytes(size)), range(100))
    assert list(answers) == list(range(100))


def test_without_a_child_the_file_is_parsed_here(monkeypatch):
    code = b"__import__('os').getpid()"
    assert Budget(0).run(eval, code) != os.getpid()
    monkeypatch.setattr(isolation, "_small_files", isolation._Queue())
    monkeypatch.setattr(sys, "executable", None)
    assert Budget(0).run(eval, code) == os.getpid()
