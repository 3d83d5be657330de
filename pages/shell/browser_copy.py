"""Pack what a visitor has brought into the bytes that their browser keeps, and unpack it.

The bytes are a project file with some further members. They are a stored format, version 1.
"""

import json
from typing import Any

import pandas as pd

from agestd.reading.detecting.pointing import Mark
from agestd.reading.files.sources import File
from agestd.reading.project import Members, open_project
from pages.shell import memory, projects
from pages.shell.draft import Draft
from pages.shell.visitor_data import Upload, VisitorData

_WORK = "work.json"  # what a saved project leaves out
_IN_THE_PROJECT = ("table", "saved_recipe")  # of an upload's fields


def pack(own: VisitorData, most_bytes: int) -> bytes:
    """The draft and its files are included only if they fit within `most_bytes`."""
    project = projects.project_of(own.upload, own)
    work: dict[str, Any] = {}
    if own.upload:
        fields = vars(own.upload)
        work["upload"] = {name: fields[name] for name in fields if name not in _IN_THE_PROJECT}
    # Compression is unlikely to save more than a third, and trying takes time.
    if own.draft and memory.size_of(own.draft.files) <= 1.5 * most_bytes:
        about, members = _packed_draft(own.draft, own.upload)
        members[_WORK] = json.dumps(work | {"draft": about}).encode()
        with_draft = project.to_bytes(members)
        if len(with_draft) <= most_bytes:
            return with_draft
    return project.to_bytes({_WORK: json.dumps(work).encode()})


def _packed_draft(draft: Draft, upload: Upload | None) -> tuple[dict[str, Any], dict[str, bytes]]:
    """What the visitor gave, as JSON and as members of the archive. Any recipe is the last file."""
    files = [*draft.files, draft.recipe] if draft.recipe else draft.files
    members = {}
    for index, (_, content) in enumerate(files):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False).encode()
        members[f"files/{index}"] = content
    about = {
        "names": [file.name for file in files],
        "files": len(draft.files),
        "marks": [_packed_mark(mark) for mark in draft.marks],
        "corrections": draft.corrections,
        "in_use": upload is not None and upload.table is draft.table,
    }
    return about, members


def _packed_mark(mark: Mark) -> list[Any]:
    rows, columns = mark.rows, mark.columns
    return [mark.role, rows.start, rows.stop, columns.start, columns.stop, mark.file, mark.sheet]


def unpack(content: bytes) -> VisitorData:
    project = open_project(File("Your work", content))
    archive = Members(content)
    work, upload = archive.json(_WORK), None
    if project.table is not None:
        work["upload"].pop("noun", None)  # which early copies held, and never varied
        upload = Upload(**work["upload"], table=project.table, saved_recipe=project.recipe)
    own = projects.visitor_data_in(project, upload)
    if about := work.get("draft"):
        own.draft = _unpacked_draft(about, archive)
        if about["in_use"] and own.draft.table is not None:
            own.draft.table = project.table
    return own


def _unpacked_draft(about: dict[str, Any], archive: Members) -> Draft:
    every_file = [
        File(name, archive.read(f"files/{index}")) for index, name in enumerate(about["names"])
    ]
    files, recipes = every_file[: about["files"]], every_file[about["files"] :]
    marks = [
        Mark(role, range(top, bottom), range(left, right), file, sheet)
        for role, top, bottom, left, right, file, sheet in about["marks"]
    ]
    with memory.room_for(every_file, replaces_data=True):
        return Draft(files, about["corrections"], marks, recipes[0] if recipes else None).read()
