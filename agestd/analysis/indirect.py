"""Indirect standardization: choose the reference and line it up with the study."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from agestd.analysis import Data, analysis, as_table
from agestd.analysis.groups import resolve_group, rows_with
from agestd.analysis.indirect_ratios import POOLED_NAME, Ratios, fewest_shown
from agestd.analysis.indirect_reference import (
    Matched,
    columns_to_match,
    from_groups,
    from_table,
    table_of_reference_rates,
    with_unknown_ages_spread,
    would_be_revealed,
)
from agestd.errors import Caution, InputError, listing, not_among
from agestd.methods import poisson
from agestd.model.arguments import label_from, number_from
from agestd.model.arrays import Floats, Ints, Mask, group_rows, positions, sum_by
from agestd.model.counts import (
    Counts,
    drop_ages_without_population,
    labels_of,
    report_columns,
    select,
)
from agestd.model.left_out_sums import refuse_left_out
from agestd.model.person_years import covers_parts_of_years, in_person_years
from agestd.model.settings import Columns, Filters, Settings
from agestd.model.table import Table
from agestd.model.wholes import rows_included_in
from agestd.reading.files.sources import names_a_file
from agestd.reading.standard import GROUP_PREFIX, OWN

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
    whole: str | None = None,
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
    if not isinstance(reference, str) or names_a_file(reference):
        reference = as_table(reference)
    method = ci or "exact"
    ratios = standardize_indirectly(
        as_table(data), reference, name, settings, method, observed, overdispersed
    )
    return replace(ratios, smooths=smooth)


def standardize_indirectly(
    table: Table,
    reference: Table | str,
    name: str,
    settings: Settings,
    method: str = "exact",
    observed: Observed = None,
    overdispersed: bool = False,
) -> Ratios:
    """Apply a reference's age-specific rates to each group, to give its expected events and SMR.

    `reference` is a table, "pooled", "own" or a group's label. `name` is what to call a table.
    """
    if method not in poisson.METHODS:
        raise not_among("interval method for a ratio called", method, poisson.METHODS)
    if _means_own_column(table, reference):
        reference, name = _own_reference(table), "the data's own reference"
    if isinstance(reference, Table) and reference.reference is not None:
        reference = table_of_reference_rates(reference)
    if "population" not in table.holds or isinstance(reference, str):
        table.require_counts()

    by = report_columns(table, settings)
    matched = _matched_columns(table, reference, by, settings)
    table, reference = _with_yearly_rates(table, reference, settings)
    rows = _split_for_matching(table, by, matched, settings)
    group_of_row, first_rows = group_rows(rows.keys, by)
    keys = rows.keys.iloc[first_rows][by].reset_index(drop=True)

    is_reference = np.zeros(len(keys), dtype=bool)
    if isinstance(reference, Table):
        if settings.spread_unknown_age:
            reference = with_unknown_ages_spread(reference)
        rates = from_table(rows, reference, columns_to_match(table, reference))
    elif reference == POOLED:
        name = POOLED_NAME
        members = _counted_once(rows, matched)
        rates = _from_own_groups(rows, group_of_row, matched, members, settings)
    else:
        refuse_left_out(rows.unfiltered, reference.removeprefix(GROUP_PREFIX))
        fixed = resolve_group(keys, reference.removeprefix(GROUP_PREFIX))
        name = ", ".join(fixed.values())
        is_reference = rows_with(keys, fixed)
        matched = [column for column in dict.fromkeys([*matched, *by]) if column not in fixed]
        members = is_reference[group_of_row]
        rates = _from_own_groups(rows, group_of_row, matched, members, settings)
    return Ratios(
        keys=keys,
        rows=rows,
        group=group_of_row,
        reference=rates,
        reference_name=name,
        matched=tuple(column for column in matched if rows.keys[column].nunique() > 1),
        settings=settings,
        method=method,
        is_reference=is_reference,
        totals=_totals(table, rows, group_of_row, keys, settings, observed),
        omits_small_counts=table.omits_small_counts,
        overdispersed=overdispersed,
    )


def _with_yearly_rates(
    table: Table, reference: Table | str, settings: Settings
) -> tuple[Table, Table | str]:
    """Give months, quarters and weeks their person-years, in the study and in the reference."""
    if not isinstance(reference, Table):
        return in_person_years(table, settings), reference
    if reference.rates is None or not reference.seasons:
        # The same options do not apply to the reference, whose columns have their own names.
        pairs = columns_to_match(table, reference)
        kept_apart = tuple(pairs[name] for name in report_columns(table, settings) if name in pairs)
        own_settings = Settings(by=kept_apart, measure=settings.measure, ci=settings.ci)
        return in_person_years(table, settings), in_person_years(reference, own_settings)
    if covers_parts_of_years(table, settings):
        caution = Caution("Each of its rates was taken to be for that part of a year alone.")
        reference = replace(reference, notes=(*reference.notes, caution))
    return table, reference


def _split_for_matching(
    table: Table, by: Sequence[str], matched: Sequence[str], settings: Settings
) -> Counts:
    """Each group's counts, in a row for each combination of the matched columns."""
    split = replace(settings, by=tuple(dict.fromkeys([*by, *matched])), adjust_for=())
    rows = select(table, split)
    # A group's rows are added up again, so a total such as "Persons" must not be among them.
    only_parts = tuple(
        (whole.column, tuple(whole.parts))
        for whole in rows.wholes
        if whole.column in matched and whole.column not in by
    )
    if only_parts:
        rows = select(table, replace(split, where=(*split.where, *only_parts)))
    return drop_ages_without_population(rows)


def _counted_once(rows: Counts, matched: Sequence[str]) -> Mask:
    """The rows that make up a pool with everybody in it once: a whole stands for its parts."""
    members = np.ones(len(rows.keys), dtype=bool)
    for whole in rows.wholes:
        if whole.column in rows.keys and whole.column not in matched:
            members &= ~rows_included_in(whole, rows.keys)
    return members


def _from_own_groups(
    rows: Counts, group_of_row: Ints, matched: Sequence[str], members: Mask, settings: Settings
) -> Matched:
    """Pool the `members` into a reference, without any whose suppressed count it would reveal."""
    fewest = fewest_shown(settings)
    events = sum_by(group_of_row, rows.cells.events.sum(axis=(1, 2)), group_of_row.max() + 1)
    left_out = would_be_revealed(rows, matched, members & (events < fewest)[group_of_row], fewest)
    if not left_out.any():
        return from_groups(rows, matched, members)
    if (left_out == members).all():
        raise InputError(
            f"The small-number rule hides the reference's {rows.subject.events}, and its rates "
            "would give them away. Choose a larger reference."
        )
    rates = from_groups(rows, matched, members & ~left_out)
    names = listing((rows.labels[row] for row in positions(left_out)), 3)
    note = Caution(
        f"The reference leaves out {names}, since its rates would otherwise give away "
        f"{rows.subject.events} that the small-number rule hides."
    )
    return replace(rates, notes=(*rates.notes, note))


def _means_own_column(table: Table, reference: Table | str) -> bool:
    """Whether the reference is "own", and no group happens to have that label."""
    if not isinstance(reference, str) or reference != OWN:
        return False
    return not any(OWN in labels for labels in table.levels.values())


def _own_reference(table: Table) -> Table:
    if table.reference is None:
        raise InputError(
            "The data have no column of reference rates. Give that role to one, or give a file "
            "of them."
        )
    return replace(table, notes=())


def _matched_columns(
    table: Table, reference: Table | str, by: Sequence[str], settings: Settings
) -> list[str]:
    """The study's columns, besides age, on which it is matched to the reference."""
    adjusted_for = [table.column(column) for column in settings.adjust_for]
    if not isinstance(reference, Table):
        return _matched_within_data(table, by, adjusted_for)
    matched = list(columns_to_match(table, reference))
    if unmatched := [column for column in adjusted_for if column not in matched]:
        raise InputError(
            f"The reference has no {listing(unmatched)} to match. Add it, or do not adjust for it."
        )
    return matched


def _matched_within_data(table: Table, by: Sequence[str], adjusted_for: Sequence[str]) -> list[str]:
    """Sex and period are matched unless they are the very thing being compared."""
    varying = [name for name in table.group_columns if len(table.levels[name]) > 1]
    sex_and_period = [name for name in varying if table.kinds[name] in ("sex", "time")]
    compares_something_else = any(
        name not in (*sex_and_period, *table.causes) and len(table.levels[name]) > 1 for name in by
    )
    if not compares_something_else:
        sex_and_period = [name for name in sex_and_period if name not in by]
    causes = [name for name in by if name in table.causes]
    return list(dict.fromkeys([*sex_and_period, *adjusted_for, *causes]))


def _totals(
    table: Table,
    rows: Counts,
    group_of_row: Ints,
    keys: pd.DataFrame,
    settings: Settings,
    observed: Observed,
) -> Floats | None:
    """Each group's events if they are known only in total; None if they are known by age."""
    if observed is None and "events" in table.holds:
        return None
    if settings.ages is not None:
        raise InputError("A total count cannot be split by age. Use the whole age range.")
    if observed is not None:
        return _given_totals(keys, observed)
    if not table.unknown_age.any():
        raise InputError("The data hold only population. Give the total number of events observed.")
    return sum_by(group_of_row, rows.unknown_age, len(keys))


def _given_totals(keys: pd.DataFrame, observed: float | Mapping[str, float]) -> Floats:
    """The user's totals in the order of the groups; NaN for a group that was given none."""
    labels = labels_of(keys)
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
    totals = np.full(len(labels), np.nan)
    position_of = {label: position for position, label in enumerate(labels)}
    for name, total in observed.items():
        if not 0 <= number_from(total, "The number observed") < np.inf:
            raise InputError(f"The number observed is {total:g}. Give a count of zero or more.")
        label = label_from(name)
        position = position_of[label] if label in position_of else _position(keys, label)
        totals[position] = total
    return totals


def _position(keys: pd.DataFrame, label: str) -> int:
    """The one group that a label names, in whatever order it gives the columns."""
    found = positions(rows_with(keys, resolve_group(keys, label)))
    if len(found) != 1:
        raise not_among("single group", label, labels_of(keys))
    return found[0]
