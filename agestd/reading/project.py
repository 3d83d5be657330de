"""A project: one zip file with a table, and what was brought and chosen around it.

It is a stored format, which docs/projects.md describes. Nothing in it is guessed at or run.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from agestd.errors import InputError
from agestd.model import limits
from agestd.model.standard import Standard
from agestd.model.table import Table
from agestd.reading import exact
from agestd.reading.files.sources import File

FORMAT, VERSION, SUFFIX = "agestd project", 1, ".agestd"
_INDEX, _RECIPE, _BOUNDARIES = "project.json", "recipe.json", "boundaries.json"
_TEXTS = ("title", "sample", "page")


@dataclass(frozen=True, eq=False)
class Project:
    table: Table | None = None
    title: str = ""
    sample: str = ""  # the id of the bundled sample that the table is
    recipe: str = ""
    standard: Standard | None = None
    reference: tuple[str, Table] | None = None
    boundaries: File | None = None
    page: str = ""
    view: Mapping[str, list[str]] = field(default_factory=dict)  # settings, as in an address

    def to_bytes(self, beside: Mapping[str, bytes] | None = None) -> bytes:
        index: dict[str, Any] = {"format": FORMAT, "version": VERSION, "view": dict(self.view)}
        index |= {name: getattr(self, name) for name in _TEXTS}
        members = {_RECIPE: self.recipe.encode()} if self.recipe else {}
        if self.table is not None:
            index["table"], members["table.csv"] = exact.write_table(self.table)
        if self.reference:
            about, members["reference.csv"] = exact.write_table(self.reference[1])
            index["reference"] = {"name": self.reference[0], **about}
        if self.standard:
            index["standard"] = exact.write_standard(self.standard)
        if self.boundaries and isinstance(self.boundaries.content, bytes):
            index["boundaries"], members[_BOUNDARIES] = (
                self.boundaries.name,
                self.boundaries.content,
            )
        listed = json.dumps(index, ensure_ascii=False, allow_nan=False).encode()
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for name, content in {_INDEX: listed, **members, **(beside or {})}.items():
                archive.writestr(name, content)
        return stream.getvalue()


def is_project(file: File) -> bool:
    """By its name, or by its first member, which even a file that was cut short still has."""
    content = file.content if isinstance(file.content, bytes) else b""
    by_content = content.startswith(b"PK") and content[30:].startswith(_INDEX.encode())
    return by_content or file.name.lower().endswith(SUFFIX)


def open_project(file: File) -> Project:
    """Whole, or not at all."""
    name = file.name or "The project"
    try:
        assert isinstance(file.content, bytes)
        limits.check_megabytes(len(file.content), limits.MAX_BYTES)
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        size = sum(member.file_size for member in archive.infolist())
        limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
        index = json.loads(archive.read(_INDEX))
        if index["format"] != FORMAT or exact.checked(index["version"], int) < 1:
            raise ValueError
        if index["version"] > VERSION:
            raise InputError(
                f"It is of version {index['version']}, and this agestd reads up to {VERSION}. "
                "Upgrade agestd."
            )
        return _from(index, archive)
    except InputError as error:
        raise InputError(f"{name} cannot be opened. {error}") from None
    except Exception:  # zip, JSON and CSV each fail in their own ways
        raise InputError(
            f"{name} is damaged, or is not a project. Save it again from the app, or use the "
            "original data."
        ) from None


def _from(index: Mapping[str, Any], archive: zipfile.ZipFile) -> Project:
    parts: dict[str, Any] = {name: exact.checked(index.get(name, ""), str) for name in _TEXTS}
    if "table" in index:
        parts["table"] = exact.read_table(index["table"], archive.read("table.csv"))
    if about := index.get("reference"):
        rates = exact.read_table(about, archive.read("reference.csv"))
        parts["reference"] = (exact.checked(about["name"], str), rates)
    if "standard" in index:
        parts["standard"] = exact.read_standard(index["standard"])
    if "boundaries" in index:
        parts["boundaries"] = File(
            exact.checked(index["boundaries"], str), archive.read(_BOUNDARIES)
        )
    if _RECIPE in archive.namelist():
        parts["recipe"] = archive.read(_RECIPE).decode()
    view = {name: exact.texts(values) or [""] for name, values in index.get("view", {}).items()}
    return Project(**parts, view=view)


def table_in(project: Project, file: File) -> Table:
    if project.table is None:
        raise InputError(
            f"{file.name or 'The project'} holds no table. Save it again from the app."
        )
    return project.table
