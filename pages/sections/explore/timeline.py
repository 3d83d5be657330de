"""The rates at each time on Explore's slider."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates, standardize
from agestd.errors import InputError
from agestd.model.arrays import Ints
from agestd.model.counts import labels_of
from pages.shell.chips import ready_standards
from pages.shell.grouping import slider_time
from pages.shell.remembering import cached
from pages.shell.view import View

# Beyond these, only the chosen time is sent to the browser.
_MOST_FIGURES, _MOST_TIMES = 4000, 45
ALL_TIMES = ""  # the label of the one time in data that have no column of times


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rates at each time that is ready in the browser. A place may lack some of the times."""

    column: str | None
    rates: Mapping[str, Rates]  # by the label of the time

    @cached_property
    def keys(self) -> pd.DataFrame:
        """Every group that is there at any time."""
        every = pd.concat([rates.strata.counts.keys for rates in self.rates.values()])
        return every.drop_duplicates(ignore_index=True) if len(every.columns) else every[:1]

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @cached_property
    def rows(self) -> dict[str, Ints]:
        """For each time, the positions of its groups in `keys`."""
        positions = {tuple(row): index for index, row in enumerate(self.keys.to_numpy())}
        return {
            time: np.array([positions[tuple(row)] for row in rates.strata.counts.keys.to_numpy()])
            for time, rates in self.rates.items()
        }

    def present_at(self, time: str, groups: Sequence[int]) -> list[int]:
        """Those of the groups that are there at this time, as that time's rates number them."""
        rows = self.rows[time].tolist()
        return [rows.index(group) for group in groups if group in rows]


def chosen_time(view: View) -> str:
    """The label of the time at which the slider stands."""
    column, where = slider_time(view.table), dict(view.settings.where)
    return where[column][0] if column in where else ALL_TIMES


def timeline_of(view: View) -> Timeline:
    column, now = slider_time(view.table), chosen_time(view)
    times = view.table.levels[column] if column and now != ALL_TIMES else []
    is_small = len(times) <= _MOST_TIMES and len(times) * len(view.rates.labels) <= _MOST_FIGURES
    if not (column and times and is_small):
        return cached(("timeline", view.rates), lambda: Timeline(column, {now: view.rates}))

    where = dict(view.settings.where)
    settings_at = {
        time: replace(view.settings, where=tuple((where | {column: (time,)}).items()))
        for time in times
    }
    # Any standard would do, but keeping to the first lets all the usual ones share a timeline.
    standard = next(iter(ready_standards(view).values())).strata.standard

    def build() -> Timeline:
        rates = {}
        for time, settings in settings_at.items():
            with suppress(InputError):  # the filters may leave nothing at some times
                rates[time] = standardize(view.table, standard, settings)
        return Timeline(column, rates)

    return cached(("timeline", view.table, *settings_at.values(), standard), build)
