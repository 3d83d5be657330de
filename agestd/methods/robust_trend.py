"""What a joinpoint regression supports once good and bad times are allowed to come in runs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agestd.methods import joinpoint, serial_correlation, straight_line
from agestd.methods.joinpoint import Joinpoints, Progress, Slope
from agestd.methods.mixture import Mixture
from agestd.methods.serial_correlation import Series


@dataclass(frozen=True, eq=False)
class RobustTrend:
    """A fitted line, with the models that must all agree before a slope is called real.

    They are Joinpoint's own, the rates' sampling error alone, and correlated errors. The robust
    confidence interval is the widest that they allow, so it always holds Joinpoint's.
    """

    series: Series
    fit: Joinpoints

    @cached_property
    def bend_p_value(self) -> float:
        """The p-value against a straight line, or NaN if no bends were looked for."""
        search = self.fit.search
        if search is None:
            return np.nan
        return max(search.p_value, serial_correlation.bend_p_value(self.series, search.placed))

    def average(self, alpha: float) -> list[Mixture]:
        """The models of the average slope of the log rate, for a test at this alpha."""
        models = [*_with_independent_errors(self.fit.slope), self._correlated[0]]
        # Bends that are only noise would hide that noise, so the straight line has its say too.
        if self.fit.bends and self.fit.search and self.bend_p_value >= alpha:
            models.append(self._straight)
        return models

    def segment(self, index: int) -> list[Mixture]:
        """The models of one segment's slope."""
        of_segments = self._correlated[1:]
        return [*_with_independent_errors(self.fit.segment_slopes[index]), of_segments[index]]

    @cached_property
    def _straight(self) -> Mixture:
        """The slope of a line with no bends, under correlated errors."""
        return serial_correlation.slopes(self.series, [], np.ones((1, 1)))[0]

    @cached_property
    def _correlated(self) -> list[Mixture]:
        """The average slope under correlated errors, and then each segment's."""
        lengths = np.diff(self.series.time[self.fit.edges])
        contrasts = np.vstack([lengths / lengths.sum(), np.eye(len(lengths))])
        return serial_correlation.slopes(self.series, self.fit.bends, contrasts)


def _with_independent_errors(slope: Slope) -> list[Mixture]:
    """Points that happen to lie close to a line are no surer than their counts make them."""
    return [
        Mixture.single(slope.estimate, slope.error, slope.freedom),
        Mixture.single(slope.estimate, slope.least_error),
    ]


def fit_line(
    series: Series,
    alpha: float,
    joinpoints: int | None = None,
    straight: bool = False,
    progress: Progress | None = None,
) -> Joinpoints:
    """Fit a joinpoint regression, or a `straight` line that allows for overlap and seasons."""
    data = (series.time, series.rate, series.variance)
    if straight:
        return straight_line.fit(*data, alpha, series.overlap, series.seasons)
    return joinpoint.fit(*data, alpha, joinpoints, progress)


def ratio_of(one: Series, other: Series) -> Series:
    """The ratio of two independent series at the same times. It is level if they run parallel."""
    ratio = one.rate / other.rate
    relative_variance = one.variance / one.rate**2 + other.variance / other.rate**2
    return Series(one.time, ratio, ratio**2 * relative_variance, one.overlap, one.seasons)
