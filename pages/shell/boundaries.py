"""Which map the groups go on: the visitor's own boundaries, or one that their labels name."""

from collections.abc import Sequence

import pandas as pd

from agestd.places.atlases import BUILT_IN, Atlas
from agestd.places.matching import Placing, placings, sure_one
from agestd.reading.files.sources import File
from pages.shell import datasets, state

SETTING, AUTOMATIC, NONE = "map", "auto", "none"
OPTIONS = {
    AUTOMATIC: "As the labels show",
    "countries": "Countries",
    "states": "US states",
    "counties": "US counties",
    NONE: "No map",
}


def own() -> Sequence[Atlas]:
    drawn = datasets.in_use().boundaries
    return drawn[1] if drawn else ()


def take(file: File) -> None:
    state.visitor().own.boundaries = datasets.opened(file)
    state.forget(SETTING)


def fitting(keys: pd.DataFrame) -> list[Placing]:
    choice = state.recall_one(SETTING, OPTIONS, AUTOMATIC)

    def find() -> list[Placing]:
        if choice in BUILT_IN:
            return placings(keys, [BUILT_IN[choice]()])
        return [] if choice == NONE else (own() and placings(keys, own())) or placings(keys)

    labels = tuple(tuple(keys[name].tolist()) for name in keys.columns)
    return state.remember(("placings", *keys.columns, labels, choice, *own()), find)


def placing_for(keys: pd.DataFrame) -> Placing | None:
    return sure_one(fitting(keys)) if len(keys) > 2 else None
