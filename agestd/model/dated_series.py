"""Months, quarters or weeks as a series in time, each with its own share of a year's exposure."""

import re
from calendar import isleap
from dataclasses import replace

from agestd.errors import InputError, quoted
from agestd.model.counts import filter_rows
from agestd.model.periods import periods_of
from agestd.model.seasons import PART_OF_YEAR, month_named
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.model.words import years_in


def as_dated_series(table: Table, part: str, settings: Settings) -> tuple[Table, Settings]:
    """The column `part` takes in the year, if that has a column of its own."""
    table, parts = filter_rows(table, settings), table.seasons[part]
    dated = [name for name, kind in table.kinds.items() if kind == "time" and name != part]
    labels = table.keys[part] if dated else table.keys[part].map(_with_full_year)
    if not years_in(labels.iloc[0]):
        if not dated:
            raise InputError(
                f"The column {quoted(part)} does not say which year it is. Write its labels as "
                "2020-03, or add a column of years."
            )
        mark = {4: "Q", 12: ""}.get(parts, "W")
        numbers = labels.map(
            lambda text: str(month_named(text) or "".join(filter(str.isdecimal, text)))
        )
        labels = table.keys[dated[0]].str[:4] + f"-{mark}" + numbers.str.zfill(1 + (parts > 4))
    keys = table.keys.assign(**{part: labels}).drop(columns=dated)
    cells, notes = table.cells, [note for note in table.notes if PART_OF_YEAR not in note]
    if not (table.person_time or settings.is_proportion or table.is_ready_made):
        lengths = {
            label: p.years * (365 + isleap(int(p.start))) / 365
            for label, p in periods_of(labels.unique(), part).items()
        }
        cells = replace(
            cells, population=cells.population * labels.map(lengths).to_numpy()[:, None]
        )
        notes.append(f"Rates are per year of 365 days, allowing for the days in each {part}.")
    causes = tuple(name for name in table.causes if name not in (part, *dated))
    by = settings.by and tuple(name for name in settings.by if table.column(name) not in dated)
    where = tuple(f for f in settings.where if table.column(f[0]) not in (part, *dated))
    return (
        replace(table, keys=keys, cells=cells, causes=causes, person_time=True, notes=tuple(notes)),
        replace(settings, by=by, where=where),
    )


def _with_full_year(label: str) -> str:
    """Of 201801, and of Excel's Jan-18."""
    if found := re.fullmatch(r"([^\W\d]{3,})[- ](\d\d)", label):
        return f"{found[1]} {'20' if found[2] < '50' else '19'}{found[2]}"
    return re.sub(r"^((?:19|20)\d\d)(\d\d)$", r"\1-\2", label)
