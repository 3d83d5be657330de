"""The choices that hold on every page."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import streamlit as st

from agestd.analysis.direct import DEFAULT_STANDARD
from agestd.errors import InputError, listing
from agestd.model.ages import Band, merge_overlaps, parse_range
from agestd.model.counts import filter_rows
from agestd.model.settings import FILLS, METHODS, PROPORTION_METHODS, Settings
from agestd.model.small_numbers import RULES
from agestd.model.table import Table
from agestd.standards import published
from pages.shell import controls, datasets, state
from pages.shell.datasets import Dataset
from pages.shell.display import escape
from pages.shell.standard_choice import choose_standard, edit_standard
from pages.shell.view import View

POOLED, ADJUSTED = "(all)", "(adjust)"
_UNITS = {str(per): f"Per {per:,}" for per in (100, 1000, 10_000, 100_000, 1_000_000)}
_LEVELS = {level: f"{level}%" for level in ("80", "90", "95", "99", "99.8")}


class Grouping(Enum):
    USUAL = auto()
    OVER_TIME = auto()  # time is not filtered
    MANY = auto()  # the finest groups, at a time that the page's own slider sets


class Sidebar(NamedTuple):
    view: View
    acting: Collection[str]
    misfit: str  # why the data do not suit the page
    looks: tuple[object, ...]  # differs whenever the sidebar must be drawn again


def choose_view(
    acting: Collection[str], misfit_of: Callable[[Table], str], grouping: Grouping
) -> Sidebar:
    visitor = state.visitor()
    with controls.drawn_if("data" in acting):
        dataset = _choose_data()
    # No setting can mend data of the wrong kind, so none is then offered.
    misfit = misfit_of(dataset.table) if "groups" in acting else ""
    view = choose_settings(dataset, () if misfit else acting, grouping)
    looks = (
        *(visitor.own.version, dataset.title, visitor.data_version, acting, misfit, view.settings),
        grouping is Grouping.OVER_TIME and running_time(view.table),
        "standard" in acting and view.standard,
        controls.presenting(),
    )
    return Sidebar(view, acting, misfit, looks)


def _choose_data() -> Dataset:
    name, dataset = datasets.current()
    titles = {
        key: f"Yours: {d.title}" if key == state.UPLOAD else d.title
        for key, d in datasets.on_offer().items()
    }
    if controls.drawing():
        binding = controls.bound("data", name, offered=titles.items())
        binding["on_change"] = lambda: state.switch_data(st.session_state["control.data"])
        st.selectbox("Data", list(titles), format_func=titles.__getitem__, **binding)
    return dataset


def choose_settings(dataset: Dataset, acting: Collection[str], grouping: Grouping) -> View:
    """Only the controls that are `acting` are drawn."""
    table, over_time = dataset.table, grouping is Grouping.OVER_TIME
    with controls.drawn_if("groups" in acting):
        settings = _groups(table, grouping)
    if table.is_ready_made:
        return View(dataset, published()[DEFAULT_STANDARD], settings)
    dated = [time] if over_time and (time := running_time(table)) else []
    with controls.drawn_if("standard" in acting):
        standard, groups = choose_standard(
            table, replace(settings, by=(*(settings.by or ()), *dated))
        )
    with controls.drawn_if("unit" in acting):
        per = controls.select("Unit", "per", _UNITS, "100000")
    bands = state.remember(
        ("bands", table, settings.where), lambda: _bands_in_view(table, settings)
    )
    with controls.drawn_if("groups" in acting):
        settings = replace(settings, per=float(per), ages=_age_range(bands))
        with controls.folded("More", "more"):
            settings = _more(table, settings, bands, "interval" in acting)
    view = View(dataset, standard, settings, groups)
    editable = controls.drawing() and {"standard", "chips"} & {*acting}
    if editable and st.button(
        "Edit or upload a standard", type="tertiary", icon=":material/edit:", on_click=state.stay
    ):
        edit_standard(view)
    return view


def sliding_time(table: Table) -> str | None:
    return None if table.time_column in table.seasons else table.time_column


def finest_groups(table: Table) -> list[str]:
    """The column with the most groups, after any wider place that tells its namesakes apart."""
    columns = [n for n, kind in table.kinds.items() if kind not in ("time", "sex")]
    if not columns:
        return []
    finest = max(columns, key=lambda name: (table.kinds[name] != "cause", len(table.levels[name])))
    wider = [
        name
        for name in columns
        if name != finest
        and table.kinds[name] == table.kinds[finest] == "place"
        and len(table.keys[[name, finest]].drop_duplicates()) > len(table.levels[finest])
    ]
    return [*wider[:1], finest]


def _groups(table: Table, grouping: Grouping) -> Settings:
    over_time, many = grouping is Grouping.OVER_TIME, grouping is Grouping.MANY
    slid = sliding_time(table) if many else None
    time, running = table.time_column, running_time(table) if over_time else None
    along = {
        running,
        *(n for n, kind in table.kinds.items() if kind == "time" and running in table.seasons),
    }
    columns = [n for n in table.group_columns if len(table.levels[n]) > 1 and n not in along]
    preference = {"place": 0, "sex": 2, "cause": 3, "time": 4}
    usual = sorted(columns, key=lambda name: preference.get(table.kinds[name] or "", 1))[:1]
    if over_time:  # a trend opens on both sexes together
        usual = [name for name in usual if table.kinds[name] not in ("sex", "time")]
    if table.is_ready_made:  # which cannot be added up
        usual = columns
    if len(offered := [name for name in columns if name != slid]) > 1 or (over_time and columns):
        by = controls.several(
            "Compare by",
            "explore.by" if many else "by",
            offered,
            finest_groups(table) if many else usual,
            placeholder="Nothing: one pooled group",
            help="The columns that define the groups. Each group gets a rate of its own.",
        )
    else:
        by = offered or table.group_columns[:1] if not over_time else []
    where: list[tuple[str, tuple[str, ...]]] = []
    adjust_for = []
    for name in (name for name in columns if name not in by):
        levels = table.levels[name]
        options = {} if table.is_ready_made else {POOLED: "All, added together"}
        if options and name not in table.causes:
            options[ADJUSTED] = f"All, adjusting for {name}"
        shown = levels[::-1] if name == time else levels
        default = (
            shown[0] if (name == time and name not in table.seasons) or not options else POOLED
        )
        if name == slid:
            value = state.recall_one(state.own_name(f"where.{name}"), levels, default)
        else:
            label = escape(name[:1].upper() + name[1:])
            value = controls.select(
                label, f"where.{name}", options | {v: v for v in shown}, default
            )
        if value == ADJUSTED:
            adjust_for.append(name)
        elif value != POOLED:
            where.append((name, (value,)))
    where += _kept(table, [name for name in table.group_columns if name not in dict(where)])
    for name in list(state.visitor().unchecked):
        if (
            name.startswith(("where.", "keep."))
            and name.partition(".")[2] not in table.group_columns
        ):
            state.reject(name)
    return Settings(by=tuple(by), where=tuple(where), adjust_for=tuple(adjust_for))


def _kept(table: Table, columns: Sequence[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The filters that remedies have set, each with the way back."""
    for name in (name for name in columns if f"keep.{name}" in state.visitor().chosen):
        if kept := dict.fromkeys(state.recall_many(f"keep.{name}", set(table.levels[name]))):
            gone = listing((level for level in table.levels[name] if level not in kept), 3)
            if controls.drawing():
                st.button(
                    escape(f"Bring back {gone}"),
                    key=f"undo.{name}",
                    on_click=state.forget,
                    args=(f"keep.{name}",),
                    icon=":material/undo:",
                    type="tertiary",
                )
            yield name, tuple(kept)


def running_time(table: Table) -> str | None:
    """The column that a trend runs along: the years, unless the visitor has chosen the months."""
    return state.recall_one("trend.time", time_columns(table), table.time_column or "") or None


def time_columns(table: Table) -> list[str]:
    return [n for n, kind in table.kinds.items() if kind == "time" and len(table.levels[n]) > 1]


def _bands_in_view(table: Table, settings: Settings) -> list[Band]:
    try:
        return merge_overlaps(filter_rows(table, settings).used_bands)
    except InputError:  # the page reports that the filters leave nothing
        return merge_overlaps(table.bands)


def _age_range(bands: Sequence[Band]) -> Band | None:
    starts, ends = [band.start for band in bands], [band.end for band in bands]

    def parse(values: list[str]) -> tuple[int, int]:
        chosen = parse_range(values[-1])
        return starts.index(max(chosen.start, starts[0])), ends.index(min(chosen.end, ends[-1]))

    whole = (0, len(bands) - 1)
    first, last = state.recall("ages", parse, whole)
    if len(bands) > 1:
        names = [str(band) for band in bands]

        def encode(chosen: Sequence[str]) -> str:
            return str(Band(starts[names.index(chosen[0])], ends[names.index(chosen[1])])).replace(
                "–", "-"
            )

        controls.span("Age range", "ages", names, (names[first], names[last]), encode)
    return None if (first, last) == whole else Band(starts[first], ends[last])


def _more(table: Table, settings: Settings, bands: Sequence[Band], with_interval: bool) -> Settings:
    measure = controls.select(
        "The events are",
        "measure",
        {"rate": "Counts over time (a rate)", "proportion": "A share of people (prevalence, risk)"},
    )
    methods: Mapping[str, str] = PROPORTION_METHODS if measure == "proportion" else METHODS
    with controls.drawn_if(with_interval and not table.estimates):
        ci = controls.select(
            "Interval method",
            "ci",
            {key: name[0].upper() + name[1:] for key, name in methods.items()},
        )
    with controls.drawn_if(not table.estimates):
        level = controls.select("Confidence level", "level", _LEVELS, "95")
    rule = controls.select(
        "Small numbers",
        "rule",
        {"flag": "Flag, but show"}
        | {key: f"Hide as {rule.name} does" for key, rule in RULES.items()},
    )
    cuts = controls.several(
        "Wider bands start at",
        "bands",
        [f"{band.start:g}" for band in bands[1:] if not band.is_named],
        placeholder="The data's own bands",
    )
    fill = controls.select("Hidden or missing counts", "fill", {"none": "Give no rate", **FILLS})
    spread = bool(table.unknown_age.any()) and controls.toggle(
        "Spread events of unknown age", "spread"
    )
    return replace(
        settings,
        measure=measure,
        ci=ci,
        confidence_level=float(level) / 100,
        small_numbers=None if rule == "flag" else rule,
        bands=tuple(sorted(map(int, cuts))),
        fill=None if fill == "none" else fill,
        spread_unknown_age=spread,
    )
