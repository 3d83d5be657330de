"""Each set of numbers that has a unit of its own: a column, or the rows under one label."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from agestd.errors import listing, quoted
from agestd.model.arrays import Floats, Mask
from agestd.model.words import plain
from agestd.reading.context import MEASURES, Context
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.detecting.row_kinds import names_the_unit
from agestd.reading.files.numbers import Kind
from agestd.reading.labels.headings import beside_measure, measure_in, role_of
from agestd.reading.labels.statements import Statement
from agestd.reading.labels.units import StatedUnit, merged, read_units
from agestd.reading.labels.vocabulary import CAUSES

COUNTS = ("events", "survivors", "population")
RATES = ("rate", "reference")
BASES = (100_000, 10_000, 1000, 100, 1)
_EVIDENCE_ROWS = 5000


@dataclass(eq=False)
class Quantity:
    """Numbers of one measure that share a unit."""

    name: str
    role: str
    said: StatedUnit
    beside: Callable[[], str]  # its heading without measure and unit
    fields: Sequence[Field]
    rows: Mask | None = None
    scale: float = 1
    settled: bool = False  # by the user, or by a recipe
    stated: bool = False  # its unit is known from the file

    @cached_property
    def values(self) -> Floats:
        """The first few thousand numbers."""
        parts = [f.values if self.rows is None else f.values[self.rows] for f in self.fields]
        return np.concatenate(parts)[:_EVIDENCE_ROWS]

    @property
    def is_certain(self) -> bool:
        """Whether no number is written like 1.234, which could be read in two ways."""
        return all(field.is_certain for field in self.fields)

    @property
    def is_fractional(self) -> bool:
        """Whether some number is neither whole nor a half, as a mean of two counts may be."""
        return self.is_certain and bool((2 * self.values % 1 > 0).any())

    @property
    def in_percent(self) -> bool:
        """Whether the heading, or most of the cells, have a percent sign."""
        if self.said.percent or self.fields[0].column.stored:
            return self.said.percent
        kinds = self.fields[0].column[:_EVIDENCE_ROWS].kinds
        kinds = kinds if self.rows is None else kinds[self.rows[:_EVIDENCE_ROWS]]
        return bool((kinds == Kind.PERCENT).sum() > (kinds == Kind.NUMBER).sum())


def of_role(quantities: Sequence[Quantity], role: str) -> list[Quantity]:
    """The quantities that have this role."""
    return [quantity for quantity in quantities if quantity.role == role]


def concerned_by(statement: Statement, quantities: Sequence[Quantity]) -> list[Quantity]:
    """The quantities that a statement names by measure, and by group if it names one."""
    about = statement.about | ({"survivors"} if "events" in statement.about else set())
    found = [q for q in quantities if not about or "all" in about or q.role in about]
    words = f" {plain(statement.text)} "
    named = [q for q in found if q.beside() and f" {plain(q.beside())} " in words]
    return named if named and len({q.beside() for q in found}) > 1 else found


def of_column(field: Field, role: str) -> Quantity:
    """The quantity that is all of one column."""
    return Quantity(field.name, role, field.said, lambda: field.beside, [field])


def quantities_of(
    fields: Sequence[Field], titles: Sequence[str], context: Context
) -> list[Quantity]:
    """The quantities that the table needs, whether they are columns or labelled rows."""
    indicator = next(iter(having(fields, "measure")), None)
    found = [of_column(field, str(field.role)) for field in having(fields, *MEASURES)]
    values = having(fields, "value", "percent")
    if indicator is None or not values:
        return found
    units = [
        f
        for f in having(fields, "group", "ignore")
        if (names_the_unit(f) or _lists_units(f))
        and distinct([f, indicator]) == len(indicator.column.used)
    ]
    labelled = []
    for label in indicator.column.levels:
        rows = indicator.column.where(label.__eq__)
        unit = [field.column.text(int(rows.argmax())) for field in units]
        text = f"{label} ({', '.join(unit)})" if any(unit) else label
        said = merged([values[0].said, read_units(text)])
        role = role_of(text, said) or "unnamed"
        if label in indicator.meanings:
            role = indicator.meanings[label].role
        if label in context.corrections.get("columns", {}):
            role = context.understood.roles[label] = context.corrections["columns"][label]
        labelled.append(
            Quantity(label, role, said, partial(beside_measure, label, True), values, rows)
        )
    for field in units:
        field.role = field.role if field.forced else "ignore"
    return [*found, *_needed(labelled, indicator, titles, context)]


def _lists_units(field: Field) -> bool:
    if field.numeric or not 1 < len(field.sample) < 7:
        return False
    return all(role_of(text) == "count" or not read_units(text).rest for text in field.sample)


def _needed(
    labelled: Sequence[Quantity], indicator: Field, titles: Sequence[str], context: Context
) -> list[Quantity]:
    roles, unnamed = [quantity.role for quantity in labelled], of_role(labelled, "unnamed")
    if (
        "rate" not in roles
        and roles.count("population") == 1
        and len(unnamed) > roles.count("events")
    ):
        # Causes, under one row of population.
        titled = "events" in map(measure_in, titles[:5])
        if (
            not titled
            and "events" not in roles
            and not any(CAUSES.search(plain(q.name)) for q in unnamed)
        ):
            raise context.question(
                "no row is labelled as events. What are those for "
                f"{listing(quoted(q.name) for q in unnamed)}?",
                "columns",
                {
                    text: {q.name: role for q in unnamed}
                    for role, text in (
                        ("events", "Events"),
                        ("rate", "Rates"),
                        ("ignore", "Neither"),
                    )
                },
            )
        for quantity in unnamed:
            quantity.role = "events"
    present = {quantity.role for quantity in labelled}
    wanted = {
        "events" if "events" in present else "rate",
        "population" if "population" in present else "survivors",
        "standard",
    }
    if not present & {"population", "survivors"}:
        wanted.add("rate")  # with the events, it gives the population
    if not present & (wanted - {"standard"}):
        raise context.error(
            f"the column {quoted(indicator.name)} should say what each row counts, but names "
            "neither events nor population. Give it another role."
        )
    if others := [quoted(quantity.name) for quantity in labelled if quantity.role not in wanted]:
        context.note(f"Did not use the rows for {listing(others)}.")
    return [quantity for quantity in labelled if quantity.role in wanted]
