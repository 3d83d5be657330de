"""One table, written by each format's own library or by hand: 40 events among 24,000 people."""

import bz2
import io
import lzma
import zipfile

import pandas as pd
import pyreadstat
import pytest
import rdata

import agestd
from agestd.model import limits

FRAME = pd.DataFrame({"age": ["0-64", "65+"], "deaths": [10.0, 30], "pop": [20_000.0, 4000]})
CSV = FRAME.to_csv(index=False).encode()
PC_AXIS = b"""CHARSET="ANSI";CONTENTS="Made up";STUB="age";HEADING="measure";UNITS="number";
VALUES("age")="0-64","65+";VALUES("measure")="Deaths","Population";
DATA=
10 20000
30 4000;"""


def excel_xml(path):
    cell = '<Cell><Data ss:Type="String">{}</Data></Cell>'.format
    rows = "".join(f"<Row>{''.join(map(cell, r.split(',')))}</Row>" for r in CSV.decode().split())
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'
    )


def mac_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("folder/data.csv", CSV)
        archive.writestr("folder/.DS_Store", b"\0\1")
        archive.writestr("__MACOSX/folder/._data.csv", b"\0\5")


WRITERS = {
    "Stata": lambda path: FRAME.to_stata(path, write_index=False),
    "SPSS": lambda path: pyreadstat.write_sav(FRAME, path),
    "SAS": lambda path: pyreadstat.write_xport(FRAME, path),
    "rds": lambda path: rdata.write_rds(path, FRAME.astype({"age": object})),
    "RData": lambda path: rdata.write_rda(path, {"counts": FRAME.astype({"age": object})}),
    "PC-Axis": lambda path: path.write_bytes(PC_AXIS),
    "Excel 2003": excel_xml,
    "Mac zip": mac_zip,
    "bzip2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "xz": lambda path: path.write_bytes(lzma.compress(CSV)),
}


@pytest.fixture(params=WRITERS)
def content(request, tmp_path):
    WRITERS[request.param](tmp_path / "data")
    return (tmp_path / "data").read_bytes()


def test_it_reads(content):
    assert agestd.read(content).sums() == (40, 24_000)


def test_half_a_file_is_refused(content):
    with pytest.raises(agestd.InputError):
        agestd.read(content[: len(content) // 2])


def test_the_limits_apply(content, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 0)
    with pytest.raises(agestd.InputError, match="more than 0 rows"):
        agestd.read(content)


def test_labels_of_values_and_variables_count():
    stream = io.BytesIO()
    coded = FRAME.assign(age=[1, 2], pop=[20, 4])
    coded.to_stata(
        stream,
        write_index=False,
        value_labels={"age": {1: "0-64", 2: "65+"}},
        variable_labels={"pop": "Population in thousands"},
    )
    table = agestd.read(stream.getvalue())
    assert table.sums() == (40, 24_000) and table.bands[1].start == 65
