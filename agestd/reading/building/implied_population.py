"""Work out the population from counts of events and their rates."""

from dataclasses import replace

import numpy as np

from agestd.errors import counted
from agestd.model.arrays import Floats, Mask, divide
from agestd.model.words import kind_of
from agestd.reading.building.records import Records
from agestd.reading.context import Context

# Populations worked out from rounded rates count as the same if they differ by less than this.
_ROUNDING = 0.02


def with_implied_population(records: Records, all_ages: Mask, context: Context) -> Records:
    """Replace the rates by events ÷ rate, in records that have both and no population."""
    if not records.values.keys() >= {"events", "rate"} or "population" in records.values:
        return records
    values = dict(records.values)
    events, rates = values["events"], values.pop("rate")
    known = (events > 0) & (rates > 0) & ~all_ages  # a rate for all ages may be standardized
    population = np.where(known, divide(events, rates), np.nan)
    causes = [
        name
        for name in records.labels
        if records.roles.get(name, "cause") == "cause" and _is_a_cause(records, name, population)
    ]
    if causes:
        shared = _shared_by_causes(records, causes, known)
        differs = np.abs(population - shared) > _ROUNDING * shared
        population = np.where(differs, population, shared)
    context.caution(
        "The file has no population, so it was worked out as the events divided by their rate. "
        "It shares the rates' rounding."
    )
    if unknown := int(np.sum(np.isnan(population) & ~all_ages)):
        context.caution(
            f"The population is unknown in {counted(unknown, 'row')} whose count or rate is zero "
            "or missing. Add a file of population to fill them in."
        )
    roles = {**dict.fromkeys(causes, "cause"), **records.roles}
    return replace(records, values={**values, "population": population}, roles=roles)


def _is_a_cause(records: Records, name: str, population: Floats) -> bool:
    """Whether a column's rows are about the same people, by its name or by their populations."""
    column = records.labels[name]
    kind = kind_of(name, column.sample(60))
    if len(column.used) < 2 or kind is not None:
        return len(column.used) > 1 and kind == "cause"
    known = ~np.isnan(population)
    people = records.group_without([name], with_age=True)
    rows = people.sum(known)[people.codes]
    mean = divide(people.sum(np.nan_to_num(population))[people.codes], rows)
    compared = known & (rows > 1)
    spread = np.abs(population[compared] / mean[compared] - 1)
    return len(spread) > 0 and bool(np.median(spread) < _ROUNDING / 4)


def _shared_by_causes(records: Records, causes: list[str], known: Mask) -> Floats:
    """Each record's population as all the causes together imply it, which evens out rounding."""
    people = records.group_without(causes, with_age=True)
    events = people.sum(np.where(known, records.values["events"], 0))
    rates = people.sum(np.where(known, records.values["rate"], 0))
    return divide(events, rates)[people.codes]
