"""The `agestd` command."""

import io
import sys
from typing import Any

import click

from agestd.cli import analyses, listings, report, serve, summaries
from agestd.cli.quoting import flag_for
from agestd.errors import InputError, explain


class _Commands(click.Group):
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


for _command in (
    serve.app,
    *listings.COMMANDS,
    *analyses.COMMANDS,
    *summaries.COMMANDS,
    report.report,
):
    main.add_command(_command)
