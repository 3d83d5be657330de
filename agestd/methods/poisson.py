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
    """The confidence limits of a Poisson count.

    "exact" is Garwood's (1936), "mid-p" is Rothman and Boice's (1979), and "byar" is as in Breslow
    and Day (1987).
    """
    tail = np.asarray(alpha) / 2
    count = np.where(observed > 0, observed, 1)  # the lower limit of zero is set at the end
    if method == "byar":
        z, more = -ndtri(tail), observed + 1
        lower = count * (1 - 1 / (9 * count) - z / (3 * np.sqrt(count))) ** 3
        upper = more * (1 - 1 / (9 * more) + z / (3 * np.sqrt(more))) ** 3
    else:
        lower, upper = gammaincinv(count, tail), gammainccinv(observed + 1, tail)
    if method == "mid-p":
        lower = solve(lambda m, o, t: _mid_tails(o, m)[1] - t, lower, upper, count, tail)
        zero = np.where(np.isnan(upper), np.nan, 0)  # an unknown count has no bracket
        upper = solve(lambda m, o, t: _mid_tails(o, m)[0] - t, zero, upper, observed, tail)
    lower = np.where(observed > 0, np.maximum(lower, 0), 0)
    return np.where(np.isnan(observed), np.nan, lower), upper


def p_value(observed: Floats, expected: Floats, method: str = "exact") -> Floats:
    """The two-sided p-value of an observed count, given the count expected."""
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
    """The two tails, each with only half the probability of the observed count itself."""
    at_most, at_least = _tails(observed, mean)
    below = np.where(observed > 0, gammaincc(np.where(observed > 0, observed, 1), mean), 0)
    return (at_most + below) / 2, (at_least + gammainc(observed + 1, mean)) / 2


def _byar_score(count: Floats, expected: Floats) -> Floats:
    count = np.where(count > 0, count, 1)
    return 3 * np.sqrt(count) * (1 - 1 / (9 * count) - np.cbrt(divide(expected, count)))
