"""What users saved with a release opens whole. The files in v1 were saved by commit e5b5de7."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from tests.promises import record

V1 = Path(__file__).with_name("v1")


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
