"""Of all the tables in a file's sheets, choose those that are the data, and put them together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from agestd.errors import InputError, listing, quoted, together
from agestd.model.table import Table
from agestd.reading.building.records import Records
from agestd.reading.combining.joining import with_side_column
from agestd.reading.combining.pieces import Piece, measures_in
from agestd.reading.combining.stacking import stack_parts
from agestd.reading.context import Context
from agestd.reading.labels.headings import beside_measure, names_working

# The kinds of table, each with its test. One table can be of several.
_KINDS: dict[str, Callable[[Piece], bool]] = {
    "complete": lambda piece: piece.is_complete,
    "events": lambda piece: piece.holds in ({"events"}, {"rate"}),
    "population": lambda piece: piece.holds == {"population"},
    "cases": lambda piece: piece.holds == {"cases"},
    "standard": lambda piece: piece.table is not None and piece.table.standard is not None,
}


@dataclass(frozen=True, eq=False)
class Holding:
    """What one file contributes of one kind, such as all its tables of events stacked into one."""

    name: str
    pieces: Sequence[Piece]
    content: Table | Records

    @property
    def holds(self) -> frozenset[str]:
        """Its measures, such as "events", or "cases" for a list of cases."""
        return measures_in(self.content)

    @property
    def is_complete(self) -> bool:
        """Whether it has both events and population."""
        return self.holds >= {"events", "population"}


class UnreadableTables(Exception):
    """Carries an error, with what was understood of the tables that could not be read."""

    def __init__(self, error: InputError, pieces: Sequence[Piece]) -> None:
        self.error, self.pieces = error, pieces


def choose(pieces: Sequence[Piece], assume: str | None, use_all: bool) -> list[list[Piece]]:
    """Pick the complete tables, or else those of events and those of population, by kind.

    `assume` is the kind that the file was given as. With `use_all`, as when the user has pointed
    at the tables, every one counts. Otherwise only those that are like the first of their kind do.
    """
    readable = [piece for piece in pieces if piece.content is not None]
    by_kind = {kind: list(filter(test, readable)) for kind, test in _KINDS.items()}
    mixed = by_kind["complete"] and (by_kind["events"] or by_kind["population"])
    if use_all and assume is None and mixed:
        raise InputError(
            "Some of the selected tables have events and population and others do not. Select both "
            "for each."
        )
    chosen = []
    for kind in _kinds_wanted(by_kind, assume):
        if not by_kind[kind]:
            continue
        first, *others = by_kind[kind]
        if assume == "standard" or "cases" in first.holds:
            others = []
        chosen.append([first, *(piece for piece in others if use_all or _goes_with(piece, first))])
    _refuse_unreadable(pieces, [piece for group in chosen for piece in group], use_all)
    return chosen or [readable[:1]]


def _kinds_wanted(by_kind: dict[str, list[Piece]], assume: str | None) -> list[str]:
    if assume is not None and by_kind.get(assume):
        return [assume]
    if by_kind["complete"]:
        return ["complete"]
    return ["events" if by_kind["events"] else "cases", "population"]


def _refuse_unreadable(pieces: Sequence[Piece], used: list[Piece], use_all: bool) -> None:
    """Raise the problems of the tables that matter. Those of a sheet of notes, say, do not."""
    failed = sorted((piece for piece in pieces if piece.problem), key=_signs_of_ages, reverse=True)
    if not failed:
        return
    # A sheet with ages that could not be read is more likely the data than one of notes is.
    likeliest = failed[0]
    only_cases = bool(used) and used[0].holds == {"cases"}
    if only_cases and likeliest.context.understood.ages and likeliest not in used:
        used = []
    if used:
        blocking = [
            piece
            for piece in failed
            if use_all or piece in used or any(_belongs_with(piece, other) for other in used)
        ]
    else:
        blocking = [likeliest, *(piece for piece in failed[1:] if _belongs_with(piece, likeliest))]
    if blocking:
        error = together(piece.problem for piece in blocking if piece.problem)
        raise UnreadableTables(error, [*used, *blocking])


def _signs_of_ages(piece: Piece) -> tuple[int, bool]:
    understood = piece.context.understood
    return len(understood.ages), "age" in understood.roles.values()


def _belongs_with(failed: Piece, other: Piece) -> bool:
    """Whether a table that could not be read would have been used with another."""
    roles = set(failed.context.understood.roles.values())
    if not roles:
        return False
    if _headings(failed) == _headings(other):
        return True
    if failed.sheet != other.sheet:
        return False
    looks_complete = roles >= {"events", "population"} and bool(roles & {"age", "age_from"})
    return looks_complete or not other.is_complete


def _goes_with(piece: Piece, first: Piece) -> bool:
    """Whether a table is more data of the same sort as the first."""
    ours, theirs = piece.table, first.table
    if ours is None or theirs is None or ours.holds != theirs.holds:
        return False
    named_as_working = piece.plan and (names_working(piece.plan.name) or names_working(piece.sheet))
    if named_as_working or (_same_counts(ours, theirs) and _is_relabelled(piece, first)):
        return False
    if _repeats_in_other_bands(ours, theirs):
        return False
    if piece.sheet == first.sheet:
        return True
    if _split_by(ours, piece) != _split_by(theirs, first):
        return False
    return ours.bands == theirs.bands or _headings(piece) == _headings(first)


def _split_by(table: Table, piece: Piece) -> set[str]:
    """The kinds, or else the names, of the group columns that stand in the table's own cells."""
    constants = piece.plan.constants if piece.plan else {}
    own = [name for name in table.group_columns if name not in constants]
    return {str(table.kinds[name] or name).lower() for name in own}


def _repeats_in_other_bands(ours: Table, theirs: Table) -> bool:
    """Whether two tables differ in their bands, and have the same counts in those they share."""
    shared = [band for band in ours.bands if band in theirs.bands]
    if ours.bands == theirs.bands or len(shared) < 2 or not ours.keys.equals(theirs.keys):
        return False
    one, other = (t.cells[:, [t.bands.index(band) for band in shared]] for t in (ours, theirs))
    same = np.array_equal(one.events, other.events)
    return ours.rates is None and same and np.array_equal(one.population, other.population)


def _same_counts(ours: Table, theirs: Table) -> bool:
    return (
        ours.rates is None
        and np.array_equal(ours.cells.population, theirs.cells.population)
        and np.allclose(ours.cells.events, theirs.cells.events, rtol=0.01)
    )


def _is_relabelled(piece: Piece, first: Piece) -> bool:
    """True of a table of working, under other headings, but not of a twin with its own caption."""
    ours, theirs = _headings(piece), _headings(first)
    captioned = bool(_caption(piece) and _caption(first))
    twins = captioned and piece.sheet == first.sheet and len(ours) == len(theirs)
    return ours != theirs and not twins


def _headings(piece: Piece) -> list[str]:
    return list(piece.context.understood.roles)


def _caption(piece: Piece) -> str:
    return piece.plan.name if piece.plan else ""


def holding_of(name: str, group: Sequence[Piece], context: Context) -> Holding:
    """Stack one file's chosen tables of one kind. A list of cases stays as it is."""
    content = group[0].content
    assert content is not None
    if isinstance(content, Table):
        tables = [piece.table for piece in group if piece.table is not None]
        content = stack_parts(tables, [_name_among(piece, group) for piece in group], context)
    return Holding(name, group, content)


def _name_among(piece: Piece, group: Sequence[Piece]) -> str:
    """A table's sheet, its caption or both, as far as they tell it from the others."""
    on_its_sheet = sum(other.sheet == piece.sheet for other in group)
    parts = []
    if on_its_sheet < len(group) and piece.sheet:
        parts.append(beside_measure(piece.sheet, True) or piece.sheet)
    if on_its_sheet > 1 and _caption(piece):
        parts.append(_caption(piece))
    return " ".join(parts)


def with_own_standard(
    table: Table, pieces: Sequence[Piece], context: Context
) -> tuple[Table, Piece | None]:
    """Add a standard population that the file has in a table of its own, and say which was used."""
    if table.standard is not None:
        return table, None
    for piece in pieces:
        if piece.table is not None and piece.table.standard is not None and not piece.problem:
            table = with_side_column(table, piece.table, "standard", context)
            return table, None if table.standard is None else piece
    return table, None


def note_the_choice(
    used: Sequence[Piece], pieces: Sequence[Piece], sheets: int, context: Context
) -> None:
    """Say which of several sheets were read, and warn of the tables that were passed over."""
    sentences = []
    if sheets > 1:
        names = list(dict.fromkeys(piece.sheet for piece in used))
        noun = "sheets" if len(names) > 1 else "sheet"
        sentences.append(f"Read the {noun} {listing(map(quoted, names))}.")
    unused = [piece for piece in pieces if piece not in used and _could_be_data(piece)]
    if unused:
        places = listing(_place(piece, sheets) for piece in unused)
        sentences.append(f"There are also tables that were not used: {places}.")
        context.caution(" ".join(sentences))
    elif sentences:
        context.note(sentences[0])


def _could_be_data(piece: Piece) -> bool:
    if piece.table is not None and not piece.holds:  # only a standard or reference rates
        return False
    has_counts = bool(piece.holds - {"cases"})
    unreadable_with_ages = piece.problem is not None and bool(piece.context.understood.ages)
    return has_counts or unreadable_with_ages or piece.where is not None


def _place(piece: Piece, sheets: int) -> str:
    if sheets == 1:
        return piece.where or ""
    sheet = quoted(piece.sheet)
    return sheet if piece.where is None else f"{piece.where} in {sheet}"
