"""Projected boundaries as SVG paths, with no more detail than a screen shows.

Vega projects every point of a geoshape again whenever its colour changes. These paths are made
once and are several times shorter, so a map can change colour at the screen's own rate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agestd.model.arrays import Floats, Ints, Mask, sum_by
from agestd.places.boundaries import Boundaries

SPAN = 2000  # the longer side of a map, in the units of its paths
_LEAST_CORNER = 2.5  # the area of the smallest corner that is kept
_LEAST_ISLAND = 10  # the area of the smallest island that is kept
_DOT_RADIUS = 10
_MOST_WITH_DOTS = 500  # on a map of more shapes, dots would cover each other


@dataclass(frozen=True, eq=False)
class Outlines:
    """A map's shapes in drawing order: the largest first, so that none hides a smaller one."""

    shapes: Ints  # the position of each in the atlas
    paths: list[str]
    centres: Floats
    size: tuple[float, float]  # width and height


class _Rings(NamedTuple):
    """The geometry of each ring, in the boundaries' own units."""

    signed_areas: Floats  # the sign says which way it winds
    centroids: Floats


class _Frame(NamedTuple):
    """The part of the boundaries that is shown."""

    corner: Floats  # in the boundaries' own units
    scale: float
    size: Floats  # in the units of the paths

    def fitted(self, points: Floats) -> Floats:
        """Convert points to the units of the paths."""
        return (points - self.corner) * self.scale


def _next_points(rings: Ints) -> Ints:
    """Give the position of each point's next one around its ring, from the ring of each point."""
    starts = np.flatnonzero(np.diff(rings, prepend=-1))
    following = np.arange(1, len(rings) + 1)
    following[np.r_[starts[1:], len(rings)] - 1] = starts
    return following


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _thinned(points: Floats, rings: Ints) -> tuple[Floats, Ints]:
    """Simplify rings by Visvalingam's rule: drop the slightest corners, never two in a row."""
    for _ in range(40):
        after = _next_points(rings)
        before = np.empty_like(after)
        before[after] = np.arange(len(after))
        corner = np.abs(_cross(points[after] - points, points[before] - points)) / 2
        # Ties are broken at random, or a run of equal corners would lose only one a turn.
        corner += np.random.default_rng(0).random(len(corner)) / 100
        slight = (corner < _LEAST_CORNER) & (corner < corner[after]) & (corner < corner[before])
        slight &= (np.bincount(rings) > 6)[rings]  # a small ring keeps its shape
        if slight.sum() <= len(rings) / 100:
            break
        points, rings = points[~slight], rings[~slight]
    return points, rings


def outlines(boundaries: Boundaries, wanted: Mask) -> Outlines:
    """Make the paths of a map framed on the `wanted` shapes. Any too small to see become dots."""
    owners = boundaries.owners
    ring_of_point: Ints = np.repeat(np.arange(len(owners)), boundaries.sizes)
    rings = _measure_rings(boundaries, ring_of_point)
    areas = np.abs(rings.signed_areas)
    largest_areas, main_rings = _largest_rings(areas, owners, len(wanted))

    # Far-off islands would shrink the rest of the map, so only a shape's main parts set the frame.
    sets_frame = wanted[owners] & (areas >= 0.2 * largest_areas[owners])
    frame = _frame_around(boundaries.points[sets_frame[ring_of_point]])
    points = frame.fitted(boundaries.points)
    centres = frame.fitted(rings.centroids[main_rings])
    drawn_areas = areas * frame.scale**2

    is_main = main_rings[owners] == np.arange(len(owners))
    worth_drawing = (drawn_areas >= _LEAST_ISLAND) | (wanted[owners] & is_main)
    point_is_near = (np.abs(points - frame.size / 2) < 1.2 * SPAN).all(axis=1)
    ring_is_near = sum_by(ring_of_point, point_is_near, len(owners)) > 0
    kept = (worth_drawing & ring_is_near)[ring_of_point]
    points, ring_of_point = _thinned(
        points[kept].clip(-1.5 * SPAN, 2.5 * SPAN), ring_of_point[kept]
    )

    paths = _paths_by_shape(boundaries, rings, points, ring_of_point)
    if len(wanted) <= _MOST_WITH_DOTS:
        is_tiny = drawn_areas[main_rings] < np.pi * _DOT_RADIUS**2
        for shape in np.flatnonzero(wanted & is_tiny):
            paths[shape] = _dot(centres[shape])
    order = [shape for shape in np.argsort(-largest_areas, kind="stable").tolist() if paths[shape]]
    return Outlines(
        shapes=np.array(order),
        paths=[paths[shape] for shape in order],
        centres=centres[order].round(),
        size=(frame.size[0], frame.size[1]),
    )


def _measure_rings(boundaries: Boundaries, ring_of_point: Ints) -> _Rings:
    """Find areas and centroids by the shoelace formula, in triangles from a ring's first point."""
    starts = boundaries.starts
    first_points = boundaries.points[starts]
    here = boundaries.points - first_points[ring_of_point]
    ahead = here[_next_points(ring_of_point)]
    triangles = _cross(here, ahead) / 2
    signed_areas = np.add.reduceat(triangles, starts)
    moments = np.add.reduceat((here + ahead) * triangles[:, None], starts)
    divisors = 3 * np.where(signed_areas == 0, 1, signed_areas)
    return _Rings(signed_areas, centroids=first_points + moments / divisors[:, None])


def _largest_rings(areas: Floats, owners: Ints, shape_count: int) -> tuple[Floats, Ints]:
    """Give the area of each shape's largest ring, and which ring that is."""
    largest_areas = np.zeros(shape_count)
    np.maximum.at(largest_areas, owners, areas)
    is_largest = areas == largest_areas[owners]
    largest_rings = np.zeros(shape_count, dtype=int)
    largest_rings[owners[is_largest]] = np.flatnonzero(is_largest)
    return largest_areas, largest_rings


def _frame_around(points: Floats) -> _Frame:
    """Fit the points into `SPAN`, with a margin of 1% on each side."""
    reach = np.ptp(points, axis=0)
    scale = 0.98 * SPAN / (reach.max() or 1)
    corner = points.min(axis=0) - 0.01 * SPAN / scale
    return _Frame(corner, scale, size=reach * scale + 0.02 * SPAN)


def _paths_by_shape(
    boundaries: Boundaries, rings: _Rings, points: Floats, ring_of_point: Ints
) -> list[str]:
    """Write one path for each shape, which is empty if none of its points are left."""
    parts: list[list[str]] = [[] for _ in boundaries.properties]
    starts = np.flatnonzero(np.diff(ring_of_point, prepend=-1))
    for ring, corners in zip(ring_of_point[starts], np.split(points, starts[1:]), strict=True):
        # A hole must wind against its outer ring, whatever the file does.
        winds_wrongly = (rings.signed_areas[ring] > 0) == boundaries.holes[ring]
        parts[boundaries.owners[ring]].append(_path(corners[::-1] if winds_wrongly else corners))
    return ["".join(paths) for paths in parts]


def _dot(centre: Floats) -> str:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return _path(centre + _DOT_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)]))


def _path(corners: Floats) -> str:
    """Write a closed SVG path in whole, relative steps."""
    whole = np.rint(corners).astype(int)
    steps = " ".join(map(str, (whole[1:] - whole[:-1]).ravel().tolist())).replace(" -", "-")
    return f"M{whole[0, 0]} {whole[0, 1]}l{steps or '0 0'}z"
