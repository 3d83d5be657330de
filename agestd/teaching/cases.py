"""Real cases of confounding by age, each told in three steps."""

from dataclasses import dataclass
from functools import cached_property

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import direct
from agestd.narrative import Finding, sentences
from agestd.narrative.compare import (
    band_count,
    crude_sentence,
    groups_of,
    pair_finding,
    who_is_older,
)
from agestd.samples import Sample, bundled

STEPS = {"crude": "1. Crude", "split": "2. Split by age", "adjusted": "3. Adjusted"}


@dataclass(frozen=True)
class Case:
    """Two groups of a bundled sample whose crude rates mislead."""

    sample_id: str
    one: str
    other: str
    setting: str
    takeaway: str  # shown at every step, so that the crude picture never stands alone

    @property
    def sample(self) -> Sample:
        """The bundled sample that holds the data."""
        return bundled()[self.sample_id]

    @cached_property
    def pair(self) -> Comparison:
        """The comparison of the two groups, under the sample's own standard and unit."""
        defaults = {name: str(value) for name, value in self.sample.defaults.items()}
        rates = direct(
            self.sample.table,
            defaults["standard"],
            per=float(defaults["per"]),
            measure=defaults.get("measure", "rate"),
        )
        return Comparison.of_pair(
            rates, rates.labels.index(self.one), rates.labels.index(self.other)
        )

    def finding(self, step: str) -> Finding:
        """Tell one of the `STEPS` of the case."""
        pair = self.pair
        if step == "crude":
            return Finding(f"{crude_sentence(pair)} That is misleading.", self.setting)
        if step == "split":
            older = who_is_older(pair.rates, *groups_of(pair))
            by_band = band_count(pair, as_headline=True)
            return Finding(by_band, sentences("Like is now compared with like.", older))
        return pair_finding(pair)


CASES = {
    "sweden": Case(
        sample_id="sweden_kazakhstan",
        one="Sweden",
        other="Kazakhstan",
        setting="These are the deaths of women in 1992, with all ages counted together.",
        takeaway="Sweden's crude rate is high because so many Swedish women live to be old.",
    ),
    "whickham": Case(
        sample_id="whickham",
        one="Smokers",
        other="Non-smokers",
        setting=(
            "Women in Whickham, England, were asked whether they smoked and were followed for 20 "
            "years."
        ),
        takeaway=(
            "Smoking did not protect these women: few of the old ones smoked. This is a reversal, "
            "not a strict paradox, because smokers did not do worse in every one of these small "
            "age bands."
        ),
    ),
    "delta": Case(
        sample_id="delta_vaccination",
        one="Vaccinated",
        other="Unvaccinated",
        setting=(
            "These are people in England who had the Delta variant of COVID-19 in 2021, all ages "
            "together."
        ),
        takeaway=(
            "Vaccinated people with Delta were less likely to die than unvaccinated people in the "
            "same age group. The crude figures suggest the opposite only because the old were "
            "vaccinated first."
        ),
    ),
}
