"""Find totals that no label announces: a group that is the sum of other groups."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from agestd.errors import Caution, Topic, listing, quoted
from agestd.model.arrays import Floats, Ints, sum_by
from agestd.model.cells import Cells
from agestd.model.left_out_sums import notes_on_sums
from agestd.model.table import Table
from agestd.model.words import sexes_of
from agestd.reading.context import Context

_TOO_LARGE_FOR_CHANCE = 1000  # events; fewer can equal a sum of others by coincidence
_FEW_GROUPS = 4
# Parts that come to this share of a larger group are nearly all of it.
_LEAST_SHARE, _GREATEST_SHARE = 0.85, 1.01


def drop_summed_groups(table: Table, context: Context) -> Table:
    """Drop a group that equals, at every age, the run of groups next to it or all the others."""
    if context.corrections.get("keep_totals"):
        return table
    for name in table.group_columns:
        if len(table.keys) < 3:
            break
        codes, labels = _levels_of(table, name)
        if len(labels) < 3 or name in table.totals or table.rates is not None:
            continue
        events_only = name in table.causes or "population" not in table.holds
        search = _SumSearch(table.cells, codes, labels, events_only)
        search.among_neighbours()
        search.among_all_others()
        if doubtful := search.doubtful - search.sums:
            groups = [labels[level] for level in sorted(doubtful)]
            text = (
                f"{listing(map(quoted, groups))} could be the sum of other rows, or a copy at "
                "another scale, and was kept. If it is a total, leave it out before adding groups "
                "up."
            )
            context.note(Caution(text, topic=Topic.POSSIBLE_TOTAL, groups=groups))
        if search.sums:
            is_sum = np.isin(codes, list(search.sums))
            for note in notes_on_sums(table, name, is_sum):
                context.note(note)
            table = table.take(~is_sum)
    return table


def _levels_of(table: Table, name: str) -> tuple[Ints, Any]:
    """Each series' level in a group column, and the array of the levels' labels."""
    if len(table.group_columns) == 1:  # then every label is distinct already
        return np.arange(len(table.keys)), table.keys[name].array
    return pd.factorize(table.keys[name])


class _SumSearch:
    """A search of one column's levels for those that are `sums` of others, or `doubtful`."""

    def __init__(self, cells: Cells, codes: Ints, labels: Any, events_only: bool) -> None:
        self.codes, self.labels, self.events_only = codes, labels, events_only
        self.measures = [cells.events] if events_only else [cells.population, cells.events]
        self.checksums = _checksums(self.measures, codes)
        self.sums: set[int] = set()
        self.doubtful: set[int] = set()

    def among_neighbours(self) -> None:
        """Find each level that is the sum of a run of levels just above it, or just below."""
        downwards = np.arange(len(self.checksums))
        for order in (downwards, downwards[::-1]):
            checksums = self.checksums[order]
            if not self.sums and not _any_equals_a_run(checksums):
                continue
            parts: list[int] = []
            running = 0.0
            parts_at_running = {0.0: 0}  # how many parts had been passed at each running total
            for level, checksum in zip(order.tolist(), checksums.tolist(), strict=True):
                if level in self.sums:
                    continue
                start = parts_at_running.get(running - checksum)
                if start is not None and self._confirm(level, parts[start:]):
                    continue
                parts.append(level)
                running += checksum
                parts_at_running.setdefault(running, len(parts))

    def among_all_others(self) -> None:
        """See whether the largest level that is left is the sum of all the rest, or nearly."""
        rest = np.delete(np.arange(len(self.checksums)), list(self.sums))
        largest = int(rest[self.checksums[rest].argmax()])
        own, together = self.checksums[largest], self.checksums[rest].sum()
        if 2 * own == together and self._confirm(largest, rest[rest != largest].tolist()):
            return
        others_share = together / (own or 1) - 1
        if len(rest) > _FEW_GROUPS and _LEAST_SHARE < others_share < _GREATEST_SHARE:
            # A country beside its regions, some of which are missing or suppressed.
            whole = self.measures[0][self.codes == largest].sum(axis=0)
            others = self.measures[0][np.isin(self.codes, rest)].sum(axis=0) - whole
            if ((others >= _LEAST_SHARE * whole) & (others <= _GREATEST_SHARE * whole)).all():
                self.doubtful.add(largest)

    def _confirm(self, level: int, parts: Sequence[int]) -> bool:
        """Check a match of checksums age by age, and record the verdict. True if it is a sum."""
        if len(parts) < 2 or self.checksums[level] == 0:
            return False
        whole = np.hstack([values[self.codes == level].sum(axis=0) for values in self.measures])
        rows = np.hstack([values[np.isin(self.codes, parts)] for values in self.measures])
        if not np.allclose(rows.sum(axis=0), whole, rtol=1e-9):
            return False
        if not self._is_named_like_a_sum(level):
            if self.events_only and whole.sum() < _TOO_LARGE_FOR_CHANCE:
                return False
            # Copies of one table at several scales add up too, without being parts of a whole.
            if np.linalg.matrix_rank(rows) <= 1:
                self.doubtful.add(level)
                return False
        self.sums.add(level)
        return True

    def _is_named_like_a_sum(self, level: int) -> bool:
        """True of a third label beside two sexes, and of one such as "Whole country"."""
        label = self.labels[level]
        if len(self.labels) == 3:
            sexes = sexes_of(self.labels)
            if len(sexes) == 2:
                return label not in sexes
        return re.match(r"(?i)(all|whole|entire|hele|hela|toda?|tout) ", label) is not None


def _checksums(measures: Sequence[Floats], codes: Ints) -> Floats:
    """One number per level that adds as its counts do, so that runs can be looked up, not tried."""
    bands = measures[0].shape[1]
    places = np.arange(1, len(measures) * bands + 1).reshape(len(measures), -1)
    weights = (places**3 % 997 + 1).astype(float)  # arbitrary, but unlike from band to band
    weighted = sum(values @ own for values, own in zip(measures, weights, strict=True))
    return np.rint(sum_by(codes, weighted, 0) * 100)


def _any_equals_a_run(checksums: Floats) -> bool:
    """A quick test of whether any number is the sum of some that come just before it."""
    before = np.cumsum(checksums) - checksums
    wanted = np.sort(before - checksums)  # sorted, they are found much faster
    return bool((before[np.searchsorted(before, wanted)] == wanted).any())
