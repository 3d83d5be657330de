"""The main picture: every place, under each choice of weights and at each time."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from agestd.analysis.against import AGAINST, against
from agestd.analysis.direct import Rates, standardize
from agestd.analysis.indirect import POOLED, expect
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.pair_scan import paradoxes_with
from agestd.charts import PALETTE
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import (
    Chip,
    Chips,
    Choices,
    Control,
    Pick,
    Play,
    Scrub,
    Select,
    Switch,
)
from agestd.charts.live.explore import PICK, Moment, explore_frames
from agestd.charts.live.weights import USUAL
from agestd.charts.shading import Shading
from agestd.errors import InputError
from agestd.model.arrays import Ints
from agestd.model.counts import labels_of
from agestd.model.standard import AnyStandard
from agestd.narrative.against import against_finding, marks_of
from agestd.narrative.direct import crude_finding, group_sentence, rates_finding
from agestd.narrative.indirect import funnel_finding, group_finding, smoothing_finding
from agestd.narrative.pair_scan import paradoxes_finding
from agestd.places.matching import Placing
from pages.shell import controls, live, state
from pages.shell.chips import ready_standards, standard_chips
from pages.shell.sidebar import sliding_time
from pages.shell.standard_choice import chosen_standard
from pages.shell.view import View

_SHOWN = {"rates": "Rates", "whole": "Against the whole", "rest": "Against the rest", "smr": "SMRs"}
_MOST_FIGURES, _MOST_TIMES = 4000, 45


@dataclass(frozen=True, eq=False)
class Course:
    """The rates at each time that is ready in the browser. A place may lack some of them."""

    column: str | None
    rates: Mapping[str, Rates]

    @cached_property
    def keys(self) -> pd.DataFrame:
        every = pd.concat([rates.strata.counts.keys for rates in self.rates.values()])
        return every.drop_duplicates(ignore_index=True) if len(every.columns) else every[:1]

    @cached_property
    def labels(self) -> list[str]:
        return labels_of(self.keys)

    @cached_property
    def rows(self) -> dict[str, Ints]:
        """At each time, where its own groups are among all of them."""
        known = {row: index for index, row in enumerate(map(tuple, self.keys.to_numpy()))}
        return {
            time: np.array([known[tuple(row)] for row in rates.strata.counts.keys.to_numpy()])
            for time, rates in self.rates.items()
        }

    def now(self, view: View) -> str:
        return dict(view.settings.where).get(self.column or "", ("",))[0]

    def own(self, time: str, groups: Sequence[int]) -> list[int]:
        """Those of the groups that are there at this time, as that time's rates number them."""
        rows = self.rows[time].tolist()
        return [rows.index(group) for group in groups if group in rows]


def course_of(view: View) -> Course:
    column, where = sliding_time(view.table), dict(view.settings.where)
    times = view.table.levels[column] if column in where else []
    if not column or not 0 < len(times) <= min(_MOST_TIMES, _MOST_FIGURES / len(view.rates.labels)):
        return state.remember(
            ("course", view.rates),
            lambda: Course(column, {where.get(column or "", ("",))[0]: view.rates}),
        )
    each = {
        time: replace(view.settings, where=tuple((where | {column: (time,)}).items()))
        for time in times
    }
    first = next(iter(ready_standards(view).values())).strata.standard

    def build() -> Course:
        found = {}
        for time, settings in each.items():
            with suppress(InputError):  # the filters may leave nothing at some times
                found[time] = standardize(view.table, first, settings)
        return Course(column, found)

    return state.remember(("course", view.table, *each.values(), first), build)


def _of_rates(
    view: View,
    course: Course,
    pair: Sequence[int],
    shown: str,
    choices: Choices,
    standard: AnyStandard | None,
    time: str,
) -> Moment:
    """Crude where there is no standard."""
    adjusted, own, rates = standard is not None, course.own(time, pair), course.rates[time]
    rates = rates.under(standard) if standard else rates
    whom = (own[0], own[-1]) if own else (0, 0)
    lit, shading = None, Shading.of_rates(rates, adjusted, view.noun)
    if versus := adjusted and shown in AGAINST and against(shown, rates):
        shading = shading.marked(marks_of(versus, len(rates.labels)))
    if controls.is_on("explore.paradox") and pair[0] in course.rows[time]:
        found = paradoxes_with(rates, own[0])
        finding = paradoxes_finding(found, course.labels[pair[0]], view.noun)
        lit = np.isin(np.arange(len(course.labels)), course.rows[time][[own[0], *found.groups]])
    elif versus:
        finding = against_finding(versus, view.noun)
    else:
        finding = (rates_finding if adjusted else crude_finding)(rates, whom, view.noun)
    return Moment(
        shading.among(course.labels, course.rows[time]),
        finding,
        choices,
        " ".join(group_sentence(rates, group, adjusted) for group in own),
        lit,
    )


def _of_ratios(
    at: Callable[[str], Ratios], course: Course, pair: Sequence[int], smoothed: bool, time: str
) -> Moment:
    ratios = at(time)
    if not ratios.judged.any():
        raise InputError("No group has a ratio of observed to expected events.")
    among, rows = int(ratios.judged.sum()), course.rows[time]
    return Moment(
        Shading.of_ratios(ratios, smoothed).among(course.labels, rows),
        (smoothing_finding if smoothed else funnel_finding)(ratios),
        {"smr.smooth": "1" if smoothed else None},
        " ".join(group_finding(ratios, g, among).headline for g in course.own(time, pair[:1])),
    )


def show(view: View, course: Course, placing: Placing | None, pair: Sequence[int]) -> None:
    counted, labels, times = not view.table.lack(), course.labels, [*course.rates]
    shown = state.recall_one("explore.show", _SHOWN, "rates") if counted else "rates"
    standards = {name: rates.strata.standard for name, rates in ready_standards(view).items()}
    if (current := chosen_standard(view.table)) not in USUAL:  # all the frames must be made anew
        standards = {current: standards[current]}
    when, paradox = state.own_name(f"where.{course.column}"), controls.is_on("explore.paradox")
    lanes: dict[Hashable, Callable[[str], Moment]]
    found: list[Control] = []
    lane = 0
    if shown != "smr":
        make = partial(_of_rates, view, course, pair, shown)
        lanes = {"crude": partial(make, {"crude": "1"}, None)}
        lanes |= {
            (n, s): partial(make, {"crude": None, "standard": n}, s) for n, s in standards.items()
        }
        found = standard_chips(view, {"crude": None}, [*standards], counted)
        if not (counted and controls.is_on("crude")):
            lane = 1 + [*standards].index(current)
        view.reproduce("compare", against=shown) if shown in AGAINST else view.reproduce("direct")
    else:
        ways = ("As observed", "Smoothed")[: 1 + view.rates.are_counted]
        at = cache(lambda time: expect(view.table, POOLED, "", course.rates[time].settings))
        lanes = {way: partial(_of_ratios, at, course, pair, way != ways[0]) for way in ways}
        lane = int(controls.is_on("smr.smooth") and view.rates.are_counted)
        chips = [Chip(way, way, frame=index) for index, way in enumerate(ways)]
        found = [Chips("smr.smooth", "Ratios", ways[lane], chips)] if len(ways) > 1 else []
        view.reproduce("indirect", POOLED, ci=None, smooth=bool(lane) or None)

    key = ("explore", course, *pair, shown, paradox, when)

    def over_time(make: Callable[[str], Moment]) -> list[Moment]:
        return [
            (m := make(time))._replace(choices={**m.choices, **({when: time} if time else {})})
            for time in times
        ]

    def build() -> list[Frame]:
        moments = [
            state.remember((*key, name), partial(over_time, make), 0.25)
            for name, make in lanes.items()
        ]
        return explore_frames(moments, times, placing, dict(zip(pair, PALETTE, strict=False)))

    try:
        frames, now = state.remember((*key, placing, *lanes), build, weight=6), course.now(view)
    except InputError:
        state.forget("explore.show")  # or the page would have no control to get out by
        raise
    if len(times) > 1:
        found += [Play("play", "Play"), Scrub("time", str(course.column).capitalize())]
    elif now and course.column:
        found.append(
            Select(when, course.column.capitalize(), now, view.table.levels[course.column])
        )
    names = [state.own_name(name) for name in "ab"]
    found += [
        Select(name, title, labels[group], labels)
        for name, title, group in zip(
            names, ("Place (or click one)", "Second place"), pair, strict=False
        )
    ]
    if counted and not controls.presenting():
        found.append(Select("explore.show", "Show", shown, [*_SHOWN], [*_SHOWN.values()]))
    if counted and shown != "smr":
        found.append(Switch("explore.paradox", "Find a paradox for this place", paradox))

    def pick(label: str) -> None:
        """The last two places clicked are the pair."""
        if label != labels[pair[0]]:
            state.store_all(dict(zip(names, (label, labels[pair[0]]), strict=True)))

    live.show(
        Live(
            frames,
            times.index(now) * len(lanes) + lane,
            [*found, Pick(PICK, "")],
            glides=not placing or placing.is_light,
            below=True,
        ),
        actions={PICK: pick},
    )
