"""A project: one zip file with a table, and what was brought and chosen around it.

It is a stored format, which docs/projects.md describes. Nothing in it is guessed at or run.
"""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from agestd.errors import InputError
from agestd.model import limits
from agestd.model.standard import Standard
from agestd.model.table import Table
from agestd.reading import exact
from agestd.reading.files.isolation import NoRoom, room_to_parse
from agestd.reading.files.sources import File

FORMAT = "agestd project"
VERSION = 1
SUFFIX = ".agestd"
# The members of the zip file.
_INDEX = "project.json"
_TABLE = "table.csv"
_REFERENCE = "reference.csv"
_RECIPE = "recipe.json"
_BOUNDARIES = "boundaries.json"
_ZIP_HEADER_BYTES = 30  # before the name of the first member
# About how many bytes of memory each of these signs stands for, once JSON or CSV has been parsed.
_JSON_COSTS = {b"{": 200, b"[": 80, b":": 50, b'"': 25, b",": 35}
_CSV_COSTS = {b",": 16, b"\n": 16, b"\r": 16}
_TEXTS = ("title", "sample", "page")


@dataclass(frozen=True, eq=False)
class Project:
    """A user's work: the table, the files brought with it, and the settings chosen."""

    table: Table | None = None
    title: str = ""
    sample: str = ""  # the id of the bundled sample that the table is
    recipe: str = ""
    standard: Standard | None = None
    reference: tuple[str, Table] | None = None  # the reference rates' name and table
    boundaries: File | None = None
    page: str = ""
    view: Mapping[str, list[str]] = field(default_factory=dict)  # settings, as in an address

    def to_bytes(self, beside: Mapping[str, bytes] | None = None) -> bytes:
        """The project's file. `beside` gives any further members to put in it, by name."""
        index: dict[str, Any] = {"format": FORMAT, "version": VERSION, "view": dict(self.view)}
        index |= {name: getattr(self, name) for name in _TEXTS}
        members = {}
        if self.recipe:
            members[_RECIPE] = self.recipe.encode()
        if self.table is not None:
            index["table"], members[_TABLE] = exact.write_table(self.table)
        if self.reference:
            name, rates = self.reference
            about, members[_REFERENCE] = exact.write_table(rates)
            index["reference"] = {"name": name, **about}
        if self.standard:
            index["standard"] = exact.write_standard(self.standard)
        if self.boundaries and isinstance(self.boundaries.content, bytes):
            index["boundaries"] = self.boundaries.name
            members[_BOUNDARIES] = self.boundaries.content
        index_json = json.dumps(index, ensure_ascii=False, allow_nan=False).encode()
        return _zipped({_INDEX: index_json, **members, **(beside or {})})


def _zipped(members: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def is_project(file: File) -> bool:
    """Whether a file is a project, by its name or its first member, even if it was cut short."""
    content = file.content if isinstance(file.content, bytes) else b""
    by_content = content.startswith(b"PK") and content.startswith(
        _INDEX.encode(), _ZIP_HEADER_BYTES
    )
    return by_content or file.name.lower().endswith(SUFFIX)


class Members:
    """The members of a project's zip file. None is parsed before its cost has been estimated."""

    def __init__(self, content: bytes) -> None:
        self._size = len(content)
        with room_to_parse(600 * content.count(b"PK\x01\x02"), self._size):  # for each entry
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(member.file_size for member in self._archive.infolist())
        limits.check_megabytes(unpacked, limits.MAX_UNPACKED_BYTES, " when unpacked")

    def __contains__(self, name: str) -> bool:
        return name in self._archive.namelist()

    def read(self, name: str) -> bytes:
        """One member's bytes, and no more of them than the zip file says there are."""
        member = self._archive.getinfo(name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the other methods cannot be stopped at a given size")
        with self._archive.open(member) as stream:
            return stream.read(member.file_size + 1)

    @contextmanager
    def _parsing(self, content: bytes, costs: Mapping[bytes, int]) -> Iterator[None]:
        is_narrow = content.isascii() and b"\\u" not in content
        text = len(content) * (2 if is_narrow else 5)
        objects = sum(cost * content.count(sign) for sign, cost in costs.items())
        with room_to_parse(text + objects, self._size):
            yield

    def json(self, name: str) -> Any:
        """Parse a member that is JSON."""
        content = self.read(name)
        with self._parsing(content, _JSON_COSTS):
            return json.loads(content)

    def json_bytes(self, name: str) -> bytes:
        """A member that is JSON, provided that there would be room to parse it."""
        content = self.read(name)
        with self._parsing(content, _JSON_COSTS):
            return content

    def table(self, name: str, about: Mapping[str, Any]) -> Table:
        """Parse a member that is the CSV of the table which `about` describes."""
        content = self.read(name)
        limits.check_grid(1, content.count(b",", 0, max(content.find(b"\n"), 0)) + 1)
        with self._parsing(content, _CSV_COSTS):
            return exact.read_table(about, content)


def open_project(file: File) -> Project:
    """Read a whole project, or raise InputError if any part of it cannot be read."""
    name = file.name or "The project"
    try:
        assert isinstance(file.content, bytes)
        limits.check_megabytes(len(file.content), limits.MAX_BYTES)
        archive = Members(file.content)
        index = archive.json(_INDEX)
        if index["format"] != FORMAT or exact.checked(index["version"], int) < 1:
            raise ValueError
        if index["version"] > VERSION:
            raise InputError(
                f"It is of version {index['version']}, and this agestd reads up to {VERSION}. "
                "Upgrade agestd."
            )
        return _read_parts(index, archive)
    except NoRoom:
        raise
    except InputError as error:
        raise InputError(f"{name} cannot be opened. {error}") from None
    except Exception:  # zip, JSON and CSV each fail in their own ways
        raise InputError(
            f"{name} is damaged, or is not a project. Save it again from the app, or use the "
            "original data."
        ) from None


def _read_parts(index: Mapping[str, Any], archive: Members) -> Project:
    parts: dict[str, Any] = {name: exact.checked(index.get(name, ""), str) for name in _TEXTS}
    if "table" in index:
        parts["table"] = archive.table(_TABLE, index["table"])
    if about := index.get("reference"):
        rates = archive.table(_REFERENCE, about)
        parts["reference"] = (exact.checked(about["name"], str), rates)
    if "standard" in index:
        parts["standard"] = exact.read_standard(index["standard"])
    if "boundaries" in index:
        parts["boundaries"] = File(
            exact.checked(index["boundaries"], str), archive.json_bytes(_BOUNDARIES)
        )
    if _RECIPE in archive:
        parts["recipe"] = archive.json_bytes(_RECIPE).decode()
    view = {name: exact.texts(values) or [""] for name, values in index.get("view", {}).items()}
    return Project(**parts, view=view)


def table_in(project: Project, file: File) -> Table:
    """The project's table, or an error that names the file if it has none."""
    if project.table is None:
        raise InputError(
            f"{file.name or 'The project'} holds no table. Save it again from the app."
        )
    return project.table
