"""What one table of a file holds, and how the tables of a sheet are found and read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from agestd.errors import InputError, counted, together
from agestd.model.subject import Subject
from agestd.model.table import Table
from agestd.reading.agencies.correcting import corrected
from agestd.reading.agencies.recognizing import Match, recognize
from agestd.reading.agencies.tables import table_of
from agestd.reading.building.following import records_of
from agestd.reading.building.records import Records
from agestd.reading.building.table import build
from agestd.reading.combining.joining import counts_from_rates, join, with_side_column
from agestd.reading.context import Context
from agestd.reading.detecting import pointing, refitting
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import Field, fields_of
from agestd.reading.detecting.locating import locate
from agestd.reading.detecting.plan import plan_of
from agestd.reading.detecting.pointing import Mark
from agestd.reading.detecting.regions import find_regions, share_surroundings
from agestd.reading.files.grid import Sheet, column_letters
from agestd.reading.recipe import Plan
from agestd.reading.subject.clues import Clues, clues_to

NewContext = Callable[[], Context]


@dataclass(frozen=True, eq=False)
class Piece:
    """One table found in a sheet, as far as it could be read.

    Its content is a table, a list of cases that waits for a population, or None if reading failed.
    """

    context: Context
    plan: Plan | None = None
    content: Table | Records | None = None
    sheet: str = ""
    where: str | None = None  # its place in words, if the sheet has other tables
    clues: Clues | None = None  # to what it is about
    letters: Mapping[str, str] = field(default_factory=dict)  # of a layout's columns, by name
    file: int = 1
    block: Block | None = None  # its cells, unless a recipe found them
    fields: Sequence[Field] = ()  # and its columns, with the roles that they had when reading ended

    @property
    def table(self) -> Table | None:
        """The content, if it is a table."""
        return self.content if isinstance(self.content, Table) else None

    @property
    def holds(self) -> frozenset[str]:
        """Its measures, such as "events", or "cases" for a list of cases."""
        return frozenset() if self.content is None else measures_in(self.content)

    @property
    def is_complete(self) -> bool:
        """Whether it has both events and population."""
        return self.holds >= {"events", "population"}

    @property
    def problem(self) -> InputError | None:
        """All that is wrong with it, as one error."""
        return together(self.context.problems) if self.context.problems else None

    def with_plan_at(self, **location: Any) -> "Piece":
        """Record the table's file, sheet or place in its plan, if it has one."""
        return self if self.plan is None else replace(self, plan=replace(self.plan, **location))


class _Located(NamedTuple):
    """The cells of one table, or None if it has no body, and the context to read them in."""

    block: Block | None
    context: Context


def measures_in(content: Table | Records) -> frozenset[str]:
    """The measures that a table holds, or "cases" for a list of cases."""
    return content.holds if isinstance(content, Table) else frozenset({"cases"})


def pieces_of(sheet: Sheet, marks: Sequence[Mark], new_context: NewContext) -> list[Piece]:
    """Find and read the tables of a sheet, guided by any cells that the user marked."""
    match = recognize(sheet)
    if match is None:
        return _detected_pieces(sheet, marks, new_context)
    known = None if marks else _piece_by_layout(match, sheet, None, new_context)
    if known is not None:
        return [known]
    return [_from_agency(piece, match) for piece in _detected_pieces(sheet, marks, new_context)]


def _detected_pieces(sheet: Sheet, marks: Sequence[Mark], new_context: NewContext) -> list[Piece]:
    found = _locate_tables(sheet, marks, new_context)
    pieces = []
    for place, (block, context) in enumerate(found, 1):
        if block is None:
            pieces.append(Piece(context))
            continue
        fields = fields_of(block, context)
        piece = _read(partial(plan_of, block, fields, context), sheet, context)
        piece = replace(piece, block=block, fields=fields)
        if piece.plan and block.pointed:
            place = refitting.place_of(piece.plan, sheet)
        piece = piece.with_plan_at(place=place)
        if len(found) > 1:
            piece = replace(piece, where=f"the table from {_first_cell(block)}")
        pieces.append(piece)
    return pieces


def _piece_by_layout(
    match: Match, sheet: Sheet, saved: Plan | None, new_context: NewContext
) -> Piece | None:
    """Read a sheet that has an agency's layout, unless the user's corrections contradict that."""
    context = new_context()
    as_corrected = corrected(match, context.corrections, saved)
    if as_corrected is None:
        return None
    letters = {column.name: column_letters(column.index) for column in match.columns}
    try:
        plan, table = table_of(as_corrected, sheet, context, saved)
    except InputError as error:
        if not context.problems:
            context.problems.append(error)
        return Piece(context, letters=letters)
    clues = replace(clues_to(plan, sheet), known=table.subject)
    return Piece(context, plan, counts_from_rates(table, context), clues=clues, letters=letters)


def _from_agency(piece: Piece, match: Match) -> Piece:
    """Where a layout is set aside, the file still has its source, and may still be estimates."""
    if piece.table is None or piece.clues is None:
        return piece
    return replace(
        piece,
        content=replace(piece.table, estimates=match.layout.estimates),
        clues=replace(piece.clues, known=Subject(source=match.source)),
    )


def _first_cell(block: Block) -> str:
    top = min([*block.header_rows, block.rows[0]])
    return f"{column_letters(block.indexes[0])}{top + 1}"


def pieces_by_recipe(sheet: Sheet, plans: Sequence[Plan], new_context: NewContext) -> list[Piece]:
    """Read the tables of a sheet by saved plans, each fitted to where its cells are now."""
    if plans[0].layout:
        match, known = recognize(sheet), None
        if match is not None and match.layout.name == plans[0].layout:
            known = _piece_by_layout(match, sheet, plans[0], new_context)
        if known is None:
            raise refitting.misfit(new_context(), f"this is not {plans[0].layout}")
        return [known]
    found = [] if plans[0].pointed else _locate_tables(sheet, (), new_context)
    blocks = [located.block for located in found]
    pieces = []
    for plan in plans:
        context = found[plan.place - 1].context if 0 < plan.place <= len(found) else new_context()
        piece = _read(partial(refitting.refit, plan, sheet, blocks, context), sheet, context)
        pieces.append(piece.with_plan_at(place=plan.place))
    unread = len(found) - len(plans)
    if unread > 0:
        pieces[0].context.caution(
            f"The recipe does not read {counted(unread, 'other table')} of this sheet."
        )
    return pieces


def _locate_tables(sheet: Sheet, marks: Sequence[Mark], new_context: NewContext) -> list[_Located]:
    if pointing.make_a_table(marks):
        return _pointed_tables(sheet, marks, new_context)
    regions = find_regions(sheet, new_context())
    contexts = [new_context() for _ in regions]
    blocks: dict[int, Block] = {}
    for place, (region, context) in enumerate(zip(regions, contexts, strict=True)):
        try:
            block = pointing.corrected(locate(sheet, region, context), marks)
            blocks[place] = _mind_hidden_rows(block, context)
        except InputError as error:
            context.problems.append(error)
    blocks = dict(zip(blocks, share_surroundings(list(blocks.values())), strict=True))
    return [_Located(blocks.get(place), context) for place, context in enumerate(contexts)]


def _pointed_tables(sheet: Sheet, marks: Sequence[Mark], new_context: NewContext) -> list[_Located]:
    found = []
    for block in pointing.pointed_blocks(sheet, marks, new_context()):
        context = new_context()
        found.append(_Located(_mind_hidden_rows(block, context), context))
    return found


def _mind_hidden_rows(block: Block, context: Context) -> Block:
    """Leave out the rows that the workbook hides if the user asked for that, or warn of them."""
    if not block.sheet.hidden_rows:
        return block
    hidden = np.isin(block.rows, list(block.sheet.hidden_rows))
    if not hidden.any():
        return block
    rows = f"{counted(hidden.sum(), 'row')} that the workbook hides or filters out"
    if context.corrections.get("skip_hidden") and not hidden.all():
        context.note(f"Left out {rows}, as asked.")
        return replace(block, rows=block.rows[~hidden])
    context.caution(f"Also read {rows}. To read only what is visible, skip hidden rows.")
    return block


def _read(make_plan: Callable[[], Plan], sheet: Sheet, context: Context) -> Piece:
    """Make a plan and follow it. An error is kept in the context, as other tables may do."""
    plan = None
    try:
        plan = make_plan()
        content = _follow(plan, sheet, context)
    except InputError as error:
        # After a problem, building goes on with stand-in values, whose own errors are no news.
        if plan is None or not context.problems:
            context.problems.append(error)
        return Piece(context, plan)
    return Piece(context, plan, content, clues=clues_to(plan, sheet))


def _follow(plan: Plan, sheet: Sheet, context: Context) -> Table | Records:
    parts = records_of(plan, sheet, context)
    if len(parts[0]) == 0:
        raise context.error("no rows of data are left. Leave fewer of them out.")
    if not parts[0].values:  # a list of cases
        return parts[0]
    tables = [build(part, plan, context) for part in parts]
    counts = [table for table in tables if table.holds] or tables[:1]
    table = join(counts[0], counts[-1], context) if len(counts) > 1 else counts[0]
    if len(tables) > 1:
        for side in tables:
            table = with_side_column(table, side, "standard", context)
            table = with_side_column(table, side, "reference", context)
    return counts_from_rates(table, context)
