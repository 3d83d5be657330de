"""Name the columns of a block and tidy the ones that hold labels."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agestd.errors import listing, quoted
from agestd.model.arrays import Mask
from agestd.model.words import is_total
from agestd.reading.context import Context
from agestd.reading.files.grid import Block, Column
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels.ages import is_band_label, read_label, without_footnote
from agestd.reading.labels.headings import role_of

_SAMPLE = 40


@dataclass(eq=False)
class Field:
    name: str  # unique within the block
    path: list[str]  # its cell in each header row, with merged cells filled in
    column: Column
    role: str | None = None
    forced: bool = False

    @cached_property
    def heading(self) -> str:
        return " ".join(dict.fromkeys(cell for cell in self.path if cell))

    @cached_property
    def named_role(self) -> str | None:
        """The role that the lowest header cell names, unless it is vaguer than one above."""
        roles = [role for cell in reversed(self.path) if (role := role_of(cell))]
        return next((role for role in roles if role != "count"), roles[0] if roles else None)

    @cached_property
    def sample(self) -> list[str]:
        return self.column.sample(_SAMPLE)

    @cached_property
    def numeric(self) -> bool:
        if self.column.distinct.stored:
            return bool(self.sample)
        kinds = [read_number(text).kind for text in self.sample]
        # Letters such as C or X stand for hidden counts only among numbers.
        signs = sum(Kind.MISSING <= kind < Kind.NUMBER for kind in kinds)
        numbers, texts = sum(kind >= Kind.NUMBER for kind in kinds), kinds.count(Kind.TEXT)
        return numbers >= max(texts, 1) or (signs > 0 and not texts and not numbers)

    @cached_property
    def looks_like_ages(self) -> bool:
        texts = [text for text in self.sample if read_number(text).kind == Kind.TEXT]
        if not any(map(is_band_label, texts)):
            return False
        return sum(read_label(text) is not None for text in self.sample) >= 0.5 * len(self.sample)


def fields_of(block: Block, context: Context) -> list[Field]:
    fields: list[Field] = []
    seen: set[str] = set()
    carried = [""] * len(block.header)
    for index, column in enumerate(block.columns):
        own = [without_footnote(row[index]).removesuffix(" (Labels)") for row in block.header]
        field = Field("", own, column)
        if field.numeric and len(own) > 1:
            # A merged cell is saved once, above the first of the columns it spans.
            field.path = carried = [
                cell or before for cell, before in zip(own, carried, strict=True)
            ]
        elif own:
            field.path = [next((cell for cell in reversed(own) if cell[:1] not in "("), own[-1])]
        follows_numbers = bool(fields) and fields[-1].numeric
        only_flags = all(
            re.fullmatch("[a-z]{1,2}", text) and follows_numbers for text in field.sample
        )
        if block.header and not any(own) and only_flags:  # or nothing at all
            continue
        if block.header and not any(field.path) and field.numeric and follows_numbers:
            _reject_overflow(field, block, context)
        for part in _unpack(field):
            part.name = unique_name(part.heading or f"column {index + 1}", seen)
            seen.add(part.name)
            fields.append(part)
    return fields


def _reject_overflow(field: Field, block: Block, context: Context) -> None:
    row = int(np.argmin(field.column.blank))
    raise context.error(
        f"{quoted(field.column.text(row))} stands in a column that has no name. If a number such "
        "as 10,000 was split at its comma, remove the comma; otherwise name or delete the column.",
        int(block.rows[row]),
    )


def unique_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 3))
    return name if name not in taken else next(n for n in numbered if n not in taken)


def _unpack(field: Field) -> list[Field]:
    r"""Split Eurostat's first column, headed like unit,sex,age,geo\time."""
    corner = re.fullmatch(r"(?i)(\w+) ?[/\\] ?(age|time|sex)\b.*", field.heading)
    if corner and not field.numeric:  # "GEO/AGE" names the rows, then the columns
        return [Field("", [corner[1]], field.column)]
    if not re.fullmatch(r"\w+(,\w+)*\\\w+", field.heading):
        return [field]
    names = field.heading.split("\\")[0].split(",")
    return [
        Field("", [name], field.column.relabel(lambda text, i=i: [*text.split(","), *[""] * i][i]))  # type: ignore[misc]
        for i, name in enumerate(names)
    ]


def keep_only_counts(block: Block, context: Context) -> Block:
    """Where a column says whether each row is a number, a percent or a rate, use the numbers."""
    for index in range(len(block.columns)):
        column = block.columns[index]
        if (
            column.distinct.stored
            or len(column[:500].used) > 6
            or len(column.distinct) > 500
            or len(column.used) > 6
        ):
            continue
        roles = {level: role_of(level) for level in column.levels}
        derived = [level for level, role in roles.items() if role in ("rate", "percent")]
        if derived and {"count", "events"} & set(roles.values()) and None not in roles.values():
            context.note(f"Did not use the rows for {listing(map(quoted, derived))}.")
            keep = ~column.where(derived.__contains__)
            block = replace(block, columns=[c[keep] for c in block.columns], rows=block.rows[keep])
    return block


def complete_labels(fields: Sequence[Field], others: Sequence[Field], context: Context) -> None:
    """Fill blank labels: with Total on a total's row, and from above under a block's first row."""
    blanks = {field: field.column.blank for field in fields}
    if not any(blank.any() for blank in blanks.values()):
        return
    sayers = [f for f in (*fields, *others) if not f.numeric and len(f.column.used) < 10_000]
    says_total = {field: field.column.where(is_total) for field in sayers}
    started: Mask = np.zeros(len(fields[0].column), dtype=bool)
    for field in fields:
        blank, codes = blanks[field], field.column.codes
        given = np.flatnonzero(~blank)
        repeats = (np.diff(given) == 1) & (np.diff(codes[given]) == 0)
        in_blocks = not blank[0] and not repeats.any() and 3 * blank.sum() >= len(blank)
        in_blocks &= field.role not in ("age_from", "age_to") and not (blank & started).any()
        if in_blocks and (field.role != "age" or field is not fields[-1]):
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            field.column = field.column[above]
            context.note(f"Blank cells of {quoted(field.name)} were filled from the label above.")
        elif blank.any() and field.role != "age_to":
            totals = [mask for sayer, mask in says_total.items() if sayer is not field]
            if totals and (on_total := blank & np.logical_or.reduce(totals)).any():
                field.column = field.column.put(on_total, "Total")
        started[1:] |= np.diff(field.column.codes) != 0
