"""Limits and two-sided p-values for a Poisson count. Each p-value agrees with its limits."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, ndtr, ndtri

from agestd.methods.roots import solve
from agestd.model.arrays import Floats, divide

METHODS = {"exact": "exact Poisson", "mid-p": "mid-p", "byar": "Byar"}


def count_limits(
    observed: Floats, alpha: ArrayLike, method: str = "exact"
) -> tuple[Floats, Floats]:
    """Garwood (1936), Rothman and Boice (1979), or Byar as in Breslow and Day (1987)."""
    tail, some = np.asarray(alpha) / 2, observed > 0
    count = np.where(some, observed, 1)
    if method == "byar":
        z, more = -ndtri(tail), observed + 1
        lower = count * (1 - 1 / (9 * count) - z / (3 * np.sqrt(count))) ** 3
        upper = more * (1 - 1 / (9 * more) + z / (3 * np.sqrt(more))) ** 3
    else:
        lower, upper = gammaincinv(count, tail), gammainccinv(observed + 1, tail)
    if method == "mid-p":
        lower = solve(lambda m, o, t: _mid_tails(o, m)[1] - t, lower, upper, count, tail)
        upper = solve(lambda m, o, t: _mid_tails(o, m)[0] - t, 0 * upper, upper, observed, tail)
    return np.where(some, np.maximum(lower, 0), observed * 0), upper


def p_value(observed: Floats, expected: Floats, method: str = "exact") -> Floats:
    if method == "byar":
        more = observed + 1
        at_most = ndtr(_byar_score(more, expected))
        at_least = np.where(observed > 0, ndtr(-_byar_score(observed, expected)), 1)
    elif method == "mid-p":
        at_most, at_least = _mid_tails(observed, expected)
    else:
        at_most, at_least = _tails(observed, expected)
    return np.minimum(1, 2 * np.minimum(at_most, at_least))


def _tails(observed: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """P(X ≤ observed) and P(X ≥ observed)."""
    at_least = gammainc(np.where(observed > 0, observed, 1), mean)
    return gammaincc(observed + 1, mean), np.where(observed > 0, at_least, 1)


def _mid_tails(observed: Floats, mean: Floats) -> tuple[Floats, Floats]:
    at_most, at_least = _tails(observed, mean)
    below = np.where(observed > 0, gammaincc(np.where(observed > 0, observed, 1), mean), 0)
    return (at_most + below) / 2, (at_least + gammainc(observed + 1, mean)) / 2


def _byar_score(count: Floats, expected: Floats) -> Floats:
    count = np.where(count > 0, count, 1)
    return 3 * np.sqrt(count) * (1 - 1 / (9 * count) - np.cbrt(divide(expected, count)))
