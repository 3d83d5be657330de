"""Judge a table by arithmetic, and by what populations look like."""

import numpy as np

from agestd.model.cells import ABSENT
from agestd.model.table import Table

_VERY_OLD = 85
_MOST_PER_PERSON = 5  # events


def is_plausible(table: Table) -> bool:
    """False if some age band has more events than its people could have had."""
    if table.rates is not None:
        return not (table.rates > _MOST_PER_PERSON).any()
    if not table.has_counts:
        return True
    events, people = table.cells.events, table.cells.population
    more_events = events > people
    if not more_events.any():
        return True
    # Among the very old, a year's deaths can outnumber those alive at mid-year.
    young = np.array([band.start < _VERY_OLD or band.is_named for band in table.bands])
    far_more = (events > _MOST_PER_PERSON * people) & (events > 100)
    return not (more_events & (people > 0) & (young | far_more)).any()


def share_filled(table: Table) -> float:
    """The share of groups and age bands that have a row. A wrong group column leaves many empty."""
    return float(1 - table.cells.has(ABSENT).mean())
