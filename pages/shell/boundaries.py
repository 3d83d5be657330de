"""Which map the groups go on: the visitor's own boundaries, or one that their labels name."""

from collections.abc import Sequence

import pandas as pd

from agestd.places.atlases import BUILT_IN, Atlas
from agestd.places.matching import Placing, placings, sure_one
from agestd.reading.files.sources import File
from pages.shell import app_settings, datasets
from pages.shell.remembering import cached
from pages.shell.visitor import current_visitor
from pages.shell.visitor_data import Boundaries


def own_maps() -> Sequence[Atlas]:
    """The maps made from the visitor's boundaries, or from those of a teacher's project."""
    boundaries = datasets.in_use().boundaries
    return boundaries.atlases if boundaries else ()


def use_boundaries(file: File) -> None:
    current_visitor().own.boundaries = Boundaries.read(file)
    app_settings.MAP.forget()


def fitting_maps(keys: pd.DataFrame) -> list[Placing]:
    """Each map that the groups' labels could be placed on."""
    choice, own = app_settings.MAP.get(), own_maps()

    def find() -> list[Placing]:
        if choice == "none":
            return []
        if choice in BUILT_IN:
            return placings(keys, [BUILT_IN[choice]()])
        on_own_maps = placings(keys, own) if own else []
        return on_own_maps or placings(keys)

    labels = tuple(tuple(keys[name].tolist()) for name in keys.columns)
    return cached(("placings", *keys.columns, labels, choice, *own), find)


def placing_for(keys: pd.DataFrame) -> Placing | None:
    """The groups on their map, if there are over two and no doubt which map it is."""
    return sure_one(fitting_maps(keys)) if len(keys) > 2 else None
