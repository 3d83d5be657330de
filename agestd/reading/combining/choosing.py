"""Of all the tables in a file's sheets, choose those that are the data, and put them together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agestd.errors import InputError, listing, quoted, together
from agestd.model.table import Table
from agestd.reading.building.records import Records
from agestd.reading.combining.joining import with_side_column
from agestd.reading.combining.pieces import Piece
from agestd.reading.combining.stacking import stack_parts
from agestd.reading.context import Context
from agestd.reading.labels.headings import beside_measure, names_working

_KINDS = {
    "whole": lambda piece: piece.whole,
    "events": lambda piece: piece.holds in ({"events"}, {"rate"}),
    "population": lambda piece: piece.holds == {"population"},
    "cases": lambda piece: piece.holds == {"cases"},
    "standard": lambda piece: (
        isinstance(piece.content, Table) and piece.content.standard is not None
    ),
}


@dataclass(frozen=True, eq=False)
class Holding:
    """One file's tables of one kind."""

    name: str
    pieces: Sequence[Piece]
    content: Table | Records

    @property
    def holds(self) -> frozenset[str]:
        return self.content.holds if isinstance(self.content, Table) else frozenset({"cases"})

    @property
    def whole(self) -> bool:
        return self.holds >= {"events", "population"}


def choose(pieces: Sequence[Piece], assume: str | None, every: bool) -> list[list[Piece]]:
    """Tables that serve alone, or else those of events with those of population.

    `every` table counts when the user has named them. Otherwise only those like the first do.
    """
    sound = [piece for piece in pieces if piece.content is not None]
    kinds = {kind: list(filter(test, sound)) for kind, test in _KINDS.items()}
    wanted = next(([kind] for kind in (assume or "", "whole") if kinds.get(kind)), None)
    if every and assume is None and kinds["whole"] and (kinds["events"] or kinds["population"]):
        raise InputError(
            "Some of the selected tables have events and population and others do not. Select both "
            "for each."
        )
    wanted = wanted or ["events" if kinds["events"] else "cases", "population"]
    chosen = [
        [p for p in kinds[k] if every or _goes_with(p, kinds[k][0])] for k in wanted if kinds[k]
    ]
    chosen = [
        group[:1] if assume == "standard" or "cases" in group[0].holds else group
        for group in chosen
    ]
    used = [piece for group in chosen for piece in group]
    failed = [piece for piece in pieces if piece.problem]
    # A sheet with ages that could not be read is more likely the data than one of notes.
    failed.sort(
        key=lambda p: (
            len(p.context.understood.ages),
            "age" in p.context.understood.roles.values(),
        ),
        reverse=True,
    )
    if (
        used
        and used[0].holds == {"cases"}
        and failed
        and failed[0].context.understood.ages
        and failed[0] not in used
    ):
        used = []
    blocking = [
        p for p in failed if every or p in used or any(_failed_twin(p, other) for other in used)
    ]
    if not used and failed:
        blocking = [p for p in failed if p is failed[0] or _failed_twin(p, failed[0])]
    if blocking:
        raise Failed(
            together(piece.problem for piece in blocking if piece.problem), [*used, *blocking]
        )
    return chosen or [sound[:1]]


class Failed(Exception):
    """Carries what was understood of the tables that could not be read."""

    def __init__(self, error: InputError, pieces: Sequence[Piece]) -> None:
        self.error, self.pieces = error, pieces


def _goes_with(piece: Piece, first: Piece) -> bool:
    ours, theirs = piece.content, first.content
    if piece is first or not isinstance(ours, Table) or not isinstance(theirs, Table):
        return piece is first
    working = piece.plan and (names_working(piece.plan.name) or names_working(piece.sheet))
    if ours.holds != theirs.holds or working or _is_copy(piece, first):
        return False
    if piece.sheet == first.sheet:
        return True
    own = (
        {*t.group_columns} - {*(p.plan.constants if p.plan else ())}
        for t, p in ((ours, piece), (theirs, first))
    )
    columns = [
        {str(t.kinds[name] or name).lower() for name in names}
        for t, names in zip((ours, theirs), own, strict=True)
    ]
    return columns[0] == columns[1] and (
        ours.bands == theirs.bands or _headings(piece) == _headings(first)
    )


def _headings(piece: Piece) -> list[str]:
    return list(piece.context.understood.roles)


def _is_copy(piece: Piece, first: Piece) -> bool:
    """True of a table of working, which repeats the data under other headings."""
    ours, theirs = piece.content, first.content
    assert isinstance(ours, Table) and isinstance(theirs, Table)
    same = np.array_equal(ours.cells.population, theirs.cells.population) and np.allclose(
        ours.cells.events, theirs.cells.events, rtol=0.01
    )
    named_apart = (
        piece.plan
        and first.plan
        and piece.plan.name
        and first.plan.name
        and piece.sheet == first.sheet
        and len(_headings(piece)) == len(_headings(first))
    )
    return same and ours.rates is None and _headings(piece) != _headings(first) and not named_apart


def _failed_twin(failed: Piece, other: Piece) -> bool:
    """Whether a table that could not be read would have been used with another."""
    roles = set(failed.context.understood.roles.values())
    counts = roles & {"events", "population"} and roles & {"age", "age_from"}
    beside = failed.sheet == other.sheet and (roles >= {"events", "population"} or not other.whole)
    return bool(
        (beside and (counts or (not other.whole and failed.context.understood.roles)))
        or (roles and _headings(failed) == _headings(other))
    )


def holding_of(name: str, group: Sequence[Piece], context: Context) -> Holding:
    content = group[0].content
    assert content is not None
    if isinstance(content, Table):
        several_sheets = len({piece.sheet for piece in group}) > 1
        names = [
            _name(p, several_sheets, sum(o.sheet == p.sheet for o in group) > 1) for p in group
        ]
        content = stack_parts(
            [p.content for p in group if isinstance(p.content, Table)], names, context
        )
    return Holding(name, group, content)


def _name(piece: Piece, by_sheet: bool, by_caption: bool) -> str:
    sheet = beside_measure(piece.sheet, True) or piece.sheet
    caption = piece.plan.name if piece.plan else ""
    return " ".join(filter(None, (sheet * by_sheet, caption * by_caption)))


def with_own_standard(
    table: Table, pieces: Sequence[Piece], context: Context
) -> tuple[Table, list[Piece]]:
    """A standard in a table of its own, on the same sheet or another."""
    for piece in filter(_KINDS["standard"], pieces) if table.standard is None else ():
        assert isinstance(piece.content, Table)
        if not piece.problem:
            table = with_side_column(table, piece.content, "standard", context)
            return table, [piece] if table.standard is not None else []
    return table, []


def note_the_choice(
    used: Sequence[Piece], pieces: Sequence[Piece], sheets: int, context: Context
) -> None:
    others = [
        " ".join(
            filter(
                None,
                (
                    p.where,
                    f"in {quoted(p.sheet)}"
                    if p.where and sheets > 1
                    else quoted(p.sheet) * (sheets > 1),
                ),
            )
        )
        for p in pieces
        if p not in used
        and (p.holds - {"cases"} or (p.problem and p.context.understood.ages) or p.where)
    ]
    names = list(dict.fromkeys(piece.sheet for piece in used))
    read = (
        f"Read the sheet{'s' * (len(names) > 1)} {listing(map(quoted, names))}. "
        if sheets > 1
        else ""
    )
    if others:
        context.caution(f"{read}There are also tables that were not used: {listing(others)}.")
    elif read:
        context.note(read.strip())
