"""Fill in suppressed or missing counts, when the user asks for that."""

from dataclasses import replace

import numpy as np

from agestd.errors import Caution, counted
from agestd.model.cells import NO_EVENTS, SUPPRESSED
from agestd.model.settings import FILLS
from agestd.model.table import Table


def fill_gaps(table: Table, fill: str | None) -> tuple[Table, list[str]]:
    """Fill counts in the way that `fill` names. Returns the table, and a caution if any were."""
    if fill is None:
        return table, []
    cells = table.cells
    if fill == "zero":
        filled = cells.has(SUPPRESSED | NO_EVENTS)
        events = cells.events  # an unknown count is already held as 0
    else:
        filled = cells.has(SUPPRESSED) & np.isfinite(cells.headroom)
        share = 0.5 if fill == "middle" else 1
        events = cells.events + share * np.where(filled, cells.headroom, 0)
    if not filled.any():
        return table, []
    cells = replace(
        cells,
        events=events,
        headroom=np.where(filled, 0, cells.headroom),
        gaps=np.where(filled, cells.gaps & ~(SUPPRESSED | NO_EVENTS), cells.gaps),
    )
    note = (
        f"Filled {counted(filled.sum(), 'count')} as asked ({FILLS[fill].lower()}). "
        "The intervals do not allow for this guess."
    )
    return replace(table, cells=cells), [Caution(note)]
