"""Counts by age band that remember what is not known about them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agestd.model.ages import Band, positions_in
from agestd.model.arrays import Floats, Ints, Mask, divide

# Zero, missing and suppressed are different things, and a sum inherits the gaps of its parts.
ABSENT = np.uint8(1)
NO_EVENTS = np.uint8(2)
NO_POPULATION = np.uint8(4)
HIDDEN = np.uint8(8)


@dataclass(frozen=True, eq=False)
class Cells:
    """Arrays of one shape, with age on the last axis. An unknown count is held as 0 with a gap."""

    events: Floats
    population: Floats
    headroom: Floats  # the most that hidden counts could add to `events`; may be infinite
    gaps: NDArray[np.uint8]
    # Where people can have several events: Σ k(k − 1), by which the variance exceeds the count.
    repeats: Floats | None = None

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: array for name, array in vars(self).items() if array is not None}

    @property
    def variance(self) -> Floats:
        return self.events if self.repeats is None else self.events + self.repeats

    def clustering(self, axis: int | tuple[int, ...] = ()) -> Floats | float:
        """The variance over the count, of each cell or of sums; 1 for independent events."""
        if self.repeats is None:
            return 1.0
        return 1 + np.nan_to_num(divide(self.repeats.sum(axis), self.events.sum(axis)), posinf=0)

    @classmethod
    def absent(cls, shape: tuple[int, ...]) -> "Cells":
        return cls(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.full(shape, ABSENT))

    def has(self, gaps: np.uint8) -> Mask:
        return (self.gaps & gaps) != 0

    def map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Cells":
        return Cells(*(change(array) for array in self.arrays.values()))

    def __getitem__(self, index: Any) -> "Cells":
        return self.map(lambda array: array[index])

    def __setitem__(self, index: Any, other: "Cells") -> None:
        self.events[index], self.population[index] = other.events, other.population
        self.headroom[index], self.gaps[index] = other.headroom, other.gaps
        if self.repeats is None and other.repeats is not None:
            object.__setattr__(self, "repeats", np.zeros(self.events.shape))
        if self.repeats is not None:
            self.repeats[index] = 0 if other.repeats is None else other.repeats

    def pool(self, groups: Ints, same_people: bool = False) -> "Cells":
        """Add rows that share a group number (0, 1, 2, …). The same people are averaged."""
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        ordered = self[order]
        if len(starts) == len(groups):
            return ordered
        pooled = ordered._add_runs(starts, axis=0)
        if same_people:
            most = np.maximum.reduceat(ordered.population, starts)
            known = ordered.population > 0
            mean = pooled.population / np.add.reduceat(known.astype(int), starts).clip(1)
            return replace(pooled, population=np.where(np.isclose(mean, most, 1e-12), most, mean))
        return pooled

    def widen(self, bands: Sequence[Band], wider: Sequence[Band]) -> "Cells":
        """Add sorted bands into wider ones. A wider band not wholly covered is absent."""
        if tuple(bands) == tuple(wider):
            return self
        targets = positions_in(wider, bands)
        starts = np.flatnonzero(np.diff(targets, prepend=-1))
        summed = self._add_runs(starts, axis=-1)
        years = ~self.has(ABSENT) * np.array([band.years for band in bands])
        needed = np.array([wider[target].years for target in targets[starts]])
        short = np.add.reduceat(years, starts, axis=-1) < needed
        result = Cells.absent((*self.events.shape[:-1], len(wider)))
        gaps = (summed.gaps & ~ABSENT) | (short * ABSENT)
        result[..., targets[starts]] = replace(summed, gaps=gaps)
        return result

    def _add_runs(self, starts: Ints, axis: int) -> "Cells":
        return Cells(
            np.add.reduceat(self.events, starts, axis=axis),
            np.add.reduceat(self.population, starts, axis=axis),
            np.add.reduceat(self.headroom, starts, axis=axis),
            np.bitwise_or.reduceat(self.gaps, starts, axis=axis),
            None if self.repeats is None else np.add.reduceat(self.repeats, starts, axis=axis),
        )
