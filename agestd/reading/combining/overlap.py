"""Count once a cell that two files both hold, as exports for overlapping years do."""

from dataclasses import replace
from typing import Any

import numpy as np

from agestd.errors import Question, counted, listing, quoted
from agestd.model.ages import merge_overlaps
from agestd.model.arrays import Floats, Ints, Mask, group_rows
from agestd.model.cells import ABSENT
from agestd.model.counts import labels_of
from agestd.model.table import Table
from agestd.reading.context import OVERLAPS, Context

# Two editions of the figures for the same people differ by less than this share.
_REVISION = 0.05


def count_once(stacked: Table, files: list[str], context: Context) -> Table | None:
    """Merge the series that have the same labels, or give None if they are different people.

    `stacked` has the files' series one under another, and `files` names each series' file.
    """
    choice = context.corrections.get("overlap")
    groups, first = group_rows(stacked.keys, stacked.group_columns)
    later = np.flatnonzero(first[groups] != np.arange(len(groups)))
    earlier = first[groups[later]]
    present = ~stacked.cells.has(ABSENT)
    shared = present[earlier] & present[later]
    if choice == "separate" or not shared.any():
        return None
    names = listing(dict.fromkeys(files[series] for series in sorted([*earlier, *later])))
    labels = listing(map(quoted, labels_of(stacked.keys.iloc[np.unique(earlier)])), 3)
    agree = np.ones(shared.shape, dtype=bool)
    for values in _measures(stacked):
        agree &= np.isclose(values[earlier], values[later], rtol=1e-9, atol=0, equal_nan=True)
    if agree[shared].all():
        context.note(f"{names} have the same figures for {labels}, which were counted once.")
    elif choice is not None:
        context.note(f"{names} differ for {labels}. The {choice} file's figures were used.")
    elif _are_editions(stacked, earlier, later, shared, agree):
        raise Question(
            f"{names} each have figures for {labels}, and they differ in "
            f"{counted((shared & ~agree).sum(), 'cell')}. Which should be used?",
            "overlap",
            {text: value for value, text in OVERLAPS.items()},
        )
    else:
        return None
    return _merged(stacked, groups, first, prefer_last=choice == "last")


def _measures(table: Table) -> list[Floats]:
    """The table's numbers. The first is the best sign of which people they are about."""
    if table.rates is not None:
        return [table.rates]
    if "population" in table.holds:
        return [table.cells.population, table.cells.events]
    return [table.cells.events]


def _are_editions(stacked: Table, earlier: Ints, later: Ints, shared: Mask, agree: Mask) -> bool:
    """Whether series that differ may still be the same people's, with some figures revised."""
    sizes = np.nan_to_num(_measures(stacked)[0])
    informative = shared & (sizes[earlier] > 0)
    if agree[informative].sum() > informative.sum() / 2:
        return True
    if 2 * len(later) >= len(stacked.keys):  # the files list just the same groups
        return False
    difference = np.abs(sizes[earlier] - sizes[later])[shared].sum()
    return bool(difference <= _REVISION * sizes[earlier][shared].sum())


def _merged(stacked: Table, groups: Ints, first: Ints, prefer_last: bool) -> Table:
    """One series for each group, with each cell from the preferred file that has it."""
    order = np.arange(len(groups))
    if not prefer_last:
        order = order[::-1]
    preferred = np.zeros(len(first), dtype=int)
    preferred[groups[order]] = order  # of several assignments to one place, the last one stands
    columns = np.arange(len(stacked.bands))
    rows = np.repeat(preferred[:, None], len(columns), axis=1)
    if len(merge_overlaps(stacked.bands)) == len(columns):  # else mixing could count an age twice
        present = ~stacked.cells.has(ABSENT)
        for column in columns:
            having_it = order[present[order, column]]
            rows[groups[having_it], column] = having_it
    beside_counts: dict[str, Any] = stacked.map_unaddable_arrays(lambda each: each[rows, columns])
    return replace(
        stacked,
        keys=stacked.keys.iloc[first].reset_index(drop=True),
        cells=stacked.cells[rows, columns],
        unknown_age=stacked.unknown_age[preferred],
        **beside_counts,
    )
