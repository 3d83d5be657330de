"""Explore's main picture: every place, under each choice of weights and at each time.

Each choice of weights is a lane, which has a moment for each time. Chips change the lane, and
the slider moves along it.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from agestd.analysis.against import AGAINST, against
from agestd.analysis.indirect import POOLED, standardize_indirectly
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.pair_scan import paradoxes_with
from agestd.charts import PALETTE
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips, Choices, Control, Pick, Play, Scrub, Select
from agestd.charts.live.explore import PICK, Moment, explore_frames
from agestd.charts.live.weights import USUAL
from agestd.charts.shading import Shading
from agestd.errors import InputError
from agestd.model.standard import AnyStandard
from agestd.narrative.against import against_finding, marks_of
from agestd.narrative.direct import crude_finding, group_sentence, rates_finding
from agestd.narrative.indirect import funnel_finding, group_finding, smoothing_finding
from agestd.narrative.pair_scan import paradoxes_finding
from agestd.places.matching import Placing
from pages.sections.explore.places import pair_settings
from pages.sections.explore.timeline import ALL_TIMES, Timeline, chosen_time
from pages.shell import app_settings, controls, live
from pages.shell.chips import ready_standards, standard_chips
from pages.shell.grouping import slider_setting
from pages.shell.remembering import LIGHT, cached
from pages.shell.standard_choice import chosen_standard
from pages.shell.view import View

MomentAt = Callable[[str], Moment]
_FRAMES_WEIGHT = 6  # in the cache, where one result has 1


class _Lanes(NamedTuple):
    makers: dict[Hashable, MomentAt]  # each under a key for the cache
    current: int
    chips: list[Control]


def show(view: View, timeline: Timeline, placing: Placing | None, pair: Sequence[int]) -> None:
    shown = app_settings.EXPLORE_SHOWS.get() if view.table.has_counts else "rates"
    if shown == "smr":
        lanes = _lanes_of_ratios(view, timeline, pair)
    else:
        lanes = _lanes_of_rates(view, timeline, pair, shown)
    try:
        frames = _frames(timeline, lanes, placing, pair, shown)
    except InputError:
        app_settings.EXPLORE_SHOWS.forget()  # or the page would have no control to get out by
        raise
    now = list(timeline.rates).index(chosen_time(view))
    beside = [
        *lanes.chips,
        *_time_controls(view, timeline),
        *_other_controls(view, timeline.labels, pair, shown),
    ]
    main = Live(
        frames,
        now * len(lanes.makers) + lanes.current,
        beside,
        glides=placing is None or placing.is_light,
        below=True,
    )
    # The title gives the time, which the slider changes without asking the server.
    subject = replace(view.subject, period=None) if timeline.column else view.subject
    on_click = partial(_on_click, timeline.labels[pair[0]])
    live.show(main, actions={PICK: on_click}, credit=view.credit(subject))


def _on_click(in_focus: str, clicked: str) -> None:
    """The last two places clicked are the pair."""
    if clicked != in_focus:
        group, baseline = pair_settings()
        group.store(clicked)
        baseline.store(in_focus)


def _lanes_of_rates(view: View, timeline: Timeline, pair: Sequence[int], shown: str) -> _Lanes:
    """The crude rates, and then each ready standard."""
    current, crude = chosen_standard(view.table), app_settings.SHOW_CRUDE.name
    standards = {name: rates.strata.standard for name, rates in ready_standards(view).items()}
    if current not in USUAL:  # all the frames must be made anew, so make no more than are needed
        standards = {current: standards[current]}
    make = partial(_moment_of_rates, timeline, pair, shown)
    makers: dict[Hashable, MomentAt] = {"crude": partial(make, {crude: "1"}, None)}
    for name, standard in standards.items():
        choices = {crude: None, app_settings.STANDARD.name: name}
        makers[name, standard] = partial(make, choices, standard)
    has_crude = view.table.has_counts
    shows_crude = has_crude and app_settings.SHOW_CRUDE.get()
    if shown in AGAINST:
        view.reproduce("compare", against=shown)
    else:
        view.reproduce("direct")
    return _Lanes(
        makers,
        0 if shows_crude else 1 + list(standards).index(current),
        standard_chips(view, {crude: None}, list(standards), has_crude),
    )


def _moment_of_rates(
    timeline: Timeline,
    pair: Sequence[int],
    shown: str,
    choices: Choices,
    standard: AnyStandard | None,
    time: str,
) -> Moment:
    """The rates at one time, which are crude if there is no `standard`."""
    rates, rows, labels = timeline.rates[time], timeline.rows[time], timeline.labels
    adjusted, present = standard is not None, timeline.present_at(time, pair)
    if standard is not None:
        rates = rates.under(standard)
    shading, comparison, lit = Shading.of_rates(rates, adjusted), None, None
    if adjusted and shown in AGAINST:
        comparison = against(shown, rates)
        shading = shading.marked(marks_of(comparison, len(rates.labels)))
    if app_settings.FIND_PARADOX.get() and pair[0] in rows:
        paradoxes = paradoxes_with(rates, present[0])
        finding = paradoxes_finding(paradoxes, labels[pair[0]])
        lit = np.isin(np.arange(len(labels)), rows[[present[0], *paradoxes.groups]])
    elif comparison:
        finding = against_finding(comparison)
    else:
        describe = rates_finding if adjusted else crude_finding
        finding = describe(rates, (present[0], present[-1]) if present else (0, 0))
    reading = " ".join(group_sentence(rates, group, adjusted) for group in present)
    return Moment(shading.among(labels, rows), finding, choices, reading, lit)


def _lanes_of_ratios(view: View, timeline: Timeline, pair: Sequence[int]) -> _Lanes:
    """The SMRs as observed and, where the events are counts, smoothed."""

    @cache
    def ratios_at(time: str) -> Ratios:
        return standardize_indirectly(view.table, POOLED, "", timeline.rates[time].settings)

    make = partial(_moment_of_ratios, ratios_at, timeline, pair)
    makers: dict[Hashable, MomentAt] = {"As observed": partial(make, False)}
    smoothed = view.rates.are_counted and app_settings.SMOOTH.get()
    view.reproduce("indirect", POOLED, ci=None, smooth=smoothed or None)
    if not view.rates.are_counted:
        return _Lanes(makers, 0, [])
    makers["Smoothed"] = partial(make, True)
    chips = [Chip(str(way), str(way), frame=lane) for lane, way in enumerate(makers)]
    lane = 1 if smoothed else 0
    return _Lanes(
        makers, lane, [Chips(app_settings.SMOOTH.name, "Ratios", chips[lane].value, chips)]
    )


def _moment_of_ratios(
    ratios_at: Callable[[str], Ratios],
    timeline: Timeline,
    pair: Sequence[int],
    smoothed: bool,
    time: str,
) -> Moment:
    ratios = ratios_at(time)
    if not ratios.has_ratio.any():
        raise InputError("No group has a ratio of observed to expected events.")
    among, in_focus = int(ratios.has_ratio.sum()), timeline.present_at(time, pair[:1])
    return Moment(
        Shading.of_ratios(ratios, smoothed).among(timeline.labels, timeline.rows[time]),
        smoothing_finding(ratios) if smoothed else funnel_finding(ratios),
        {app_settings.SMOOTH.name: "1" if smoothed else None},
        " ".join(group_finding(ratios, group, among).headline for group in in_focus),
    )


def _frames(
    timeline: Timeline, lanes: _Lanes, placing: Placing | None, pair: Sequence[int], shown: str
) -> list[Frame]:
    """A frame for each lane at each time. Lanes are remembered singly, as well as all together."""
    times, time_setting = list(timeline.rates), slider_setting(str(timeline.column)).name
    key = ("explore", timeline, *pair, shown, app_settings.FIND_PARADOX.get(), time_setting)

    def moments_of(make: MomentAt) -> list[Moment]:
        moments = []
        for time in times:
            moment = make(time)
            if time != ALL_TIMES:
                moment = moment._replace(choices={**moment.choices, time_setting: time})
            moments.append(moment)
        return moments

    def build() -> list[Frame]:
        moments = [
            cached((*key, lane), partial(moments_of, make), LIGHT)
            for lane, make in lanes.makers.items()
        ]
        return explore_frames(moments, times, placing, dict(zip(pair, PALETTE, strict=False)))

    return cached((*key, placing, *lanes.makers), build, _FRAMES_WEIGHT)


def _time_controls(view: View, timeline: Timeline) -> list[Control]:
    """A slider if the browser has every time, and otherwise a list that asks the server."""
    column, now = timeline.column, chosen_time(view)
    if column is None or now == ALL_TIMES:
        return []
    if len(timeline.rates) > 1:
        return [Play("play", "Play"), Scrub("time", column.capitalize())]
    name = slider_setting(column).name
    return [Select(name, column.capitalize(), now, view.table.levels[column])]


def _other_controls(
    view: View, labels: Sequence[str], pair: Sequence[int], shown: str
) -> list[Control]:
    titles = ("Place (or click one)", "Second place")
    beside: list[Control] = [
        Select(setting.name, title, labels[group], labels)
        for setting, title, group in zip(pair_settings(), titles, pair, strict=False)
    ]
    if view.table.has_counts:
        if not controls.presenting():
            beside.append(live.select("Show", app_settings.EXPLORE_SHOWS))
        if shown != "smr":
            beside.append(live.switch("Find a paradox for this place", app_settings.FIND_PARADOX))
    return [*beside, Pick(PICK, "")]
