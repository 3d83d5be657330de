"""Put the tables of several files, one per population, into one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import InputError, listing
from agestd.model.cells import Cells
from agestd.model.limits import check_cells
from agestd.model.table import Table
from agestd.model.words import plain
from agestd.reading.detecting.fields import unique_name


def stack(tables: Mapping[str, Table]) -> Table:
    """Where the tables' own columns do not tell them apart, their names become a column."""
    first, *others = tables.values()
    if not others:
        return first
    names = {plain(name): name for table in (*others, first) for name in table.group_columns}
    frames = [table.keys.rename(columns=lambda n: names[plain(n)]) for table in tables.values()]
    keys = pd.concat(frames, ignore_index=True).fillna("(all)").astype("str")
    if (
        not len(keys.columns)
        or keys.duplicated().any()
        or len({tuple(f.columns) for f in frames}) > 1
    ):
        source = np.repeat(list(tables), [len(frame) for frame in frames])
        keys.insert(0, unique_name("file", list(keys.columns)), source)
    if any(table.rates is not None for table in tables.values()):
        raise InputError(
            f"{listing(tables)} hold rates without a population. Put them in one file."
        )
    bands = sorted({band for table in tables.values() for band in table.bands})
    check_cells(len(keys), len(bands))
    cells, start = Cells.absent((len(keys), len(bands))), 0
    for table in tables.values():
        cells[start : start + len(table.keys), [bands.index(b) for b in table.bands]] = table.cells
        start += len(table.keys)
    return replace(
        first,
        keys=keys,
        bands=tuple(bands),
        cells=cells,
        unknown_age=np.concatenate([table.unknown_age for table in tables.values()]),
        causes=tuple(dict.fromkeys(names[plain(n)] for t in tables.values() for n in t.causes)),
        totals={names[plain(n)]: v for t in tables.values() for n, v in t.totals.items()},
        standard=None,
    )
