"""Check that adding rows up is sound: refuse what counts twice, and caution about the rest."""

from collections.abc import Iterator, Sequence

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.arrays import group_rows
from agestd.model.incomplete_periods import (
    partial_year_cautions,
    uneven_coverage_cautions,
    unfinished_period_cautions,
)
from agestd.model.periods import overlapping
from agestd.model.table import Table
from agestd.model.wholes import Grounds, Whole, rows_included_in
from agestd.model.words import years_in


def without_double_counts(
    table: Table, wholes: Sequence[Whole], kept: Sequence[str]
) -> tuple[Table, list[str]]:
    """Drop the rows of groups that a whole includes, in the columns to be added up.

    `kept` names the columns that will not be added up. Returns the table and notes on what went.
    """
    notes: list[str] = []
    for whole in wholes:
        # The reader has said of a labelled total that it is never added to its parts.
        if whole.column in kept or whole.grounds is Grounds.LABELLED:
            continue
        included = rows_included_in(whole, table.keys)
        if included.any():
            parts = listing(table.keys[whole.column][included].unique(), 3)
            note = (
                f"{whole.label} is the whole, as {whole.grounds.value}, so it alone was counted "
                f"for {parts}."
            )
            notes.append(note if whole.grounds is Grounds.STATED else Caution(note))
            table = table.take(~included)
    return table, notes


def pooling_notes(table: Table, kept: Sequence[str]) -> list[str]:
    """The notes and cautions for adding up over every group column but those `kept`."""
    pooled = [
        name for name in table.group_columns if name not in kept and table.keys[name].nunique() > 1
    ]
    notes = []
    if pooled:
        notes.append(f"Counts were added up over {listing(pooled)}.")
    for name in pooled:
        if table.kinds[name] == "cause" and name not in table.totals:
            notes.append(
                Caution(
                    f"Adding up over {name} is right only if no event is listed twice, as when "
                    "one cause includes another."
                )
            )
    return [*notes, *_cautions_about_time(table, pooled)]


def refuse_overlap(table: Table, column: str) -> None:
    """Raise InputError if any one group has periods in `column` that share a year."""
    if not overlapping(table.keys[column].unique()):
        return
    others = [
        name for name in table.group_columns if name != column and table.kinds[name] != "time"
    ]
    group_of_row, _ = group_rows(table.keys, others)
    for _, labels in table.keys[column].groupby(group_of_row):
        if pair := overlapping(labels.unique()):
            raise InputError(
                f"The periods {listing(map(quoted, pair))} overlap, so adding them would count "
                f"events twice. Report by {column}, or keep only periods that do not overlap."
            )


def _cautions_about_time(table: Table, pooled: Sequence[str]) -> Iterator[Caution]:
    if not pooled and not _first_row_names_a_year(table):
        return
    time_columns = [name for name, kind in table.kinds.items() if kind == "time"]
    year_columns = [name for name in time_columns if name not in table.seasons]
    people_columns = [
        name
        for name in table.group_columns
        if name not in time_columns and name not in table.causes
    ]
    for column in year_columns:
        if column in pooled:
            refuse_overlap(table, column)
        yield from unfinished_period_cautions(table, column)
        if column in pooled or any(name in pooled for name in people_columns):
            yield from uneven_coverage_cautions(table, column, people_columns, pooled)
    for column in table.seasons:
        if column in pooled and not table.person_time:
            yield from partial_year_cautions(table, column, year_columns)


def _first_row_names_a_year(table: Table) -> bool:
    """A quick test for a column of times, since telling every column's kind takes a while."""
    for name in table.group_columns:
        if any(years_in(str(label)) for label in table.keys[name].array[:1]):
            return True
    return False
