"""Changes of setting that would give a rate to groups that have none."""

import numpy as np

from agestd.errors import Remedy, listing
from agestd.model.ages import Band
from agestd.model.arrays import all_of
from agestd.model.cells import HIDDEN, NO_EVENTS
from agestd.model.settings import FILLS
from agestd.model.strata import Strata


def remedies(strata: Strata) -> list[Remedy]:
    if strata.complete.all():
        return []
    found = (_narrower_range(strata), _wider_bands(strata), *_fills(strata))
    return [remedy for remedy in found if remedy]


def _narrower_range(strata: Strata) -> Remedy | None:
    """The run of bands that is complete for the most groups, and then holds the most events."""
    bands = strata.counts.bands
    patterns, groups = np.unique(strata.unknown @ strata.in_band, axis=0, return_counts=True)
    events = strata.counts.cells.events.sum(axis=(0, 1))
    best, span = (int(strata.complete.sum()), np.inf, 0), None
    for first in range(len(bands)):
        served = groups @ ~np.logical_or.accumulate(patterns[:, first:], axis=1)
        last = first + int(np.flatnonzero(served == served[0])[-1])
        score = (int(served[0]), events[first : last + 1].sum(), last - first)
        if score > best:
            best, span = score, Band(bands[first].start, bands[last].end)
    return span and Remedy(f"Use ages {span} only", "ages", (str(span).replace("–", "-"),))


def _wider_bands(strata: Strata) -> Remedy | None:
    bands, cells = strata.counts.bands, strata.counts.cells
    curable = (
        ~strata.complete & ~strata.cells.gaps.any(axis=1) & all_of(cells.population.any(axis=2), 1)
    )
    population = cells.population[curable].reshape(-1, len(bands))
    if population.all():
        return None
    cuts, start = [], 0
    for index in range(1, len(bands)):
        if population[:, start:index].any(axis=1).all() and population[:, index:].any(axis=1).all():
            cuts.append(int(bands[index].start))
            start = index
    if not cuts:
        return None
    edges = [bands[0].start, *cuts, bands[-1].end]
    merged = [b for b in map(Band, edges, edges[1:]) if b not in bands]
    return Remedy(f"Merge into ages {listing(merged, 3)}", "bands", tuple(map(str, cuts)))


def _fills(strata: Strata) -> list[Remedy]:
    cells, fills = strata.cells, []
    if (cells.has(HIDDEN) & np.isfinite(cells.headroom)).any():
        fills.append("middle")
    empty = (cells.population == 0) & cells.population.any(axis=1, keepdims=True)
    if (
        strata.settings.fill != "zero"
        and (cells.has(HIDDEN | NO_EVENTS) | (empty & (cells.events == 0))).any()
    ):
        fills.append("zero")
    return [Remedy(FILLS[fill], "fill", (fill,)) for fill in fills]
