"""The manual's examples run, and what it shows them printing is what they print."""

import re
import shlex

import pytest
from click.testing import CliRunner

from agestd.cli import main
from agestd.model.settings import OPTIONS
from agestd.reading.context import Corrections
from agestd.standards import published
from benchmarks import validation
from tests.support import ROOT

PAGES = {
    path.name: path.read_text("utf-8")
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "name", [name for name, text in PAGES.items() if blocks(text, "(?:python|console)")]
)
def test_examples(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file, content in re.findall(r"`(\w+\.csv)`:\n\n```csv\n(.*?)```", PAGES[name], re.DOTALL):
        (tmp_path / file).write_text(content, "utf-8")
    namespace = {}
    for code in blocks(PAGES[name], "python"):
        exec(code, namespace)
        assert capsys.readouterr().out.splitlines() == re.findall(
            r"^print\(.*  # (.*)$", code, re.MULTILINE
        )
    for session in blocks(PAGES[name], "console"):
        for command, shown in re.findall(
            r"^\$ agestd (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE
        ):
            result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
            assert result.output == shown if shown else result.exit_code == 0, result.output


def test_links_between_pages_resolve():
    for name, text in PAGES.items():
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (ROOT / ("" if name == "README.md" else "docs") / target).exists(), (
                name,
                target,
            )


def test_every_option_and_standard_is_documented():
    for page, names in (
        ("reading.md", Corrections.__annotations__),
        ("python.md", OPTIONS),
        ("standards.md", published()),
    ):
        assert [name for name in names if f"`{name}`" not in PAGES[page]] == []


def test_the_validation_table_is_current(shared):
    assert validation.table() in PAGES["validation.md"]
