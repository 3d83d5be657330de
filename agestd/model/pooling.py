"""Whether adding rows up is sound: refuse what counts twice, and caution about the rest."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.arrays import group_rows
from agestd.model.periods import UNFINISHED, overlapping
from agestd.model.table import Table
from agestd.model.words import years_in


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


def _about_time(table: Table, pooled: Sequence[str]) -> Iterator[Caution]:
    # Telling a column's kind takes a while, and one of times has a year in its first label.
    if not pooled and not any(
        years_in(str(label)) for name in table.group_columns for label in table.keys[name].array[:1]
    ):
        return
    dated = [name for name, kind in table.kinds.items() if kind == "time"]
    for time in (name for name in dated if name not in table.seasons):
        times = table.keys[time].unique().tolist()
        if unfinished := [quoted(label) for label in times if re.search(UNFINISHED, label)]:
            yield Caution(
                f"{listing(unfinished)} may lack events, against a whole year's population. Its "
                "rate, and any that include it, may be too low."
            )
        if time in pooled:
            refuse_overlap(table, time)
        members = [n for n in table.group_columns if n not in (*dated, *table.causes)]
        if len(times) < 2 or not {time, *members} & {*pooled}:
            continue
        rows = table.keys.iloc[group_rows(table.keys, [*members, time])[1]]
        member, first = group_rows(rows, members)
        if len(short := np.flatnonzero(np.bincount(member) < len(times))):
            names = [", ".join(row) for row in rows.iloc[first[short]][members].to_numpy()]
            has = set(rows[time][member == short[0]])
            lacking = listing([label for label in times if label not in has], 3)
            others = f", and {listing(names[1:], 3)} lack some too" * (len(names) > 1)
            yield Caution(
                f"{names[0]} has no rows for {lacking}{others}, so the sums do not compare like "
                f"with like. Keep only the values of {time} that all share."
            )
