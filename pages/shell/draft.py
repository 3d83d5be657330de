"""The files a visitor is working on. They replace the loaded data only once they read whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

import streamlit as st

from agestd.errors import InputError, Question, parts_of
from agestd.model.table import Table
from agestd.reading.checking import load_recipe, recipe_of
from agestd.reading.combining.files import Reading
from agestd.reading.context import Corrections, Understood
from agestd.reading.detecting.pointing import Mark
from agestd.reading.detecting.publisher import publisher_of
from agestd.reading.files.grid import Sheet
from agestd.reading.files.sources import File
from agestd.reading.rate_series import read_table_or_rates
from agestd.reading.recipe import Plan, is_recipe
from pages.shell import datasets, display, memory, state

_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_SHEETS = 150, 40, 40
_ENDS = 8000  # bytes in which a file names its source


class Preview(NamedTuple):
    """The top left of a sheet."""

    rows: range
    cells: list[list[str]]
    height: int  # of the whole sheet
    width: int


@dataclass
class Draft:
    files: list[File]
    corrections: dict[str, Any] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    recipe: File | None = None  # that the visitor gave
    understood: Understood = field(default_factory=Understood)
    previews: dict[tuple[int, str], Preview] = field(default_factory=dict)
    plans: list[Plan] = field(default_factory=list)
    saved_recipe: str = ""
    table: Table | None = None
    problem: InputError | None = None
    version: int = 0

    @property
    def is_whole(self) -> bool:
        table = self.table
        if table is None:
            return False
        return (
            not table.lack()
            or table.is_ready_made
            or (table.holds == {"rate"} and table.standard is not None)
        )

    @property
    def awaits_partner(self) -> bool:
        unsure = isinstance(self.problem, Question) and self.problem.option == "holds"
        # A list of people serves alone, but may be meant to go with a population.
        listed = len(self.files) == 1 and any(plan.using("outcome") for plan in self.plans)
        return unsure or listed or (self.table is not None and not self.is_whole)

    @property
    def publisher(self) -> tuple[str, str] | None:
        ends = (
            part.decode("latin-1")
            for file in self.files
            if isinstance(file.content, bytes) and not file.content.startswith((b"PK", b"\x1f"))
            for part in (file.content[:_ENDS], file.content[-_ENDS:])
        )
        cells = (
            cell for preview in self.previews.values() for row in preview.cells[:30] for cell in row
        )
        return publisher_of([*(file.name for file in self.files), *ends, *cells])

    def changed(self, **changes: Any) -> "Draft":
        kept = Draft(self.files, self.corrections, self.marks, self.recipe)
        return replace(kept, **changes).read()

    def read(self) -> "Draft":
        corrections = cast(
            Corrections, {n: v for n, v in self.corrections.items() if n != "rate_column"}
        )
        reading = Reading(
            corrections, None, self.marks, understood=self.understood, on_open=self._keep
        )
        try:
            reading.recipe = load_recipe(cast(bytes, self.recipe.content)) if self.recipe else None
            self.table = read_table_or_rates(
                self.files, [], reading, None, self.corrections.get("rate_column")
            )
            self.saved_recipe = "" if self.table.is_ready_made else recipe_of(reading).to_json()
        except InputError as error:
            error.__context__ = None  # which would keep the whole file's cells alive
            self.problem = _without_tracebacks(error)
        self.plans = reading.plans
        return self

    def _keep(self, file: int, name: str, sheet: Sheet) -> None:
        rows = range(-len(sheet.names), min(len(sheet), _SHOWN_ROWS))
        if sheet.columns and len(self.previews) < _SHOWN_SHEETS:
            cells = sheet.rows(rows, range(min(len(sheet.columns), _SHOWN_COLUMNS)))
            cells = [[cell[:200] for cell in row] for row in cells]
            self.previews[file, name] = Preview(rows, cells, len(sheet), len(sheet.columns))


def _without_tracebacks(error: InputError) -> InputError:
    for part in parts_of(error):
        part.with_traceback(None)
    return error.with_traceback(None)


def current() -> Draft | None:
    return state.visitor().own.draft


def _adopt(draft: Draft) -> None:
    with display.refusing():
        memory.check_room(memory.size_of(draft.files, draft.table), replaces_data=True)
        draft.version = st.session_state["draft_version"] = (
            st.session_state.get("draft_version", 0) + 1
        )
        state.visitor().own.draft = draft
        if draft.is_whole:
            use(draft)


def use(draft: Draft) -> None:
    if draft.table is not None:
        names = tuple(file.name for file in draft.files)
        recipe = draft.saved_recipe if draft.marks or draft.recipe else ""
        corrections = cast(Corrections, draft.corrections)
        datasets.use_upload(
            datasets.Upload(
                names, draft.table, corrections, recipe, draft.publisher, draft.saved_recipe
            )
        )


def begin(dropped: Sequence[File]) -> None:
    """New files replace the draft, unless they are its recipe or the half that it lacked."""
    recipe = next((file for file in dropped if is_recipe(file.content)), None)
    files, earlier = [file for file in dropped if not is_recipe(file.content)], current()
    if not files:
        return _adopt((earlier or Draft([])).changed(recipe=recipe, corrections={}, marks=[]))
    if earlier and not earlier.files:  # the recipe came first
        recipe = recipe or earlier.recipe
    fresh = Draft(files, recipe=recipe).read()
    if earlier and earlier.awaits_partner and fresh.awaits_partner and not fresh.is_whole:
        same_kind = earlier.table and fresh.table and earlier.table.holds == fresh.table.holds
        resent = fresh.table is None and files[0].name in [file.name for file in earlier.files]
        if not same_kind and not resent:
            return add(files)
    _adopt(fresh)


def add(files: Sequence[File]) -> None:
    earlier = current() or Draft([])
    corrections = {
        name: value
        for name, value in earlier.corrections.items()
        if name != "holds" or value == "cases"
    }
    _adopt(earlier.changed(files=[*earlier.files, *files], corrections=corrections))


def correct(option: str, value: object) -> None:
    """Set one correction, or with None drop it, and read again."""
    answer({option: value})


def answer(changes: Mapping[str, object]) -> None:
    earlier = current() or Draft([])
    corrections = dict(earlier.corrections)
    for option, value in changes.items():
        merged = {**corrections.get(option, {}), **value} if isinstance(value, Mapping) else value
        corrections[option] = merged
    if "sheet" in changes:  # another sheet has other columns and labels
        corrections |= dict.fromkeys(("columns", "age_labels", "units", "labels"))
    _adopt(earlier.changed(corrections={n: v for n, v in corrections.items() if v is not None}))


def mark(new: Mark) -> None:
    """Naming cells again replaces their earlier name, and overrides choices made by column."""
    earlier = current() or Draft([])
    kept = [
        old
        for old in earlier.marks
        if not new.overlaps(old) or (new.role == "ignore" and new != replace(old, role="ignore"))
    ]
    corrections = {n: v for n, v in earlier.corrections.items() if n not in ("columns", "holds")}
    _adopt(earlier.changed(marks=[*kept, new], corrections=corrections, recipe=None))


def undo_last_mark() -> None:
    earlier = current() or Draft([])
    _adopt(earlier.changed(marks=earlier.marks[:-1]))


def undo_corrections() -> None:
    _adopt(Draft((current() or Draft([])).files).read())
