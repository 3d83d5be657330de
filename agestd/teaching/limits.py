"""The lesson's steps on what adjusting for age cannot do."""

import numpy as np

from agestd.analysis.cohorts import lexis_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import direct
from agestd.analysis.modification import stratum_ratios
from agestd.analysis.trend import trend
from agestd.charts import colours_for
from agestd.charts.cohorts import effect_chart
from agestd.charts.ranking import rankings
from agestd.model import formats
from agestd.narrative import ratio_words
from agestd.samples import bundled
from agestd.standards import published
from agestd.teaching.step import (
    KAZAKHSTAN,
    SWEDEN,
    Shown,
    Step,
    credit_of,
    marking_one_band,
    stacked,
    sweden_and_kazakhstan,
)


def other_confounders() -> Step:
    """Show that adjusting for age leaves other confounders in."""
    table = bundled()["smoking_towns"].table
    by_age, fully = (
        Comparison.of_pair(direct(table, "pooled", by="town", adjust_for=extra), 0, 1)
        for extra in ((), "smoking")
    )
    ratios = {
        "Nothing": by_age.crude_ratio[0],
        "Age": by_age.ratio.estimate[0],
        "Age and smoking": fully.ratio.estimate[0],
    }
    one, other = by_age.names

    def gap(ratio: float) -> str:
        size, link = ratio_words(ratio)
        return f"{size} in {one} {link} in {other}"

    weightings = [(by_age.rates, False), (by_age.rates, True), (fully.rates, True)]
    pictures = dict(zip(ratios, rankings(weightings, colours_for(by_age.names)), strict=True))

    def show(position: str) -> Shown:
        return Shown(
            [pictures[position]], f"The {by_age.rates.rate_name} is {gap(ratios[position])}."
        )

    return Step(
        credit=credit_of("smoking_towns"),
        setting=(
            "In two made-up towns, the lung cancer death rate adjusted for age is "
            f"{gap(by_age.ratio.estimate[0])}."
        ),
        question=f"Does that show that something about living in {one} is dangerous?",
        guesses=["Yes", "No"],
        right="No" if fully.ratio.lower[0] <= 1 else "Yes",
        control="Adjust for",
        positions=list(ratios),
        start="Age",
        show=show,
        explanation=(
            f"{one} has more smokers. Adjusted for smoking too, the ratio falls from "
            f"{formats.ratio(by_age.ratio.estimate[0])} to "
            f"{formats.ratio(fully.ratio.estimate[0])}. Adjusting for age removes age and nothing "
            "else, so it never shows a cause."
        ),
    )


def period_and_cohort() -> Step:
    """Show that adjusting for age reveals period and cohort effects, and does not remove them."""
    course = trend(bundled()["testis_cancer"].table, "esp2013", ages="15-64")
    lexis, rows = lexis_table(course, 0), course.rows_of(0)
    first, last = (course.adjusted[part].mean() for part in (rows[:5], rows[-5:]))

    def show(position: str) -> Shown:
        by_birth = position == "Year of birth"
        ratios = (lexis.effects.cohort_ratios if by_birth else lexis.effects.period_ratios).estimate
        return Shown(
            [effect_chart(lexis, by_birth)],
            f"Smoothed by a model, the last {'generation' if by_birth else 'period'} shown has "
            f"{ratios[-1] / ratios[0]:.1f} times the rate of the first.",
        )

    return Step(
        credit=credit_of("testis_cancer"),
        setting=(
            "Risk can change with the date, for all ages at once: a period effect. It can also "
            "change from one generation to the next: a cohort effect. Take testis cancer in "
            "Denmark."
        ),
        question="What does adjusting for age do to such changes?",
        guesses=["It removes them", "They remain"],
        right="They remain" if last > 1.1 * first else "It removes them",
        control="Arrange the same data by",
        positions=["Calendar year", "Year of birth"],
        start="Calendar year",
        show=show,
        explanation=(
            f"The adjusted rate rose from {formats.number(first, 1)} to {formats.number(last, 1)} "
            "per 100,000 between the first and last five years, so adjusting reveals these "
            "effects. But year of birth plus age equals the date, so the data cannot say whether a "
            "steady rise belongs to the period or the cohort."
        ),
    )


def effect_modification() -> Step:
    """Show that one adjusted ratio hides a ratio that changes with age."""
    rates = direct(bundled()["british_doctors"].table, "pooled")
    pair = Comparison.of_pair(rates, 1, 0)
    ratios, names = stratum_ratios(pair).estimate, rates.strata.names

    def show(position: str) -> Shown:
        band = names.index(position)
        reading = f"At ages {position}, smokers ÷ non-smokers = {formats.ratio(ratios[band])}."
        return Shown([marking_one_band(rates, band)], reading)

    return Step(
        credit=credit_of("british_doctors"),
        setting=(
            "Among British doctors, the age-adjusted coronary death rate was "
            f"{formats.ratio(pair.ratio.estimate[0])} times as high for smokers as for non-smokers."
        ),
        question="Is the ratio about that at every age?",
        guesses=["Yes", "No"],
        right="No" if pair.common_ratio.p_value[0] < rates.settings.alpha else "Yes",
        control="Age band",
        positions=names,
        start=names[len(names) // 2],
        show=show,
        explanation=(
            f"The ratio runs from {formats.ratio(ratios[0])} at {names[0]} to "
            f"{formats.ratio(ratios[-1])} at {names[-1]}. A ratio that changes with age is called "
            "effect modification. It is a finding, not a distortion, and one adjusted number hides "
            "it."
        ),
    )


def rate_on_its_own() -> Step:
    """Show that rates adjusted to different standards cannot be compared."""
    standards = {
        published()[name].name: name
        for name in ("segi", "who2000", "us2000", "esp2013", "japan2015")
    }
    sweden = sweden_and_kazakhstan("japan2015").adjusted[SWEDEN]
    kazakhstan = sweden_and_kazakhstan("segi").adjusted[KAZAKHSTAN]
    spread = [sweden_and_kazakhstan(name).adjusted[SWEDEN] for name in standards.values()]
    guesses = ["Sweden", "Kazakhstan", "These two numbers cannot say"]
    pictures = stacked(
        {name: (sweden_and_kazakhstan(key), True) for name, key in standards.items()},
        (SWEDEN, KAZAKHSTAN),
    )

    def show(position: str) -> Shown:
        rates = sweden_and_kazakhstan(standards[position])
        return Shown(
            pictures[position],
            f"Under {position}, Sweden is {formats.number(rates.adjusted[SWEDEN], 1)} and "
            f"Kazakhstan {formats.number(rates.adjusted[KAZAKHSTAN], 1)}.",
        )

    return Step(
        credit=credit_of("sweden_kazakhstan"),
        setting=(
            f"One report gives Sweden's adjusted death rate as {formats.number(sweden, 1)} per "
            "1,000, under Japan's standard. Another gives Kazakhstan's as "
            f"{formats.number(kazakhstan, 1)}, under Segi's world standard."
        ),
        question="Where is the risk higher?",
        guesses=guesses,
        right=guesses[-1],
        control="Standard population",
        positions=list(standards),
        start=next(iter(standards)),
        show=show,
        explanation=(
            f"Sweden's one set of deaths gives anything from {formats.number(np.min(spread), 1)} "
            f"to {formats.number(np.max(spread), 1)}. An adjusted rate describes an imaginary "
            "population. It means something only beside another under the same standard and for "
            "the same ages."
        ),
    )
