"""The files a visitor is working on. They replace the loaded data only once they read whole."""

import gc
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import streamlit as st

from agestd.errors import InputError, Question
from agestd.model.table import Table
from agestd.reading import read_files
from agestd.reading.context import Corrections, Understood
from agestd.reading.files.sources import File
from pages.shell import datasets


@dataclass
class Draft:
    files: list[File]
    corrections: dict[str, Any] = field(default_factory=dict)
    understood: Understood = field(default_factory=Understood)
    table: Table | None = None
    problem: InputError | None = None
    version: int = 0

    @property
    def is_whole(self) -> bool:
        return self.table is not None and not self.table.lack()

    @property
    def awaits_partner(self) -> bool:
        unsure = isinstance(self.problem, Question) and self.problem.option == "holds"
        return unsure or (self.table is not None and not self.is_whole)

    def read(self) -> "Draft":
        gc.collect()  # reruns skip this, so make room here by freeing departed visitors' data
        self.understood, self.table, self.problem = Understood(), None, None
        try:
            self.table = read_files(
                self.files, [], cast(Corrections, self.corrections), self.understood
            )
        except InputError as error:
            self.problem = error.with_traceback(None)
        return self


def current() -> Draft | None:
    return st.session_state.get("draft")


def _adopt(draft: Draft) -> None:
    draft.version = st.session_state["draft_version"] = st.session_state.get("draft_version", 0) + 1
    st.session_state["draft"] = draft
    if draft.is_whole:
        use(draft)


def use(draft: Draft) -> None:
    if draft.table is not None:
        names = tuple(file.name for file in draft.files)
        datasets.use_upload(
            datasets.Upload(names, draft.table, cast(Corrections, draft.corrections))
        )


def begin(files: Sequence[File]) -> None:
    """New files replace the draft, unless they are the half that it was waiting for."""
    fresh, earlier = Draft(list(files)).read(), current()
    if earlier and earlier.awaits_partner and fresh.awaits_partner:
        same_kind = earlier.table and fresh.table and earlier.table.holds == fresh.table.holds
        resent = fresh.table is None and files[0].name in [file.name for file in earlier.files]
        if not same_kind and not resent:
            return add(files)
    _adopt(fresh)


def add(files: Sequence[File]) -> None:
    earlier = current() or Draft([])
    corrections = {
        name: value
        for name, value in earlier.corrections.items()
        if name != "holds" or value == "cases"
    }
    _adopt(Draft([*earlier.files, *files], corrections).read())


def correct(option: str, value: object) -> None:
    """Set one correction, or with None drop it, and read again."""
    earlier = current() or Draft([])
    corrections = dict(earlier.corrections)
    if isinstance(value, Mapping):
        value = {**corrections.get(option, {}), **value}
    corrections[option] = value
    if option == "sheet":  # another sheet has other columns and labels
        corrections |= {"columns": None, "age_labels": None}
    _adopt(
        Draft(earlier.files, {name: v for name, v in corrections.items() if v is not None}).read()
    )


def undo_corrections() -> None:
    _adopt(Draft((current() or Draft([])).files).read())
