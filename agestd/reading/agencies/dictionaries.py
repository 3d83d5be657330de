"""SEER*Stat's dictionaries, which give an export's headings and the labels of its codes."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from agestd.errors import listing, quoted
from agestd.reading.context import Context
from agestd.reading.files.archives import unpack
from agestd.reading.files.decoding import to_utf8
from agestd.reading.files.sources import File

_SEPARATORS = {"tab": "\t", "comma": ",", "semicolon": ";", "semi-colon": ";", "space": " "}
_Sections = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Dictionary:
    """The sections of a .dic file, each with its keys and values."""

    name: str
    sections: _Sections

    def value(self, section: str, key: str) -> str:
        """One setting, which is empty if it is not there."""
        return self.sections.get(section, {}).get(key, "")

    @property
    def headings(self) -> list[str]:
        """The names of the variables, in the order of the export's columns."""
        variables = self.sections.get("Variables", {})
        return [name for key, name in variables.items() if re.fullmatch(r"Var\d+Name", key)]

    def is_for(self, file: File) -> bool:
        """Whether the file has the dictionary's own name, or the name that it gives the export."""
        names = (self.name, self.value("System", "Output filename"))
        return _stem(file.name) in map(_stem, names)


def _stem(name: str) -> str:
    return PureWindowsPath(name).name.partition(".")[0].casefold()


def is_dictionary(file: File) -> bool:
    """Whether a file is one of SEER*Stat's dictionaries."""
    content = file.content
    return (
        isinstance(content, bytes)
        and b"[System]" in content[:20]
        and b"[Export Options]" in content
    )


def _parsed(file: File) -> Dictionary:
    assert isinstance(file.content, bytes)
    sections: _Sections = {}
    entries: dict[str, str] = {}
    for line in to_utf8(file.content, Context(file.name, {})).decode().splitlines():
        if line.startswith("[") and line.rstrip().endswith("]"):
            entries = sections.setdefault(line.rstrip()[1:-1], {})
        elif "=" in line:
            key, _, value = line.partition("=")
            entries[key.strip()] = value.strip().strip('"').strip()
    return Dictionary(file.name, sections)


def with_dictionaries_applied(files: Sequence[File]) -> list[File]:
    """The files without the dictionaries, and with labels in place of the codes that those name."""
    dictionaries = [_parsed(file) for file in files if is_dictionary(file)]
    exports = [file for file in files if not is_dictionary(file)]
    for dictionary in dictionaries:
        places = [place for place, file in enumerate(exports) if dictionary.is_for(file)]
        if not places and len(exports) == len(dictionaries) == 1:
            places = [0]
        if not places:
            export = PureWindowsPath(dictionary.value("System", "Output filename")).name
            raise Context(dictionary.name, {}).error(
                "this is a SEER*Stat dictionary, which only names the codes in an export. Give it "
                f"together with that file, {quoted(export)}."
            )
        exports[places[0]] = _labelled(exports[places[0]], dictionary)
    return exports


def _labelled(file: File, dictionary: Dictionary) -> File:
    """The export with headings, labels, and a last line that names its database."""
    context = Context(file.name, {})
    headings = dictionary.headings
    if not headings:
        raise context.error(
            f"{dictionary.name} does not describe a table of counts or rates. Export a rate or "
            "frequency session."
        )
    rows = _rows(file, dictionary, context)
    if dictionary.value("Export Options", "Variable names included") == "true":
        found = [cell.strip() for cell in rows.pop(0)] if rows else []
        if found != headings:
            raise _mismatch(dictionary, context, 1)
    is_coded = dictionary.value("Export Options", "Variable format") == "numeric"
    formats = [dictionary.sections.get(f"Format={name}", {}) for name in headings]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(headings)
    for number, row in enumerate(rows, 2):
        if len(row) != len(headings):
            raise _mismatch(dictionary, context, number)
        if is_coded:
            row = [
                labels.get(cell.strip(), cell) for cell, labels in zip(row, formats, strict=True)
            ]
        writer.writerow(row)
    if database := dictionary.value("System", "Database name"):
        writer.writerow([f"Source: SEER*Stat, {re.split(r' [(]| - Linked', database)[0]}"])
    return File(file.name, text.getvalue().encode())


def _rows(file: File, dictionary: Dictionary, context: Context) -> list[list[str]]:
    separator = _SEPARATORS.get(dictionary.value("Export Options", "Field delimiter").lower(), "\t")
    if not isinstance(file.content, bytes):
        raise _mismatch(dictionary, context, 1)
    try:
        data = next(iter(unpack(file.content).values()))
        lines = io.StringIO(to_utf8(data, context).decode(), newline="")
        return [row for row in csv.reader(lines, delimiter=separator) if row]
    except (OSError, EOFError, csv.Error):
        raise _mismatch(dictionary, context, 1) from None


def _mismatch(dictionary: Dictionary, context: Context, row: int) -> Exception:
    return context.error(
        f"the columns are not those of {dictionary.name or 'the dictionary'}, which lists "
        f"{listing(map(quoted, dictionary.headings), 3)}. Give the two files of one export, as "
        "SEER*Stat saved them.",
        row,
    )
