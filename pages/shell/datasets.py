"""The data on offer: the samples, and what this visitor has brought."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import streamlit as st

from agestd.model.table import Table
from agestd.places.atlases import Atlas, own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File
from agestd.samples import DATA_VARIABLE, Sample, bundled, from_paths
from pages.shell import state

FIRST_SAMPLE = "sweden_kazakhstan"
TYPED, PASTED = "Typed table", "Pasted cells"


@dataclass(frozen=True, eq=False)
class Upload:
    names: tuple[str, ...]
    table: Table
    corrections: Corrections = field(default_factory=Corrections)
    recipe: str = ""  # where corrections alone would not read the files again
    publisher: tuple[str, str] | None = None  # its name, and the standard that it uses
    saved_recipe: str = ""
    project: str = ""  # the name of the file, if it came from one
    noun: str = "rate"

    @property
    def title(self) -> str:
        return " + ".join(self.names)

    @property
    def is_typed(self) -> bool:
        return TYPED in self.names or PASTED in self.names

    @property
    def defaults(self) -> state.Choices:
        found = {"tab.simpson": "scan"}
        if self.table.standard is not None:
            return found | {"standard": "own"}
        if self.table.bands[0].is_named:
            return found | {"standard": "pooled"}
        return found | ({"standard": self.publisher[1]} if self.publisher else {})


Dataset = Sample | Upload


@cache
def samples() -> dict[str, Sample]:
    """Shared by all visitors. Uploads never are."""
    paths = filter(None, os.environ.get(DATA_VARIABLE, "").split(os.pathsep))
    return {**from_paths(map(Path, paths))[0], **bundled()}


def first() -> str:
    """A project that the app was started with, or else the usual sample."""
    return next((name for name, sample in samples().items() if sample.project), FIRST_SAMPLE)


@cache
def _with_project(name: str) -> state.Belongings:
    project = samples()[name].project
    if project is None:
        return state.Belongings()
    drawn = project.boundaries and opened(project.boundaries)
    return state.Belongings(None, None, project.standard, project.reference, drawn)


def in_use() -> state.Belongings:
    """The visitor's own standard, reference and boundaries, or those of a teacher's project."""
    own, name = state.visitor().own, state.visitor().chosen.get("data", [first()])[-1]
    if name not in samples() or not (given := _with_project(name)):
        return own
    return state.Belongings(
        *(ours or theirs for ours, theirs in zip(own.parts, given.parts, strict=True))
    )


def opened(file: File) -> tuple[File, Sequence[Atlas]]:
    assert isinstance(file.content, bytes)
    return file, own_atlases(file.name, read_boundaries(file.name, file.content))


def on_offer() -> dict[str, Dataset]:
    own = state.visitor().own.upload
    return {**({state.UPLOAD: own} if own else {}), **samples()}


def current() -> tuple[str, Dataset]:
    visitor, offered = state.visitor(), on_offer()
    if visitor.chosen.get("data") == [state.UPLOAD] and state.UPLOAD not in offered:
        state.forget("data")
        visitor.notices.append(
            "This view was made with uploaded data, which never go into a link. A sample is shown "
            "instead; upload the file again on the Data page."
        )
    name = state.recall_one("data", offered, first())
    visitor.defaults = offered[name].defaults
    return name, offered[name]


def use_upload(upload: Upload) -> None:
    state.visitor().own.upload = upload
    state.switch_data(state.UPLOAD)
    if upload.table.bands[0].is_named:  # no standard chosen earlier can fit them
        state.forget("standard")


def offer_sample(name: str, label: str = "", choices: state.Choices | None = None) -> None:
    st.button(
        label or f"Open the sample “{samples()[name].title}”",
        on_click=state.switch_data,
        args=(name, choices),
        icon=":material/dataset:",
    )
