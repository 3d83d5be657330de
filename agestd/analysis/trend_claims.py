"""What may be claimed of a trend: a rise or a fall, a bend, or a difference from another trend."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from agestd.analysis.claims import Claim, Interval, Kind
from agestd.methods import joinpoint, robust_trend
from agestd.methods.joinpoint import Change, Joinpoints
from agestd.methods.mixture import Mixture, largest_p_value, widest_limits
from agestd.methods.robust_trend import RobustTrend
from agestd.methods.serial_correlation import Series

if TYPE_CHECKING:
    from agestd.analysis.trend_lines import Line, Trend


class Gap(NamedTuple):
    """One group's average annual percent change minus another's, over the times they share."""

    times: tuple[str, str]  # the first and the last
    averages: tuple[float, float]  # each group's annual percent change
    is_bent: bool  # whether the lines bend, so that the averages hide changes of pace
    borrowed_bends: bool  # whether one line was straight, and was given the other's bends
    change: Change  # in percentage points, with Welch's interval
    p_value: float  # Welch's
    claim: Claim


class Stretch(NamedTuple):
    """One or more segments in a row, in each of which the rate clearly moved the same way."""

    kind: Kind  # "rising" or "falling"
    first: str
    last: str


def average_claim(trend: "Trend", group: int, among: int = 1) -> Claim:
    """Test whether a group's rate rose or fell on average, corrected for `among` comparisons."""
    line, alpha = trend.line(group), trend.settings.alpha
    if line.robust is None:
        return Claim("nothing")
    estimate = line.robust.fit.average.estimate
    if not _can_be_tested(trend, line):
        return _untested(estimate)
    models = line.robust.average(alpha / among)
    # Bends that were asked for may be noise, so the line that the data choose has its say too.
    if trend.joinpoints and (unfixed := trend.with_joinpoints_unfixed().line(group).robust):
        models += unfixed.average(alpha / among)
    return _slope_claim(estimate, models, alpha, among)


def segment_claim(trend: "Trend", group: int, segment: int, among: int = 1) -> Claim:
    """Test whether the rate rose or fell in one segment, taking the bends as known."""
    line = trend.line(group)
    if line.robust is None:
        return Claim("nothing")
    estimate = line.robust.fit.changes[segment].estimate
    if not _can_be_tested(trend, line):
        return _untested(estimate)
    return _slope_claim(estimate, line.robust.segment(segment), trend.settings.alpha, among)


def stretches_before_last_bend(trend: "Trend", group: int, among: int = 1) -> list[Stretch]:
    """The clear rises and falls up to a group's last bend. Unclear segments are left out."""
    line = trend.line(group)
    if line.fit is None:
        return []
    times = [trend.when(line.rows[edge]) for edge in line.fit.edges]
    stretches: list[Stretch] = []
    for segment in range(len(line.fit.bends)):
        claim = segment_claim(trend, group, segment, among)
        if not claim.is_significant:
            continue
        first, last = times[segment], times[segment + 1]
        if stretches and stretches[-1].kind == claim.kind and stretches[-1].last == first:
            first = stretches.pop().first
        stretches.append(Stretch(claim.kind, first, last))
    return stretches


def bend_claim(trend: "Trend", group: int, among: int = 1) -> Claim:
    """Test a group's line against a straight one. There is no test if no bends were looked for."""
    robust = trend.line(group).robust
    if robust is None or trend.is_of_estimates:
        return Claim("nothing")
    return Claim.of("varied", robust.bend_p_value * among, trend.settings.alpha, among)


def gap_between(trend: "Trend", one: "Line", other: "Line", among: int = 1) -> Gap | None:
    """Compare the average changes of two lines through the same times; None if they cannot be."""
    if one.robust is None or other.robust is None:
        return None
    alpha = trend.settings.alpha
    fit = _as_flexible_as(other.robust.fit, one.robust, alpha)
    other_fit = _as_flexible_as(one.robust.fit, other.robust, alpha)
    welch = joinpoint.difference(fit.slope, other_fit.slope)
    estimate = float(welch.centres[0])

    if trend.is_of_estimates:
        change, p_value = Change(estimate, np.nan, np.nan), np.nan
    elif np.isnan(welch.freedom):
        return None
    else:
        change, p_value = Change(estimate, *widest_limits([welch], alpha)), largest_p_value([welch])

    claim = _untested(estimate)
    if _can_be_tested(trend, one):
        ratio = robust_trend.ratio_of(one.robust.series, other.robust.series)
        # Turns a slope of the log ratio into percentage points.
        points = 100 * np.exp((fit.slope.estimate + other_fit.slope.estimate) / 2)
        of_ratio = _models_of_average(trend, ratio, alpha / among)
        models = [welch, *(model.times(points) for model in of_ratio)]
        interval = Interval(estimate, *widest_limits(models, alpha / among), no_effect=0)
        corrected = largest_p_value(models) * among
        claim = Claim.of_interval("different", interval, alpha, among, corrected)
    return Gap(
        times=(trend.when(one.rows[0]), trend.when(one.rows[-1])),
        averages=(fit.average.estimate, other_fit.average.estimate),
        is_bent=bool(fit.bends),
        borrowed_bends=bool(one.robust.fit.bends) != bool(other.robust.fit.bends),
        change=change,
        p_value=p_value,
        claim=claim,
    )


def _as_flexible_as(rival: Joinpoints, line: RobustTrend, alpha: float) -> Joinpoints:
    """A line's fit, but with its rival's bends if it has none of its own.

    On one bent curve a straight line and a bent one have different averages, and a small area has
    too few events to show the bend that a large one shows.
    """
    if line.fit.bends or not rival.bends:
        return line.fit
    series = line.series
    return joinpoint.fit_with_bends_at(
        series.time, series.rate, series.variance, alpha, rival.bends
    )


def _models_of_average(trend: "Trend", series: Series, alpha: float) -> list[Mixture]:
    straight = trend.is_rolling or trend.is_seasonal
    fit = robust_trend.fit_line(series, trend.settings.alpha, straight=straight)
    return RobustTrend(series, fit).average(alpha)


def _can_be_tested(trend: "Trend", line: "Line") -> bool:
    """Estimates allow no test, nor does a series with too few times or too few years of months."""
    if line.robust is None or np.isnan(line.robust.fit.average.lower):
        return False
    return not trend.is_seasonal or line.robust.series.seasons is not None


def _untested(estimate: float) -> Claim:
    return Claim("nothing", interval=Interval(estimate, np.nan, np.nan, no_effect=0))


def _slope_claim(estimate: float, models: Sequence[Mixture], alpha: float, among: int) -> Claim:
    """Decide by the interval of an annual percent change, from models of the log rate's slope."""
    with np.errstate(over="ignore"):
        lower, upper = (100 * np.expm1(widest_limits(models, alpha / among))).tolist()
    kind: Kind = "rising" if estimate > 0 else "falling"
    interval = Interval(estimate, lower, upper, no_effect=0)
    return Claim.of_interval(kind, interval, alpha, among, largest_p_value(models) * among)
