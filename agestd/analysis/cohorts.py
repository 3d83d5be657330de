"""One group's rates by age and period: period and cohort effects, and why events changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from agestd.analysis.claims import Claim
from agestd.analysis.trend_lines import Trend
from agestd.errors import InputError, counted, listing
from agestd.methods import cohorts, deviations
from agestd.methods.decompose import das_gupta
from agestd.model.ages import Band, describe_ages, midpoints
from agestd.model.arrays import Floats
from agestd.model.cells import Cells
from agestd.model.periods import Period
from agestd.model.table import with_keys

FEWEST_LEVELS = 3
_USUAL_WIDTH = 5


def change_in_events(trend: Trend, first: int, last: int) -> dict[str, float]:
    """Split the change between two of the trend's rows into growth, ageing and risk."""
    rates = trend.with_counts()
    factors = []
    for row in (last, first):
        if not rates.shown[row] or not rates.strata.cells.population[row].all():
            raise InputError(
                f"The change cannot be split, because {trend.when(row)} lacks a rate at some "
                "ages. Choose other times or a narrower age range."
            )
        exposure = rates.strata.exposure[row]
        factors.append(
            [exposure.sum(keepdims=True), exposure / exposure.sum(), rates.strata.rates[row]]
        )
    parts = (float(part.sum()) for part in das_gupta(*factors))
    before, after = (float(rates.events[row]) for row in (first, last))
    return {
        "before": before,
        "after": after,
        **dict(zip(("growth", "ageing", "risk"), parts, strict=True)),
    }


@dataclass(frozen=True, eq=False)
class Lexis:
    """A complete table of ages x periods, all of one width."""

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
        return self.periods[0].years

    @property
    def years(self) -> Floats:
        return np.array([period.start + period.years / 2 for period in self.periods])

    @property
    def births(self) -> Floats:
        """The central year of birth of each cell."""
        return self.years - midpoints(self.bands)[:, None]

    @cached_property
    def effects(self) -> cohorts.Effects:
        found = cohorts.fit(self.events, self.exposure, self.width, self.alpha)
        *contrasts, dispersion = vars(found).values()
        plain = (part.without_interval(self.trend.is_of_estimates) for part in contrasts)
        return cohorts.Effects(*plain, dispersion=dispersion)  # type: ignore[misc]

    @cached_property
    def claims(self) -> tuple[Claim, Claim, Claim]:
        """A drift, and departures from it by period and by cohort, which share α.

        Noise that all ages share looks like a period effect, or a drift. So those must also show
        in the trend, which judges by the scatter from one time to the next.
        """
        if self.trend.is_of_estimates:
            return (Claim("nothing"),) * 3
        tests, free = deviations.tests(self.events, self.exposure), self.trend
        free = replace(free, joinpoints=None, _lines={}) if free.joinpoints is not None else free
        fit, course = free.line(self.group).fit, free.claim(self.group)
        shaped = fit is None or len(fit.edges) > 2 or len(fit.fitted) < 7 or free.shock(self.group)
        by_cohort = Claim.of("varied", 2 * tests.cohort, self.alpha)
        shown = by_cohort.stands or course.stands or fit is None
        return (
            Claim.of(
                "drift",
                max(self.effects.net_drift.p_value[0], tests.drift) if shown else 1,
                self.alpha,
            ),
            Claim.of("varied", 2 * tests.period if shaped else 1, self.alpha),
            by_cohort,
        )

    def to_frame(self) -> pd.DataFrame:
        """Drifts in percent a year; period and cohort effects as rate ratios."""
        effects, frames = self.effects, []
        for name, found, labels in (
            ("net drift", effects.net_drift, [describe_ages(self.bands)]),
            ("local drift", effects.local_drifts, self.bands),
            ("period ratio", effects.period_ratios, self.periods),
            (
                "cohort ratio",
                effects.cohort_ratios,
                [f"{year:g}" for year in np.unique(self.births)],
            ),
        ):
            values = np.array([found.estimate, found.lower, found.upper])
            values = 100 * (values - 1) if "drift" in name else values
            frames.append(
                pd.DataFrame(
                    {
                        "effect": name,
                        "at": map(str, labels),
                        **dict(zip(("estimate", "lower", "upper"), values, strict=True)),
                    }
                )
            )
        return pd.concat(frames, ignore_index=True)


def lexis_table(trend: Trend, group: int) -> Lexis:
    """The largest such table that the group's data allow, with notes on what was merged or left."""
    rates, rows = trend.with_counts(), trend.rows_of(group)
    counts = rates.unmerged
    rows = rows[~rates.withheld[rows]]
    if trend.is_seasonal or trend.is_rolling:
        raise InputError(
            "Period and cohort effects need whole years, or periods that do not overlap."
        )
    times = [trend.periods[trend.when(row)] for row in rows]
    closed = [band for band in counts.bands if not band.is_open]
    if not closed or len(times) < FEWEST_LEVELS:
        raise _too_small(len(closed), len(times))
    steps = {b.start - a.start for a, b in pairwise(times)}
    if len(steps) == 1 and times[0].years == 1:  # 1950, 1955, … each stand for five years
        times = [Period(time.start, min(steps)) for time in times]
    width = max(
        Counter(band.years for band in closed).most_common(1)[0][0],
        max(time.years for time in times),
    )
    if width == 1 and min(len(times), len(closed)) >= FEWEST_LEVELS * _USUAL_WIDTH:
        width = _USUAL_WIDTH

    cells = (
        counts.cells[rows]
        .map(lambda array: array.swapaxes(0, 1))
        .pool(np.zeros(len(counts.layers), dtype=int))[0]
    )
    cells = Cells(
        cells.events, cells.population / counts.inflation[rows, None], cells.headroom, cells.gaps
    )
    spans = [Band(time.start, time.start + time.years) for time in times]
    periods, cells = _equal_run(spans, cells.map(np.transpose), width)
    bands, cells = _equal_run(counts.bands, cells.map(np.transpose), width)
    usable = ((cells.gaps == 0) & (cells.population > 0)).all(axis=0) & cells.events.any(axis=0)
    keep = _longest_run([band for band, ok in zip(bands, usable, strict=True) if ok])
    cells = cells[:, [bands.index(band) for band in keep]]
    if min(len(keep), len(periods)) < FEWEST_LEVELS:
        raise _too_small(len(keep), len(periods))

    notes = [
        f"Period and cohort effects use {len(keep)} age bands and {len(periods)} periods, each "
        f"{counted(width, 'year')} wide."
    ]
    if spare := [band for band in counts.bands if not any(kept.holds(band) for kept in keep)]:
        notes.append(
            f"They leave out {describe_ages(spare)}: open-ended, of another width, or without "
            "events or complete data."
        )
    if unused := [
        time
        for time, span in zip(times, spans, strict=True)
        if not any(p.holds(span) for p in periods)
    ]:
        notes.append(f"They leave out {listing(unused)}, to keep an unbroken run of whole periods.")
    if zeros := int((cells.events == 0).sum()):
        notes.append(
            f"In {counted(zeros, 'cell')} with no events, the count was taken as "
            f"{cohorts.EMPTY_CELL}."
        )
    return Lexis(
        keep,
        [Period(p.start, width) for p in periods],
        cells.events.T,
        cells.population.T,
        trend.settings.alpha,
        tuple(notes),
        trend,
        group,
    )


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
        frames.append(
            with_keys(
                trend.keys.iloc[[group] * len(frame)], {name: frame[name] for name in frame.columns}
            )
        )
    return pd.concat(frames, ignore_index=True)


def _too_small(ages: int, periods: int) -> InputError:
    return InputError(
        f"Period and cohort effects need at least {FEWEST_LEVELS} age bands and {FEWEST_LEVELS} "
        f"periods in a row, all of one width and with complete data. These data give {ages} by "
        f"{periods}. Use more years, or narrower age bands."
    )


def _equal_run(spans: Sequence[Band], cells: Cells, width: float) -> tuple[list[Band], Cells]:
    """Add the last axis into the longest unbroken run of spans of this width; the latest wins."""
    whole = {}
    for first, span in enumerate(spans):
        target = Band(span.start, span.start + width)
        inside = [other for other in spans[first:] if target.holds(other)]
        if sum(other.end - other.start for other in inside) == width:
            whole[target] = slice(first, first + len(inside))
    run = _longest_run(list(whole))
    added = Cells.absent((*cells.events.shape[:-1], len(run)))
    for index, target in enumerate(run):
        part = cells[..., whole[target]].map(lambda array: np.moveaxis(array, -1, 0))
        added[..., index] = part.pool(np.zeros(len(part.events), dtype=int))[0]
    return run, added


def _longest_run(spans: Sequence[Band]) -> list[Band]:
    runs: dict[float, list[Band]] = {}
    for span in spans:
        runs[span.end] = [*runs.get(span.start, []), span]
    return max(reversed(runs.values()), key=len, default=[])
