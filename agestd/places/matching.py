"""Decide from a whole column which map it is of. Nothing is matched by likeness."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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
_OF_NAMES, _OF_CODES = 0.5, 0.85


@dataclass(frozen=True, eq=False)
class Placing:
    atlas: Atlas
    places: Ints  # of each group; -1 where it has none
    labels: Sequence[str]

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
        yield f"{one} {other}", (keys[one] + ", " + keys[other]).tolist()


def _matched(atlas: Atlas, heading: str, labels: list[str], trusted: bool) -> Ints | None:
    places = np.array(atlas.find(labels))
    found = places >= 0
    places[found & (np.bincount(places + 1)[places + 1] > 1)] = -1
    hits = [key_of(labels[group]) for group in np.flatnonzero(places >= 0)]
    if trusted or not hits:
        return places if hits else None
    numbers = all(key.isdecimal() for key in hits)
    if numbers and not re.search(atlas.headings, plain(heading)):
        return None
    missed = [labels[group] for group in np.flatnonzero(places < 0)]
    excused = sum(is_total(label) or is_unstated(label) for label in missed[:50])
    needed = _OF_CODES if numbers or max(map(len, hits)) <= 3 else _OF_NAMES
    return places if len(hits) >= max(2, needed * (len(labels) - excused)) else None


def placings(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> list[Placing]:
    """The maps that fit best. Several mean that the labels cannot tell, and someone must choose.

    Given `atlases` are taken on trust, however few labels they match.
    """
    best: dict[str, tuple[tuple[int, bool], Placing]] = {}
    labels, columns = labels_of(keys), list(_candidates(keys))
    for atlas in atlases or (make() for make in BUILT_IN.values()):
        for heading, texts in columns:
            if (places := _matched(atlas, heading, texts, bool(atlases))) is not None:
                score = (int((places >= 0).sum()), bool(re.search(atlas.headings, plain(heading))))
                if atlas.id not in best or score > best[atlas.id][0]:
                    best[atlas.id] = score, Placing(atlas, places, labels)
        if atlas.id in best and best[atlas.id][0] == (len(labels), True):
            break
    top = max((score for score, _ in best.values()), default=None)
    return [placing for score, placing in best.values() if score == top]


def placing_of(keys: pd.DataFrame, atlases: Sequence[Atlas] = ()) -> Placing | None:
    found = placings(keys, atlases)
    return found[0] if len(found) == 1 else None
