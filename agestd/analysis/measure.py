"""Summaries of each group's rates other than the adjusted rate, such as cumulative risk."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from agestd.analysis.by_age import LIFETIME, risk_to_74
from agestd.analysis.direct import Rates
from agestd.methods.ranks import rank_limits
from agestd.model.arrays import Floats, Ints, Mask, positions
from agestd.model.counts import Counts
from agestd.model.person_years import yearly_counts
from agestd.model.result import Result
from agestd.model.settings import Settings
from agestd.model.subject import Subject
from agestd.model.table import with_keys


@dataclass(frozen=True, eq=False, repr=False)
class Measure(Result):
    """A summary figure for each group, which can be ranked and charted like an adjusted rate.

    Its attributes are named as those of `Rates` are, so `adjusted` is the figure itself.
    """

    counts: Counts
    settings: Settings
    column: ClassVar[str]  # the figure's name in `to_frame()`

    @property
    @abstractmethod
    def name(self) -> str:
        """What the figure is called in a sentence."""

    @property
    @abstractmethod
    def unit(self) -> str:
        """The figure's unit, such as "years"."""

    @cached_property
    @abstractmethod
    def adjusted(self) -> Floats:
        """Each group's figure; NaN where it has none."""

    @abstractmethod
    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        """Confidence limits at the level 1 − alpha, valid even for a very small alpha."""

    @cached_property
    @abstractmethod
    def remarks(self) -> list[str]:
        """For each group, what to know about its figure, or why it has none."""

    @cached_property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, and warnings about the figures."""

    @property
    def subject(self) -> Subject:
        """What the figures are about."""
        return self.counts.subject

    @property
    def labels(self) -> list[str]:
        return self.counts.labels

    @property
    def are_counted(self) -> bool:
        """Whether the events are real counts. Only then are there confidence intervals."""
        return self.counts.are_counted

    @property
    def has_rate(self) -> Mask:
        """The groups that have a figure."""
        return ~np.isnan(self.adjusted)

    @cached_property
    def events(self) -> Floats:
        """Each group's total of events."""
        return self.counts.cells.events.sum(axis=(1, 2))

    @cached_property
    def crude(self) -> Floats:
        """The figure without age adjustment; NaN for a measure that has no such form."""
        return np.full(len(self.labels), np.nan)

    @property
    def crude_limits(self) -> tuple[Floats, Floats]:
        """NaN for every group: no measure has a confidence interval for its crude form."""
        missing = np.full(len(self.labels), np.nan)
        return missing, missing

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and upper confidence limits, at the chosen level."""
        return self.limits_at(self.settings.alpha)

    def limits_of(self, groups: Ints) -> tuple[Floats, Floats]:
        """The confidence limits of some of the groups."""
        return self.limits[0][groups], self.limits[1][groups]

    @cached_property
    def ranked_values(self) -> Floats:
        """The figures to rank. A total of other groups has no place among them, and is NaN."""
        return np.where(self.counts.is_whole, np.nan, self.adjusted)

    @cached_property
    def rank_limits(self) -> tuple[Floats, Floats]:
        """Simultaneous confidence limits of the groups' ranks, where 1 is the highest."""
        return rank_limits(self.ranked_values, self.limits_at, self.settings.alpha)

    @property
    def title(self) -> str:
        """The name as a heading has it. It may hold users' text, whose capitals are kept."""
        return self.name[0].upper() + self.name[1:]

    def _estimate_columns(self) -> dict[str, object]:
        return {self.column: self.adjusted, "lower": self.limits[0], "upper": self.limits[1]}


@dataclass(frozen=True, eq=False, repr=False)
class CumulativeRisk(Measure):
    """Each group's cumulative risk of the event from birth to age 74, in percent."""

    rates: Rates
    column = "risk_percent"

    @classmethod
    def of(cls, rates: Rates) -> "CumulativeRisk":
        """The cumulative risk from the counts behind some adjusted rates."""
        return cls(yearly_counts(rates.unmerged, rates.settings), rates.settings, rates)

    @property
    def name(self) -> str:
        outcome = self.subject.full_events
        if outcome == "events":
            return f"cumulative risk before {LIFETIME.end}"
        # "death rate from stroke" gives "risk of death from stroke", and "rate of falls" likewise.
        risk = self.subject.rate_name(is_proportion=True)
        risk = f"risk{risk.removeprefix('rate')}" if risk.startswith("rate of ") else risk
        return f"cumulative {risk} before {LIFETIME.end}"

    @property
    def unit(self) -> str:
        return "percent"

    @cached_property
    def adjusted(self) -> Floats:
        return 100 * risk_to_74(self.rates)["risk_to_74"]

    def limits_at(self, alpha: float) -> tuple[Floats, Floats]:
        risk = risk_to_74(self.rates, alpha)
        return 100 * risk["risk_lower"], 100 * risk["risk_upper"]

    @cached_property
    def remarks(self) -> list[str]:
        remarks = list(self.rates.remarks)
        for group in positions(~self.has_rate):
            if not remarks[group]:
                remarks[group] = (
                    "It needs a rate of first events at every age from 0 to 74, in bands that end "
                    "at 74."
                )
        return remarks

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return self.counts.notes

    def to_frame(self) -> pd.DataFrame:
        return with_keys(self.counts.keys, self._estimate_columns() | {"note": self.remarks})
