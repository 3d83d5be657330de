"""Columns such as cause of death, whose rows all refer to the same people."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from agestd.errors import Note, Topic, counted, quoted
from agestd.model.arrays import group_rows
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION
from agestd.model.counts import on_shared_bands
from agestd.model.seasons import parts_in_a_year
from agestd.model.table import Table
from agestd.model.words import is_part_of_year, kind_of
from agestd.reading.building.records import Records
from agestd.reading.context import Context


def find_causes(records: Records, person_time: bool, context: Context) -> tuple[str, ...]:
    """Columns across which one population is repeated, rather than different people counted."""
    causes = [name for name in records.labels if _is_cause(records, name, person_time, context)]
    for name in causes:
        if name in context.understood.roles:
            context.understood.roles[name] = "cause"
    return tuple(causes)


def _is_cause(records: Records, name: str, person_time: bool, context: Context) -> bool:
    """Decide for one column, with a note where that changes how the population is added up."""
    column, role = records.labels[name], records.roles.get(name)
    if role == "group" and is_part_of_year(name):
        role = None  # still the same people
    if role is not None or len(column.used) < 2:
        return role == "cause"
    has_population = "population" in records.values
    sample = column.sample(60)
    if sample and parts_in_a_year(name, sample):
        if not has_population or person_time:
            return False
        text = f"The population is averaged over {quoted(name)} within each year, never added up."
        context.note(Note(text, topic=Topic.AVERAGED_POPULATION))
        return True
    kind = kind_of(name, sample)
    if not has_population:
        return kind == "cause"
    if kind in ("cause", None) and _repeats_population(records, name, kind == "cause"):
        context.note(
            f"The population is repeated for each {quoted(name)}, so it counts once when those "
            "rows are added up."
        )
        return True
    return False


def _repeats_population(records: Records, name: str, named_as_cause: bool) -> bool:
    population = records.values["population"]
    people = records.group_without([name], with_age=True)
    differs = np.abs(population - population[people.first][people.codes]) > 0
    if people.size == len(records) or differs.any():
        return False
    # Made-up groups often share a few round populations; real repeats are many and exact.
    return named_as_cause or len(np.unique(population[population % 100 > 0])) > 2


def restore_omitted_causes(table: Table, confirmed: Collection[str], context: Context) -> Table:
    """Give a cause that has no row at some age the population listed for the other causes.

    Its events are zero if the file's totals have `confirmed` every cause column, or else missing.
    """
    if not table.causes:
        return table
    cells = table.cells
    other_columns = [name for name in table.group_columns if name not in table.causes]
    people, _ = group_rows(table.keys, other_columns)
    listed = np.zeros((people.max() + 1, len(table.bands)), dtype=bool)
    np.logical_or.at(listed, people, ~cells.has(ABSENT))
    omitted = cells.has(ABSENT) & listed[people]
    if not omitted.any() or len(on_shared_bands(table)[0].bands) < len(table.bands):
        return table
    shared = cells.pool(people, same_people=True)[people]
    gaps = shared.gaps & NO_POPULATION
    if set(table.causes) <= set(confirmed):
        verdict = "zeros, as the file's totals confirm"
    else:
        verdict = "missing, since no total shows them to be zero"
        gaps |= NO_EVENTS
    context.note(
        f"{counted(omitted.sum(), 'omitted combination')} of cause and age were taken as {verdict}."
    )
    population = np.where(omitted, shared.population, cells.population)
    gaps = np.where(omitted, gaps, cells.gaps)
    return replace(table, cells=replace(cells, population=population, gaps=gaps))
