"""What agestd tells its user: errors, questions and notes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

_MOST_ANSWERS = 12


class InputError(ValueError):
    """The data or an option cannot be used. The message names the place and the remedy."""


class NoAges(InputError):
    """The table is not split by age."""


class Answer(dict[str, Any]):
    """Keywords that settle a question, where its own option alone will not do."""


class Question(InputError):
    """The data have several plausible readings. Setting `option` to one of `choices` settles it."""

    def __init__(self, text: str, option: str, choices: Mapping[str, object]) -> None:
        super().__init__(text, option, choices)
        self.text, self.option, self.choices = text, option, dict(choices)

    @property
    def answers(self) -> dict[str, Answer]:
        return {
            label: value if isinstance(value, Answer) else Answer({self.option: value})
            for label, value in self.choices.items()
        }

    def __str__(self) -> str:
        return _in_python(self)


class Problems(InputError):
    """All that is wrong with the files, so that it can be put right in one go."""

    def __init__(self, parts: Sequence[InputError]) -> None:
        super().__init__(parts)
        self.parts = list(parts)

    def __str__(self) -> str:
        return _in_python(self)


def parts_of(error: InputError) -> list[InputError]:
    return error.parts if isinstance(error, Problems) else [error]


def together(errors: Iterable[InputError]) -> InputError:
    parts = list({str(part): part for error in errors for part in parts_of(error)}.values())
    return parts[0] if len(parts) == 1 else Problems(parts)


def explain(error: InputError, spell: Callable[[str, Any], str], lead: str, gap: str = " ") -> str:
    """The message, with each answer as `spell` writes a keyword and its value."""
    texts = []
    for part in parts_of(error):
        if not isinstance(part, Question):
            texts.append(str(part))
            continue
        answers = [
            f"\n  {gap.join(spell(*item) for item in answer.items())}   ({label})"
            for label, answer in list(part.answers.items())[:_MOST_ANSWERS]
        ]
        texts.append(f"{part.text} {lead}{''.join(answers)}")
    if len(texts) == 1:
        return texts[0]
    numbered = (f"\n{number}. {text}" for number, text in enumerate(texts, 1))
    return f"There are {len(texts)} things to settle.{''.join(numbered)}"


def _in_python(error: InputError) -> str:
    taker = "trend" if isinstance(error, Question) and error.option == "rate_column" else "read"
    lead = f"Give agestd.{taker} one of:"
    return explain(error, lambda name, value: f"{name}={value!r}", lead, ", ")


class Remedy(NamedTuple):
    """A change of option that would put something right. For `where`, the values to keep."""

    label: str
    option: str
    values: tuple[str, ...] = ()
    column: str = ""


class Caution(str):
    """A note that could change a conclusion, so pages show it without being asked."""

    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, *remedies: Remedy | None) -> Self:
        caution = super().__new__(cls, text)
        caution.remedies = tuple(filter(None, remedies))
        return caution


def remedies_in(notes: Iterable[str]) -> list[Remedy]:
    return [*dict.fromkeys(r for note in notes if isinstance(note, Caution) for r in note.remedies)]


class Receipt(str):
    """The note that says, in the file's own headings, what was read as what."""

    __slots__ = ()

    def without_totals(self) -> "Receipt":
        """A total could give away a count that a small-number rule hides."""
        return Receipt(re.sub(r" \([\d,.]+\)\.", ".", self))


def listing(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """Join items as prose, cutting a long list short."""
    texts = [str(item) for item in items]
    if len(texts) > most + 1:
        texts = [*texts[:most], f"{len(texts) - most:,} more"]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"


def quoted(text: object) -> str:
    shown = str(text)
    return f"“{shown if len(shown) <= 60 else shown[:57] + '…'}”"


def counted(number: float, noun: str) -> str:
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def amount(number: float) -> str:
    """A count, which may be fractional, with grouped thousands."""
    return f"{number:,.2f}".rstrip("0").rstrip(".") if abs(number) < 1000 else f"{number:,.0f}"


def not_among(kind: str, wanted: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not on offer, with the nearest one that is."""
    names = list(known)
    near = get_close_matches(str(wanted), names[:5000], n=1)
    hint = f" Did you mean {quoted(near[0])}?" if near else ""
    offer = f" Choose from {listing(names, 25, 'or')}." if names else " There are none to choose."
    return InputError(f"There is no {kind} {quoted(wanted)}.{hint}{offer}")
