"""What adjusting for age did to a comparison."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agestd.model.arrays import Floats, Ints, Mask, log

FINDINGS = ("paradox", "reversal", "masked", "exaggerated", "unchanged")
PARADOX, REVERSAL, MASKED, EXAGGERATED, UNCHANGED = range(5)
MATERIAL_CHANGE = float(np.log(1.1))  # the customary 10% change in estimate
_ROUNDING_ERROR = 1e-12
_PAIRS_AT_ONCE = 60_000  # small enough to stay in the processor's cache
# How striking a pair is. Each outweighs all that follow, and the size of a change adds under 1.
_SCORE_CLEAR, _SCORE_PARADOX, _SCORE_FLIP = 4, 2, 1


def direction(one: Floats, other: Floats) -> Floats:
    """1, 0 or -1 as `one` is above, level with or below `other`, ignoring rounding error."""
    gap = one - other
    return np.where(np.abs(gap) <= _ROUNDING_ERROR * np.abs(one + other), 0, np.sign(gap))


def classify(crude_ratio: Floats, ratio: Floats, directions: Floats) -> NDArray[np.int8]:
    """Say what adjusting did to each pair's ratio, as a position in FINDINGS.

    It is -1 where a ratio is unknown, zero or infinite. `directions` is pairs x strata. A paradox
    needs the crude comparison to oppose every stratum; one tie makes it a reversal.
    """
    crude, adjusted = log(crude_ratio), log(ratio)
    flipped, masked, exaggerated = _changes(crude, adjusted)
    opposed = flipped & (directions == -np.sign(crude)[:, None]).all(axis=1)
    cases = [~np.isfinite(crude) | ~np.isfinite(adjusted), opposed, flipped, masked, exaggerated]
    return np.select(cases, [-1, PARADOX, REVERSAL, MASKED, EXAGGERATED], UNCHANGED).astype(np.int8)


def _changes(before: Floats, after: Floats) -> tuple[Mask, Mask, Mask]:
    """Whether each log ratio changed sign, or else grew, or else shrank."""
    with np.errstate(invalid="ignore"):
        growth = np.abs(after) - np.abs(before)
    flipped = ((before > _ROUNDING_ERROR) & (after < -_ROUNDING_ERROR)) | (
        (before < -_ROUNDING_ERROR) & (after > _ROUNDING_ERROR)
    )
    return flipped, (growth > MATERIAL_CHANGE) & ~flipped, (growth < -MATERIAL_CHANGE) & ~flipped


@dataclass(frozen=True, eq=False)
class Scan:
    """The number of pairs with each finding, and the most striking pairs."""

    tally: dict[str, int]
    clear: int  # changes of order with both gaps beyond chance
    higher: Ints  # of the most striking pairs, the group that was the higher before
    lower: Ints


def scan_pairs(
    before: Floats,
    after: Floats,
    reach: Floats | None = None,
    rates: Floats | None = None,
    most: int = 10,
) -> Scan:
    """Classify every pair of positive rates, a block at a time, keeping only the most striking.

    Those are the significant changes of order, paradoxes first, by the smaller of their two gaps;
    then the largest other changes. `reach` has four rows: how far chance could take the logarithm
    of `before` down and up, then that of `after`. `rates` are the groups x strata that a paradox
    must oppose.
    """
    order = np.argsort(before, kind="stable")
    x, y = np.log(before[order]), np.log(after[order])
    x_down, x_up, y_down, y_up = np.zeros((4, len(x))) if reach is None else reach[:, order] ** 2
    standings = None if rates is None else _standings(rates[order])
    tally, clear = np.zeros(len(FINDINGS), dtype=int), 0
    best = np.empty((3, 0))  # each column is a pair's score, its higher group and its lower
    for rows in _blocks(len(x)):
        dx, dy = x[rows, None] - x[: rows.stop], y[rows, None] - y[: rows.stop]
        repeats = np.triu_indices(rows.stop - rows.start)
        dx[:, rows][repeats] = dy[:, rows][repeats] = 0
        flipped, masked, exaggerated = _changes(dx, dy)
        paradox = (
            np.zeros_like(flipped) if standings is None else _all_below(standings, rows, flipped)
        )
        tally[:UNCHANGED] += [
            np.count_nonzero(mask) for mask in (paradox, flipped ^ paradox, masked, exaggerated)
        ]
        significant = flipped & (dy * dy > y_up[rows, None] + y_down[: rows.stop])
        i, j = np.nonzero(significant)
        significant[i, j] = dx[i, j] ** 2 > x_down[rows][i] + x_up[j]
        clear += int(np.count_nonzero(significant))

        # Score only the pairs that could beat the least striking of those kept so far.
        to_beat = best[0].min() if best.shape[1] == most else 0
        if to_beat >= _SCORE_CLEAR:
            candidates = significant
        elif to_beat >= _SCORE_PARADOX:
            candidates = significant | paradox
        elif to_beat >= _SCORE_FLIP:
            candidates = flipped
        else:
            candidates = flipped | masked | exaggerated
        i, j = np.nonzero(candidates)
        score = _score(dx[i, j], dy[i, j], flipped[i, j], paradox[i, j], significant[i, j])
        best = np.hstack([best, np.array([score, i + rows.start, j])[:, score > to_beat]])
        best = best[:, np.argsort(-best[0], kind="stable")[:most]]
    tally[UNCHANGED] = len(x) * (len(x) - 1) // 2 - tally.sum()
    higher, lower = order[best[1:].astype(int)]
    return Scan(dict(zip(FINDINGS, tally.tolist(), strict=True)), clear, higher, lower)


def _score(
    before: Floats, after: Floats, flipped: Mask, paradox: Mask, significant: Mask
) -> Floats:
    """How striking each pair is, from its log ratios before and after adjusting."""
    kind = np.select([paradox, flipped], [_SCORE_PARADOX, _SCORE_FLIP], 0)
    size = np.where(flipped, np.minimum(before, -after), np.abs(after - before))
    return np.where(significant, _SCORE_CLEAR, 0) + kind + size / (1 + size)


def _blocks(size: int) -> Iterator[slice]:
    step = max(1, _PAIRS_AT_ONCE // max(size, 1))
    return (slice(start, min(start + step, size)) for start in range(0, size, step))


def _standings(rates: Floats) -> NDArray[np.int16]:
    """Strata x groups: each group's place in each stratum, level rates sharing one."""
    order = np.argsort(rates.T, axis=1)
    ordered = np.take_along_axis(rates.T, order, axis=1)
    places = np.zeros(order.shape, dtype=np.int16)
    np.put_along_axis(
        places,
        order[:, 1:],
        np.cumsum(direction(ordered[:, 1:], ordered[:, :-1]), axis=1).astype(np.int16),
        axis=1,
    )
    return places


def _all_below(standings: NDArray[np.int16], rows: slice, among: Mask) -> Mask:
    """Of the pairs `among`, those in which the row's group is the lower in every stratum."""
    below = among.copy()
    for places in standings:
        below &= places[rows, None] < places[: rows.stop]
        if not below.any():
            break
    return below
