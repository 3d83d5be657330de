"""Which map the groups go on: the visitor's own boundaries, or one that their labels name."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from agestd.places.atlases import BUILT_IN, Atlas, own_atlases
from agestd.places.boundaries import read_boundaries
from agestd.places.matching import Placing, placings
from agestd.reading.files.sources import File
from pages.shell import state

SETTING, AUTOMATIC, NONE = "map", "auto", "none"
OPTIONS = {
    AUTOMATIC: "As the labels show",
    "countries": "Countries",
    "states": "US states",
    "counties": "US counties",
    NONE: "No map",
}


def own() -> Sequence[Atlas]:
    return st.session_state["boundaries"][1] if "boundaries" in st.session_state else ()


def take(file: File) -> None:
    assert isinstance(file.content, bytes)
    atlases = own_atlases(file.name, read_boundaries(file.name, file.content))
    st.session_state["boundaries"] = (file, atlases)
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
    found = fitting(keys) if len(keys) > 2 else []
    return found[0] if len(found) == 1 else None
