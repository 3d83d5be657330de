"""Pool single years into longer periods."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.arrays import group_rows
from agestd.model.counts import labels_of, on_shared_bands
from agestd.model.periods import Period, periods_of
from agestd.model.pooling import pooling_notes, refuse_overlap
from agestd.model.table import Table


def pool_years(table: Table, column: str, years: int, by: Sequence[str]) -> Table:
    """Add the times into whole periods of so many years, counted back from the latest."""
    periods = periods_of(table.levels[column], column)
    refuse_overlap(table, column)
    seasons = [name for name in table.seasons if name not in by]
    kept = [name for name in table.group_columns if name not in seasons]
    # What is amiss with single years cannot be seen once they are pooled.
    table = replace(table, notes=(*table.notes, *pooling_notes(table, kept)))
    if seasons:
        table, _ = on_shared_bands(table)
        table = table.pool(kept)

    longer = _longer_period_of(periods, years)
    if not longer:
        raise InputError(
            f"The times in {quoted(column)} make no whole period of {years} years. Pool fewer."
        )
    table = table.take(table.keys[column].isin(longer).to_numpy())
    table = replace(table, keys=table.keys.assign(**{column: table.keys[column].map(longer)}))
    table, cautions = _without_incomplete_periods(table, column, Counter(longer.values()))
    table, notes = on_shared_bands(table)

    notes += [*cautions, f"Years were pooled into periods of {years}."]
    if spare := [label for label in periods if label not in longer]:
        notes.append(f"Left out {listing(spare)}, for want of a whole period.")
    return replace(table.add_rows(table.group_columns), notes=(*table.notes, *notes))


def _longer_period_of(periods: Mapping[str, Period], years: int) -> dict[str, str]:
    """Map each label to that of its longer period, leaving out periods that are not filled."""
    end = max(period.end for period in periods.values())
    longer = {}
    for label, period in periods.items():
        periods_back = -((period.start - end) // years)  # rounded up
        longer[label] = Period(end - years * periods_back, years)
    lengths = pd.Series({label: period.years for label, period in periods.items()})
    years_covered = lengths.groupby(lambda label: longer[label].start).sum()
    return {
        label: str(period)
        for label, period in longer.items()
        if years_covered[period.start] == years and period.holds(periods[label])
    }


def _without_incomplete_periods(
    table: Table, column: str, rows_needed: Counter[str]
) -> tuple[Table, list[Caution]]:
    """Drop each group's periods that lack rows for some years, unless that would drop them all."""
    series, _ = group_rows(table.keys, table.keys.columns)
    incomplete = np.bincount(series)[series] < table.keys[column].map(rows_needed).to_numpy()
    if incomplete.all() or not incomplete.any():
        return table, []
    names = listing(dict.fromkeys(np.array(labels_of(table.keys))[incomplete]))
    caution = Caution(f"Left out {names}, where some years of the period have no rows.")
    return table.take(~incomplete), [caution]
