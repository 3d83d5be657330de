"""The questions that can be asked of a table. Each joins data, settings and methods in a result."""

import html
from abc import ABC, abstractmethod

import pandas as pd

from agestd.model.table import Table
from agestd.reading import Sources, read

Data = Table | Sources


def as_table(data: Data) -> Table:
    return data if isinstance(data, Table) else read(data)


class Result(ABC):
    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """Everything that was done to the data on the way to this result."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The group columns followed by the results."""

    def __repr__(self) -> str:
        return "\n".join([repr(self.to_frame()), *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"{self.to_frame().to_html(max_rows=60)}<ul>{notes}</ul>"
