import io
import json
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.cli import main
from agestd.model.settings import OPTIONS
from agestd.reading.context import Corrections
from tests.support import HEADER, SAMPLES, A, B

SWEDEN = SAMPLES / "sweden_kazakhstan.csv"


def run(*arguments, text=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=text, catch_exceptions=False)


def table(*arguments, text=None):
    result = run(*arguments, "--format", "csv", text=text)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


PROMISED = [
    (["standards"], "id,name"),
    (["read", SWEDEN], "country,age_from,age_to,events,population"),
    (["direct", SWEDEN], "country,events,population,crude_rate,adjusted_rate,lower,upper,se,note"),
    (
        ["compare", SWEDEN, "--baseline", "Sweden"],
        "country,crude_ratio,ratio,lower,upper,difference,finding",
    ),
    (
        ["decompose", SWEDEN, "--baseline", "Sweden"],
        "country,crude_difference,age_structure,other_structure,rates",
    ),
    (["samples"], "id,title"),
    (["sensitivity", SWEDEN], "country,standard,adjusted_rate,lower,upper,rank"),
    (
        ["indirect", SWEDEN, "--reference", "pooled"],
        "country,observed,expected,ratio,lower,upper,p_value",
    ),
    (["trend", SAMPLES / "denmark.csv", "--time", "year"], "sex,start,end,apc,lower,upper"),
]


@pytest.mark.parametrize(("arguments", "columns"), PROMISED)
def test_promised_columns_in_every_format(arguments, columns):
    assert ",".join(table(*arguments).columns).startswith(columns)
    assert ",".join(json.loads(run(*arguments, "--format", "json").stdout)[0]).startswith(columns)
    assert columns.split(",")[0] in run(*arguments).stdout


def test_shared_options_reach_the_result(tmp_path):
    (tmp_path / "standard.csv").write_text("age,weight\n0-64,80\n65+,20\n")
    options = ["--standard", tmp_path / "standard.csv", "--where", "area=A", "--per", 1000]
    assert table("direct", "-", *options, text=HEADER + A + B)["adjusted_rate"].tolist() == approx(
        [6.8]
    )
    assert table("direct", "-", "--by", "none", "--ages", "65+", text=HEADER + A + B)[
        "crude_rate"
    ].item() == approx(190 / 9000 * 1e5, rel=1e-15)


def test_every_keyword_argument_has_an_option():
    offered = {parameter.name for parameter in main.commands["direct"].params}
    assert {*Corrections.__annotations__, *OPTIONS} <= offered


def test_notes_and_remedies_go_to_stderr():
    result = run("direct", "-", "--format", "json", text=HEADER + A + "B,65+,40,1000\n")
    assert json.loads(result.stdout)[1]["adjusted_rate"] is None
    assert "--ages 65+" in result.stderr


def test_a_question_lists_the_options_that_answer_it():
    text = "age,cases,deaths,population\n0-64,99,10,10000\n65+,99,30,1000\n"
    result = run("direct", "-", text=text)
    assert result.exit_code == 1 and "--column deaths=events" in result.stderr
    assert table("direct", "-", "--column", "deaths=events", text=text)["events"].item() == 40


def test_bad_input_exits_with_a_message():
    result = run("direct", "-", text=HEADER + "A,0-64,-1,10\n")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "row 2" in result.stderr.lower()


def test_the_compute_package_never_imports_streamlit():
    code = (
        f"import sys, agestd, agestd.cli; agestd.direct({str(SWEDEN)!r}); sys.exit('streamlit' "
        "in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_decompose_gives_the_functions_table():
    printed = table("decompose", "-", "--baseline", "B", text=HEADER + A + B)
    frame = agestd.decompose((HEADER + A + B).encode(), baseline="B").to_frame()
    assert list(printed.columns) == list(frame.columns)
    # By hand: 40 / 11,000 less 164 / 10,000.
    assert printed["crude_difference"][0] == approx(363.636 - 1640, abs=1e-3)


def test_every_listed_sample_opens():
    assert all(len(table("read", f"sample:{name}")) for name in table("samples")["id"])
