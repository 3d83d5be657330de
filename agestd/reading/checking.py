"""Around a reading: check what the user gave before it, and what came of it afterwards."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from agestd.errors import Caution, InputError, Question, not_among, quoted
from agestd.model.arguments import label_from, number_from
from agestd.model.limits import MAX_BYTES, check_megabytes
from agestd.model.seasons import PART_OF_YEAR
from agestd.model.table import ESTIMATES_COLUMN, Table, match_name
from agestd.model.words import is_part_of_year
from agestd.reading.combining.files import Reading
from agestd.reading.context import DATES, HOLDS, MEASURES, Context, Corrections, Understood
from agestd.reading.detecting.age_codes import AGE_NUMBERS
from agestd.reading.files.sources import File, load
from agestd.reading.project import is_project, open_project, table_in
from agestd.reading.receipt import receipt
from agestd.reading.recipe import Recipe, parse_recipe

CHOICES = {
    "decimal": (".", ","),
    "age_numbers": tuple(AGE_NUMBERS),
    "holds": tuple(HOLDS),
    "dash": ("zero", "missing"),
    "dates": tuple(DATES),
}
_MAPPINGS = ("columns", "units", "labels", "age_labels", "population_where", "count_where")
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
_VERY_OLD, _MOST_PER_PERSON = 85, 5


def load_recipe(source: str | os.PathLike[str] | bytes | Mapping[str, Any] | None) -> Recipe | None:
    if source is None or isinstance(source, Mapping):
        return None if source is None else parse_recipe(source)
    is_json = isinstance(source, str) and source.lstrip().startswith("{")
    content = cast(str, source).encode() if is_json else load(source).content
    return parse_recipe(content if isinstance(content, bytes) else b"")


def recipe_of(reading: Reading) -> Recipe:
    options = {name: value for name, value in reading.corrections.items() if name not in _PLANNED}
    for plan in reading.plans:  # the unit of ages is no part of a plan, and new labels will need it
        for name in (use.name for use in plan.using("age", "age_from")):
            units = reading.corrections.get("units", {})
            if unit := units.get(name, units.get("age")):
                options["units"] = {"age": unit}
    return Recipe(reading.plans, options)


def read_files(files: Sequence[File], population: Sequence[File], reading: Reading) -> Table:
    asked = reading.corrections
    if reading.recipe:
        reading.corrections = reading.joint.corrections = cast(
            Corrections, {**reading.recipe.options, **asked}
        )
    _check(reading.corrections)
    if not files:
        raise InputError("No file was given. Give one with events and population by age.")
    everything = [*files, *population]
    if project := next(filter(is_project, everything), None):
        return _of_project(project, alone=len(everything) == 1 and not (asked or reading.recipe))
    check_megabytes(
        sum(len(f.content) for f in everything if isinstance(f.content, bytes)), MAX_BYTES
    )
    table = reading.table(files, population)
    if doubter := next((p.context for p in reading.pieces if p.context.doubtful), None):
        trial = replace(reading, decimal_marks=".,", understood=Understood(), pieces=[], _tables=[])
        table = _settle_doubt(table, trial.table(files, population), doubter)
    if not reading.secondary:
        _refuse_unused(asked, reading)
    notes = [receipt(table, reading.plans, [file.name for file in everything]), *table.notes]
    if table.seasons and "events" in table.holds and not table.person_time:
        part = quoted(max(table.seasons, key=is_part_of_year))
        notes.append(
            Caution(f"A rate for one {part} {PART_OF_YEAR}. Add them up for a yearly rate.")
        )
    if not _plausible(table):
        notes.append(Caution(_cannot_be(table, reading)))
    marked = any(
        use.name.lower() == ESTIMATES_COLUMN for plan in reading.plans for use in plan.columns
    )
    estimates = marked or bool(reading.corrections.get("estimates"))
    return replace(table, notes=tuple(notes), estimates=estimates)


def _of_project(file: File, alone: bool) -> Table:
    if not alone:
        raise InputError(
            f"{file.name or 'A project'} holds a finished table. Give it alone, with no other "
            "file, recipe or correction."
        )
    table = table_in(project := open_project(file), file)
    if not (project.standard or project.view.keys() - {"data"}):
        return table
    note = (
        "Only the project's table was opened, not its filters or standard. Give the project as the "
        "standard too, to use that."
    )
    return replace(table, notes=(*table.notes, note))


def _check(corrections: Corrections) -> None:
    given: dict[str, object] = dict(corrections)
    for name in given.keys() - Corrections.__annotations__.keys():
        raise not_among("option of a recipe called", name, Corrections.__annotations__)
    for name, choices in CHOICES.items():
        if name in given and given[name] not in choices:
            raise not_among(f"choice of {name} called", given[name], choices)
    for name in ("rate_per", "population_scale", "hidden_max", "header_row"):
        if not 0 < number_from(given.get(name, 1), name) < 1e12:
            raise InputError(f"{name} is {given[name]}. Give a number above zero.")
    for name in given.keys() & {*_MAPPINGS}:
        if not isinstance(pairs := given[name], Mapping):
            raise InputError(f"{name} takes names with their values, as a mapping.")
        corrections[name] = {label_from(k): label_from(v) for k, v in pairs.items()}  # type: ignore[literal-required]
    for name in given.keys() & {"sheet", "population_sheet", "encoding", "separator"}:
        corrections[name] = str(given[name])  # type: ignore[literal-required]


def _refuse_unused(asked: Corrections, reading: Reading) -> None:
    """A correction that names nothing is a slip, unless it is meant for another file."""
    understood = reading.understood
    labels = [label for plan in reading.plans for use in plan.columns for label in use.meanings]

    def named(option: str, also: Sequence[str] = ()) -> list[str]:
        names = map(str, cast(Mapping[str, object], asked.get(option, {})))
        return [name for name in names if name not in (*reading.known_elsewhere, *also)]

    for name in named("columns"):
        match_name("column", name, list(understood.roles))
    for name in named("units", [*MEASURES, "age", *labels]):
        match_name("column", name, list(understood.roles))
    for label in named("age_labels", list(understood.ages)):
        raise not_among("age label", label, understood.ages)
    for label in named("labels", list(understood.labels)):
        raise InputError(
            f"There is no group labelled {quoted(label)} to rename. Check its spelling."
        )


def _plausible(table: Table) -> bool:
    if table.rates is not None:
        return not (table.rates > _MOST_PER_PERSON).any()
    if not table.holds >= {"events", "population"}:
        return True
    # Among the very old, a year's deaths can outnumber those alive at mid-year.
    young = np.array([band.start < _VERY_OLD or band.is_named for band in table.bands])
    events, people = table.cells.events, table.cells.population
    if not (over := events > people).any():
        return True
    return not (
        over & (people > 0) & (young | ((events > _MOST_PER_PERSON * people) & (events > 100)))
    ).any()


def _cannot_be(table: Table, reading: Reading) -> str:
    def name(role: str) -> str:
        return next(
            (f" {quoted(use.name)}" for plan in reading.plans for use in plan.using(role)), ""
        )

    if name("rate") or table.rates is not None:
        return (
            "Some rates come to more events than people. Check the unit of the "
            f"rates{name('rate')}."
        )
    return (
        "Some age bands have more events than people. Check the units: the "
        f"population{name('population')} "
        f"may be in thousands or percent, the events{name('events')} may be rates, or the two may "
        "be swapped."
    )


def _settle_doubt(as_thousands: Table, as_decimals: Table, context: Context) -> Table:
    """Choose between the readings of numbers like 1.234, or ask when both make sense."""
    example = context.doubtful
    mark = "." if "." in example else ","
    fine = (_plausible(as_thousands), _plausible(as_decimals))
    if fine[0] != fine[1]:
        decimal, reason = fine[1], "otherwise there would be more events than people"
    elif context.comma_separated:
        decimal, reason = mark == ".", "as usual in a comma-separated file"
    else:
        raise Question(
            context.locate(
                f"is {quoted(example)} a number in the thousands, or one with three decimals?"
            ),
            "decimal",
            {"In the thousands": "," if mark == "." else ".", "Three decimals": mark},
        )
    table = as_decimals if decimal else as_thousands
    note = (
        f"Numbers like {quoted(example)} were read as {'decimals' if decimal else 'thousands'}: "
        f"{reason}."
    )
    return replace(table, notes=(*table.notes, note))
