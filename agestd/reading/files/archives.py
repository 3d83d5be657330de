"""Take files out of gzip, bzip2, xz and zip, within the size limits."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from agestd.model import limits

_ZIP_SIGNATURE = b"PK\x03\x04"
_DEEPEST_NESTING = 3
# Formats that compress a single file, by their first bytes.
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


def decompress(data: bytes) -> bytes:
    """Undo any gzip, bzip2 or xz. These can be stopped at the limit, so need no child process."""
    for _ in range(_DEEPEST_NESTING + 1):
        limits.check_megabytes(len(data), limits.MAX_BYTES, " when unpacked")
        openers = [opener for start, opener in _STREAMS.items() if data.startswith(start)]
        if not openers:
            return data
        data = openers[0](io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    raise ValueError("archives within archives")


def is_zip(data: bytes) -> bool:
    """Whether this is a zip file, as an xlsx or ods workbook also is."""
    return data.startswith(_ZIP_SIGNATURE)


def unpack(data: bytes, depth: int = 0) -> dict[str, bytes]:
    """Each file of an archive by name. A lone file, packed or not, has the name ""."""
    if depth > _DEEPEST_NESTING:
        raise ValueError("archives within archives")
    data = decompress(data)
    return _unzip(data, depth) if is_zip(data) else {"": data}


def _unzip(data: bytes, depth: int) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [member for member in archive.infolist() if _is_content(member)]
    size = sum(member.file_size for member in members)
    limits.check_megabytes(size, limits.MAX_UNPACKED_BYTES, " when unpacked")
    if _is_workbook(archive, members):
        return {"": data}
    files: dict[str, bytes] = {}
    for member in members:
        inner = unpack(archive.open(member).read(limits.MAX_BYTES + 1), depth + 1)
        stem = PurePosixPath(member.filename).stem if len(members) > 1 else ""
        for name, content in inner.items():
            label = f"{stem} {name}".strip()
            if label in files:
                label = member.filename
            files[label] = content
        limits.check_megabytes(sum(map(len, files.values())), limits.MAX_BYTES, " when unpacked")
    return files or {"": b""}


def _is_workbook(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo]) -> bool:
    """Whether the zip file is really an xlsx or ods workbook, which must stay in one piece."""
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return True
    return any(member.filename.startswith("xl/") for member in members)


def _is_content(member: zipfile.ZipInfo) -> bool:
    """False for folders, and for the hidden files that macOS and Windows add."""
    path = PurePosixPath(member.filename)
    litter = "__MACOSX" in path.parts or path.name.startswith(".") or path.name == "Thumbs.db"
    return not member.is_dir() and not litter
