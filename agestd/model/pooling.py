"""Whether adding rows up is sound: refuse what counts twice, and caution about the rest."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from agestd.errors import Caution, InputError, Remedy, listing, quoted
from agestd.model.arrays import divide, group_rows, sum_by
from agestd.model.periods import UNFINISHED, overlapping, read_periods
from agestd.model.seasons import year_within
from agestd.model.table import Table
from agestd.model.wholes import wholes_in
from agestd.model.words import years_in

_PARTIAL = 0.7  # of the neighbouring year's crude rate


def without_double_counts(table: Table, kept: Sequence[str]) -> tuple[Table, list[str]]:
    """Before adding up, a group that holds others stands in for them wherever it has a row."""
    notes: list[str] = []
    for name in (n for n in table.group_columns if n not in kept and n not in table.totals):
        for whole in wholes_in(table, name):
            if not whole.certain:
                notes.append(
                    Caution(
                        f"The other groups add up to about {quoted(whole.label)}. If it is their "
                        "total, adding them all counts everyone twice.",
                        _leave_out(table, name, [whole.label]),
                    )
                )
                continue
            siblings, first = group_rows(table.keys, table.keys.columns.drop(name))
            covered = sum_by(siblings, table.keys[name] == whole.label, len(first))[siblings] > 0
            if (twice := covered & table.keys[name].isin(whole.parts).to_numpy()).any():
                parts = listing(table.keys[name][twice].unique(), 3)
                notes.append(
                    Caution(f"{whole.label} includes {parts}, so it alone was counted for them.")
                )
                table = table.take(~twice)
    return table, notes


def pooling_notes(table: Table, kept: Sequence[str]) -> list[str]:
    pooled = [n for n in table.group_columns if n not in kept and table.keys[n].nunique() > 1]
    notes = [f"Counts were added up over {listing(pooled)}."] if pooled else []
    for name in pooled:
        if table.kinds[name] == "cause" and name not in table.totals:
            notes.append(
                Caution(
                    f"Adding up over {name} is right only if no event is listed twice, as when "
                    "one cause includes another."
                )
            )
    return [*notes, *_about_time(table, pooled)]


def refuse_overlap(table: Table, column: str) -> None:
    others = [
        name for name in table.group_columns if name != column and table.kinds[name] != "time"
    ]
    if not overlapping(table.keys[column].unique()):
        return
    for _, labels in table.keys[column].groupby(group_rows(table.keys, others)[0]):
        if pair := overlapping(labels.unique()):
            raise InputError(
                f"The periods {listing(map(quoted, pair))} overlap, so adding them would count "
                f"events twice. Report by {column}, or keep only periods that do not overlap."
            )


def _leave_out(table: Table, column: str, labels: Iterable[str], label: str = "") -> Remedy | None:
    gone = dict.fromkeys(labels)
    kept = tuple(level for level in table.levels[column] if level not in gone)
    label = label or f"Leave out {listing(gone, 3)}"
    return Remedy(label, "where", kept, column) if kept else None


def _about_time(table: Table, pooled: Sequence[str]) -> Iterator[Caution]:
    # Telling a column's kind takes a while, and one of times has a year in its first label.
    if not pooled and not any(
        years_in(str(label)) for name in table.group_columns for label in table.keys[name].array[:1]
    ):
        return
    dated = [name for name, kind in table.kinds.items() if kind == "time"]
    members = [n for n in table.group_columns if n not in (*dated, *table.causes)]
    for time in (name for name in dated if name not in table.seasons):
        if time in pooled:
            refuse_overlap(table, time)
        yield from _unfinished(table, time)
        if {time, *members} & {*pooled}:
            yield from _uneven_cover(table, time, members, pooled)
    for part in (name for name in table.seasons if name in pooled and not table.person_time):
        yield from _partial_years(table, part, [n for n in dated if n not in table.seasons])


def _unfinished(table: Table, time: str) -> Iterator[Caution]:
    """Times that are labelled unfinished, or a last one that looks it."""
    if labelled := [label for label in table.levels[time] if re.search(UNFINISHED, label)]:
        yield Caution(
            f"{listing(map(quoted, labelled))} may lack events, against a whole year's "
            "population. Any rate that includes them may be too low.",
            _leave_out(table, time, labelled),
        )
        return
    periods = read_periods(table.levels[time])
    if len(periods) < 3 or "events" not in table.holds:
        return
    *_, earlier, before, last = sorted(periods, key=periods.__getitem__)
    rows = [(table.keys[time] == label).to_numpy() for label in (earlier, before, last)]
    events, people = (
        np.array([values[chosen].sum() for chosen in rows])
        for values in (table.cells.events, table.cells.population)
    )
    rates, shorter = divide(events, people), divide(periods[last].years, periods[before].years)
    expected = rates[:2].min() * people[2]
    sudden = events[2] + 4 * np.sqrt(expected) < expected and rates[1] > 0.85 * rates[0]
    if shorter < 1 and people[2] > people[1] * (1 + shorter) / 2:
        problem = f"is shorter than {quoted(before)}, yet its population is as large"
    elif sudden and events[2] < _PARTIAL * expected and not table.cells.gaps[rows[2]].any():
        problem = f"has only {rates[2] / rates[1]:.0%} of the crude rate of {quoted(before)}"
    else:
        return
    yield Caution(
        f"{quoted(last)} {problem}. If its events cover less time than its population does, any "
        "rate that includes it is too low.",
        _leave_out(table, time, [last]),
    )


def _uneven_cover(
    table: Table, time: str, members: Sequence[str], pooled: Sequence[str]
) -> Iterator[Caution]:
    times = table.levels[time]
    rows = table.keys.iloc[group_rows(table.keys, [*members, time])[1]]
    member, first = group_rows(rows, members)
    if not len(short := np.flatnonzero(np.bincount(member) < len(times))):
        return
    lacking = rows.iloc[first[short]][list(members)]
    names = [", ".join(row) for row in lacking.to_numpy()]
    has = set(rows[time][member == short[0]])
    missing = listing([label for label in times if label not in has], 3)
    others = f", and {listing(names[1:], 3)} lack{'s' * (len(names) == 2)} some too" * (
        len(names) > 1
    )
    cover = rows[time].value_counts()
    uneven = [label for label in times if cover[label] < len(first)]
    whom = [
        _leave_out(table, name, lacking[name])
        for name in members
        if name in pooled and rows[name].iloc[first].isin(lacking[name]).sum() == len(short)
    ]
    yield Caution(
        f"{names[0]} has no rows for {missing}{others}, so the sums do not compare like with like.",
        _leave_out(table, time, uneven, "Keep only the years that all share"),
        *whom[:1],
    )


def _partial_years(table: Table, part: str, dated: Sequence[str]) -> Iterator[Caution]:
    years = table.keys[dated[0]] if dated else table.keys[part].map(year_within)
    parts, needed = table.keys[part].groupby(years).nunique(), table.seasons[part]
    if len(short := parts[(parts < needed - (needed > 12)) & (parts.index != "")]):
        column, within = dated[0] if dated else part, years.isin(short.index)
        yield Caution(
            f"{short.index[0]} has only {short.iloc[0]} of its {needed} values of {part}"
            f"{f' (so too {listing(short.index[1:], 3)})' * (len(short) > 1)}. Its "
            "population counts for a whole year, so any rate that includes it is too low.",
            _leave_out(
                table, column, table.keys[column][within], f"Leave out {listing(short.index, 3)}"
            ),
        )
