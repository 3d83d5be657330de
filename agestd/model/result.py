"""What every public function returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import pandas as pd


class Result(ABC):
    """`to_frame()` gives the numbers, and `notes` says what was done to the data on the way."""

    # Words are made in folders that this one may not import, so the package's top plugs them in.
    as_text: ClassVar[Callable[["Result"], str]]
    as_html: ClassVar[Callable[["Result"], str]]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The group columns followed by the results, as a pandas DataFrame."""

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def __dir__(self) -> list[str]:
        """Tab completion offers the public interface alone."""
        return ["notes", "to_frame", *(name for name in super().__dir__() if name[:2] == "__")]
