"""Equal-area projections, so that no place looks larger than it is. On a screen, y runs down."""

from dataclasses import replace

import numpy as np

from agestd.places.boundaries import Boundaries

WORLD_CENTRE = 10  # degrees east, which keeps Siberia and the Pacific's islands in one piece
# Šavrič, Patterson and Jenny (2018): y is this polynomial of the parametric latitude.
_EQUAL_EARTH = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])


def is_in_degrees(shapes: Boundaries) -> bool:
    """Say whether the points could be longitudes and latitudes, and so are not yet projected."""
    return bool((np.abs(shapes.points).max(axis=0) <= (361, 90.5)).all())


def equal_earth(shapes: Boundaries) -> Boundaries:
    """Project longitudes and latitudes with the Equal Earth projection, for a map of the world."""
    longitude, latitude = shapes.points.T
    # A ring that crosses the date line stays whole, on the side where most of it lies.
    longitude = np.unwrap(longitude - WORLD_CENTRE, period=360)
    turns = np.round(np.add.reduceat(longitude, shapes.starts) / shapes.sizes / 360)
    longitude -= 360 * np.repeat(turns, shapes.sizes)
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(latitude)))
    x = np.radians(longitude) * np.cos(angle) * 2 / np.sqrt(3) / _EQUAL_EARTH.deriv()(angle)
    return replace(shapes, points=np.c_[x, -_EQUAL_EARTH(angle)])


def projected(shapes: Boundaries) -> Boundaries:
    """Project shapes with Lambert's azimuthal projection about their middle.

    Shapes that span the globe get Equal Earth. Those that are projected already are only flipped.
    """
    if not is_in_degrees(shapes):
        return replace(shapes, points=shapes.points * (1, -1))
    longitude, latitude = np.radians(shapes.points.T)
    # The circular mean, which is right even across the date line.
    longitude = longitude - np.angle(np.exp(1j * longitude).mean())
    middle = latitude.mean()
    along = np.cos(latitude) * np.cos(longitude)
    # The cosine of each point's angle from the middle, which is negative on the globe's far side.
    facing = np.sin(middle) * np.sin(latitude) + np.cos(middle) * along
    if facing.min() < 0:
        return equal_earth(shapes)
    x = np.cos(latitude) * np.sin(longitude)
    y = np.cos(middle) * np.sin(latitude) - np.sin(middle) * along
    return replace(shapes, points=np.c_[x, -y] * np.sqrt(2 / (1 + facing))[:, None])
