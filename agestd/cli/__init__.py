"""The `agestd` command."""

import io
import sys
from functools import cached_property
from typing import Any

import click

from agestd.cli import serve
from agestd.cli.quoting import flag_for
from agestd.errors import InputError, explain


class _Commands(click.Group):
    """The other commands need pandas, and the app's server starts sooner without them."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        del self.commands

    @cached_property
    def commands(self) -> dict[str, click.Command]:  # type: ignore[override]
        from agestd.cli import analyses, listings, report, summaries

        others = (*listings.COMMANDS, *analyses.COMMANDS, *summaries.COMMANDS, report.report)
        return {str(command.name): command for command in (serve.app, *others)}

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return serve.app if cmd_name == serve.app.name else super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(explain(error, flag_for, "Add one of:")) from None


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="agestd")
@serve.options
@click.pass_context
def main(ctx: click.Context, /, **options: Any) -> None:
    """Compare rates fairly between populations of different ages. Alone, opens the app."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise pipe in a code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    if ctx.invoked_subcommand is None:
        ctx.invoke(serve.app, **options)
