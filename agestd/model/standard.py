"""A standard population: fixed weights by age, or a way to make them from the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agestd.model.ages import Band, midpoints
from agestd.model.arrays import Floats, divide


@dataclass(frozen=True, eq=False)
class Standard:
    """A standard population with fixed weights by age."""

    id: str
    name: str
    bands: tuple[Band, ...]
    by_layer: Floats  # layers x bands; one layer unless it is also split by sex or the like
    layers: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=[0]))
    publisher: str = ""
    citation: str = "Supplied with the data"
    note: str = ""

    @property
    def weights(self) -> Floats:
        """The weight of each age band, added up over the layers."""
        return self.by_layer.sum(axis=0)

    @property
    def mean_age(self) -> float:
        """The mean age of the standard population, from its bands' midpoints."""
        return float(np.average(midpoints(self.bands), weights=self.weights))

    def fit(self, bands: Sequence[Band]) -> Floats:
        """Share the weights out over other age bands, giving an array of layers x `bands`.

        A band that is cut is split evenly by year of age. The open band has no width to split by,
        so the oldest of `bands` takes it whole, provided that it reaches that far.
        """
        own, wanted = np.array(self.bands, dtype=float), np.array(bands, dtype=float)
        # Each of these is the standard's bands x the wanted bands.
        starts = np.maximum(own[:, :1], wanted[:, 0])
        ends = np.minimum(own[:, 1:], wanted[:, 1])
        years_shared = np.clip(ends - starts, 0, None)
        shares = divide(years_shared, own[:, 1:] - own[:, :1])
        if self.bands[-1].is_open:
            shares[-1] = 0
            if years_shared[-1, -1] > 0:
                shares[-1, -1] = 1
        return self.by_layer @ shares


@dataclass(frozen=True)
class FromData:
    """A standard population made from the data: "pooled", "mean", or one "group" by its label."""

    id: str
    group: str = ""
    citation: str = "Made from the populations being compared"
    note: str = ""

    @property
    def name(self) -> str:
        return FROM_DATA.get(self.id, f"Population of {self.group}")


FROM_DATA = {"pooled": "All groups pooled", "mean": "Mean of the groups"}
AnyStandard = Standard | FromData
