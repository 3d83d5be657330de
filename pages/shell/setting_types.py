"""The types of setting. Each parses the text that a visitor's choice is stored as.

`app_settings.py` declares the settings themselves.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, Self, TypeVar

import numpy as np
import streamlit as st

from agestd.errors import listing, quoted
from agestd.model.ages import Band, parse_range
from agestd.model.arrays import Floats
from pages.shell.visitor import current_visitor

T = TypeVar("T")
Options = Mapping[str, str] | Sequence[str]  # values with their labels, or values alone
_ANY_ENDING = "*"


class Scope(Enum):
    """How long a setting lasts, and where it may go."""

    # Says nothing about any data. It outlives a change of data, and always goes into the address.
    LASTING = auto()
    # Belongs to the data, and may quote their labels. It is forgotten when the data change, and
    # stays out of the address while they are an upload.
    DATA = auto()
    # Like DATA, and it also selects or alters rows, so a sample that stands in ignores it.
    ROWS = auto()
    # Typed work. The browser keeps it, but no address or project file does.
    PRIVATE = auto()


@dataclass(frozen=True)
class Setting:
    """A name that ends in * declares a family of settings, such as one filter for each column."""

    name: str
    scope: Scope

    @property
    def is_family(self) -> bool:
        return self.name.endswith(_ANY_ENDING)

    @property
    def prefix(self) -> str:
        """What the names in this family start with."""
        return self.name.removesuffix(_ANY_ENDING)

    def of(self, ending: object) -> Self:
        """One member of this family."""
        return replace(self, name=f"{self.prefix}{ending}")

    @property
    def is_chosen(self) -> bool:
        """Whether the visitor, or their link, has set it."""
        return self.name in current_visitor().chosen

    def store(self, value: str | Sequence[str]) -> None:
        visitor = current_visitor()
        visitor.chosen[self.name] = _as_stored(value)
        visitor.unchecked.discard(self.name)
        visitor.has_acted = True

    def forget(self) -> None:
        """Go back to the default."""
        visitor = current_visitor()
        visitor.chosen.pop(self.name, None)
        visitor.has_acted = True

    def reject(self) -> None:
        """Pass over a choice that does not fit. If it came from a link, say so and forget it."""
        visitor = current_visitor()
        if self.name not in visitor.unchecked:
            return
        visitor.unchecked.discard(self.name)
        values = listing(map(quoted, visitor.chosen.get(self.name, [])))
        self.forget()
        visitor.notices.append(
            f"The link asks for {self.name} = {values}, which is not available here. The default "
            "is shown instead."
        )

    def _read(self, parse: Callable[[list[str]], T], default: T) -> T:
        """The first that fits of the visitor's choice, the data's default and `default`.

        `parse` raises ValueError for a value that does not fit.
        """
        visitor = current_visitor()
        is_ignored = visitor.sees_stand_in and self.scope is Scope.ROWS
        if self.name in visitor.chosen and not is_ignored:
            try:
                value = parse(visitor.chosen[self.name])
            except ValueError:
                self.reject()
            else:
                visitor.unchecked.discard(self.name)
                return value
        if self.name not in visitor.defaults:
            return default
        try:
            return parse(_as_stored(visitor.defaults[self.name]))
        except ValueError:
            return default


def _as_stored(value: str | Sequence[str]) -> list[str]:
    """An address cannot hold an empty list, so choosing nothing is stored as one empty text."""
    if isinstance(value, str):
        return [value]
    return list(value) or [""]


def with_labels(options: Options) -> Mapping[str, str]:
    if isinstance(options, Mapping):
        return options
    return {option: option for option in options}


@dataclass(frozen=True)
class Choice(Setting):
    """One of several options. Those that depend on the data are given when it is read."""

    options: Options = ()
    default: str | None = None  # or else the first option

    def get(self, options: Collection[str] | None = None, default: str | None = None) -> str:
        if options is None:
            options = self.options
        if default is None:
            default = self.default or next(iter(options))
        chosen = self.get_or_none(options)
        return default if chosen is None else chosen

    def get_or_none(self, options: Collection[str]) -> str | None:
        """For a setting with no default."""

        def parse(values: list[str]) -> str | None:
            if values[-1] not in options:
                raise ValueError
            return values[-1]

        return self._read(parse, None)


@dataclass(frozen=True)
class MultipleChoice(Setting):
    """Any number of options, in the order in which they were picked."""

    def get(self, options: Collection[str], default: Sequence[str] = ()) -> list[str]:
        def parse(values: list[str]) -> list[str]:
            if values != [""] and not all(value in options for value in values):
                raise ValueError
            return [value for value in dict.fromkeys(values) if value]

        return self._read(parse, list(default))


@dataclass(frozen=True)
class Flag(Setting):
    """On or off, stored as 1 or 0."""

    default: bool = False

    def get(self, default: bool | None = None) -> bool:
        def parse(values: list[str]) -> bool:
            if values[-1] not in ("0", "1"):
                raise ValueError
            return values[-1] == "1"

        return self._read(parse, self.default if default is None else default)

    def turn(self, on: bool) -> None:
        self.store("1" if on else "0")


@dataclass(frozen=True)
class Number(Setting):
    """A number within limits. It is whole if `low` is."""

    low: float = 0
    high: float = 0
    default: float = 0

    def within(self, low: float, high: float, default: float) -> "Number":
        """For limits that depend on what is shown."""
        return replace(self, low=low, high=high, default=default)

    def get(self) -> float:
        def parse(values: list[str]) -> float:
            value = int(values[-1]) if isinstance(self.low, int) else float(values[-1])
            if not self.low <= value <= self.high:
                raise ValueError
            return value

        return self._read(parse, self.default)


@dataclass(frozen=True)
class Text(Setting):
    """Text that the analysis checks itself."""

    def get(self) -> str | None:
        return self._read(lambda values: values[-1], None)


@dataclass(frozen=True)
class AgeRange(Setting):
    """A range such as 40-74 or 65+, whose ends must be those of the data's age bands."""

    def get(self, bands: Sequence[Band]) -> tuple[int, int]:
        """The positions of the first and last bands in the range."""
        starts, ends = [band.start for band in bands], [band.end for band in bands]

        def parse(values: list[str]) -> tuple[int, int]:
            ages = parse_range(values[-1])
            return starts.index(max(ages.start, starts[0])), ends.index(min(ages.end, ends[-1]))

        return self._read(parse, (0, len(bands) - 1))

    def store_bands(self, first: Band, last: Band) -> None:
        self.store(str(Band(first.start, last.end)).replace("–", "-"))


@dataclass(frozen=True)
class Shares(Setting):
    """One share for each age band, joined by underscores."""

    def get(self, count: int) -> Floats | None:
        def parse(values: list[str]) -> Floats | None:
            shares = np.array(values[-1].split("_"), dtype=float)
            in_range = 0 <= shares.min() <= shares.max() < 1e3
            if len(shares) != count or not in_range or not shares.any():
                raise ValueError
            return shares

        return self._read(parse, None)


@dataclass(frozen=True)
class TypedWork(Setting):
    """An answer or text that the visitor typed. Streamlit holds it, under this name."""

    scope: Scope = Scope.PRIVATE

    @property
    def widget_arguments(self) -> dict[str, Any]:
        """Give these to the widget that holds it."""
        return {"key": self.name, "persist_state": "session"}

    def get(self) -> Any:
        return st.session_state.get(self.name)

    def store(self, value: str | Sequence[str]) -> None:
        st.session_state[self.name] = value

    def forget(self) -> None:
        st.session_state.pop(self.name, None)
