"""Array types and the few array helpers that every layer needs."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def divide(top: ArrayLike, bottom: ArrayLike) -> Floats:
    """Division in which x/0 is infinite and 0/0 is NaN, without warnings."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.divide(top, bottom), dtype=np.float64)


def any_of(mask: ArrayLike, axis: int | tuple[int, ...]) -> Mask:
    """`mask.any(axis)`, typed as the array that it is."""
    return np.asarray(np.any(mask, axis=axis))


def all_of(mask: ArrayLike, axis: int | tuple[int, ...]) -> Mask:
    """`mask.all(axis)`, typed as the array that it is."""
    return np.asarray(np.all(mask, axis=axis))


def positions(mask: ArrayLike) -> list[int]:
    """The positions at which a mask is true."""
    return np.flatnonzero(mask).tolist()


def log(values: ArrayLike) -> Floats:
    """The natural logarithm, in which log(0) is minus infinity, without warnings."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(values), dtype=np.float64)


def combine_codes(columns: Iterable[Ints], length: int) -> tuple[Ints, Ints]:
    """Number the distinct combinations of non-negative codes in order of first appearance.

    Returns each row's number and each combination's first row.
    """
    combined: Ints = np.zeros(length, dtype=np.int8)
    possible = 1  # how many values `combined` can take
    for codes in columns:
        size = int(codes.max(initial=0)) + 1
        if possible * size > 2**62:  # renumber, or it would overflow
            combined, possible = pd.factorize(combined)[0], length
        combined = codes if possible == 1 else combined.astype(np.int64) * size + codes
        possible *= size
    # Rows of one group usually come together, so only the first of each run is looked up.
    starts = np.flatnonzero(np.r_[length > 0, combined[1:] != combined[:-1]])
    numbers, distinct = pd.factorize(combined[starts])
    first = np.empty(len(distinct), dtype=np.int64)
    first[numbers[::-1]] = starts[::-1]  # backwards, so that the earliest is written last
    return np.repeat(numbers, np.diff(starts, append=length)), first


def group_rows(frame: pd.DataFrame, columns: Iterable[str]) -> tuple[Ints, Ints]:
    """Number a frame's distinct combinations of `columns`, in order of first appearance.

    Returns each row's number and each combination's first row.
    """
    return combine_codes((pd.factorize(frame[name])[0] for name in columns), len(frame))


def sum_by(groups: Ints, values: ArrayLike, size: int) -> Floats:
    """Add up the values for each group number from 0 to `size` - 1."""
    weights = np.asarray(values, dtype=np.float64)
    return np.bincount(groups, weights=weights, minlength=size).astype(np.float64)


def highest_first(values: Floats, last: Mask) -> Ints:
    """The positions of the values from the highest down, with those of the mask after the rest."""
    return np.lexsort((-values, last))


def rank_descending(values: Floats) -> Floats:
    """Rank values so that 1 is the highest. Ties share the better rank, and NaN has none."""
    # Rounding keeps floating-point error from breaking a true tie.
    scale = np.nanmax(np.abs(values[np.isfinite(values)]), initial=0) or 1
    negated = -np.round(values / scale, 12)
    number_higher = np.searchsorted(np.sort(negated), negated)
    return np.where(np.isnan(negated), np.nan, number_higher + 1.0)
