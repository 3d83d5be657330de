"""Indirect standardization: choose the reference and line it up with the study."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.groups import resolve_group
from agestd.analysis.indirect_ratios import POOLED_NAME, Ratios
from agestd.analysis.indirect_reference import columns_to_match, from_groups, from_table
from agestd.errors import InputError, listing, not_among
from agestd.methods import poisson
from agestd.model.arguments import label_from, number_from
from agestd.model.arrays import Floats, Ints, group_rows, positions, sum_by
from agestd.model.cells import Cells
from agestd.model.counts import (
    Counts,
    drop_ages_without_population,
    labels_of,
    report_columns,
    select,
)
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.table import Table
from agestd.reading.files.sources import names_a_file
from agestd.reading.standard import GROUP_PREFIX, OWN, without_repeats

POOLED = "pooled"
Observed = float | Mapping[str, float] | None


@analysis
def indirect(
    data: Data,
    reference: Data = POOLED,
    *,
    observed: Observed = None,
    overdispersed: bool = False,
    smooth: bool = False,
    by: Columns = None,
    where: Filters = None,
    ages: str | None = None,
    per: float = 100_000,
    ci: str | None = None,
    confidence_level: float = 0.95,
    measure: str = "rate",
    adjust_for: Columns = None,
    bands: Iterable[int] | None = None,
    fill: str | None = None,
    spread_unknown_age: bool = False,
    small_numbers: str | None = None,
) -> Ratios:
    """Each group's events against those expected at the reference's rates: the SMR or SIR.

    Parameters
    ----------
    {data}
    reference
        "pooled", a group's label, "own" for a column of reference rates in the data, or a table
        of rates or of counts by age. It is matched on
        age, and on sex and period where both sides have them.
    observed
        For a cohort with no events by age: its total, or a mapping or Series of groups to totals.
    overdispersed
        Widen the funnel's limits to allow for more variation than chance gives.
    smooth
        Add smoothed_ratio and its limits, which pull small groups towards the mean.
    ci
        The interval method: "exact" (the default), "mid-p" or "byar".
    {options}

    Returns
    -------
    A result whose `to_frame()` has the group columns, then observed, expected, ratio, lower,
    upper and p_value. Its `notes` say what was done to the data.

    Examples
    --------
    >>> import agestd
    >>> result = agestd.indirect("sample:nickel", "sample:nickel_reference", by="cause")
    >>> result.to_frame()[["cause", "observed", "expected", "ratio"]].round(1).head(1)
             cause  observed  expected  ratio
    0  Lung cancer     137.0      27.5    5.0
    """
    settings = Settings.of(locals() | {"ci": None})
    if isinstance(reference, int | float):  # a group such as the year 2012
        reference = GROUP_PREFIX + label_from(reference)
    name = Path(reference).stem if isinstance(reference, str | os.PathLike) else "the reference"
    source = (
        reference
        if isinstance(reference, str) and not names_a_file(reference)
        else as_table(reference)
    )
    found = expect(as_table(data), source, name, settings, ci or "exact", observed, overdispersed)
    return replace(found, smooths=smooth)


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
    if (
        isinstance(reference, str)
        and reference == OWN
        and not any(OWN in labels for labels in table.levels.values())
    ):
        if table.reference is None:
            raise InputError(
                "The data have no column of reference rates. Give that role to one, or give a file "
                "of them."
            )
        reference, name = replace(table, notes=()), "the data's own reference"
    if isinstance(reference, Table) and reference.reference is not None:
        reference = _reference_column(reference)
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
            POOLED_NAME,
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
    totals = _totals(table, rows, group, keys, settings, observed)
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


def _reference_column(table: Table) -> Table:
    """A table's reference rates, which it may repeat for each of its groups."""
    assert table.reference is not None
    keys, rates = without_repeats(table.keys, table.reference)
    return Table(
        keys,
        table.bands,
        Cells.absent(rates.shape),
        np.zeros(len(keys)),
        frozenset({"rate"}),
        table.notes,
        rates=rates,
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
    keys: pd.DataFrame,
    settings: Settings,
    observed: Observed,
) -> Floats | None:
    """Each group's events where they are known only in total."""
    labels = labels_of(keys)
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
    if isinstance(observed, list | tuple) and len(observed) == len(labels) == 1:
        observed = observed[0]
    if isinstance(observed, list | tuple):
        raise InputError(
            "The totals in observed have no labels, so they cannot be matched to the groups. Give "
            f"a mapping or a pandas Series, such as {{{labels[0]!r}: 30}}."
        )
    if not isinstance(observed, Mapping):
        if len(labels) > 1:
            raise InputError(
                f"There are {len(labels)} groups but one total. Give a total for each, or pool "
                "the groups."
            )
        observed = {labels[0]: observed}
    totals, places = np.full(len(labels), np.nan), {text: i for i, text in enumerate(labels)}
    for label, total in observed.items():
        if not 0 <= number_from(total, "The number observed") < np.inf:
            raise InputError(f"The number observed is {total:g}. Give a count of zero or more.")
        text = label_from(label)
        totals[places[text] if text in places else _position(keys, text)] = total
    return totals


def _position(keys: pd.DataFrame, label: str) -> int:
    """The one group that a label names, in whatever order it gives the columns."""
    fixed = resolve_group(keys, label)
    found = positions(np.logical_and.reduce([keys[name] == at for name, at in fixed.items()]))
    if len(found) != 1:
        raise not_among("single group", label, labels_of(keys))
    return found[0]
