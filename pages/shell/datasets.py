"""The data on offer: the samples, and what this visitor has brought."""

import os
from functools import cache, partial
from pathlib import Path

from agestd.samples import DATA_VARIABLE, Sample, bundled, from_paths
from pages.shell import app_settings, choices, controls
from pages.shell.app_settings import UPLOAD
from pages.shell.visitor import Choices, current_visitor
from pages.shell.visitor_data import Boundaries, Upload, VisitorData

FIRST_SAMPLE = "sweden_kazakhstan"
Dataset = Sample | Upload


@cache
def samples() -> dict[str, Sample]:
    """A teacher's files and the bundled samples, which all visitors share. Uploads never are."""
    paths = [Path(path) for path in os.environ.get(DATA_VARIABLE, "").split(os.pathsep) if path]
    teachers, _ = from_paths(paths)
    return {**teachers, **bundled()}


def first() -> str:
    """The sample that a visitor starts with: a teacher's project, if the app was given one."""
    return next((name for name, sample in samples().items() if sample.project), FIRST_SAMPLE)


def on_offer() -> dict[str, Dataset]:
    offered: dict[str, Dataset] = {}
    if upload := current_visitor().own.upload:
        offered[UPLOAD] = upload
    return offered | samples()


def current() -> tuple[str, Dataset]:
    """The chosen data, with their name. Their defaults hold from here on."""
    visitor, offered = current_visitor(), on_offer()
    if visitor.chosen.get(app_settings.DATA.name) == [UPLOAD] and UPLOAD not in offered:
        app_settings.DATA.forget()
        visitor.notices.append(
            "This view was made with uploaded data, which never go into a link. A sample is shown "
            "instead; upload the file again on the Data page."
        )
    name = app_settings.DATA.get(offered, first())
    visitor.defaults = offered[name].defaults
    return name, offered[name]


def in_use() -> VisitorData:
    """The visitor's own standard, reference and boundaries, or else a teacher's project's."""
    visitor = current_visitor()
    name = visitor.chosen.get(app_settings.DATA.name, [first()])[-1]
    given, own = _from_project(name) if name in samples() else None, visitor.own
    if not given:
        return own
    return VisitorData(
        own.upload,
        own.draft,
        own.standard or given.standard,
        own.reference or given.reference,
        own.boundaries or given.boundaries,
    )


@cache
def _from_project(name: str) -> VisitorData | None:
    project = samples()[name].project
    if project is None:
        return None
    boundaries = Boundaries.read(project.boundaries) if project.boundaries else None
    return VisitorData(None, None, project.standard, project.reference, boundaries)


def use_upload(upload: Upload) -> None:
    """Make this the visitor's table, and show it."""
    current_visitor().own.upload = upload
    choices.switch_data(UPLOAD)
    if upload.table.bands[0].is_named:  # no standard chosen earlier can fit such ages
        app_settings.STANDARD.forget()


def offer_sample(name: str, label: str | None = None, opening: Choices | None = None) -> None:
    """A button that switches to a sample, with the `opening` choices made."""
    controls.button(
        label or f"Open the sample “{samples()[name].title}”",
        partial(choices.switch_data, name, opening),
        icon=":material/dataset:",
    )
