"""Agencies' data files: the bundled ones, and a made-up one such as a user would add."""

import re
import tomllib
from pathlib import Path

import pytest

import agestd
from agestd.errors import InputError
from agestd.reading.agencies import profiles
from agestd.reading.agencies.naming import publisher_of
from agestd.reading.labels import vocabulary

DOCS = (Path(__file__).parents[3] / "docs" / "reading.md").read_text(encoding="utf-8")
MADE_UP = re.search(r"```toml\n(.*?)```", DOCS, re.DOTALL)[1]
EXPORT = b"GEB;LK;ZS;ZB\nNorth;1;12;20,5\nNorth;2;80;4\nSouth;1;9;18\nSouth;2;95;5,5\n"


@pytest.fixture
def add(tmp_path, monkeypatch):
    def add(text, whole_folder=False):
        path = tmp_path / "arvenia.toml"
        path.write_text(text, encoding="utf-8")
        monkeypatch.setenv("AGESTD_AGENCIES", str(tmp_path if whole_folder else path))

    return add


@pytest.mark.parametrize("whole_folder", [False, True])
def test_the_agency_in_the_docs_is_added_without_python(add, whole_folder):
    with pytest.raises(InputError):
        agestd.read(EXPORT)
    add(MADE_UP, whole_folder)
    table = agestd.read(EXPORT)
    assert [str(band) for band in table.bands] == ["0–64", "65+"]
    assert table.cells.events.tolist() == [[12, 80], [9, 95]]
    assert table.cells.population.tolist() == [[20_500, 4000], [18_000, 5500]]
    assert (table.subject.source, table.subject.kind) == ("Statistics Arvenia", "all-deaths")
    assert publisher_of([], ["Arvenia's table of deaths"]) == ("Statistics Arvenia", "esp2013")
    assert agestd.read(EXPORT, units={"ZB": 100}).sums() == (196, 4800)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"esp2013"', '"europe"', "“europe” is not a standard population"),
        ('"events"', '"deaths"', "“deaths” is not the role of a column"),
        ("unit = 1000", "units = 1000", "“units” is unknown"),
        ("unit = 1000", "unit = 0", "not above zero"),
        ("['ZS']", "['ZS(']", "is not a regular expression"),
        ("required = true", "required = false", "nothing identifies"),
        ("[[layouts]]", "[[layouts]", "line "),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(add, old, new, message):
    add(MADE_UP.replace(old, new))
    with pytest.raises(InputError, match=f"arvenia.toml: .*{message}"):
        agestd.read(EXPORT)


def test_the_bundled_files_pass_the_checks_that_a_users_must():
    paths = sorted((Path(profiles.__file__).parent / "data").glob("*.toml"))
    assert tuple(map(profiles.load_checked, paths)) == profiles.agencies()
    names = [layout.name for agency in profiles.agencies() for layout in agency.layouts]
    assert len(set(names)) == len(names) > 0  # a recipe knows its layout by name


def test_every_language_uses_the_keys_that_english_explains():
    files = {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
        for path in vocabulary.LANGUAGES.glob("*.toml")
    }
    assert {key for words in files.values() for key in words} == set(files["english"])
