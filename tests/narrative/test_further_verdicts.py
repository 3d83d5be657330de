"""The verdict on an SMR, a summary or a slope agrees with the evidence that its finding prints."""

import re

import numpy as np
import pytest

import agestd
from agestd.analysis.measure import CumulativeRisk
from agestd.narrative.indirect import funnel_finding, group_finding
from agestd.narrative.summary import summarize
from tests.support import frame_of

NUMBER = r"(−?[\d,]+(?:\.\d+)?|∞)"
DOUBTS = re.compile(r"chance could explain", re.IGNORECASE)
ASSERTS = re.compile(r"to be chance")


def value(text):
    return float(text.replace("−", "-").replace(",", "").replace("∞", "inf"))


def printed_verdict(finding, no_effect, alpha):
    """Whether the first interval, or else the p-value, that a reader meets is significant."""
    if test := re.search(r"p ([=<]) ([\d.]+) for the funnel", finding.detail):
        return test[1] == "<" or value(test[2]) < alpha
    lower, upper = map(value, re.search(rf"% CI {NUMBER} to {NUMBER}", finding.detail).groups())
    return not lower <= no_effect <= upper


def check(finding, no_effect, alpha):
    """Return the verdict, after checking that the words and the figures both give it."""
    is_significant = printed_verdict(finding, no_effect, alpha)
    assert bool(ASSERTS.search(" ".join(finding))) == is_significant, finding
    assert bool(DOUBTS.search(finding.headline)) == (not is_significant), finding
    return is_significant


def borderline(random, groups):
    """Groups whose true rates differ by about as much as chance could hide."""
    deaths = random.choice([100, 400, 3000])
    rates = 0.0004 * np.exp(0.7 * np.arange(9))
    people = random.lognormal(0, 0.5, (groups, 1)) * np.full(9, deaths / rates.sum() * 3)
    differences = random.lognormal(0, random.uniform(0, 2) / np.sqrt(deaths), (groups, 1))
    table = frame_of(random.poisson(people * rates * differences), people.round() + 1)
    table["age"] = table["age"].replace({"70-79": "70-74", "80+": "75+"})
    return agestd.read(table, keep_totals=True)


def one_smr(table, random, **options):
    reference = random.choice(["pooled", "G1"])
    method = random.choice(["exact", "mid-p", "byar"])
    ratios = agestd.indirect(table, str(reference), ci=str(method), **options)
    return group_finding(ratios, 0, int(random.choice([1, ratios.has_ratio.sum()])))


def funnel(table, random, **options):
    reference, overdispersed = str(random.choice(["pooled", "G1"])), random.random() < 0.3
    return funnel_finding(agestd.indirect(table, reference, overdispersed=overdispersed, **options))


def told(analysis, **own):
    return lambda table, _, **options: summarize(analysis(table, **own, **options)).finding


def risk(table, **options):
    return CumulativeRisk.of(agestd.direct(table, **options))


KINDS = {
    "one SMR": (one_smr, (2, 3, 8), 1),
    "a funnel": (funnel, (12, 40), 1),
    "life expectancy": (told(agestd.life_expectancy), (2, 3, 12), 0),
    "against a baseline": (told(agestd.life_expectancy, baseline="G1"), (2,), 0),
    "years lost": (told(agestd.years_lost), (2, 3, 12), 0),
    "cumulative risk": (told(risk), (2, 3, 12), 0),
    "inequality": (told(agestd.inequality, order="G0,G1,G2,G3"), (4,), 0),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_verdict_agrees_with_the_interval_shown(kind):
    finding_of, sizes, no_effect = KINDS[kind]
    random, verdicts = np.random.default_rng(22), []
    for _ in range(40):
        level = float(random.choice([0.9, 0.95, 0.99]))
        table = borderline(random, int(random.choice(sizes)))
        finding = finding_of(table, random, confidence_level=level)
        if not re.search("as many as expected|Only 1 of|There is no", finding.headline):
            verdicts.append(check(finding, no_effect, 1 - level))
    assert len(verdicts) > 30 and 3 < sum(verdicts) < len(verdicts) - 3
