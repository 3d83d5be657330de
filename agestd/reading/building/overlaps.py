"""Age bands that overlap within one series: drop subtotals that add up, and refuse the rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import listing
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Ints, Mask, any_of
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED, Cells
from agestd.model.table import Table
from agestd.reading.context import Context


def resolve_overlaps(table: Table, rows: Ints, context: Context) -> Table:
    """Drop bands that are sums of finer ones in the same series; refuse any other overlap.

    `rows` gives the file's row of each cell. The table's cells are changed in place.
    """
    bands, cells = table.bands, table.cells
    if len(merge_overlaps(bands)) == len(bands):
        return table
    present = ~cells.has(ABSENT)
    blank = present & cells.has(NO_EVENTS) & cells.has(NO_POPULATION)
    # Series with the same bands, and blanks in the same places, are settled together.
    patterns, pattern_of_series = np.unique(
        np.hstack([present, blank]), axis=0, return_inverse=True
    )
    subtotals: set[Band] = set()
    for pattern in range(len(patterns)):
        series = np.flatnonzero(pattern_of_series.ravel() == pattern)
        listed = np.flatnonzero(present[series[0]]).tolist()
        blanks = set(np.flatnonzero(blank[series[0]]).tolist())
        dropped, sums = _bands_to_drop(bands, listed, blanks, cells[series], rows[series], context)
        subtotals |= sums
        places = np.ix_(series, np.array(sorted(dropped), dtype=int))
        cells[places] = Cells.absent((len(series), len(dropped)))
    if subtotals:
        context.note(f"Left out ages {listing(sorted(subtotals))}: they are sums of finer bands.")
    used = any_of(~cells.has(ABSENT), 0)
    return replace(
        table,
        bands=tuple(band for band, is_used in zip(bands, used, strict=True) if is_used),
        cells=cells[:, used],
        **table.map_unaddable_arrays(lambda values: values[:, used]),
    )


def _bands_to_drop(
    bands: Sequence[Band],
    listed: Sequence[int],
    blanks: set[int],
    cells: Cells,
    rows: Ints,
    context: Context,
) -> tuple[set[int], set[Band]]:
    """Go through the listed bands from the narrowest, keeping each that overlaps none kept so far.

    Returns the indexes of the bands to drop, and which of those bands are subtotals.
    """
    filled = [bands[index] for index in listed if index not in blanks]
    dropped = {index for index in blanks if any(map(bands[index].overlaps, filled))}
    subtotals: set[Band] = set()
    kept: list[int] = []
    for index in sorted(listed, key=lambda index: bands[index].years):
        if index in dropped:
            continue
        band = bands[index]
        parts = [part for part in kept if bands[part].overlaps(band)]
        if not parts:
            kept.append(index)
        elif index in blanks:
            dropped.add(index)
        elif merge_overlaps((bands[part] for part in parts), touching=True) == [band]:
            dropped.add(index)
            subtotals.add(band)
            agrees = _adds_up(cells, index, parts)
            if not agrees.all():
                _report_overlap(bands, parts[0], index, rows[agrees.argmin()], context)
        elif all(band.holds(bands[part]) for part in parts) and blanks & dropped:
            dropped.update(parts)  # the finer bands are only partly given
            kept = [other for other in kept if other not in parts]
            kept.append(index)
        else:
            dropped.add(index)
            _report_overlap(bands, parts[0], index, rows[0], context)
    return dropped, subtotals


def _adds_up(cells: Cells, whole: int, parts: Sequence[int]) -> Mask:
    """For each series, whether the parts add up to the whole band, as far as they are known."""
    agrees = np.ones(len(cells.events), dtype=bool)
    for values, gaps in ((cells.events, NO_EVENTS | SUPPRESSED), (cells.population, NO_POPULATION)):
        unknown = cells.has(gaps)[:, [whole, *parts]].any(axis=1)
        agrees &= unknown | np.isclose(values[:, parts].sum(axis=1), values[:, whole], rtol=5e-3)
    return agrees


def _report_overlap(
    bands: Sequence[Band], one: int, other: int, row_of_band: Ints, context: Context
) -> None:
    context.report(
        f"the age bands {bands[one]} and {bands[other]} overlap, and neither is a subtotal that "
        "adds up. Correct one, so that each age is counted once.",
        int(row_of_band[one]),
        int(row_of_band[other]),
    )
