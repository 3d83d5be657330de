"""Decide from a whole column which map it is of. Nothing is matched by likeness."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import permutations

import numpy as np
import pandas as pd

from agestd.errors import listing
from agestd.model.arrays import Ints, positions
from agestd.model.counts import labels_of
from agestd.model.words import column_kind, is_total, is_unstated, plain
from agestd.places.atlases import BUILT_IN, Atlas, key_of
from agestd.places.outlines import Outlines, outlines

# Short codes mean something on almost any map: 16 of Brazil's 27 states have a country's.
_POSSIBLE, _OF_NAMES, _OF_CODES = 0.5, 0.7, 0.9  # shares of the labels that must match
_PLENTY = 35  # more than would match by accident


@dataclass(frozen=True, eq=False)
class Placing:
    atlas: Atlas
    places: Ints  # of each group; -1 where it has none
    labels: Sequence[str]
    sure: bool = True  # or else someone must confirm it

    @cached_property
    def outlines(self) -> Outlines:
        shared = self.atlas.id in BUILT_IN  # a visitor's own boundaries go into no shared cache
        return (_outlines if shared else _outlines.__wrapped__)(
            self.atlas, frozenset(self.places.tolist())
        )

    @cached_property
    def groups(self) -> Ints:
        """Of each outline; -1 where it has none."""
        groups, placed = np.full(len(self.atlas.names), -1), np.flatnonzero(self.places >= 0)
        groups[self.places[placed]] = placed
        return groups[self.outlines.shapes]

    @property
    def is_light(self) -> bool:
        """With few enough shapes to change colour smoothly."""
        return len(self.groups) <= 600

    @property
    def unmatched(self) -> list[str]:
        return [self.labels[group] for group in positions(self.places < 0)]

    @property
    def note(self) -> str:
        if not (left := self.unmatched):
            return ""
        return (
            f"Not on the map ({len(left):,} of {len(self.labels):,}): {listing(left, 12)}. A label "
            "must be exactly the name or code of one place, and no other label that place's."
        )


@lru_cache(8)
def _outlines(atlas: Atlas, places: frozenset[int]) -> Outlines:
    return outlines(atlas.boundaries, np.isin(np.arange(len(atlas.names)), [*places]))


def _candidates(keys: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Each column that could hold places, and then each two together, as for state and county."""
    columns = [name for name in keys.columns if column_kind(name) not in ("sex", "time", "cause")]
    yield from ((name, keys[name].tolist()) for name in columns)
    for one, other in permutations(columns[:4], 2):
        heading, both = f"{one} {other}", keys[one] + ", " + keys[other]
        if (
            re.search("state.*county", plain(heading))
            and both.str.fullmatch(r"\d\d?, \d{1,3}").all()
        ):
            both = keys[one] + keys[other].str.zfill(3)  # the two halves of a FIPS code
        yield heading, both.tolist()


def _is_sure(atlas: Atlas, heading: str, hits: Sequence[str], share: float) -> bool:
    agrees, longest = bool(re.search(atlas.headings, heading)), max(map(len, hits))
    if all(key.isdecimal() for key in hits):
        official = re.search(r"fips|geoid|\biso|m49|country", heading) or len(hits) >= _PLENTY
        return agrees and (longest > 3 or (bool(official) and share >= _OF_CODES))
    if longest <= 3:
        return share >= _OF_CODES and (agrees or longest == 3 or len(hits) >= _PLENTY)
    return agrees or share >= _OF_NAMES or len(hits) >= _PLENTY


def _matched(
    atlas: Atlas, heading: str, labels: list[str], trusted: bool
) -> tuple[Ints, bool] | None:
    """Each label's place, and whether the evidence is enough to draw them unasked."""
    places = np.array(atlas.find(labels))
    places[(places >= 0) & (np.bincount(places + 1)[places + 1] > 1)] = -1
    hits = [key_of(labels[group]) for group in np.flatnonzero(places >= 0)]
    if trusted or not hits:
        return (places, True) if hits else None
    missed = [labels[group] for group in np.flatnonzero(places < 0)]
    excused = sum(is_total(label) or is_unstated(label) for label in missed[:50])
    share, heading = len(hits) / (len(labels) - excused), plain(heading)
    # Any list of numbered areas would otherwise pass for US states.
    numbered = all(key.isdecimal() for key in hits) and not re.search(atlas.headings, heading)
    if len(hits) < 2 or share < _POSSIBLE or numbered:
        return None
    return places, _is_sure(atlas, heading, hits, share)


def placings(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> list[Placing]:
    """The one map that surely fits; or else those that might, among which someone must choose.

    Given `atlases` are taken on trust, however few labels they match.
    """
    best: dict[str, tuple[tuple[bool, int], Placing]] = {}
    labels, columns = labels_of(keys), list(_candidates(keys))
    for atlas in atlases or (make() for make in BUILT_IN.values()):
        for heading, texts in columns:
            if found := _matched(atlas, heading, texts, bool(atlases)):
                score = (found[1], int((found[0] >= 0).sum()))
                if atlas.id not in best or score > best[atlas.id][0]:
                    best[atlas.id] = score, Placing(atlas, found[0], labels, found[1])
        if atlas.id in best and best[atlas.id][0] == (True, len(labels)):
            break
    top = max((score for score, _ in best.values()), default=None)
    leading = [placing for score, placing in best.values() if score == top]
    if len(leading) == 1 and leading[0].sure:
        return leading
    return [replace(placing, sure=False) for _, placing in best.values()]


def sure_one(found: Sequence[Placing]) -> Placing | None:
    return next((placing for placing in found if placing.sure), None)


def placing_of(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> Placing | None:
    return sure_one(placings(keys, atlases))
