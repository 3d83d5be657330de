"""The commands that print a table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

import click
import numpy as np

import agestd
from agestd.analysis.against import AGAINST
from agestd.analysis.by_age import age_specific, risk_to_74
from agestd.analysis.cohorts import cohort_effects
from agestd.analysis.comparison import paired
from agestd.analysis.indirect import Observed, expect
from agestd.analysis.verdict import Verdict
from agestd.cli import options
from agestd.cli.options import options_from, table_from
from agestd.cli.output import emit, on_a_terminal, write
from agestd.errors import InputError, amount
from agestd.methods import poisson
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.narrative.sensitivity import verdict_finding
from agestd.narrative.summary import BY_AGE, COHORTS, summarize
from agestd.reading.checking import recipe_of
from agestd.reading.files.sources import names_a_file

_baseline = click.option(
    "--baseline", required=True, metavar="GROUP", help='Such as Sweden, or "Male, 2012".'
)


@click.command()
@options.output
@click.option(
    "--save-recipe",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT.json",
    help="Save how the files were read, for use with --recipe.",
)
@options.reading
def read(output: str, save_recipe: Path | None, **arguments: Any) -> None:
    """Show a file as the tidy table that it is understood to be."""
    reading = options.reading_from(arguments)
    table = table_from(arguments, reading)
    if save_recipe and not reading.plans:
        raise InputError("A project is not read by a recipe. If it has one, unzip its recipe.json.")
    if save_recipe:
        write(
            save_recipe,
            recipe_of(reading).to_json().encode(),
            [*arguments["files"], *arguments["population"]],
        )
    sums = zip(("events", "population"), table.sums(), strict=True)
    notes = [
        *table.notes,
        *(f"Total {name}: {amount(n)}." for name, n in sums if name in table.holds),
    ]
    if (lack := table.lack()) and table.standard is None:
        notes.append(f"{lack} Give the events as FILE and the population with --population.")
    emit(table.to_frame(), notes, output, table)


@click.command()
@options.standard
@options.interval
@click.option(
    "--by-age", is_flag=True, help="Show each band's rate, weight and contribution instead."
)
@click.option("--cumulative-risk", is_flag=True, help="Add the cumulative risk from birth to 74.")
@click.option("--ranks", is_flag=True, help="Add each group's rank, with an interval.")
@options.shared
def direct(
    standard: str, by_age: bool, cumulative_risk: bool, ranks: bool, output: str, **arguments: Any
) -> None:
    """Crude and directly standardized rates."""
    rates = agestd.direct(table_from(arguments), standard, ranks=ranks, **options_from(arguments))
    notes = [*rates.notes]
    if by_age:
        emit(age_specific(rates), notes, output, BY_AGE)
        return
    risks = risk_to_74(rates) if cumulative_risk else {}
    if risks and np.isnan(risks["risk_to_74"]).any():
        notes.append(
            "A cumulative risk needs a rate at every age from 0 to 74, in bands that end at 74."
        )
    about = summarize(rates).needing(*risks) if risks else rates
    emit(rates.to_frame().assign(**risks), notes, output, about)


@click.command()
@click.option("--baseline", metavar="GROUP", help='Such as Sweden, or "Male, 2012".')
@click.option(
    "--against",
    type=click.Choice(AGAINST),
    help="All the other groups, or all together. A baseline that includes them can be the whole.",
)
@options.standard
@options.interval
@options.shared
def compare(
    baseline: str | None, against: str | None, standard: str, output: str, **arguments: Any
) -> None:
    """Ratio and difference of adjusted rates against a baseline."""
    if baseline is None and against is None:
        raise click.UsageError("Give --baseline GROUP, or --against rest or whole.")
    result = agestd.compare(
        table_from(arguments),
        standard,
        baseline=baseline,
        against=against,
        **options_from(arguments),
    )
    emit(result.to_frame(), result.notes, output, result)


@click.command()
@_baseline
@options.shared
def decompose(baseline: str, output: str, **arguments: Any) -> None:
    """Split each gap in crude rates into age mix and rates."""
    result = agestd.decompose(table_from(arguments), baseline=baseline, **options_from(arguments))
    emit(result.to_frame(), result.notes, output, result)


@click.command()
@click.option(
    "--standard",
    "standards",
    multiple=True,
    metavar="ID|FILE",
    help="Repeatable. Default: all the published ones.",
)
@click.option(
    "--baseline", metavar="GROUP", help="Also give each group's verdict against this one."
)
@options.interval
@options.shared
def sensitivity(
    standards: tuple[str, ...], baseline: str | None, output: str, **arguments: Any
) -> None:
    """Adjusted rates and ranks under many standards, youngest first."""
    result = agestd.sensitivity(
        table_from(arguments), [*standards] or None, **options_from(arguments)
    )
    notes = [*result.notes]
    pairs = [(0, 1)] if len(result.shown) == 2 and not on_a_terminal(output) else []
    if baseline is not None:
        pairs = list(zip(*paired(result.base.strata.counts.keys, baseline), strict=True))
    verdicts = (Verdict.of(result, one, other) for one, other in pairs)
    notes += [f"{' against '.join(v.names)}. {' '.join(verdict_finding(v))}" for v in verdicts if v]
    emit(result.to_frame(), notes, output, result)


@click.command()
@click.option(
    "--reference",
    required=True,
    metavar="FILE|pooled|own|GROUP",
    help="Rates or counts by age, all groups pooled, the data's own column, or one group.",
)
@click.option(
    "--observed",
    multiple=True,
    callback=options.totals,
    metavar="[GROUP=]N",
    help="The total, for a cohort with no events by age.",
)
@click.option("--overdispersed", is_flag=True, help="Widen the funnel's limits for overdispersion.")
@click.option("--smooth", is_flag=True, help="Add ratios that are pulled towards the mean.")
@click.option("--ci", type=click.Choice(list(poisson.METHODS)), help="Default: exact.")
@options.shared
def indirect(
    reference: str,
    observed: Observed,
    overdispersed: bool,
    smooth: bool,
    output: str,
    **arguments: Any,
) -> None:
    """Observed against expected events: the SMR or SIR."""
    source: Table | str = reference
    if names_a_file(reference):
        table, source = options.tables_from(arguments, reference)
    else:
        table = table_from(arguments)
    given = options_from(arguments)
    method, settings = given.pop("ci", "exact"), Settings.of(given)
    result = expect(table, source, Path(reference).stem, settings, method, observed, overdispersed)
    result = replace(result, smooths=smooth)
    emit(result.to_frame(), result.notes, output, result)


@click.command()
@click.option("--time", metavar="COLUMN", help="Default: the column of years.")
@click.option("--joinpoints", type=int, help="Fix their number. Default: chosen by weighted BIC.")
@click.option(
    "--period-years", type=click.IntRange(1), default=1, help="Pool this many years at a time."
)
@click.option("--years", metavar="FIRST-LAST", help="Keep only this range, such as 2000-2019.")
@click.option("--exclude", metavar="YEAR", multiple=True, help="Leave a year out of the fit.")
@click.option("--baseline", metavar="GROUP", help="Compare each group's average change with its.")
@options.rate_column
@click.option(
    "--cohorts", is_flag=True, help="Show drifts and period and cohort rate ratios instead."
)
@options.standard
@options.interval
@options.shared
def trend(
    time: str | None,
    joinpoints: int | None,
    period_years: int,
    years: str | None,
    exclude: tuple[str, ...],
    baseline: str | None,
    rate_column: str | None,
    cohorts: bool,
    standard: str,
    output: str,
    **arguments: Any,
) -> None:
    """Annual percent change in the adjusted rate, by segment."""
    if cohorts and exclude:
        raise click.UsageError("Cohort effects need every year. Use --years instead of --exclude.")
    data = options.table_or_rates_from(arguments, time, rate_column)
    result = agestd.trend(
        data,
        standard,
        time=time,
        joinpoints=joinpoints,
        period_years=period_years,
        years=years,
        exclude=exclude,
        baseline=baseline,
        **options_from(arguments),
    )
    if cohorts:
        emit(cohort_effects(result), result.notes, output, COHORTS)
        return
    with _progress(len(result.keys)) as report:
        for group in range(len(result.keys)):
            result.line(group, partial(report, group))
            report(group, 1)
    emit(result.to_frame(), result.notes, output, result)


@contextmanager
def _progress(groups: int) -> Iterator[Callable[[int, float], None]]:
    """Percent done, on stderr, once the work has taken a second."""
    due, shown = monotonic() + 1, False

    def report(group: int, share: float) -> None:
        nonlocal due, shown
        if monotonic() >= due:
            click.echo(f"\rFitting trends: {(group + share) / groups:.0%}", nl=False, err=True)
            due, shown = monotonic() + 1, True

    yield report
    if shown:
        click.echo("\rFitting trends: done", err=True)


COMMANDS = (read, direct, compare, decompose, sensitivity, indirect, trend)
