"""What every public function returns."""

from abc import ABC, abstractmethod
from importlib import import_module

import pandas as pd

_SUMMARY_MODULE = "agestd.export.summary"  # imported when needed, as it builds on this module


class Result(ABC):
    """The base of every result: `to_frame()` gives the numbers, and `notes` says what was done."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The group columns followed by the results, as a pandas DataFrame."""

    def __repr__(self) -> str:
        return str(import_module(_SUMMARY_MODULE).as_text(self))

    def _repr_html_(self) -> str:
        return str(import_module(_SUMMARY_MODULE).as_html(self))

    def __dir__(self) -> list[str]:
        """Tab completion offers the public interface alone."""
        special = [name for name in super().__dir__() if name.startswith("__")]
        return ["notes", "to_frame", *special]
