"""Counts by age band, with flags for whatever is missing or suppressed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agestd.model.ages import Band, positions_in
from agestd.model.arrays import Floats, Ints, Mask, divide

# Zero, missing and suppressed are different things, and a sum inherits the gaps of its parts.
ABSENT = np.uint8(1)  # the data have no row for the cell
NO_EVENTS = np.uint8(2)  # its count of events is missing
NO_POPULATION = np.uint8(4)  # its population is missing
SUPPRESSED = np.uint8(8)  # its count of events is suppressed


@dataclass(frozen=True, eq=False)
class Cells:
    """Events and population in arrays of one shape, with age on the last axis.

    An unknown count is held as 0, with a flag in `gaps` that says why it is unknown.
    """

    events: Floats
    population: Floats
    headroom: Floats  # the most that suppressed counts could add to `events`; may be infinite
    gaps: NDArray[np.uint8]  # the flags above, combined bitwise
    # Where people can have several events: Σ k(k − 1), by which the variance exceeds the count.
    repeats: Floats | None = None

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that are present, by name."""
        return {name: array for name, array in vars(self).items() if array is not None}

    @property
    def variance(self) -> Floats:
        """The variance of each count: the count itself, unless people can have several events."""
        return self.events if self.repeats is None else self.events + self.repeats

    def clustering(self, axis: int | tuple[int, ...] = ()) -> Floats | float:
        """The variance divided by the count, of each cell or of sums; 1 for independent events."""
        if self.repeats is None:
            return 1.0
        excess = divide(self.repeats.sum(axis), self.events.sum(axis))
        return 1 + np.nan_to_num(excess, posinf=0)

    @classmethod
    def absent(cls, shape: tuple[int, ...]) -> "Cells":
        """Make cells of this shape that are all flagged as having no row."""
        return cls(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.full(shape, ABSENT))

    def has(self, gaps: np.uint8) -> Mask:
        """Which cells have any of these flags."""
        return (self.gaps & gaps) != 0

    def map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Cells":
        """Apply a function to every array."""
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
        """Add up the rows that share a group number (0, 1, 2, …).

        If the rows are about the `same_people`, their populations are averaged instead.
        """
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        ordered = self[order]
        if len(starts) == len(groups):
            return ordered
        pooled = ordered._add_runs(starts, axis=0)
        if not same_people:
            return pooled
        rows_with_people = np.add.reduceat((ordered.population > 0).astype(int), starts)
        mean = pooled.population / rows_with_people.clip(1)
        # Where the rows agree, their own figure avoids the rounding error of the mean.
        largest = np.maximum.reduceat(ordered.population, starts)
        population = np.where(np.isclose(mean, largest, rtol=1e-12), largest, mean)
        return replace(pooled, population=population)

    def widen(self, bands: Sequence[Band], wider: Sequence[Band]) -> "Cells":
        """Add sorted bands into wider ones. A wider band not wholly covered is absent."""
        if tuple(bands) == tuple(wider):
            return self
        targets = positions_in(wider, bands)
        starts = np.flatnonzero(np.diff(targets, prepend=-1))
        summed = self._add_runs(starts, axis=-1)
        years_present = np.where(self.has(ABSENT), 0, [band.years for band in bands])
        years_needed = np.array([wider[target].years for target in targets[starts]])
        incomplete = np.add.reduceat(years_present, starts, axis=-1) < years_needed
        gaps = np.where(incomplete, summed.gaps | ABSENT, summed.gaps & ~ABSENT)
        result = Cells.absent((*self.events.shape[:-1], len(wider)))
        result[..., targets[starts]] = replace(summed, gaps=gaps)
        return result

    def _add_runs(self, starts: Ints, axis: int) -> "Cells":
        """Add up each run of neighbouring cells, given the positions at which the runs start."""
        return Cells(
            np.add.reduceat(self.events, starts, axis=axis),
            np.add.reduceat(self.population, starts, axis=axis),
            np.add.reduceat(self.headroom, starts, axis=axis),
            np.bitwise_or.reduceat(self.gaps, starts, axis=axis),
            None if self.repeats is None else np.add.reduceat(self.repeats, starts, axis=axis),
        )
