import json

import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from agestd.reading.checking import read_files, recipe_of
from agestd.reading.combining.files import Reading
from agestd.reading.files.sources import File
from tests.reading.generator import generate, is_true, outcome
from tests.support import read

MAY = "Returns for May 2024\n\nAge,y,Pop (zorks)\n0-64,10,20\n65+,30,4\n"
JUNE = "Returns for June 2024\nProvisional\n\nAge,y,Pop (zorks)\n0-39,1,12\n40-64,7,9\n65+,33,5\n"


@pytest.fixture
def recipe(tmp_path):
    answers = ["--column", "y=events", "--unit", "Pop (zorks)=1000"]
    path = tmp_path / "recipe.json"
    result = CliRunner().invoke(
        main, ["read", "-", *answers, "--save-recipe", str(path)], input=MAY
    )
    assert result.exit_code == 0, result.stderr
    return path


def test_next_months_file_needs_no_answers(recipe):
    for form in (recipe, str(recipe), recipe.read_bytes(), json.loads(recipe.read_bytes())):
        assert read(JUNE, recipe=form).sums() == (41, 26_000)
    result = CliRunner().invoke(main, ["direct", "-", "--recipe", str(recipe)], input=JUNE)
    assert "26000" in result.stdout


def test_columns_are_found_by_their_headings(recipe):
    assert read("Pop (zorks),Age,y\n20,0-64,10\n4,65+,30\n", recipe=recipe).sums() == (40, 24_000)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (MAY.replace("(zorks)", "(millions)"), "no column “Pop \\(zorks\\)”.*“Pop \\(millions\\)”"),
        (MAY.replace(",20\n", ",20000\n").replace(",4\n", ",4000\n"), "unit may have changed"),
        (MAY + "\nDeaths in thousands\n", "now says “Deaths in thousands”"),
        ("Age,y,Pop (zorks),Sex\n0-64,10,20,m\n65+,30,4,m\n", "“Sex”, which the recipe does not"),
    ],
)
def test_a_recipe_that_no_longer_fits_says_why(recipe, text, reason):
    with pytest.raises(agestd.InputError, match=f"no longer fits.*{reason}"):
        read(text, recipe=recipe)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2.*Upgrade"),
        ('"scale": 1000', '"scale": -1000', "not above zero"),
        ('"events"', '"zork"', "does not exist"),
        ('"first_row": 4', '"first_row": "4"', "damaged"),
        ("{", "", "not a recipe"),
    ],
)
def test_damaged_and_newer_recipes(recipe, old, new, message):
    with pytest.raises(agestd.InputError, match=message):
        read(MAY, recipe=recipe.read_bytes().replace(old.encode(), new.encode()))


@pytest.mark.slow
def test_a_files_own_recipe_reads_it_alike():
    for case in (case for case in map(generate, range(1000, 1060)) if outcome(case) == "right"):
        first, *rest = (File("", content) for content in case.files)
        read_files([first], rest, reading := Reading({}))
        assert is_true(agestd.read(*case.files, recipe=recipe_of(reading).to_json()), case), (
            case.seed
        )
