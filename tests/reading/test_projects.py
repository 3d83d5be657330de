"""A project holds a table exactly, and a bad one is refused whole."""

import io
import json
import random
import zipfile

import numpy as np
import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from agestd.errors import Caution
from agestd.model import limits
from agestd.reading.files.sources import File
from agestd.reading.project import Project, open_project
from agestd.reading.standard import read_standard
from agestd.samples import from_paths
from tests.pages.test_every_view import AWKWARD
from tests.support import HEADER, NAMED_GROUPS, A, B, adjusted, read

MINE = read_standard(File("mine.csv", b"age,weight\n0-64,80\n65+,20\n"))
SAVED = Project(read(HEADER + A + B), "T", standard=MINE, view={"standard": ["custom"]}).to_bytes()


def same(one, other):
    assert one.keys.equals(other.keys) and one.to_frame().equals(other.to_frame())
    for (name, ours), theirs in zip(
        vars(one.cells).items(), vars(other.cells).values(), strict=True
    ):
        assert np.array_equal(ours, theirs), name
    for name in ("bands", "holds", "notes", "causes", "totals", "omits_small_counts", "estimates"):
        assert getattr(one, name) == getattr(other, name), name
    assert [isinstance(n, Caution) and n.remedies for n in one.notes] == [
        isinstance(n, Caution) and n.remedies for n in other.notes
    ]


@pytest.mark.parametrize("text", [*AWKWARD.values(), NAMED_GROUPS], ids=[*AWKWARD, "names"])
def test_awkward_tables_come_back_exactly(text):
    same(table := read(text), agestd.read(Project(table).to_bytes()))


def test_agency_files_come_back_exactly(shared):
    for name in ("cancer_2020_sex_hisp_age5_race.txt", "year_age_mechanism_totals.txt"):
        table = agestd.read(shared / "real/wonder" / name, keep_totals=True)
        same(table, agestd.read(Project(table).to_bytes()))


def test_it_serves_as_data_as_a_standard_and_as_a_class_sample(tmp_path):
    (path := tmp_path / "work.agestd").write_bytes(SAVED)
    assert adjusted(path, path) == pytest.approx([680, 560])
    result = CliRunner().invoke(main, ["compare", str(path), "--baseline", "B"])
    assert result.exit_code == 0 and "not its filters or standard" in result.output
    (sample,) = from_paths([path])[0].values()
    assert sample.defaults == {"standard": ["custom"]} and sample.project.standard.name == "mine"
    with pytest.raises(agestd.InputError, match="Give it alone"):
        agestd.read(path, population_scale=1000)


def edited(change=lambda index: None, cells=lambda text: text):
    source, stream = zipfile.ZipFile(io.BytesIO(SAVED)), io.BytesIO()
    change(index := json.loads(source.read("project.json")))
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("project.json", json.dumps(index))
        archive.writestr("table.csv", cells(source.read("table.csv").decode()))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited(lambda i: i.update(version=2)), "version 2.*Upgrade"),
        (edited(lambda i: i["table"].update(bands=[[0, 70], [65, None]])), "damaged"),
        (edited(lambda i: i["table"]["groups"].update(area=["A", "A"])), "damaged"),
        (edited(lambda i: i["standard"].update(weights=[[1, -1]])), "damaged"),
        (edited(cells=lambda text: text.replace("160", "-160")), "damaged"),
        (edited(cells=lambda text: text.replace("160", "")), "damaged"),
        (edited(cells=lambda text: text + "1,1,0,0\n"), "damaged"),
        (edited(cells=lambda text: text + " " * 2_000_000), "more than 1 MB when unpacked"),
        (SAVED[:200], "damaged"),
        (b"area,age", "not a project"),
    ],
    ids=range(10),
)
def test_a_bad_project_says_why(content, message, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(agestd.InputError, match=f"w.agestd.*{message}"):
        open_project(File("w.agestd", content))


def test_a_changed_byte_never_changes_a_number():
    dice = random.Random(1)
    for _ in range(300):
        content = bytearray(SAVED)
        content[dice.randrange(len(content))] ^= 1 << dice.randrange(8)
        try:
            project = open_project(File("w.agestd", bytes(content)))
        except agestd.InputError:
            continue
        assert adjusted(project.table, project.standard) == pytest.approx([680, 560])
