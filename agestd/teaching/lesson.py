"""The lesson's order, and its steps on the methods. Every number in the text is computed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates, direct
from agestd.analysis.indirect import indirect
from agestd.analysis.indirect_ratios import Ratios
from agestd.analysis.sensitivity import sensitivity
from agestd.analysis.verdict import Verdict
from agestd.charts import colours_for
from agestd.charts.axes import axis
from agestd.charts.by_age import rates_by_age
from agestd.charts.dial import Dial
from agestd.charts.indirect import ratio_forest
from agestd.charts.live.dial import dial_frames, own_age
from agestd.charts.picture import Picture
from agestd.errors import amount
from agestd.model import formats
from agestd.model.ages import parse_range
from agestd.model.arrays import Floats
from agestd.model.standard import Standard
from agestd.narrative.compare import who_is_older
from agestd.narrative.indirect import group_finding
from agestd.reading import read
from agestd.samples import bundled
from agestd.standards import published
from agestd.teaching import limits
from agestd.teaching.lab import BANDS, MIDDLE, MOST_OLD, NAMES, PRESETS, STANDARD_OLD, mix
from agestd.teaching.lab_view import lab_chart
from agestd.teaching.step import Step, stacked, sweden_and_kazakhstan
from agestd.teaching.world import whole_world

KAZAKHSTAN, SWEDEN = 0, 1
_LAB = PRESETS["The paradox"]
_LAB_AGES = ("0-39", "40-64", "65+")


def _crude() -> Step:
    rates = sweden_and_kazakhstan()
    limits_by_name = {f"Under {age}": f"0-{age - 1}" for age in range(45, 90, 5)} | {
        "Everyone": None
    }

    parts = {name: sweden_and_kazakhstan(ages=ages) for name, ages in limits_by_name.items()}
    pictures = stacked({name: (part, False) for name, part in parts.items()}, (SWEDEN, KAZAKHSTAN))

    def show(position: str) -> tuple[Sequence[Picture], str]:
        part = parts[position]
        higher = part.labels[part.crude.argmax()]
        return pictures[position][1:], f"For {part.ages}, the crude rate is higher in {higher}."

    return Step(
        "A crude rate is all the deaths in a year divided by all the people. In 1992 Sweden was "
        "one of the world's richest countries, and Kazakhstan was in economic crisis.",
        "Whose women had the higher crude death rate?",
        rates.labels,
        rates.labels[rates.crude.argmax()],
        "Leave out the oldest: count only",
        list(limits_by_name),
        "Everyone",
        show,
        f"Sweden's crude rate is {formats.number(rates.crude[SWEDEN], 1)} per 1,000, against "
        f"{formats.number(rates.crude[KAZAKHSTAN], 1)}. "
        f"{who_is_older(rates, SWEDEN, KAZAKHSTAN)} A crude rate mixes up two things: how "
        "dangerous a place is, and how old its people are.",
    )


def _by_age() -> Step:
    rates = sweden_and_kazakhstan()
    names, specific = rates.strata.names, rates.specific
    worse, total = int((specific[SWEDEN] > specific[KAZAKHSTAN]).sum()), len(names)
    guesses = ["In none", "In some", f"In all {total}"]

    def show(position: str) -> tuple[Sequence[Picture], str]:
        band = names.index(position)
        marked = [rates.strata.bands[band].midpoint]
        return (
            [rates_by_age(rates, [KAZAKHSTAN, SWEDEN], colours_for(rates.labels), True, marked)],
            f"At age {position}: {formats.number(specific[KAZAKHSTAN, band])} per 1,000 in "
            f"Kazakhstan and {formats.number(specific[SWEDEN, band])} in Sweden.",
        )

    return Step(
        "An age-specific rate is the deaths in one age band divided by the people in that band. "
        "It compares like with like.",
        f"In how many of the {total} age bands is Sweden's rate the higher?",
        guesses,
        guesses[(worse > 0) + (worse == total)],
        "Age band",
        names,
        names[total // 2],
        show,
        f"Kazakhstan is higher in {total - worse} of {total} bands. Age matters far more than "
        f"country: Sweden's rate at {names[-1]} is "
        f"{specific[SWEDEN, -1] / specific[SWEDEN].min():,.0f} times its lowest. So a few more "
        "old people outweigh everything else. (On this log scale, each gridline is ten times "
        "the one below.)",
    )


def _paradox() -> Step:
    x, y = _LAB.x, _LAB.y

    def show(position: str) -> tuple[Sequence[Picture], str]:
        lab = replace(_LAB, y=replace(y, old=int(position.rstrip("%"))))
        return [
            replace(lab_chart(lab), title="Drag City Y's ring to make it older")
        ], f"Crude rates: City X {amount(x.crude)}, City Y {amount(lab.y.crude)}."

    return Step(
        "Two made-up cities. Among the young, the middle-aged and the old, City X has "
        f"{x.rates[0]}, {x.rates[1]} and {x.rates[2]} deaths per 1,000. City Y does better in "
        f"each: {y.rates[0]}, {y.rates[1]} and {y.rates[2]}.",
        "Can City Y still have the higher crude rate?",
        ["Yes", "No"],
        "Yes" if y.rate_at(MOST_OLD) > x.crude else "No",
        "Share of City Y's people who are old",
        [f"{old}%" for old in range(0, MOST_OLD + 1, 5)],
        f"{x.old}%",
        show,
        f"Once more than {_LAB.tipping_point:.0f}% of City Y is old, its crude rate passes City "
        "X's, though no age-specific rate has changed. A total that opposes every one of its "
        "parts is called Simpson's paradox.",
        grip="lab.y",
    )


def _confounder() -> Step:
    flat = PRESETS["Age unrelated to risk"]
    labs = {
        "Same mix of ages": PRESETS["Same ages"],
        "Both differ": _LAB,
        "Same risk at all ages": flat,
    }
    return Step(
        f"Now let age stop mattering: City X has {flat.x.rates[0]} deaths per 1,000 at every age "
        f"and City Y has {flat.y.rates[0]}. City Y is still much older.",
        "Will the crude comparison mislead?",
        ["Yes", "No"],
        "No" if flat.kind == "unchanged" else "Yes",
        "Take away one ingredient",
        list(labs),
        "Same risk at all ages",
        lambda position: (
            [
                replace(
                    lab_chart(labs[position]), title="Each city's crude rate, as its ages change"
                )
            ],
            labs[position].finding().detail,
        ),
        "Age is a confounder, something that distorts a comparison, only when two things are "
        "both true: the groups differ in age, and age affects the risk. Take away either and "
        "the crude comparison is fair.",
    )


def _lab_data() -> bytes:
    rows = [
        f"{name},{age},{rate * share * 100},{share * 100_000}"
        for name, city in zip(NAMES, (_LAB.x, _LAB.y), strict=True)
        for age, rate, share in zip(_LAB_AGES, city.rates, mix(city.old), strict=True)
    ]
    return "\n".join(["city,age,deaths,population", *rows]).encode()


def _direct() -> Step:
    mixes = {f"{old}%": mix(old) for old in range(5, MOST_OLD + 1, 5)}
    table, bands = read(_lab_data()), tuple(map(parse_range, _LAB_AGES))

    def under(weights: Floats) -> Rates:
        name = "/".join(f"{100 * weight:.0f}" for weight in weights)
        return direct(table, Standard("custom", name, bands, weights[None]), per=1000)

    pictures = stacked({name: (under(weights), True) for name, weights in mixes.items()})

    def show(position: str) -> tuple[Sequence[Picture], str]:
        weights = mixes[position]
        sums = []
        for name, city in zip(NAMES, (_LAB.x, _LAB.y), strict=True):
            terms = " + ".join(f"{r} × {w:.2f}" for r, w in zip(city.rates, weights, strict=True))
            sums.append(f"{name}: {terms} = {amount(float(weights @ city.rates))}.")
        return pictures[position], " ".join(sums)

    return Step(
        f"Back to the first two cities, with {_LAB.x.old}% and {_LAB.y.old}% old. The direct "
        "method lends both one mix of ages, a standard population: "
        f"{100 - MIDDLE - STANDARD_OLD}% {BANDS[0].lower()}, {MIDDLE}% {BANDS[1].lower()} and "
        f"{STANDARD_OLD}% {BANDS[2].lower()}.",
        "Which city will have the higher adjusted rate?",
        [*NAMES],
        NAMES[_LAB.y.adjusted > _LAB.x.adjusted],
        "Share of the standard who are old",
        list(mixes),
        f"{STANDARD_OLD}%",
        show,
        "Multiply each age-specific rate by the standard's share at that age, and add up: "
        f"{amount(_LAB.x.adjusted)} for City X and {amount(_LAB.y.adjusted)} for City Y. Another "
        "standard changes both numbers. It cannot change this order, because City X is higher "
        "at every age.",
    )


def _standard() -> Step:
    result = sensitivity(bundled()["denmark"].table, ["esp2013", *published()])
    verdict = Verdict(result, *map(result.base.labels.index, ("Women, 1988", "Men, 2012")))
    women, men = result.base.specific[[verdict.one, verdict.other]]
    turn = result.base.strata.bands[np.flatnonzero(women > men)[-1]].end

    dial = Dial(verdict, range(len(result.ids)), colours_for(verdict.names))
    frames = {f"{frame.position:g}": frame for frame in dial_frames(dial)}

    def show(position: str) -> tuple[Sequence[Picture], str]:
        return frames[position].pictures, frames[position].reading

    return Step(
        "Danish women in 1988 died more often than Danish men in 2012 at most ages, but less "
        f"often from age {turn:g} on. Their rates cross.",
        "Can the choice of standard decide which of them looks worse?",
        ["Yes", "No"],
        "Yes" if verdict.kind == "disagree" else "No",
        "Mean age of the standard",
        list(frames),
        str(own_age(dial)),
        show,
        "A young standard stresses young ages and an old one stresses old ages. Here "
        f"{int((verdict.sides > 0).sum())} of {len(result.ids)} published standards put the "
        "women higher and the rest the men. Choose the standard that your readers compare with, "
        "say which it is, and look at the rates by age.",
        grip="dial",
    )


def _indirect() -> Step:
    people, reference = 1000 * mix(_LAB.y.old), _LAB.y.rates
    village = pd.DataFrame({"place": "The village", "age": _LAB_AGES, "population": people})
    national = pd.DataFrame({"age": _LAB_AGES, "rate per 1000": reference})
    observed = 24

    def under(count: int) -> Ratios:
        return replace(indirect(village, national, observed=count), reference_name="the nation")

    def show(position: str) -> tuple[Sequence[Picture], str]:
        ratios = under(int(position))
        picture = ratio_forest(ratios, {})
        fixed = axis("x", "Observed ÷ expected", (0.1, 4), log=True)
        ends = {name: getattr(ratios.ratio, name) for name in ("lower", "upper")}
        data = {**picture.data, "ratios": {**picture.data["ratios"], **ends}}
        return [replace(picture, params={**picture.params, **fixed}, data=data)], group_finding(
            ratios, 0
        ).headline

    found = under(observed)
    terms = " + ".join(f"{n:,.0f} × {rate}" for n, rate in zip(people, reference, strict=True))
    return Step(
        f"A made-up village of {people.sum():,.0f} had {observed} deaths, too few for a rate in "
        "each age band. The indirect method borrows the nation's rates instead, which predict "
        f"({terms}) ÷ 1,000 = {amount(found.expected[0])} deaths.",
        "Could chance alone explain the excess?",
        ["Yes", "Hardly"],
        "Yes" if found.ratio.lower[0] <= 1 else "Hardly",
        "Deaths observed",
        [str(count) for count in range(6, 42, 2)],
        str(observed),
        show,
        "Observed ÷ expected is the standardized mortality ratio, or SMR: here "
        f"{formats.ratio(found.ratio.estimate[0])}. Its 95% interval, the range of true values "
        "that fit the data, is "
        f"{formats.ratio_span(found.ratio.lower[0], found.ratio.upper[0])}. While that includes "
        "1, chance could be the explanation. Compare an SMR with 1, not with another SMR.",
    )


_STEPS: dict[str, Callable[[], Step]] = {
    "Why crude rates mislead": _crude,
    "Rates at each age": _by_age,
    "Simpson's paradox": _paradox,
    "What makes age a confounder": _confounder,
    "The direct method": _direct,
    "Choosing a standard": _standard,
    "The indirect method": _indirect,
    "Limit: other confounders": limits.other_confounders,
    "Limit: period and cohort effects": limits.period_and_cohort,
    "Limit: effect modification": limits.effect_modification,
    "Limit: a rate on its own": limits.rate_on_its_own,
    "The whole world": whole_world,
}
TITLES = tuple(_STEPS)


@cache
def step(title: str) -> Step:
    return _STEPS[title]()
