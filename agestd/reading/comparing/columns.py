"""Show the columns as the reader saw them, and let a letter stand for a column's name."""

import re
from collections.abc import Mapping
from typing import Any, cast

from agestd.errors import Answer, ColumnGuess, InputError
from agestd.reading.comparing.trials import Trial
from agestd.reading.context import Corrections
from agestd.reading.files.grid import column_letters

_BY_COLUMN = ("columns", "units", "count_where")  # the corrections whose keys are columns' names
_AWKWARD = re.compile(r"""[$`"\\!“”„\x00-\x1f]|%.*%""")  # to type in some shell
_VALUES_SHOWN = 3


def _letters(trial: Trial) -> dict[str, str]:
    """The letter of each column of the first file, by the column's name."""
    pieces = [piece for piece in trial.reading.pieces if piece.file == 1]
    fields = [field for piece in pieces for field in piece.fields]
    letters = {name: letter for piece in pieces for name, letter in piece.letters.items()}
    return letters | {
        f.name: column_letters(f.index) for f in fields if f.index >= 0 and not f.part
    }


def _renamed(corrections: Mapping[str, Any], names: Mapping[str, str]) -> Answer:
    renamed = Answer(corrections)
    for option in renamed.keys() & set(_BY_COLUMN):
        renamed[option] = {names.get(key, key): value for key, value in renamed[option].items()}
    return renamed


def _is_a_name(letter: str, trial: Trial) -> bool:
    """Whether a letter is the name of a column or row in some file, which comes first."""
    reading = trial.reading
    names = [*reading.understood.roles, *reading.known_elsewhere]
    return letter.casefold() in {name.casefold() for name in names}


def with_names_for_letters(trial: Trial) -> Corrections | None:
    """The corrections with each column's name in place of its letter, or None if none has one."""
    corrections = cast(Mapping[str, Any], trial.reading.corrections)
    keys = {key for option in _BY_COLUMN for key in corrections.get(option, {})}
    names: dict[str, str] = {}
    for name, letter in _letters(trial).items() if keys else ():
        if letter in keys and not _is_a_name(letter, trial):
            names.setdefault(letter, name)
    return cast(Corrections, dict(_renamed(corrections, names))) if names else None


def with_letters_for_awkward_names(answer: Answer, trial: Trial) -> Answer:
    """The answer with a letter for each column whose name could not be typed as it is."""
    letters = {
        name: letter
        for name, letter in _letters(trial).items()
        if _AWKWARD.search(name) and not _is_a_name(letter, trial) and not trial.answer
    }
    return _renamed(answer, letters)


def show_guesses(error: InputError, trial: Trial) -> None:
    """Add to an error each column of the table that failed, with some values and its role."""
    piece = trial.doubtful_piece
    if piece is None or piece.problem is None or trial.reading.recipe:
        return
    roles = piece.context.understood.roles
    guesses = []
    for field in piece.fields:
        has_a_letter = piece.file == 1 and field.index >= 0 and not field.part
        letter = column_letters(field.index) if has_a_letter else None
        role = roles.get(field.name, "ignore")
        guesses.append(ColumnGuess(letter, field.name, field.sample[:_VALUES_SHOWN], role))
    error.show_columns(guesses)
