"""Read each file, pick its sheet, and combine what the files hold into one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from agestd.errors import InputError, Question, listing, quoted
from agestd.model.table import Table, match_name
from agestd.reading.building.layout import reshape
from agestd.reading.building.records import Records
from agestd.reading.building.table import build
from agestd.reading.combining.cases import count_cases
from agestd.reading.combining.joining import counts_from_rates, join
from agestd.reading.combining.stacking import stack
from agestd.reading.context import Context, Corrections, Understood
from agestd.reading.detecting.fields import unique_name
from agestd.reading.detecting.locating import locate
from agestd.reading.files.sources import File, Sheets, open_sheets

_MOST_SHEETS_TRIED = 30


@dataclass(frozen=True)
class Piece:
    """What one file or sheet holds: a table, or a list of cases waiting for a population."""

    name: str
    content: Table | Records
    context: Context

    @property
    def holds(self) -> frozenset[str]:
        return self.content.holds if isinstance(self.content, Table) else frozenset({"cases"})

    @property
    def whole(self) -> bool:
        return self.holds >= {"events", "population"}


@dataclass
class Reading:
    """One attempt at reading a set of files."""

    corrections: Corrections
    understood: Understood
    decimal_marks: str
    contexts: list[Context] = field(default_factory=list)

    def table(self, files: Sequence[File], population: Sequence[File]) -> Table:
        if population:
            pieces = [p for file in files for p in self.pieces(file, "events")]
            pieces += [p for file in population for p in self.pieces(file, "population")]
            if pieces[-1].holds & {"population"}:
                split = len(pieces) - len(population)
                pieces = [
                    _only(p, "events" if i < split else "population") for i, p in enumerate(pieces)
                ]
        else:
            pieces = self._unassigned(files)
        self.contexts = [piece.context for piece in pieces]
        joint = Context("", self.corrections)
        table = _combine(pieces, joint)
        self._check_years()
        named = len(pieces) > 1
        notes = [
            type(note)(f"{context.name}: {note}") if named and context.name else note
            for context in self.contexts
            for note in context.notes
        ]
        return replace(table, notes=tuple(dict.fromkeys([*notes, *joint.notes])))

    def _check_years(self) -> None:
        spans = {role: years for context in self.contexts for role, years in context.years.items()}
        years = int(spans.get("events", 1))
        if (
            years > 1
            and spans.get("population") == 1
            and "population_scale" not in self.corrections
        ):
            raise Question(
                f"The events cover {years} years. Is the population that of one year, or already "
                "person-years for the whole period?",
                "population_scale",
                {f"One year's: multiply it by {years}": years, "The whole period's": 1},
            )

    def _unassigned(self, files: Sequence[File]) -> list[Piece]:
        """Files given together. Those that do not say what they count are told by the others."""
        pieces, silent = [], []
        for file in files:
            try:
                pieces += self.pieces(file, None)
            except Question as question:
                if question.option != "holds" or len(files) != 2:
                    raise
                silent.append(file)
        if len(silent) == 2:
            sizes = [_size(self.pieces(file, "events")[0]) for file in silent]
            larger = silent.pop(sizes[1] > sizes[0])
            pieces = self.pieces(larger, "population")
            pieces[0].context.caution(
                "Took this file as the population, as its numbers are the larger."
            )
        for file in silent:
            pieces += self.pieces(
                file, "events" if pieces[0].holds == {"population"} else "population"
            )
        return pieces

    def pieces(self, file: File, assume: str | None) -> list[Piece]:
        def context(name: str) -> Context:
            corrections = self.corrections.copy()
            if assume == "population":
                corrections.pop("holds", None)
                corrections.pop("header_row", None)
            return Context(name, corrections, assume=assume, decimal_marks=self.decimal_marks)

        sheets = open_sheets(file.content, context(file.name))
        chosen = self.corrections.get("population_sheet" if assume == "population" else "sheet")
        names = list(sheets)[:_MOST_SHEETS_TRIED]
        if len(sheets) > 1:
            self.understood.sheets = list(sheets)
        if chosen is not None and "" not in sheets:
            names = [match_name("sheet", chosen, list(sheets))]
        found: dict[str, Piece] = {}
        failures: list[tuple[InputError, Context]] = []
        for name in names:
            here = context(f"{file.name} (sheet {name})".strip() if len(sheets) > 1 else file.name)
            try:
                found[name] = Piece(
                    Path(file.name).stem or "table", _read_sheet(sheets, name, here), here
                )
            except InputError as error:
                failures.append((error, here))
        # A sheet with ages that could not be read is more likely the data than one of notes.
        failures.sort(
            key=lambda failure: (
                len(failure[1].understood.ages),
                "age" in failure[1].understood.roles.values(),
            ),
            reverse=True,
        )
        picked = _pick_sheets(found, assume)
        if not picked or (
            failures and found[picked[0]].holds == {"cases"} and failures[0][1].understood.ages
        ):
            if not failures:
                raise context(file.name).error("the workbook has no sheets. Save the table again.")
            self._learn(failures[0][1])
            raise failures[0][0]
        for name in picked:
            self._learn(found[name].context)
        if len(sheets) > 1:
            self.understood.sheet = picked[0]
            note = f"Read the sheet {listing(map(quoted, picked))}."
            others = [quoted(name) for name in found if name not in picked and found[name].whole]
            others += [quoted(c.name) for _, c in failures if c.understood.ages]
            first = found[picked[0]].context
            first.caution(
                f"{note} There are also tables in {listing(others)}."
            ) if others else first.note(note)
        return [found[name] for name in picked]

    def _learn(self, context: Context) -> None:
        self.understood.roles |= context.understood.roles
        self.understood.ages |= context.understood.ages


def _read_sheet(sheets: Sheets, name: str, context: Context) -> Table | Records:
    parts = reshape(locate(sheets[name](context), context), context)
    if not parts[0].values:
        return parts[0]
    tables = [build(part, context) for part in parts]
    if len(tables) > 1:
        return join(tables[0], tables[-1], context)
    if not tables[0].holds and context.assume != "standard":
        raise context.error(
            "the file holds only the weights of a standard population. Use it as the standard, "
            "and give a file of events and population as the data."
        )
    return counts_from_rates(tables[0], context)


def _pick_sheets(found: dict[str, Piece], assume: str | None) -> list[str]:
    """The first sheet that serves alone, or else one of events with one of population."""
    first = {
        kind: next((name for name, piece in found.items() if test(piece)), None)
        for kind, test in (
            ("whole", lambda piece: piece.whole),
            ("events", lambda piece: piece.holds in ({"events"}, {"rate"})),
            ("population", lambda piece: piece.holds == {"population"}),
            ("cases", lambda piece: piece.holds == {"cases"}),
        )
    }
    single = next(
        (first[kind] for kind in (assume, "whole") if kind in first and first[kind] is not None),
        None,
    )
    if single is not None:
        return [single]
    counted = first["events"] if first["events"] is not None else first["cases"]
    return [name for name in (counted, first["population"]) if name is not None] or list(found)[:1]


def _size(piece: Piece) -> float:
    return sum(piece.content.sums()) if isinstance(piece.content, Table) else len(piece.content)


def _only(piece: Piece, measure: str) -> Piece:
    """A file that holds both is used for just the part it was given for."""
    if not piece.whole or not isinstance(piece.content, Table):
        return piece
    return replace(piece, content=replace(piece.content, holds=frozenset({measure})))


def _combine(pieces: Sequence[Piece], context: Context) -> Table:
    kinds: dict[frozenset[str], dict[str, Table]] = {}
    cases = [piece for piece in pieces if isinstance(piece.content, Records)]
    for piece in pieces:
        if isinstance(piece.content, Table):
            tables = kinds.setdefault(piece.holds, {})
            tables[unique_name(piece.name, tables)] = piece.content
    people = kinds.pop(frozenset({"population"}), None)
    counted = next(iter(kinds.values()), None)
    if len(kinds) + len(cases) > 1 or (people and any(piece.whole for piece in pieces)):
        held = listing(f"{p.name} holds {listing(sorted(p.holds))}" for p in pieces)
        raise InputError(
            f"These files do not go together: {held}. Give files that each hold events and "
            "population, or files of events with files of population."
        )
    if counted and people and len(counted) == len(people) > 1:
        counted, people = _named_by_difference(counted), _named_by_difference(people)
    population = stack(people) if people else None
    if cases and isinstance(cases[0].content, Records):
        return count_cases(cases[0].content, population, cases[0].context)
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
