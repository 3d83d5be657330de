"""The bundled samples, and any that a teacher adds."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from agestd.errors import InputError
from agestd.locations import app_folder, sample_files
from agestd.model.table import Table
from agestd.reading import read
from agestd.reading.files.sources import File, load
from agestd.reading.project import Project, is_project, open_project, table_in

DATA_VARIABLE = "AGESTD_DATA"  # the teacher's paths, separated as in PATH


@dataclass(frozen=True, eq=False)
class Sample:
    id: str
    title: str
    path: Path
    source: str = ""
    terms: str = ""
    teaches: str = ""
    noun: str = "rate"  # what its rate is called
    columns: Sequence[str] = ()  # its group columns, where it is too large to read for them
    reference: Mapping[str, str] = field(default_factory=dict)  # its file and name
    defaults: Mapping[str, str | list[str]] = field(default_factory=dict)
    project: Project | None = None  # where a teacher's file is one

    @cached_property
    def table(self) -> Table:
        return (
            table_in(self.project, File(self.path.name, b"")) if self.project else read(self.path)
        )

    @cached_property
    def reference_table(self) -> Table:
        return read(self.path.with_name(self.reference["file"]))


@cache
def bundled() -> dict[str, Sample]:
    folder, files = app_folder() / "sample_data", sample_files()
    index = tomllib.loads((folder / "index.toml").read_text("utf-8"))
    return {name: Sample(name, path=files[name], **entry) for name, entry in index.items()}


def from_paths(paths: Iterable[Path]) -> tuple[dict[str, Sample], list[str]]:
    """Files, or the files in folders, as samples; and why any of them cannot serve."""
    samples: dict[str, Sample] = {}
    problems = []
    for path in (file for at in paths for file in (sorted(at.iterdir()) if at.is_dir() else [at])):
        if path.is_dir() or path.name.startswith((".", "~$")):
            continue
        name = "class-" + re.sub(r"\W+", "-", path.stem).lower()
        name += f"-{len(samples)}" if name in samples else ""
        sample = Sample(
            name, path.stem.replace("_", " "), path, source=f"{path.name}, provided for this class."
        )
        try:
            if is_project(file := load(path)):
                project = open_project(file)
                view = {name: values for name, values in project.view.items() if name != "data"}
                sample = replace(sample, project=project, defaults=view)
                table_in(project, file)
            else:
                sample.table.require_counts()
        except InputError as error:
            problems.append(f"Skipped {path.name}. {error}")
        else:
            samples[name] = sample
    return samples, problems
