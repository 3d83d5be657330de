"""Put the tables of several files, one per population, into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.model.ages import merge_overlaps
from agestd.model.cells import ABSENT, Cells
from agestd.model.limits import check_cells
from agestd.model.table import Table
from agestd.model.words import is_total, kind_of, plain
from agestd.reading.building.subtotals import drop_summed_groups
from agestd.reading.context import Context
from agestd.reading.detecting.fields import unique_name

_ALL = "(all)"


def stack(tables: Mapping[str, Table], column: str = "file") -> Table:
    """Where the tables' own columns do not tell them apart, their names become a column."""
    first, *others = tables.values()
    if not others:
        return first
    names = {plain(name): name for table in (*others, first) for name in table.group_columns}
    frames = [table.keys.rename(columns=lambda n: names[plain(n)]) for table in tables.values()]
    keys = pd.concat(frames, ignore_index=True).fillna(_ALL).astype("str")
    unalike = column == "file" and len({tuple(f.columns) for f in frames}) > 1
    if not len(keys.columns) or keys.duplicated().any() or unalike:
        source = np.repeat(list(tables), [len(frame) for frame in frames])
        keys.insert(0, unique_name(column, list(keys.columns)), source)
    bands = sorted({band for table in tables.values() for band in table.bands})
    check_cells(len(keys), len(bands))
    cells, start = Cells.absent((len(keys), len(bands))), 0
    beside = first.beside_counts(lambda _: np.full(cells.events.shape, np.nan))
    for table in tables.values():
        place = slice(start, start + len(table.keys)), [bands.index(b) for b in table.bands]
        cells[place] = table.cells
        for name, values in table.beside_counts(lambda values: values).items():
            if values is None:
                beside[name] = None
            elif beside[name] is not None:
                beside[name][place] = values
        start += len(table.keys)
    return replace(
        first,
        keys=keys,
        bands=tuple(bands),
        cells=cells,
        unknown_age=np.concatenate([table.unknown_age for table in tables.values()]),
        causes=tuple(dict.fromkeys(names[plain(n)] for t in tables.values() for n in t.causes)),
        totals={names[plain(n)]: v for t in tables.values() for n, v in t.totals.items()},
        omits_small_counts=any(table.omits_small_counts for table in tables.values()),
        **beside,
    )


def stack_parts(tables: Sequence[Table], names: Sequence[str], context: Context) -> Table:
    """The tables of one file. One may be the total of the others, or go on with their ages."""
    if len(tables) == 1:
        return tables[0]
    if len({*names, ""}) <= 2 and _continue_each_other(tables):
        return _side_to_side(
            stack({str(n): table for n, table in enumerate(tables)}, "part"), tables[0]
        )
    named: dict[str, Table] = {}
    for number, (name, part) in enumerate(zip(names, tables, strict=True), 1):
        named[
            unique_name(
                context.corrections.get("labels", {}).get(name, name) or f"Table {number}", named
            )
        ] = part
        context.understood.labels.add(name)
    table = stack(named, {"sex": "sex", "time": "year"}.get(kind_of("", named) or "", "group"))
    for column, labels in table.levels.items():
        totals = [label for label in labels if label == _ALL or is_total(label)]
        if len(totals) == 1 < len(labels) and column not in table.totals:
            table = _without_total(table, column, totals[0], context)
    return drop_summed_groups(table, context)


def _without_total(table: Table, column: str, label: str, context: Context) -> Table:
    rows = (table.keys[column] == label).to_numpy()
    size = table.cells.population if "population" in table.holds else table.cells.events
    if context.corrections.get("keep_totals") or not np.isclose(
        size[~rows].sum(), size[rows].sum(), rtol=0.01
    ):
        context.note(
            f"{column} = {label} stays as a group of its own and is never added to its parts."
        )
        return replace(table, totals={**table.totals, column: label})
    context.note(f"Left out the table of totals for {column}, so that nothing is counted twice.")
    return table.take(~rows)


def _continue_each_other(tables: Sequence[Table]) -> bool:
    bands = [band for table in tables for band in table.bands]
    return len(merge_overlaps(bands)) == len(bands) and all(
        t.keys.equals(tables[0].keys) for t in tables
    )


def _side_to_side(stacked: Table, first: Table) -> Table:
    """One row for each group, from the parts that each hold some of its ages."""
    groups, count = len(first.keys), len(stacked.bands)
    parts = (~stacked.cells.has(ABSENT)).reshape(-1, groups, count).argmax(axis=0)
    place = parts * groups + np.arange(groups)[:, None], np.arange(count)
    return replace(
        stacked,
        keys=first.keys,
        cells=stacked.cells[place],
        unknown_age=stacked.unknown_age.reshape(-1, groups).sum(axis=0),
        **stacked.beside_counts(lambda values: values[place]),
    )
