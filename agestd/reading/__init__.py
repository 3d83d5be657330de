"""The reader: bytes to a grid, a grid to a recipe, and the two together to a table."""

import os
from collections.abc import Mapping
from typing import Any, cast

from agestd.model.arguments import public
from agestd.model.table import Table
from agestd.reading.checking import load_recipe, read_files
from agestd.reading.combining.files import Reading
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File, Source, load

Sources = Source | list[Source]


@public
def read(
    source: Sources,
    population: Sources | None = None,
    *,
    sheet: str | None = None,
    population_sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str | float] | None = None,
    labels: Mapping[str, str] | None = None,
    age_labels: Mapping[str, str] | None = None,
    age_numbers: str | None = None,
    holds: str | None = None,
    rate_per: float | None = None,
    population_scale: float | None = None,
    hidden_max: float | None = None,
    dash: str | None = None,
    keep_totals: bool = False,
    add_repeated: bool = False,
    skip_hidden: bool = False,
    estimates: bool = False,
    evidence: str | None = None,
    population_where: Mapping[str, str] | None = None,
    other_years: str | None = None,
    overlap: str | None = None,
    count_where: Mapping[str, str] | None = None,
    dates: str | None = None,
    about: Mapping[str, str] | None = None,
    recipe: str | os.PathLike[str] | bytes | Mapping[str, Any] | None = None,
) -> Table:
    """Read events and population by age, as they were saved.

    The keywords correct what the reader understood, and most files need none.

    Parameters
    ----------
    source
        A path, bytes, an open file, a pandas or polars DataFrame, "sample:NAME", or a list of them.
    population
        The population, if it is in a file of its own.
    sheet
        The sheet of a workbook.
    population_sheet
        The sheet of the population's workbook.
    encoding
        Such as "cp1252".
    separator
        One character, "tab" or "space".
    header_row
        The row of column names, counted from 1.
    decimal
        The decimal mark, "." or ",".
    columns
        Column names to roles, such as {"n": "population"}. The roles are age, age_from, age_to,
        events, population, rate, standard, reference, survivors, group, cause, sum, measure, value,
        repeats, outcome, born, date and ignore.
    units
        Column names, or roles, to a multiplier or a unit: 1000, "per 100000", "person-months",
        "months" for ages, or "% of 40000".
    labels
        Group labels to new ones, as when two files name the same places differently.
    age_labels
        Labels to a band such as "0-4", or to "total", "unknown" or "ignore".
    age_numbers
        What ages like 1 to 18 are: "years", "groups" of five years, or the scheme of "iarc",
        "seer" or "who".
    holds
        What unnamed counts are: "events", "population", "rate" or "cases" (one to a row).
    rate_per
        The unit of the file's rates, such as 100000.
    population_scale
        A multiplier for the population, such as 1000.
    hidden_max
        The largest count that the file hides.
    dash
        What a dash stands for: "zero" or "missing".
    keep_totals
        Keep totals as groups of their own.
    add_repeated
        Add up rows for the same group and age, in a file of only events or only population.
    skip_hidden
        Leave out the rows and columns that a workbook hides or filters out.
    estimates
        The events are modelled estimates, such as the UN's, WHO's or GBD's, and not counts.
        Results then have no intervals or tests of chance.
    evidence
        What the numbers are, where the reader has it wrong: "counts", "estimates", or "weighted"
        for a survey's weighted totals. Only counts get confidence intervals.
    population_where
        Column to value, or to "all", where only the population has that column.
    other_years
        For years with events and no population: "interpolate" it, or use the "nearest" year's.
    overlap
        Where files differ for the same group: use the "first" or the "last" file's figures, or
        keep the files "separate".
    count_where
        In a list of people, the column and value that mark an event; "all" counts every row.
    dates
        "day-first" or "month-first", for dates of birth.
    about
        What the data are about, in place of what the reader proposes. The keys are title, outcome,
        people, period, source, and kind, which is "all-deaths", "deaths" (from some causes),
        "cases" or "unknown". Empty text removes a proposal.
    recipe
        A recipe saved from the Data page or by `agestd read --save-recipe`: its path or content.

    Returns
    -------
    A table for any analysis. Its `to_frame()` has the group columns, then age_from, age_to, events
    and population. Its `notes` say what was changed or left out.

    Raises
    ------
    InputError
        Naming the place and the remedy.

    Examples
    --------
    >>> import agestd
    >>> table = agestd.read(b"Age;Deaths;Population\\nunder 65;10;9500\\n65 and over;30;500")
    >>> table.to_frame().iloc[:, :4]
       age_from  age_to  events  population
    0         0      65    10.0      9500.0
    1        65    <NA>    30.0       500.0
    """
    arguments = dict(locals())
    corrections = {}
    for name in Corrections.__annotations__:
        if arguments[name] is not None and arguments[name] is not False:
            corrections[name] = arguments[name]
    reading = Reading(cast(Corrections, corrections), load_recipe(recipe))
    return read_files(files_of(source), files_of(population), reading)


def files_of(sources: Sources | None) -> list[File]:
    """Load one source, a list of them, or none."""
    if sources is None:
        return []
    several: Any = sources if type(sources) in (list, tuple) else [sources]
    return [load(source) for source in several]
