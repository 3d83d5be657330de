"""The commands for life expectancy, years of life lost and inequality."""

from typing import Any

import agestd
from agestd.analysis.years_lost import USUAL_LIMIT
from agestd.cli import options
from agestd.cli.help import command, option
from agestd.cli.inputs import options_from, table_from
from agestd.cli.output import emit


@command(
    "agestd life sample:sweden_kazakhstan",
    "agestd life sample:sweden_kazakhstan --at 65 --baseline Sweden",
)
@option(
    "--at",
    type=int,
    metavar="AGE",
    help="Give life expectancy at this age. Default: the youngest age in the data.",
)
@option(
    "--baseline",
    metavar="GROUP",
    help="Add each group's gap from this one, and the ages that account for it.",
)
@options.shared
def life(at: int | None, baseline: str | None, output: str, **arguments: Any) -> None:
    """Calculate life expectancy, which needs no standard population.

    FILE holds deaths from all causes and the population, by age.
    """
    result = agestd.life_expectancy(
        table_from(arguments), at=at, baseline=baseline, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)


@command(
    "agestd years-lost sample:sweden_kazakhstan",
    "agestd years-lost sample:denmark --where year=2012 --before 65",
    name="years-lost",
)
@option(
    "--before",
    type=int,
    default=USUAL_LIMIT,
    show_default=True,
    metavar="AGE",
    help="Count the years lost before this age.",
)
@options.standard
@options.interval
@options.shared
def years_lost(before: int, standard: str, output: str, **arguments: Any) -> None:
    """Calculate years of life lost, in which a death counts for more the younger it is.

    FILE holds deaths and population by age.
    """
    result = agestd.years_lost(
        table_from(arguments), standard, before=before, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)


@command('agestd inequality sample:districts --order "District 1,District 2,District 3"')
@option(
    "--order",
    required=True,
    multiple=True,
    metavar="A,B,C",
    help="The groups in order, most deprived first. If their labels have commas, repeat the "
    "option for each group.",
)
@options.standard
@options.shared
def inequality(order: tuple[str, ...], standard: str, output: str, **arguments: Any) -> None:
    """Calculate the slope and relative indices of inequality, and the excess events.

    FILE holds events and population by age, for groups that have an order, such as fifths of
    deprivation.
    """
    groups = order[0] if len(order) == 1 else order  # one text is split at its commas
    result = agestd.inequality(
        table_from(arguments), standard, order=groups, **options_from(arguments)
    )
    emit(result.to_frame(), result.notes, output, result)
