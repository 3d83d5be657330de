"""Projected boundaries as SVG paths, with no more detail than a screen shows.

Vega projects every point of a geoshape again whenever its colour changes. These paths are made
once and are several times shorter, so a map can change colour at the screen's own rate.
"""

from dataclasses import dataclass

import numpy as np

from agestd.model.arrays import Floats, Ints, Mask, sum_by
from agestd.places.boundaries import Boundaries

SPAN = 2000  # the longer side of a map, in the units of its paths
_LEAST_CORNER, _LEAST_ISLAND = 2.5, 10  # areas
_DOT, _MOST_WITH_DOTS = 10, 500


@dataclass(frozen=True, eq=False)
class Outlines:
    """In drawing order: the largest first, so that none hides a smaller one."""

    shapes: Ints
    paths: list[str]
    centres: Floats
    size: tuple[float, float]


def _following(rings: Ints) -> Ints:
    """Each point's next one around its ring."""
    starts = np.flatnonzero(np.diff(rings, prepend=-1))
    following = np.arange(1, len(rings) + 1)
    following[np.r_[starts[1:], len(rings)] - 1] = starts
    return following


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _thinned(points: Floats, rings: Ints) -> tuple[Floats, Ints]:
    """Visvalingam's rule: drop the slightest corners, though never two neighbours at once."""
    for _ in range(40):
        after = _following(rings)
        before = np.empty_like(after)
        before[after] = np.arange(len(after))
        # Ties are broken at random, or a run of equal corners would lose only one a turn.
        corner = np.abs(_cross(points[after] - points, points[before] - points)) / 2
        corner += np.random.default_rng(0).random(len(corner)) / 100
        slight = (corner < _LEAST_CORNER) & (corner < corner[after]) & (corner < corner[before])
        slight &= (np.bincount(rings) > 6)[rings]
        if slight.sum() <= len(rings) / 100:
            break
        points, rings = points[~slight], rings[~slight]
    return points, rings


def outlines(boundaries: Boundaries, wanted: Mask) -> Outlines:
    """Framed on the `wanted` shapes. Those too small to see become dots."""
    points, owners, starts = boundaries.points, boundaries.owners, boundaries.starts
    rings: Ints = np.repeat(np.arange(len(owners)), boundaries.sizes)
    count = len(wanted)
    local = points - points[starts][rings]
    ahead = local[_following(rings)]
    slivers = _cross(local, ahead) / 2
    signed = np.add.reduceat(slivers, starts)
    area, largest = np.abs(signed), np.zeros(count)
    np.maximum.at(largest, owners, area)
    # Far-off islands would shrink the rest of the map, so only a shape's main parts set the frame.
    framed = points[(wanted[owners] & (area >= 0.2 * largest[owners]))[rings]]
    low, reach = framed.min(axis=0), np.ptp(framed, axis=0)
    scale = 0.98 * SPAN / (reach.max() or 1)
    size, low = reach * scale + 0.02 * SPAN, low - 0.01 * SPAN / scale
    main = np.zeros(count, dtype=int)
    main[owners[area == largest[owners]]] = np.flatnonzero(area == largest[owners])
    moments = np.add.reduceat((local + ahead) * slivers[:, None], starts)
    middles = points[starts] + moments / (3 * np.where(signed == 0, 1, signed))[:, None]
    centres, points, area = (middles[main] - low) * scale, (points - low) * scale, area * scale**2

    near = (np.abs(points - size / 2) < 1.2 * SPAN).all(axis=1)
    seen = (area >= _LEAST_ISLAND) | (wanted[owners] & (main[owners] == np.arange(len(owners))))
    seen &= sum_by(rings, near, len(owners)) > 0
    dotted = wanted & (area[main] < np.pi * _DOT**2) & (count <= _MOST_WITH_DOTS)
    keep = seen[rings]
    points, rings = _thinned(points[keep].clip(-1.5 * SPAN, 2.5 * SPAN), rings[keep])
    parts: list[list[str]] = [[] for _ in range(count)]
    cuts = np.flatnonzero(np.diff(rings, prepend=-1))
    for ring, corners in zip(rings[cuts], np.split(points, cuts[1:]), strict=True):
        # A hole must wind against its outer ring, whatever the file does.
        turn = -1 if (signed[ring] > 0) == boundaries.holes[ring] else 1
        parts[owners[ring]].append(_path(corners[::turn]))
    around = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    for shape in np.flatnonzero(dotted):
        parts[shape] = [_path(centres[shape] + _DOT * np.c_[np.cos(around), np.sin(around)])]
    order = [shape for shape in np.argsort(-largest, kind="stable").tolist() if parts[shape]]
    paths = ["".join(parts[shape]) for shape in order]
    return Outlines(np.array(order), paths, centres[order].round(), (size[0], size[1]))


def _path(corners: Floats) -> str:
    whole = np.rint(corners).astype(int)
    steps = " ".join(map(str, (whole[1:] - whole[:-1]).ravel().tolist())).replace(" -", "-")
    return f"M{whole[0, 0]} {whole[0, 1]}l{steps or '0 0'}z"
