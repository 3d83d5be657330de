"""What users saved with a release opens whole.

The files in v1 were saved by commit e5b5de7. Those in v2 were saved by commit d70919e, in the same
visit as browser_copy_v1.json: PASTED, with "young" corrected to 0-64 and the Draft rows marked to
be ignored, a custom standard, a reference and boundaries.
"""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from agestd.reading.files.sources import load
from agestd.reading.project import open_project
from tests.promises import record

V1 = Path(__file__).with_name("v1")
V2 = Path(__file__).with_name("v2")
PASTED = b"""area,age,deaths,population
North,young,10,10000
North,65+,30,1000
South,young,4,2000
South,65+,160,8000
West,young,9,3000
West,65+,50,2000
Draft,young,1,900
Draft,65+,3,100
"""


@pytest.mark.parametrize("name", ["tidy.csv", "tidy_rates.csv"])
def test_a_saved_tidy_table_reads_back_identically(name):
    arguments = ["read", str(V1 / name), "--format", "csv"]
    output = CliRunner().invoke(main, arguments, catch_exceptions=False).stdout
    assert output == (V1 / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        # By hand: men have 100 and 3,000, women 200 and 2,000 per 100,000.
        ("standard.csv", {"by": "sex"}, [0.8 * 100 + 0.2 * 3000, 0.8 * 200 + 0.2 * 2000]),
        ("standard_by_sex.csv", {"adjust_for": "sex"}, [40 + 240 + 80 + 240]),
    ],
)
def test_a_saved_standard_gives_the_same_rates(name, options, expected):
    table = b"sex,age,deaths,population\nMale,0-64,10,10000\nMale,65+,30,1000\n"
    table += b"Female,0-64,4,2000\nFemale,65+,160,8000\n"
    frame = agestd.direct(table, V1 / name, **options).to_frame()
    assert frame["adjusted_rate"].tolist() == pytest.approx(expected)


def test_a_printed_exercise_keeps_its_figures():
    assert record.exercises() == json.loads((V1 / "exercises.json").read_text("utf-8"))


def test_a_saved_recipe_reads_a_later_file():
    later = b"Returns for June 2024\n\nAge,y,Pop (zorks)\n0-64,7,21\n65+,33,5\n"
    assert agestd.read(later, recipe=V1.with_name("recipe_v1.json")).sums() == (40, 26_000)


def test_a_saved_project_keeps_its_table_and_standard():
    path = V1.with_name("project_v1.agestd")
    assert agestd.read(path).to_frame().equals(agestd.read(V1 / "tidy.csv").to_frame())
    table = b"age,deaths,population\n0-64,10,10000\n65+,30,1000\n"
    assert agestd.direct(table, path).adjusted == pytest.approx([0.8 * 100 + 0.2 * 3000])


def test_a_saved_recipe_keeps_its_correction_and_its_mark():
    # By hand, without the Draft rows.
    assert agestd.read(PASTED, recipe=V2 / "recipe.json").sums() == (263, 26_000)


def test_a_saved_project_keeps_its_recipe_reference_boundaries_and_view():
    project = open_project(load(V2 / "project.agestd"))
    assert agestd.read(PASTED, recipe=project.recipe.encode()).sums() == (263, 26_000)

    name, reference = project.reference
    expected = agestd.indirect(project.table, reference).to_frame()["expected"]
    # By hand, at 1.5 and 25 per 1,000.
    assert (name, expected.tolist()) == ("nation.csv", pytest.approx([40, 203, 54.5]))

    areas = json.loads(project.boundaries.content)["features"]
    assert [area["properties"]["name"] for area in areas] == ["North", "South", "West"]

    assert project.page == "compare"
    view = {name: project.view[name] for name in ("a", "b", "per", "standard")}
    assert view == {"a": ["South"], "b": ["West"], "per": ["1000"], "standard": ["custom"]}
