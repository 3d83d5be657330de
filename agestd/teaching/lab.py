"""Two made-up cities with three age bands, small enough to see Simpson's paradox whole."""

from dataclasses import dataclass

import numpy as np

from agestd.errors import amount
from agestd.methods.confounding import FINDINGS, classify, direction
from agestd.model.arrays import Floats, divide
from agestd.narrative import Finding

BANDS = ("Young", "Middle-aged", "Old")
NAMES = ("City X", "City Y")
# The standard is 60/25/15. Holding the middle share at 25 leaves one number, the share who are
# old, to set a city's mix; its crude rate is then a straight line in that number.
MIDDLE, STANDARD_OLD, MOST_OLD = 25, 15, 70
PARADOX = (
    "Simpson's paradox: {} is higher at every age, but {} has more people at the ages where risk "
    "is high."
)


def mix(old: float) -> Floats:
    return np.array([100 - MIDDLE - old, MIDDLE, old]) / 100


@dataclass(frozen=True)
class City:
    rates: tuple[float, ...]  # per 1,000
    old: float  # percent

    def rate_at(self, old: float) -> float:
        return float(mix(old) @ self.rates)

    @property
    def crude(self) -> float:
        return self.rate_at(self.old)

    @property
    def adjusted(self) -> float:
        return self.rate_at(STANDARD_OLD)


@dataclass(frozen=True)
class Lab:
    x: City
    y: City

    @property
    def directions(self) -> Floats:
        return direction(np.array(self.x.rates, dtype=float), np.array(self.y.rates, dtype=float))

    @property
    def kind(self) -> str:
        crude, adjusted = divide(
            [[self.x.crude], [self.x.adjusted]], [[self.y.crude], [self.y.adjusted]]
        )
        return FINDINGS[classify(crude, adjusted, self.directions[None])[0]]

    @property
    def tipping_point(self) -> float | None:
        """The share of old people in City Y at which the two crude rates tie."""
        slope = self.y.rate_at(1) - self.y.rate_at(0)
        old = (self.x.crude - self.y.rate_at(0)) / slope if abs(slope) > 1e-12 else -1
        return old if 0 <= old <= MOST_OLD else None

    def finding(self) -> Finding:
        crude = _verdict(self.x.crude, self.y.crude)
        return Finding(
            f"Crude: {crude}. Adjusted: {_verdict(self.x.adjusted, self.y.adjusted)}.", self._why()
        )

    def _why(self) -> str:
        x, y, kind = self.x, self.y, self.kind
        if kind == "paradox":
            return PARADOX.format(*(NAMES if self.directions[0] > 0 else NAMES[::-1]))
        if self.directions.min() < 0 < self.directions.max():
            return (
                "The rates cross: each city is higher at some age. No single number tells the "
                "story, and another standard could reverse the adjusted verdict."
            )
        if x.old == y.old:
            return "The cities have the same mix of ages, so age cannot distort the comparison."
        if len(set(x.rates)) == len(set(y.rates)) == 1:
            return "Risk is the same at every age, so it does not matter that one city is older."
        return {
            "reversal": (
                "A reversal: the crude verdict opposes the adjusted one, though the cities tie "
                "at some age."
            ),
            "masked": "The cities' different ages hide some of a real gap.",
            "exaggerated": "The cities' different ages make the gap look larger than it is.",
        }.get(kind, "The cities' ages are not different enough to matter much.")


def _verdict(x: float, y: float) -> str:
    if abs(x - y) < 1e-9:
        return f"a tie at {amount(x)}"
    return f"{NAMES[y > x]} is higher, {amount(max(x, y))} against {amount(min(x, y))}"


PRESETS = {
    "The paradox": Lab(City((2, 8, 40), 25), City((1, 6, 30), 55)),
    "Same ages": Lab(City((2, 8, 40), 30), City((1, 6, 30), 30)),
    "Age unrelated to risk": Lab(City((12, 12, 12), 10), City((8, 8, 8), 40)),
    "A hidden difference": Lab(City((2, 8, 40), 30), City((1, 6, 30), 43)),
    "Crossing rates": Lab(City((10, 12, 24), 40), City((2, 10, 40), 50)),
}
