"""Two made-up cities with three age bands, small enough to see Simpson's paradox whole."""

from dataclasses import dataclass

import numpy as np

from agestd.errors import amount
from agestd.methods.confounding import FINDINGS, classify, direction
from agestd.model.arrays import Floats, divide
from agestd.narrative import Finding

BANDS = ("Young", "Middle-aged", "Old")
CITY_X, CITY_Y = "City X", "City Y"
NAMES = (CITY_X, CITY_Y)
# The standard is 60/25/15. Holding the middle share at 25 leaves one number, the share who are
# old, to set a city's mix; its crude rate is then a straight line in that number.
MIDDLE = 25
STANDARD_OLD = 15
MOST_OLD = 70


def paradox_sentence(higher: str, older: str) -> str:
    """Explain the paradox, given the city with the higher rates and the older city."""
    return (
        f"Simpson's paradox: {higher} is higher at every age, but {older} has more people at the "
        "ages where risk is high."
    )


def higher_city(x_rate: float, y_rate: float) -> str:
    """Name the city with the higher of two rates."""
    return CITY_Y if y_rate > x_rate else CITY_X


def mix(old: float) -> Floats:
    """Give the shares of the three age bands in a population of which `old` percent are old."""
    return np.array([100 - MIDDLE - old, MIDDLE, old]) / 100


@dataclass(frozen=True)
class City:
    """A city's age-specific death rates and its age structure."""

    rates: tuple[float, ...]  # per 1,000
    old: float  # percent

    def rate_at(self, old: float) -> float:
        """Work out the rate that the city would have if `old` percent of its people were old."""
        return float(mix(old) @ self.rates)

    @property
    def crude(self) -> float:
        """The rate with the city's own age structure."""
        return self.rate_at(self.old)

    @property
    def adjusted(self) -> float:
        """The rate with the standard population's age structure."""
        return self.rate_at(STANDARD_OLD)


@dataclass(frozen=True)
class Lab:
    """The two cities, and how they compare."""

    x: City
    y: City

    @property
    def cities(self) -> dict[str, City]:
        """The two cities by name."""
        return {CITY_X: self.x, CITY_Y: self.y}

    @property
    def directions(self) -> Floats:
        """For each age band, 1 if City X has the higher rate, -1 if City Y has, and 0 for a tie."""
        return direction(np.array(self.x.rates, dtype=float), np.array(self.y.rates, dtype=float))

    @property
    def kind(self) -> str:
        """What adjusting does to the comparison, such as "paradox" or "masked"."""
        crude = divide([self.x.crude], [self.y.crude])
        adjusted = divide([self.x.adjusted], [self.y.adjusted])
        return FINDINGS[classify(crude, adjusted, self.directions[None])[0]]

    @property
    def tipping_point(self) -> float | None:
        """The share of old people in City Y at which the two crude rates tie."""
        slope = self.y.rate_at(1) - self.y.rate_at(0)
        if abs(slope) <= 1e-12:
            return None
        old = (self.x.crude - self.y.rate_at(0)) / slope
        return old if 0 <= old <= MOST_OLD else None

    def finding(self) -> Finding:
        """Compare the crude and the adjusted rates, and explain any difference."""
        crude = _verdict(self.x.crude, self.y.crude)
        adjusted = _verdict(self.x.adjusted, self.y.adjusted)
        return Finding(f"Crude: {crude}. Adjusted: {adjusted}.", self._why())

    def _why(self) -> str:
        x, y, kind = self.x, self.y, self.kind
        if kind == "paradox":
            if self.directions[0] > 0:
                return paradox_sentence(higher=CITY_X, older=CITY_Y)
            return paradox_sentence(higher=CITY_Y, older=CITY_X)
        if self.directions.min() < 0 < self.directions.max():
            return (
                "The rates cross: each city is higher at some age. No single number tells the "
                "story, and another standard could reverse the adjusted verdict."
            )
        if x.old == y.old:
            return "The cities have the same mix of ages, so age cannot distort the comparison."
        if len(set(x.rates)) == len(set(y.rates)) == 1:
            return "Risk is the same at every age, so it does not matter that one city is older."
        explanations = {
            "reversal": (
                "A reversal: the crude verdict opposes the adjusted one, though the cities tie "
                "at some age."
            ),
            "masked": "The cities' different ages hide some of a real gap.",
            "exaggerated": "The cities' different ages make the gap look larger than it is.",
        }
        return explanations.get(kind, "The cities' ages are not different enough to matter much.")


def _verdict(x: float, y: float) -> str:
    if abs(x - y) < 1e-9:
        return f"a tie at {amount(x)}"
    return f"{higher_city(x, y)} is higher, {amount(max(x, y))} against {amount(min(x, y))}"


PRESETS = {
    "The paradox": Lab(City((2, 8, 40), 25), City((1, 6, 30), 55)),
    "Same ages": Lab(City((2, 8, 40), 30), City((1, 6, 30), 30)),
    "Age unrelated to risk": Lab(City((12, 12, 12), 10), City((8, 8, 8), 40)),
    "A hidden difference": Lab(City((2, 8, 40), 30), City((1, 6, 30), 43)),
    "Crossing rates": Lab(City((10, 12, 24), 40), City((2, 10, 40), 50)),
}
