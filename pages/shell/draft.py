"""The files that a visitor is working on, with their corrections and how far they could be read."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from agestd.errors import InputError, Question, parts_of
from agestd.model.table import Table
from agestd.reading.agencies.naming import publisher_of
from agestd.reading.checking import load_recipe, recipe_of
from agestd.reading.combining.files import Reading
from agestd.reading.context import Corrections, Understood
from agestd.reading.detecting.pointing import Mark
from agestd.reading.files.grid import Sheet
from agestd.reading.files.isolation import NoRoom
from agestd.reading.files.sources import File
from agestd.reading.rate_series import read_table_or_rates
from agestd.reading.recipe import Plan

_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_SHEETS, _PREVIEW_CHARACTERS = 150, 40, 40, 200
# An agency names itself near the start or the end of its file.
_SOURCE_BYTES, _SOURCE_ROWS = 8000, 30
_COMPRESSED = (b"PK", b"\x1f")


class Preview(NamedTuple):
    """The top left corner of a sheet, and the size of the whole sheet."""

    rows: range
    cells: list[list[str]]
    height: int
    width: int


@dataclass
class Draft:
    """The first four fields are what the visitor gave. `read` fills in the rest."""

    files: list[File]
    corrections: dict[str, Any] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    recipe: File | None = None
    understood: Understood = field(default_factory=Understood)
    previews: dict[tuple[int, str], Preview] = field(default_factory=dict)  # by file and sheet
    plans: list[Plan] = field(default_factory=list)
    saved_recipe: str = ""  # the JSON that would read such files again
    table: Table | None = None
    problem: InputError | None = None
    version: int = 0  # gives each reading widgets of its own

    @property
    def is_complete(self) -> bool:
        """Whether the table can be analysed without a further file."""
        table = self.table
        if table is None:
            return False
        has_rates_and_weights = table.holds == {"rate"} and table.standard is not None
        return table.has_counts or table.is_ready_made or has_rates_and_weights

    @property
    def has_implied_population(self) -> bool:
        """Whether the population was only worked out from the events and their rates."""
        return any(plan.using("events") and plan.using("rate") for plan in self.plans)

    @property
    def awaits_partner(self) -> bool:
        """Whether this may be one half of a pair, such as events without their population."""
        if isinstance(self.problem, Question) and self.problem.option == "holds":
            return True
        # A list of people serves alone, but may be meant to go with a population.
        if len(self.files) == 1 and any(plan.using("outcome") for plan in self.plans):
            return True
        if self.has_implied_population:
            return True
        return self.table is not None and not self.is_complete

    @property
    def publisher(self) -> tuple[str, str] | None:
        """The agency that the files seem to come from, and the standard population it uses."""
        texts = [file.name for file in self.files]
        for _, content in self.files:
            if isinstance(content, bytes) and not content.startswith(_COMPRESSED):
                texts.append(content[:_SOURCE_BYTES].decode("latin-1"))
                texts.append(content[-_SOURCE_BYTES:].decode("latin-1"))
        for preview in self.previews.values():
            for row in preview.cells[:_SOURCE_ROWS]:
                texts += row
        return publisher_of(texts, [plan.layout for plan in self.plans])

    def changed(self, **changes: Any) -> "Draft":
        """A new draft, read afresh, with some of what the visitor gave replaced."""
        given = Draft(self.files, self.corrections, self.marks, self.recipe)
        return replace(given, **changes).read()

    def read(self) -> "Draft":
        """Read the files, which sets either `table` or `problem`."""
        corrections = dict(self.corrections)
        rate_column = corrections.pop("rate_column", None)
        reading = Reading(
            cast(Corrections, corrections),
            None,
            self.marks,
            understood=self.understood,
            on_open=self._keep_preview,
        )
        try:
            if self.recipe:
                reading.recipe = load_recipe(cast(bytes, self.recipe.content))
            self.table = read_table_or_rates(self.files, [], reading, None, rate_column)
            if not self.table.is_ready_made:
                self.saved_recipe = recipe_of(reading).to_json()
        except NoRoom:  # no fault of the files, so the visitor keeps what they had
            raise
        except InputError as error:
            self.problem = _without_tracebacks(error)
        self.plans = reading.plans
        return self

    def _keep_preview(self, file: int, name: str, sheet: Sheet) -> None:
        if not sheet.columns or len(self.previews) >= _PREVIEW_SHEETS:
            return
        rows = range(-len(sheet.names), min(len(sheet), _PREVIEW_ROWS))
        columns = range(min(len(sheet.columns), _PREVIEW_COLUMNS))
        cells = [[cell[:_PREVIEW_CHARACTERS] for cell in row] for row in sheet.rows(rows, columns)]
        self.previews[file, name] = Preview(rows, cells, len(sheet), len(sheet.columns))


def _without_tracebacks(error: InputError) -> InputError:
    """A traceback would keep all the file's cells in memory for as long as the error is shown."""
    error.__context__ = None
    for part in parts_of(error):
        part.with_traceback(None)
    return error.with_traceback(None)
