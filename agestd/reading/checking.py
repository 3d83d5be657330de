"""Around a reading: check what the user gave before it, and what came of it afterwards."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from agestd.errors import Caution, InputError, Topic, not_among, quoted
from agestd.model.arguments import label_from, number_from
from agestd.model.limits import MAX_BYTES, check_megabytes
from agestd.model.table import Table, match_name
from agestd.model.words import is_part_of_year
from agestd.reading.agencies.dictionaries import with_dictionaries_applied
from agestd.reading.combining.files import Reading
from agestd.reading.comparing.choice import choose_reading
from agestd.reading.comparing.scoring import is_plausible
from agestd.reading.context import (
    DATES,
    EVIDENCE,
    HOLDS,
    MEASURES,
    OTHER_YEARS,
    OVERLAPS,
    Corrections,
)
from agestd.reading.detecting.age_codes import AGE_NUMBERS
from agestd.reading.files.sources import File, load
from agestd.reading.project import is_project, open_project, table_in
from agestd.reading.receipt import receipt
from agestd.reading.recipe import Recipe, parse_recipe
from agestd.reading.subject.proposal import with_answers, with_proposals

# The corrections that take one of a few values.
CHOICES = {
    "decimal": (".", ","),
    "age_numbers": tuple(AGE_NUMBERS),
    "holds": tuple(HOLDS),
    "dash": ("zero", "missing"),
    "evidence": tuple(EVIDENCE),
    "dates": tuple(DATES),
    "overlap": tuple(OVERLAPS),
    "other_years": tuple(OTHER_YEARS),
}
_NUMBERS = ("rate_per", "population_scale", "hidden_max", "header_row")
_TEXTS = ("sheet", "population_sheet", "encoding", "separator")
_MAPPINGS = ("about", "columns", "units", "labels", "age_labels", "population_where", "count_where")
# What these say is in a recipe's plans; the other corrections are saved as they are.
_PLANNED = {
    "sheet",
    "population_sheet",
    "columns",
    "units",
    "age_labels",
    "rate_per",
    "population_scale",
    "count_where",
}
_DESCRIPTIONS = {"about", "evidence", "estimates"}  # which change nothing of how cells are read


def load_recipe(source: str | os.PathLike[str] | bytes | Mapping[str, Any] | None) -> Recipe | None:
    """Read a recipe from its path, its JSON as text or bytes, or that JSON already parsed."""
    if source is None:
        return None
    if isinstance(source, Mapping):
        return parse_recipe(source)
    if isinstance(source, str) and source.lstrip().startswith("{"):
        return parse_recipe(source.encode())
    content = load(source).content
    return parse_recipe(content if isinstance(content, bytes) else b"")


def recipe_of(reading: Reading) -> Recipe:
    """The recipe that would repeat a finished reading on files of the same layout."""
    options = {name: value for name, value in reading.corrections.items() if name not in _PLANNED}
    units = reading.corrections.get("units", {})
    for plan in reading.plans:  # the unit of ages is no part of a plan, and new labels will need it
        for use in plan.using("age", "age_from"):
            if unit := units.get(use.name, units.get("age")):
                options["units"] = {"age": unit}
    return Recipe(reading.plans, options)


def read_files(files: Sequence[File], population: Sequence[File], reading: Reading) -> Table:
    """Check the user's corrections, read the files, and add the notes about the whole table."""
    asked = reading.corrections
    if reading.recipe:
        combined = cast(Corrections, {**reading.recipe.options, **asked})
        saved_about = reading.recipe.options.get("about")
        if isinstance(saved_about, Mapping) and isinstance(asked.get("about"), Mapping):
            combined["about"] = {**saved_about, **asked["about"]}
        reading.corrections = reading.joint.corrections = combined
    _check_corrections(reading.corrections)
    if not files:
        raise InputError("No file was given. Give one with events and population by age.")
    files, population = with_dictionaries_applied(files), with_dictionaries_applied(population)
    everything = [*files, *population]
    for file in everything:
        if is_project(file):
            is_corrected = bool(asked.keys() - _DESCRIPTIONS) or reading.recipe is not None
            table = _table_of_project(file, alone=len(everything) == 1 and not is_corrected)
            return with_answers(table, asked)
    size = sum(len(file.content) for file in everything if isinstance(file.content, bytes))
    check_megabytes(size, MAX_BYTES)
    table = choose_reading(files, population, reading)
    if not reading.secondary:
        used = {name: value for name, value in reading.corrections.items() if name in asked}
        _refuse_unused(cast(Corrections, used), reading)
    names = [file.name for file in everything]
    notes = (receipt(table, reading.plans, names), *table.notes, *_cautions(table, reading))
    clues = [piece.clues for piece in reading.pieces if piece.clues]
    table = with_proposals(replace(table, notes=notes), clues, everything)
    return with_answers(table, reading.corrections)


def _cautions(table: Table, reading: Reading) -> list[Caution]:
    cautions = []
    if table.seasons and "events" in table.holds and not table.person_time:
        part = quoted(max(table.seasons, key=is_part_of_year))
        text = f"A rate for one {part} covers only that part of a year."
        cautions.append(Caution(f"{text} Add them up for a yearly rate.", topic=Topic.PART_OF_YEAR))
    if not is_plausible(table):
        cautions.append(Caution(_describe_implausible(table, reading)))
    period = reading.corrections.get("about", {}).get("period")
    if period and reading.recipe and period == _period_in(reading.recipe):
        cautions.append(
            Caution(f"The period, {quoted(period)}, is the recipe's. Check that it is this file's.")
        )
    return cautions


def _period_in(recipe: Recipe) -> object:
    about = recipe.options.get("about")
    return about.get("period") if isinstance(about, Mapping) else None


def _table_of_project(file: File, alone: bool) -> Table:
    if not alone:
        raise InputError(
            f"{file.name or 'A project'} holds a finished table. Give it alone, with no other "
            "file, recipe or correction."
        )
    project = open_project(file)
    table = table_in(project, file)
    has_settings = bool(project.view.keys() - {"data"})
    if project.standard is None and not has_settings:
        return table
    note = (
        "Only the project's table was opened, not its filters or standard. Give the project as the "
        "standard too, to use that."
    )
    return replace(table, notes=(*table.notes, note))


def _check_corrections(corrections: Corrections) -> None:
    """Refuse values that cannot be right, and turn names and labels into text in place."""
    given = cast(dict[str, object], corrections)
    for name in given:
        if name not in Corrections.__annotations__:
            raise not_among("option of a recipe called", name, Corrections.__annotations__)
    for name, choices in CHOICES.items():
        if name in given and given[name] not in choices:
            raise not_among(f"choice of {name} called", given[name], choices)
    for name in _NUMBERS:
        if name in given and not 0 < number_from(given[name], name) < 1e12:
            raise InputError(f"{name} is {given[name]}. Give a number above zero.")
    for name in _MAPPINGS:
        if name not in given:
            continue
        pairs = given[name]
        if not isinstance(pairs, Mapping):
            raise InputError(f"{name} takes names with their values, as a mapping.")
        given[name] = {label_from(key): label_from(value) for key, value in pairs.items()}
    for name in _TEXTS:
        if name in given:
            given[name] = str(given[name])


def _refuse_unused(asked: Corrections, reading: Reading) -> None:
    """Refuse a correction that names nothing in the files, unless it is meant for another file."""
    understood = reading.understood
    columns = list(understood.roles)
    row_labels = []
    for plan in reading.plans:
        row_labels += [label for use in plan.columns for label in use.meanings]

    def names_in(option: str, other_than: Collection[str] = ()) -> list[str]:
        names = map(str, cast(Mapping[str, object], asked.get(option, {})))
        return [name for name in names if name not in (*reading.known_elsewhere, *other_than)]

    for name in [*names_in("columns"), *names_in("units", [*MEASURES, "age", *row_labels])]:
        match_name("column", name, columns)  # raises unless there is such a column
    if unknown := names_in("age_labels", understood.ages):
        raise not_among("age label", unknown[0], understood.ages)
    if unknown := names_in("labels", understood.labels):
        raise InputError(
            f"There is no group labelled {quoted(unknown[0])} to rename. Check its spelling."
        )


def _describe_implausible(table: Table, reading: Reading) -> str:
    def with_heading(noun: str, role: str) -> str:
        uses = [use for plan in reading.plans for use in plan.using(role)]
        return f"{noun} {quoted(uses[0].name)}" if uses else noun

    if table.rates is not None or any(plan.using("rate") for plan in reading.plans):
        rates = with_heading("rates", "rate")
        return f"Some rates come to more events than people. Check the unit of the {rates}."
    population, events = with_heading("population", "population"), with_heading("events", "events")
    return (
        f"Some age bands have more events than people. Check the units: the {population} may be "
        f"in thousands or percent, the {events} may be rates, or the two may be swapped."
    )
