"""Find totals that no label announces: a band or a group that is the sum of others."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from agestd.errors import listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Ints, Mask, any_of, sum_by
from agestd.model.cells import ABSENT, HIDDEN, NO_EVENTS, NO_POPULATION, Cells
from agestd.model.table import Table
from agestd.model.words import sexes_of
from agestd.reading.context import Context

_TOO_LARGE_FOR_CHANCE = 1000
_FEW, _NEARLY = 4, (0.85, 1.01)


def resolve_overlaps(table: Table, rows: Ints, context: Context) -> Table:
    """Drop bands that are sums of finer ones in the same series; refuse any other overlap.

    `rows` gives the file's row of each cell.
    """
    bands, cells = table.bands, table.cells
    if len(merge_overlaps(bands)) == len(bands):
        return table
    present = ~cells.has(ABSENT)
    blank = cells.has(NO_EVENTS) & cells.has(NO_POPULATION)
    patterns, which = np.unique(np.hstack([present, blank & present]), axis=0, return_inverse=True)
    dropped: set[Band] = set()
    for number, pattern in enumerate(patterns):
        series = np.flatnonzero(which.ravel() == number)
        live = sorted(np.flatnonzero(pattern[: len(bands)]).tolist(), key=lambda i: bands[i].years)
        empty = {i for i in live if pattern[len(bands) + i]}
        gone = {
            i for i in empty if any(bands[i].overlaps(bands[j]) for j in live if j not in empty)
        }
        kept: list[int] = []
        for index in (i for i in live if i not in gone):
            parts = [i for i in kept if bands[i].overlaps(bands[index])]
            if not parts:
                kept.append(index)
                continue
            if index in empty:
                gone.add(index)
                continue
            if merge_overlaps((bands[i] for i in parts), touching=True) == [bands[index]]:
                fits = _adds_up(cells[series], index, parts)
                gone.add(index)
                dropped.add(bands[index])
            elif all(bands[index].holds(bands[i]) for i in parts) and empty & gone:
                fits = np.ones(len(series), dtype=bool)  # the finer bands are only partly given
                gone.update(parts)
                kept = [*(i for i in kept if i not in parts), index]
            else:
                fits = np.zeros(len(series), dtype=bool)
            if not fits.all():
                gone.add(index)
                context.report(
                    f"the age bands {bands[parts[0]]} and {bands[index]} overlap, and neither is "
                    "a subtotal that adds up. Correct one, so that each age is counted once.",
                    *rows[series[fits.argmin()], [parts[0], index]].tolist(),
                )
        cells[np.ix_(series, np.array(sorted(gone), dtype=int))] = Cells.absent(
            (len(series), len(gone))
        )
    if dropped:
        context.note(f"Left out ages {listing(sorted(dropped))}: they are sums of finer bands.")
    used = any_of(~cells.has(ABSENT), 0)
    return replace(
        table,
        bands=tuple(band for band, there in zip(bands, used, strict=True) if there),
        cells=cells[:, used],
        **table.beside_counts(lambda values: values[:, used]),
    )


def _adds_up(cells: Cells, whole: int, parts: Sequence[int]) -> Mask:
    fits = np.ones(len(cells.events), dtype=bool)
    for values, gaps in ((cells.events, NO_EVENTS | HIDDEN), (cells.population, NO_POPULATION)):
        unsure = cells.has(gaps)[:, [whole, *parts]].any(axis=1)
        fits &= unsure | np.isclose(values[:, parts].sum(axis=1), values[:, whole], rtol=5e-3)
    return fits


def drop_summed_groups(table: Table, context: Context) -> Table:
    """Drop a group that equals, at every age, the run of groups next to it or all the others."""
    if context.corrections.get("keep_totals"):
        return table
    for name in table.group_columns:
        if len(table.keys) < 3:
            break
        lone = len(table.group_columns) == 1
        codes, labels = (
            (np.arange(len(table.keys)), table.keys[name].array)
            if lone
            else pd.factorize(table.keys[name])
        )
        if len(labels) < 3 or name in table.totals or table.rates is not None:
            continue
        by_events = name in table.causes or "population" not in table.holds
        found, doubtful = _sums_among(
            table.cells, codes, by_events, partial(_is_likely_a_sum, labels)
        )
        if doubtful:
            names = listing(quoted(labels[index]) for index in sorted(doubtful))
            context.caution(
                f"{names} could be the sum of other rows, or a copy at another scale, and "
                "was kept. "
                "If it is a total, leave it out before adding groups up."
            )
        if found:
            names = listing(quoted(labels[index]) for index in sorted(found))
            context.note(f"Left out {names}: each is the sum of other rows at every age.")
            table = table.take(~np.isin(codes, list(found)))
    return table


def _is_likely_a_sum(labels: Any, index: int) -> bool:
    if len(labels) == 3 and len(sexes := sexes_of(labels)) == 2:
        return labels[index] not in sexes
    return re.match(r"(?i)(all|whole|entire|hele|hela|toda?|tout) ", labels[index]) is not None


def _sums_among(
    cells: Cells, codes: Ints, by_events: bool, likely: Callable[[int], bool]
) -> tuple[set[int], set[int]]:
    """The levels, numbered as in `codes`, that are sums of other levels, and those that may be.

    Less is asked of a level whose label makes it `likely` to be one.
    """
    measures = [cells.events] if by_events else [cells.population, cells.events]
    # One number per level that adds as its counts do, so that runs can be looked up, not tried.
    mixer = (
        np.arange(1, len(measures) * cells.events.shape[1] + 1).reshape(len(measures), -1) ** 3
        % 997
        + 1
    )
    mixed = sum(
        values @ weights.astype(float) for values, weights in zip(measures, mixer, strict=True)
    )
    sizes = np.rint(sum_by(codes, mixed, 0) * 100)
    found: set[int] = set()
    doubtful: set[int] = set()

    def is_sum(index: int, parts: Sequence[int]) -> bool:
        if len(parts) < 2 or not sizes[index]:
            return False
        whole = np.hstack([values[codes == index].sum(axis=0) for values in measures])
        rows = np.hstack([values[np.isin(codes, parts)] for values in measures])
        if not np.allclose(rows.sum(axis=0), whole, rtol=1e-9) or (
            by_events and not likely(index) and whole.sum() < _TOO_LARGE_FOR_CHANCE
        ):
            return False
        # Copies of one table at several scales add up too, without being parts of a whole.
        if likely(index) or np.linalg.matrix_rank(rows) > 1:
            return True
        doubtful.add(index)
        return False

    for order in (np.arange(len(sizes)), np.arange(len(sizes))[::-1]):
        before = np.cumsum(sizes[order]) - sizes[order]
        wanted = np.sort(before - sizes[order])  # sorted, they are found much faster
        if not found and not (before[np.searchsorted(before, wanted)] == wanted).any():
            continue
        leaves: list[int] = []
        running, reached = 0.0, {0.0: 0}
        for index, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
            start = reached.get(running - size)
            if index in found or (start is not None and is_sum(index, leaves[start:])):
                found.add(index)
            else:
                leaves.append(index)
                running += size
                reached.setdefault(running, len(leaves))
    rest = np.delete(np.arange(len(sizes)), list(found))
    largest = int(rest[sizes[rest].argmax()])
    if 2 * sizes[largest] == sizes[rest].sum() and is_sum(largest, rest[rest != largest].tolist()):
        found.add(largest)
    elif (
        len(rest) > _FEW and _NEARLY[0] < sizes[rest].sum() / (sizes[largest] or 1) - 1 < _NEARLY[1]
    ):
        # A country beside its regions, some of which are missing or hidden.
        whole = measures[0][codes == largest].sum(axis=0)
        others = measures[0][np.isin(codes, rest)].sum(axis=0) - whole
        if ((others >= _NEARLY[0] * whole) & (others <= _NEARLY[1] * whole)).all():
            doubtful.add(largest)
    return found, doubtful - found
