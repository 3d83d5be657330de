"""The sidebar's controls that say which groups are compared, and which rows are used."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial

from agestd.errors import InputError, listing
from agestd.model.counts import filter_rows
from agestd.model.settings import Settings
from agestd.model.table import Table
from agestd.model.wholes import possible_wholes
from agestd.model.words import names_measures
from pages.shell import app_settings, controls
from pages.shell.markdown import escape
from pages.shell.remembering import cached
from pages.shell.setting_types import Choice
from pages.shell.visitor import current_visitor

POOLED, ADJUSTED = "(all)", "(adjust)"  # the values of a filter that pick no one level
_NO_WHOLE = "(none)"
# Which kind of column is compared by default. A column of no known kind comes second.
_PREFERENCE = {"place": 0, None: 1, "sex": 2, "cause": 3, "time": 4}


class Grouping(Enum):
    """How a page wants its groups made."""

    USUAL = auto()
    OVER_TIME = auto()  # time is not filtered, since a trend runs along it
    MANY = auto()  # the finest groups, at a time that the page's own slider sets


def choose_groups(table: Table, grouping: Grouping) -> Settings:
    """Show "Compare by" and a filter for each other column, and return what they select."""
    columns = _varying_columns(table, grouping)
    by = _choose_compared_columns(table, columns, grouping)
    where: dict[str, tuple[str, ...]] = {}
    adjust_for = []
    for column in columns:
        if column in by:
            continue
        value = _choose_filter(table, column, grouping)
        if value == ADJUSTED:
            adjust_for.append(column)
        elif value != POOLED:
            where[column] = (value,)
    for column in table.group_columns:
        if column not in where and (levels := _kept_levels(table, column)):
            where[column] = levels
    _reject_filters_of_other_columns(table)
    return Settings(by=tuple(by), where=tuple(where.items()), adjust_for=tuple(adjust_for))


def _varying_columns(table: Table, grouping: Grouping) -> list[str]:
    """The group columns with several levels, apart from those that a trend runs along."""
    along: set[str | None] = set()
    if grouping is Grouping.OVER_TIME:
        time = trend_time(table)
        along.add(time)
        if time in table.seasons:  # months run on through the years
            along.update(name for name, kind in table.kinds.items() if kind == "time")
    return [
        name for name in table.group_columns if len(table.levels[name]) > 1 and name not in along
    ]


def _choose_compared_columns(table: Table, columns: list[str], grouping: Grouping) -> list[str]:
    setting, offered = app_settings.COMPARE_BY, columns
    if grouping is Grouping.MANY:
        setting = app_settings.EXPLORE_BY
        offered = [name for name in columns if name != slider_time(table)]
    if grouping is Grouping.OVER_TIME:
        if not offered:
            return []
    elif len(offered) < 2:
        return offered or table.group_columns[:1]
    return controls.several(
        "Compare by",
        setting,
        offered,
        _usual_columns(table, columns, grouping),
        placeholder="Nothing: one pooled group",
        help="The columns that define the groups. Each group gets a rate of its own.",
    )


def _usual_columns(table: Table, columns: list[str], grouping: Grouping) -> list[str]:
    if grouping is Grouping.MANY:
        return finest_groups(table)
    if table.is_ready_made:  # such rates cannot be added up
        return columns
    best = min(columns, key=lambda name: _PREFERENCE.get(table.kinds[name], 1))
    if grouping is Grouping.OVER_TIME and table.kinds[best] in ("sex", "time"):
        return []  # a trend opens on both sexes together
    return [best]


def _choose_filter(table: Table, column: str, grouping: Grouping) -> str:
    """One level of a column that is not compared by, or POOLED or ADJUSTED."""
    levels, is_time = table.levels[column], column == table.time_column
    listed = levels[::-1] if is_time else levels  # the latest first
    cannot_be_added = table.is_ready_made or names_measures(column)
    opens_on_one_level = cannot_be_added or (is_time and column not in table.seasons)
    default = listed[0] if opens_on_one_level else POOLED
    if grouping is Grouping.MANY and column == slider_time(table):
        return slider_setting(column).get(levels, default)
    options = {}
    if not table.is_ready_made:
        options[POOLED] = "All, added together"
        if column not in table.causes:
            options[ADJUSTED] = f"All, adjusting for {column}"
    options |= {level: level for level in listed}
    label = escape(column[:1].upper() + column[1:])
    return controls.select(label, app_settings.FILTER.of(column), options, default)


def _kept_levels(table: Table, column: str) -> tuple[str, ...]:
    """The levels to which a remedy has narrowed a column, with a button that undoes it."""
    setting = app_settings.KEPT_LEVELS.of(column)
    if not setting.is_chosen:
        return ()
    kept = dict.fromkeys(setting.get(set(table.levels[column])))
    if kept:
        left_out = listing((level for level in table.levels[column] if level not in kept), 3)
        controls.button(
            escape(f"Bring back {left_out}"),
            setting.forget,
            key=f"undo.{column}",
            icon=":material/undo:",
            type="tertiary",
        )
    return tuple(kept)


def choose_whole(table: Table, settings: Settings) -> Settings:
    """Let the visitor name the group that includes the others, where one is large enough to."""
    try:
        candidates = cached(
            ("wholes", table, settings.where), partial(_candidates, table, settings)
        )
    except InputError:  # the page reports that the filters leave nothing
        candidates = {}
    with controls.visible_if(bool(candidates)):
        whole = controls.select(
            "The whole",
            app_settings.WHOLE,
            {_NO_WHOLE: "As the data show", **candidates},
            help="A group that includes all the others, as a country does its regions. It is not "
            "ranked, or added to its parts.",
        )
    return replace(settings, whole=None if whole == _NO_WHOLE else whole)


def _candidates(table: Table, settings: Settings) -> dict[str, str]:
    return possible_wholes(table, filter_rows(table, settings))


def _reject_filters_of_other_columns(table: Table) -> None:
    """No control would ever check a link's filter on a column that these data lack."""
    for family in (app_settings.FILTER, app_settings.KEPT_LEVELS):
        for name in sorted(current_visitor().unchecked):
            column = name.removeprefix(family.prefix)
            if column != name and column not in table.group_columns:
                family.of(column).reject()


def finest_groups(table: Table) -> list[str]:
    """The column with the most groups, after any wider place that tells its namesakes apart."""
    columns = [name for name, kind in table.kinds.items() if kind not in ("time", "sex")]
    if not columns:
        return []
    finest = max(columns, key=lambda name: (table.kinds[name] != "cause", len(table.levels[name])))
    for wider in columns:
        if wider != finest and table.kinds[wider] == table.kinds[finest] == "place":
            places = table.keys[[wider, finest]].drop_duplicates()
            if len(places) > len(table.levels[finest]):
                return [wider, finest]
    return [finest]


def slider_time(table: Table) -> str | None:
    """The column that Explore's slider runs along."""
    return None if table.time_column in table.seasons else table.time_column


def slider_setting(column: str) -> Choice:
    """The setting that holds the position of that slider."""
    if current_visitor().sees_stand_in:
        return app_settings.STAND_IN_FILTER.of(column)
    return app_settings.FILTER.of(column)


def trend_time(table: Table) -> str | None:
    """The column that a trend runs along: the years, unless the visitor has chosen the months."""
    return app_settings.TREND_TIME.get_or_none(time_columns(table)) or table.time_column


def time_columns(table: Table) -> Sequence[str]:
    """The columns that a trend could run along."""
    return [
        name for name, kind in table.kinds.items() if kind == "time" and len(table.levels[name]) > 1
    ]
