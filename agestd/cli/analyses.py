"""The commands that read a file, standardize its rates and print a table."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

import agestd
from agestd.analysis.against import AGAINST
from agestd.analysis.by_age import age_specific, risk_to_74
from agestd.analysis.cohorts import cohort_effects
from agestd.analysis.comparison import paired
from agestd.analysis.idle_options import noting_idle_options
from agestd.analysis.indirect import Observed, standardize_indirectly
from agestd.analysis.trend_table import ROBUST_COLUMNS
from agestd.analysis.verdict import Verdict
from agestd.cli import inputs, options, parsing
from agestd.cli.help import Heading, command, option
from agestd.cli.inputs import options_from, table_from
from agestd.cli.output import emit, on_a_terminal, write
from agestd.cli.progress import percent_done
from agestd.errors import InputError, amount
from agestd.methods import poisson
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.narrative import sentences
from agestd.narrative.sensitivity import verdict_finding
from agestd.narrative.summary import BY_AGE, COHORTS, summarize
from agestd.reading.checking import recipe_of
from agestd.reading.files.sources import names_a_file


@command("agestd read sample:sweden_kazakhstan", "agestd read sample:denmark --format csv")
@options.output
@option(
    "--save-recipe",
    heading=Heading.RECIPES,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT.json",
    help="Save how the files were read, for use with --recipe.",
)
@options.reading
def read(output: str, save_recipe: Path | None, **arguments: Any) -> None:
    """Show how a file is understood, as a table with one row for each group and age band.

    FILE is a path, sample:ID (see `agestd samples`), or - for standard input.
    """
    reading = inputs.reading_from(arguments)
    table = table_from(arguments, reading)
    if save_recipe and not reading.plans:
        raise InputError("A project is not read by a recipe. If it has one, unzip its recipe.json.")
    if save_recipe:
        recipe = recipe_of(reading).to_json().encode()
        write(save_recipe, recipe, [*arguments["files"], *arguments["population"]])
    emit(table.to_frame(), _reading_notes(table), output, table)


def _reading_notes(table: Table) -> list[str]:
    """The table's own notes, its totals, and what it lacks for calculating rates."""
    notes = list(table.notes)
    for name, total in zip(("events", "population"), table.sums(), strict=True):
        if name in table.holds:
            notes.append(f"Total {name}: {amount(total)}.")
    lack = table.what_is_missing()
    if lack and table.standard is None:
        notes.append(f"{lack} Give the events as FILE and the population with --population.")
    return notes


@command(
    "agestd direct sample:sweden_kazakhstan",
    "agestd direct sample:denmark --standard esp2013 --by sex --where year=2012",
)
@options.standard
@options.interval
@option(
    "--by-age",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Show each age-specific rate, with its weight and contribution, instead.",
)
@option(
    "--cumulative-risk",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Add the cumulative risk from birth to age 74.",
)
@option(
    "--ranks",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Add each group's rank, with a confidence interval.",
)
@option(
    "--own-oldest-band",
    heading=Heading.ADJUSTMENT,
    is_flag=True,
    help="Where groups end with different age bands, let each keep its own. By default all are "
    "merged into the widest.",
)
@options.shared
def direct(
    standard: str,
    by_age: bool,
    cumulative_risk: bool,
    ranks: bool,
    own_oldest_band: bool,
    output: str,
    **arguments: Any,
) -> None:
    """Calculate crude and directly age-standardized rates, with confidence intervals.

    FILE holds events and population by age. It is a path, sample:ID (see `agestd samples`), or -
    for standard input. Most files need only the common options.
    """
    if own_oldest_band and (by_age or cumulative_risk):
        raise InputError("--own-oldest-band gives only adjusted rates. Leave out the other option.")
    rates = agestd.direct(
        table_from(arguments),
        standard,
        ranks=ranks,
        own_oldest_band=own_oldest_band,
        **options_from(arguments),
    )
    notes = list(rates.notes)
    if by_age:
        if ranks or cumulative_risk:
            notes.append("--ranks and --cumulative-risk cannot be shown with --by-age.")
        emit(age_specific(rates), notes, output, BY_AGE)
    elif cumulative_risk:
        risks = risk_to_74(rates)
        if np.isnan(risks["risk_to_74"]).any():
            notes.append(
                "A cumulative risk needs a rate at every age from 0 to 74, in bands that end at 74."
            )
        emit(rates.to_frame().assign(**risks), notes, output, summarize(rates).needing(*risks))
    else:
        emit(rates.to_frame(), notes, output, rates)


@command(
    "agestd compare sample:sweden_kazakhstan --baseline Sweden",
    "agestd compare sample:districts --against rest --standard esp2013",
)
@option("--baseline", metavar="GROUP", help=f"The group to compare with, {options.GROUP_EXAMPLE}.")
@option(
    "--against",
    type=click.Choice(AGAINST),
    help="Compare each group with all the others, or with all together. A --baseline that "
    "includes the groups can serve as the whole.",
)
@options.standard
@options.interval
@options.shared
def compare(
    baseline: str | None, against: str | None, standard: str, output: str, **arguments: Any
) -> None:
    """Compare age-adjusted rates with a baseline group's, as ratios and differences.

    FILE holds events and population by age, for two or more groups. Give --baseline or --against.
    """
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


@command("agestd decompose sample:sweden_kazakhstan --baseline Sweden")
@option(
    "--baseline",
    required=True,
    metavar="GROUP",
    help=f"The group to compare with, {options.GROUP_EXAMPLE}.",
)
@options.shared
def decompose(baseline: str, output: str, **arguments: Any) -> None:
    """Split each gap in crude rates into the parts due to age structure and age-specific rates.

    FILE holds events and population by age, for two or more groups.
    """
    result = agestd.decompose(table_from(arguments), baseline=baseline, **options_from(arguments))
    emit(result.to_frame(), result.notes, output, result)


@command(
    "agestd sensitivity sample:sweden_kazakhstan",
    "agestd sensitivity sample:districts --standard segi --standard esp2013",
)
@option(
    "--standard",
    "standards",
    multiple=True,
    metavar="ID|FILE",
    help="A standard population to try. Can be repeated. Default: all the published ones.",
)
@option(
    "--baseline",
    metavar="GROUP",
    help="Also say whether each group's comparison with this one depends on the standard.",
)
@options.interval
@options.shared
def sensitivity(
    standards: tuple[str, ...], baseline: str | None, output: str, **arguments: Any
) -> None:
    """Calculate adjusted rates and ranks under many standard populations, youngest first.

    FILE holds events and population by age.
    """
    result = agestd.sensitivity(
        table_from(arguments), list(standards) or None, **options_from(arguments)
    )
    notes = list(result.notes)
    if baseline is not None:
        refuse_left_out(result.base.strata.counts.unfiltered, baseline)
        pairs = list(zip(*paired(result.base.strata.counts.keys, baseline), strict=True))
    elif len(result.has_rate) == 2 and not on_a_terminal(output):
        pairs = [(0, 1)]  # on a terminal, the finding above the table says this already
    else:
        pairs = []
    for group, baseline_group in pairs:
        verdict = Verdict.of(result, group, baseline_group)
        if verdict:
            notes.append(f"{' against '.join(verdict.names)}. {' '.join(verdict_finding(verdict))}")
    emit(result.to_frame(), notes, output, result)


@command(
    "agestd indirect sample:districts --reference pooled",
    "agestd indirect sample:nickel --reference sample:nickel_reference --by cause",
)
@option(
    "--reference",
    required=True,
    metavar="SOURCE",
    help="Where the reference rates come from: a file of rates or counts by age, pooled (all "
    "groups together), own (a column of the data), or the name of one group.",
)
@option(
    "--observed",
    multiple=True,
    callback=parsing.observed_totals,
    metavar="[GROUP=]N",
    help="The total of observed events, if FILE has none by age. Repeat it for each group.",
)
@option(
    "--overdispersed",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Widen the funnel plot's limits to allow for overdispersion.",
)
@option(
    "--smooth",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Add smoothed ratios, which pull small groups towards the mean.",
)
@option(
    "--ci",
    heading=Heading.INTERVALS,
    type=click.Choice(list(poisson.METHODS)),
    help="The method. Default: exact.",
)
@options.shared
def indirect(
    reference: str,
    observed: Observed,
    overdispersed: bool,
    smooth: bool,
    output: str,
    **arguments: Any,
) -> None:
    """Compare observed with expected events: the standardized mortality or incidence ratio.

    FILE holds events and population by age. The expected events behind the SMR or SIR are those
    that its population would have at the reference rates.
    """
    source: Table | str = reference
    if names_a_file(reference):
        table, source = inputs.table_and_reference_from(arguments, reference)
    else:
        table = table_from(arguments)
    given = options_from(arguments)
    table = noting_idle_options("indirect", table, given)
    method = given.pop("ci", "exact")  # these are not the methods that Settings knows
    settings = Settings.of(given)
    result = standardize_indirectly(
        table, source, Path(reference).stem, settings, method, observed, overdispersed
    )
    result = replace(result, smooths=smooth)
    emit(result.to_frame(), result.notes, output, result)


@command(
    "agestd trend sample:denmark",
    "agestd trend sample:denmark --years 1990-2012 --joinpoints 1 --baseline Women",
)
@option(
    "--time", metavar="COLUMN", help="The column that holds the time. Default: the one with years."
)
@option("--years", metavar="FIRST-LAST", help="Keep only these years, such as 2000-2019.")
@option(
    "--baseline",
    metavar="GROUP",
    help="Compare each group's average annual percent change with this group's.",
)
@option(
    "--joinpoints",
    heading=Heading.FIT,
    type=int,
    metavar="NUMBER",
    help="How many times the slope changes. Default: chosen by the weighted BIC.",
)
@option(
    "--period-years",
    heading=Heading.FIT,
    type=click.IntRange(1),
    default=1,
    metavar="NUMBER",
    help="Pool this many years at a time.",
)
@option(
    "--exclude",
    heading=Heading.FIT,
    metavar="YEAR",
    multiple=True,
    help="Leave this year out of the fit. Can be repeated.",
)
@option(
    "--cohorts",
    heading=Heading.MORE_RESULTS,
    is_flag=True,
    help="Show an age-period-cohort analysis instead: drifts, and period and cohort rate ratios.",
)
@options.standard
@options.interval
@options.shared
@options.rate_column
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
    """Calculate the annual percent change in the adjusted rate, by joinpoint regression.

    FILE holds events and population by age and year, or ready-made rates by year.
    """
    if cohorts and exclude:
        raise click.UsageError("Cohort effects need every year. Use --years instead of --exclude.")
    result = agestd.trend(
        inputs.table_or_rates_from(arguments, time, rate_column),
        standard,
        time=time,
        joinpoints=joinpoints,
        period_years=period_years,
        years=years,
        exclude=exclude,
        baseline=baseline,
        rate_column=rate_column,
        **options_from(arguments),
    )
    if cohorts:
        notes = list(result.notes)
        if baseline is not None or joinpoints is not None:
            notes.append("--baseline and --joinpoints cannot be applied to cohort effects.")
        emit(cohort_effects(result), notes, output, COHORTS)
        return
    # The result keeps each line that it has fitted, so fitting them here only adds the progress.
    with percent_done("Fitting trends", len(result.keys)) as report:
        for group in range(len(result.keys)):
            result.line(group, partial(report, group))
            report(group, 1)
    frame, notes = result.to_frame(), list(result.notes)
    if output == "table" and not on_a_terminal(output):
        # Scripts read this table by position, so the robust results go beside it, in words.
        frame = frame.drop(columns=list(ROBUST_COLUMNS))
        notes += [
            sentences(*summarize(result).finding),
            "For the robust intervals as columns, add --format csv.",
        ]
    emit(frame, notes, output, result)
