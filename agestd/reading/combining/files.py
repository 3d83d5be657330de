"""Read each file, and combine what the files hold into one table."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path

from agestd.errors import InputError, Question, listing, quoted, together
from agestd.model.table import Table, match_name
from agestd.reading.building.records import Records
from agestd.reading.combining import choosing
from agestd.reading.combining.cases import count_cases
from agestd.reading.combining.choosing import Failed, Holding
from agestd.reading.combining.joining import join
from agestd.reading.combining.pieces import Piece, pieces_by_recipe, pieces_of
from agestd.reading.combining.stacking import stack
from agestd.reading.combining.years import on_one_span
from agestd.reading.context import Context, Corrections, Understood
from agestd.reading.detecting import outside
from agestd.reading.detecting.fields import unique_name
from agestd.reading.detecting.pointing import Mark, make_a_table
from agestd.reading.detecting.refitting import misfit
from agestd.reading.files.grid import Sheet, Tabs
from agestd.reading.files.sources import File, open_sheets
from agestd.reading.recipe import Plan, Recipe

_MOST_SHEETS = 200


@dataclass
class Reading:
    """One attempt at reading a set of files. What it understood is kept even if it fails."""

    corrections: Corrections
    recipe: Recipe | None = None
    marks: Sequence[Mark] = ()
    secondary: bool = False
    decimal_marks: str = ""
    understood: Understood = field(default_factory=Understood)
    pieces: list[Piece] = field(default_factory=list)  # in use, each plan with its file and sheet
    known_elsewhere: Collection[str] = ()  # names in the command's other files
    on_open: Callable[[int, str, Sheet], None] | None = None  # given a file's number and a sheet
    joint: Context = field(init=False)
    _choices: dict[int, list[str]] = field(default_factory=dict)  # notes on each file's sheets
    _files: Sequence[File] = ()
    _tables: list[Piece] = field(default_factory=list)  # all that the files hold

    def __post_init__(self) -> None:
        self.joint = Context("", self.corrections, self.understood)

    @property
    def plans(self) -> list[Plan]:
        return [piece.plan for piece in self.pieces if piece.plan]

    def table(self, files: Sequence[File], population: Sequence[File]) -> Table:
        self._files = [*files, *population]
        if self.recipe and (needed := max(plan.file for plan in self.recipe.tables)) != len(
            self._files
        ):
            raise misfit(
                self.joint, f"it reads {needed} file{'s' * (needed > 1)}, not {len(self._files)}"
            )
        if population:
            roles = ["events"] * len(files) + ["population"] * len(population)
            found = self._each(dict(enumerate(roles, 1)))
            if any("population" in holding.holds for holding in found[len(roles)]):
                found = {n: [_only(h, roles[n - 1]) for h in held] for n, held in found.items()}
            holdings = [holding for held in found.values() for holding in held]
        else:
            holdings = self._unassigned()
        table = _combine(on_one_span(holdings, self.joint), self.joint)
        table, standards = choosing.with_own_standard(table, self._tables, self.joint)
        self._learn([piece for piece in standards if piece not in self.pieces])
        if not table.holds:
            raise (
                holdings[0]
                .pieces[0]
                .context.error(
                    "the file holds only the weights of a standard population. Use it as the "
                    "standard, "
                    "and give a file of events and population as the data."
                )
            )
        named = len({piece.context.name for piece in self.pieces}) > 1
        notes = [
            type(note)(f"{piece.context.name}: {note}") if named and piece.context.name else note
            for piece in self.pieces
            for note in piece.context.notes
        ]
        return replace(
            table,
            notes=tuple(
                dict.fromkeys([*chain(*self._choices.values()), *notes, *self.joint.notes])
            ),
        )

    def standard(self, file: File) -> Holding:
        self._files = [file]
        return self._holdings(1, "standard")[0]

    def _each(self, assumed: dict[int, str | None]) -> dict[int, list[Holding]]:
        """All the files' problems come at once."""
        found, errors = {}, []
        for number, assume in assumed.items():
            try:
                found[number] = self._holdings(number, assume)
            except InputError as error:
                errors.append(error)
        if errors:
            raise together(errors)
        return found

    def _unassigned(self) -> list[Holding]:
        """Files given together. Those that do not say what they count are told by the others."""
        holdings, silent, errors = [], [], []
        for number in range(1, len(self._files) + 1):
            try:
                holdings += self._holdings(number, None)
            except InputError as error:
                unnamed = isinstance(error, Question) and error.option == "holds"
                if unnamed and len(self._files) == 2:
                    silent.append(number)
                else:
                    errors.append(error)
        if errors:
            raise together(errors)
        if len(silent) == 2:
            sizes = [_size(self._holdings(number, "events")[0]) for number in silent]
            holdings = self._holdings(silent.pop(sizes[1] > sizes[0]), "population")
            holdings[0].pieces[0].context.caution(
                "Took this file as the population, as its numbers are the larger."
            )
        for number in silent:
            holdings += self._holdings(
                number, "events" if holdings[0].holds == {"population"} else "population"
            )
        return holdings

    def _context(self, name: str, assume: str | None, like: Context | None = None) -> Context:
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
            comma_separated=bool(like and like.comma_separated),
        )

    def _holdings(self, number: int, assume: str | None) -> list[Holding]:
        file = self._files[number - 1]
        opening = self._context(file.name, assume)
        tabs = open_sheets(file.content, opening)
        if len(tabs) > 1:
            self.understood.sheets = list(tabs)
        plans = [plan for plan in self.recipe.tables if plan.file == number] if self.recipe else []
        marks = [mark for mark in self.marks if mark.file == number]
        pieces: list[Piece] = []
        notes = outside.notes_in(tabs)
        for name in self._sheets_to_read(tabs, plans, marks, assume, opening):
            label = f"{file.name} (sheet {name})".strip() if len(tabs) > 1 else file.name
            new_context = partial(self._context, label, assume, opening)
            own_plans = [plan for plan in plans if plan.sheet == name] or plans
            try:
                sheet = outside.with_names(tabs[name].open(), name, file.name, notes)
                if self.on_open:
                    self.on_open(number, name, sheet)
                found = (
                    pieces_by_recipe(sheet, own_plans, new_context)
                    if plans
                    else pieces_of(sheet, [m for m in marks if m.sheet == name], new_context)
                )
            except InputError as error:
                found = [Piece(replace(new_context(), problems=[error]))]
            pieces += [
                replace(p, sheet=name, plan=p.plan and replace(p.plan, file=number, sheet=name))
                for p in found
            ]
        if not pieces:
            raise opening.error("the workbook has no sheets. Save the table again.")
        for earlier in (self.pieces, self._tables):  # from an attempt under another assumption
            earlier[:] = [p for p in earlier if p.plan and p.plan.file != number]
        self._tables += pieces
        try:
            groups = choosing.choose(pieces, assume, bool(plans) or make_a_table(marks))
        except Failed as failure:
            self._learn(failure.pieces)
            raise failure.error from None
        used = [piece for group in groups for piece in group]
        self._learn(used)
        choice = Context("", {})
        spare = [p for p in pieces if p in used or not isinstance(p.content, Table) or p.holds]
        choosing.note_the_choice(used, spare, len(tabs), choice)
        if hidden := [
            quoted(name)
            for name, tab in tabs.items()
            if tab.hidden and name not in {p.sheet for p in used}
        ]:
            choice.note(f"Did not read the hidden sheet {listing(hidden)}.")
        self._choices[number] = [
            type(n)(f"{file.name}: {n}") if len(self._files) > 1 and file.name else n
            for n in choice.notes
        ]
        stem = Path(file.name).stem or "table"
        return [choosing.holding_of(stem, group, self.joint) for group in groups]

    def _sheets_to_read(
        self,
        tabs: Tabs,
        plans: Sequence[Plan],
        marks: Sequence[Mark],
        assume: str | None,
        context: Context,
    ) -> list[str]:
        chosen = self.corrections.get("population_sheet" if assume == "population" else "sheet")
        if chosen is not None and "" not in tabs:
            return [match_name("sheet", chosen, list(tabs))]
        if make_a_table(marks):
            return [name for name in tabs if make_a_table([m for m in marks if m.sheet == name])]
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

    def _learn(self, pieces: Sequence[Piece]) -> None:
        self.pieces += dict.fromkeys(pieces)
        for piece in pieces:
            self.understood.roles |= piece.context.understood.roles
            self.understood.ages |= piece.context.understood.ages
            self.understood.labels |= piece.context.understood.labels
        self.understood.sheet = self.pieces[0].sheet if self.pieces else ""


def _size(holding: Holding) -> float:
    return (
        sum(holding.content.sums()) if isinstance(holding.content, Table) else len(holding.content)
    )


def _only(holding: Holding, measure: str) -> Holding:
    """A file that holds both is used for just the part it was given for."""
    if not holding.whole or not isinstance(holding.content, Table):
        return holding
    return replace(holding, content=replace(holding.content, holds=frozenset({measure})))


def _combine(holdings: Sequence[Holding], context: Context) -> Table:
    kinds: dict[frozenset[str], dict[str, Table]] = {}
    cases = [holding for holding in holdings if isinstance(holding.content, Records)]
    for holding in holdings:
        if isinstance(holding.content, Table):
            tables = kinds.setdefault(holding.holds, {})
            tables[unique_name(holding.name, tables)] = holding.content
    people = kinds.pop(frozenset({"population"}), None)
    if len(kinds) > 1 or people:
        kinds.pop(frozenset(), None)  # a standard that came with the data
    counted = next(iter(kinds.values()), None)
    if len(kinds) + len(cases) > 1 or (people and any(holding.whole for holding in holdings)):
        held = listing(
            f"{h.name} holds {listing(sorted(h.holds)) or 'a standard'}" for h in holdings
        )
        raise InputError(
            f"These files do not go together: {held}. Give files that each hold events and "
            "population, or files of events with files of population."
        )
    if counted and people and len(counted) == len(people) > 1:
        counted, people = _named_by_difference(counted), _named_by_difference(people)
    population = stack(people) if people else None
    for listed in cases:
        piece = listed.pieces[0]
        if isinstance(listed.content, Records) and piece.plan:
            return count_cases(listed.content, piece.plan, population, piece.context)
    if counted and population is not None:
        return join(stack(counted), population, context)
    return stack(counted or people or {})


def _named_by_difference(tables: dict[str, Table]) -> dict[str, Table]:
    """deaths_north and deaths_south become north and south, to meet their populations."""
    words = [name.replace("_", " ").replace("-", " ").split() for name in tables]
    common = set.intersection(*map(set, words))
    names = [" ".join(word for word in name if word not in common) for name in words]
    return (
        dict(zip(names, tables.values(), strict=True)) if len(set(names)) == len(names) else tables
    )
