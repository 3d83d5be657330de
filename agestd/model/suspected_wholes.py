"""Warn of groups that may include others. A name alone never changes a result."""

import re
from collections.abc import Sequence

import numpy as np

from agestd.errors import Caution, Note, Remedy, Topic, listing, quoted
from agestd.model.remedies import leave_out
from agestd.model.table import Table
from agestd.model.wholes import Levels, Whole, could_hold_all, option_value
from agestd.model.words import phrases, plain

_BRITAIN = phrases("england, wales, scotland, england and wales")
_STATES = phrases(
    "alabama, alaska, arizona, arkansas, california, colorado, connecticut, delaware, florida,"
    "district of columbia, georgia, hawaii, idaho, illinois, indiana, iowa, kansas, kentucky,"
    "louisiana, maine, maryland, massachusetts, michigan, minnesota, mississippi, missouri,"
    "montana, nebraska, nevada, new hampshire, new jersey, new mexico, new york, north carolina,"
    "north dakota, ohio, oklahoma, oregon, pennsylvania, rhode island, south carolina,"
    "south dakota, tennessee, texas, utah, vermont, virginia, washington, west virginia,"
    "wisconsin, wyoming"
)
_ENGLAND = phrases(
    "north east, north west, yorkshire and the humber, east midlands, west midlands,"
    "east of england, london, south east, south west"
)
# The places that each country includes.
_PARTS = {
    **dict.fromkeys(
        ("united kingdom", "uk"), _BRITAIN | _ENGLAND | {"northern ireland", "great britain"}
    ),
    "great britain": _BRITAIN | _ENGLAND,
    "england and wales": _ENGLAND | {"england", "wales"},
    "england": _ENGLAND,
    **dict.fromkeys(("united states", "united states of america", "usa", "us", "u s"), _STATES),
    "canada": phrases(
        "alberta, british columbia, manitoba, new brunswick, newfoundland and labrador, nunavut,"
        "northwest territories, nova scotia, ontario, prince edward island, quebec, yukon,"
        "saskatchewan"
    ),
    "australia": phrases(
        "new south wales, victoria, queensland, south australia, western australia, tasmania,"
        "northern territory, australian capital territory"
    ),
}
# Names of regions that are also the names of places elsewhere.
_AMBIGUOUS = phrases("georgia, victoria, north east, north west, south east, south west")
# Names that suggest a group includes every smaller one.
_HOLDS_ALL = phrases(
    "world, global, nation, national, nationwide, whole country, statewide, countrywide, riket"
)
# Unions of countries, which Eurostat lists beside their members and other countries.
_UNION = re.compile(r"(european union|euro area|european economic area|e[ua] \d\d)\b.*")
_LARGEST = 8  # only so many of the largest groups are looked at


def suspected_whole_cautions(
    table: Table, wholes: Sequence[Whole], reported_by: Sequence[str]
) -> list[Caution]:
    """One warning for each column that has no known whole, but a group that may be one."""
    if table.rates is not None:
        return []
    found = {whole.column: whole for whole in wholes}
    cautions = []
    for column in table.group_columns:
        whole = found.get(column)
        if whole is not None and whole.certain:
            continue
        is_pooled = column not in reported_by
        if whole is not None:
            doubt = f"The other groups add up to about {quoted(whole.label)}."
            cautions.append(_caution(table, column, [whole.label], doubt, is_pooled, whole.label))
            continue
        from_the_reader = _caution_from_the_reader(table, column, is_pooled)
        if caution := from_the_reader or _caution_from_names(table, column, is_pooled):
            cautions.append(caution)
    return cautions


def _caution_from_the_reader(table: Table, column: str, is_pooled: bool) -> Caution | None:
    """Repeat the reader's doubt about a group, if it is still in use beside others."""
    doubted = []
    for note in table.notes:
        if isinstance(note, Note) and note.topic is Topic.POSSIBLE_TOTAL:
            doubted += [label for label in note.groups if label in table.levels[column]]
    if not doubted or len(table.levels[column]) == 1:
        return None
    largest = could_hold_all(table, column, Levels.of(table, column))
    doubt = f"{listing(map(quoted, doubted))} could be the sum of other rows."
    could_be_the_whole = largest if largest in doubted else None
    return _caution(table, column, doubted, doubt, is_pooled, could_be_the_whole)


def _caution_from_names(table: Table, column: str, is_pooled: bool) -> Caution | None:
    if column in table.causes:
        return None
    levels = Levels.of(table, column)
    largest_first = np.argsort(-levels.sizes)[:_LARGEST].tolist()
    suspects = {
        levels.labels[index]: parts
        for index in largest_first
        if (parts := _parts_by_name(levels, index))
    }
    if not suspects:
        return None
    first, parts = next(iter(suspects.items()))
    doubt = f"To judge by its name, {quoted(first)} may include {parts}."
    could_be_the_whole = first if first == could_hold_all(table, column, levels) else None
    return _caution(table, column, list(suspects), doubt, is_pooled, could_be_the_whole)


def _parts_by_name(levels: Levels, index: int) -> str | None:
    """Name the smaller groups, if any, that a group's name suggests it includes."""
    name = plain(levels.labels[index])
    may_hold_all = name in _HOLDS_ALL or _UNION.fullmatch(name) is not None
    if not may_hold_all and name not in _PARTS:
        return None
    smaller = levels.labels[levels.sizes < levels.sizes[index]].tolist()
    if may_hold_all:
        return "other groups" if smaller else None
    parts = [label for label in smaller if plain(label) in _PARTS[name]]
    among_other_places = len(parts) < len(levels.labels) - 1
    if not parts or (among_other_places and all(plain(label) in _AMBIGUOUS for label in parts)):
        return None
    return listing(parts, 3)


def _caution(
    table: Table, column: str, suspects: list[str], doubt: str, is_pooled: bool, whole: str | None
) -> Caution:
    """Say what follows from a doubt. `whole` is the group that could include all the others."""
    if is_pooled:
        effect = "All were added up, so people may have been counted twice."
    else:
        effect = "It was treated as a separate group."
    text, as_the_whole = f"{doubt} {effect}", None
    if whole is not None:
        text += " If it includes all the others, name it as the whole."
        value = option_value(table, column, whole)
        as_the_whole = Remedy(f"Treat {whole} as the whole", "whole", (value,))
    return Caution(
        text,
        as_the_whole,
        leave_out(table, column, suspects),
        topic=Topic.POSSIBLE_TOTAL,
        groups=suspects,
    )
