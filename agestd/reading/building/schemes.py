"""Files that list the same people under two schemes of age bands, such as 15–24 and 18–29."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from agestd.errors import listing, quoted
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Ints, Mask
from agestd.reading.building.age_rows import ALL_AGES
from agestd.reading.building.records import Records
from agestd.reading.context import Context


class SecondScheme(NamedTuple):
    """The records whose ages other records already cover."""

    redundant: Mask  # all of them, including subtotals of finer bands
    extra: Mask  # those that are no sum of others, and must be left out unchecked


class _Slip(NamedTuple):
    """An age label that may have been mistyped, such as 55-69 beside 60-64 and 65-69."""

    label: str
    meant: str
    is_certain: bool  # its numbers are smaller than those of the bands that it would include


class _Tiling(NamedTuple):
    """Bands that do not overlap. Of two tilings, the better one compares as greater."""

    years: float
    size: int
    bands: list[Band]


def find_second_scheme(
    records: Records, band: Ints, bands: Sequence[Band], context: Context
) -> SecondScheme:
    """Find the records that repeat the ages of others in their series.

    Extra ones, such as 18–29 beside 15–24 and 25–34, get a note if something shows that they are
    meant to be there, and are otherwise asked about.
    """
    redundant, extra = np.zeros((2, len(records)), dtype=bool)
    if not _overlap(bands):
        return SecondScheme(redundant, extra)
    series = records.series().codes
    listed, pattern_of_series = _patterns_of_bands(records, series, band, bands)
    overlapping = np.array([_overlap(own) for own in listed])
    # Where most groups have both schemes, one that omits rows must keep the same as the rest.
    fullest = max(listed, key=len)
    one_for_all = overlapping[pattern_of_series].mean() > 0.5 and all(
        set(own) <= set(fullest) for own in listed
    )
    for pattern, own in enumerate(listed):
        if not (one_for_all or overlapping[pattern]):
            continue
        tiles = _best_tiling(fullest if one_for_all else own)
        if not _covers(tiles, own):
            continue
        rows = (pattern_of_series == pattern)[series]
        spare = [each for each in own if each not in tiles]
        no_sum = [each for each in spare if not _is_union_of(each, tiles)]
        redundant |= rows & np.isin(band, [bands.index(each) for each in spare])
        extra |= rows & np.isin(band, [bands.index(each) for each in no_sum])
    if extra.any():
        _report(records, series, band, bands, SecondScheme(redundant, extra), context)
    if redundant.any():
        extra |= _listed_twice(records, series, band)
    return SecondScheme(redundant, extra)


def _patterns_of_bands(
    records: Records, series: Ints, band: Ints, bands: Sequence[Band]
) -> tuple[list[list[Band]], Ints]:
    """The distinct sets of bands for which series have numbers, and which set each series has."""
    all_blank = np.logical_and.reduce([np.isnan(values) for values in records.values.values()])
    given = (band >= 0) & ~all_blank
    present = np.zeros((series.max() + 1, len(bands)), dtype=bool)
    present[series[given], band[given]] = True
    patterns, pattern_of_series = np.unique(present, axis=0, return_inverse=True)
    return [list(compress(bands, pattern)) for pattern in patterns], pattern_of_series.ravel()


def _overlap(bands: Sequence[Band]) -> bool:
    return len(merge_overlaps(bands)) < len(bands)


def _covers(tiles: Sequence[Band], bands: Sequence[Band]) -> bool:
    spans = merge_overlaps(tiles, touching=True)
    return all(any(span.holds(band) for span in spans) for band in bands)


def _is_union_of(band: Band, tiles: Sequence[Band]) -> bool:
    return merge_overlaps(filter(band.holds, tiles), touching=True) == [band]


def _best_tiling(bands: Sequence[Band]) -> list[Band]:
    """The bands that cover the most ages without overlapping; of such sets, the finest."""
    tilings = [_Tiling(0, 0, [])]
    for band in sorted(bands, key=lambda band: band.end):
        best = max(
            tiling for tiling in tilings if not tiling.bands or tiling.bands[-1].end <= band.start
        )
        tilings.append(_Tiling(best.years + band.years, best.size + 1, [*best.bands, band]))
    return max(tilings).bands


def _report(
    records: Records,
    series: Ints,
    band: Ints,
    bands: Sequence[Band],
    scheme: SecondScheme,
    context: Context,
) -> None:
    """Say that the extra bands were left out, or ask if they could be a slip of the pen."""
    labels = records.age[scheme.extra].levels
    all_ages, kept = band == ALL_AGES, (band >= 0) & ~scheme.redundant
    values = np.nan_to_num(records.first_measure)
    rest_adds_up = all_ages.any() and np.isclose(
        values[all_ages].sum(), values[~all_ages & ~scheme.redundant].sum(), rtol=2e-3
    )
    tiles = [bands[index] for index in np.unique(band[kept])]
    nested = all(_starts_a_tile(bands[index], tiles) for index in np.unique(band[scheme.extra]))
    in_most_series = len(np.unique(series[scheme.extra])) > max(2, 0.5 * series.max())
    text = f"Left out ages {listing(map(quoted, labels))}, which the other bands already cover."
    slip = _find_slip(records, band, bands, scheme.extra)
    if rest_adds_up:
        context.note(text)
    elif nested or (in_most_series and not (slip and slip.is_certain)):
        context.caution(text)
    else:
        first = int(scheme.extra.argmax())
        same_series = np.flatnonzero((series == series[first]) & kept)
        other = next(row for row in same_series if bands[band[row]].overlaps(bands[band[first]]))
        choices = {}
        if slip:
            choices[f"{slip.label} is a slip for {slip.meant}"] = {slip.label: slip.meant}
        if not (slip and slip.is_certain):
            choices[f"Leave out {listing(labels)}"] = dict.fromkeys(labels, "ignore")
        context.ask(
            f"the age bands {bands[band[first]]} and {bands[band[other]]} overlap. Correct one "
            "so that each age is counted once, or leave the extra ones out.",
            "age_labels",
            choices,
            int(records.rows[first]),
            int(records.rows[other]),
        )


def _find_slip(records: Records, band: Ints, bands: Sequence[Band], extra: Mask) -> _Slip | None:
    """The band that covers the extra ones, if cutting it short would make all the bands fit."""
    inner_indexes = np.unique(band[extra])
    inner = merge_overlaps((bands[index] for index in inner_indexes), touching=True)
    outer = [each for each in bands if each.holds(inner[0])]
    outer = [each for each in outer if bands.index(each) not in inner_indexes]
    if len(inner) != 1 or len(outer) != 1 or _overlap([bands[index] for index in inner_indexes]):
        return None
    wide, covered = outer[0], inner[0]
    if wide.end == covered.end and wide.start < covered.start:
        meant = Band(wide.start, covered.start)
    elif wide.start == covered.start and covered.end < wide.end:
        meant = Band(covered.end, wide.end)
    else:
        return None
    rows = band == bands.index(wide)
    sizes = records.values.get("population", records.values.get("events"))
    too_small = sizes is not None and np.nansum(sizes[rows]) < np.nansum(sizes[extra])
    return _Slip(records.age[rows].levels[0], str(meant).replace("–", "-"), bool(too_small))


def _starts_a_tile(band: Band, tiles: Sequence[Band]) -> bool:
    """True of "under 1" beside 0–4."""
    return any(tile.holds(band) and tile.start == band.start for tile in tiles)


def _listed_twice(records: Records, series: Ints, band: Ints) -> Mask:
    """The second listing, with the same numbers, of a band that belongs to both schemes."""
    frame = pd.DataFrame({"series": series, "band": band, **records.values})
    return frame.duplicated().to_numpy() & (band >= 0)
