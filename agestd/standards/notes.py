"""Notes on how a standard population was fitted. Those of one kind can be merged into one."""

from collections.abc import Iterable, Sequence

from agestd.errors import Caution, Note, listing
from agestd.model.ages import Band, describe_ages


class FittingNote(Note):
    """A note about one standard, which can also be worded for several."""

    standard: str
    for_several: str  # the same for all notes of its kind, with {standards} for their names


class FittingCaution(FittingNote, Caution):
    """Such a note that could change a conclusion."""


def _note(kind: type[FittingNote], standard: str, text: str, for_several: str) -> str:
    note = kind(text)
    note.standard, note.for_several = standard, for_several
    return note


def weight_split(standard: str, cut: Sequence[Band]) -> str:
    """The data's bands cut through the standard's bands `cut`."""
    return _note(
        FittingNote,
        standard,
        f"The data's bands cut through {listing(cut)} of the standard {standard}, so that weight "
        "was split evenly by year of age.",
        "The data's bands cut through those of {standards}, so those weights were split evenly "
        "by year of age.",
    )


def weights_added(standard: str, added: Sequence[Band], oldest: Band) -> str:
    """The data's `oldest` band holds several of the standard's."""
    start = f"The data end with {oldest}, so the weights of"
    return _note(
        FittingNote,
        standard,
        f"{start} {added[0]} to {added[-1]} in the standard {standard} were added up.",
        f"{start} the finer bands at those ages were added up in {{standards}}.",
    )


def open_band_not_split(standard: str, open_band: Band, oldest: Band) -> str:
    """The data have several bands within the standard's last."""
    return _note(
        FittingCaution,
        standard,
        f"The standard {standard} ends with the open band {open_band}, which cannot be split, so "
        f"ages {oldest} carry all of its weight.",
        f"The last, open band of {{standards}} cannot be split, so ages {oldest} carry all of its "
        "weight.",
    )


def ages_partly_covered(standard: str, partial: Sequence[Band]) -> str:
    """The standard has no weight for some of the ages in the bands `partial`."""
    return _note(
        FittingCaution,
        standard,
        f"The standard {standard} covers only part of {describe_ages(partial)}, which may "
        "therefore have too little weight.",
        "Some age bands are only partly covered by {standards}, and may therefore have too little "
        "weight.",
    )


def merged(notes: Iterable[str]) -> list[str]:
    """Give each note once, and make one note of those that say the same of several standards."""
    alike: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        kind = note.for_several if isinstance(note, FittingNote) else note
        alike.setdefault(kind, []).append(note)
    return [_as_one(notes_of_a_kind) for notes_of_a_kind in alike.values()]


def _as_one(notes: Sequence[str]) -> str:
    fitting = [note for note in notes if isinstance(note, FittingNote)]
    names = list(dict.fromkeys(note.standard for note in fitting))
    if len(names) < 2:
        return notes[0]
    first = fitting[0]
    text = first.for_several.replace(
        "{standards}", f"{len(names)} standard populations ({listing(names, 3)})"
    )
    return Caution(text) if isinstance(first, Caution) else text
