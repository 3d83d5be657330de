"""Decide from a whole column which map it is of. Nothing is matched by likeness."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import listing
from agestd.model.arrays import Ints, positions
from agestd.model.counts import labels_of
from agestd.model.words import column_kind, is_total, is_unstated, plain
from agestd.places.atlases import BUILT_IN, NOWHERE, Atlas, key_of
from agestd.places.outlines import Outlines, outlines

# Short codes mean something on almost any map: 16 of Brazil's 27 states have a country's.
# So these shares of the labels must match.
_SHARE_TO_OFFER = 0.5
_SHARE_OF_NAMES = 0.7
_SHARE_OF_CODES = 0.9
_PLENTY = 35  # more than would match by accident


@dataclass(frozen=True, eq=False)
class Placing:
    """Where each group lies on one map."""

    atlas: Atlas
    places: Ints  # each group's place in the atlas, or NOWHERE
    labels: Sequence[str]
    sure: bool = True  # or else someone must confirm it

    @cached_property
    def outlines(self) -> Outlines:
        """The map's shapes, framed on the places that have a group."""
        places = frozenset(self.places.tolist())
        if self.atlas.id in BUILT_IN:
            return _shared_outlines(self.atlas, places)
        return _outlines(self.atlas, places)  # a visitor's own boundaries go into no shared cache

    @cached_property
    def groups(self) -> Ints:
        """The group of each outline, or -1 where it has none."""
        placed = np.flatnonzero(self.places != NOWHERE)
        groups = np.full(len(self.atlas.names), -1)
        groups[self.places[placed]] = placed
        return groups[self.outlines.shapes]

    @property
    def is_light(self) -> bool:
        """Whether the map has few enough shapes to change colour smoothly."""
        return len(self.groups) <= 600

    @property
    def unmatched(self) -> list[str]:
        """The labels of the groups that are not on the map."""
        return [self.labels[group] for group in positions(self.places == NOWHERE)]

    @property
    def note(self) -> str | None:
        """A note that names the groups which are not on the map, if there are any."""
        left = self.unmatched
        if not left:
            return None
        return (
            f"Not on the map ({len(left):,} of {len(self.labels):,}): {listing(left, 12)}. A label "
            "must be exactly the name or code of one place, and no other label that place's."
        )


def _outlines(atlas: Atlas, places: frozenset[int]) -> Outlines:
    return outlines(atlas.boundaries, np.isin(np.arange(len(atlas.names)), list(places)))


_shared_outlines = lru_cache(8)(_outlines)


class _Column(NamedTuple):
    """A column that might name places, with a label for each group."""

    heading: str
    labels: list[str]


class _Score(NamedTuple):
    """How well a placing fits. A sure one beats any other, however many groups that places."""

    sure: bool
    groups_placed: int


def _score(placing: Placing) -> _Score:
    return _Score(placing.sure, int((placing.places != NOWHERE).sum()))


def _candidates(keys: pd.DataFrame) -> Iterator[_Column]:
    """Yield each column that could hold places, and then each two joined, as state and county."""
    columns = [name for name in keys.columns if column_kind(name) not in ("sex", "time", "cause")]
    for name in columns:
        yield _Column(name, keys[name].tolist())
    for one, other in permutations(columns[:4], 2):
        heading = f"{one} {other}"
        both = keys[one] + ", " + keys[other]
        is_state_and_county = re.search("state.*county", plain(heading))
        if is_state_and_county and both.str.fullmatch(r"\d\d?, \d{1,3}").all():
            both = keys[one] + keys[other].str.zfill(3)  # the two halves of a FIPS code
        yield _Column(heading, both.tolist())


def _unique_places(atlas: Atlas, labels: Sequence[str]) -> Ints:
    """Find each label's place. Where two labels name the same place, neither gets it."""
    places = np.array(atlas.find(labels))
    distinct, counts = np.unique(places, return_counts=True)
    places[np.isin(places, distinct[counts > 1])] = NOWHERE
    return places


def _is_sure(heading: str, heading_fits: bool, matched: Sequence[str], share: float) -> bool:
    """Say whether the `matched` keys, a `share` of the labels, are enough to draw a map unasked."""
    longest = max(len(key) for key in matched)
    plenty = len(matched) >= _PLENTY
    if all(key.isdecimal() for key in matched):
        if not heading_fits:
            return False
        official = plenty or bool(re.search(r"fips|geoid|\biso|m49|country", heading))
        return longest > 3 or (official and share >= _SHARE_OF_CODES)
    if longest <= 3:
        return share >= _SHARE_OF_CODES and (heading_fits or longest == 3 or plenty)
    return heading_fits or share >= _SHARE_OF_NAMES or plenty


def _placing_by(
    atlas: Atlas, column: _Column, labels: Sequence[str], trusted: bool
) -> Placing | None:
    """Place the groups by one column, or give None if that column is not of this map."""
    places = _unique_places(atlas, column.labels)
    matched = [key_of(column.labels[group]) for group in positions(places != NOWHERE)]
    if not matched:
        return None
    if trusted:
        return Placing(atlas, places, labels, sure=True)
    missed = [column.labels[group] for group in positions(places == NOWHERE)]
    not_places = sum(is_total(label) or is_unstated(label) for label in missed[:50])
    share = len(matched) / (len(column.labels) - not_places)
    heading = plain(column.heading)
    heading_fits = bool(re.search(atlas.headings, heading))
    # Any list of numbered areas would otherwise pass for US states.
    only_numbered = all(key.isdecimal() for key in matched) and not heading_fits
    if len(matched) < 2 or share < _SHARE_TO_OFFER or only_numbered:
        return None
    return Placing(atlas, places, labels, sure=_is_sure(heading, heading_fits, matched, share))


def placings(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> list[Placing]:
    """Find the one map that surely fits the groups, or else all that might, for someone to choose.

    If `atlases` are given, they are taken on trust, however few labels they match.
    """
    labels, columns = labels_of(keys), list(_candidates(keys))
    perfect = _Score(sure=True, groups_placed=len(labels))
    best: dict[str, Placing] = {}  # by the id of its atlas
    for atlas in atlases or (make() for make in BUILT_IN.values()):
        for column in columns:
            placing = _placing_by(atlas, column, labels, trusted=bool(atlases))
            if placing is None:
                continue
            if atlas.id not in best or _score(placing) > _score(best[atlas.id]):
                best[atlas.id] = placing
        if atlas.id in best and _score(best[atlas.id]) == perfect:
            break
    top_score = max(map(_score, best.values()), default=None)
    leading = [placing for placing in best.values() if _score(placing) == top_score]
    if len(leading) == 1 and leading[0].sure:
        return leading
    return [replace(placing, sure=False) for placing in best.values()]


def sure_one(found: Sequence[Placing]) -> Placing | None:
    """Pick the placing that needs no confirming, if there is one."""
    return next((placing for placing in found if placing.sure), None)


def placing_of(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> Placing | None:
    """Place the groups on the map that surely fits them, if there is one."""
    return sure_one(placings(keys, atlases))
