"""People counted by their number of events become events, with the variance that repeats give."""

import re
from dataclasses import replace

import numpy as np

from agestd.errors import amount, quoted
from agestd.model.arrays import sum_by
from agestd.model.words import is_total
from agestd.reading.building.records import Records
from agestd.reading.context import Context


def add_repeats(records: Records, context: Context) -> Records:
    name = next((name for name, role in records.roles.items() if role == "repeats"), None)
    if name is None:
        return records
    records = records[~records.labels[name].where(is_total)]
    column, given = records.labels[name], records.values
    if (odd := column.where(lambda text: not re.fullmatch(r"\d{1,4}(\.0)?", text))).any():
        raise context.error(
            f"{quoted(name)} must be an exact number of events, not "
            f"{quoted(column[odd].as_array()[0])}. "
            "Split a class such as 5+ into single numbers.",
            int(records.rows[odd.argmax()]),
        )
    if "events" not in given:
        raise context.error(
            f"beside {quoted(name)} there must be a count of people, with the role events."
        )
    labels = {other: cells for other, cells in records.labels.items() if other != name}
    key, first = records.number([*labels], with_age=True)
    if len(records.number([*records.labels], with_age=True)[1]) < len(records):
        raise context.error(
            f"some group has two rows for one age and one {quoted(name)}. Add them up."
        )
    times = column.per_level(float(text) if text[:1].isdigit() else 0 for text in column.levels)
    people = np.where(times > 0, given["events"], 0)
    values = {
        "events": sum_by(key, times * people, len(first)),
        "variance": sum_by(key, times**2 * people, len(first)),
    }
    for measure in given.keys() & {"population", "standard", "reference"}:
        np.fmax.at(shared := np.full(len(first), np.nan), key, given[measure])
        if (differs := given[measure] < shared[key]).any():
            raise context.error(
                f"the {measure} changes with {quoted(name)}. Give the whole band's on each of its "
                "rows.",
                int(records.rows[differs.argmax()]),
            )
        values[measure] = shared
    if "population" not in given and sum_by(key, times == 0, len(first)).all():
        values["population"] = sum_by(key, given["events"], len(first))
    context.note(
        f"{quoted(name)} was read as each person's number of events: {amount(np.nansum(people))} "
        f"people had {amount(np.nansum(values['events']))}. The intervals are wider to allow for "
        "the repeats."
    )
    roles = {other: role for other, role in records.roles.items() if other != name}
    return replace(replace(records, labels=labels, roles=roles)[first], values=values)
