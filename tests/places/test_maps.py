"""Boundaries are read, keep their areas, and are coloured truthfully."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.charts.kinds import kinds_of
from agestd.charts.shading import NO_DATA
from agestd.cli import main
from agestd.export.images import to_svg
from agestd.places import boundaries
from agestd.places.atlases import own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.places.matching import placing_of
from tests.support import HEADER, NAMED_GROUPS, NAMES, direct


def box(west, south, size=1):
    return [
        [west + x * size, south + y * size] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
    ]


def geojson(**shapes):
    features = [
        {
            "type": "Feature",
            "properties": {"kind": "x", "name": name},
            "geometry": {"type": "Polygon", "coordinates": rings},
        }
        for name, rings in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def areas(labels, content=None):
    """Of the paths as drawn, by the shoelace formula."""
    atlases = own_atlases("own", read_boundaries("own", content)) if content else ()
    placing, found = placing_of(pd.DataFrame({"x": labels}), atlases), {}
    for group, path in zip(placing.groups, placing.outlines.paths, strict=True):
        rings = [
            np.array(re.findall(r"-?\d+", r), float).reshape(-1, 2).cumsum(0)
            for r in path[1:].split("M")
        ]
        found[group] = abs(
            sum(x @ np.roll(y, 1) - y @ np.roll(x, 1) for x, y in map(np.transpose, rings))
        )
    return np.array([found[group] for group in range(len(labels))])


def test_countries_keep_their_areas():
    # Thousands of km² as commonly published. Russia crosses the date line.
    known = {"Algeria": 2382, "Greenland": 2166, "Brazil": 8516, "Russia": 17098, "Australia": 7692}
    drawn = areas([*known])
    assert drawn / drawn[0] * 2382 == approx([*known.values()], rel=0.04)


@pytest.mark.parametrize("west", [10, 179.5, -100])
def test_own_boundaries_keep_their_areas_whichever_way_they_wind(west):
    shapes = geojson(
        A=[box(west, 40, 4)],
        B=[box(west, 58, 4)[::-1]],
        C=[box(west - 5, 40, 4), box(west - 4, 41, 2)],
    )
    drawn = areas(["A", "B", "C"], shapes)
    assert drawn / drawn[0] == approx([1, 0.5 / np.cos(np.radians(42)), 0.75], rel=0.02)


def test_topojson_shares_arcs_and_may_be_projected_already():
    arcs = [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [2, 0], [0, 1], [-2, 0]]]
    shapes = [
        {"type": "Polygon", "id": 7, "arcs": [[0, 1]]},
        {"type": "Polygon", "id": 8, "arcs": [[2, -1]]},
    ]
    topology = {
        "type": "Topology",
        "arcs": arcs,
        "transform": {"scale": [1000, 1000], "translate": [4e5, 0]},
        "objects": {"wards": {"type": "GeometryCollection", "geometries": shapes}},
    }
    drawn = areas(["07", "08"], json.dumps(topology).encode())
    assert drawn[1] / drawn[0] == approx(2, rel=0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04", "not GeoJSON"),
        (b"[1]", "not GeoJSON"),
        (b"[" * 10**5, "not GeoJSON"),
        (geojson(A=[box(0, 0)])[:-9], "damaged"),
        (geojson(A=[[["a", 1], [2]]]), "damaged"),
        (geojson(A=[box(np.nan, 0)]), "damaged"),
        (geojson(A=[box(0, 0)]).replace(b"Polygon", b"MultiLineString"), "no areas"),
        (geojson(A=[box(0, 0) * 20]), "over 50 points"),
    ],
    ids=range(8),
)
def test_a_bad_file_says_why(content, message, monkeypatch):
    monkeypatch.setattr(boundaries, "MOST_POINTS", 50)
    with pytest.raises(agestd.InputError, match=f"wards.json .*{message}"):
        read_boundaries("wards.json", content)


STATES = HEADER + "".join(
    f"{name},0-64,{young},1e4\n{name},65+,{old},1e3\n"
    for name, young, old in (
        ("Ohio", 40, 90),
        ("Iowa", 20, 45),
        ("Utah", 0, 0),
        ("Maine", "", 9),
        ("Guam", 30, 30),
    )
)


def test_no_data_is_grey_and_few_events_are_marked():
    picture = kinds_of(direct(STATES))["map"]()
    shapes = picture.columns["shapes"]
    values = dict(zip(shapes["name"], shapes["value"], strict=True))
    assert [values[name] for name in ("Ohio", "Utah", "Maine", "Texas")] == [2120, 0, None, None]
    assert picture.columns["marks"]["mark"] == ["×"]
    fills = re.findall(r'<path[^>]* fill="([^"]+)" stroke="#555"', to_svg(picture))
    assert [fill == NO_DATA for fill in fills] == [value is None for value in shapes["value"]]


def test_ratios_diverge_from_one():
    low, high = kinds_of(agestd.indirect(STATES.encode()))["map"]().params["ends"]
    assert low * high == approx(1) and low < 0.9


def test_a_report_has_maps_and_lists_what_is_not_on_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_text(NAMED_GROUPS, "utf-8")
    (tmp_path / "b.json").write_bytes(geojson(**{n: [box(i, 0)] for i, n in enumerate(NAMES[:3])}))
    result = CliRunner().invoke(main, "report data.csv --boundaries b.json -o r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Crude death rate, by place" in page and "<b>North" not in page
    assert f"Not on the map (1 of 4): {NAMES[3]}" in result.output
