"""Turn a command's arguments into tables, and into the keywords of the package's functions."""

import sys
from collections.abc import Container, Mapping
from typing import Any, cast

from agestd.cli.progress import working
from agestd.model.settings import OPTIONS
from agestd.model.table import Table
from agestd.reading import files_of
from agestd.reading.checking import load_recipe, read_files
from agestd.reading.combining.files import Reading
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File, Source
from agestd.reading.rate_series import read_table_or_rates
from agestd.reading.standard import in_another_file

# These corrections name the column or label that they are for, so they can apply to any file.
_CORRECTIONS_BY_NAME = ("columns", "units", "age_labels")


def options_from(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that all analyses share, such as `by` and `ages`, as far as they were given."""
    return _given(arguments, OPTIONS)


def reading_from(arguments: Mapping[str, Any]) -> Reading:
    """How the files are to be read: the user's corrections, and the recipe if there is one."""
    given = _given(arguments, Corrections.__annotations__)
    corrections = {name: value for name, value in given.items() if value is not False}
    return Reading(cast(Corrections, corrections), load_recipe(arguments["recipe"]))


@working("Reading")
def table_from(arguments: Mapping[str, Any], reading: Reading | None = None) -> Table:
    """Read the files that the command names into one table of events and population by age."""
    population = files_of(list(arguments["population"]))
    return read_files(_data_files(arguments), population, reading or reading_from(arguments))


@working("Reading")
def table_or_rates_from(
    arguments: Mapping[str, Any], time: str | None = None, rate_column: str | None = None
) -> Table:
    """Read the files as `table_from` does, or as ready-made rates if they have no ages."""
    population = files_of(list(arguments["population"]))
    return read_table_or_rates(
        _data_files(arguments), population, reading_from(arguments), time, rate_column
    )


def table_and_reference_from(arguments: Mapping[str, Any], reference: str) -> tuple[Table, Table]:
    """Read the data and a file of reference rates. Corrections that name a column reach both."""
    data_reading = reading_from(arguments)
    for_both = (*_CORRECTIONS_BY_NAME, "rate_per")
    shared = {name: value for name, value in data_reading.corrections.items() if name in for_both}
    reference_reading = Reading(cast(Corrections, shared), secondary=True)
    with in_another_file("reference", _CORRECTIONS_BY_NAME):
        reference_rates = read_files(files_of(reference), [], reference_reading)
    understood = reference_reading.understood
    data_reading.known_elsewhere = {*understood.roles, *understood.ages}
    return table_from(arguments, data_reading), reference_rates


def _data_files(arguments: Mapping[str, Any]) -> list[File]:
    files: list[Source] = [sys.stdin.buffer if name == "-" else name for name in arguments["files"]]
    return files_of(files)


def _given(arguments: Mapping[str, Any], names: Container[str]) -> dict[str, Any]:
    """The arguments with these names, without those that click left empty."""
    given = {}
    for name, value in arguments.items():
        if name in names and value not in (None, (), {}):
            given[name] = value
    return given
