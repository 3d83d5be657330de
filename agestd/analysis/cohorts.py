"""One group's rates by age and period: period and cohort effects, and why events changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.analysis.claims import Claim
from agestd.analysis.trend_claims import bend_claim
from agestd.analysis.trend_lines import Trend
from agestd.errors import InputError, counted, listing
from agestd.methods import cohorts, deviations
from agestd.methods.contrasts import Contrast
from agestd.methods.decompose import das_gupta
from agestd.model.ages import Band, describe_ages, midpoints
from agestd.model.arrays import Floats, Ints, positions
from agestd.model.cells import Cells
from agestd.model.counts import Counts
from agestd.model.periods import Period
from agestd.model.table import with_keys

FEWEST_LEVELS = 3  # of age, and of period
_USUAL_WIDTH = 5  # years, into which single years are pooled when there are enough


def change_in_events(trend: Trend, first: int, last: int) -> dict[str, float]:
    """Split the change in events between two of the trend's rows into growth, ageing and risk."""
    rates = trend.with_counts()

    def factors(row: int) -> list[Floats]:
        """The population's size, age distribution and rates, whose product is the events."""
        if not rates.has_rate[row] or not rates.strata.cells.population[row].all():
            raise InputError(
                f"The change cannot be split, because {trend.when(row)} lacks a rate at some "
                "ages. Choose other times or a narrower age range."
            )
        exposure = rates.strata.exposure[row]
        return [exposure.sum(keepdims=True), exposure / exposure.sum(), rates.strata.rates[row]]

    growth, ageing, risk = das_gupta(factors(last), factors(first))
    return {
        "before": float(rates.events[first]),
        "after": float(rates.events[last]),
        "growth": float(growth.sum()),
        "ageing": float(ageing.sum()),
        "risk": float(risk.sum()),
    }


class EffectClaims(NamedTuple):
    """The tests of an age-period-cohort model."""

    drift: Claim  # a steady change over time
    period: Claim  # a departure from that drift by calendar period
    cohort: Claim  # a departure from it by birth cohort


@dataclass(frozen=True, eq=False)
class Lexis:
    """One group's Lexis table: events and exposure as ages x periods, all of one width."""

    bands: list[Band]
    periods: list[Period]
    events: Floats
    exposure: Floats
    alpha: float
    notes: tuple[str, ...]
    trend: Trend
    group: int

    @property
    def width(self) -> float:
        """The number of years in each age band and each period."""
        return self.periods[0].years

    @property
    def years(self) -> Floats:
        """The centre of each period."""
        return np.array([period.start + period.years / 2 for period in self.periods])

    @property
    def births(self) -> Floats:
        """The central year of birth of each cell."""
        return self.years - midpoints(self.bands)[:, None]

    @property
    def age_specific(self) -> Floats:
        """Each cell's rate in the chosen unit, or NaN if the small-number rule suppresses it."""
        rates = self.trend.with_counts()
        too_few = self.events < rates.small_number_rule.crude
        return np.where(too_few, np.nan, self.events / self.exposure * rates.settings.per)

    @cached_property
    def effects(self) -> cohorts.Effects:
        """The drifts and rate ratios of the age-period-cohort model."""
        effects = cohorts.fit(self.events, self.exposure, self.width, self.alpha)
        return effects.without_intervals() if self.trend.is_of_estimates else effects

    @cached_property
    def claims(self) -> EffectClaims:
        """Test for a drift, and for period and cohort effects. Those two share alpha.

        Noise that all ages share looks like a period effect, or a drift. So these must also show
        in the group's trend, which judges by the scatter from one time to the next.
        """
        if self.trend.is_of_estimates:
            untested = Claim("nothing")
            return EffectClaims(untested, untested, untested)
        p_values = deviations.tests(self.events, self.exposure)
        trend = self.trend.with_joinpoints_unfixed()
        cohort = Claim.of("varied", 2 * p_values.cohort, self.alpha)

        drift_p_value = max(self.effects.net_drift.p_value[0], p_values.drift)
        average = trend.claim(self.group)
        if average.was_tested and not cohort.is_significant:
            drift_p_value = max(drift_p_value, average.p_value)

        period_p_value = 2 * p_values.period
        bend = bend_claim(trend, self.group)
        if bend.was_tested and not trend.shock(self.group):
            period_p_value = max(period_p_value, bend.p_value)
        return EffectClaims(
            drift=Claim.of("drift", drift_p_value, self.alpha),
            period=Claim.of("varied", period_p_value, self.alpha),
            cohort=cohort,
        )

    def to_frame(self) -> pd.DataFrame:
        """The drifts in percent a year, then the period and cohort effects as rate ratios."""
        effects = self.effects
        births = [f"{year:g}" for year in np.unique(self.births)]
        frames = [
            _effect_rows("net drift", [describe_ages(self.bands)], effects.net_drift, percent=True),
            _effect_rows("local drift", self.bands, effects.local_drifts, percent=True),
            _effect_rows("period ratio", self.periods, effects.period_ratios),
            _effect_rows("cohort ratio", births, effects.cohort_ratios),
        ]
        return pd.concat(frames, ignore_index=True)


def _effect_rows(
    effect: str, labels: Sequence[object], ratios: Contrast, percent: bool = False
) -> pd.DataFrame:
    figures = {"estimate": ratios.estimate, "lower": ratios.lower, "upper": ratios.upper}
    if percent:
        figures = {name: 100 * (values - 1) for name, values in figures.items()}
    return pd.DataFrame({"effect": effect, "at": [str(label) for label in labels], **figures})


def lexis_table(trend: Trend, group: int) -> Lexis:
    """The largest Lexis table that a group's data allow, with notes on what was left out."""
    rates, rows = trend.with_counts(), trend.rows_of(group)
    counts = rates.unmerged
    rows = rows[~rates.suppressed[rows]]
    if trend.is_seasonal or trend.is_rolling:
        raise InputError(
            "Period and cohort effects need whole years, or periods that do not overlap."
        )
    times = _spread_over_gaps([trend.periods[trend.when(row)] for row in rows])
    width = _common_width(counts.bands, times)

    # Periods are pooled by the same steps as age bands, so each is on the last axis in turn.
    cells = _times_by_ages(counts, rows)
    spans, cells = _equal_run([_as_span(time) for time in times], cells.map(np.transpose), width)
    bands, cells = _equal_run(counts.bands, cells.map(np.transpose), width)
    bands, cells = _usable_ages(bands, cells)
    if min(len(bands), len(spans)) < FEWEST_LEVELS:
        raise _too_small(len(bands), len(spans))

    notes = [
        f"Period and cohort effects use {len(bands)} age bands and {len(spans)} periods, each "
        f"{counted(width, 'year')} wide.",
        *_left_out_notes(counts.bands, bands, times, spans),
    ]
    if zeros := int((cells.events == 0).sum()):
        notes.append(
            f"In {counted(zeros, 'cell')} with no {trend.subject.events}, the count was taken as "
            f"{cohorts.EMPTY_CELL}."
        )
    return Lexis(
        bands=bands,
        periods=[Period(span.start, width) for span in spans],
        events=cells.events.T,
        exposure=cells.population.T,
        alpha=trend.settings.alpha,
        notes=tuple(notes),
        trend=trend,
        group=group,
    )


def _spread_over_gaps(times: list[Period]) -> list[Period]:
    """Let evenly spaced single years, such as 1950, 1955, …, each stand for the years between."""
    steps = {later.start - earlier.start for earlier, later in pairwise(times)}
    if len(steps) == 1 and times[0].years == 1:
        return [Period(time.start, min(steps)) for time in times]
    return times


def _common_width(bands: Sequence[Band], times: Sequence[Period]) -> float:
    """The number of years into which both the age bands and the periods are pooled."""
    closed = [band for band in bands if not band.is_open]
    if not closed or len(times) < FEWEST_LEVELS:
        raise _too_small(len(closed), len(times))
    usual_band_width, _ = Counter(band.years for band in closed).most_common(1)[0]
    width = max(usual_band_width, max(time.years for time in times))
    if width == 1 and min(len(times), len(closed)) >= FEWEST_LEVELS * _USUAL_WIDTH:
        return _USUAL_WIDTH
    return width


def _times_by_ages(counts: Counts, rows: Ints) -> Cells:
    """The events and exposure in these rows, added up over any layers."""
    layers_first = counts.cells[rows].map(lambda array: array.swapaxes(0, 1))
    cells = layers_first.pool(np.zeros(len(counts.layers), dtype=int))[0]
    exposure = cells.population / counts.inflation[rows, None]
    return Cells(cells.events, exposure, cells.headroom, cells.gaps)


def _as_span(time: Period) -> Band:
    return Band(time.start, time.start + time.years)


def _usable_ages(bands: list[Band], cells: Cells) -> tuple[list[Band], Cells]:
    """Keep the longest unbroken run of age bands that have complete data and some events."""
    complete = ((cells.gaps == 0) & (cells.population > 0)).all(axis=0)
    usable = complete & cells.events.any(axis=0)
    kept = _longest_run([bands[index] for index in positions(usable)])
    return kept, cells[:, [bands.index(band) for band in kept]]


def _left_out_notes(
    bands: Sequence[Band],
    kept_bands: Sequence[Band],
    times: Sequence[Period],
    kept_spans: Sequence[Band],
) -> list[str]:
    notes = []
    if ages := [band for band in bands if not any(kept.holds(band) for kept in kept_bands)]:
        notes.append(
            f"They leave out {describe_ages(ages)}: open-ended, of another width, or without "
            "events or complete data."
        )
    unused = [time for time in times if not any(kept.holds(_as_span(time)) for kept in kept_spans)]
    if unused:
        notes.append(f"They leave out {listing(unused)}, to keep an unbroken run of whole periods.")
    return notes


def cohort_effects(trend: Trend) -> pd.DataFrame:
    """Every group's drifts and rate ratios, or the reason it has none."""
    frames = []
    for group in range(len(trend.keys)):
        try:
            lexis = lexis_table(trend, group)
            frame = lexis.to_frame().assign(note="")
            frame.loc[0, "note"] = " ".join(lexis.notes)
        except InputError as error:
            blank = dict.fromkeys(("estimate", "lower", "upper"), np.nan)
            frame = pd.DataFrame([{"effect": "net drift", "at": "", **blank, "note": str(error)}])
        keys = trend.keys.iloc[[group] * len(frame)]
        frames.append(with_keys(keys, {name: frame[name] for name in frame.columns}))
    return pd.concat(frames, ignore_index=True)


def _too_small(ages: int, periods: int) -> InputError:
    return InputError(
        f"Period and cohort effects need at least {FEWEST_LEVELS} age bands and {FEWEST_LEVELS} "
        f"periods in a row, all of one width and with complete data. These data give {ages} by "
        f"{periods}. Use more years, or narrower age bands."
    )


def _equal_run(spans: Sequence[Band], cells: Cells, width: float) -> tuple[list[Band], Cells]:
    """Pool the spans on the last axis into the longest unbroken run of spans of this width."""
    parts_of: dict[Band, slice] = {}  # each span of that width that the data cover wholly
    for first, span in enumerate(spans):
        target = Band(span.start, span.start + width)
        inside = [other for other in spans[first:] if target.holds(other)]
        if sum(other.end - other.start for other in inside) == width:
            parts_of[target] = slice(first, first + len(inside))
    run = _longest_run(list(parts_of))
    pooled = Cells.absent((*cells.events.shape[:-1], len(run)))
    for index, target in enumerate(run):
        parts = cells[..., parts_of[target]].map(lambda array: np.moveaxis(array, -1, 0))
        pooled[..., index] = parts.pool(np.zeros(len(parts.events), dtype=int))[0]
    return run, pooled


def _longest_run(spans: Sequence[Band]) -> list[Band]:
    """The longest chain of spans in which each starts where the last ends; the latest of equals."""
    run_ending_at: dict[float, list[Band]] = {}
    for span in spans:
        run_ending_at[span.end] = [*run_ending_at.get(span.start, []), span]
    return max(reversed(run_ending_at.values()), key=len, default=[])
