"""A standard population: fixed weights by age, or a way to make them from the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agestd.model.ages import Band, midpoints
from agestd.model.arrays import Floats, divide


@dataclass(frozen=True, eq=False)
class Standard:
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
        return self.by_layer.sum(axis=0)

    @property
    def mean_age(self) -> float:
        return float(np.average(midpoints(self.bands), weights=self.weights))

    def fit(self, bands: Sequence[Band]) -> Floats:
        """Weights of layers x `bands`. A cut splits a weight evenly by year of age.

        The open band has no width to split by, so the oldest band that reaches it takes it whole.
        """
        ours, theirs = np.array(self.bands, dtype=float), np.array(bands, dtype=float)
        starts = np.maximum(ours[:, :1], theirs[:, 0])
        shared = np.clip(np.minimum(ours[:, 1:], theirs[:, 1]) - starts, 0, None)
        shares = divide(shared, ours[:, 1:] - ours[:, :1])
        if self.bands[-1].is_open:
            shares[-1] = 0
            shares[-1, -1] = shared[-1, -1] > 0
        return self.by_layer @ shares


@dataclass(frozen=True)
class FromData:
    """A standard taken from the groups: "pooled", "mean", or "group" with its label."""

    id: str
    group: str = ""
    citation: str = "Made from the populations being compared"
    note: str = ""

    @property
    def name(self) -> str:
        return FROM_DATA.get(self.id, f"Population of {self.group}")


FROM_DATA = {"pooled": "All groups pooled", "mean": "Mean of the groups"}
AnyStandard = Standard | FromData
