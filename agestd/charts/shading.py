"""One figure for each of many groups, and the colours that a map and a ranking share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import altair as alt
import numpy as np

from agestd.analysis.direct import Rates
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.measure import Measure
from agestd.charts.axes import even_ticks, extent, log_ticks
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, Mask
from agestd.model.small_numbers import FEW_EVENTS
from agestd.narrative import basis
from agestd.narrative.indirect import basis as ratios_basis
from agestd.narrative.indirect import ratio_title
from agestd.narrative.measure import measure_basis

NO_DATA = "#a9adb4"
FEW = "×"
# Vega expressions. LEVEL is where a value lies along the colours, from 0 to 1, or -1 for no value.
LEVEL = (
    "!isValid(datum.value) ? -1 : clamp(in_logs ? log(max(datum.value, ends[0]) / ends[0]) / "
    "log(ends[1] / ends[0]) : (datum.value - ends[0]) / (ends[1] - ends[0]), 0, 1)"
)
TIP_TEXT = (
    "datum.name + ': ' + (isValid(datum.value) ? format(datum.value, ',.' + places + 'f') : "
    "'no data')"
)


@dataclass(frozen=True, eq=False)
class Shading:
    """One figure for each group, with the words and marks that a map or a ladder shows.

    A whole has none, so that it is not ranked and does not stretch the colours.
    """

    title: str
    subtitle: str
    labels: Sequence[str]
    values: Floats
    marks: Sequence[str]  # for each group, none or more of the signs in `meanings`
    events: str  # the word for what is counted
    is_ratio: bool = False
    ranks: tuple[Floats, Floats] | None = None  # the limits of each rank: best, then worst

    @classmethod
    def of_rates(cls, rates: Rates, adjusted: bool = True) -> "Shading":
        """Shade by age-adjusted rates, or by crude ones."""
        values = rates.strata.counts.without_wholes(rates.adjusted if adjusted else rates.crude)
        return cls(
            f"{'Age-adjusted' if adjusted else 'Crude'} {rates.rate_name}",
            basis(rates, with_standard=adjusted, with_interval=False),
            rates.labels,
            values,
            _few_events_marks(rates.events, values, rates.are_counted),
            rates.subject.events,
            ranks=rates.rank_limits if adjusted and rates.are_counted else None,
        )

    @classmethod
    def of_ratios(cls, ratios: Ratios, smoothed: bool = False) -> "Shading":
        """Shade by ratios of observed to expected events, such as SMRs."""
        values = ratios.smoothed.estimate if smoothed else ratios.ratio.estimate
        values = np.where(ratios.is_whole, np.nan, values)
        title = ratio_title(ratios.subject)
        return cls(
            f"{title}, smoothed" if smoothed else title,
            ratios_basis(ratios, with_interval=False),
            ratios.labels,
            values,
            _few_events_marks(ratios.observed, values, ratios.rows.are_counted),
            ratios.subject.events,
            is_ratio=True,
        )

    @classmethod
    def of_measure(cls, found: Measure) -> "Shading":
        """Shade by another summary, such as life expectancy."""
        values = found.counts.without_wholes(found.adjusted)
        marks = _few_events_marks(found.events, values, found.are_counted)
        subtitle = measure_basis(found, with_interval=False)
        return cls(
            found.title,
            subtitle,
            found.labels,
            values,
            marks,
            found.subject.events,
            ranks=found.rank_limits,
        )

    @property
    def meanings(self) -> dict[str, str]:
        """Each sign that a group can be marked with, and its entry in the key."""
        return {FEW: f"Under {FEW_EVENTS} {self.events}", "▲": "Above", "▼": "Below"}

    def marked(self, signs: Sequence[str]) -> "Shading":
        """Copy it with a further sign, or none, in front of each group's marks."""
        marks = [sign + mark for sign, mark in zip(signs, self.marks, strict=True)]
        return replace(self, marks=marks)

    def among(self, labels: Sequence[str], rows: Ints) -> "Shading":
        """Copy it onto a longer list of groups, in which its own groups are at `rows`."""
        values, best, worst = np.full((3, len(labels)), np.nan)
        values[rows] = self.values
        if self.ranks is not None:
            best[rows], worst[rows] = self.ranks
        marks = np.full(len(labels), "", dtype=object)
        marks[rows] = self.marks
        return replace(
            self, labels=labels, values=values, marks=marks.tolist(), ranks=(best, worst)
        )


def _few_events_marks(events: Floats, values: Floats, counted: bool) -> list[str]:
    """Mark the figures that rest on so few events that they are unreliable."""
    return np.where((events < FEW_EVENTS) & ~np.isnan(values) & counted, FEW, "").tolist()


@dataclass(frozen=True)
class ColourScale:
    """A scale of colours, which runs from the value `low` to the value `high`."""

    low: float
    high: float
    in_logs: bool
    decimals: int  # of the figures that are shown

    @classmethod
    def spanning(cls, shadings: Sequence[Shading]) -> "ColourScale":
        """Fit one scale to all the shadings. A scale for ratios has 1 in the middle."""
        values = np.concatenate([shading.values for shading in shadings])
        values = values[np.isfinite(values)]
        # A few wild values, as from tiny places, must not wash out all the rest.
        ends = np.quantile(values, [0.01, 0.99]) if len(values) >= 100 else values
        if shadings[0].is_ratio:
            reach = np.abs(np.log(ends[ends > 0])).max(initial=np.log(1.1))
            return cls(float(np.exp(-reach)), float(np.exp(reach)), in_logs=True, decimals=2)
        low, high = extent(ends, margin=1e-6)
        in_logs = low > 0 and high > 6 * low
        decimals = 0 if low >= 100 else formats.common_decimals(values)
        return cls(max(low, 0), high, in_logs, decimals)

    def level(self, values: Floats) -> Floats:
        """Say where each value lies along the scale, from 0 to 1."""
        low, high = self.low, self.high
        values = np.clip(values, low, high)
        if self.in_logs:
            values, low, high = np.log(values), np.log(low), np.log(high)
        return (values - low) / (high - low)

    def ticks(self, is_ratio: bool) -> Floats:
        """Choose up to four values to label in the legend."""
        if is_ratio:
            return np.array([self.low, 1, self.high])
        ticks = log_ticks(self.low, self.high) if self.in_logs else even_ticks(self.low, self.high)
        return np.array(ticks[:: math.ceil(len(ticks) / 4)])

    @property
    def params(self) -> dict[str, Any]:
        """The parameters that `LEVEL` and `TIP_TEXT` use."""
        return {"ends": [self.low, self.high], "in_logs": self.in_logs, "places": self.decimals}


def colours_across(lanes: Sequence[Sequence[Shading]]) -> list[ColourScale]:
    """Give each lane a scale: the same for all, unless one would be nearly all of one colour."""
    shared = ColourScale.spanning([shading for lane in lanes for shading in lane])
    if lanes[0][0].is_ratio:  # smoothing is seen as fading
        return [shared] * len(lanes)
    own = [ColourScale.spanning(lane) for lane in lanes]
    spans = [np.ptp(shared.level(np.array([scale.low, scale.high]))) for scale in own]
    return [shared] * len(lanes) if min(spans) >= 0.3 * max(spans) else own


def fill(is_ratio: bool) -> Any:
    """Encode a mark's `level` as its colour, or as grey if it has no value."""
    scheme = alt.SchemeParams(
        name="blueorange" if is_ratio else "yelloworangered", extent=[0.0, 1.0]
    )
    shade = alt.Fill("level:Q", scale=alt.Scale(domain=[0, 1], scheme=scheme), legend=None)
    return alt.when("datum.level < 0").then(alt.value(NO_DATA)).otherwise(shade)


def strength_of(lit: Mask) -> Floats:
    """Give the opacity of each mark: full if it is lit, and faded if not."""
    return np.where(lit, 1, 0.2)


def rounded(values: Floats) -> Floats:
    """Round to four digits more than are shown, which shortens the data that are sent."""
    return np.round(values, formats.common_decimals(values) + 4)
