"""Read the shapes of a GeoJSON or TopoJSON file."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agestd.errors import InputError
from agestd.model.arrays import Floats, Ints, Mask

MOST_BYTES, MOST_SHAPES, MOST_POINTS = 25_000_000, 12_000, 2_000_000
_SMALLER = "Simplify it, for example with mapshaper, or keep only the areas that you need."
Polygon = list[Floats]  # its outer ring, then its holes


@dataclass(frozen=True, eq=False)
class Boundaries:
    """The rings of all shapes, end to end. No ring repeats its first point."""

    properties: list[dict[str, str]]  # of each shape
    points: Floats
    sizes: Ints  # of each ring
    owners: Ints
    holes: Mask

    @classmethod
    def of(cls, shapes: list[tuple[dict[str, str], list[Polygon]]]) -> "Boundaries":
        rings, owners, holes = zip(
            *(
                (ring[:-1] if (ring[0] == ring[-1]).all() else ring, owner, index > 0)
                for owner, (_, polygons) in enumerate(shapes)
                for polygon in polygons
                for index, ring in enumerate(polygon)
                if len(ring) > 1
            ),
            strict=True,
        )
        return cls(
            [properties for properties, _ in shapes],
            np.concatenate(rings),
            np.array([*map(len, rings)]),
            np.array(owners),
            np.array(holes),
        )

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes


def read_boundaries(name: str, content: bytes) -> list[Boundaries]:
    """One for each layer that has areas."""
    if len(content) > MOST_BYTES:
        raise InputError(
            f"{name} is over {MOST_BYTES / 1e6:.0f} MB, which is the limit. {_SMALLER}"
        )
    try:
        layers = [Boundaries.of(shapes) for shapes in layers_in(json.loads(content)) if shapes]
        if not all(np.abs(layer.points).max() < 1e12 for layer in layers):
            raise ValueError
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
    if not isinstance(content, bytes) or not content[:99].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(
        b"{"
    ):
        return False
    return any(kind in content for kind in (b'"Topology"', b'"FeatureCollection"', b'"Feature"'))


def layers_in(file: Mapping[str, Any]) -> Iterator[list[tuple[dict[str, str], list[Polygon]]]]:
    if file["type"] == "Topology":
        arcs = _arcs(file)
        layers = [[(g, g) for g in o.get("geometries", [o])] for o in file["objects"].values()]
    else:
        features = file.get("features", [file])
        arcs, layers = None, [[(feature, feature["geometry"]) for feature in features]]
    points = 0

    def ring(given: Any) -> Floats:
        nonlocal points
        if arcs is None:
            parts = [np.array([point[:2] for point in given], dtype=float).reshape(len(given), 2)]
        else:
            parts = [arcs[i] if i >= 0 else arcs[~i][::-1] for i in given]
            parts[1:] = [part[1:] for part in parts[1:]]
        if (points := points + sum(map(len, parts))) > MOST_POINTS:
            raise InputError(f"has over {MOST_POINTS:,} points, which is the limit.")
        return np.concatenate(parts)

    for layer in layers:
        if len(layer) > MOST_SHAPES:
            raise InputError(f"has over {MOST_SHAPES:,} areas, which is the limit.")
        shapes = [
            (_properties(feature), [[*map(ring, polygon)] for polygon in _polygons(geometry)])
            for feature, geometry in layer
        ]
        yield [shape for shape in shapes if any(shape[1])]


def _arcs(topology: Mapping[str, Any]) -> list[Floats]:
    arcs = [np.array(arc, dtype=float)[:, :2] for arc in topology["arcs"]]
    if not (moved := topology.get("transform")):
        return arcs
    scale, shift = np.array([moved["scale"], moved["translate"]], dtype=float)
    return [arc.cumsum(axis=0) * scale + shift for arc in arcs]


def _polygons(geometry: Mapping[str, Any] | None) -> list[Any]:
    if not geometry:
        return []
    if geometry.get("type") == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    rings = geometry.get("arcs", geometry.get("coordinates"))
    return {"Polygon": [rings], "MultiPolygon": rings}.get(geometry.get("type", ""), [])


def _properties(feature: Mapping[str, Any]) -> dict[str, str]:
    given = {"id": feature.get("id"), **(feature.get("properties") or {})}
    return {
        name: str(value).removesuffix(".0")
        for name, value in given.items()
        if isinstance(value, str | int | float)
    }
