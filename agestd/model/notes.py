"""Which of the reader's notes still hold for an analysis, and which are safe to show."""

import re
from collections.abc import Sequence
from dataclasses import replace

from agestd.errors import Caution, Note, Receipt, Topic, is_about
from agestd.model.settings import Settings
from agestd.model.subject import Subject
from agestd.model.table import Table
from agestd.model.unknown_age import left_out_notes


def notes_that_apply(table: Table, settings: Settings, by: Sequence[str]) -> list[str]:
    """The notes of a filtered table, less what the settings make untrue or unsafe to show."""
    hides_their_count = settings.small_numbers is not None and table.unknown_age.any()
    rewords_unknown_age = bool(settings.where) or hides_their_count
    notes: list[str] = []
    for note in table.notes:
        if is_about(note, Topic.PART_OF_YEAR) and not _keeps_seasons_apart(table, settings, by):
            continue
        if is_about(note, Topic.POSSIBLE_TOTAL):
            continue  # suspected_wholes.py says it again, with remedies, if it still holds
        if is_about(note, Topic.UNKNOWN_AGE) and settings.spread_unknown_age:
            continue
        # The reader wrote it before the subject was known, so it is worded again where it can be.
        if is_about(note, Topic.UNKNOWN_AGE) and (
            rewords_unknown_age or note in left_out_notes(replace(table, subject=Subject()))
        ):
            notes += left_out_notes(table)
        else:
            notes.append(note)
    return list(dict.fromkeys(notes))


def _keeps_seasons_apart(table: Table, settings: Settings, by: Sequence[str]) -> bool:
    """Whether results are reported or filtered by month, quarter or week."""
    filtered = [table.column(name) for name, _ in settings.where]
    return any(name in table.seasons for name in (*by, *filtered))


def without_counts(notes: Sequence[str]) -> list[str]:
    """The notes, reworded so that none gives away a count that a small-number rule hides."""
    return [note.with_counts_hidden() if isinstance(note, Note) else note for note in notes]


def from_an_older_project(note: str) -> str:
    """Give a topic, or a wording with no counts, to a note that was stored as text alone."""
    if isinstance(note, Receipt):
        return Receipt(note, without_counts=re.sub(r" \([\d,.]+\)\.", ".", note))
    kind = Caution if isinstance(note, Caution) else Note
    if "covers only that part of a year" in note:
        return kind(note, topic=Topic.PART_OF_YEAR)
    if "The population is averaged over" in note:
        return kind(note, topic=Topic.AVERAGED_POPULATION)
    if re.search(r"Left out [\d,.]+ \w+ of unknown age", note):
        return kind(
            note, topic=Topic.UNKNOWN_AGE, without_counts="Left out some events of unknown age."
        )
    return note
