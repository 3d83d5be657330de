"""A summary of each group's rates other than the adjusted rate, which can be ranked like it."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from agestd.analysis.by_age import LIFETIME, risk_to_74
from agestd.analysis.direct import Rates
from agestd.methods.ranks import rank_limits
from agestd.model.arrays import Floats, Ints, Mask
from agestd.model.counts import Counts
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.table import with_keys


@dataclass(frozen=True, eq=False, repr=False)
class Measure(Result):
    """Its attributes are named as those of `Rates`, so `adjusted` is the figure itself."""

    counts: Counts
    settings: Settings
    column: ClassVar[str]

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def unit(self) -> str: ...

    @cached_property
    @abstractmethod
    def adjusted(self) -> Floats: ...

    @abstractmethod
    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        """That hold far out in the tails."""

    @cached_property
    @abstractmethod
    def remarks(self) -> list[str]: ...

    @cached_property
    @abstractmethod
    def notes(self) -> tuple[str, ...]: ...

    @property
    def labels(self) -> list[str]:
        return self.counts.labels

    @property
    def are_counted(self) -> bool:
        return self.counts.are_counted

    @property
    def shown(self) -> Mask:
        return ~np.isnan(self.adjusted)

    @cached_property
    def events(self) -> Floats:
        return self.counts.cells.events.sum(axis=(1, 2))

    @cached_property
    def crude(self) -> Floats:
        return np.full(len(self.labels), np.nan)

    @property
    def crude_limits(self) -> tuple[Floats, Floats]:
        return (np.full(len(self.labels), np.nan),) * 2

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        return self.limits_at(self.settings.alpha)

    def limits_of(self, groups: Ints) -> tuple[Floats, Floats]:
        return self.limits[0][groups], self.limits[1][groups]

    @cached_property
    def rank_limits(self) -> tuple[Floats, Floats]:
        return rank_limits(self.adjusted, self.limits_at, self.settings.alpha)

    def _figures(self) -> dict[str, object]:
        return {self.column: self.adjusted, "lower": self.limits[0], "upper": self.limits[1]}


@dataclass(frozen=True, eq=False, repr=False)
class CumulativeRisk(Measure):
    """In percent."""

    rates: Rates
    column = "risk_percent"

    @classmethod
    def of(cls, rates: Rates) -> "CumulativeRisk":
        return cls(rates.unmerged, rates.settings, rates)

    @property
    def name(self) -> str:
        return f"cumulative risk before {LIFETIME.end}"

    @property
    def unit(self) -> str:
        return "percent"

    @cached_property
    def adjusted(self) -> Floats:
        return 100 * risk_to_74(self.rates)["risk_to_74"]

    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        _, lower, upper = risk_to_74(self.rates, alpha).values()
        return 100 * lower, 100 * upper

    @cached_property
    def remarks(self) -> list[str]:
        lack = "It needs a rate of first events at every age from 0 to 74, in bands that end at 74."
        return [
            own if known else own or lack
            for known, own in zip(self.shown, self.rates.remarks, strict=True)
        ]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return self.counts.notes

    def to_frame(self) -> pd.DataFrame:
        return with_keys(self.counts.keys, self._figures() | {"note": self.remarks})
