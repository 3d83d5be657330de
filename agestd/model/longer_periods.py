"""Years pooled into periods."""

from collections import Counter
from collections.abc import Sequence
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
    months = [name for name in table.seasons if name not in by]
    kept = [name for name in table.group_columns if name not in months]
    # What is amiss with single years cannot be seen once they are pooled.
    table = replace(table, notes=(*table.notes, *pooling_notes(table, kept)))
    if months:
        table = on_shared_bands(table)[0].pool(kept)
    end = max(period.start + period.years for period in periods.values())
    wider = {
        label: Period(end - years * -((period.start - end) // years), years)
        for label, period in periods.items()
    }
    covered = (
        pd.Series({label: period.years for label, period in periods.items()})
        .groupby(lambda label: wider[label].start)
        .sum()
    )
    whole = {
        label: str(period)
        for label, period in wider.items()
        if covered[period.start] == years and period.holds(periods[label])
    }
    if not whole:
        raise InputError(
            f"The times in {quoted(column)} make no whole period of {years} years. Pool fewer."
        )
    table = table.take(table.keys[column].isin(whole).to_numpy())
    keys = table.keys.assign(**{column: table.keys[column].map(whole)})
    series = group_rows(keys, keys.columns)[0]
    short = np.bincount(series)[series] < keys[column].map(Counter(whole.values())).to_numpy()
    table, notes = on_shared_bands(table.take(~short) if not short.all() else table)
    if short.any() and not short.all():
        names = listing(dict.fromkeys(np.array(labels_of(keys))[short]))
        notes.append(Caution(f"Left out {names}, where some years of the period have no rows."))
    notes.append(f"Years were pooled into periods of {years}.")
    if spare := [label for label in periods if label not in whole]:
        notes.append(f"Left out {listing(spare)}, for want of a whole period.")
    pooled = replace(
        table, keys=table.keys.assign(**{column: table.keys[column].map(whole)})
    ).add_rows(table.group_columns)
    return replace(pooled, notes=(*table.notes, *notes))
