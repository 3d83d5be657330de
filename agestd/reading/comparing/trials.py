"""Build one reading of the files after another, within a limit on the work."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from agestd.errors import Answer, InputError, Question, parts_of
from agestd.model.table import Table
from agestd.reading.combining.files import Reading
from agestd.reading.combining.pieces import Piece
from agestd.reading.comparing.decimals import read_settling_decimals
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File

_SAMPLE_CELLS = 300_000  # of one sheet; a larger one is tried on its first rows
_CELLS_FOR_ALL_TRIALS = 4_000_000
_CELLS_FOR_A_TABLE = 20_000  # reading any table takes as long as this many more cells would
_SECONDS_FOR_ANSWERS = 10  # of this thread's own work, however busy the machine is


@dataclass(frozen=True, eq=False)
class Trial:
    """What came of reading the files with some more corrections: a table, or else an error."""

    answer: Answer  # the corrections that were added to the user's
    reading: Reading
    table: Table | None = None
    error: InputError | None = None
    reason: str | None = None  # why it was preferred to the first reading

    @property
    def problems(self) -> list[InputError]:
        """Everything that stopped the reading."""
        return [] if self.error is None else parts_of(self.error)

    @property
    def only_asks(self) -> bool:
        """Whether it stopped at nothing but questions."""
        return self.error is not None and all(isinstance(p, Question) for p in self.problems)

    @property
    def asks_about_layout(self) -> bool:
        """Whether it asks something that a wrong separator or header row could have caused."""
        asked = {problem.option for problem in self.problems if isinstance(problem, Question)}
        return bool(asked & {"holds", "columns", "age_labels"})

    @property
    def doubtful_piece(self) -> Piece | None:
        """The first table that could not be read, or else the first of all."""
        pieces = self.reading.pieces
        return next((piece for piece in pieces if piece.problem), pieces[0] if pieces else None)


def combined(corrections: Mapping[str, Any], more: Mapping[str, Any]) -> Answer:
    """Both sets of corrections. Mappings such as `columns` are merged, and `more` prevails."""
    both = Answer(corrections)
    for option, value in more.items():
        both[option] = {**both.get(option, {}), **value} if isinstance(value, Mapping) else value
    return both


class Trials:
    """Reads one set of files in several ways, opening them only once."""

    def __init__(self, files: Sequence[File], population: Sequence[File], reading: Reading) -> None:
        self.files, self.population, self.reading = files, population, reading
        self._cells_left = _CELLS_FOR_ALL_TRIALS
        self._started = time.thread_time()

    @property
    def have_taken_long(self) -> bool:
        """Whether the user has waited too long for further answers to be tried beforehand."""
        return time.thread_time() - self._started > _SECONDS_FOR_ANSWERS

    @property
    def file_count(self) -> int:
        """The number of files, including the population's."""
        return len(self.files) + len(self.population)

    def first(self) -> Trial:
        """Read the files in full, as detection and the user's corrections have it."""
        return self._build(Answer(), self.reading)

    def in_full(self, answer: Answer) -> Trial:
        """Read the files in full with these further corrections."""
        return self._build(answer, self._reading_with(answer))

    def on_a_sample(self, answer: Answer) -> Trial | None:
        """Try further corrections on the start of each large sheet. None if the work is used up."""
        if self._cells_left <= 0:
            return None
        reading = replace(self._reading_with(answer), most_cells=_SAMPLE_CELLS, on_open=None)
        trial = self._build(answer, reading)
        self._cells_left -= reading.cells_read + _CELLS_FOR_A_TABLE * (1 + reading.tables_found)
        return trial

    def _reading_with(self, answer: Answer) -> Reading:
        return self.reading.afresh(cast(Corrections, combined(self.reading.corrections, answer)))

    def _build(self, answer: Answer, reading: Reading) -> Trial:
        try:
            table = read_settling_decimals(self.files, self.population, reading)
        except InputError as error:
            return Trial(answer, reading, error=error.with_traceback(None))
        return Trial(answer, reading, table)
