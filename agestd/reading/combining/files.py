"""Read each file, and combine what the files hold into one table."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from agestd.errors import InputError, Question, listing, prefixed, quoted, together
from agestd.model.table import Table, match_name
from agestd.reading.agencies.recognizing import with_continued_sheets_joined
from agestd.reading.combining import choosing
from agestd.reading.combining.choosing import Holding, UnreadableTables
from agestd.reading.combining.merging import merge
from agestd.reading.combining.pieces import Piece, pieces_by_recipe, pieces_of
from agestd.reading.combining.years import on_one_span
from agestd.reading.context import Context, Corrections, Understood
from agestd.reading.detecting import outside
from agestd.reading.detecting.pointing import Mark, make_a_table
from agestd.reading.detecting.refitting import misfit
from agestd.reading.files.grid import Sheet, Tabs
from agestd.reading.files.isolation import TooCostly
from agestd.reading.files.sources import File, open_sheets
from agestd.reading.recipe import Plan, Recipe

_MOST_SHEETS = 200


class _Opened(NamedTuple):
    """A file's sheets, and the context that has the notes from opening them."""

    tabs: Tabs
    context: Context


@dataclass
class Reading:
    """One attempt at reading a set of files. What it understood is kept even if it fails."""

    corrections: Corrections
    recipe: Recipe | None = None
    marks: Sequence[Mark] = ()  # the cells that the user pointed at
    secondary: bool = False  # a reference or a standard, rather than the data
    decimal_marks: str = ""  # the marks taken as decimal in a number like 1.234, on trial
    understood: Understood = field(default_factory=Understood)
    pieces: list[Piece] = field(default_factory=list)  # in use, each plan with its file and sheet
    known_elsewhere: Collection[str] = ()  # names in the command's other files
    on_open: Callable[[int, str, Sheet], None] | None = None  # given a file's number and a sheet
    most_cells: int | None = None  # of each sheet to read, for a trial on its first rows
    is_a_sample: bool = False  # some sheet had more
    cells_read: int = 0
    opened: dict[tuple[object, ...], _Opened] = field(default_factory=dict)  # shared by attempts
    joint: Context = field(init=False)  # for the notes and errors that concern no single table
    _sheet_notes: dict[int, list[str]] = field(default_factory=dict)  # notes on each file's sheets
    _files: Sequence[File] = ()
    _all_pieces: list[Piece] = field(default_factory=list)  # all that the files hold

    def __post_init__(self) -> None:
        self.joint = Context("", self.corrections, self.understood)

    @property
    def plans(self) -> list[Plan]:
        """The plan of each table in use."""
        return [piece.plan for piece in self.pieces if piece.plan]

    def table(self, files: Sequence[File], population: Sequence[File]) -> Table:
        """Read the files, and any that were given as the population, into one table."""
        self._files = [*files, *population]
        self._check_recipe_fits()
        if population:
            roles = ["events"] * len(files) + ["population"] * len(population)
            holdings = self._read_in_roles(roles)
        else:
            holdings = self._read_without_roles()
        table = merge(on_one_span(holdings, self.joint), self.joint)
        table, standard = choosing.with_own_standard(table, self._all_pieces, self.joint)
        if standard is not None and standard not in self.pieces:
            self._record([standard])
        if not table.holds:
            context = holdings[0].pieces[0].context
            raise context.error(
                "the file holds only the weights of a standard population. Use it as the "
                "standard, and give a file of events and population as the data."
            )
        return replace(table, notes=self._notes())

    def standard(self, file: File) -> Holding:
        """Read one file as a standard population."""
        self._files = [file]
        return self._read_file(1, "standard")[0]

    @property
    def tables_found(self) -> int:
        """The number of tables in the files, whether used or not."""
        return len(self._all_pieces)

    def afresh(self, corrections: Corrections) -> "Reading":
        """Another attempt at the same files, which need not be opened again."""
        return replace(
            self,
            corrections=corrections,
            understood=Understood(),
            pieces=[],
            is_a_sample=False,
            cells_read=0,
            _sheet_notes={},
            _all_pieces=[],
        )

    def become(self, other: "Reading") -> None:
        """Take over another attempt. Whoever holds this one's `understood` sees the change."""
        understood = self.understood
        vars(understood).update(vars(other.understood))
        vars(self).update(vars(other), understood=understood, on_open=self.on_open)

    def _check_recipe_fits(self) -> None:
        if self.recipe is None:
            return
        needed = max(plan.file for plan in self.recipe.tables)
        if needed != len(self._files):
            noun = "files" if needed > 1 else "file"
            raise misfit(self.joint, f"it reads {needed} {noun}, not {len(self._files)}")

    def _notes(self) -> tuple[str, ...]:
        """Every note once. Where there are several sources, each note names its own."""
        notes = list(chain(*self._sheet_notes.values()))
        several_sources = len({piece.context.name for piece in self.pieces}) > 1
        for piece in self.pieces:
            own = piece.context.notes
            notes += _naming(piece.context.name, own) if several_sources else own
        return tuple(dict.fromkeys([*notes, *self.joint.notes]))

    def _read_in_roles(self, roles: Sequence[str]) -> list[Holding]:
        """Read each file as "events" or "population", and raise all their problems at once."""
        found, errors = [], []
        for number, role in enumerate(roles, 1):
            try:
                found.append(self._read_file(number, role))
            except InputError as error:
                errors.append(error)
        if errors:
            raise together(errors)
        has_population = any("population" in holding.holds for holding in found[-1])
        if not any("population" in holding.holds for of_file in found for holding in of_file):
            context = found[-1][0].pieces[0].context
            raise context.error(
                "this file was given as the population, but none of its columns was read as one. "
                "Say which column is, or give the right file."
            )
        holdings = []
        for role, of_file in zip(roles, found, strict=True):
            for holding in of_file:
                holdings.append(_only(holding, role) if has_population else holding)
        return holdings

    def _read_without_roles(self) -> list[Holding]:
        """Read files given together. Of two, one that names no measure has what the other lacks."""
        holdings, unnamed, errors = [], [], []
        for number in range(1, len(self._files) + 1):
            try:
                holdings += self._read_file(number, None)
            except InputError as error:
                names_no_measure = isinstance(error, Question) and error.option == "holds"
                if names_no_measure and len(self._files) == 2:
                    unnamed.append(number)
                else:
                    errors.append(error)
        if errors:
            raise together(errors)
        if len(unnamed) == 2:
            larger = max(unnamed, key=lambda number: _size(self._read_file(number, "events")[0]))
            unnamed.remove(larger)
            holdings = self._read_file(larger, "population")
            holdings[0].pieces[0].context.caution(
                "Took this file as the population, as its numbers are the larger."
            )
        for number in unnamed:
            lacking = "events" if holdings[0].holds == {"population"} else "population"
            holdings += self._read_file(number, lacking)
        return self._preferring_given_population(holdings)

    def _preferring_given_population(self, holdings: list[Holding]) -> list[Holding]:
        """Beside a file of population, use only the events of files whose rates imply another."""
        of_people = {each.pieces[0].file for each in holdings if each.holds == {"population"}}
        preferred = []
        for holding in holdings:
            piece = holding.pieces[0]
            roles = piece.plan.roles if piece.plan else set()
            implies_one = (
                "rate" in roles and "population" not in roles and "events" in holding.holds
            )
            if of_people and implies_one and piece.file not in of_people:
                preferred += [
                    _only(each, "events") for each in self._read_file(piece.file, "events")
                ]
            else:
                preferred.append(holding)
        return preferred

    def _context(self, name: str, assume: str | None, like: Context | None = None) -> Context:
        """A context for one file or table. That of a table is `like` its file's to begin with."""
        corrections = self.corrections.copy()
        if assume == "population":
            for option in ("holds", "header_row", "count_where"):
                corrections.pop(option, None)  # type: ignore[misc]
        return Context(
            name,
            corrections,
            notes=list(like.notes) if like else [],
            assume=assume,
            partnered=len(self._files) > 1,
            secondary=self.secondary,
            decimal_marks=self.decimal_marks,
            comma_separated=like is not None and like.comma_separated,
            other_separators=like.other_separators if like else (),
        )

    def _read_file(self, number: int, assume: str | None) -> list[Holding]:
        """Read the file with this number, taking any unnamed counts to be what `assume` says."""
        file = self._files[number - 1]
        tabs, opening = self._open(number, assume)
        if len(tabs) > 1:
            self.understood.sheets = list(tabs)
        plans = [plan for plan in self.recipe.tables if plan.file == number] if self.recipe else []
        marks = [mark for mark in self.marks if mark.file == number]
        pieces = self._read_sheets(number, tabs, plans, marks, opening)
        if not pieces:
            raise opening.error("the workbook has no sheets. Save the table again.")
        self._forget_file(number)
        self._all_pieces += pieces
        try:
            groups = choosing.choose(pieces, assume, use_all=bool(plans) or make_a_table(marks))
        except UnreadableTables as failure:
            self._record(failure.pieces)
            raise failure.error from None
        used = [piece for group in groups for piece in group]
        self._record(used)
        notes = _notes_on_sheets(used, pieces, tabs)
        self._sheet_notes[number] = _naming(file.name, notes) if len(self._files) > 1 else notes
        stem = Path(file.name).stem or "table"
        return [choosing.holding_of(stem, group, self.joint) for group in groups]

    def _open(self, number: int, assume: str | None) -> _Opened:
        """Open a file, unless an earlier attempt did so in the same way."""
        options = [self.corrections.get(option) for option in ("separator", "encoding")]
        key = (number, assume, *options)
        if key not in self.opened:
            file = self._files[number - 1]
            context = self._context(file.name, assume)
            tabs = with_continued_sheets_joined(open_sheets(file.content, context))
            kept = {name: tab._replace(open=cache(tab.open)) for name, tab in tabs.items()}
            self.opened[key] = _Opened(kept, context)
        return self.opened[key]

    def _sample_of(self, sheet: Sheet) -> Sheet:
        """The sheet, or its first rows if this is a trial and it is large."""
        width = max(1, len(sheet.columns))
        if self.most_cells is not None and len(sheet) * width > self.most_cells:
            rows = slice(self.most_cells // width)
            sheet = replace(sheet, columns=[column[rows] for column in sheet.columns])
            self.is_a_sample = True
        self.cells_read += len(sheet) * width
        return sheet

    def _read_sheets(
        self,
        number: int,
        tabs: Tabs,
        plans: Sequence[Plan],
        marks: Sequence[Mark],
        opening: Context,
    ) -> list[Piece]:
        """Every table in the sheets of one file, found by its plans, its marks or detection."""
        file_name, assume = opening.name, opening.assume
        remarks = outside.notes_in(tabs)
        pieces = []
        for name in self._sheets_to_read(tabs, plans, marks, assume, opening):
            label = f"{file_name} (sheet {name})".strip() if len(tabs) > 1 else file_name
            new_context = partial(self._context, label, assume, opening)
            try:
                sheet = outside.with_names(tabs[name].open(), name, file_name, remarks)
                if self.on_open:
                    self.on_open(number, name, sheet)
                sheet = self._sample_of(sheet)
                if plans:
                    own_plans = [plan for plan in plans if plan.sheet == name] or plans
                    found = pieces_by_recipe(sheet, own_plans, new_context)
                else:
                    own_marks = [mark for mark in marks if mark.sheet == name]
                    found = pieces_of(sheet, own_marks, new_context)
            except TooCostly:  # the sheets before this one may be only part of the data
                raise
            except InputError as error:
                found = [Piece(replace(new_context(), problems=[error]))]
            for piece in found:
                placed = replace(piece, file=number, sheet=name)
                pieces.append(placed.with_plan_at(file=number, sheet=name))
        return pieces

    def _forget_file(self, number: int) -> None:
        """Drop the tables left from reading this file under another assumption."""
        for pieces in (self.pieces, self._all_pieces):
            pieces[:] = [piece for piece in pieces if piece.plan and piece.plan.file != number]

    def _sheets_to_read(
        self,
        tabs: Tabs,
        plans: Sequence[Plan],
        marks: Sequence[Mark],
        assume: str | None,
        context: Context,
    ) -> list[str]:
        """The sheet that was asked for, those marked or in the recipe, or else all visible ones."""
        chosen = self.corrections.get("population_sheet" if assume == "population" else "sheet")
        if chosen is not None and "" not in tabs:
            return [match_name("sheet", chosen, list(tabs))]
        if make_a_table(marks):
            return [
                name
                for name in tabs
                if make_a_table([mark for mark in marks if mark.sheet == name])
            ]
        visible = [name for name, tab in tabs.items() if not tab.hidden] or list(tabs)
        if wanted := list(dict.fromkeys(plan.sheet for plan in plans)):
            if len(wanted) == len(visible) == 1:
                return visible
            if gone := [quoted(name) for name in wanted if name not in tabs]:
                raise misfit(context, f"the file has no sheet {listing(gone, last='or')}")
            if others := [quoted(name) for name in visible if name not in wanted]:
                context.caution(f"The recipe does not read the sheet {listing(others)}.")
            return wanted
        if len(visible) > _MOST_SHEETS:
            raise context.question(
                f"the workbook has {len(visible):,} sheets. Which holds the data?",
                "sheet",
                {name: name for name in visible},
            )
        return visible

    def _record(self, pieces: Sequence[Piece]) -> None:
        """Add these tables to those in use, with what was understood of them."""
        self.pieces += dict.fromkeys(pieces)
        for piece in pieces:
            self.understood.roles |= piece.context.understood.roles
            self.understood.ages |= piece.context.understood.ages
            self.understood.labels |= piece.context.understood.labels
        self.understood.sheet = self.pieces[0].sheet if self.pieces else ""


def _notes_on_sheets(used: Sequence[Piece], pieces: Sequence[Piece], tabs: Tabs) -> list[str]:
    """Notes on which of a file's sheets and tables were read."""
    context = Context("", {})
    choosing.note_the_choice(used, pieces, len(tabs), context)
    read = {piece.sheet for piece in used}
    hidden = [quoted(name) for name, tab in tabs.items() if tab.hidden and name not in read]
    if hidden:
        context.note(f"Did not read the hidden sheet {listing(hidden)}.")
    return context.notes


def _naming(source: str, notes: list[str]) -> list[str]:
    """Put the source's name, if it has one, before each note. A caution stays a caution."""
    if not source:
        return notes
    return [prefixed(note, f"{source}: ") for note in notes]


def _size(holding: Holding) -> float:
    """The sum of its counts, or the length of a list of cases."""
    if isinstance(holding.content, Table):
        return sum(holding.content.sums())
    return len(holding.content)


def _only(holding: Holding, measure: str) -> Holding:
    """Use a file that holds both events and population for just the part it was given for."""
    if not holding.is_complete or not isinstance(holding.content, Table):
        return holding
    return replace(holding, content=replace(holding.content, holds=frozenset({measure})))
