"""Root finding for many problems at once."""

from collections.abc import Callable

import numpy as np

from agestd.model.arrays import Floats


def solve(function: Callable[..., Floats], low: Floats, high: Floats, *args: Floats) -> Floats:
    """The root of `function(x, *args)` in each bracket, to a relative tolerance."""
    from scipy.optimize.elementwise import find_root  # slow to import and seldom needed

    with np.errstate(all="ignore"):
        found = find_root(function, (low, high), args=args, tolerances={"xatol": 0, "xrtol": 1e-12})
    # Rounding can put a root that lies on the edge of its bracket just outside it.
    at_low, at_high = np.abs(found.f_bracket)
    return np.where(found.success, found.x, np.where(at_low <= at_high, *found.bracket))
