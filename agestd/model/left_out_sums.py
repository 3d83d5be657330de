"""Groups that the reader left out as sums of others, and what happens when a user names one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import InputError, Note, Topic, listing, quoted
from agestd.model.arrays import Floats, Mask, group_rows
from agestd.model.cells import Cells
from agestd.model.table import Table


def notes_on_sums(table: Table, column: str, is_sum: Mask) -> list[Note]:
    """Say that the series `is_sum` are left out, and record which group, if any, was the whole."""
    labels = table.keys[column]
    counts = table.cells.events if "events" in table.holds else table.cells.population
    subtotals, notes = labels[is_sum].unique().tolist(), []
    for label in subtotals:
        if _equals_the_parts(counts[(labels == label).to_numpy()], counts[~is_sum]):
            text = f"Left out {quoted(label)}: it is the sum of other rows at every age."
            groups = [label, *labels[~is_sum].unique()]
            notes.append(Note(text, topic=Topic.WHOLE_LEFT_OUT, groups=groups))
            subtotals.remove(label)
            break
    if subtotals:
        names = listing(map(quoted, subtotals))
        text = f"Left out {names}: each is the sum of other rows at every age."
        notes.append(Note(text, topic=Topic.SUBTOTALS_LEFT_OUT, groups=subtotals))
    return notes


def _equals_the_parts(own: Floats, parts: Floats) -> bool:
    return bool(np.allclose(own.sum(axis=0), parts.sum(axis=0), rtol=1e-9))


def _is_named(label: str, name: object) -> bool:
    """Whether a name such as "Wessex" or "area=Wessex" stands for this label."""
    wanted = str(name).strip().casefold()
    return wanted == label.casefold() or wanted.endswith(f"={label.casefold()}")


def with_whole_restored(table: Table, name: str | None) -> Table:
    """Put back the whole of this name, as the sum of its parts, if the reader left it out."""
    if name is None:
        return table
    for note in table.notes:
        if not isinstance(note, Note) or note.topic is not Topic.WHOLE_LEFT_OUT:
            continue
        whole, *parts = note.groups
        if not _is_named(whole, name):
            continue
        for column, labels in table.levels.items():
            if whole not in labels and set(parts) <= set(labels):
                notes = tuple(other for other in table.notes if other != note)
                return replace(_with_sum(table, column, whole, parts), notes=notes)
    return table


def _with_sum(table: Table, column: str, label: str, parts: Sequence[str]) -> Table:
    """The table, followed by series that add up the `parts` of a column under a new label."""
    others = [name for name in table.group_columns if name != column]
    of_parts = table.take(table.keys[column].isin(parts).to_numpy())
    sums = of_parts.add_rows(others, same_people=column in table.causes)
    keys = sums.keys.assign(**{column: label})[table.group_columns].astype(table.keys.dtypes)
    old_and_new = zip(table.cells.arrays.values(), sums.cells.arrays.values(), strict=True)
    # A standard or a reference in the file's own columns is taken from the first part.
    _, first_part = group_rows(of_parts.keys, others)
    rows = np.flatnonzero(table.keys[column].isin(parts))[first_part]
    return replace(
        table,
        keys=pd.concat([table.keys, keys], ignore_index=True),
        cells=Cells(*map(np.concatenate, old_and_new)),
        unknown_age=np.append(table.unknown_age, sums.unknown_age),
        **table.map_unaddable_arrays(lambda values: np.concatenate([values, values[rows]])),
    )


def refuse_left_out(table: Table | None, name: object) -> None:
    """Raise InputError if the name is that of a group which the reader left out as a sum."""
    if table is None or name is None:
        return
    for note in table.notes:
        if not isinstance(note, Note):
            continue
        if note.topic is Topic.WHOLE_LEFT_OUT:
            left_out = note.groups[:1]
        elif note.topic is Topic.SUBTOTALS_LEFT_OUT:
            left_out = note.groups
        else:
            continue
        for label in left_out:
            if _is_named(label, name) and not (table.keys == label).any(axis=None):
                raise InputError(
                    f"{quoted(label)} was left out when the file was read, as it is the sum of "
                    "other rows. To keep it, give keep_totals (--keep-totals)."
                )
