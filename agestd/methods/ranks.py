"""Limits for ranks, from tests of every pair (after Mogstad, Romano, Shaikh and Wilhelm 2023)."""

from collections.abc import Callable

import numpy as np

from agestd.model.arrays import Floats

_ROWS = 64  # compared with all the others at once


def rank_limits(
    values: Floats, limits_at: Callable[[float], tuple[Floats, Floats]], alpha: float
) -> tuple[Floats, Floats]:
    """The best and the worst rank, where 1 is the highest. They hold for all groups together.

    A group's best is 1 more than the number clearly above it. A gap is clear when it exceeds the
    two margins added in squares, at a level shared over all the pairs.
    """
    order = np.argsort(-values)[: np.isfinite(values).sum()]
    size = len(order)
    pairs = max(1, size * (size - 1) / 2)
    best, worst = np.full((2, len(values)), np.nan)
    lower, upper = (limit[order] for limit in limits_at(alpha / pairs))
    if np.isnan(lower).all():
        return best, worst
    # Single precision is quicker, and scaling keeps the squares within its range.
    unit = np.abs(values[order]).max() or 1
    x = (values[order] / unit).astype(np.float32)
    down = ((values[order] - lower) / unit).astype(np.float32) ** 2
    up = ((upper - values[order]) / unit).astype(np.float32) ** 2
    above, below = np.zeros((2, size), dtype=int)
    for start in range(0, size, _ROWS):
        rows = slice(start, start + _ROWS)
        gap = x[rows, None] - x[start:]
        clear = gap * np.abs(gap) > down[rows, None] + up[start:]
        below[rows] = np.count_nonzero(clear, axis=1)
        above[start:] += np.count_nonzero(clear, axis=0)
    best[order], worst[order] = 1 + above, size - below
    return best, worst
