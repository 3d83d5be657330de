"""What adjusting for age did to a comparison."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agestd.model.arrays import Floats, Ints, Mask, log

FINDINGS = ("paradox", "reversal", "masked", "exaggerated", "unchanged")
PARADOX, REVERSAL, MASKED, EXAGGERATED, UNCHANGED = range(5)
MATERIAL_CHANGE = float(np.log(1.1))  # the customary 10% change in estimate
_DUST = 1e-12
_PAIRS_AT_ONCE = 60_000  # small enough to stay in the processor's cache


def direction(one: Floats, other: Floats) -> Floats:
    """1, 0 or -1 as `one` is above, level with or below `other`, ignoring rounding error."""
    gap = one - other
    return np.where(np.abs(gap) <= _DUST * np.abs(one + other), 0, np.sign(gap))


def classify(crude_ratio: Floats, ratio: Floats, directions: Floats) -> NDArray[np.int8]:
    """Positions in FINDINGS, or -1 where a ratio is unknown, zero or infinite.

    `directions` is pairs x strata.

    A paradox needs the crude comparison to oppose every stratum; one tie makes it a reversal.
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
    flipped = ((before > _DUST) & (after < -_DUST)) | ((before < -_DUST) & (after > _DUST))
    return flipped, (growth > MATERIAL_CHANGE) & ~flipped, (growth < -MATERIAL_CHANGE) & ~flipped


@dataclass(frozen=True, eq=False)
class Scan:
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
    """Class every pair of positive rates, a block at a time, keeping only the most striking.

    Those are changes of order that chance could hardly explain, paradoxes first, by the smaller of
    their two gaps; then the largest other changes. `reach` has four rows: how far chance could take
    the logarithm of `before` down and up, then that of `after`. `rates` are the groups x strata
    that a paradox must oppose.
    """
    order = np.argsort(before, kind="stable")
    x, y = np.log(before[order]), np.log(after[order])
    x_down, x_up, y_down, y_up = np.zeros((4, len(x))) if reach is None else reach[:, order] ** 2
    standings = None if rates is None else _standings(rates[order])
    tally, clear = np.zeros(len(FINDINGS), dtype=int), 0
    best = np.empty((3, 0))
    for rows in _blocks(len(x)):
        dx, dy = x[rows, None] - x[: rows.stop], y[rows, None] - y[: rows.stop]
        repeats = np.triu_indices(rows.stop - rows.start)
        dx[:, rows][repeats] = dy[:, rows][repeats] = 0
        flipped, masked, exaggerated = _changes(dx, dy)
        paradox = (
            np.zeros_like(flipped) if standings is None else _all_below(standings, rows, flipped)
        )
        tally[:UNCHANGED] += [
            np.count_nonzero(m) for m in (paradox, flipped ^ paradox, masked, exaggerated)
        ]
        solid = flipped & (dy * dy > y_up[rows, None] + y_down[: rows.stop])
        i, j = np.nonzero(solid)
        solid[i, j] = dx[i, j] ** 2 > x_down[rows][i] + x_up[j]
        clear += int(np.count_nonzero(solid))

        floor = best[0].min() if best.shape[1] == most else 0
        rest = paradox if floor >= 2 else flipped if floor >= 1 else flipped | masked | exaggerated
        i, j = np.nonzero(solid if floor >= 4 else solid | rest)
        gap, flip = dy[i, j], flipped[i, j]
        size = np.where(flip, np.minimum(dx[i, j], -gap), np.abs(gap - dx[i, j]))
        score = 4 * solid[i, j] + flip + paradox[i, j] + size / (1 + size)
        best = np.hstack([best, np.array([score, i + rows.start, j])[:, score > floor]])
        best = best[:, np.argsort(-best[0], kind="stable")[:most]]
    tally[UNCHANGED] = len(x) * (len(x) - 1) // 2 - tally.sum()
    counts = dict(zip(FINDINGS, tally.tolist(), strict=True))
    return Scan(counts, clear, *order[best[1:].astype(int)])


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
    below = among.copy()
    for places in standings:
        below &= places[rows, None] < places[: rows.stop]
        if not below.any():
            break
    return below
