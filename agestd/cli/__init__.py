"""The `agestd` command."""

import io
import sys
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import click

from agestd.cli import serve
from agestd.cli.help import Command
from agestd.cli.quoting import flag_for
from agestd.errors import InputError, explain, explain_columns


class _Entry(NamedTuple):
    """A command's module in this folder, and its line in `agestd --help`."""

    module: str
    summary: str


# Most modules import pandas, so each is imported only when one of its commands is used.
_COMMANDS = {
    "app": _Entry("serve", "Open the app in a browser."),
    "read": _Entry("analyses", "Show how a file is understood."),
    "direct": _Entry("analyses", "Crude and age-standardized rates."),
    "compare": _Entry("analyses", "Rate ratios and differences against a baseline group."),
    "indirect": _Entry("analyses", "Observed against expected events: the SMR or SIR."),
    "trend": _Entry("analyses", "Annual percent change in the adjusted rate."),
    "decompose": _Entry("analyses", "How much of a gap in crude rates is due to age."),
    "sensitivity": _Entry("analyses", "Adjusted rates under many standard populations."),
    "life": _Entry("summaries", "Life expectancy."),
    "years-lost": _Entry("summaries", "Years of life lost before an age limit."),
    "inequality": _Entry("summaries", "The slope index of inequality across ordered groups."),
    "report": _Entry("report", "Write an HTML report or an Excel workbook."),
    "standards": _Entry("listings", "List the published standard populations."),
    "samples": _Entry("listings", "List the sample data sets."),
}


def _load(name: str) -> click.Command:
    module = import_module(f"agestd.cli.{_COMMANDS[name].module}")
    return getattr(module, name.replace("-", "_"))


class _Commands(click.Group, Command):
    """The group of all commands, which lists them without importing them."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        del self.commands  # click's empty dictionary would hide the property below

    @cached_property
    def commands(self) -> dict[str, click.Command]:  # type: ignore[override]
        """Every command by name. Asking for this imports them all."""
        return {name: _load(name) for name in _COMMANDS}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, entry.summary) for name, entry in _COMMANDS.items()])

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        Command.format_options(self, ctx, formatter)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, and report bad input as a message with no traceback."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            message = explain(error, flag_for, "Add one of:") + explain_columns(error, flag_for)
            raise click.ClickException(message) from None


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    examples=["agestd", "agestd direct sample:sweden_kazakhstan", "agestd direct --help"],
)
@serve.options
@click.version_option(package_name="agestd")
@click.pass_context
def main(ctx: click.Context, /, **options: Any) -> None:
    """Compare rates fairly between populations of different ages.

    With no command, agestd opens the app, and the options below are the app's. Each command has
    a --help of its own.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise pipe in a code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    if ctx.invoked_subcommand is None:
        ctx.invoke(serve.app, **options)
