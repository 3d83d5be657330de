"""Read the shapes of a GeoJSON or TopoJSON file."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from agestd.errors import InputError
from agestd.model.arrays import Floats, Ints, Mask

MOST_BYTES = 25_000_000
MOST_SHAPES = 12_000
MOST_POINTS = 2_000_000
_SMALLER = "Simplify it, for example with mapshaper, or keep only the areas that you need."
Polygon = list[Floats]  # its outer ring, then its holes


class Shape(NamedTuple):
    """One area, such as a county, which may be in several pieces."""

    properties: dict[str, str]
    polygons: list[Polygon]


@dataclass(frozen=True, eq=False)
class Boundaries:
    """The rings of all shapes, end to end. No ring repeats its first point."""

    properties: list[dict[str, str]]  # of each shape
    points: Floats  # x and y
    sizes: Ints  # the number of points in each ring
    owners: Ints  # the shape that each ring belongs to
    holes: Mask  # whether each ring is a hole

    @classmethod
    def of(cls, shapes: list[Shape]) -> "Boundaries":
        """Pack shapes into flat arrays."""
        rings, owners, holes = [], [], []
        for owner, shape in enumerate(shapes):
            for polygon in shape.polygons:
                for index, ring in enumerate(polygon):
                    if len(ring) < 2:
                        continue
                    is_closed = (ring[0] == ring[-1]).all()
                    rings.append(ring[:-1] if is_closed else ring)
                    owners.append(owner)
                    holes.append(index > 0)
        return cls(
            properties=[shape.properties for shape in shapes],
            points=np.concatenate(rings),
            sizes=np.array([len(ring) for ring in rings]),
            owners=np.array(owners),
            holes=np.array(holes),
        )

    @property
    def starts(self) -> Ints:
        """The position of each ring's first point."""
        return np.cumsum(self.sizes) - self.sizes


def read_boundaries(name: str, content: bytes) -> list[Boundaries]:
    """Read a GeoJSON or TopoJSON file, giving the boundaries of each layer that has areas."""
    if len(content) > MOST_BYTES:
        raise InputError(
            f"{name} is over {MOST_BYTES / 1e6:.0f} MB, which is the limit. {_SMALLER}"
        )
    try:
        layers = [Boundaries.of(shapes) for shapes in layers_in(json.loads(content)) if shapes]
        if not all(np.abs(layer.points).max() < 1e12 for layer in layers):
            raise ValueError("a coordinate is missing or absurd")
    except InputError as error:
        raise InputError(f"{name} {error} {_SMALLER}") from None
    except UnicodeDecodeError:
        raise InputError(f"{name} is not GeoJSON in UTF-8. Export it again in that form.") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(
            f"{name} is not GeoJSON or TopoJSON, or it is damaged. Export it again as GeoJSON; a "
            "shapefile must be converted first."
        ) from None
    if not layers:
        raise InputError(f"{name} has no areas, only points or lines. Export polygons instead.")
    return layers


def is_boundaries(content: object) -> bool:
    """Say whether a file looks like GeoJSON or TopoJSON, without parsing it."""
    if not isinstance(content, bytes):
        return False
    start = content[:99].lstrip(b"\xef\xbb\xbf \r\n\t")  # a byte order mark, and white space
    if not start.startswith(b"{"):
        return False
    return any(kind in content for kind in (b'"Topology"', b'"FeatureCollection"', b'"Feature"'))


def layers_in(file: Mapping[str, Any]) -> Iterator[list[Shape]]:
    """Yield the areas in each layer of a parsed file. GeoJSON has only one layer."""
    is_topology = file["type"] == "Topology"
    if is_topology:
        reader = _RingReader(_arcs(file))
        layers = [layer.get("geometries", [layer]) for layer in file["objects"].values()]
    else:
        reader = _RingReader(arcs=None)
        layers = [file.get("features", [file])]
    for features in layers:
        if len(features) > MOST_SHAPES:
            raise InputError(f"has over {MOST_SHAPES:,} areas, which is the limit.")
        shapes = []
        for feature in features:
            properties = _properties(feature)
            geometry = feature if is_topology else feature["geometry"]
            polygons = [reader.polygon(rings) for rings in _polygons(geometry)]
            if any(polygons):
                shapes.append(Shape(properties, polygons))
        yield shapes


class _RingReader:
    """Turns one file's rings into arrays of points, and stops if it has too many."""

    def __init__(self, arcs: list[Floats] | None) -> None:
        self.arcs = arcs  # None for GeoJSON, whose rings list their points themselves
        self.points_read = 0

    def polygon(self, rings: Any) -> Polygon:
        return [self._ring(ring) for ring in rings]

    def _ring(self, ring: Any) -> Floats:
        if self.arcs is None:
            parts = [np.array([point[:2] for point in ring], dtype=float).reshape(len(ring), 2)]
        else:
            # In TopoJSON, arc -1 is arc 0 backwards, and each arc starts where the last ended.
            parts = [self.arcs[arc] if arc >= 0 else self.arcs[~arc][::-1] for arc in ring]
            parts[1:] = [part[1:] for part in parts[1:]]
        self.points_read += sum(len(part) for part in parts)
        if self.points_read > MOST_POINTS:
            raise InputError(f"has over {MOST_POINTS:,} points, which is the limit.")
        return np.concatenate(parts)


def _arcs(topology: Mapping[str, Any]) -> list[Floats]:
    """Decode TopoJSON's arcs. With a transform, each point is a scaled step from the last."""
    arcs = [np.array(arc, dtype=float)[:, :2] for arc in topology["arcs"]]
    transform = topology.get("transform")
    if not transform:
        return arcs
    scale, shift = np.array([transform["scale"], transform["translate"]], dtype=float)
    return [arc.cumsum(axis=0) * scale + shift for arc in arcs]


def _polygons(geometry: Mapping[str, Any] | None) -> Any:
    """List a geometry's polygons as the file gives them. Points and lines have none."""
    if not geometry:
        return []
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    rings = geometry.get("arcs", geometry.get("coordinates"))
    if kind == "Polygon":
        return [rings]
    return rings if kind == "MultiPolygon" else []


def _properties(feature: Mapping[str, Any]) -> dict[str, str]:
    """Give a feature's id, and those of its properties that could be a name or a code, as text."""
    given = {"id": feature.get("id"), **(feature.get("properties") or {})}
    return {
        name: str(value).removesuffix(".0")
        for name, value in given.items()
        if isinstance(value, str | int | float)
    }
