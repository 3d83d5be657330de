"""The lesson's steps on what adjusting for age cannot do."""

from collections.abc import Sequence

import numpy as np

from agestd.analysis.cohorts import lexis_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import direct
from agestd.analysis.modification import stratum_ratios
from agestd.analysis.trend import trend
from agestd.charts import colours_for
from agestd.charts.by_age import rates_by_age
from agestd.charts.cohorts import effect_chart
from agestd.charts.picture import Picture
from agestd.charts.ranking import rankings
from agestd.model import formats
from agestd.narrative import relative
from agestd.samples import bundled
from agestd.standards import published
from agestd.teaching.step import Step, stacked, sweden_and_kazakhstan


def other_confounders() -> Step:
    table = bundled()["smoking_towns"].table
    by_age, fully = (
        Comparison.of_pair(direct(table, "pooled", by="town", adjust_for=extra), 0, 1)
        for extra in ((), "smoking")
    )
    stages = {
        "Nothing": (by_age, by_age.crude_ratio),
        "Age": (by_age, by_age.ratio.estimate),
        "Age and smoking": (fully, fully.ratio.estimate),
    }
    one, other = by_age.names

    def gap(ratio: float) -> str:
        phrase, link = relative(ratio)
        return f"{phrase} in {one} {link} in {other}"

    weightings = [(pair.rates, name != "Nothing") for name, (pair, _) in stages.items()]
    pictures = dict(zip(stages, rankings(weightings, colours_for(by_age.names)), strict=True))

    def show(position: str) -> tuple[Sequence[Picture], str]:
        return [pictures[position]], f"The rate is {gap(stages[position][1][0])}."

    return Step(
        "In two made-up towns, the lung cancer death rate adjusted for age is "
        f"{gap(by_age.ratio.estimate[0])}.",
        f"Does that show that something about living in {one} is dangerous?",
        ["Yes", "No"],
        "No" if fully.ratio.lower[0] <= 1 else "Yes",
        "Adjust for",
        list(stages),
        "Age",
        show,
        f"{one} has more smokers. Adjusted for smoking too, the ratio falls from "
        f"{formats.ratio(by_age.ratio.estimate[0])} to {formats.ratio(fully.ratio.estimate[0])}. "
        "Adjusting for age removes age and nothing else, so it never shows a cause.",
    )


def period_and_cohort() -> Step:
    course = trend(bundled()["testis_cancer"].table, "esp2013", ages="15-64")
    lexis, rows = lexis_table(course, 0), course.rows_of(0)
    first, last = (course.adjusted[part].mean() for part in (rows[:5], rows[-5:]))
    guesses = ["It removes them", "They remain"]

    def show(position: str) -> tuple[Sequence[Picture], str]:
        by_birth = position == "Year of birth"
        ratios = (lexis.effects.cohort_ratios if by_birth else lexis.effects.period_ratios).estimate
        return (
            [effect_chart(lexis, by_birth)],
            f"Smoothed by a model, the last {'generation' if by_birth else 'period'} shown has "
            f"{ratios[-1] / ratios[0]:.1f} times the rate of the first.",
        )

    return Step(
        "Risk can change with the date, for all ages at once: a period effect. It can also "
        "change from one generation to the next: a cohort effect. Take testis cancer in Denmark.",
        "What does adjusting for age do to such changes?",
        guesses,
        guesses[int(last > 1.1 * first)],
        "Arrange the same data by",
        ["Calendar year", "Year of birth"],
        "Calendar year",
        show,
        f"The adjusted rate rose from {formats.number(first, 1)} to {formats.number(last, 1)} "
        "per 100,000 between the first and last five years, so adjusting reveals these effects. "
        "But year of birth plus age equals the date, so the data cannot say whether a steady "
        "rise belongs to the period or the cohort.",
    )


def effect_modification() -> Step:
    rates = direct(bundled()["british_doctors"].table, "pooled")
    pair = Comparison.of_pair(rates, 1, 0)
    ratios, names = stratum_ratios(pair).estimate, rates.strata.names

    def show(position: str) -> tuple[Sequence[Picture], str]:
        band = names.index(position)
        marked = [rates.strata.bands[band].midpoint]
        chart = rates_by_age(rates, [0, 1], colours_for(rates.labels), True, marked)
        return [
            chart
        ], f"At ages {position}, smokers ÷ non-smokers = {formats.ratio(ratios[band])}."

    return Step(
        "Among British doctors, the age-adjusted coronary death rate was "
        f"{formats.ratio(pair.ratio.estimate[0])} times as high for smokers as for non-smokers.",
        "Is the ratio about that at every age?",
        ["Yes", "No"],
        "No" if pair.common_ratio.p_value[0] < rates.settings.alpha else "Yes",
        "Age band",
        names,
        names[len(names) // 2],
        show,
        f"The ratio runs from {formats.ratio(ratios[0])} at {names[0]} to "
        f"{formats.ratio(ratios[-1])} at {names[-1]}. A ratio that changes with age is called "
        "effect modification. It is a finding, not a distortion, and one adjusted number hides "
        "it.",
    )


def rate_on_its_own() -> Step:
    standards = {
        published()[name].name: name
        for name in ("segi", "who2000", "us2000", "esp2013", "japan2015")
    }
    sweden, kazakhstan = (
        sweden_and_kazakhstan("japan2015").adjusted[1],
        sweden_and_kazakhstan("segi").adjusted[0],
    )
    spread = [sweden_and_kazakhstan(name).adjusted[1] for name in standards.values()]
    guesses = ["Sweden", "Kazakhstan", "These two numbers cannot say"]
    pictures = stacked(
        {name: (sweden_and_kazakhstan(key), True) for name, key in standards.items()}, (1, 0)
    )

    def show(position: str) -> tuple[Sequence[Picture], str]:
        rates = sweden_and_kazakhstan(standards[position])
        return (
            pictures[position],
            f"Under {position}, Sweden is {formats.number(rates.adjusted[1], 1)} and Kazakhstan "
            f"{formats.number(rates.adjusted[0], 1)}.",
        )

    return Step(
        f"One report gives Sweden's adjusted death rate as {formats.number(sweden, 1)} per "
        "1,000, under Japan's standard. Another gives Kazakhstan's as "
        f"{formats.number(kazakhstan, 1)}, under Segi's world standard.",
        "Where is the risk higher?",
        guesses,
        guesses[-1],
        "Standard",
        list(standards),
        next(iter(standards)),
        show,
        f"Sweden's one set of deaths gives anything from {formats.number(np.min(spread), 1)} to "
        f"{formats.number(np.max(spread), 1)}. An adjusted rate describes an imaginary "
        "population. It means something only beside another under the same standard and for the "
        "same ages.",
    )
