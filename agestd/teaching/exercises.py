"""Exercises made from a number. The same number gives the same figures in every release."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from agestd.errors import amount
from agestd.narrative.tables import Display, Format, framed
from agestd.reading.files.numbers import Kind, read_number

T = TypeVar("T")
KINDS = {
    "crude": "Crude rate",
    "direct": "Direct method",
    "smr": "SMR",
    "paradox": "Spot the paradox",
    "method": "Choose the method",
}
BANDS = ("0–39", "40–64", "65+")
_MULTIPLIER = (
    "Wrong multiplier: the digits are right, but your answer is {times} times too {size}. {unit}"
)


class Mark(NamedTuple):
    right: bool
    feedback: str


@dataclass(frozen=True, eq=False)
class Exercise:
    question: str
    table: Display | None
    answer: float | str
    working: Sequence[str]
    mistakes: Mapping[str, float] = field(default_factory=dict)  # feedback -> the value it gives
    choices: Mapping[str, str] = field(default_factory=dict)  # choice -> why it is wrong here
    unit: str = ""
    tolerance: float = 0.051  # so that an answer rounded as asked is right

    @property
    def solution(self) -> str:
        return self.answer if isinstance(self.answer, str) else amount(self.answer)

    def mark(self, given: str) -> Mark:
        if isinstance(self.answer, str):
            return Mark(
                given == self.answer,
                "Right."
                if given == self.answer
                else self.choices.get(given, "Choose one of the answers."),
            )
        number = read_number(given.strip())
        if number.kind < Kind.NUMBER:
            return Mark(False, "Type just a number, such as 12.5.")
        value = (
            number.value
            / (1000 if number.doubt == "." else 1)
            / (100 if number.kind == Kind.PERCENT else 1)
        )
        if abs(value - self.answer) <= self.tolerance:
            return Mark(True, "Right.")
        for feedback, wrong in self.mistakes.items():
            if abs(value - wrong) <= self.tolerance:
                return Mark(False, feedback)
        for power in (1, 2, 3, 4, 5, -1, -2, -3, -4, -5):
            if abs(value / 10**power - self.answer) <= self.tolerance:
                return Mark(
                    False,
                    _MULTIPLIER.format(
                        times=f"{10 ** abs(power):,}",
                        size="large" if power > 0 else "small",
                        unit=self.unit,
                    ),
                )
        return Mark(
            False, "Not yet, and not one of the usual mistakes. Check the arithmetic band by band."
        )

    @property
    def is_clear(self) -> bool:
        """No two ways of going wrong, or of being right, give nearly the same number."""
        if isinstance(self.answer, str):
            return True
        return all(
            abs(a - b) > 6 * self.tolerance
            for a, b in combinations([self.answer, *self.mistakes.values()], 2)
        )


class _Dice:
    """Uses only `random()`, the one method whose sequence Python promises never to change."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed)

    def pick(self, options: Sequence[T]) -> T:
        return options[math.floor(self._random.random() * len(options))]

    def people(self) -> list[int]:
        """In thousands, adding up to 10, 20 or 50 so that the division is easy."""
        old, middle, scale = self.pick(range(1, 6)), self.pick(range(2, 5)), self.pick((1, 2, 5))
        return [scale * tenths for tenths in (10 - old - middle, middle, old)]

    def rates(self) -> list[int]:
        return [self.pick(range(1, 4)), self.pick(range(5, 13)), self.pick(range(20, 65, 5))]


def exercise(number: int, kind: str) -> Exercise:
    dice = _Dice(f"{kind} {number}")
    while not (made := _MAKERS[kind](dice)).is_clear:
        pass
    return made


def _table(columns: Mapping[str, Sequence[float]]) -> Display:
    styles: dict[str, Format] = dict.fromkeys(columns, 0)
    return Display("The exercise's figures", framed({"Age": BANDS, **columns}), styles)


def _town(
    people: Sequence[int], rates: Sequence[int], name: str = ""
) -> dict[str, Sequence[float]]:
    titles = (f"{name} deaths", f"{name} population") if name else ("Deaths", "Population")
    return dict(
        zip(titles, (np.multiply(people, rates).tolist(), [1000 * n for n in people]), strict=True)
    )


def _mean(rates: Sequence[int], weights: Sequence[int]) -> float:
    return float(np.average(rates, weights=weights))


def _unweighted(rates: Sequence[int], weights: str) -> dict[str, float]:
    return {
        "Unweighted mean: you averaged the three rates as if the bands counted equally. Weight "
        f"them by {weights}.": sum(rates) / 3,
        f"You added the three rates without weights. Weight them by {weights}.": sum(rates),
    }


def _crude(dice: _Dice) -> Exercise:
    people, rates = dice.people(), dice.rates()
    deaths, answer = int(np.dot(people, rates)), _mean(rates, people)
    return Exercise(
        "What is this town's crude death rate per 1,000, to one decimal?",
        _table(_town(people, rates)),
        answer,
        [
            f"There are {deaths:,} deaths among {1000 * sum(people):,} people.",
            f"{deaths:,} ÷ {1000 * sum(people):,} × 1,000 = {amount(answer)} per 1,000.",
        ],
        {
            **_unweighted(rates, "the town's population"),
            "Ratio upside down: you divided the population by the deaths.": 1000 / answer,
        },
        unit="The rate is asked for per 1,000.",
    )


def _direct(dice: _Dice) -> Exercise:
    people, rates = dice.people(), dice.rates()
    standard = dice.pick(
        ((60, 30, 10), (50, 30, 20), (40, 40, 20), (70, 20, 10), (50, 40, 10), (40, 30, 30))
    )
    answer = _mean(rates, standard)
    terms = " + ".join(
        f"{rate} × {share / 100:g}" for rate, share in zip(rates, standard, strict=True)
    )
    own = (
        "Own weights: that is the crude rate, weighted by the town's own ages. Use the "
        "standard's shares."
    )
    return Exercise(
        "What is this town's directly standardized death rate per 1,000, to one decimal?",
        _table({**_town(people, rates), "Standard (%)": standard}),
        answer,
        [
            f"The rates per 1,000 are {rates[0]}, {rates[1]} and {rates[2]}.",
            f"Weighted by the standard: {terms} = {amount(answer)} per 1,000.",
        ],
        {own: _mean(rates, people), **_unweighted(rates, "the standard's shares")},
        unit="The rate is asked for per 1,000, with weights that add up to 1.",
    )


def _smr(dice: _Dice) -> Exercise:
    people, rates = dice.people(), dice.rates()
    expected = int(np.dot(people, rates))
    observed = round(expected * dice.pick((0.6, 0.7, 0.75, 0.8, 1.2, 1.25, 1.4, 1.5, 2)))
    terms = " + ".join(f"{n} × {rate}" for n, rate in zip(people, rates, strict=True))
    return Exercise(
        f"This town had {observed:,} deaths. What is its SMR against the national rates, as a "
        "ratio to two decimals?",
        _table({"Population": [1000 * n for n in people], "National rate per 1,000": rates}),
        observed / expected,
        [
            f"Expected deaths: {terms} = {expected:,}.",
            f"SMR = {observed:,} ÷ {expected:,} = {amount(observed / expected)}.",
        ],
        {
            "Ratio upside down: you divided expected by observed. The SMR is observed ÷ "
            "expected.": expected / observed,
            "Unweighted mean: you applied the average national rate to the whole town. Apply "
            "each band's rate to that band.": observed / (sum(people) * sum(rates) / 3),
            (
                "That is the expected number of deaths. Now divide the observed number by it."
            ): expected,
        },
        unit="Give the plain ratio, in which 1 means as many as expected.",
        tolerance=0.0051,
    )


def _paradox(dice: _Dice) -> Exercise:
    choices = {
        "Simpson's paradox": (
            "No: that needs the crude comparison to oppose every age band. Work out all three "
            "bands."
        ),
        "No paradox: all agree": (
            "No: at least one age band points the other way from the crude rates."
        ),
        "No paradox: the rates cross": "No: the same town is higher in all three age bands.",
    }
    answer = dice.pick(list(choices))
    while True:
        towns = [(dice.people(), dice.rates()) for _ in "AB"]
        crude = [_mean(rates, people) for people, rates in towns]
        bands, overall = (
            set(np.sign(np.subtract(towns[0][1], towns[1][1]))),
            np.sign(crude[0] - crude[1]),
        )
        found = list(choices)[2 if len(bands) > 1 else int(bands == {overall})]
        if found == answer and 0 not in bands and abs(crude[0] - crude[1]) >= 0.5:
            break
    working = [
        f"Town {name}: {', '.join(map(str, rates))} per 1,000 by age, and {amount(rate)} crude."
        for name, (_, rates), rate in zip("AB", towns, crude, strict=True)
    ]
    table = _table(_town(*towns[0], "A") | _town(*towns[1], "B"))
    return Exercise(
        "Compare towns A and B by age band, then by crude rate. What do you find?",
        table,
        answer,
        [*working, f"{answer}."],
        choices=choices,
    )


def _method(dice: _Dice) -> Exercise:
    few, many, places = (
        dice.pick(range(6, 19)),
        dice.pick(range(2000, 9000, 100)),
        dice.pick(range(5, 40)),
    )
    situation, answer, reason = dice.pick(
        (
            (
                f"A factory had {few} deaths from one cancer. Is that more than national rates "
                "would predict?",
                "Indirect",
                "So few events cannot give dependable rates in each age band.",
            ),
            (
                f"A town had {many:,} deaths. You know its population by age, but not the ages "
                "at death. You want to compare it with the nation.",
                "Indirect",
                "Without deaths by age there are no age-specific rates to weight.",
            ),
            (
                f"You want to rank {places} regions. Each has over {many:,} deaths, recorded by "
                "age.",
                "Direct",
                "The counts are ample, and direct rates under one standard can all be compared "
                "with each other.",
            ),
            (
                f"You want to follow a country's risk of death over {places} years of ageing. "
                "Deaths are recorded by age.",
                "Direct",
                "One fixed standard removes the changing ages from every year alike.",
            ),
            (
                f"A planner in a region with {many:,} admissions a year needs to know how many "
                "beds each 1,000 residents use.",
                "Crude",
                "Beds are filled by the people who really live there, not by a standard "
                "population.",
            ),
            (
                f"A habit multiplies the risk by {few} among the young but lowers it among the "
                "old. You want to describe its effect.",
                "Age-specific rates",
                "When rates cross, any single number hides the finding.",
            ),
        )
    )
    choices = dict.fromkeys(
        ("Crude", "Direct", "Indirect", "Age-specific rates"), f"Not the best choice here. {reason}"
    )
    return Exercise(
        f"{situation} Which suits best?", None, answer, [f"{answer}. {reason}"], choices=choices
    )


_MAKERS: dict[str, Callable[[_Dice], Exercise]] = {
    "crude": _crude,
    "direct": _direct,
    "smr": _smr,
    "paradox": _paradox,
    "method": _method,
}
