"""Check that adding rows up is sound: refuse what counts twice, and caution about the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.adding_up import Agreement, agreement_with_the_rest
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


def wholes_made_up_by_parts(
    table: Table, wholes: Sequence[Whole], kept: Sequence[str]
) -> list[Whole]:
    """The wholes to be added up that lack some rows, and whose parts can stand in for them."""
    made_up = []
    for whole in wholes:
        if whole.column in kept or whole.column in table.causes or not table.has_counts:
            continue
        is_own = (table.keys[whole.column] == whole.label).to_numpy()
        lacks_rows = not (is_own | rows_included_in(whole, table.keys)).all()
        if lacks_rows and agreement_with_the_rest(table, whole.column, is_own) != Agreement.NONE:
            made_up.append(whole)
    return made_up


def _with_parts_for(whole: Whole, table: Table) -> Table:
    """Repeat each row of a whole under its parts' labels, to show who is covered, and when."""
    is_own = (table.keys[whole.column] == whole.label).to_numpy()
    own_rows, other_rows = np.flatnonzero(is_own), np.flatnonzero(~is_own)
    parts = sorted(whole.parts)
    covered = table.take(np.concatenate([other_rows, np.repeat(own_rows, len(parts))]))
    labels = [*table.keys[whole.column].iloc[other_rows], *parts * len(own_rows)]
    return replace(covered, keys=covered.keys.assign(**{whole.column: labels}))


def pooling_notes(table: Table, kept: Sequence[str], made_up: Sequence[Whole] = ()) -> list[str]:
    """The notes and cautions for adding up over every group column but those `kept`.

    In the years that a whole in `made_up` lacks, its parts cover the same people.
    """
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
    return [*notes, *_cautions_about_time(table, pooled, made_up)]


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


def _cautions_about_time(
    table: Table, pooled: Sequence[str], made_up: Sequence[Whole]
) -> Iterator[Caution]:
    if not pooled and not _first_row_names_a_year(table):
        return
    time_columns = [name for name, kind in table.kinds.items() if kind == "time"]
    year_columns = [name for name in time_columns if name not in table.seasons]
    people_columns = [
        name
        for name in table.group_columns
        if name not in time_columns and name not in table.causes
    ]
    covered = table
    for whole in made_up:
        covered = _with_parts_for(whole, covered)
    for column in year_columns:
        if column in pooled:
            refuse_overlap(table, column)
        yield from unfinished_period_cautions(table, column)
        if column in pooled or any(name in pooled for name in people_columns):
            yield from uneven_coverage_cautions(covered, column, people_columns, pooled)
    for column in table.seasons:
        if column in pooled and not table.person_time:
            yield from partial_year_cautions(table, column, year_columns)


def _first_row_names_a_year(table: Table) -> bool:
    """A quick test for a column of times, since telling every column's kind takes a while."""
    for name in table.group_columns:
        if any(years_in(str(label)) for label in table.keys[name].array[:1]):
            return True
    return False
