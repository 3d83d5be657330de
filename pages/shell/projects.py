"""The visitor's work as a project, and back."""

import io
import json
import zipfile
from dataclasses import replace
from typing import Any

import pandas as pd

from agestd.errors import InputError
from agestd.reading.detecting.pointing import Mark
from agestd.reading.files.sources import File
from agestd.reading.project import Project, open_project, table_in
from agestd.samples import Sample, bundled
from pages.shell import datasets, memory, state
from pages.shell.datasets import Upload
from pages.shell.draft import Draft
from pages.shell.state import Belongings

_WORK = "work.json"  # beside the browser's copy: what a saved project leaves out


def _of_upload(upload: Upload | None) -> Project:
    return Project(upload.table, upload.title, recipe=upload.saved_recipe) if upload else Project()


def current(page: str) -> Project:
    """It holds the table and not the files that it was read from, which may list people."""
    (name, dataset), visitor, own = datasets.current(), state.visitor(), datasets.in_use()
    if isinstance(dataset, Sample):
        project = Project(dataset.table, dataset.title, name if name in bundled() else "")
    else:
        project = _of_upload(dataset)
    view = {n: [v] if isinstance(v, str) else [*v] for n, v in dataset.defaults.items()}
    view |= {n: values for n, values in visitor.chosen.items() if n not in ("data", "present")}
    return replace(_with(project, own), page=page, view=view)


def _with(project: Project, own: Belongings) -> Project:
    drawn = own.boundaries and own.boundaries[0]
    return replace(project, standard=own.standard, reference=own.reference, boundaries=drawn)


def _belongings(project: Project, upload: Upload | None) -> Belongings:
    drawn = project.boundaries and datasets.opened(project.boundaries)
    memory.check_room(memory.size_of(upload.table if upload else None), replaces_data=True)
    return Belongings(upload, None, project.standard, project.reference, drawn)


def adopt(file: File) -> str:
    """Replace the visitor's work, once all of the file has proved sound. Gives its page."""
    project, visitor = open_project(file), state.visitor()
    upload: Upload | None = Upload(
        (project.title or file.name,),
        table_in(project, file),
        saved_recipe=project.recipe,
        project=file.name,
    )
    if project.sample in bundled() and _same(bundled()[project.sample], project):
        upload = None
    try:
        own = _belongings(project, upload)
    except InputError as error:
        raise InputError(f"{file.name} cannot be opened. {error}") from None
    visitor.own = replace(own, upload=upload or visitor.own.upload)
    visitor.chosen = {}
    view = {name: values for name, values in project.view.items() if state.is_setting(name)}
    view.pop("data", None)
    state.switch_data(state.UPLOAD if upload else project.sample, view | {"tab.data": ["upload"]})
    return project.page


def _same(sample: Sample, project: Project) -> bool:
    """A later release may have revised the sample, and the project's own figures come first."""
    return project.table is not None and sample.table.to_frame().equals(project.table.to_frame())


def for_the_browser(most_bytes: int) -> bytes:
    """With the files being worked on, if they fit."""
    own = state.visitor().own
    project, work = _with(_of_upload(own.upload), own), dict[str, Any]()
    if own.upload:
        work["upload"] = {
            n: v for n, v in vars(own.upload).items() if n not in ("table", "saved_recipe")
        }
    if (draft := own.draft) and memory.size_of(draft.files) <= 1.5 * most_bytes:
        files = [*draft.files, *filter(None, [draft.recipe])]
        marks = [
            (m.role, m.rows.start, m.rows.stop, m.columns.start, m.columns.stop, m.file, m.sheet)
            for m in draft.marks
        ]
        about = {"names": [file.name for file in files], "files": len(draft.files), "marks": marks}
        about |= {
            "corrections": draft.corrections,
            "in_use": bool(own.upload and own.upload.table is draft.table),
        }
        beside = {
            f"files/{index}": content.to_csv(index=False).encode()
            if isinstance(content, pd.DataFrame)
            else content
            for index, (_, content) in enumerate(files)
        }
        whole = project.to_bytes(beside | {_WORK: json.dumps(work | {"draft": about}).encode()})
        if len(whole) <= most_bytes:
            return whole
    return project.to_bytes({_WORK: json.dumps(work).encode()})


def restore(file: File) -> None:
    project = open_project(file)
    assert isinstance(file.content, bytes)
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    work, upload = json.loads(archive.read(_WORK)), None
    if project.table is not None:
        upload = Upload(**work["upload"], table=project.table, saved_recipe=project.recipe)
    own = _belongings(project, upload)
    if about := work.get("draft"):
        files = [File(name, archive.read(f"files/{i}")) for i, name in enumerate(about["names"])]
        marks = [Mark(m[0], range(*m[1:3]), range(*m[3:5]), *m[5:]) for m in about["marks"]]
        recipe = next(iter(files[about["files"] :]), None)
        with memory.room_for(files, replaces_data=True):
            own.draft = Draft(files[: about["files"]], about["corrections"], marks, recipe).read()
        if about["in_use"] and own.draft.table is not None:
            own.draft.table = project.table
    state.visitor().own = own
