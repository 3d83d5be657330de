"""The help pages: their order, their examples, and what it costs to show them."""

import re
import shlex
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from agestd.cli import main, server, warm_up

COMMANDS = {"": main, **main.commands}


def sections(name):
    """A command's help, as each heading and the text under it."""
    text = CliRunner().invoke(main, [*name.split(), "--help"], catch_exceptions=False).stdout
    return dict(re.findall(r"^(\w.*):\n((?:  .*\n)+)", text, re.MULTILINE))


def flags_in(section):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", section, re.MULTILINE)


@pytest.mark.parametrize("name", main.commands)
def test_examples_and_common_options_come_first_and_no_list_is_long(name):
    found = sections(name)
    assert list(found)[:2] == ["Examples", "Common options"]
    assert max(len(flags_in(section)) for section in found.values()) <= 12


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_listed_once_and_explained(name):
    options = [p for p in COMMANDS[name].params if isinstance(p, click.Option)]
    listed = [flag for section in sections(name).values() for flag in flags_in(section)]
    assert sorted(listed) == sorted(["--help", *(option.opts[-1] for option in options)])
    assert all(option.help for option in options)


def test_the_overview_lists_every_command_by_the_name_that_it_has():
    listed = re.findall(r"^  (\S+)", sections("")["Commands"], re.MULTILINE)
    assert listed == [command.name for command in main.commands.values()]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    started = []  # test_serve.py starts real servers, on ports that it knows to be free
    monkeypatch.setattr(server, "run", lambda host, port: started.append(host))
    monkeypatch.setattr(warm_up, "start", lambda: None)
    for example in sections(name)["Examples"].splitlines():
        program, *arguments = shlex.split(example)
        assert program == "agestd" and example.startswith(f"  agestd {name}".rstrip())
        assert len(example) <= 80
        started.clear()
        runner = CliRunner(env={"AGESTD_MAX_MEMORY": None})  # and is put back afterwards
        result = runner.invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == 0, (example, result.output)
        if "-o" in arguments:
            assert (tmp_path / arguments[-1]).stat().st_size > 1000
        else:
            assert started == ["127.0.0.1"] or len(result.stdout.splitlines()) > 1, example


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"pandas", "numpy", "streamlit", "starlette"}),
        ("app --help", {"pandas", "numpy", "streamlit", "starlette"}),
        ("direct --help", {"altair", "streamlit", "xlsxwriter"}),
    ],
)
def test_help_imports_no_more_than_it_needs(line, unwanted):
    code = (
        "import sys; from agestd.cli import main; main(standalone_mode=False); "
        "print(*sys.modules, file=sys.stderr)"
    )
    result = subprocess.run(
        [sys.executable, "-c", code, *line.split()], capture_output=True, text=True, check=True
    )
    loaded = set(result.stderr.split())
    assert "Examples:" in result.stdout and "click" in loaded
    assert not loaded & unwanted
