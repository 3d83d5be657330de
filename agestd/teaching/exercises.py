"""Exercises made from a number. The same number gives the same figures in every release.

The figures are a stored format, so nothing here may change the order or number of random draws.
"""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from agestd.errors import amount
from agestd.narrative.tables import Display, Format, framed
from agestd.teaching.marking import Exercise

T = TypeVar("T")
KINDS = {
    "crude": "Crude rate",
    "direct": "Direct method",
    "smr": "SMR",
    "paradox": "Spot the paradox",
    "method": "Choose the method",
}
BANDS = ("0–39", "40–64", "65+")
_STANDARDS = ((60, 30, 10), (50, 30, 20), (40, 40, 20), (70, 20, 10), (50, 40, 10), (40, 30, 30))
_SMRS = (0.6, 0.7, 0.75, 0.8, 1.2, 1.25, 1.4, 1.5, 2)
_PARADOX = "Simpson's paradox"
_ALL_AGREE = "No paradox: all agree"
_RATES_CROSS = "No paradox: the rates cross"


class _Town(NamedTuple):
    """A made-up population, with one figure for each age band."""

    thousands: list[int]  # of people
    rates: list[int]  # per 1,000

    @property
    def population(self) -> list[int]:
        return [1000 * thousands for thousands in self.thousands]

    @property
    def deaths(self) -> list[int]:
        return np.multiply(self.thousands, self.rates).tolist()

    @property
    def crude_rate(self) -> float:
        return _weighted_mean(self.rates, self.thousands)


class _Situation(NamedTuple):
    """A question for which one method suits best."""

    text: str
    method: str
    reason: str


class _Dice:
    """Random draws from `random()` alone, whose sequence Python promises never to change."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def pick(self, options: Sequence[T]) -> T:
        """Draw one of the options, each as likely as the others."""
        return options[math.floor(self._random.random() * len(options))]

    def town(self) -> _Town:
        """Draw a town of 10, 20 or 50 thousand people, so that the division is easy."""
        old = self.pick(range(1, 6))  # in tenths of the town
        middle = self.pick(range(2, 5))
        scale = self.pick((1, 2, 5))
        thousands = [scale * tenths for tenths in (10 - old - middle, middle, old)]
        rates = [self.pick(range(1, 4)), self.pick(range(5, 13)), self.pick(range(20, 65, 5))]
        return _Town(thousands, rates)


def exercise(number: int, kind: str) -> Exercise:
    """Make the exercise of one of the `KINDS` for a sheet's number."""
    dice = _Dice(f"{kind} {number}")
    while True:
        candidate = _MAKERS[kind](dice)
        if candidate.is_clear:
            return candidate


def _table(columns: Mapping[str, Sequence[float]]) -> Display:
    styles: dict[str, Format] = dict.fromkeys(columns, 0)
    return Display("The exercise's figures", framed({"Age": BANDS, **columns}), styles)


def _weighted_mean(rates: Sequence[int], weights: Sequence[int]) -> float:
    return float(np.average(rates, weights=weights))


def _unweighted_mistakes(rates: Sequence[int], weights: str) -> dict[str, float]:
    """Give the feedback and the wrong answer for two ways of forgetting the weights."""
    return {
        "Unweighted mean: you averaged the three rates as if the bands counted equally. Weight "
        f"them by {weights}.": sum(rates) / 3,
        f"You added the three rates without weights. Weight them by {weights}.": sum(rates),
    }


def _crude(dice: _Dice) -> Exercise:
    town = dice.town()
    deaths, population, answer = sum(town.deaths), sum(town.population), town.crude_rate
    return Exercise(
        question="What is this town's crude death rate per 1,000, to one decimal?",
        table=_table({"Deaths": town.deaths, "Population": town.population}),
        answer=answer,
        working=[
            f"There are {deaths:,} deaths among {population:,} people.",
            f"{deaths:,} ÷ {population:,} × 1,000 = {amount(answer)} per 1,000.",
        ],
        mistakes={
            **_unweighted_mistakes(town.rates, "the town's population"),
            "Ratio upside down: you divided the population by the deaths.": 1000 / answer,
        },
        unit="The rate is asked for per 1,000.",
    )


def _direct(dice: _Dice) -> Exercise:
    town = dice.town()
    standard = dice.pick(_STANDARDS)
    rates = town.rates
    answer = _weighted_mean(rates, standard)
    terms = " + ".join(
        f"{rate} × {share / 100:g}" for rate, share in zip(rates, standard, strict=True)
    )
    own_weights = (
        "Own weights: that is the crude rate, weighted by the town's own ages. Use the "
        "standard's shares."
    )
    return Exercise(
        question="What is this town's directly standardized death rate per 1,000, to one decimal?",
        table=_table(
            {"Deaths": town.deaths, "Population": town.population, "Standard (%)": standard}
        ),
        answer=answer,
        working=[
            f"The rates per 1,000 are {rates[0]}, {rates[1]} and {rates[2]}.",
            f"Weighted by the standard: {terms} = {amount(answer)} per 1,000.",
        ],
        mistakes={
            own_weights: town.crude_rate,
            **_unweighted_mistakes(rates, "the standard's shares"),
        },
        unit="The rate is asked for per 1,000, with weights that add up to 1.",
    )


def _smr(dice: _Dice) -> Exercise:
    town = dice.town()  # its rates stand for the nation's, so its deaths are those expected
    expected = sum(town.deaths)
    observed = round(expected * dice.pick(_SMRS))
    terms = " + ".join(
        f"{thousands} × {rate}" for thousands, rate in zip(town.thousands, town.rates, strict=True)
    )
    upside_down = (
        "Ratio upside down: you divided expected by observed. The SMR is observed ÷ expected."
    )
    unweighted = (
        "Unweighted mean: you applied the average national rate to the whole town. Apply each "
        "band's rate to that band."
    )
    unfinished = "That is the expected number of deaths. Now divide the observed number by it."
    return Exercise(
        question=(
            f"This town had {observed:,} deaths. What is its SMR against the national rates, as a "
            "ratio to two decimals?"
        ),
        table=_table({"Population": town.population, "National rate per 1,000": town.rates}),
        answer=observed / expected,
        working=[
            f"Expected deaths: {terms} = {expected:,}.",
            f"SMR = {observed:,} ÷ {expected:,} = {amount(observed / expected)}.",
        ],
        mistakes={
            upside_down: expected / observed,
            unweighted: observed / (sum(town.thousands) * sum(town.rates) / 3),
            unfinished: expected,
        },
        unit="Give the plain ratio, in which 1 means as many as expected.",
        tolerance=0.0051,
    )


def _paradox(dice: _Dice) -> Exercise:
    choices = {
        _PARADOX: (
            "No: that needs the crude comparison to oppose every age band. Work out all three "
            "bands."
        ),
        _ALL_AGREE: "No: at least one age band points the other way from the crude rates.",
        _RATES_CROSS: "No: the same town is higher in all three age bands.",
    }
    answer = dice.pick(list(choices))
    while True:
        towns = {"A": dice.town(), "B": dice.town()}
        if _pattern(towns["A"], towns["B"]) == answer:
            break
    columns, working = {}, []
    for name, town in towns.items():
        columns[f"{name} deaths"] = town.deaths
        columns[f"{name} population"] = town.population
        by_age = ", ".join(map(str, town.rates))
        working.append(
            f"Town {name}: {by_age} per 1,000 by age, and {amount(town.crude_rate)} crude."
        )
    return Exercise(
        question="Compare towns A and B by age band, then by crude rate. What do you find?",
        table=_table(columns),
        answer=answer,
        working=[*working, f"{answer}."],
        choices=choices,
    )


def _pattern(one: _Town, other: _Town) -> str | None:
    """Say how two towns compare, or return None if a tie or a near tie would blur the answer."""
    directions_by_age = set(np.sign(np.subtract(one.rates, other.rates)))
    crude_difference = one.crude_rate - other.crude_rate
    if 0 in directions_by_age or abs(crude_difference) < 0.5:
        return None
    if len(directions_by_age) > 1:
        return _RATES_CROSS
    return _ALL_AGREE if np.sign(crude_difference) in directions_by_age else _PARADOX


def _method(dice: _Dice) -> Exercise:
    few = dice.pick(range(6, 19))
    many = dice.pick(range(2000, 9000, 100))
    several = dice.pick(range(5, 40))
    situation = dice.pick(_situations(few, many, several))
    methods = ("Crude", "Direct", "Indirect", "Age-specific rates")
    return Exercise(
        question=f"{situation.text} Which suits best?",
        table=None,
        answer=situation.method,
        working=[f"{situation.method}. {situation.reason}"],
        choices=dict.fromkeys(methods, f"Not the best choice here. {situation.reason}"),
    )


def _situations(few: int, many: int, several: int) -> list[_Situation]:
    return [
        _Situation(
            f"A factory had {few} deaths from one cancer. Is that more than national rates "
            "would predict?",
            "Indirect",
            "So few events cannot give dependable rates in each age band.",
        ),
        _Situation(
            f"A town had {many:,} deaths. You know its population by age, but not the ages "
            "at death. You want to compare it with the nation.",
            "Indirect",
            "Without deaths by age there are no age-specific rates to weight.",
        ),
        _Situation(
            f"You want to rank {several} regions. Each has over {many:,} deaths, recorded by age.",
            "Direct",
            "The counts are ample, and direct rates under one standard can all be compared "
            "with each other.",
        ),
        _Situation(
            f"You want to follow a country's risk of death over {several} years of ageing. "
            "Deaths are recorded by age.",
            "Direct",
            "One fixed standard removes the changing ages from every year alike.",
        ),
        _Situation(
            f"A planner in a region with {many:,} admissions a year needs to know how many "
            "beds each 1,000 residents use.",
            "Crude",
            "Beds are filled by the people who really live there, not by a standard population.",
        ),
        _Situation(
            f"A habit multiplies the risk by {few} among the young but lowers it among the "
            "old. You want to describe its effect.",
            "Age-specific rates",
            "When rates cross, any single number hides the finding.",
        ),
    ]


_MAKERS: dict[str, Callable[[_Dice], Exercise]] = {
    "crude": _crude,
    "direct": _direct,
    "smr": _smr,
    "paradox": _paradox,
    "method": _method,
}
