"""Comparisons of a part with a whole that contains it, which are not independent."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.analysis.indirect_reference import would_be_revealed
from agestd.errors import Caution, InputError, listing
from agestd.model.arrays import Floats, Ints, Mask, all_of, divide, group_rows, sum_by
from agestd.model.cells import Cells
from agestd.model.counts import labels_of
from agestd.model.table import Table
from agestd.model.wholes import Whole


def can_hold(rates: Rates, wholes: Ints, parts: Ints) -> Mask:
    """Whether the counts allow each of `wholes` to include its partner in `parts`.

    It must have at least as many events and people at every age, and more people at some age.
    """
    if rates.strata.counts.rates_only:
        return np.zeros(len(wholes), dtype=bool)
    whole, part = rates.strata.cells[wholes], rates.strata.cells[parts]
    fits = (whole.events >= part.events - 1e-6) & (whole.population >= part.population)
    is_larger = (whole.population > part.population).any(axis=1)
    return all_of(fits, 1) & is_larger


def _with_derived_groups(
    rates: Rates, keys: pd.DataFrame, derive: Callable[[Cells], Cells], inflation: Floats
) -> Rates:
    """The same groups, followed by new ones whose cells `derive` makes from theirs."""
    strata, counts = rates.strata, rates.strata.counts

    def extended(cells: Cells) -> Cells:
        old_and_new = zip(cells.arrays.values(), derive(cells).arrays.values(), strict=True)
        return Cells(*map(np.concatenate, old_and_new))

    counts = replace(
        counts,
        keys=pd.concat([counts.keys, keys], ignore_index=True),
        cells=extended(counts.cells),
        unknown_age=np.append(counts.unknown_age, np.zeros(len(keys))),
        inflation=np.append(counts.inflation, inflation),
    )
    return Rates(replace(strata, counts=counts, cells=extended(strata.cells)), counts)


def _columns_to_sum_over(table: Table, keys: pd.DataFrame) -> list[str]:
    """Causes stay apart. So do sexes and times, unless they are what is being compared."""
    varying = [name for name in keys.columns if keys[name].nunique() > 1]
    varying = [name for name in varying if name not in table.causes]
    if not varying:
        raise InputError(
            "The whole needs two or more groups of different people. Report by a column that has "
            "them."
        )
    others = [name for name in varying if table.kinds[name] not in ("sex", "time")]
    sexes = [name for name in varying if table.kinds[name] == "sex"]
    return others or sexes or varying


def holds(rates: Rates, wholes: Ints, parts: Ints) -> Mask:
    """Whether the data show that each of `wholes` includes its partner in `parts`."""
    counts = rates.strata.counts
    is_total_of = np.zeros(len(wholes), dtype=bool)
    if not counts.wholes:
        return is_total_of
    possible = can_hold(rates, wholes, parts)
    if not possible.any():
        return is_total_of
    whole_keys, part_keys = counts.keys.iloc[wholes].to_numpy(), counts.keys.iloc[parts].to_numpy()
    differ_in_one_column = (whole_keys != part_keys).sum(axis=1) == 1
    for whole in _wholes_of_people(rates):
        index = counts.keys.columns.get_loc(whole.column)
        is_part = [label in whole.parts for label in part_keys[:, index]]
        is_total_of |= (whole_keys[:, index] == whole.label) & is_part
    return is_total_of & differ_in_one_column & possible


def with_remainders(rates: Rates, wholes: Ints, parts: Ints) -> Rates:
    """The same groups, followed by what is left of each whole without its part."""
    counts = rates.strata.counts

    def remainders(cells: Cells) -> Cells:
        whole, part = cells[wholes], cells[parts]
        events = whole.events - part.events
        repeats = None
        if whole.repeats is not None:
            repeats = np.maximum(whole.variance - part.variance - events, 0)
        return Cells(
            events=np.maximum(events, 0),
            population=whole.population - part.population,
            headroom=whole.headroom + part.headroom,
            gaps=whole.gaps | part.gaps,
            repeats=repeats,
        )

    whole_keys = counts.keys.iloc[wholes].reset_index(drop=True)
    part_keys = counts.keys.iloc[parts].reset_index(drop=True)
    keys = whole_keys.where(whole_keys == part_keys, whole_keys + " without " + part_keys)
    return _with_derived_groups(rates, keys, remainders, counts.inflation[wholes])


def _wholes_of_people(rates: Rates) -> list[Whole]:
    """The wholes among the reported groups, apart from totals over causes."""
    counts = rates.strata.counts
    if counts.source is None or counts.rates_only:
        return []
    return [
        whole
        for whole in counts.wholes
        if whole.column in counts.keys.columns and whole.column not in counts.source.causes
    ]


def listed_whole(rates: Rates) -> Whole | None:
    """The group that includes the others; None if none is known to."""
    wholes = _wholes_of_people(rates)
    return wholes[0] if wholes else None


class Sums(NamedTuple):
    """Groups with the wholes that were made by adding them up."""

    rates: Rates  # of the groups, followed by those of the wholes
    whole_of: Ints  # the position of each group's whole
    included: Mask  # the groups that were added into their whole
    description: str


def add_up_wholes(rates: Rates) -> Sums:
    """Add the groups up into wholes."""
    counts, keys = rates.strata.counts, rates.strata.counts.keys
    assert counts.source is not None
    counts.source.require_counts()
    summed = _columns_to_sum_over(counts.source, keys)
    apart = [name for name in keys.columns if name not in summed]
    whole_of, first_rows = group_rows(keys, apart)
    size = len(first_rows)

    included, cautions = _groups_to_add(rates, apart, whole_of)
    rates = replace(rates, strata=replace(rates.strata, notes=(*rates.strata.notes, *cautions)))

    # A whole's allowance for events of unknown age is its parts', weighted by their events.
    events = np.where(included, rates.strata.cells.events.sum(axis=1), 0)
    inflation = divide(
        sum_by(whole_of, events * counts.inflation, size), sum_by(whole_of, events, size)
    )
    extended = _with_derived_groups(
        rates,
        keys=keys.iloc[first_rows].assign(**dict.fromkeys(summed, "All")),
        derive=lambda cells: cells[included].pool(whole_of[included]),
        inflation=np.where(np.isnan(inflation), 1, inflation),
    )
    return Sums(extended, len(keys) + whole_of, included, _describe_sum(keys, summed, included))


def _groups_to_add(rates: Rates, apart: list[str], whole_of: Ints) -> tuple[Mask, list[Caution]]:
    """The groups that can go into their whole, with cautions about those that cannot."""
    cells, fewest = rates.strata.cells, rates.small_number_rule.crude
    incomplete = cells.gaps.any(axis=1)
    hidden = ~incomplete & (cells.events.sum(axis=1) < fewest)
    revealed = would_be_revealed(rates.strata.counts, apart, hidden, fewest)
    # A whole with no other part keeps these, and so gets no rate itself.
    has_other_parts = (sum_by(whole_of, ~incomplete & ~revealed, 0) > 0)[whole_of]
    incomplete, revealed = incomplete & has_other_parts, revealed & has_other_parts

    labels, cautions = np.array(rates.labels, dtype=object), []
    if incomplete.any():
        names = listing(labels[incomplete], 3)
        cautions.append(Caution(f"The whole leaves out {names}, whose counts are not all known."))
    included = ~incomplete & ~revealed
    if revealed.any() and sum_by(whole_of, included, 0).max() < 2:
        raise InputError(
            f"The small-number rule hides the {rates.subject.events} of "
            f"{listing(labels[revealed], 3)}, which the whole would give away, and too few other "
            "groups are left to make a whole. Add up more years or ages."
        )
    if revealed.any():
        cautions.append(
            Caution(
                f"The whole leaves out {listing(labels[revealed], 3)}, since its rates would "
                f"otherwise give away {rates.subject.events} that the small-number rule hides."
            )
        )
    return included, cautions


def _describe_sum(keys: pd.DataFrame, summed: list[str], included: Mask) -> str:
    """Say which groups were added up."""
    parts = labels_of(keys.loc[included, summed].drop_duplicates())
    groups = len(keys[summed].drop_duplicates())
    if len(parts) == 1:
        named = f"{parts[0]} alone"
    elif len(parts) <= 4:
        named = f"the sum of {listing(parts)}"
    elif len(parts) == groups:
        named = f"the sum of all {groups:,} groups"
    else:
        named = f"the sum of {len(parts):,} of the {groups:,} groups"
    text = f"The whole is {named}"
    if apart := [name for name in keys.columns if name not in summed and keys[name].nunique() > 1]:
        text += f", within each {listing(apart)}"
    return f"{text}."
