"""However a sample is saved it reads the same, and whatever the bytes, there is no traceback."""

import contextlib
import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agestd
from agestd.export.tables import to_csv
from agestd.samples import bundled
from tests.reading.detecting.test_layouts import TWO_GROUPS
from tests.support import HEADER, A, read


def saved(rows, separator=",", number=lambda cell: cell, **dialect):
    stream = io.StringIO()
    # The last two columns are always counts.
    body = [[*row[:-2], *map(number, row[-2:])] for row in rows[1:]]
    csv.writer(stream, delimiter=separator, **dialect).writerows([rows[0], *body])
    return stream.getvalue()


def grouped(mark, decimal):
    return lambda cell: (
        f"{float(cell):,.10g}".replace(",", "_").replace(".", decimal).replace("_", mark)
    )


VARIANTS = {
    "utf-16": lambda rows: saved(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: saved(rows).encode("utf-16-be"),
    "cp1252 with a title": lambda rows: ("Décès enregistrés\r\n\r\n" + saved(rows, ";")).encode(
        "cp1252"
    ),
    "quoted with a mark": lambda rows: saved(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "upper case": lambda rows: saved(rows, "|").upper().encode(),
    "old Mac lines": lambda rows: saved(rows, lineterminator="\r").encode(),
    "blank rows": lambda rows: saved(rows).replace("\n", "\n,,\n").encode(),
    "English numbers": lambda rows: saved(rows, number=grouped(",", ".")).encode(),
    "German numbers": lambda rows: saved(rows, ";", grouped(".", ",")).encode(),
    "French numbers": lambda rows: saved(rows, ";", grouped("\u202f", ",")).encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", [name for name in bundled() if name != "world"])
@pytest.mark.slow
def test_a_sample_saved_another_way(name, variant):
    sample = bundled()[name]
    table = agestd.read(VARIANTS[variant](list(csv.reader(sample.path.read_text().splitlines()))))
    assert table.bands == sample.table.bands
    assert (
        table.keys.map(str.upper).to_numpy().tolist()
        == sample.table.keys.map(str.upper).to_numpy().tolist()
    )
    np.testing.assert_array_equal(table.cells.events, sample.table.cells.events)
    np.testing.assert_allclose(table.cells.population, sample.table.cells.population, rtol=1e-12)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        ("Ardèche", "cp1252"),
        ("São João", "cp1252"),
        ("Köln", "cp850"),
        ("Málaga", "mac_roman"),
        ("Новосибирская область", "cp1251"),
        ("東京都の世田谷区", "cp932"),
    ],
)
def test_legacy_code_pages(label, encoding):
    assert agestd.read((HEADER + A.replace("A", label)).encode(encoding)).levels == {
        "area": [label]
    }


@pytest.mark.parametrize(
    "label", ["=1+1", "'=x", "<b>North</b>", "*a* $b$", "東京", "007", "NA", "-"]
)
def test_labels_survive_a_download(label):
    table = read(
        HEADER + A.replace("A", "Other") + A.replace("A", f"'{label}" if label[0] == "'" else label)
    )
    assert label in table.levels["area"]
    text = to_csv(table.to_frame())
    assert not re.search(r"^[=+@-]", text, re.MULTILINE)
    assert read(text).levels == table.levels


def table_or_own_error(data, population=None):
    with contextlib.suppress(agestd.InputError):
        table = agestd.read(data, population)
        assert (table.to_frame()[["events", "population"]].fillna(0) >= 0).all(axis=None)
        rates = agestd.direct(table).to_frame()["adjusted_rate"].dropna()
        assert (np.isfinite(rates) & (rates >= 0)).all()


CELLS = st.sampled_from(
    [
        *[
            "age",
            "deaths",
            "population",
            "sex",
            "year",
            "Total",
            "Unknown",
            "rate",
            "value",
            "age_from",
            "age_to",
            "standard",
            "cause",
            "0-4",
            "5+",
            "0",
            "1",
            "65",
            "85+",
            "4-Jan",
            "2020",
            "Male",
            "F",
            "1.234",
            "1,5",
            "-",
            "-1",
            "<5",
            "Suppressed",
            "%",
            '"',
            "é",
            "Open",
            "99999999999999999999",
        ],
        "",
    ]
)


@st.composite
def damaged(draw):
    rows = [
        line.split(",") for line in draw(st.sampled_from(list(TWO_GROUPS.values()))).splitlines()
    ]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows))
        place = draw(st.integers(0, len(row)))
        row[place : place + draw(st.integers(0, 2))] = draw(st.lists(CELLS, max_size=1))
    return "\n".join(map(",".join, rows)).encode()


GRIDS = st.lists(st.lists(CELLS, min_size=1, max_size=5), max_size=6).map(
    lambda rows: "\n".join(map(";".join, rows)).encode()
)


@settings(max_examples=600)
@given(st.one_of(damaged(), GRIDS, st.binary(max_size=80)))
@pytest.mark.slow
def test_any_file_gives_a_table_or_the_packages_own_error(data):
    table_or_own_error(data)


@settings(max_examples=150)
@given(st.one_of(damaged(), GRIDS), damaged())
@pytest.mark.slow
def test_any_two_files_do_too(events, population):
    table_or_own_error(events, population)
