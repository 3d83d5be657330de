"""What every stage of the reader shares: the user's corrections and a record of what was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypedDict

from agestd.errors import Caution, InputError, Question

# What a column can be, each with the words that the app shows for it.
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
# What a file's counts can be, when it does not name them.
HOLDS = {
    "events": "Events (deaths or cases)",
    "population": "Population",
    "rate": "Rates",
    "cases": "One row per case",
}
# What the numbers are. Only counts get confidence intervals.
EVIDENCE = {
    "counts": "Counts",
    "estimates": "Modelled estimates",
    "weighted": "A survey's weighted totals",
}
# What to do where two files have different figures for the same group.
OVERLAPS = {
    "last": "Those of the file given last",
    "first": "Those of the file given first",
    "separate": "Both: the files are about different people or causes",
}
# Where to get a population for the years that the population's table lacks.
OTHER_YEARS = {
    "interpolate": "Interpolate between the years given",
    "nearest": "Use the population of the nearest year",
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
    add_repeated: bool
    skip_hidden: bool
    estimates: bool
    evidence: str
    population_where: Mapping[str, str]
    other_years: str
    overlap: str
    count_where: Mapping[str, str]
    dates: str
    about: Mapping[str, str]


@dataclass
class Understood:
    """What the reader made of the files, so far.

    It is filled in as reading goes, so it can be shown and corrected even when reading stops.
    """

    roles: dict[str, str] = field(default_factory=dict)  # by the column's name
    ages: dict[str, str] = field(default_factory=dict)  # what each age label means
    labels: set[str] = field(default_factory=set)  # that were renamed as asked
    sheets: list[str] = field(default_factory=list)  # of a workbook that has several
    sheet: str = ""  # the first that was used


@dataclass
class Context:
    """What is known about one table while it is read, and the notes and problems found."""

    name: str  # of the file and sheet, for messages
    corrections: Corrections
    understood: Understood = field(default_factory=Understood)
    notes: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)  # reading goes on, to find the rest
    assume: str | None = None  # what unnamed counts are, when the caller knows
    partnered: bool = False  # another file came with this one
    secondary: bool = False  # a reference or a standard, rather than the data
    decimal_marks: str = ""  # the marks taken as decimal in a number like 1.234, on trial
    ambiguous_number: str | None = None  # the first such number that the file does not explain
    comma_separated: bool = False
    other_separators: tuple[str, ...] = ()  # by which its text could have been split instead

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)

    def caution(self, text: str) -> None:
        """Tell the user something that could change a conclusion."""
        self.note(Caution(text))

    def locate(self, text: str, *rows: int) -> str:
        """Make a sentence of the text, with the file's name and these rows in front."""
        places = [self.name] if self.name else []
        numbers = [str(row) for row in sorted(set(rows))]
        if numbers:
            noun = "rows" if len(numbers) > 1 else "row"
            places.append(f"{noun} {' and '.join(numbers)}")
        sentence = f"{', '.join(places)}: {text}" if places else text
        return sentence if self.name else sentence[0].upper() + sentence[1:]

    def error(self, text: str, *rows: int) -> InputError:
        """An error about these rows, for the caller to raise."""
        return InputError(self.locate(text, *rows))

    def question(
        self, text: str, option: str, choices: Mapping[str, object], *rows: int
    ) -> Question:
        """A question that one of the `choices` for `option` settles, for the caller to raise."""
        return Question(self.locate(text, *rows), option, choices)

    def report(self, text: str, *rows: int) -> None:
        """Record an error and go on, so that the user gets all the problems at once."""
        self.problems.append(self.error(text, *rows))

    def ask(self, text: str, option: str, choices: Mapping[str, object], *rows: int) -> None:
        """Record a question and go on."""
        self.problems.append(self.question(text, option, choices, *rows))
