"""Indirect standardization: choose the reference and line it up with the study."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from agestd.analysis import Data, as_table
from agestd.analysis.compare import resolve_group
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.indirect_reference import columns_to_match, from_groups, from_table
from agestd.errors import InputError, listing, not_among
from agestd.methods import poisson
from agestd.model.arrays import Floats, Ints, group_rows, sum_by
from agestd.model.counts import (
    Counts,
    drop_ages_without_population,
    labels_of,
    report_columns,
    select,
)
from agestd.model.settings import Options, Settings
from agestd.model.table import Table, match_name
from agestd.reading.files.sources import names_a_file
from agestd.reading.standard import GROUP_PREFIX

POOLED = "pooled"
Observed = float | Mapping[str, float] | None


def indirect(
    data: Data,
    reference: Data = POOLED,
    *,
    observed: Observed = None,
    overdispersed: bool = False,
    **options: Unpack[Options],
) -> Ratios:
    """Each group's events against those expected at the reference's rates.

    `reference` is "pooled", a group's label, or a table of rates or of counts. It is matched on
    age, and on sex and period where both sides have them. `observed` gives the total of a cohort
    that has no events by age, or a mapping of groups to totals. `ci` is "exact" (the default),
    "mid-p" or "byar".
    """
    method = options.pop("ci", None) or "exact"
    name = Path(reference).stem if isinstance(reference, str | os.PathLike) else "the reference"
    source = (
        reference
        if isinstance(reference, str) and not names_a_file(reference)
        else as_table(reference)
    )
    return expect(
        as_table(data), source, name, Settings.of(**options), method, observed, overdispersed
    )


def expect(
    table: Table,
    reference: Table | str,
    name: str,
    settings: Settings,
    method: str = "exact",
    observed: Observed = None,
    overdispersed: bool = False,
) -> Ratios:
    if method not in poisson.METHODS:
        raise not_among("interval method for a ratio called", method, poisson.METHODS)
    if "population" not in table.holds or isinstance(reference, str):
        table.require_counts()
    by = report_columns(table, settings)
    asked = [table.column(column) for column in settings.adjust_for]
    pairs = columns_to_match(table, reference) if isinstance(reference, Table) else {}
    matched = list(pairs) if isinstance(reference, Table) else _own_matches(table, by, asked)
    if unmatched := [column for column in asked if column not in matched]:
        raise InputError(
            f"The reference has no {listing(unmatched)} to match. Add it, or do not adjust for it."
        )
    rows = drop_ages_without_population(
        select(table, replace(settings, by=tuple(dict.fromkeys([*by, *matched])), adjust_for=()))
    )
    group, first = group_rows(rows.keys, by)
    keys, is_reference = (
        rows.keys.iloc[first][by].reset_index(drop=True),
        np.zeros(len(first), dtype=bool),
    )
    if isinstance(reference, Table):
        found = from_table(rows, reference, pairs)
    elif reference == POOLED:
        name, found = (
            "all groups pooled",
            from_groups(rows, matched, np.ones(len(group), dtype=bool)),
        )
    else:
        fixed = resolve_group(keys, reference.removeprefix(GROUP_PREFIX))
        is_reference = np.logical_and.reduce(
            [keys[column] == level for column, level in fixed.items()]
        )
        matched = [column for column in dict.fromkeys([*matched, *by]) if column not in fixed]
        name, found = ", ".join(fixed.values()), from_groups(rows, matched, is_reference[group])
    varying = tuple(column for column in matched if rows.keys[column].nunique() > 1)
    totals = _totals(table, rows, group, labels_of(keys), settings, observed)
    return Ratios(
        keys,
        rows,
        group,
        found,
        name,
        varying,
        settings,
        method,
        is_reference,
        totals,
        table.omits_small_counts,
        overdispersed,
    )


def _own_matches(table: Table, by: Sequence[str], asked: Sequence[str]) -> list[str]:
    """Sex and period are matched unless they are the very thing being compared."""
    usual = [
        name
        for name in table.group_columns
        if table.kinds[name] in ("sex", "time") and len(table.levels[name]) > 1
    ]
    compared = [
        name for name in by if name not in (*usual, *table.causes) and len(table.levels[name]) > 1
    ]
    matched = [name for name in usual if compared or name not in by]
    return list(dict.fromkeys([*matched, *asked, *(name for name in by if name in table.causes)]))


def _totals(
    table: Table,
    rows: Counts,
    group: Ints,
    labels: list[str],
    settings: Settings,
    observed: Observed,
) -> Floats | None:
    """Each group's events where they are known only in total."""
    if observed is None and "events" in table.holds:
        return None
    if settings.ages is not None:
        raise InputError("A total count cannot be split by age. Use the whole age range.")
    if observed is None:
        if not table.unknown_age.any():
            raise InputError(
                "The data hold only population. Give the total number of events observed."
            )
        return sum_by(group, rows.unknown_age, len(labels))
    if not isinstance(observed, Mapping):
        if len(labels) > 1:
            raise InputError(
                f"There are {len(labels)} groups but one total. Give a total for each, or pool "
                "the groups."
            )
        observed = {labels[0]: observed}
    totals = np.full(len(labels), np.nan)
    for label, total in observed.items():
        if not 0 <= total < np.inf:
            raise InputError(f"The number observed is {total:g}. Give a count of zero or more.")
        totals[labels.index(match_name("group", label, labels))] = total
    return totals
