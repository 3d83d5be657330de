"""The commands for what is asked after an adjusted rate."""

from typing import Any

import click

import agestd
from agestd.analysis.years_lost import USUAL_LIMIT
from agestd.cli import options
from agestd.cli.options import options_from, table_from
from agestd.cli.output import emit


@click.command()
@click.option("--at", type=int, metavar="AGE", help="Default: the youngest age in the data.")
@click.option("--baseline", metavar="GROUP", help="Add the gap from it, and which ages make that.")
@options.shared
def life(at: int | None, baseline: str | None, output: str, **arguments: Any) -> None:
    """Life expectancy, which needs no standard."""
    result = agestd.life_expectancy(
        table_from(arguments), at=at, baseline=baseline, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)


@click.command("years-lost")
@click.option(
    "--before",
    type=int,
    default=USUAL_LIMIT,
    show_default=True,
    metavar="AGE",
    help="The age limit.",
)
@options.standard
@options.interval
@options.shared
def years_lost(before: int, standard: str, output: str, **arguments: Any) -> None:
    """Years of life lost, which weights the young."""
    result = agestd.years_lost(
        table_from(arguments), standard, before=before, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)


@click.command()
@click.option(
    "--order",
    required=True,
    multiple=True,
    metavar="A,B,C",
    help="Most deprived first. If labels have commas, repeat it for each.",
)
@options.standard
@options.shared
def inequality(order: tuple[str, ...], standard: str, output: str, **arguments: Any) -> None:
    """The slope across ordered groups, and the excess events."""
    listed = order[0] if len(order) == 1 else order
    result = agestd.inequality(
        table_from(arguments), standard, order=listed, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)


COMMANDS = (life, years_lost, inequality)
