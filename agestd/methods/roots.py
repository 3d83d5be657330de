"""Root finding for many problems at once."""

from collections.abc import Callable

import numpy as np

from agestd.model.arrays import Floats, divide


def solve(function: Callable[..., Floats], low: Floats, high: Floats, *args: Floats) -> Floats:
    """The root of `function(x, *args)` in each bracket, to a relative tolerance."""
    from scipy.optimize.elementwise import find_root  # slow to import and seldom needed

    with np.errstate(all="ignore"):
        found = find_root(function, (low, high), args=args, tolerances={"xatol": 0, "xrtol": 1e-12})
    # Rounding can put a root that lies on the edge of its bracket just outside it.
    at_low, at_high = np.abs(found.f_bracket)
    return np.where(found.success, found.x, np.where(at_low <= at_high, *found.bracket))


def rising_root(
    function: Callable[..., Floats],
    known: tuple[Floats, Floats],
    guess: Floats,
    most: float,
    *arguments: Floats,
) -> Floats:
    """Where a rising function passes zero, or else the nearer end of the range from 0 to `most`.

    Secants from a `known` point and its value settle nearly all; the rest are bracketed.
    """
    known_x, known_value = known
    roots = np.full(len(guess), np.nan)
    unsolved = np.flatnonzero(~np.isnan(guess))
    last_x, last_value = known_x[unsolved], known_value[unsolved]
    x = guess[unsolved].clip(0, most)
    for _ in range(8):
        value = function(x, *(array[unsolved] for array in arguments))
        step = divide(value * (x - last_x), value - last_value)
        next_x = (x - step).clip(0, most)
        at_end = ((x == 0) & (value >= 0)) | ((x == most) & (value <= 0))
        converged = ~at_end & (np.abs(step) < 1e-6) & (np.abs(x - last_x) < 1e-2)
        roots[unsolved[at_end]] = x[at_end]
        roots[unsolved[converged]] = next_x[converged]
        going_on = ~at_end & ~converged & np.isfinite(step)
        unsolved = unsolved[going_on]
        last_x, last_value, x = x[going_on], value[going_on], next_x[going_on]
        if not len(unsolved):
            break
    unsolved = np.flatnonzero(np.isnan(roots) & ~np.isnan(known_value))
    if len(unsolved):
        roots[unsolved] = _bracketed_root(
            function, most, [array[unsolved] for array in arguments], len(unsolved)
        )
    return roots


def _bracketed_root(
    function: Callable[..., Floats], most: float, arguments: list[Floats], size: int
) -> Floats:
    low, high = np.zeros(size), np.full(size, most)
    at_low, at_high = function(low, *arguments), function(high, *arguments)
    return np.select(
        [at_low >= 0, at_high > 0], [low, solve(function, low, high, *arguments)], most
    )
