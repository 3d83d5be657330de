"""What one table of a file holds, and how the tables of a sheet are found and read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agestd.errors import InputError, counted, together
from agestd.model.table import Table
from agestd.reading.building.following import records_of
from agestd.reading.building.records import Records
from agestd.reading.building.table import build
from agestd.reading.combining.joining import counts_from_rates, join, with_side_column
from agestd.reading.context import Context
from agestd.reading.detecting import pointing, refitting
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.locating import locate
from agestd.reading.detecting.plan import plan_of
from agestd.reading.detecting.pointing import Mark
from agestd.reading.detecting.regions import find_regions, share_surroundings
from agestd.reading.files.grid import Sheet, column_letters
from agestd.reading.recipe import Plan

NewContext = Callable[[], Context]


@dataclass(frozen=True, eq=False)
class Piece:
    """A table, a list of cases waiting for a population, or the reason that there is neither."""

    context: Context
    plan: Plan | None = None
    content: Table | Records | None = None
    sheet: str = ""
    where: str = ""  # among the sheet's tables

    @property
    def holds(self) -> frozenset[str]:
        if self.content is None:
            return frozenset()
        return self.content.holds if isinstance(self.content, Table) else frozenset({"cases"})

    @property
    def whole(self) -> bool:
        return self.holds >= {"events", "population"}

    @property
    def problem(self) -> InputError | None:
        return together(self.context.problems) if self.context.problems else None


def pieces_of(sheet: Sheet, marks: Sequence[Mark], new_context: NewContext) -> list[Piece]:
    found = _blocks(sheet, marks, new_context)
    pieces = []
    for place, (block, context) in enumerate(found, 1):
        if block is None:
            pieces.append(Piece(context))
            continue
        top = min([*block.header_rows, block.rows[0]])
        where = f"the table from {column_letters(block.indexes[0])}{top + 1}"
        piece = _read(partial(plan_of, block, context), sheet, context)
        if piece.plan:
            place = refitting.place_of(piece.plan, sheet) if block.pointed else place
            piece = replace(piece, plan=replace(piece.plan, place=place))
        pieces.append(replace(piece, where=where if len(found) > 1 else ""))
    return pieces


def pieces_by_recipe(sheet: Sheet, plans: Sequence[Plan], new_context: NewContext) -> list[Piece]:
    found = [] if plans[0].pointed else _blocks(sheet, (), new_context)
    blocks = [block for block, _ in found]
    pieces = []
    for plan in plans:
        context = found[plan.place - 1][1] if 0 < plan.place <= len(found) else new_context()
        piece = _read(partial(refitting.refit, plan, sheet, blocks, context), sheet, context)
        pieces.append(replace(piece, plan=piece.plan and replace(piece.plan, place=plan.place)))
    if (spare := len(found) - len(plans)) > 0:
        pieces[0].context.caution(
            f"The recipe does not read {counted(spare, 'other table')} of this sheet."
        )
    return pieces


def _blocks(
    sheet: Sheet, marks: Sequence[Mark], new_context: NewContext
) -> list[tuple[Block | None, Context]]:
    if pointing.make_a_table(marks):
        blocks = pointing.pointed_blocks(sheet, marks, new_context())
        return [(_mind_hidden_rows(block, context := new_context()), context) for block in blocks]
    located: dict[int, Block] = {}
    regions = find_regions(sheet, new_context())
    contexts = [new_context() for _ in regions]
    for place, (region, context) in enumerate(zip(regions, contexts, strict=True)):
        try:
            located[place] = _mind_hidden_rows(
                pointing.corrected(locate(sheet, region, context), marks), context
            )
        except InputError as error:
            context.problems.append(error)
    located = dict(zip(located, share_surroundings(list(located.values())), strict=True))
    return [(located.get(place), context) for place, context in enumerate(contexts)]


def _mind_hidden_rows(block: Block, context: Context) -> Block:
    if (
        not block.sheet.hidden_rows
        or not (hidden := np.isin(block.rows, list(block.sheet.hidden_rows))).any()
    ):
        return block
    rows = f"{counted(hidden.sum(), 'row')} that the workbook hides or filters out"
    if context.corrections.get("skip_hidden") and not hidden.all():
        context.note(f"Left out {rows}, as asked.")
        return replace(block, rows=block.rows[~hidden])
    context.caution(f"Also read {rows}. To read only what is visible, skip hidden rows.")
    return block


def _read(make_plan: Callable[[], Plan], sheet: Sheet, context: Context) -> Piece:
    plan = None
    try:
        plan = make_plan()
        content = _follow(plan, sheet, context)
    except InputError as error:
        # Once something is wrong, what follows from the stand-ins for it is no news.
        context.problems += [] if plan and context.problems else [error]
        return Piece(context, plan)
    return Piece(context, plan, content)


def _follow(plan: Plan, sheet: Sheet, context: Context) -> Table | Records:
    parts = records_of(plan, sheet, context)
    if not parts[0].values and len(parts[0]):
        return parts[0]
    if not len(parts[0]):
        raise context.error("no rows of data are left. Leave fewer of them out.")
    tables = [build(part, plan, context) for part in parts]
    counts = [table for table in tables if table.holds] or tables[:1]
    table = join(counts[0], counts[-1], context) if len(counts) > 1 else counts[0]
    for side in tables if len(tables) > 1 else ():
        for name in ("standard", "reference"):
            table = with_side_column(table, side, name, context)
    return counts_from_rates(table, context)
