"""An exercise, and how a student's answer to it is marked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from agestd.errors import amount
from agestd.narrative.tables import Display
from agestd.reading.files.numbers import Kind, read_number


class Mark(NamedTuple):
    """Whether an answer is right, and what to tell the student."""

    right: bool
    feedback: str


@dataclass(frozen=True, eq=False)
class Exercise:
    """A question whose answer is a number, or one of several choices."""

    question: str
    table: Display | None
    answer: float | str
    working: Sequence[str]
    mistakes: Mapping[str, float] = field(default_factory=dict)  # feedback -> the value it gives
    choices: Mapping[str, str] = field(default_factory=dict)  # choice -> why it is wrong here
    unit: str = ""  # a reminder, for an answer that is out by a power of ten
    tolerance: float = 0.051  # so that an answer rounded as asked is right

    @property
    def solution(self) -> str:
        """The answer as it is printed in the key."""
        return self.answer if isinstance(self.answer, str) else amount(self.answer)

    @property
    def is_clear(self) -> bool:
        """Whether the answer and the usual mistakes all give clearly different numbers."""
        if isinstance(self.answer, str):
            return True
        pairs = combinations([self.answer, *self.mistakes.values()], 2)
        return all(abs(one - other) > 6 * self.tolerance for one, other in pairs)

    def mark(self, given: str) -> Mark:
        """Mark what a student typed or chose, and name the mistake if it is a usual one."""
        if isinstance(self.answer, str):
            if given == self.answer:
                return Mark(True, "Right.")
            return Mark(False, self.choices.get(given, "Choose one of the answers."))
        value = _typed_number(given)
        if value is None:
            return Mark(False, "Type just a number, such as 12.5.")
        if abs(value - self.answer) <= self.tolerance:
            return Mark(True, "Right.")
        return Mark(False, self._likely_mistake(value, self.answer))

    def _likely_mistake(self, value: float, answer: float) -> str:
        for feedback, wrong in self.mistakes.items():
            if abs(value - wrong) <= self.tolerance:
                return feedback
        for power in (1, 2, 3, 4, 5, -1, -2, -3, -4, -5):
            if abs(value / 10**power - answer) <= self.tolerance:
                size = "large" if power > 0 else "small"
                return (
                    "Wrong multiplier: the digits are right, but your answer is "
                    f"{10 ** abs(power):,} times too {size}. {self.unit}"
                )
        return "Not yet, and not one of the usual mistakes. Check the arithmetic band by band."


def _typed_number(text: str) -> float | None:
    """Read a typed answer as a number, or return None if it is not one."""
    number = read_number(text.strip())
    if number.kind < Kind.NUMBER:
        return None
    value = number.value
    if number.doubt == ".":  # the reader took 1.234 for 1,234, but here the point is a decimal one
        value /= 1000
    if number.kind == Kind.PERCENT:
        value /= 100
    return value
