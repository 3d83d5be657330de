"""One figure for each of many groups, and the colours that a map and a ranking share."""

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
from agestd.model.arrays import Floats, Ints
from agestd.model.small_numbers import FEW_EVENTS
from agestd.narrative import basis
from agestd.narrative.indirect import basis as ratios_basis
from agestd.narrative.measure import measure_basis

NO_DATA = "#a9adb4"
FEW = "×"
MARKS = {FEW: f"Under {FEW_EVENTS} events", "▲": "Above", "▼": "Below"}
# Where a value lies along the colours, from 0 to 1; or -1 if there is none.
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
    title: str
    subtitle: str
    labels: Sequence[str]
    values: Floats
    marks: Sequence[str]  # each any of the keys of MARKS
    is_ratio: bool = False
    ranks: tuple[Floats, Floats] | None = None  # the best and the worst that each could be

    @classmethod
    def of_rates(cls, rates: Rates, adjusted: bool = True, noun: str = "rate") -> "Shading":
        values = rates.adjusted if adjusted else rates.crude
        return cls(
            f"{'Age-adjusted' if adjusted else 'Crude'} {noun}",
            basis(rates, with_standard=adjusted, with_interval=False),
            rates.labels,
            values,
            _few(rates.events, values, rates.are_counted),
            ranks=rates.rank_limits if adjusted and rates.are_counted else None,
        )

    @classmethod
    def of_ratios(cls, ratios: Ratios, smoothed: bool = False) -> "Shading":
        values = ratios.smoothed.estimate if smoothed else ratios.ratio.estimate
        return cls(
            "Observed ÷ expected" + ", smoothed" * smoothed,
            ratios_basis(ratios, with_interval=False),
            ratios.labels,
            values,
            _few(ratios.observed, values, ratios.rows.are_counted),
            is_ratio=True,
        )

    @classmethod
    def of_measure(cls, found: Measure) -> "Shading":
        marks = _few(found.events, found.adjusted, found.are_counted)
        subtitle = measure_basis(found, with_interval=False)
        return cls(
            found.name.capitalize(),
            subtitle,
            found.labels,
            found.adjusted,
            marks,
            ranks=found.rank_limits,
        )

    def marked(self, signs: Sequence[str]) -> "Shading":
        return replace(self, marks=[*map(str.__add__, signs, self.marks)])

    def among(self, labels: Sequence[str], rows: Ints) -> "Shading":
        """On a longer list of groups, in which its own are at `rows`."""
        numbers, marks = np.full((3, len(labels)), np.nan), np.full(len(labels), "", dtype=object)
        numbers[0, rows], marks[rows] = self.values, self.marks
        numbers[1:, rows] = self.ranks or np.nan
        values, best, worst = numbers
        return replace(
            self, labels=labels, values=values, marks=marks.tolist(), ranks=(best, worst)
        )


def _few(events: Floats, values: Floats, counted: bool) -> list[str]:
    return np.where((events < FEW_EVENTS) & ~np.isnan(values) & counted, FEW, "").tolist()


@dataclass(frozen=True)
class Colours:
    low: float
    high: float
    in_logs: bool
    places: int

    @classmethod
    def spanning(cls, shadings: Sequence[Shading]) -> "Colours":
        """A few wild values, as from tiny places, must not wash out all the rest."""
        values = np.concatenate([shading.values for shading in shadings])
        values = values[np.isfinite(values)]
        ends = np.quantile(values, [0.01, 0.99]) if len(values) >= 100 else values
        if shadings[0].is_ratio:
            reach = np.abs(np.log(ends[ends > 0])).max(initial=np.log(1.1))
            return cls(float(np.exp(-reach)), float(np.exp(reach)), True, 2)
        low, high = extent(ends, margin=1e-6)
        in_logs = low > 0 and high > 6 * low
        return cls(max(low, 0), high, in_logs, 0 if low >= 100 else formats.common_decimals(values))

    def level(self, values: Floats) -> Floats:
        scale = np.log if self.in_logs else np.asarray
        low, high = scale([self.low, self.high])
        return (scale(np.clip(values, self.low, self.high)) - low) / (high - low)

    def ticks(self, is_ratio: bool) -> Floats:
        if is_ratio:
            return np.array([self.low, 1, self.high])
        ticks = np.array((log_ticks if self.in_logs else even_ticks)(self.low, self.high))
        return ticks[:: -(-len(ticks) // 4)]

    @property
    def params(self) -> dict[str, Any]:
        return {"ends": [self.low, self.high], "in_logs": self.in_logs, "places": self.places}


def colours_across(lanes: Sequence[Sequence[Shading]]) -> list[Colours]:
    """One scale for all, unless some lane would then be nearly all of one colour."""
    shared = Colours.spanning([shading for lane in lanes for shading in lane])
    if lanes[0][0].is_ratio:  # smoothing is seen as fading
        return [shared] * len(lanes)
    own = [Colours.spanning(lane) for lane in lanes]
    spans = [np.ptp(shared.level(np.array([scale.low, scale.high]))) for scale in own]
    return [shared] * len(lanes) if min(spans) >= 0.3 * max(spans) else own


def fill(is_ratio: bool) -> Any:
    scheme = alt.SchemeParams(
        name="blueorange" if is_ratio else "yelloworangered", extent=[0.0, 1.0]
    )
    shade = alt.Fill("level:Q", scale=alt.Scale(domain=[0, 1], scheme=scheme), legend=None)
    return alt.when("datum.level < 0").then(alt.value(NO_DATA)).otherwise(shade)


def rounded(values: Floats) -> Floats:
    """To the digits that are shown and some to spare, which shortens the data that are sent."""
    return np.round(values, formats.common_decimals(values) + 4)
