"""What a person sees at a terminal, and can paste back into any shell."""

import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from agestd.cli import analyses, listings, main, output
from agestd.cli.quoting import flag_for, unescape
from tests.support import HEADER

SWEDEN = "sample:sweden_kazakhstan"


@pytest.fixture
def terminal(monkeypatch):
    for module in (output, analyses, listings):
        monkeypatch.setattr(module, "on_a_terminal", lambda form: form == "table")

    def run(line, text=None):
        return CliRunner(env={"COLUMNS": "80"}).invoke(main, line, text, catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"compare {SWEDEN} --baseline Sweden", "paradox 1.792 1.769 1.816"),
        (f"direct {SWEDEN} --cumulative-risk", "737.6 risk_to_74"),
        (f"direct {SWEDEN} --by-age", "contribution"),
        (f"decompose {SWEDEN} --baseline Sweden", "−763.2 450.8"),
        (f"sensitivity {SWEDEN}", "reverse us1940"),
        ("indirect sample:districts --reference pooled", "groups deaths expected"),
        ("trend sample:testis_cancer --cohorts", "drift"),
        ("trend sample:denmark", "−1.35%"),
        (f"read {SWEDEN}", "110,828"),
        ("standards", "esp2013"),
        ("samples", "denmark"),
    ],
)
def test_the_answer_fits_80_columns_and_says_how_to_get_the_rest(terminal, line, words):
    result = terminal(line)
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert all(word in result.stdout for word in words.split())
    assert "--format csv" in result.output


def test_long_labels_give_way_and_a_rows_note_stays(terminal):
    rows = "".join(f"{'x' * 90}{n},0-64,{n},100\n{'x' * 90}{n},65+,2,100\n" for n in (1, 40))
    lines = terminal("direct -", HEADER + rows).stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert any("…" in line and "x40 " in line for line in lines)
    assert "only 3 deaths" in " ".join(lines)


def test_a_real_terminal_is_recognised():
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "agestd", "compare", SWEDEN, "--baseline", "Sweden"]
    subprocess.run(command, stdout=theirs, check=True)
    assert b"The crude death rate is" in os.read(ours, 4000)


AWKWARD = ["Pop (k)", "it's", "a,b", "5% or 6%", "$HOME", 'say "x"', "a!b", "`x`", "<5", "a\\", "*"]


def test_suggested_options_use_only_what_every_shell_takes():
    assert flag_for("columns", {"Pop (k)": "population"}) == '--column "Pop (k)=population"'
    assert flag_for("ages", "65+") == "--ages 65+"
    for name in AWKWARD:
        inside = flag_for("columns", {name: "events"}).removeprefix('--column "').removesuffix('"')
        assert not set(inside) & set('$`"\\!') and inside.count("%") < 2


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_a_shell_hands_a_suggested_option_back_whole():
    flags = flag_for("columns", dict.fromkeys(AWKWARD, "events"))
    words = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {flags}"], text=True)
    assert [*map(unescape, words.splitlines()[1::2])] == [f"{name}=events" for name in AWKWARD]


@given(st.text(st.sampled_from('a $%{}U+024"'), min_size=1))
def test_escapes_come_back_as_they_were(text):
    assert unescape(flag_for("sheet", text).removeprefix("--sheet ").strip('"')) == text
