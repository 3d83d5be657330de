"""Changes of setting that would give a rate to groups that have none."""

from itertools import pairwise

import numpy as np

from agestd.errors import Remedy, listing
from agestd.model.ages import Band
from agestd.model.arrays import all_of
from agestd.model.cells import NO_EVENTS, SUPPRESSED
from agestd.model.settings import FILLS
from agestd.model.strata import Strata


def remedies(strata: Strata) -> list[Remedy]:
    """The options that would give more groups a rate: fewer ages, wider bands, or filling gaps."""
    if strata.complete.all():
        return []
    candidates = [_narrower_range(strata), _wider_bands(strata), *_fills(strata)]
    return [remedy for remedy in candidates if remedy is not None]


def _narrower_range(strata: Strata) -> Remedy | None:
    """Offer the age range that is complete for the most groups, and then has the most events."""
    bands = strata.counts.bands
    # Groups with gaps in the same bands are counted together.
    gap_patterns, groups_with = np.unique(
        strata.unknown @ strata.in_band, axis=0, return_counts=True
    )
    events = strata.counts.cells.events.sum(axis=(0, 1))
    best_range = None
    best_score = (int(strata.complete.sum()), np.inf, 0)  # only more complete groups beat this
    for first in range(len(bands)):
        has_gap_by = np.logical_or.accumulate(gap_patterns[:, first:], axis=1)
        complete_groups = groups_with @ ~has_gap_by  # for each possible last band
        last = first + int(np.flatnonzero(complete_groups == complete_groups[0])[-1])
        score = (int(complete_groups[0]), events[first : last + 1].sum(), last - first)
        if score > best_score:
            best_score, best_range = score, Band(bands[first].start, bands[last].end)
    if best_range is None:
        return None
    return Remedy(f"Use ages {best_range} only", "ages", (str(best_range).replace("–", "-"),))


def _wider_bands(strata: Strata) -> Remedy | None:
    """Offer to merge age bands just far enough that no group has an empty one."""
    bands, cells = strata.counts.bands, strata.counts.cells
    has_people_in_every_layer = all_of(cells.population.any(axis=2), 1)
    curable = ~strata.complete & ~strata.cells.gaps.any(axis=1) & has_people_in_every_layer
    population = cells.population[curable].reshape(-1, len(bands))
    if population.all():
        return None
    cuts, start = [], 0
    for index in range(1, len(bands)):
        below, above = population[:, start:index], population[:, index:]
        if below.any(axis=1).all() and above.any(axis=1).all():
            cuts.append(int(bands[index].start))
            start = index
    if not cuts:
        return None
    wider = [Band(*edges) for edges in pairwise([bands[0].start, *cuts, bands[-1].end])]
    merged = [band for band in wider if band not in bands]
    return Remedy(f"Merge into ages {listing(merged, 3)}", "bands", tuple(map(str, cuts)))


def _fills(strata: Strata) -> list[Remedy]:
    """Offer to put a number in place of suppressed or missing counts."""
    cells = strata.cells
    fills = []
    if (cells.has(SUPPRESSED) & np.isfinite(cells.headroom)).any():
        fills.append("middle")
    group_has_people = cells.population.any(axis=1, keepdims=True)
    empty = (cells.population == 0) & (cells.events == 0) & group_has_people
    if strata.settings.fill != "zero" and (cells.has(SUPPRESSED | NO_EVENTS) | empty).any():
        fills.append("zero")
    return [Remedy(FILLS[fill], "fill", (fill,)) for fill in fills]
