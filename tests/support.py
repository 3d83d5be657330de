"""Small tables and helpers that many tests use."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import agestd
from agestd.export.tables import to_csv

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"  # files that may not be redistributed; see data/README.md
SAMPLES = ROOT / "sample_data"

# By hand under TWO_BANDS: A is 0.8 × 100 + 0.2 × 3,000 = 680, B is 0.8 × 200 + 0.2 × 2,000 = 560.
TWO_BANDS = {"0-64": 80, "65+": 20}
HEADER = "area,age,deaths,population\n"
A = "A,0-64,10,10000\nA,65+,30,1000\n"
B = "B,0-64,4,2000\nB,65+,160,8000\n"
NAMES = ["<b>North</b>", "=1+1", "東京", "*a* $b$"]  # from the lowest rate to the highest
NAMED_GROUPS = HEADER + "".join(
    f"{name},0-64,{20 * n},10000\n{name},65+,{60 * n},{1000 + n}\n"
    for n, name in enumerate(NAMES, 1)
)


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def read(text, population=None, **corrections):
    return agestd.read(text.encode(), population and population.encode(), **corrections)


def direct(text, standard=TWO_BANDS, **options):
    return agestd.direct(text.encode() if isinstance(text, str) else text, standard, **options)


def adjusted(data, standard=TWO_BANDS, **options):
    return direct(data, standard, **options).to_frame()["adjusted_rate"].tolist()


def said(result):
    return " ".join(result.notes)


def assert_reads_back_identically(table):
    again = agestd.read(to_csv(table.to_frame()).encode())
    pd.testing.assert_frame_equal(again.to_frame(), table.to_frame())
    assert (again.causes, again.holds) == (table.causes, table.holds)


def frame_of(events, population, width=10):
    """Groups G0, G1, … with one row of the arrays each; the last band is open."""
    groups, bands = np.shape(events)
    ages = [f"{width * i}-{width * i + width - 1}" for i in range(bands - 1)] + [
        f"{width * (bands - 1)}+"
    ]
    return pd.DataFrame(
        {
            "area": np.repeat([f"G{i}" for i in range(groups)], bands),
            "age": ages * groups,
            "deaths": np.ravel(events),
            "population": np.ravel(population),
        }
    )


@st.composite
def tables(draw, groups=2, fewest_events=0):
    """Random complete tables, from sparse to dense."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    shape = (groups, draw(st.integers(2, 8)))
    population = random.integers(500, 50_000, shape)
    level = draw(st.sampled_from([1e-4, 1e-3, 1e-2]))
    events = random.poisson(population * level * random.uniform(0.2, 3, shape)) + fewest_events
    return frame_of(events, population)
