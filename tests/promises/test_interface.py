"""Programs written against a release keep working. Expected values are that release's own."""

import io
import json
import shlex
from functools import cache
from pathlib import Path

import altair
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import gamma

import agestd
from agestd.cli import main
from tests.promises import program_v2, record

HERE = Path(__file__).parent
V1 = HERE / "v1"
# The wording of these columns may improve; every other column is held to its value.
PROSE = {"v1": {"note"}, "v2": {"note", "interval"}}


def recorded(file):
    """A file's entries in all releases, keyed by the release and the entry's name."""
    entries = {}
    for release in record.PROGRAMS:
        for name, entry in json.loads((HERE / release / file).read_text("utf-8")).items():
            entries[release, name] = entry
    return entries


RESULTS, FLAGS = recorded("results.json"), recorded("flags.json")
# A correction: the release merged the top bands for sensitivity, and so disagreed with its direct.
for column in ("adjusted_rate", "lower", "upper"):
    RESULTS["v1", "sensitivity"][column][2:] = RESULTS["v1", "direct"][column]
# A correction: the upper limit for repeated events covered too seldom. It now imagines one more
# person with 3 events, which adds 30 to the rate of 400, and 30² to its variance of 12,000.
RESULTS["v2", "direct of repeated events"]["upper"] = [
    float(gamma.ppf(0.975, 430**2 / 12_900, scale=12_900 / 430))
]
# A correction: smoothed limits took the prior as known, and so covered too seldom. Each must now
# lie further out than it did, on the side given here. test_indirect_cases.py checks their values.
WIDENED = {"smoothed_lower": -1, "smoothed_upper": 1}


@cache
def results(release):
    return record.PROGRAMS[release].results()


def assert_as_released(frame, release, name):
    released = RESULTS[release, name]
    assert list(frame.columns[: len(released)]) == list(released)
    for column, cells in json.loads(frame.to_json(double_precision=15)).items():
        if column in WIDENED:
            for now, then in zip(cells.values(), released[column], strict=True):
                assert 0 < (now - then) * WIDENED[column] < 0.05, column
        elif column in released and column not in PROSE[release]:
            expected = [
                pytest.approx(cell, rel=1e-7) if isinstance(cell, float) else cell
                for cell in released[column]
            ]
            assert list(cells.values()) == expected, column


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_the_program_gives_the_released_results(release, name):
    result = results(release)[name]
    assert_as_released(result.to_frame(), release, name)
    assert all(isinstance(note, str) for note in result.notes)


@pytest.mark.parametrize("name", program_v2.CHARTS)
def test_every_released_kind_of_chart_is_still_drawn(name):
    result, kinds = results("v2")[name], program_v2.CHARTS[name]
    charts = [agestd.chart(result, kind=kind) for kind in kinds]
    assert all(isinstance(chart, altair.LayerChart) for chart in charts)
    specifications = [chart.to_json(validate=False) for chart in charts]
    assert len(set(specifications)) == len(kinds)
    assert agestd.chart(result=result).to_json(validate=False) == specifications[0]


def test_bad_input_is_an_input_error_and_a_wrong_keyword_a_type_error():
    assert issubclass(agestd.InputError, ValueError)
    with pytest.raises(agestd.InputError):
        agestd.direct(b"")
    with pytest.raises(TypeError):
        agestd.direct("sample:denmark", colour="red")


@pytest.mark.parametrize(("release", "command"), FLAGS)
def test_every_released_flag_is_still_taken(release, command):
    now, released = record.flags()[command], FLAGS[release, command]
    for flag, then in released.items():
        assert set(then["choices"]) <= set(now[flag]["choices"] or then["choices"]), flag
        assert now[flag]["takes a value"] == then["takes a value"], flag
        assert now[flag]["repeats"] >= then["repeats"], flag
    needed = {flag for flag, about in now.items() if about["required"]}
    assert needed <= {flag for flag, about in released.items() if about["required"]}


IN_2012 = "sample:denmark --by sex --where year=2012"
STATES = "- --standard Custom.csv"  # the table is piped in
COMMANDS = {
    ("v1", "direct"): f"direct {IN_2012} --standard esp2013",
    ("v1", "compare"): f"compare {IN_2012} --standard esp2013 --baseline Women",
    ("v1", "sensitivity"): f"sensitivity {IN_2012} --standard segi --standard esp2013",
    ("v1", "indirect"): f"indirect {IN_2012} --reference Women --ci byar",
    ("v1", "trend"): "trend sample:denmark --standard esp2013 --time year --by sex",
    ("v2", "direct of a project under its standard"): (
        "direct project.agestd --standard project.agestd"
    ),
    ("v2", "direct of states"): f"direct {STATES} --ranks",
    ("v2", "direct of estimates"): f"direct {STATES} --estimates",
    ("v2", "compare against the rest"): f"compare {STATES} --against rest",
    ("v2", "indirect smoothed"): "indirect - --reference pooled --smooth",
    ("v2", "trend with a baseline"): (
        "trend sample:denmark --standard esp2013 --by sex --years 1990-2012 --exclude 1995 "
        "--baseline Women"
    ),
    ("v2", "life expectancy"): "life sample:sweden_kazakhstan --baseline Sweden",
    ("v2", "life expectancy at 65"): f"life {IN_2012} --at 65",
    ("v2", "years lost"): f"years-lost {IN_2012} --standard esp2013 --before 70",
    ("v2", "inequality"): f"inequality {STATES} --order Nevada,Iowa,Ohio,Texas,Utah",
}


@pytest.mark.parametrize(("release", "name"), COMMANDS)
def test_commands_give_the_released_results(release, name, monkeypatch):
    monkeypatch.chdir(HERE / release)
    arguments = [*shlex.split(COMMANDS[release, name]), "--format", "json"]
    output = CliRunner().invoke(main, arguments, program_v2.STATES, catch_exceptions=False).stdout
    assert_as_released(pd.DataFrame(json.load(io.StringIO(output))), release, name)


def test_piped_tables_are_as_released():
    sessions = (V1 / "piped.txt").read_text("utf-8").split("$ agestd ")[1:]
    assert sessions
    for line, _, shown in (session.partition("\n") for session in sessions):
        assert CliRunner().invoke(main, line, catch_exceptions=False).stdout == shown
