"""Person-years for months, quarters and weeks, so that their rates are yearly ones.

A life table, a cumulative risk and another population's rates all take a rate to be for a year.
"""

from dataclasses import replace

import numpy as np

from agestd.errors import Caution, Topic, is_about, quoted
from agestd.model.arrays import Floats
from agestd.model.counts import Counts, select
from agestd.model.seasons import share_of_year, year_within
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.model.words import is_total


def covers_parts_of_years(table: Table, settings: Settings) -> bool:
    """Whether each row has the events of part of a year, beside a whole population."""
    if table.person_time or settings.is_proportion or table.rates is not None:
        return False
    return "population" in table.holds and bool(table.seasons)


def in_person_years(table: Table, settings: Settings) -> Table:
    """Count each row's population for only the part of a year that its events cover."""
    if not covers_parts_of_years(table, settings):
        return table
    shares = np.min([_shares(table, column, settings) for column in table.seasons], axis=0)
    finest = max(table.seasons, key=lambda column: table.seasons[column])
    note = (
        f"Each {quoted(finest)} was taken to have the {table.subject.events} of only that part of "
        "a year, and its rates were made yearly."
    )
    if _is_kept_apart(table, finest, settings):
        note = Caution(f"{note} They allow for its number of days, but not for the season.")
    notes = [
        other
        for other in table.notes
        if not is_about(other, Topic.PART_OF_YEAR)
        and not is_about(other, Topic.AVERAGED_POPULATION)
    ]
    return replace(
        table,
        cells=replace(table.cells, population=table.cells.population * shares[:, None]),
        causes=tuple(name for name in table.causes if name not in table.seasons),
        person_time=True,
        notes=(*notes, note),
    )


def yearly_counts(counts: Counts, settings: Settings) -> Counts:
    """The same groups' counts, with person-years in place of the population of part of a year."""
    table = counts.unfiltered
    if table is None or not covers_parts_of_years(table, settings):
        return counts
    return select(in_person_years(table, settings), settings)


def _is_kept_apart(table: Table, column: str, settings: Settings) -> bool:
    """Whether a column's periods are reported or picked singly, rather than all added up."""
    if settings.by is None or len(table.levels[column]) == 1:
        return True
    named = [*settings.by, *(name for name, _ in settings.where)]
    return column in map(table.column, named)


def _shares(table: Table, column: str, settings: Settings) -> Floats:
    """The share of a year that each row covers, going by one column."""
    parts, labels = table.seasons[column], table.keys[column]
    if _is_kept_apart(table, column, settings):
        dated = labels + _years_beside(table, column)
        shares = dated.map({label: share_of_year(label, parts) for label in dated.unique()})
    else:
        # Equal shares give a whole year the mean of its populations, as an adjusted rate has.
        shares = labels.map(dict.fromkeys(labels.unique(), 1 / (52 if parts == 53 else parts)))
    totals = [label for label in table.levels[column] if is_total(label)]
    return np.where(labels.isin(totals), 1.0, shares.to_numpy(dtype=float))


def _years_beside(table: Table, column: str) -> list[str]:
    """Each row's year from another column, to add to a label that has none, such as "February"."""
    if not any(map(year_within, table.levels[column])):
        for name, kind in table.kinds.items():
            if kind == "time" and name not in table.seasons:
                years = {label: f" {year_within(label)}" for label in table.levels[name]}
                return table.keys[name].map(years).tolist()
    return [""] * len(table.keys)
