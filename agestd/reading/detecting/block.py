"""A table's place in its sheet, and what is already known of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from agestd.model.arrays import Ints
from agestd.reading.files.grid import Column, Sheet, as_slice
from agestd.reading.recipe import Plan, Use


@dataclass(frozen=True, eq=False)
class Block:
    """A table cut out of its surroundings. Places are the sheet's, from 0."""

    sheet: Sheet
    indexes: Sequence[int]
    header_rows: Sequence[int]
    rows: Ints
    titles: Sequence[list[str]] = ()
    footnotes: Sequence[list[str]] = ()
    section_rows: Sequence[int] = ()
    first_section: str = ""
    nearby: Sequence[list[str]] = ()  # another table's titles and footnotes, which may be meant too
    name: str = ""
    caption: str = ""  # where it shares its sheet
    roles: Mapping[int, str] = field(default_factory=dict)  # of columns that were pointed at
    left_out: Sequence[int] = ()  # and of rows
    pointed: bool = False
    pins: Mapping[tuple[int, int], Use] = field(default_factory=dict)  # by column and part
    recipe: Plan | None = None

    @cached_property
    def header(self) -> list[list[str]]:
        """The cells of the header rows."""
        return self.sheet.rows(self.header_rows, self.indexes)

    def column(self, index: int) -> Column:
        """The body of one of the sheet's columns."""
        return self.sheet.columns[index][as_slice(self.rows)]
