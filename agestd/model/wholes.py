"""Groups that contain other groups, such as a country beside its regions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtr

from agestd.model.arrays import Floats, divide, sum_by
from agestd.model.table import Table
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
_HOLDS_ALL = phrases(
    "world, global, nation, national, nationwide, whole country, statewide, countrywide, riket"
)
_LARGEST = 8  # a whole is among the largest groups


class Whole(NamedTuple):
    column: str
    label: str
    parts: frozenset[str]
    certain: bool = True


def wholes_in(table: Table, column: str) -> list[Whole]:
    """Known by their names, or because the other groups add up to them."""
    if column in table.causes or table.holds < {"events", "population"} or table.rates is not None:
        return []
    codes, distinct = pd.factorize(table.keys[column])
    labels: list[str] = distinct.tolist()
    if len(labels) < 2:
        return []
    if column in table.totals:
        total = table.totals[column]
        return [Whole(column, total, frozenset(labels) - {total})] * (total in labels)
    events, people = (
        np.stack([sum_by(codes, band, len(labels)) for band in values.T], axis=1)
        for values in (table.cells.events, table.cells.population)
    )
    return list(_by_name(column, labels, people.sum(axis=1))) or list(
        _by_sum(column, labels, events, people)
    )


def _by_name(column: str, labels: list[str], sizes: Floats) -> Iterator[Whole]:
    for index in np.argsort(-sizes)[:_LARGEST]:
        name = plain(labels[index])
        if name in _HOLDS_ALL or name in _PARTS:
            smaller = (labels[other] for other in np.flatnonzero(sizes < sizes[index]))
            parts = frozenset(p for p in smaller if name in _HOLDS_ALL or plain(p) in _PARTS[name])
            if parts:
                yield Whole(column, labels[index], parts)


def _by_sum(column: str, labels: list[str], events: Floats, people: Floats) -> Iterator[Whole]:
    top = int(people.sum(axis=1).argmax())
    other_events, other_people = (values.sum(axis=0) - values[top] for values in (events, people))
    if len(labels) < 3 or not np.allclose(other_people, people[top], rtol=0.01):
        return
    gaps, sums = np.abs(other_events - events[top]), other_events + events[top]
    if gaps.sum() > 0.05 * events[top].sum() + 3:
        return
    # Separate groups would differ by chance; a total that is a few events off does not.
    closeness = np.sum(divide((gaps + 0.5) ** 2, sums)[sums > 0])
    too_close = gaps.any() and chdtr((sums > 0).sum(), closeness) < 1e-3
    uncanny = (other_people == people[top]).all() and (people[top] % 10 > 0).sum() > 1
    rest = frozenset(labels) - {labels[top]}
    yield Whole(column, labels[top], rest, bool(too_close or (uncanny and gaps.any())))
