"""What a visitor can do to their draft. It replaces the loaded data only once it reads whole."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import streamlit as st

from agestd.reading.context import Corrections
from agestd.reading.detecting.pointing import Mark
from agestd.reading.files.sources import File
from agestd.reading.recipe import is_recipe
from pages.shell import datasets, failures, memory
from pages.shell.draft import Draft
from pages.shell.visitor import current_visitor
from pages.shell.visitor_data import Upload

_ABOUT_ONE_SHEET = ("columns", "age_labels", "units", "labels")


def current() -> Draft | None:
    return current_visitor().own.draft


def _current_or_empty() -> Draft:
    return current() or Draft([])


def _adopt(draft: Draft) -> None:
    """Make this the visitor's draft if there is room, and their data too if it is complete."""
    memory.check_room(memory.size_of(draft.files, draft.table), replaces_data=True)
    draft.version = st.session_state.get("draft_version", 0) + 1
    st.session_state["draft_version"] = draft.version
    current_visitor().own.draft = draft
    if draft.is_complete:
        use(draft)


@failures.reported_later()
def _change(**changes: object) -> None:
    """Read the draft again with some of its files, corrections, marks or recipe replaced."""
    _adopt(_current_or_empty().changed(**changes))


def use(draft: Draft) -> None:
    """Make the draft's table the visitor's data."""
    if draft.table is None:
        return
    needs_recipe = bool(draft.marks or draft.recipe)
    upload = Upload(
        names=tuple(file.name for file in draft.files),
        table=draft.table,
        corrections=cast(Corrections, draft.corrections),
        recipe=draft.saved_recipe if needs_recipe else "",
        publisher=draft.publisher,
        saved_recipe=draft.saved_recipe,
    )
    datasets.use_upload(upload)


@failures.reported_later()
def begin(dropped: Sequence[File]) -> None:
    """Start a draft from new files, unless they are the last one's recipe or its other half."""
    recipe = next((file for file in dropped if is_recipe(file.content)), None)
    files = [file for file in dropped if not is_recipe(file.content)]
    if not files:
        _change(recipe=recipe, corrections={}, marks=[])
        return
    earlier = current()
    if earlier and not earlier.files:  # the recipe came first
        recipe = recipe or earlier.recipe
    fresh = Draft(files, recipe=recipe).read()
    if earlier and _is_other_half(fresh, earlier):
        add(files)
    else:
        _adopt(fresh)


def _is_other_half(fresh: Draft, earlier: Draft) -> bool:
    stands_alone = fresh.is_complete and not fresh.has_implied_population
    if stands_alone or not (fresh.awaits_partner and earlier.awaits_partner):
        return False
    if fresh.table is None:
        is_sent_again = fresh.files[0].name in [file.name for file in earlier.files]
        return not is_sent_again
    return earlier.table is None or earlier.table.holds != fresh.table.holds


def add(files: Sequence[File]) -> None:
    """Read further files together with the draft's."""
    earlier = _current_or_empty()
    corrections = dict(earlier.corrections)
    if corrections.get("holds") != "cases":  # it was an answer about the first file alone
        corrections.pop("holds", None)
    _change(files=[*earlier.files, *files], corrections=corrections)


def correct(option: str, value: object) -> None:
    """Set one correction, or with None drop it, and read again."""
    answer({option: value})


def answer(changes: Mapping[str, object]) -> None:
    """Add the corrections that answer a question, and read again."""
    corrections = dict(_current_or_empty().corrections)
    for option, value in changes.items():
        if value is None:
            corrections.pop(option, None)
        elif isinstance(value, Mapping):
            corrections[option] = {**corrections.get(option, {}), **value}
        else:
            corrections[option] = value
    if "sheet" in changes:
        for option in _ABOUT_ONE_SHEET:
            corrections.pop(option, None)
    _change(corrections=corrections)


def mark(new: Mark) -> None:
    """Name some cells. That replaces their earlier name, and any roles that were set by column."""
    earlier = _current_or_empty()
    marks = [old for old in earlier.marks if not _replaces(new, old)]
    corrections = dict(earlier.corrections)
    corrections.pop("columns", None)
    corrections.pop("holds", None)
    _change(marks=[*marks, new], corrections=corrections, recipe=None)


def _replaces(new: Mark, old: Mark) -> bool:
    """Ignoring some cells of a named range leaves the rest of it named."""
    if not new.overlaps(old):
        return False
    return new.role != "ignore" or new == replace(old, role="ignore")


def undo_last_mark() -> None:
    _change(marks=_current_or_empty().marks[:-1])


def undo_corrections() -> None:
    _change(corrections={}, marks=[], recipe=None)
