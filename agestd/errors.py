"""Errors, questions and notes for the user, and helpers that word them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from enum import StrEnum
from typing import Any, NamedTuple, Self

_MOST_ANSWERS = 12
_MOST_COLUMNS = 16


class ColumnGuess(NamedTuple):
    """One column of a table that could not be read, and what the reader took it for."""

    letter: str | None
    name: str
    values: Sequence[str]
    role: str


class InputError(ValueError):
    """The data or an option cannot be used. The message names the place and the remedy."""

    columns: Sequence[ColumnGuess] = ()

    def show_columns(self, columns: Sequence[ColumnGuess]) -> None:
        """Attach the reader's guesses, which a traceback and the command print under the error."""
        self.columns = columns
        if columns:
            self.add_note(_list_columns(columns, _as_keyword))


class NoAges(InputError):
    """The table is not split by age."""


class RepeatedRows(InputError):
    """Two rows are for the same group and age."""


class Answer(dict[str, Any]):
    """The keywords that settle a question, for an answer that needs more than one option."""


class Question(InputError):
    """The data have several plausible readings. Setting `option` to one of `choices` settles it.

    `outcomes` says, by the choice's label, what table each would give.
    """

    def __init__(
        self,
        text: str,
        option: str,
        choices: Mapping[str, object],
        outcomes: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(text, option, choices, outcomes)
        self.text, self.option, self.choices = text, option, dict(choices)
        self.outcomes = dict(outcomes or {})

    @property
    def answers(self) -> dict[str, Answer]:
        """Each choice's label, with the keywords that it stands for."""
        answers = {}
        for label, value in self.choices.items():
            answers[label] = value if isinstance(value, Answer) else Answer({self.option: value})
        return answers

    def __str__(self) -> str:
        return _in_python(self)


class WhichAges(Question, NoAges):
    """No heading names the ages, though some column could hold them."""


class Problems(InputError):
    """Several errors reported at once, so that they can all be put right in one go."""

    def __init__(self, parts: Sequence[InputError]) -> None:
        super().__init__(parts)
        self.parts = list(parts)

    def __str__(self) -> str:
        return _in_python(self)


def parts_of(error: InputError) -> list[InputError]:
    """The separate errors that an error is made of; usually just itself."""
    return error.parts if isinstance(error, Problems) else [error]


def together(errors: Iterable[InputError]) -> InputError:
    """Combine errors into one, listing each distinct message once."""
    by_message = {}
    for error in errors:
        for part in parts_of(error):
            by_message[str(part)] = part
    parts = list(by_message.values())
    return parts[0] if len(parts) == 1 else Problems(parts)


def explain(error: InputError, spell: Callable[[str, Any], str], lead: str, gap: str = " ") -> str:
    """Word an error in full, listing the possible answers under each question.

    `spell` writes one keyword and its value, `lead` introduces a question's answers, and `gap`
    separates the keywords of one answer.
    """
    texts = []
    for part in parts_of(error):
        if not isinstance(part, Question):
            texts.append(str(part))
            continue
        lines = [f"{part.text} {lead}"]
        for label, answer in list(part.answers.items())[:_MOST_ANSWERS]:
            keywords = gap.join(spell(name, value) for name, value in answer.items())
            lines.append(f"  {keywords}   ({label})")
            if label in part.outcomes:
                lines.append(f"      gives {part.outcomes[label]}")
        texts.append("\n".join(lines))
    if len(texts) == 1:
        return texts[0]
    numbered = (f"\n{number}. {text}" for number, text in enumerate(texts, 1))
    return f"There are {len(texts)} things to settle.{''.join(numbered)}"


def _in_python(error: InputError) -> str:
    """Word an error with its answers written as Python keywords."""
    asks_for_rate_column = isinstance(error, Question) and error.option == "rate_column"
    function = "trend" if asks_for_rate_column else "read"
    lead = f"Give agestd.{function} one of:"
    return explain(error, _as_keyword, lead, ", ")


def _as_keyword(name: str, value: object) -> str:
    return f"{name}={value!r}"


def explain_columns(error: InputError, spell: Callable[[str, Any], str]) -> str:
    """The lines to print under an error that has the reader's guesses; empty if it has none."""
    return f"\n{_list_columns(error.columns, spell)}" if error.columns else ""


def _list_columns(columns: Sequence[ColumnGuess], spell: Callable[[str, Any], str]) -> str:
    lines = ["The columns were taken as follows."]
    for letter, name, values, role in columns[:_MOST_COLUMNS]:
        cells = ", ".join(" ".join(value.split())[:20] for value in values) or "empty"
        lines.append(f"  {letter or '':2} {quoted(' '.join(name.split()))} ({cells}): {role}")
    if len(columns) > _MOST_COLUMNS:
        lines.append(f"  and {len(columns) - _MOST_COLUMNS:,} more")
    doubtful = next((column for column in columns if column.role == "ignore"), columns[0])
    example = spell("columns", {doubtful.letter or doubtful.name: "group"})
    lines.append(
        f"To change a role, give the column's name or letter, as in {example}. The usual roles are "
        "age, events, population, rate, group and ignore."
    )
    return "\n".join(lines)


class Remedy(NamedTuple):
    """A change of one option that would resolve a caution."""

    label: str  # as a button would say it
    option: str  # the keyword to set
    values: tuple[str, ...] = ()  # for `where`, the labels to keep; none for a switch
    column: str = ""  # for `where` alone, the column to filter


class Topic(StrEnum):
    """What a note is about, where a later step must find it. Projects store these values."""

    PART_OF_YEAR = "part-of-year"
    AVERAGED_POPULATION = "averaged-population"
    UNKNOWN_AGE = "unknown-age"
    POSSIBLE_TOTAL = "possible-total"
    WHOLE = "whole"
    NO_RATE = "no-rate"
    WHOLE_LEFT_OUT = "whole-left-out"  # its groups are the whole, then the parts
    SUBTOTALS_LEFT_OUT = "subtotals-left-out"


class Note(str):
    """A note that later steps can recognize or reword without searching its text.

    A note that needs neither is a plain string.
    """

    topic: Topic | None
    groups: tuple[str, ...]  # the labels that it is about, if it goes when they do
    without_counts: str | None  # its wording under a small-number rule, if it gives counts

    def __new__(
        cls,
        text: str,
        *,
        topic: Topic | None = None,
        groups: Iterable[str] = (),
        without_counts: str | None = None,
    ) -> Self:
        note = super().__new__(cls, text)
        note.topic, note.groups, note.without_counts = topic, tuple(groups), without_counts
        return note

    def with_counts_hidden(self) -> Self:
        """The same note, in words that cannot give away a suppressed count."""
        if self.without_counts is None:
            return self
        reworded = str.__new__(type(self), self.without_counts)
        vars(reworded).update(vars(self))
        return reworded


def prefixed(note: str, prefix: str) -> str:
    """A note of the same kind that starts with `prefix`, such as the name of its file."""
    if not isinstance(note, Note):
        return prefix + note
    longer = str.__new__(type(note), prefix + note)
    vars(longer).update(vars(note))
    if note.without_counts is not None:
        longer.without_counts = prefix + note.without_counts
    return longer


def is_about(note: str, topic: Topic) -> bool:
    """Whether a note has this topic."""
    return isinstance(note, Note) and note.topic is topic


class Caution(Note):
    """A note that could change a conclusion, with the remedies that would resolve it.

    Pages show cautions without being asked.
    """

    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, *remedies: Remedy | None, **fields: Any) -> Self:
        caution = super().__new__(cls, text, **fields)
        caution.remedies = tuple(remedy for remedy in remedies if remedy is not None)
        return caution


def remedies_in(notes: Iterable[str]) -> list[Remedy]:
    """The remedies of all the cautions among the notes, each listed once."""
    remedies: list[Remedy] = []
    for note in notes:
        if isinstance(note, Caution):
            remedies += note.remedies
    return list(dict.fromkeys(remedies))


class Receipt(Note):
    """The note that says, in the file's own headings, what was read as what."""


def listing(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """Join items as in "a, b and c". A long list is cut to `most` items and "3 more"."""
    texts = [str(item) for item in items]
    if len(texts) > most + 1:
        texts = [*texts[:most], f"{len(texts) - most:,} more"]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"


def quoted(text: object) -> str:
    """Put text in quotation marks, cutting it short if it is long."""
    shown = str(text)
    if len(shown) > 60:
        shown = shown[:57] + "…"
    return f"“{shown}”"


def counted(number: float, noun: str) -> str:
    """A count with its noun, as in "1 event" or "1,200 events"."""
    if number == 1:
        return f"1 {noun}"
    return f"{amount(number)} {noun}s"


def amount(number: float) -> str:
    """Write a count, which may be fractional, with its thousands grouped."""
    if abs(number) < 1000:
        return f"{number:,.2f}".rstrip("0").rstrip(".")
    return f"{number:,.0f}"


def not_among(kind: str, wanted: object, known: Iterable[str]) -> InputError:
    """Make the error for a name that is not on offer, suggesting the nearest one that is."""
    names = list(known)
    near = get_close_matches(str(wanted), names[:5000], n=1)
    hint = f" Did you mean {quoted(near[0])}?" if near else ""
    offer = f" Choose from {listing(names, 25, 'or')}." if names else " There are none to choose."
    return InputError(f"There is no {kind} {quoted(wanted)}.{hint}{offer}")
