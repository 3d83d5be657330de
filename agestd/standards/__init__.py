"""The published standard populations."""

import csv
from collections import defaultdict
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from agestd.model.ages import OPEN, Band
from agestd.model.standard import Standard


@cache
def published() -> dict[str, Standard]:
    """The bundled standard populations, by id."""
    weights: dict[str, dict[Band, float]] = defaultdict(dict)
    for row in _read("weights.csv"):
        band = Band(int(row["age_from"]), int(row["age_to"]) if row["age_to"] else OPEN)
        weights[row["standard_id"]][band] = float(row["weight"])
    standards = {}
    for row in _read("index.csv"):
        by_band = weights[row["id"]]
        standards[row["id"]] = Standard(
            row["id"],
            row["name"],
            tuple(by_band),
            np.array([list(by_band.values())]),
            publisher=row["publisher"],
            citation=row["citation"],
            note=row["note"],
        )
    return standards


def catalogue() -> pd.DataFrame:
    """A table that describes each published standard population and cites its source."""
    return pd.DataFrame(
        {
            "id": standard.id,
            "name": standard.name,
            "bands": len(standard.bands),
            "oldest_band": str(standard.bands[-1]),
            "mean_age": round(standard.mean_age, 1),
            "publisher": standard.publisher,
            "citation": standard.citation,
            "note": standard.note,
        }
        for standard in published().values()
    )


def _read(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((files(__name__) / name).read_text("utf-8").splitlines()))
