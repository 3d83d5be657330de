"""What a visitor has brought: a table, a standard population, reference rates and boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from agestd.model.standard import Standard
from agestd.model.table import Table
from agestd.places.atlases import Atlas, own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File
from pages.shell.draft import Draft

TYPED, PASTED = "Typed table", "Pasted cells"  # stand where a file's name would
_versions = count()


@dataclass(frozen=True, eq=False)
class Upload:
    """A visitor's table. Its fields, bar two, are stored by name in the browser's copy."""

    names: tuple[str, ...]
    table: Table
    corrections: Corrections = field(default_factory=Corrections)
    recipe: str = ""  # where corrections alone would not read the files again
    publisher: tuple[str, str] | None = None  # its name, and the standard that it uses
    saved_recipe: str = ""
    project: str = ""  # the name of the project file that it came from

    @property
    def title(self) -> str:
        return " + ".join(self.names)

    @property
    def is_typed(self) -> bool:
        """Whether it was typed or pasted, so that there is no file to read again."""
        return TYPED in self.names or PASTED in self.names

    @property
    def defaults(self) -> dict[str, str]:
        """The settings that these data open with, by their names in the address."""
        defaults = {"tab.simpson": "scan"}
        if self.table.standard is not None:
            defaults["standard"] = "own"
        elif self.table.bands[0].is_named:
            defaults["standard"] = "pooled"
        elif self.publisher:
            defaults["standard"] = self.publisher[1]
        return defaults


class Boundaries(NamedTuple):
    """A file of boundaries, and a map for each of its properties that could name the areas."""

    file: File
    atlases: Sequence[Atlas]

    @classmethod
    def read(cls, file: File) -> "Boundaries":
        assert isinstance(file.content, bytes)
        return cls(file, own_atlases(file.name, read_boundaries(file.name, file.content)))


@dataclass
class VisitorData:
    """All that one visitor has brought. It is false while that is nothing."""

    upload: Upload | None = None
    draft: Draft | None = None
    standard: Standard | None = None
    reference: tuple[str, Table] | None = None  # with its name
    boundaries: Boundaries | None = None
    version: int = field(init=False, compare=False)  # new whenever a field is set

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        super().__setattr__("version", next(_versions))

    def __bool__(self) -> bool:
        parts = (self.upload, self.draft, self.standard, self.reference, self.boundaries)
        return any(part is not None for part in parts)
