"""Cautions about time that the data cover only in part, which would bias a rate."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agestd.errors import Caution, listing, quoted
from agestd.model.arrays import divide, group_rows
from agestd.model.periods import UNFINISHED, Period, read_periods
from agestd.model.remedies import leave_out
from agestd.model.seasons import year_within
from agestd.model.table import Table

# The last period looks unfinished if it has under this share of the events expected of it,
_PARTIAL = 0.7
# while the period before it kept over this share of its own predecessor's crude rate.
_STEADY = 0.85


def unfinished_period_cautions(table: Table, column: str) -> Iterator[Caution]:
    """Caution about periods labelled as provisional, or else a last one that looks unfinished."""
    if labelled := [label for label in table.levels[column] if re.search(UNFINISHED, label)]:
        yield Caution(
            f"{listing(map(quoted, labelled))} may lack events, against a whole year's "
            "population. Any rate that includes them may be too low.",
            leave_out(table, column, labelled),
        )
        return
    periods = read_periods(table.levels[column])
    if len(periods) < 3 or "events" not in table.holds:
        return
    in_order = sorted(periods, key=lambda label: periods[label])
    earlier, before, last = (_totals(table, column, label, periods) for label in in_order[-3:])
    if sign := _sign_of_being_unfinished(earlier, before, last):
        yield Caution(
            f"{quoted(last.label)} {sign}. If its events cover less time than its population "
            "does, any rate that includes it is too low.",
            leave_out(table, column, [last.label]),
        )


class _PeriodTotals(NamedTuple):
    """One period's counts, added up over all groups and ages."""

    label: str
    years: float
    events: float
    population: float
    has_gaps: bool

    @property
    def crude_rate(self) -> float:
        return float(divide(self.events, self.population))


def _totals(table: Table, column: str, label: str, periods: Mapping[str, Period]) -> _PeriodTotals:
    rows = (table.keys[column] == label).to_numpy()
    return _PeriodTotals(
        label=label,
        years=periods[label].years,
        events=float(table.cells.events[rows].sum()),
        population=float(table.cells.population[rows].sum()),
        has_gaps=bool(table.cells.gaps[rows].any()),
    )


def _sign_of_being_unfinished(
    earlier: _PeriodTotals, before: _PeriodTotals, last: _PeriodTotals
) -> str | None:
    """Say what suggests that the last of three periods lacks events, if anything does."""
    relative_length = divide(last.years, before.years)
    # Halfway between the person-years of a period of this length and those of a full one.
    halfway = before.population * (1 + relative_length) / 2
    if relative_length < 1 and last.population > halfway:
        return f"is shorter than {quoted(before.label)}, yet its population is as large"

    expected = np.minimum(earlier.crude_rate, before.crude_rate) * last.population
    beyond_chance = last.events + 4 * np.sqrt(expected) < expected
    was_steady = before.crude_rate > _STEADY * earlier.crude_rate
    if beyond_chance and was_steady and last.events < _PARTIAL * expected and not last.has_gaps:
        share = last.crude_rate / before.crude_rate
        return f"has only {share:.0%} of the crude rate of {quoted(before.label)}"
    return None


def uneven_coverage_cautions(
    table: Table, column: str, people_columns: Sequence[str], pooled: Sequence[str]
) -> Iterator[Caution]:
    """Caution if some groups, as `people_columns` define them, lack some of the column's times."""
    times = table.levels[column]
    _, one_per_group_and_time = group_rows(table.keys, [*people_columns, column])
    rows = table.keys.iloc[one_per_group_and_time]
    group_of_row, first_rows = group_rows(rows, people_columns)
    incomplete = np.flatnonzero(np.bincount(group_of_row) < len(times))
    if not len(incomplete):
        return
    groups = rows.iloc[first_rows][list(people_columns)]
    lacking = groups.iloc[incomplete]

    times_of_first = set(rows[column][group_of_row == incomplete[0]])
    missing_in_first = [label for label in times if label not in times_of_first]
    names = [", ".join(row) for row in lacking.to_numpy()]

    groups_per_time = rows[column].value_counts()
    not_shared = [label for label in times if groups_per_time[label] < len(groups)]
    remedies = [leave_out(table, column, not_shared, "Keep only the years that all share")]
    for name in people_columns:
        # A filter on one column will do only if it drops no complete group.
        if name in pooled and groups[name].isin(lacking[name]).sum() == len(lacking):
            remedies.append(leave_out(table, name, lacking[name]))
            break
    yield Caution(_uneven_coverage_text(names, missing_in_first), *remedies)


def _uneven_coverage_text(names: Sequence[str], missing_in_first: Sequence[str]) -> str:
    text = f"{names[0]} has no rows for {listing(missing_in_first, 3)}"
    if others := names[1:]:
        verb = "lacks" if len(others) == 1 else "lack"
        text += f", and {listing(others, 3)} {verb} some too"
    return f"{text}, so the sums do not compare like with like."


def partial_year_cautions(
    table: Table, season_column: str, year_columns: Sequence[str]
) -> Iterator[Caution]:
    """Caution about years that lack some of their months, quarters or weeks."""
    if year_columns:
        column = year_columns[0]
        year_of_row = table.keys[column]
    else:
        column = season_column
        year_of_row = table.keys[column].map(year_within)
    parts_present = table.keys[season_column].groupby(year_of_row).nunique()
    parts_in_year = table.seasons[season_column]
    enough = parts_in_year - 1 if parts_in_year > 12 else parts_in_year  # years differ by a week
    names_a_year = parts_present.index != ""
    partial = parts_present[(parts_present < enough) & names_a_year]
    if not len(partial):
        return
    years = partial.index
    text = f"{years[0]} has only {partial.iloc[0]} of its {parts_in_year} values of {season_column}"
    if len(years) > 1:
        text += f" (so too {listing(years[1:], 3)})"
    labels = table.keys[column][year_of_row.isin(years)]
    yield Caution(
        f"{text}. Its population counts for a whole year, so any rate that includes it is too low.",
        leave_out(table, column, labels, f"Leave out {listing(years, 3)}"),
    )
