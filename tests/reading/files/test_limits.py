"""Past each limit the refusal is clear, in a process that may not grow past 1.5 GB."""

import gzip
import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from tests.reading.detecting.test_layouts import ods
from tests.support import HEADER, A

resource = pytest.importorskip("resource")
CAP = 1_500_000_000


def far_cell():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "age")
        sheet.write("XFD1048576", 1)
    return stream.getvalue()


def inflating_workbook():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 260_000_000)
    return stream.getvalue()


def repeated_cells():
    content = ods("age,1")
    source, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            text = (
                source.read(name)
                .decode()
                .replace(
                    "<table:table-row>", '<table:table-row table:number-rows-repeated="90000">'
                )
            )
            archive.writestr(
                name,
                text.replace(
                    "<table:table-cell ", '<table:table-cell table:number-columns-repeated="500" '
                ),
            )
    return stream.getvalue()


TOO_MUCH = {
    "100 MB": lambda: b"x" * 100_000_001,
    "100 MB when unpacked": lambda: gzip.compress(b"0" * 200_000_000, 1),
    "250 MB when unpacked": inflating_workbook,
    "2,000,000 rows": lambda: (HEADER + A * 1_000_100).encode(),
    "2,000,000 rows, which": lambda: pd.DataFrame({"age": [1] * 2_100_000}).to_parquet(),
    "2,000 columns": lambda: b"age" + b",x" * 3000 + b"\n0-4" + b",1" * 3000,
    "2,000 columns, which": far_cell,
    "5,000,000 cells": repeated_cells,
    "combinations of group and age band": lambda: (
        HEADER + "".join(f"G{n},{n % 100},1,9\n" for n in range(60_000))
    ).encode(),
}


@pytest.mark.parametrize("limit", TOO_MUCH)
@pytest.mark.slow
def test_refusal(tmp_path, limit):
    (tmp_path / "data").write_bytes(TOO_MUCH[limit]())
    result = subprocess.run(
        [sys.executable, "-m", "agestd", "read", tmp_path / "data"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 1 and limit in result.stderr and "Traceback" not in result.stderr
