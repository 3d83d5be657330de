"""Lay records out as a table's cells, with a row for each series and a column for each band."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agestd.errors import RepeatedRows, counted, listing, quoted
from agestd.model.ages import Band
from agestd.model.arrays import Floats, Ints, Mask
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED, Cells
from agestd.model.limits import check_cells
from agestd.model.table import Table
from agestd.reading.building.records import Records
from agestd.reading.context import Context

_DUPLICATES_SHOWN = 3


class _Grid:
    """Where each record goes among the cells."""

    def __init__(self, records: Records, series: Ints, band: Ints, shape: tuple[int, int]) -> None:
        self.records, self.shape = records, shape
        self.places = series.astype(np.int32) * np.int32(shape[1])
        self.places += band
        # Records that fill the grid in order, as a tidy file's do, need only be reshaped.
        self._in_order = len(self.places) == shape[0] * shape[1] and bool(
            (self.places[1:] > self.places[:-1]).all()
        )

    def rows(self) -> Ints:
        """The file's row for each cell, or 0 where it has none."""
        rows = self.records.rows
        return rows.reshape(self.shape) if self._in_order else self._scatter(rows, 0)

    def values(self, measure: str) -> Floats:
        """A new array of one measure, with NaN wherever it is not given."""
        if measure not in self.records.values:
            return np.full(self.shape, np.nan)
        given = np.asarray(self.records.values[measure], float)
        return given.reshape(self.shape).copy() if self._in_order else self._scatter(given, np.nan)

    def _scatter(self, values: NDArray[Any], blank: float) -> NDArray[Any]:
        grid = np.full(self.shape, blank, dtype=values.dtype)
        grid.reshape(-1)[self.places] = values
        return grid


def lay_out(
    records: Records,
    keys: pd.DataFrame,
    series: Ints,
    band: Ints,
    bands: Sequence[Band],
    context: Context,
) -> tuple[Table, Ints]:
    """The table, and the file's row for each of its cells.

    For each record, `series` is its place among the `keys`, and `band` its place among the `bands`.
    """
    check_cells(len(keys), len(bands))
    grid = _Grid(records, series, band, (len(keys), len(bands)))
    rows = grid.rows()
    present = rows > 0
    if np.count_nonzero(present) < len(records):
        _report_duplicates(grid, keys, bands, context)
    given = records.values
    holds = {
        measure
        for measure in ("events", "population", "rate")
        if measure in given and not np.isnan(given[measure]).all()
    }
    cells = _cells(grid, present)
    suppressed = cells.has(SUPPRESSED)
    if suppressed.any():
        holds.add("events")
        context.note(_describe_suppressed(cells.headroom[suppressed]))
    if not holds and not given.keys() & {"standard", "reference"}:
        raise context.error("the columns of counts are empty. Fill in the events and population.")
    table = Table(
        keys,
        tuple(bands),
        cells,
        np.zeros(len(keys)),
        frozenset(holds),
        rates=grid.values("rate") if "rate" in holds else None,
        standard=grid.values("standard") if "standard" in given else None,
        reference=grid.values("reference") if "reference" in given else None,
    )
    return table, rows


def _cells(grid: _Grid, present: Mask) -> Cells:
    """The counts, with each unknown one held as zero and flagged by the kind of gap that it is."""
    events, population = grid.values("events"), grid.values("population")
    no_events, no_population = np.isnan(events), np.isnan(population)
    events[no_events] = 0
    population[no_population] = 0
    gaps = np.zeros(grid.shape, dtype=np.uint8)
    gaps[no_events] = NO_EVENTS
    upper_bounds = np.zeros(grid.shape)
    if "hidden" in grid.records.values:
        upper_bounds = grid.values("hidden")
        suppressed = no_events & ~np.isnan(upper_bounds)
        upper_bounds[~suppressed] = 0
        gaps[suppressed] = SUPPRESSED
    gaps[no_population] |= NO_POPULATION
    gaps[~present] = ABSENT
    extra_variance = None
    if "variance" in grid.records.values:
        extra_variance = np.fmax(grid.values("variance") - events, 0)
    return Cells(events, population, upper_bounds, gaps, extra_variance)


def _report_duplicates(
    grid: _Grid, keys: pd.DataFrame, bands: Sequence[Band], context: Context
) -> None:
    duplicates = np.unique(grid.places[pd.Index(grid.places).duplicated()])
    shown = duplicates[:_DUPLICATES_SHOWN].tolist()
    for place in shown:
        series, band = divmod(place, len(bands))
        group = "".join(f"{label}, " for label in keys.iloc[series])
        text = (
            f"{group}age {bands[band]} is repeated. Delete one of the rows, or add a column that "
            "tells them apart."
        )
        if place == shown[-1] and len(duplicates) > len(shown):
            text += f" So are {len(duplicates) - len(shown):,} more."
        if place == shown[-1]:
            names = listing(["age", *map(quoted, keys.columns)], 8)
            text += f" The rows were told apart only by {names}."
        rows = grid.records.rows[grid.places == place][:2].tolist()
        context.problems.append(RepeatedRows(context.locate(text, *rows)))


def _describe_suppressed(bounds: Floats) -> str:
    limit = f"at most {bounds.max():g} each" if np.isfinite(bounds).all() else "of unstated size"
    return f"The file hides {counted(len(bounds), 'count')}, taken to be {limit} and never as zero."
