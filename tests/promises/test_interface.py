"""Programs written against a release keep working. Expected values are commit e5b5de7's own."""

import io
import json
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import agestd
from agestd.cli import main
from tests.promises import program, record

V1 = Path(__file__).with_name("v1")
RESULTS, FLAGS = (json.loads((V1 / f"{n}.json").read_text("utf-8")) for n in ("results", "flags"))
# A correction: the release merged the top bands for sensitivity, and so disagreed with its direct.
for column in ("adjusted_rate", "lower", "upper"):
    RESULTS["sensitivity"][column][2:] = RESULTS["direct"][column]
results = cache(program.results)


def assert_as_released(frame, name):
    released = RESULTS[name]
    assert list(frame.columns[: len(released)]) == list(released)
    for column, cells in json.loads(frame.to_json(double_precision=15)).items():
        if column in released and column not in record.PROSE:
            expected = [
                pytest.approx(cell, rel=1e-7) if isinstance(cell, float) else cell
                for cell in released[column]
            ]
            assert list(cells.values()) == expected, column


@pytest.mark.parametrize("name", RESULTS)
def test_the_program_gives_the_released_results(name):
    assert_as_released(results()[name].to_frame(), name)
    assert all(isinstance(note, str) for note in results()[name].notes)


def test_bad_input_is_an_input_error_and_a_wrong_keyword_a_type_error():
    assert issubclass(agestd.InputError, ValueError)
    with pytest.raises(agestd.InputError):
        agestd.direct(b"")
    with pytest.raises(TypeError):
        agestd.direct("sample:denmark", colour="red")


@pytest.mark.parametrize("command", FLAGS)
def test_every_released_flag_is_still_taken(command):
    now = record.flags()[command]
    for flag, then in FLAGS[command].items():
        assert set(then["choices"]) <= set(now[flag]["choices"] or then["choices"]), flag
        assert now[flag]["takes a value"] == then["takes a value"], flag
        assert now[flag]["repeats"] >= then["repeats"], flag
    needed = {flag for flag, about in now.items() if about["required"]}
    assert needed <= {flag for flag, about in FLAGS[command].items() if about["required"]}


IN_2012 = "sample:denmark --by sex --where year=2012"


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("direct", f"direct {IN_2012} --standard esp2013"),
        ("compare", f"compare {IN_2012} --standard esp2013 --baseline Women"),
        ("sensitivity", f"sensitivity {IN_2012} --standard segi --standard esp2013"),
        ("indirect", f"indirect {IN_2012} --reference Women --ci byar"),
        ("trend", "trend sample:denmark --standard esp2013 --time year --by sex"),
    ],
)
def test_commands_give_the_released_results(name, line):
    output = CliRunner().invoke(main, f"{line} --format json", catch_exceptions=False).stdout
    assert_as_released(pd.DataFrame(json.load(io.StringIO(output))), name)


def test_piped_tables_are_as_released():
    sessions = (V1 / "piped.txt").read_text("utf-8").split("$ agestd ")[1:]
    assert sessions
    for line, _, shown in (session.partition("\n") for session in sessions):
        assert CliRunner().invoke(main, line, catch_exceptions=False).stdout == shown
