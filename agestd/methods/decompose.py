"""Split a gap between two populations into parts that add up to it exactly."""

from itertools import combinations
from math import comb, prod

import numpy as np

from agestd.model.arrays import Floats, Mask


def das_gupta(first: list[Floats], second: list[Floats]) -> list[Floats]:
    """Each factor's part in Π first − Π second, element by element (Das Gupta 1993).

    With two factors, shares and rates, this is Kitagawa's (1955) split.
    """
    count, effects = len(first), []
    for factor in range(count):
        others = [index for index in range(count) if index != factor]
        weight = sum(
            prod((first if index in switched else second)[index] for index in others)
            / (count * comb(count - 1, size))
            for size in range(count)
            for switched in combinations(others, size)
        )
        effects.append((first[factor] - second[factor]) * weight)
    return effects


def cross_classified(
    shares: tuple[Floats, Floats], rates: tuple[Floats, Floats], same_age: Mask, same_layer: Mask
) -> list[Floats]:
    """Split a difference of crude rates into parts due to age, a second factor and the rates.

    Each part has an entry for each stratum. `same_age` and `same_layer` are strata x strata. Shares
    have strata on the last axis.
    """
    factors = []
    for share in shares:
        of_age, of_layer = share @ same_age, share @ same_layer
        factors.append([np.sqrt(share / of_layer * of_age), np.sqrt(share / of_age * of_layer)])
    mean_rate = (rates[0] + rates[1]) / 2
    by_age, by_layer = das_gupta(*factors)
    return [
        by_age * mean_rate,
        by_layer * mean_rate,
        das_gupta([shares[0], rates[0]], [shares[1], rates[1]])[1],
    ]
