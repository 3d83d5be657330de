"""The columns of a block, each with its heading read and its labels made whole."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from agestd.errors import quoted
from agestd.model.arrays import Floats, Mask, combine_codes
from agestd.model.words import plain
from agestd.reading.context import LABEL_ROLES, Context
from agestd.reading.detecting.block import Block
from agestd.reading.files.grid import Column, Stored
from agestd.reading.files.numbers import Kind, read_number
from agestd.reading.labels import cutting
from agestd.reading.labels.ages import is_band_label, read_label, without_footnote
from agestd.reading.labels.headings import beside_measure, role_of
from agestd.reading.labels.units import StatedUnit, merged, read_attribute, read_units
from agestd.reading.recipe import SECTIONS, Meaning

_SAMPLE = 40
_NUMBERING = r"^([IVX]+|[A-Za-z]|\d{1,2})\.$"


@dataclass(eq=False)
class Field:
    """One column of a table: its heading, its cells, and the role that it has so far."""

    name: str  # unique within the block
    path: list[str]  # its cell in each header row, with merged cells filled in
    column: Column
    index: int = SECTIONS - 1  # in the sheet
    own: list[str] = field(default_factory=list)  # the header's cells, as they are
    sayings: list[StatedUnit] = field(default_factory=list)  # one for each cell of the header
    letters: bool = True  # a closing k or m is a multiple
    role: str | None = None
    forced: bool = False
    part: int = 0
    indented: list[int] = field(default_factory=list)
    fill: str = ""
    scale: float = 1
    labels: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, Meaning] = field(default_factory=dict)
    keep: list[str] = field(default_factory=list)

    @cached_property
    def heading(self) -> str:
        """The cells of the header, joined."""
        return " ".join(dict.fromkeys(cell for cell in self.path if cell))

    @cached_property
    def said(self) -> StatedUnit:
        """What the heading says about the unit."""
        return merged(self.sayings)

    @cached_property
    def named_role(self) -> str | None:
        """The role that the lowest header cell names, unless it is vaguer than one above."""
        known = (
            dict(zip(self.path, self.sayings, strict=False))
            if len(self.path) == len(self.sayings)
            else {}
        )
        roles = [role for cell in reversed(self.path) if (role := role_of(cell, known.get(cell)))]
        if len(self.path) > 1 and plain(self.path[-1]) == "no":
            roles[0] = "count"  # as a unit it is "number", and no serial number
        if "rate" in roles and roles[0] in ("events", "percent"):
            return "rate"  # "per 1,000" over "Deaths", or "Prevalence" over "%"
        if roles[:1] == ["population"] and "standard" in roles:
            return "standard"
        return next((role for role in roles if role != "count"), roles[0] if roles else None)

    @cached_property
    def facets(self) -> list[str]:
        """Each cell of the heading without its measure and unit."""
        return [beside_measure(cell, self.letters) for cell in self.path]

    @property
    def beside(self) -> str:
        """What the heading says besides the measure and unit, such as the name of a group."""
        return " ".join(dict.fromkeys(filter(None, self.facets)))

    @cached_property
    def sample(self) -> list[str]:
        """The first few distinct cells."""
        return self.column.sample(_SAMPLE)

    @cached_property
    def numeric(self) -> bool:
        """Whether most of the cells are numbers, or signs that stand for numbers."""
        if self.column.stored:
            return not self.column.blank.all()
        kinds = [read_number(text).kind for text in self.sample]
        # Letters such as C or X stand for hidden counts only among numbers.
        signs = sum(Kind.MISSING <= kind < Kind.NUMBER for kind in kinds)
        numbers, texts = sum(kind >= Kind.NUMBER for kind in kinds), kinds.count(Kind.TEXT)
        return numbers >= max(texts, 1) or (signs > 0 and not texts and not numbers)

    @property
    def empty(self) -> bool:
        """Whether every cell is blank."""
        return not self.numeric if self.column.stored else not self.sample

    @cached_property
    def looks_like_ages(self) -> bool:
        """Whether most of the cells are ages, and some are written as bands."""
        if self.column.stored:
            return False
        texts = [text for text in self.sample if read_number(text).kind == Kind.TEXT]
        if not any(map(is_band_label, texts)):
            return False
        return sum(read_label(text) is not None for text in self.sample) >= 0.5 * len(self.sample)

    @property
    def values(self) -> Floats:
        """The numbers, only for weighing evidence: 1.234 is taken as a decimal, 1,234 is not."""
        if isinstance(self.column, Stored):
            return self.column.values
        numbers = self.column.distinct.numbers
        value = np.where(numbers.doubt == ".", numbers.value / 1000, numbers.value)
        return np.where(numbers.kind >= Kind.DASH, value, np.nan)[self.column.codes]

    @property
    def is_certain(self) -> bool:
        """Whether `values` can be relied on."""
        return self.column.stored or not (self.column.distinct.numbers.doubt == ".").any()

    @property
    def has_fractions(self) -> bool:
        """Whether some number is certainly not whole."""
        return self.is_certain and bool((self.values % 1 > 0).any())


def having(fields: Sequence[Field], *roles: str | None) -> list[Field]:
    """The columns that have one of these roles."""
    return [found for found in fields if found.role in roles]


def distinct(fields: Sequence[Field]) -> int:
    """How many rows these columns tell apart."""
    codes = (found.column.codes for found in fields)
    return len(combine_codes(codes, len(fields[0].column))[1]) if fields else 1


def fields_of(block: Block, context: Context) -> list[Field]:
    """Make a field of each column of a block, with its heading read and a name of its own."""
    found = [
        Field("", [], block.column(index), index, [row[place] for row in block.header])
        for place, index in enumerate(block.indexes)
    ]
    if not block.sheet.names and not block.pointed:
        found = _join_indented(found)
    _read_headings(found, block)
    if len(block.section_rows):
        titles = [
            cutting.section_title(row)
            for row in block.sheet.rows(block.section_rows, block.indexes)
        ]
        column = cutting.sections(block.first_section, titles, block.section_rows, block.rows)
        found.insert(0, Field("", [""] if block.header else [], column))
    fields: list[Field] = []
    for place, candidate in enumerate(found):
        follows_numbers = bool(fields) and fields[-1].numeric
        if block.header and not any(candidate.own) and place and not block.pointed:
            if all(
                re.fullmatch("[a-z]{1,2}", text) and follows_numbers for text in candidate.sample
            ):
                continue  # only flags, or nothing at all
            if (
                not any(candidate.path)
                and candidate.numeric
                and follows_numbers
                and any(fields[-1].path)
            ):
                _report_overflow(candidate, block, context)
                continue
        for part in _unpack(candidate):
            part.name = unique_name(part.heading or f"column {place + 1}", [f.name for f in fields])
            fields.append(part)
    return fields


def _read_headings(fields: Sequence[Field], block: Block) -> None:
    cells = [[_clean(cell) for cell in found.own] for found in fields]
    for own in cells:  # under a heading, these can only be its unit
        own[1:] = [re.sub(r"(?i)^(000|months|weeks|days)$", r"(\1)", cell) for cell in own[1:]]
    _spread_over_blocks(cells)
    endings = {
        m[1].lower()
        for row in cells
        for cell in row
        if (m := re.search(r"(?:^|[\W_])([A-Za-z])\W*$", cell))
    }
    letters = not endings - {"k", "m", "n", "s"} and not endings >= {"k", "m"}
    # A lone 1000 in the header is a unit, but one among other numbers is a code or an age.
    listed = [
        len({cell for cell in level if cell.isdigit()}) > 1 for level in zip(*cells, strict=True)
    ]
    carried: list[str] = [""] * len(block.header)
    before: Field | None = None
    for found, own in zip(fields, cells, strict=True):
        found.letters, full = letters, own
        if found.numeric and len(own) > 1:
            # A merged cell is saved once, above the first of the columns it spans.
            full = found.path = carried = [
                cell or above for cell, above in zip(own, carried, strict=True)
            ]
        elif own:
            # No merged cell spans a column of labels.
            if len(own) > 1 and any(own) and found.sample:
                carried = [""] * len(own)
            found.path = [next((cell for cell in reversed(own) if cell[:1] not in "("), own[-1])]
        found.sayings = [
            StatedUnit(cell) if cell.isdigit() and among else read_units(cell, letters)
            for cell, among in zip(full, listed, strict=True)
        ]
        if full is not own and before is not None:
            _keep_own_unit(found, own, before)
        if block.sheet.descriptions and (description := block.sheet.descriptions[found.index]):
            found.sayings = [
                merged([_unit_in_label(description.partition(": ")[2]), *found.sayings])
            ]
            if found.named_role in (None, "count") and found.numeric:
                found.named_role = role_of(description.partition(": ")[2]) or found.named_role
        if found.numeric and block.sheet.units and (unit := block.sheet.units[found.index]):
            found.sayings = [merged([read_attribute(unit), *found.sayings])]
        before = found if found.numeric else before


def _unit_in_label(label: str) -> StatedUnit:
    """What a variable's label says. That of events names causes and people, so has odd words."""
    stated = read_units(label)
    is_prose = role_of(label) == "events" and not re.search(r"\d|^per\b|/", stated.doubt)
    return stated._replace(doubt="", maybe="", attribute="" if is_prose else stated.doubt)


def _clean(cell: str) -> str:
    cell = re.sub(r":?!!| ; +", " ", cell).removesuffix(" ;")  # levels joined in one heading
    keeps_power = re.search(r"(?<![\d,.])10⁻?[²³⁴⁵⁶⁷⁸⁹]\)?$", cell)
    return (cell if keeps_power else without_footnote(cell)).removesuffix(" (Labels)")


def _keep_own_unit(found: Field, own: Sequence[str], before: Field) -> None:
    """A unit written under or over one measure's heading does not run on to the next measure's."""
    named = [level for level, cell in enumerate(own) if role_of(cell) not in (None, "count")]
    if not named or role_of(own[named[-1]]) == before.named_role:
        return
    for level, said in enumerate(found.sayings):
        if not own[level] and said.has_unit and not beside_measure(found.path[level], True):
            doubt = (
                found.path[level]
                if level < named[0] and not role_of(said.rest) and said.scale
                else ""
            )
            found.path[level], found.sayings[level] = "", StatedUnit("", doubt=doubt)


def _spread_over_blocks(cells: list[list[str]]) -> None:
    """Move a name typed over the middle of its repeating columns to the first of them."""
    if not cells or len(cells[0]) < 2:
        return
    names = [own[-1] for own in cells]
    times = Counter(names)
    first = next((name for name in names if name and times[name] > 1), None)
    starts = [index for index, name in enumerate(names) if name == first]
    if not starts or len({b - a for a, b in pairwise(starts)}) != 1:
        return
    runs = [range(start, min(start + starts[1] - starts[0], len(cells))) for start in starts]
    for level in range(len(cells[0]) - 1):
        written = [[index for index in run if cells[index][level]] for run in runs]
        if all(len(places) == 1 for places in written):
            for run, (place,) in zip(runs, written, strict=True):
                cells[place][level], cells[run[0]][level] = "", cells[place][level]


def _join_indented(fields: list[Field]) -> list[Field]:
    """Causes set out as I., A., 1. in a staircase of columns are one column of labels."""
    numbered = [
        place
        for place, found in enumerate(fields[:8])
        if not any(found.own) and found.column.distinct.matches(_NUMBERING).any()
    ]
    if len(numbered) < 2 or numbered[-1] + 2 >= len(fields):
        return fields
    steps = fields[: numbered[-1] + 2]
    joined = Field(
        "", [], cutting.innermost([f.column for f in steps]), steps[0].index, steps[0].own
    )
    joined.indented = [found.index for found in steps[1:]]
    return [joined, *fields[len(steps) :]]


def _report_overflow(found: Field, block: Block, context: Context) -> None:
    row = int(np.argmin(found.column.blank))
    if (
        found.column.blank.mean() < 0.5
        and len(found.column.used) > 1
        and not re.fullmatch(r"\d{3}", found.column.text(row))
    ):
        context.note(
            f"Did not use the numbers with no heading, from {quoted(found.column.text(row))} down."
        )
        return
    context.report(
        f"{quoted(found.column.text(row))} stands in a column that has no name. If a number such "
        "as 10,000 was split at its comma, remove the comma; otherwise name or delete the column.",
        int(block.rows[row]) + 1,
    )


def unique_name(name: str, taken: Collection[str]) -> str:
    """The name, with a number added if it is taken."""
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 3))
    return name if name not in taken else next(n for n in numbered if n not in taken)


def _unpack(found: Field) -> list[Field]:
    r"""Split Eurostat's first column, headed like unit,sex,age,geo\time."""
    corner = re.fullmatch(r"(?i)(\w+) ?[/\\] ?(age|time|sex)\b.*", found.heading)
    if corner and not found.numeric:  # "GEO/AGE" names the rows, then the columns
        return [Field("", [corner[1]], found.column, found.index, found.own)]
    if not re.fullmatch(r"\w+(,\w+)*\\\w+", found.heading):
        return [found]
    return [
        Field("", [name], cutting.part_of(found.column, part), found.index, found.own, part=part)
        for part, name in enumerate(found.heading.split("\\")[0].split(","), 1)
    ]


def complete_labels(labels: Sequence[Field], fields: Sequence[Field], context: Context) -> None:
    """Fill blank labels: from above or within a block of rows, or with Total on a total's row."""
    for found in labels:
        found.column = cutting.without_dittos(found.column)
    blanks = {found: found.column.blank for found in labels}
    if not any(blank.any() for blank in blanks.values()):
        return
    as_saved = {found: found.column for found in fields}
    ages = next((f.column for f in labels if f.role == "age" and not blanks[f].any()), None)
    if _only_filling_down_tells_rows_apart(labels):
        must_fill_down = [found for found in labels if blanks[found].any()]
    else:
        must_fill_down = []
    started: Mask = np.zeros(len(labels[0].column), dtype=bool)
    for found in labels:
        if blanks[found].any() and found.role != "age_to":
            found.fill = _way_to_fill(found, started, ages, is_last=found is labels[-1])
            if found in must_fill_down:
                found.fill = "down"
            others = [column for other, column in as_saved.items() if other is not found]
            found.column = cutting.filled(found.column, found.fill, ages, others)
            if found.fill != "total":
                whence = "above" if found.fill == "down" else "of their block"
                context.note(
                    f"Blank cells of {quoted(found.name)} were filled from the label {whence}."
                )
        started[1:] |= np.diff(found.column.codes) != 0


def _only_filling_down_tells_rows_apart(labels: Sequence[Field]) -> bool:
    """Whether rows repeat while their labels are blank, and none does with the labels above."""
    rows = len(labels[0].column)
    gappy = [found for found in labels if found.column.blank.any()]
    if any(found.column.blank[0] or found.role not in (None, *LABEL_ROLES) for found in gappy):
        return False
    if distinct(labels) == rows:
        return False
    filled = (cutting.filled(found.column, "down", None, ()).codes for found in labels)
    return len(combine_codes(filled, rows)[1]) == rows


def _way_to_fill(found: Field, started: Mask, ages: Column | None, is_last: bool) -> str:
    blank, codes = found.column.blank, found.column.codes
    given = np.flatnonzero(~blank)
    repeats = (np.diff(given) == 1) & (np.diff(codes[given]) == 0)
    sparse = not repeats.any() and 3 * blank.sum() >= len(blank) and found.role != "age_from"
    if sparse and blank[0] and ages is not None and found.role in (None, *LABEL_ROLES):
        blocks = cutting.block_starts(ages)
        if blocks[given].tolist() == list(range(blocks[-1] + 1)):
            return "block"
    # A first block may have no label at all, if it is the first column and a whole block.
    opens = not blank[0] or (
        not started.any()
        and not is_last
        and len(given)
        and given[0] > 1
        and len(blank) % given[0] == 0
    )
    fills = sparse and opens and not (blank & started).any()
    return "down" if fills and (found.role != "age" or not is_last) else "total"
