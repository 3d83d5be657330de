"""The lesson's order, and its steps on the methods. Every number in the text is computed."""

from collections.abc import Callable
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
from agestd.teaching.lab import (
    BANDS,
    MIDDLE,
    MOST_OLD,
    NAMES,
    PRESETS,
    STANDARD_OLD,
    higher_city,
    mix,
)
from agestd.teaching.lab_view import lab_chart
from agestd.teaching.step import (
    KAZAKHSTAN,
    MADE_UP,
    SWEDEN,
    Shown,
    Step,
    credit_of,
    marking_one_band,
    stacked,
    sweden_and_kazakhstan,
)
from agestd.teaching.world import whole_world

_LAB = PRESETS["The paradox"]
_LAB_AGES = ("0-39", "40-64", "65+")


def _crude() -> Step:
    """Show that a crude rate mixes up risk and age structure."""
    rates = sweden_and_kazakhstan()
    age_ranges: dict[str, str | None] = {f"Under {age}": f"0-{age - 1}" for age in range(45, 90, 5)}
    age_ranges["Everyone"] = None
    parts = {name: sweden_and_kazakhstan(ages=ages) for name, ages in age_ranges.items()}
    pictures = stacked({name: (part, False) for name, part in parts.items()}, (SWEDEN, KAZAKHSTAN))

    def show(position: str) -> Shown:
        part = parts[position]
        higher = part.labels[part.crude.argmax()]
        _, stacks = pictures[position]
        return Shown([stacks], f"For {part.ages}, the crude rate is higher in {higher}.")

    return Step(
        credit=credit_of("sweden_kazakhstan"),
        setting=(
            "A crude rate is all the deaths in a year divided by all the people. In 1992 Sweden "
            "was one of the world's richest countries, and Kazakhstan was in economic crisis."
        ),
        question="Whose women had the higher crude death rate?",
        guesses=rates.labels,
        right=rates.labels[rates.crude.argmax()],
        control="Leave out the oldest: count only",
        positions=list(age_ranges),
        start="Everyone",
        show=show,
        explanation=(
            f"Sweden's crude rate is {formats.number(rates.crude[SWEDEN], 1)} per 1,000, against "
            f"{formats.number(rates.crude[KAZAKHSTAN], 1)}. "
            f"{who_is_older(rates, SWEDEN, KAZAKHSTAN)} A crude rate mixes up two things: how "
            "dangerous a place is, and how old its people are."
        ),
    )


def _by_age() -> Step:
    """Show that age-specific rates compare like with like."""
    rates = sweden_and_kazakhstan()
    names, specific = rates.strata.names, rates.age_specific
    worse, total = int((specific[SWEDEN] > specific[KAZAKHSTAN]).sum()), len(names)
    guesses = ["In none", "In some", f"In all {total}"]
    if worse == 0:
        right = "In none"
    elif worse < total:
        right = "In some"
    else:
        right = f"In all {total}"

    def show(position: str) -> Shown:
        band = names.index(position)
        return Shown(
            [marking_one_band(rates, band)],
            f"At age {position}: {formats.number(specific[KAZAKHSTAN, band])} per 1,000 in "
            f"Kazakhstan and {formats.number(specific[SWEDEN, band])} in Sweden.",
        )

    return Step(
        credit=credit_of("sweden_kazakhstan"),
        setting=(
            "An age-specific rate is the deaths in one age band divided by the people in that "
            "band. It compares like with like."
        ),
        question=f"In how many of the {total} age bands is Sweden's rate the higher?",
        guesses=guesses,
        right=right,
        control="Age band",
        positions=names,
        start=names[total // 2],
        show=show,
        explanation=(
            f"Kazakhstan is higher in {total - worse} of {total} bands. Age matters far more than "
            f"country: Sweden's rate at {names[-1]} is "
            f"{specific[SWEDEN, -1] / specific[SWEDEN].min():,.0f} times its lowest. So a few more "
            "old people outweigh everything else. (On this log scale, each gridline is ten times "
            "the one below.)"
        ),
    )


def _paradox() -> Step:
    """Show Simpson's paradox appear as one made-up city grows older."""
    x, y = _LAB.x, _LAB.y

    def show(position: str) -> Shown:
        lab = replace(_LAB, y=replace(y, old=int(position.rstrip("%"))))
        picture = replace(lab_chart(lab), title="Drag City Y's ring to make it older")
        reading = f"Crude rates: City X {amount(x.crude)}, City Y {amount(lab.y.crude)}."
        return Shown([picture], reading)

    return Step(
        credit=MADE_UP,
        setting=(
            "Two made-up cities. Among the young, the middle-aged and the old, City X has "
            f"{x.rates[0]}, {x.rates[1]} and {x.rates[2]} deaths per 1,000. City Y does better in "
            f"each: {y.rates[0]}, {y.rates[1]} and {y.rates[2]}."
        ),
        question="Can City Y still have the higher crude rate?",
        guesses=["Yes", "No"],
        right="Yes" if y.rate_at(MOST_OLD) > x.crude else "No",
        control="Share of City Y's people who are old",
        positions=[f"{old}%" for old in range(0, MOST_OLD + 1, 5)],
        start=f"{x.old}%",
        show=show,
        explanation=(
            f"Once more than {_LAB.tipping_point:.0f}% of City Y is old, its crude rate passes "
            "City X's, though no age-specific rate has changed. A total that opposes every one of "
            "its parts is called Simpson's paradox."
        ),
        grip="lab.y",
    )


def _confounder() -> Step:
    """Show the two conditions under which age is a confounder."""
    flat = PRESETS["Age unrelated to risk"]
    labs = {
        "Same mix of ages": PRESETS["Same ages"],
        "Both differ": _LAB,
        "Same risk at all ages": flat,
    }

    def show(position: str) -> Shown:
        lab = labs[position]
        picture = replace(lab_chart(lab), title="Each city's crude rate, as its ages change")
        return Shown([picture], lab.finding().detail)

    return Step(
        credit=MADE_UP,
        setting=(
            f"Now let age stop mattering: City X has {flat.x.rates[0]} deaths per 1,000 at every "
            f"age and City Y has {flat.y.rates[0]}. City Y is still much older."
        ),
        question="Will the crude comparison mislead?",
        guesses=["Yes", "No"],
        right="No" if flat.kind == "unchanged" else "Yes",
        control="Take away one ingredient",
        positions=list(labs),
        start="Same risk at all ages",
        show=show,
        explanation=(
            "Age is a confounder, something that distorts a comparison, only when two things are "
            "both true: the groups differ in age, and age affects the risk. Take away either and "
            "the crude comparison is fair."
        ),
    )


def _lab_data() -> bytes:
    """Write the two made-up cities as a CSV file, with 100,000 people in each."""
    lines = ["city,age,deaths,population"]
    for name, city in _LAB.cities.items():
        for age, rate, share in zip(_LAB_AGES, city.rates, mix(city.old), strict=True):
            lines.append(f"{name},{age},{rate * share * 100},{share * 100_000}")
    return "\n".join(lines).encode()


def _direct() -> Step:
    """Show direct standardization as a weighted sum."""
    mixes = {f"{old}%": mix(old) for old in range(5, MOST_OLD + 1, 5)}
    table, bands = read(_lab_data()), tuple(map(parse_range, _LAB_AGES))

    def under(weights: Floats) -> Rates:
        name = "/".join(f"{100 * weight:.0f}" for weight in weights)
        return direct(table, Standard("custom", name, bands, weights[None]), per=1000)

    pictures = stacked({name: (under(weights), True) for name, weights in mixes.items()})

    def show(position: str) -> Shown:
        weights = mixes[position]
        sums = []
        for name, city in _LAB.cities.items():
            terms = " + ".join(
                f"{rate} × {weight:.2f}" for rate, weight in zip(city.rates, weights, strict=True)
            )
            sums.append(f"{name}: {terms} = {amount(float(weights @ city.rates))}.")
        return Shown(pictures[position], " ".join(sums))

    return Step(
        credit=MADE_UP,
        setting=(
            f"Back to the first two cities, with {_LAB.x.old}% and {_LAB.y.old}% old. The direct "
            "method lends both one mix of ages, a standard population: "
            f"{100 - MIDDLE - STANDARD_OLD}% {BANDS[0].lower()}, {MIDDLE}% {BANDS[1].lower()} and "
            f"{STANDARD_OLD}% {BANDS[2].lower()}."
        ),
        question="Which city will have the higher adjusted rate?",
        guesses=[*NAMES],
        right=higher_city(_LAB.x.adjusted, _LAB.y.adjusted),
        control="Share of the standard population who are old",
        positions=list(mixes),
        start=f"{STANDARD_OLD}%",
        show=show,
        explanation=(
            "Multiply each age-specific rate by the standard's share at that age, and add up: "
            f"{amount(_LAB.x.adjusted)} for City X and {amount(_LAB.y.adjusted)} for City Y. "
            "Another standard changes both numbers. It cannot change this order, because City X is "
            "higher at every age."
        ),
    )


def _standard() -> Step:
    """Show that the standard can decide the order when age-specific rates cross."""
    result = sensitivity(bundled()["denmark"].table, ["esp2013", *published()])
    labels = result.base.labels
    verdict = Verdict(result, labels.index("Women, 1988"), labels.index("Men, 2012"))
    women, men = result.base.age_specific[[verdict.one, verdict.other]]
    crossing_age = result.base.strata.bands[np.flatnonzero(women > men)[-1]].end

    dial = Dial(verdict, range(len(result.ids)), colours_for(verdict.names))
    frames = {f"{frame.position:g}": frame for frame in dial_frames(dial)}

    def show(position: str) -> Shown:
        return Shown(frames[position].pictures, frames[position].reading)

    return Step(
        credit=credit_of("denmark"),
        setting=(
            "Danish women in 1988 died more often than Danish men in 2012 at most ages, but less "
            f"often from age {crossing_age:g} on. Their rates cross."
        ),
        question="Can the choice of standard population decide which of them looks worse?",
        guesses=["Yes", "No"],
        right="Yes" if verdict.kind == "disagree" else "No",
        control="Mean age of the standard",
        positions=list(frames),
        start=str(own_age(dial)),
        show=show,
        explanation=(
            "A young standard stresses young ages and an old one stresses old ages. Here "
            f"{int((verdict.sides > 0).sum())} of {len(result.ids)} published standards put the "
            "women higher and the rest the men. Choose the standard that your readers compare "
            "with, say which it is, and look at the rates by age."
        ),
        grip="dial",
    )


def _forest_on_fixed_axis(ratios: Ratios) -> Picture:
    """Draw an SMR with its whole confidence interval, on an axis that stays put as it moves."""
    picture = ratio_forest(ratios, {})
    fixed_axis = axis("x", "Observed ÷ expected", (0.1, 4), log=True)
    rows = {**picture.data["ratios"], "lower": ratios.ratio.lower, "upper": ratios.ratio.upper}
    return replace(
        picture, params={**picture.params, **fixed_axis}, data={**picture.data, "ratios": rows}
    )


def _indirect() -> Step:
    """Show the SMR and its confidence interval for a small population."""
    people, reference = 1000 * mix(_LAB.y.old), _LAB.y.rates
    village = pd.DataFrame({"place": "The village", "age": _LAB_AGES, "population": people})
    national = pd.DataFrame({"age": _LAB_AGES, "rate per 1000": reference})
    observed = 24

    def under(count: int) -> Ratios:
        return replace(indirect(village, national, observed=count), reference_name="the nation")

    def show(position: str) -> Shown:
        ratios = under(int(position))
        return Shown([_forest_on_fixed_axis(ratios)], group_finding(ratios, 0).headline)

    found = under(observed)
    terms = " + ".join(
        f"{size:,.0f} × {rate}" for size, rate in zip(people, reference, strict=True)
    )
    return Step(
        credit=MADE_UP,
        setting=(
            f"A made-up village of {people.sum():,.0f} had {observed} deaths, too few for a rate "
            "in each age band. The indirect method borrows the nation's rates instead, which "
            f"predict ({terms}) ÷ 1,000 = {amount(found.expected[0])} deaths."
        ),
        question="Could chance alone explain the excess?",
        guesses=["Yes", "Hardly"],
        right="Yes" if found.ratio.lower[0] <= 1 else "Hardly",
        control="Deaths observed",
        positions=[str(count) for count in range(6, 42, 2)],
        start=str(observed),
        show=show,
        explanation=(
            "Observed ÷ expected is the standardized mortality ratio, or SMR: here "
            f"{formats.ratio(found.ratio.estimate[0])}. Its 95% confidence interval (CI), the "
            "range of true values that fit the data, is "
            f"{formats.ratio_span(found.ratio.lower[0], found.ratio.upper[0])}. While that "
            "includes 1, chance could be the explanation. Compare an SMR with 1, not with another "
            "SMR."
        ),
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
    """Build the step with one of the `TITLES`."""
    return _STEPS[title]()
