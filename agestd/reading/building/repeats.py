"""People counted by their number of events become events, with the variance that repeats give."""

import re
from dataclasses import replace

import numpy as np

from agestd.errors import amount, quoted
from agestd.model.arrays import Floats
from agestd.model.words import is_total
from agestd.reading.building.records import Grouping, Records
from agestd.reading.context import Context


def add_repeats(records: Records, context: Context) -> Records:
    """Turn rows such as "12 people had 3 events each" into one count of events for each age.

    Records without a column in the role "repeats" are returned as they are.
    """
    name = next((name for name, role in records.roles.items() if role == "repeats"), None)
    if name is None:
        return records
    records = records[~records.labels[name].where(is_total)]
    _check(records, name, context)
    column, given = records.labels[name], records.values
    merged = records.group_without([name], with_age=True)
    events_each = column.per_level(float(text) for text in column.levels)
    with_events = np.where(events_each > 0, given["events"], 0)  # that column counts people
    values = {
        "events": merged.sum(events_each * with_events),
        "variance": merged.sum(events_each**2 * with_events),
    }
    for measure in given.keys() & {"population", "standard", "reference"}:
        values[measure] = _shared_value(records, measure, merged, name, context)
    lists_people_without_events = merged.sum(events_each == 0).all()
    if "population" not in given and lists_people_without_events:
        values["population"] = merged.sum(given["events"])
    context.note(
        f"{quoted(name)} was read as each person's number of events: "
        f"{amount(np.nansum(with_events))} people had {amount(np.nansum(values['events']))}. "
        "The intervals are wider to allow for the repeats."
    )
    labels = {other: cells for other, cells in records.labels.items() if other != name}
    roles = {other: role for other, role in records.roles.items() if other != name}
    first_rows = replace(records, labels=labels, roles=roles)[merged.first]
    return replace(first_rows, values=values)


def _check(records: Records, name: str, context: Context) -> None:
    column = records.labels[name]
    inexact = column.where(lambda text: not re.fullmatch(r"\d{1,4}(\.0)?", text))
    if inexact.any():
        first = int(inexact.argmax())
        raise context.error(
            f"{quoted(name)} must be an exact number of events, not {quoted(column.text(first))}. "
            "Split a class such as 5+ into single numbers.",
            int(records.rows[first]),
        )
    if "events" not in records.values:
        raise context.error(
            f"beside {quoted(name)} there must be a count of people, with the role events."
        )
    if records.has_duplicates():
        raise context.error(
            f"some group has two rows for one age and one {quoted(name)}. Add them up."
        )


def _shared_value(
    records: Records, measure: str, merged: Grouping, name: str, context: Context
) -> Floats:
    """The one value of a measure, such as the population, that all of a band's rows repeat."""
    given = records.values[measure]
    shared = np.full(merged.size, np.nan)
    np.fmax.at(shared, merged.codes, given)
    differs = given < shared[merged.codes]
    if differs.any():
        raise context.error(
            f"the {measure} changes with {quoted(name)}. Give the whole band's on each of its "
            "rows.",
            int(records.rows[differs.argmax()]),
        )
    return shared
