"""The bundled samples, and any that a teacher adds."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from agestd.errors import InputError
from agestd.locations import sample_files, sample_index
from agestd.model.table import Table
from agestd.reading import read
from agestd.reading.files.sources import File, load
from agestd.reading.project import Project, is_project, open_project, table_in

DATA_VARIABLE = "AGESTD_DATA"  # the teacher's paths, separated as in PATH


@dataclass(frozen=True, eq=False)
class Sample:
    """A data set on offer to everyone, with its credit and the view that it opens on."""

    id: str
    title: str
    path: Path
    source: str = ""
    terms: str = ""
    teaches: str = ""
    about: Mapping[str, str] = field(default_factory=dict)  # its subject, which `read` applies
    columns: Sequence[str] = ()  # its group columns, where it is too large to read for them
    reference: Mapping[str, str] = field(default_factory=dict)  # the "file" and "name" of its rates
    defaults: Mapping[str, str | list[str]] = field(default_factory=dict)  # the app's settings
    project: Project | None = None  # if a teacher's file is a saved project

    @cached_property
    def table(self) -> Table:
        """The sample's table, read on first use."""
        if self.project:
            return table_in(self.project, File(self.path.name, b""))
        return read(self.path)

    @cached_property
    def reference_table(self) -> Table:
        """The reference rates that come with the sample, for indirect standardization."""
        return read(self.path.with_name(self.reference["file"]))


@cache
def bundled() -> dict[str, Sample]:
    """The samples that come with agestd, by id, as sample_data/index.toml describes them."""
    files = sample_files()
    return {name: Sample(name, path=files[name], **entry) for name, entry in sample_index().items()}


def from_paths(paths: Iterable[Path]) -> tuple[dict[str, Sample], list[str]]:
    """Make samples of a teacher's files and folders.

    Returns the samples by id, and a message for each file that had to be skipped.
    """
    samples: dict[str, Sample] = {}
    problems = []
    for path in _files_in(paths):
        name = "class-" + re.sub(r"\W+", "-", path.stem).lower()
        if name in samples:
            name += f"-{len(samples)}"
        try:
            samples[name] = _checked_sample(name, path)
        except InputError as error:
            problems.append(f"Skipped {path.name}. {error}")
    return samples, problems


def _files_in(paths: Iterable[Path]) -> Iterator[Path]:
    """The given files and those directly in the given folders, but no hidden or lock files."""
    for path in paths:
        candidates = sorted(path.iterdir()) if path.is_dir() else [path]
        for file in candidates:
            if not file.is_dir() and not file.name.startswith((".", "~$")):
                yield file


def _checked_sample(name: str, path: Path) -> Sample:
    """Make a sample of a table or a project, raising InputError if it cannot be used."""
    title = path.stem.replace("_", " ")
    sample = Sample(name, title, path, source=f"{path.name}, provided for this class.")
    file = load(path)
    if not is_project(file):
        sample.table.require_counts()
        return sample
    project = open_project(file)
    table_in(project, file)  # raises if it holds none
    view = {setting: values for setting, values in project.view.items() if setting != "data"}
    return replace(sample, project=project, defaults=view)
