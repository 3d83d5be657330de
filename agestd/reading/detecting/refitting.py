"""Lay a saved plan over a new file. What the recipe settled stays; what has changed is reported."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agestd.errors import InputError, listing, quoted
from agestd.model.seasons import month_named
from agestd.reading.context import Context
from agestd.reading.detecting.block import Block
from agestd.reading.detecting.fields import fields_of
from agestd.reading.detecting.plan import plan_of, row_text
from agestd.reading.detecting.pointing import cut_block
from agestd.reading.files.grid import Sheet, column_letters
from agestd.reading.labels.times import span_in
from agestd.reading.recipe import SECTIONS, Plan, Use

_REMEDY = "Read this file without the recipe, and save a new one."
_MOST_ROWS_SEARCHED, _MOST_GROWTH = 20_000, 200


def misfit(context: Context, reason: str) -> InputError:
    """The error for a recipe that does not fit the file."""
    return context.error(f"the recipe no longer fits: {reason}. {_REMEDY}")


def _timeless(cells: Sequence[str]) -> str:
    """A heading with its dates masked, since those move on. The length of a span is kept."""
    text = " ".join(filter(None, cells))
    masked = re.sub(r"(?<![\d,.])(19|20)\d\d(?!\d)([-./QM]\d\d?(?!\d))*", "#", text)
    masked = re.sub(
        r"[^\W\d]{3,}(?=\W{1,2}#)", lambda word: "#" if month_named(word[0]) else word[0], masked
    )
    return f"{' '.join(masked.casefold().split())} {span_in(text) or ''}"


def refit(plan: Plan, sheet: Sheet, blocks: Sequence[Block | None], context: Context) -> Plan:
    """Fit a saved plan to a sheet, in which detection has found these `blocks`."""
    if plan.pointed:
        block = _found_again(plan, sheet, context)
    elif not 0 < plan.place <= len(blocks) or (found := blocks[plan.place - 1]) is None:
        raise misfit(context, f"it reads table {plan.place} of the sheet, which is not there")
    else:
        block = found
    if plan.left_out:
        rows = block.rows[:_MOST_ROWS_SEARCHED].tolist()
        left_out = [row for row in rows if row_text(sheet, row) in plan.left_out]
        if len(left_out) != len(plan.left_out):
            raise misfit(
                context,
                f"the rows to leave out, such as {quoted(plan.left_out[0])}, cannot be told from "
                "the rest",
            )
        block = replace(block, rows=np.setdiff1d(block.rows, left_out), left_out=left_out)
    block = replace(block, pins=_pins(plan, block, context), recipe=plan)
    fitted = plan_of(block, fields_of(block, context), context)
    then, now = ({_timeless([text]): text for text in p.statements} for p in (plan, fitted))
    for text in now.keys() - then.keys():
        raise misfit(context, f"the file now says {quoted(now[text])}")
    for text in then.keys() - now.keys():
        raise misfit(context, f"the file no longer says {quoted(then[text])}")
    for use in fitted.columns:
        pin = block.pins.get((use.column - 1, use.part))
        if (
            pin
            and pin.size
            and use.size
            and not 1 / _MOST_GROWTH < use.size / pin.size < _MOST_GROWTH
        ):
            raise misfit(
                context,
                f"the numbers in {quoted(use.name)} were about {pin.size:,g} and are now about "
                f"{use.size:,g}, so their unit may have changed",
            )
    years = fitted.years if plan.years else {}
    return replace(fitted, name=fitted.name or plan.name, years=years)


def _pins(plan: Plan, block: Block, context: Context) -> dict[tuple[int, int], Use]:
    """Each of the file's columns with its use, found by its heading."""
    saved = [use for use in plan.columns if use.column != SECTIONS]
    pins = {(use.column - 1, 0): use for use in plan.columns if use not in saved}
    headings = {i: [row[place] for row in block.header] for place, i in enumerate(block.indexes)}
    indented = {column - 1 for use in saved for column in use.indented}
    new, matched = [], set()
    for index, cells in headings.items():
        here = [use for use in saved if use.column == index + 1]
        same = [use for use in saved if use.heading == cells and (any(cells) or use in here)]
        alike = same or [
            u for u in saved if any(cells) and _timeless(u.heading) == _timeless(cells)
        ]
        alike = [use for use in alike if use in here] or alike
        if len({(use.role, use.scale) for use in alike if not use.part}) > 1:
            raise misfit(
                context,
                f"column {column_letters(index)} could be "
                f"{listing((quoted(u.name) for u in alike), last='or')}",
            )
        for use in alike:
            pins.setdefault((index, use.part), use)
            matched.add(use.column)
        if not alike and any(cells) and index not in indented:
            new.append(quoted(" ".join(filter(None, cells))))
    gone = [
        quoted(u.name)
        for u in saved
        if u.column not in matched and u.role != "ignore" and not _moved_on(u, headings)
    ]
    changes = []
    if gone:
        changes.append(f"it has no column {listing(gone, last='or')}")
    if new:
        changes.append(f"it has {listing(new)}, which the recipe does not know")
    if changes:
        raise misfit(context, ", and ".join(changes).replace("it has", "the file has", 1))
    return pins


def _moved_on(use: Use, headings: dict[int, list[str]]) -> bool:
    """True of a year that has dropped out of a run of years."""
    masked = _timeless(use.heading)
    return "#" in masked and any(_timeless(cells) == masked for cells in headings.values())


def _found_again(plan: Plan, sheet: Sheet, context: Context) -> Block:
    """The cells that were pointed at, between the same two rows as before."""
    roles = {use.column - 1: use.role for use in plan.columns}
    if max(roles) >= len(sheet.columns):
        raise misfit(context, f"the file has no column {column_letters(max(roles))}")
    top = -len(sheet.names)
    rows = range(top, min(len(sheet), _MOST_ROWS_SEARCHED))
    texts = {
        row: row_text(sheet, row)
        for row, cells in zip(rows, sheet.rows(rows), strict=True)
        if any(cells)
    }
    starts = [row for row, text in texts.items() if text == plan.above] if plan.above else [top - 1]
    if not starts:
        raise misfit(
            context, f"the row {quoted(plan.above)}, under which the table began, is not there"
        )
    start = starts[min(plan.place, len(starts)) - 1]
    first = next((row for row in texts if row > start), len(sheet))
    ends = [row for row, text in texts.items() if text == plan.below and row > first]
    if plan.below and not ends:
        raise misfit(
            context, f"the row {quoted(plan.below)}, above which the table ended, is not there"
        )
    shift = first - (plan.first_row - 1)
    header = [row - 1 + shift for row in plan.header_rows]
    if (
        min([*header, first]) < top
        or first >= len(sheet)
        or (len(starts) > 1 and plan.place > len(starts))
    ):
        raise misfit(context, "the table is not where it was")
    return cut_block(sheet, roles, header, range(first, ends[0] if ends else len(sheet)))


def place_of(plan: Plan, sheet: Sheet) -> int:
    """Which of the rows with the same words is the one above a marked table, from 1."""
    rows = range(-len(sheet.names), min(plan.first_row - 1, _MOST_ROWS_SEARCHED))
    return max(
        1, sum(any(sheet.rows([row])[0]) and row_text(sheet, row) == plan.above for row in rows)
    )
