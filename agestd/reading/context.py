"""What every stage of the reader shares: the user's corrections and a record of what was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypedDict

from agestd.errors import Caution, InputError, Question

ROLES = {
    "age": "Age",
    "age_from": "First age of the band",
    "age_to": "Last age of the band",
    "events": "Events",
    "population": "Population",
    "rate": "Rate",
    "standard": "Standard population",
    "reference": "Reference rate",
    "survivors": "People without the event",
    "value": "Counts",
    "measure": "Says what each row counts",
    "group": "Group",
    "cause": "Cause (same people on each row)",
    "sum": "Add up over it",
    "repeats": "Events that each of these people had",
    "ignore": "Ignore",
    "outcome": "Whether this person had the event",
    "born": "Date of birth",
    "date": "Date of the event",
    "age_unit": "Unit of the age",
    "events_at_most": "Upper bound of a hidden count",
    "events_of_unknown_age": "Events of unknown age",
    "events_variance": "Variance of the count",
}
AGE_ROLES = ("age", "age_from", "age_to")
LABEL_ROLES = ("group", "cause", "sum", "repeats")
MEASURES = ("events", "survivors", "population", "rate", "reference", "standard")
HOLDS = {
    "events": "Events (deaths or cases)",
    "population": "Population",
    "rate": "Rates",
    "cases": "One row per case",
}
DATES = {"day-first": "Day first: 31/12/2020", "month-first": "Month first: 12/31/2020"}


class Corrections(TypedDict, total=False):
    """Keyword arguments of `agestd.read`, which describes each."""

    sheet: str
    population_sheet: str
    encoding: str
    separator: str
    header_row: int
    decimal: str
    columns: Mapping[str, str]
    units: Mapping[str, str | float]
    labels: Mapping[str, str]
    age_labels: Mapping[str, str]
    age_numbers: str
    holds: str
    rate_per: float
    population_scale: float
    hidden_max: float
    dash: str
    keep_totals: bool
    skip_hidden: bool
    estimates: bool
    population_where: Mapping[str, str]
    count_where: Mapping[str, str]
    dates: str


@dataclass
class Understood:
    """Filled in as reading goes, so it can be shown and corrected even when reading stops."""

    roles: dict[str, str] = field(default_factory=dict)
    ages: dict[str, str] = field(default_factory=dict)
    labels: set[str] = field(default_factory=set)  # that were renamed as asked
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""


@dataclass
class Context:
    """The reading of one table."""

    name: str
    corrections: Corrections
    understood: Understood = field(default_factory=Understood)
    notes: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)  # reading goes on, to find the rest
    assume: str | None = None  # what unnamed counts are, when the caller knows
    partnered: bool = False  # another file came with this one
    secondary: bool = False  # a reference or a standard, rather than the data
    decimal_marks: str | None = None  # marks taken as decimal in a number like 1.234, on trial
    doubtful: str = ""  # the first such number that the file itself does not explain
    comma_separated: bool = False

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def caution(self, text: str) -> None:
        self.note(Caution(text))

    def locate(self, text: str, *rows: int) -> str:
        place = " and ".join(str(row) for row in sorted(set(rows)))
        place = place and f"row{'s' if len(set(rows)) > 1 else ''} {place}"
        where = ", ".join(part for part in (self.name, place) if part)
        if not self.name:
            where = where.capitalize()
        return f"{where}: {text}" if where else text[0].upper() + text[1:]

    def error(self, text: str, *rows: int) -> InputError:
        return InputError(self.locate(text, *rows))

    def question(
        self, text: str, option: str, choices: Mapping[str, object], *rows: int
    ) -> Question:
        return Question(self.locate(text, *rows), option, choices)

    def report(self, text: str, *rows: int) -> None:
        self.problems.append(self.error(text, *rows))

    def ask(self, text: str, option: str, choices: Mapping[str, object], *rows: int) -> None:
        self.problems.append(self.question(text, option, choices, *rows))
