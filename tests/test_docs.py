"""The manual's examples run, and what it shows them printing is what they print."""

import re
import shlex
import shutil

import pytest
from click.testing import CliRunner

from agestd.cli import main
from agestd.model.settings import OPTIONS
from agestd.reading.context import Corrections
from agestd.standards import published
from benchmarks import validation
from tests.support import ROOT

DOCS = ROOT / "docs"
PATHS = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
PAGES = {path.name: path.read_text("utf-8") for path in PATHS}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def prose(path):
    return re.sub(r"^```.*?^```", "", path.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def links(path):
    """The file and the anchor, which may be empty, of each link and picture on a page."""
    for target in re.findall(r"\]\(([^)]+)\)", prose(path)):
        file, _, anchor = target.partition("#")
        yield (path.parent / file).resolve() if file else path, anchor


def anchors(path):
    """As GitHub makes them from headings: lower case, no punctuation, and hyphens for spaces."""
    headings = re.findall(r"^#+ (.*)$", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "name", [name for name, text in PAGES.items() if blocks(text, "(?:python|console)")]
)
def test_examples(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DOCS / "examples", tmp_path / "docs" / "examples")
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


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.name)
def test_links_pictures_and_anchors_resolve(path):
    for file, anchor in links(path):
        assert file.exists()
        if anchor:
            assert anchor in anchors(file), file.name


def test_every_screenshot_is_shown_and_small():
    linked = {file for path in PATHS for file, _ in links(path)}
    for picture in (DOCS / "images").iterdir():
        assert picture.resolve() in linked
        assert picture.stat().st_size < 100_000, picture.name


def test_the_first_guide_shows_its_file_and_the_readmes_install_command():
    guide = PAGES["first-ten-minutes.md"]
    assert blocks(guide, "csv") == [(DOCS / "examples" / "two_towns.csv").read_text("utf-8")]
    assert blocks(guide, "sh")[0] == blocks(PAGES["README.md"], "sh")[0]


def test_every_option_and_standard_is_documented():
    for page, names in (
        ("reading.md", Corrections.__annotations__),
        ("python.md", OPTIONS),
        ("standards.md", published()),
    ):
        assert [name for name in names if f"`{name}`" not in PAGES[page]] == []


def test_the_validation_rows_that_any_clone_can_rerun_are_current():
    rows = validation.table().splitlines()
    rerun = [row for row in rows if validation.NOT_RERUN not in row]
    assert len(rows) - len(rerun) <= 3
    assert [row for row in rerun if row not in PAGES["validation.md"].splitlines()] == []


def test_the_whole_validation_table_is_current(shared):
    assert validation.table() in PAGES["validation.md"]
