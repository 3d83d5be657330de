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
    found, left = np.full(len(guess), np.nan), np.flatnonzero(~np.isnan(guess))
    (before, earlier), at = (values[left] for values in known), guess[left].clip(0, most)
    for _ in range(8):
        value = function(at, *(array[left] for array in arguments))
        step = divide(value * (at - before), value - earlier)
        ended = ((at == 0) & (value >= 0)) | ((at == most) & (value <= 0))
        close = ~ended & (np.abs(step) < 1e-6) & (np.abs(at - before) < 1e-2)
        found[left[ended]], found[left[close]] = at[ended], (at - step)[close].clip(0, most)
        on = ~ended & ~close & np.isfinite(step)
        left, before, earlier, at = left[on], at[on], value[on], (at - step)[on].clip(0, most)
        if not len(left):
            break
    if len(left := np.flatnonzero(np.isnan(found) & ~np.isnan(known[1]))):
        rest, ends = (
            [array[left] for array in arguments],
            np.array([[0.0], [most]]) * np.ones(len(left)),
        )
        low, high = (function(end, *rest) for end in ends)
        found[left] = np.where(low >= 0, 0, np.where(high > 0, solve(function, *ends, *rest), most))
    return found
