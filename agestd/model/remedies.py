"""The remedy of leaving some of a column's labels out."""

from collections.abc import Iterable

from agestd.errors import Remedy, listing
from agestd.model.table import Table


def leave_out(
    table: Table, column: str, labels: Iterable[str], title: str | None = None
) -> Remedy | None:
    """A filter that keeps the column's other labels, or None if there are no others."""
    dropped = dict.fromkeys(labels)
    kept = tuple(level for level in table.levels[column] if level not in dropped)
    if not kept:
        return None
    return Remedy(title or f"Leave out {listing(dropped, 3)}", "where", kept, column)
