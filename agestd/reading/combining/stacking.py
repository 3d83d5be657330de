"""Put the tables of several files, one per population, into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from agestd.model.ages import Band, merge_overlaps
from agestd.model.cells import ABSENT, Cells
from agestd.model.limits import check_cells
from agestd.model.table import Table
from agestd.model.words import is_total, kind_of, plain
from agestd.reading.building.subtotals import drop_summed_groups
from agestd.reading.combining.overlap import count_once
from agestd.reading.context import Context
from agestd.reading.detecting.fields import unique_name

_ALL = "(all)"  # the label of a table in a column that it does not have
_COLUMN_FOR_KIND: dict[str | None, str] = {"sex": "sex", "time": "year"}


def stack_files(tables: Mapping[str, Table], context: Context) -> Table:
    """Stack the tables of several files, counting once what more than one of them holds."""
    table = stack(tables)
    own_columns = {frozenset(map(plain, each.group_columns)) for each in tables.values()}
    width = len(next(iter(own_columns)))
    if len(own_columns) > 1 or width in (0, len(table.group_columns)):
        return table
    # The first column names the files, as some labels are in more than one.
    unnamed = replace(table, keys=table.keys.iloc[:, 1:])
    merged = count_once(unnamed, table.keys.iloc[:, 0].tolist(), context)
    return table if merged is None else merged


def stack(tables: Mapping[str, Table], column: str = "file") -> Table:
    """Put tables one under another. If their columns do not tell them apart, their names do."""
    first, *others = tables.values()
    if not others:
        return first
    # "Sex" and "sex" are one column, spelt as in the first table.
    spelling = {plain(name): name for table in (*others, first) for name in table.group_columns}
    keys = _stacked_keys(tables, spelling, column)
    bands = sorted({band for table in tables.values() for band in table.bands})
    check_cells(len(keys), len(bands))
    cells, beside_counts = _stacked_arrays(list(tables.values()), bands)
    causes: list[str] = []
    totals: dict[str, str] = {}
    for table in tables.values():
        causes += [spelling[plain(name)] for name in table.causes]
        totals |= {spelling[plain(name)]: label for name, label in table.totals.items()}
    return replace(
        first,
        keys=keys,
        bands=tuple(bands),
        cells=cells,
        unknown_age=np.concatenate([table.unknown_age for table in tables.values()]),
        causes=tuple(dict.fromkeys(causes)),
        totals=totals,
        omits_small_counts=any(table.omits_small_counts for table in tables.values()),
        **beside_counts,
    )


def _stacked_keys(
    tables: Mapping[str, Table], spelling: Mapping[str, str], column: str
) -> pd.DataFrame:
    frames = [
        table.keys.rename(columns=lambda name: spelling[plain(name)]) for table in tables.values()
    ]
    keys = pd.concat(frames, ignore_index=True).fillna(_ALL).astype("str")
    files_differ = column == "file" and len({tuple(frame.columns) for frame in frames}) > 1
    if len(keys.columns) == 0 or keys.duplicated().any() or files_differ:
        source = np.repeat(list(tables), [len(frame) for frame in frames])
        keys.insert(0, unique_name(column, list(keys.columns)), source)
    return keys


def _stacked_arrays(tables: Sequence[Table], bands: list[Band]) -> tuple[Cells, dict[str, Any]]:
    """The cells, and those of the arrays beside them, such as rates, that every table has."""
    shape = (sum(len(table.keys) for table in tables), len(bands))
    cells = Cells.absent(shape)
    beside_counts = tables[0].map_unaddable_arrays(lambda _: np.full(shape, np.nan))
    start = 0
    for table in tables:
        rows = slice(start, start + len(table.keys))
        columns = [bands.index(band) for band in table.bands]
        cells[rows, columns] = table.cells
        for name, stacked in beside_counts.items():
            values = getattr(table, name)
            if values is None:
                beside_counts[name] = None
            elif stacked is not None:
                stacked[rows, columns] = values
        start = rows.stop
    return cells, beside_counts


def stack_parts(tables: Sequence[Table], names: Sequence[str], context: Context) -> Table:
    """Stack the tables of one file. One may be the total of the others, or go on with the ages."""
    if len(tables) == 1:
        return tables[0]
    one_name_at_most = len({name for name in names if name}) <= 1
    if one_name_at_most and _continue_each_other(tables):
        return _side_by_side(tables)
    renamed = context.corrections.get("labels", {})
    named: dict[str, Table] = {}
    for number, (name, part) in enumerate(zip(names, tables, strict=True), 1):
        label = renamed.get(name, name) or f"Table {number}"
        named[unique_name(label, named)] = part
        context.understood.labels.add(name)
    table = stack(named, _COLUMN_FOR_KIND.get(kind_of("", named), "group"))
    for column, labels in table.levels.items():
        totals = [label for label in labels if label == _ALL or is_total(label)]
        if len(totals) == 1 and len(labels) > 1 and column not in table.totals:
            table = _without_total(table, column, totals[0], context)
    return drop_summed_groups(table, context)


def _without_total(table: Table, column: str, label: str, context: Context) -> Table:
    """Leave out a total that its parts add up to. Any other stays, marked as a total."""
    rows = (table.keys[column] == label).to_numpy()
    size = table.cells.population if "population" in table.holds else table.cells.events
    adds_up = np.isclose(size[~rows].sum(), size[rows].sum(), rtol=0.01)
    if context.corrections.get("keep_totals") or not adds_up:
        context.note(
            f"{column} = {label} stays as a group of its own and is never added to its parts."
        )
        return replace(table, totals={**table.totals, column: label})
    context.note(f"Left out the table of totals for {column}, so that nothing is counted twice.")
    return table.take(~rows)


def _continue_each_other(tables: Sequence[Table]) -> bool:
    """Whether the tables have the same groups, and each has different ages."""
    bands = [band for table in tables for band in table.bands]
    if len(merge_overlaps(bands)) < len(bands):
        return False
    return all(table.keys.equals(tables[0].keys) for table in tables)


def _side_by_side(tables: Sequence[Table]) -> Table:
    """One row for each group, from tables that each hold some of its ages."""
    stacked = stack({str(number): table for number, table in enumerate(tables)}, "part")
    groups, bands = len(tables[0].keys), len(stacked.bands)
    table_of_cell = (~stacked.cells.has(ABSENT)).reshape(-1, groups, bands).argmax(axis=0)
    rows = table_of_cell * groups + np.arange(groups)[:, None]
    columns = np.arange(bands)
    return replace(
        stacked,
        keys=tables[0].keys,
        cells=stacked.cells[rows, columns],
        unknown_age=stacked.unknown_age.reshape(-1, groups).sum(axis=0),
        **stacked.map_unaddable_arrays(lambda values: values[rows, columns]),
    )
