"""Comparisons of a part with a whole that contains it, which are not independent."""

from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.model.arrays import Ints, Mask, all_of
from agestd.model.cells import Cells
from agestd.model.wholes import wholes_in


def can_hold(rates: Rates, wholes: Ints, parts: Ints) -> Mask:
    """At every age the one has no fewer events or people, and it has some people more."""
    big, small = rates.strata.cells[wholes], rates.strata.cells[parts]
    within = (big.events >= small.events - 1e-6) & (big.population >= small.population)
    more = (big.population > small.population).any(axis=1)
    return all_of(within, 1) & more & (not rates.strata.counts.rates_only)


def holds(rates: Rates, wholes: Ints, parts: Ints) -> Mask:
    """Whether each of the first groups is known, or seems, to contain its partner."""
    counts, found = rates.strata.counts, np.zeros(len(wholes), dtype=bool)
    if counts.source is None or not (possible := can_hold(rates, wholes, parts)).any():
        return found
    big, small = counts.keys.iloc[wholes].to_numpy(), counts.keys.iloc[parts].to_numpy()
    alike_but_one = (big != small).sum(axis=1) == 1
    for index, column in enumerate(counts.keys.columns):
        for whole in wholes_in(counts.source, column):
            inside = [label in whole.parts for label in small[:, index]]
            found |= (big[:, index] == whole.label) & inside & whole.certain
    return found & alike_but_one & possible


def with_remainders(rates: Rates, wholes: Ints, parts: Ints) -> Rates:
    """The same groups, followed by what is left of each whole without its part."""
    strata, counts = rates.strata, rates.strata.counts

    def extended(cells: Cells) -> Cells:
        big, small = cells[wholes], cells[parts]
        rest = Cells(
            np.maximum(big.events - small.events, 0),
            big.population - small.population,
            big.headroom + small.headroom,
            big.gaps | small.gaps,
        )
        return Cells(
            *map(np.concatenate, zip(vars(cells).values(), vars(rest).values(), strict=True))
        )

    big, small = (counts.keys.iloc[rows].reset_index(drop=True) for rows in (wholes, parts))
    counts = replace(
        counts,
        keys=pd.concat([counts.keys, big.where(big == small, big + " without " + small)]),
        cells=extended(counts.cells),
        unknown_age=np.append(counts.unknown_age, 0 * wholes),
        inflation=np.append(counts.inflation, counts.inflation[wholes]),
    )
    return Rates(replace(strata, counts=counts, cells=extended(strata.cells)), counts)
