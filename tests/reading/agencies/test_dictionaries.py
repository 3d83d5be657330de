"""SEER*Stat's exports. They are made up, and the expected values are hand arithmetic."""

import gzip
from pathlib import Path

import pytest

import agestd
from agestd.errors import Caution, InputError
from agestd.reading.files.sources import File

CASES = Path(__file__).parents[2] / "data" / "cases" / "readings"
DICTIONARY = """[System]
Output filename=C:\\Exports\\lung.txt
Database name=Incidence - Made-up Registries (2000-2020)

[Export Options]
Variable format=numeric
Field delimiter=tab
Variable names included=false

[Variables]
Var1Name=Sex
Var2Name=Age groups
Var3Name=Crude Rate
Var4Name=Count
Var5Name=Population

[Format=Sex]
0=Male and female
1=  Male
2=  Female

[Format=Age groups]
0="00-64 years"
1="65+ years"
""".replace("\n", "\r\n").encode()
ROWS = [
    "0\t0\t150.0\t30\t20,000",
    "0\t1\t3500.0\t70\t2,000",
    "1\t0\t100.0\t10\t10,000",
    "1\t1\t3000.0\t30\t1,000",
    "2\t0\t200.0\t20\t10,000",
    "2\t1\t4000.0\t40\t1,000",
]
EXPORT = "\r\n".join(ROWS).encode()


@pytest.mark.parametrize("content", [EXPORT, gzip.compress(EXPORT)], ids=["plain", "gzip"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_dictionary_gives_the_headings_and_labels(content, order):
    table = agestd.read([File("lung.txt", content), File("lung.dic", DICTIONARY)][::order])
    assert table.keys["Sex"].tolist() == ["Male", "Female"]
    assert table.cells.events.tolist() == [[10, 30], [20, 40]]
    assert table.sums() == (100, 22_000)
    assert table.subject.source == "SEER*Stat, Incidence - Made-up Registries"


def test_a_dictionary_alone_or_with_another_export_is_refused():
    with pytest.raises(InputError, match=r"together with that file, “lung\.txt”"):
        agestd.read(DICTIONARY)
    with pytest.raises(InputError, match=r"the columns are not those of lung\.dic"):
        agestd.read([File("lung.txt", b"0\t0\t30\n"), File("lung.dic", DICTIONARY)])


def test_without_the_dictionary_the_codes_are_read_with_a_warning():
    table = agestd.read(CASES / "seer_85plus_heading.csv")
    assert (len(table.keys), *table.sums()) == (2, 1200, 2_065_700)
    assert any(isinstance(note, Caution) and ".dic" in note for note in table.notes)
