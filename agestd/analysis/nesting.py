"""Comparisons of a part with a whole that contains it, which are not independent."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.errors import Caution, InputError, listing
from agestd.model.arrays import Floats, Ints, Mask, all_of, divide, group_rows, sum_by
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


def _followed_by(
    rates: Rates, keys: pd.DataFrame, make: Callable[[Cells], Cells], inflation: Floats
) -> Rates:
    """The same groups, and then further ones whose cells are made from theirs."""
    strata, counts = rates.strata, rates.strata.counts

    def extended(cells: Cells) -> Cells:
        return Cells(
            *map(
                np.concatenate, zip(cells.arrays.values(), make(cells).arrays.values(), strict=True)
            )
        )

    counts = replace(
        counts,
        keys=pd.concat([counts.keys, keys], ignore_index=True),
        cells=extended(counts.cells),
        unknown_age=np.append(counts.unknown_age, 0 * inflation),
        inflation=np.append(counts.inflation, inflation),
    )
    return Rates(replace(strata, counts=counts, cells=extended(strata.cells)), counts)


def with_remainders(rates: Rates, wholes: Ints, parts: Ints) -> Rates:
    """The same groups, followed by what is left of each whole without its part."""
    counts = rates.strata.counts

    def rest(cells: Cells) -> Cells:
        big, small = cells[wholes], cells[parts]
        return Cells(
            np.maximum(big.events - small.events, 0),
            big.population - small.population,
            big.headroom + small.headroom,
            big.gaps | small.gaps,
            None
            if big.repeats is None
            else np.maximum(big.variance - small.variance - (big.events - small.events), 0),
        )

    big, small = (counts.keys.iloc[rows].reset_index(drop=True) for rows in (wholes, parts))
    keys = big.where(big == small, big + " without " + small)
    return _followed_by(rates, keys, rest, counts.inflation[wholes])


def listed_whole(rates: Rates) -> dict[str, str]:
    """The column and label of a group that holds the others; empty if none is known to."""
    source, keys = rates.strata.counts.source, rates.strata.counts.keys
    found = (w for name in keys.columns if source for w in wholes_in(source, name) if w.certain)
    return next(({whole.column: whole.label} for whole in found), {})


def with_wholes(rates: Rates) -> tuple[Rates, Ints, Ints]:
    """The groups followed by their sums; then the groups, and the sum that each is part of.

    There is a sum for each cause, and for each sex and time unless those are what is compared.
    """
    counts, table = rates.strata.counts, rates.strata.counts.source
    assert table is not None
    table.require_counts()
    keys = counts.keys
    varying = [n for n in keys.columns if keys[n].nunique() > 1 and n not in table.causes]
    parts = [n for n in varying if table.kinds[n] not in ("sex", "time")]
    parts = parts or [n for n in varying if table.kinds[n] == "sex"] or varying
    if not parts:
        raise InputError(
            "The whole needs two or more groups of different people. Report by a column that has "
            "them."
        )
    sums, first = group_rows(keys, (name for name in keys.columns if name not in parts))
    known = ~rates.strata.cells.gaps.any(axis=1)
    # A sum with no known part keeps its gaps, and so gets no rate.
    known |= (sum_by(sums, known, len(first)) == 0)[sums]
    events = rates.strata.cells.events.sum(axis=1) * known
    raised = divide(*(sum_by(sums, n, len(first)) for n in (events * counts.inflation, events)))
    if not known.all():
        left = listing(np.array(rates.labels, dtype=object)[~known], 3)
        note = Caution(f"The whole leaves out {left}, whose counts are not all known.")
        rates = replace(rates, strata=replace(rates.strata, notes=(*rates.strata.notes, note)))
    named = keys.iloc[first].assign(**dict.fromkeys(parts, "All"))
    inflation = np.where(np.isnan(raised), 1, raised)
    extended = _followed_by(rates, named, lambda cells: cells[known].pool(sums[known]), inflation)
    return extended, np.arange(len(keys)), len(keys) + sums
