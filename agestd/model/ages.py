"""Age bands, and how they are merged, described and parsed."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from agestd.errors import InputError, quoted
from agestd.model.arrays import Floats, Ints
from agestd.model.words import fold

OPEN = math.inf  # the end of a band such as 85+
OLDEST = 130  # no real age is higher
# Ages known only by name take places beyond any real age, in this order. Saved tables hold the
# names, never the places.
_NAMES = (
    "Children", "Youngest", "Youth", "Young", "Younger", "Young adults", "Adults", "Working age",
    "Middle", "Middle age", "Middle-aged", "Older adults", "Old", "Older", "Seniors", "Elderly",
    "Very old", "Oldest", "Jóvenes", "Adultos", "Mayores", "Jeunes", "Adultes", "Âgés", "Jung",
    "Mittel", "Alt", "Giovani", "Adulti", "Anziani", "Jong", "Oud", "Unge", "Gamle",
)  # fmt: skip
_FIRST_NAMED = 200
NAMED_AGES = {fold(name): _FIRST_NAMED + place for place, name in enumerate(_NAMES)}
NAMED_AGES |= {
    spelling: NAMED_AGES[name]
    for spelling, name in (
        ("child", "children"),
        ("young adult", "young adults"),
        ("adult", "adults"),
        ("mid", "middle"),
        ("middle aged", "middle-aged"),
        ("senior", "seniors"),
    )
}


class Band(NamedTuple):
    """An age band in whole years. It includes `start` and excludes `end`, so 0–4 is Band(0, 5)."""

    start: float
    end: float = OPEN

    def __str__(self) -> str:
        if self.is_named:
            first = _NAMES[int(self.start) - _FIRST_NAMED]
            last = _NAMES[int(self.end) - _FIRST_NAMED - 1]
            return first if first == last else f"{first} to {last}"
        if self.is_open:
            return f"{self.start:g}+"
        if self.end - self.start == 1:
            return f"{self.start:g}"
        return f"{self.start:g}–{self.end - 1:g}"

    @property
    def is_named(self) -> bool:
        """Whether the band is known only by a name, such as "Young", and has no years."""
        return _FIRST_NAMED <= self.start < self.end <= _FIRST_NAMED + len(_NAMES)

    @property
    def is_open(self) -> bool:
        """Whether the band has no upper limit, as in 85+."""
        return self.end == OPEN

    @property
    def years(self) -> float:
        """The width, made finite for an open band so that widths can be added and compared."""
        return min(self.end, 2 * OLDEST) - self.start

    @property
    def midpoint(self) -> float:
        """The middle of the band, or for an open band a rough mean age of those in it."""
        if self.is_open:
            return self.start + max(2.5, (95 - self.start) / 3)
        return (self.start + self.end) / 2

    def holds(self, other: "Band") -> bool:
        """Whether the other band lies wholly within this one."""
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Band") -> bool:
        """Whether the two bands have any age in common."""
        return self.start < other.end and other.start < self.end


def merge_overlaps(bands: Iterable[Band], touching: bool = False) -> list[Band]:
    """Merge overlapping bands, giving the narrowest bands that cut through none of them.

    With `touching`, adjacent bands are merged too, which gives the spans of age that are covered.
    """
    merged: list[Band] = []
    for band in sorted(bands):
        overlaps = bool(merged) and band.start < merged[-1].end
        adjoins = bool(merged) and band.start == merged[-1].end
        if overlaps or (touching and adjoins):
            merged[-1] = Band(merged[-1].start, max(band.end, merged[-1].end))
        else:
            merged.append(band)
    return merged


def positions_in(wider: Sequence[Band], bands: Iterable[Band]) -> Ints:
    """For each band, the position of the wider band that holds it."""
    starts = [band.start for band in wider]
    return np.searchsorted(starts, [band.start for band in bands], side="right") - 1


def midpoints(bands: Iterable[Band]) -> Floats:
    """The midpoint of each band."""
    return np.array([band.midpoint for band in bands])


def describe_ages(bands: Iterable[Band]) -> str:
    """Word the ages that bands cover, as in "all ages", "ages 0–64" or "ages 0–4, 15+"."""
    bands = list(bands)
    spans = merge_overlaps(bands, touching=not any(band.is_named for band in bands))
    if spans == [Band(0)]:
        return "all ages"
    noun = "age" if len(spans) == 1 and spans[0].years == 1 else "ages"
    return f"{noun} {', '.join(map(str, spans))}"


def parse_range(text: str) -> Band:
    """Read an age range such as 0-74 (74 included), 65+ or 40."""
    band = _named_range(text) or _numbered_range(text)
    if band is None:
        raise InputError(f"{quoted(text)} is not an age range. Write it as 0-74 or 65+.")
    return band


def _named_range(text: str) -> Band | None:
    """Read a range such as "Young" or "Young to Old"."""
    places = [NAMED_AGES.get(fold(name).strip()) for name in text.split(" to ")]
    first, last = places[0], places[-1]
    if first is None or last is None or first > last:
        return None
    return Band(first, last + 1)


def _numbered_range(text: str) -> Band | None:
    found = re.fullmatch(r"(\d{1,3})\s*(?:(\+|[-–])\s*(\d{1,3})?)?", text.strip())
    if not found:
        return None
    start, sign, last = int(found[1]), found[2], found[3]
    if sign == "+" and last:
        return None
    if last:
        band = Band(start, int(last) + 1)
    elif sign:
        band = Band(start, OPEN)
    else:
        band = Band(start, start + 1)
    return band if band.start < min(band.end, _FIRST_NAMED) else None
