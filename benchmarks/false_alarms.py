"""How often each kind of headline tells noise as news, and how often it finds a real effect.

The data are made up. Each run goes from a table to the sentence that a user would read, and the
sentence counts as a claim unless it says that chance could explain it.
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import agestd
from agestd.analysis.cohorts import lexis_table
from agestd.analysis.comparison import Comparison
from agestd.analysis.decompose import Decomposition
from agestd.analysis.measure import CumulativeRisk
from agestd.analysis.pair_scan import scan
from agestd.analysis.verdict import Verdict
from agestd.errors import remedies_in
from agestd.narrative.cohorts import cohort_finding
from agestd.narrative.compare import switch_finding
from agestd.narrative.confounding import beyond_age_finding
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.modification import modification_finding
from agestd.narrative.pair_scan import scan_finding
from agestd.narrative.sensitivity import verdict_finding
from agestd.narrative.summary import summarize
from agestd.narrative.trend import trend_finding
from agestd.narrative.trend_gaps import gap_finding

AGES = np.arange(0, 90, 5)
RISK = np.exp(0.06 * AGES)
DOUBT = re.compile(
    r"chance (alone )?could|no more than chance|none of the|the same\.|same for both"
    r"|as many as expected\.|No trend|no \w+ for .* or |Too few|share too few|did not change"
    r"|tie under|There is no |line cannot|No group can|Only 1 of|same at both ends"
    r"|themselves make no difference",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Setting:
    events: int  # in a typical group and year
    groups: int = 2
    years: int = 1
    noise: float = 0  # beyond Poisson
    shared: bool = True  # whether all ages share a year's noise
    times: str = "years"
    correlation: float = 0  # of the noise from one year to the next
    winters: float = 0  # the standard deviation of a winter's excess at its peak
    bent: bool = False  # a large and a small area share one curve, which falls and then rises

    def __str__(self):
        parts = [f"{self.events:,} events", f"{self.groups:,} groups" * (self.groups > 2)]
        parts += [f"{self.years} {self.times}" * (self.years > 1)]
        parts += [f"{self.noise:.0%} noise{'' if self.shared else ' by cell'}" * (self.noise > 0)]
        if self.correlation:
            parts.append(f"correlation {self.correlation}")
        if self.winters:
            parts.append("varying winters")
        if self.bent:
            parts.append("unequal areas on one bent curve")
        return ", ".join(filter(None, parts))


@cache
def _blank(groups, years, times):
    labels = {
        "years": [str(1980 + n) for n in range(years)],
        "rolling periods": [f"{1980 + n}-{1982 + n}" for n in range(years)],
        "months": [f"{2010 + n // 12}-{n % 12 + 1:02}" for n in range(years)],
    }[times]
    ages = [f"{age}-{age + 4}" for age in AGES[:-1]] + ["85+"]
    rows = product((f"G{n}" for n in range(groups)), labels, ages)
    frame = pd.DataFrame(rows, columns=["area", "month" if times == "months" else "year", "age"])
    frame = frame.loc[:, (frame.nunique() > 1)].assign(deaths=1, population=1000)
    return agestd.read(frame, keep_totals=True)


def draw(random, setting, effect):
    """Groups differ in size and age. `effect` multiplies their rates: groups x years x ages."""
    groups, years = setting.groups, setting.years + 2 * (setting.times == "rolling periods")
    ageing = random.uniform(-0.035, -0.01, (groups, 1, 1))
    sizes = random.lognormal(0, 0.8, (groups, 1, 1))
    if effect:  # so that it is as clear in every run
        ageing[:2, 0, 0], sizes[:2] = [-0.01, -0.035][:groups], 1
    if setting.bent:
        sizes[:2, 0, 0] = 1, 0.01
    people = np.exp(ageing * AGES) * np.ones((1, years, 1))
    people *= sizes * 1000 * setting.events / people.sum(axis=2, keepdims=True)
    means = people * RISK / (np.exp(-0.0225 * AGES) @ RISK / np.exp(-0.0225 * AGES).sum()) / 1000
    shape = means[..., :1].shape if setting.shared else means.shape
    means *= np.exp(_noise(random, setting, shape))
    group, year = np.arange(groups)[:, None, None], np.arange(years)[:, None]
    if setting.times == "months":
        days = pd.period_range("2010-01", periods=years, freq="M").days_in_month.to_numpy()
        means *= (1 + 0.15 * np.cos(year * np.pi / 6)) * days[:, None] / 30
    if setting.winters:
        excess = random.normal(0, setting.winters, years)[(year + 6) // 12]
        means *= np.exp(excess * np.maximum(np.cos(year * np.pi / 6), 0))
    if setting.bent:
        bend = 0.75 * years
        means *= 0.975 ** np.minimum(year, bend) * 1.03 ** np.maximum(year - bend, 0)
    events = random.poisson(means * (effect(group, year, years) if effect else 1)).astype(float)
    if setting.times == "rolling periods":
        events, people = (v[:, :-2] + v[:, 1:-1] + v[:, 2:] for v in (events, people))
    table = _blank(groups, setting.years, setting.times)
    events, people = (values.reshape(-1, len(AGES)) for values in (events, people))
    return replace(table, cells=replace(table.cells, events=events, population=people))


def _noise(random, setting, shape):
    """Noise in the log rates, with the years on the second axis."""
    noise, kept = random.normal(0, setting.noise, shape), setting.correlation
    for year in range(1, shape[1]):
        noise[:, year] = kept * noise[:, year - 1] + np.sqrt(1 - kept**2) * noise[:, year]
    return noise


def asserts(sentence):
    return not DOUBT.search(sentence)


def told(result):
    headline = summarize(result).finding.headline
    return any(map(asserts, re.split(r"(?<=\.) (?=G\d+: |For G\d+, from)", headline)))


def pair_of(table, **options):
    return Comparison.of_pair(agestd.direct(table, **options), 0, 1)


def verdict(table):
    found = Verdict.of(agestd.sensitivity(table, ["who2000", "segi", "esp2013"]), 0, 1)
    return bool(found) and asserts(verdict_finding(found).headline)


def beyond_age(table):
    by_age, fully = pair_of(table, by="area"), pair_of(table, by="area", adjust_for="year")
    return asserts(beyond_age_finding(by_age, fully).headline)


def rises_or_falls(table):
    """Whether the headline claims a direction, overall or in some segment."""
    headline = trend_finding(agestd.trend(table), 0).headline
    return bool(re.search("(rose|risen|fell|fallen) (by|from)", headline)) and asserts(headline)


def bends(table):
    return "The pace changed" in trend_finding(agestd.trend(table), 0).detail


def trends_differ(table):
    return asserts(gap_finding(agestd.trend(table), 0, 1).headline)


def cohorts(table):
    try:
        return cohort_finding(lexis_table(agestd.trend(table), 0), "95%")
    except agestd.InputError:
        return ("Too few", "")


def departs_from_drift(table):
    return bool(re.search(r"The departure [^.]* too large", cohorts(table)[1]))


def mortal(table):
    """With fewer people, so that the rates are those of all causes."""
    return replace(table, cells=replace(table.cells, population=table.cells.population / 8))


def repeating(table):
    """Each event becomes a person, and one in five of them has five events."""
    people = table.cells.events
    often = np.random.default_rng(int(people @ AGES @ np.ones(len(people)))).binomial(
        people.astype(int), 0.2
    )
    return replace(
        table, cells=replace(table.cells, events=people + 4 * often, repeats=20.0 * often)
    )


def graded(group, year, years):
    return 1.4 - 0.1 * group


def higher(group, year, years):
    return np.where(group == 0, 1.5, 1)


def lower_though_older(group, year, years):
    return np.where(group == 0, 0.7, 1)


def falling(group, year, years):
    return 0.6 ** (year / years * (group == 0))


def peaked(group, year, years):
    return 0.5 ** abs(year / years - 0.5)


def struck(group, year, years):
    return np.where(year == years - 4, 1.35, 1)


def steeper(group, year, years):
    return np.where((group == 0) & (AGES < 65), 2.0, 1)


def one_generation(group, year, years):
    return np.where(abs(year - AGES + 50) < 8, 1.5, 1)


COUNTS = (8, 60, 5000)
PAIRS = [Setting(events) for events in COUNTS]
MANY = [Setting(events, groups) for events in COUNTS for groups in (3, 30, 300, 3000)]
CROWDS = [setting for setting in MANY if setting.groups > 3]
LIVES = [Setting(events, groups) for events in (60, 300, 5000) for groups in (2, 3, 30, 300, 3000)]
LENGTHS = (7, 10, 20, 40)
SERIES = [
    Setting(events, 1, years, noise)
    for (events, noise), years in product(((15, 0), (5000, 0), (5000, 0.03)), LENGTHS)
]
CORRELATED = [
    Setting(events, 1, years, 0.03, correlation=0.5)
    for events, years in product((50_000, 1000), LENGTHS)
]
CORRELATED_YEARS = Setting(5000, 1, 20, 0.03, correlation=0.5)
VARYING_WINTERS = {"times": "months", "winters": 0.1}
WINTERS = [Setting(4000, 1, months, **VARYING_WINTERS) for months in (24, 36, 60, 120)]
BENT = [
    Setting(events, 2, years, bent=True) for events, years in product((3000, 30_000), LENGTHS[1:])
]
LEXIS = [
    Setting(events, 1, years, noise, shared)
    for (events, noise, shared), years in product(
        ((15, 0, True), (5000, 0, True), (5000, 0.03, True), (50_000, 0.03, False)), (15, 25, 40)
    )
]
TWO, THIRTY, TWENTY_YEARS = Setting(600), Setting(600, 30), Setting(1000, 1, 20, 0.03)

# Each has what is read, the settings with no effect, and an effect with its words and setting.
KINDS = {
    "Two groups differ": (
        lambda t: told(agestd.direct(t)), PAIRS, higher, "one is 50% higher", TWO),
    "The same, on Home": (
        lambda t: asserts(switch_finding(pair_of(t), True).headline),
        PAIRS, higher, "one is 50% higher", TWO),
    "The same, adjusted for more than age": (
        beyond_age, [replace(s, years=2) for s in PAIRS], higher, "one is 50% higher",
        replace(TWO, years=2)),
    "The rates' part of a gap": (
        lambda t: asserts(decomposition_finding(Decomposition(pair_of(t))).headline),
        PAIRS, higher, "one is 50% higher", TWO),
    "A verdict on the standards": (verdict, PAIRS, higher, "one is 50% higher", TWO),
    "The ratio changes with age": (
        lambda t: asserts(modification_finding(pair_of(t)).headline),
        PAIRS, steeper, "it is 2 under 65", Setting(1000)),
    "Many groups differ": (
        lambda t: told(agestd.direct(t)), MANY, higher, "one is 50% higher", THIRTY),
    "Some differ from a baseline": (
        lambda t: told(agestd.compare(t, baseline="G1")),
        MANY, higher, "one is 50% higher", THIRTY),
    "A reversal among all pairs": (
        lambda t: asserts(scan_finding(scan(agestd.direct(t))).headline),
        MANY, lower_though_older, "the oldest is 30% lower", Setting(2000, 30)),
    "Observed against expected": (
        lambda t: told(agestd.indirect(t)), PAIRS + MANY, higher, "one is 50% higher", THIRTY),
    "The same, against one of the groups": (
        lambda t: told(agestd.indirect(t, "G1")), PAIRS + MANY[:3] + MANY[8:11], higher,
        "one is 50% higher", THIRTY),
    "The same, overdispersed": (
        lambda t: told(agestd.indirect(t, overdispersed=True)),
        CROWDS + [replace(s, noise=0.05) for s in CROWDS], higher, "one is 50% higher",
        replace(THIRTY, noise=0.03)),
    "Some differ from the whole": (
        lambda t: told(agestd.compare(t, against="whole")),
        PAIRS + MANY, higher, "one is 50% higher", THIRTY),
    "Some differ from the rest": (
        lambda t: told(agestd.compare(t, against="rest")),
        PAIRS + MANY, higher, "one is 50% higher", THIRTY),
    "A rank's interval misses, all being equal": (
        lambda t: bool((agestd.direct(t).rank_limits[0] > 1).any()),
        PAIRS + MANY, higher, "one is 50% higher", THIRTY),
    "Smoothed ratios vary": (
        lambda t: told(agestd.indirect(t, smooth=True)), MANY, higher, "one is 50% higher", THIRTY),
    "Life expectancies differ": (
        lambda t: told(agestd.life_expectancy(mortal(t))),
        LIVES, higher, "one's rates are 50% higher", THIRTY),
    "The same, against a baseline": (
        lambda t: told(agestd.life_expectancy(mortal(t), baseline="G1")),
        LIVES[:2] + LIVES[5:7] + LIVES[10:12], higher, "one's rates are 50% higher", TWO),
    "Years of life lost differ": (
        lambda t: told(agestd.years_lost(t)), PAIRS + MANY, higher, "one is 50% higher",
        Setting(2000, 30)),
    "Cumulative risks differ": (
        lambda t: told(CumulativeRisk.of(agestd.direct(t))), PAIRS + MANY, higher,
        "one is 50% higher", Setting(2000, 30)),
    "A slope of inequality": (
        lambda t: told(agestd.inequality(t, order=t.levels["area"])),
        [Setting(events, groups) for events in COUNTS for groups in (3, 5, 10, 100)], graded,
        "from 40% above to level", Setting(600, 5)),
    "Groups differ in repeated events": (
        lambda t: told(agestd.direct(repeating(t))), PAIRS + MANY[4:6], higher, "one is 50% higher",
        TWO),
    "A rise or a fall": (
        rises_or_falls, SERIES, falling, "a 40% fall", TWENTY_YEARS),
    "The same, with correlated years": (
        rises_or_falls, CORRELATED, falling, "a 40% fall", CORRELATED_YEARS),
    "The same, with varying winters": (
        rises_or_falls, WINTERS, falling, "a 40% fall", Setting(4000, 1, 60, **VARYING_WINTERS)),
    "The same, in rolling periods or months": (
        lambda t: told(agestd.trend(t)),
        [replace(s, times=times) for s in SERIES for times in ("rolling periods", "months")],
        falling, "a 40% fall", replace(TWENTY_YEARS, times="rolling periods")),
    "Some of many trends": (
        lambda t: told(agestd.trend(t)),
        [Setting(n, groups, 10, 0.03) for n in (15, 5000) for groups in (3, 30)],
        falling, "one falls 40%", replace(TWENTY_YEARS, groups=30)),
    "A bend": (
        bends, SERIES, peaked, "up 40% and back", TWENTY_YEARS),
    "A bend, with correlated years": (
        bends, CORRELATED, peaked, "up 40% and back", CORRELATED_YEARS),
    "A shock year": (
        lambda t: any(r.option == "exclude" for r in remedies_in(agestd.trend(t).notes)),
        SERIES, struck, "one is 35% higher", TWENTY_YEARS),
    "Two trends differ": (
        trends_differ, [replace(s, groups=2) for s in SERIES], falling, "one falls 40%",
        replace(TWENTY_YEARS, groups=2)),
    "Two trends differ, with correlated years or varying winters": (
        trends_differ, [replace(s, groups=2) for s in CORRELATED[:4] + WINTERS], falling,
        "one falls 40%", replace(CORRELATED_YEARS, groups=2)),
    "Two trends differ, on one bent curve": (
        trends_differ, BENT, falling, "one falls 40% more", Setting(100_000, 2, 20, bent=True)),
    "A drift": (lambda t: asserts(cohorts(t)[0]), LEXIS, falling, "a 40% fall", TWENTY_YEARS),
    "Period or cohort effects": (
        departs_from_drift, LEXIS, one_generation, "a generation is 50% higher",
        TWENTY_YEARS),
}  # fmt: skip


def share_claimed(kind, setting, runs, planted=False, seed=0):
    read, _, effect, _, _ = KINDS[kind]
    random = np.random.default_rng([seed, setting.events, setting.groups, setting.years])
    return np.mean([read(draw(random, setting, planted and effect)) for _ in range(runs)])


def row(kind, runs):
    _, settings, _, words, clear = KINDS[kind]
    sizes = [runs // (5 if s.groups * s.years >= 300 else 1) for s in settings]
    shares = [share_claimed(kind, s, n) for s, n in zip(settings, sizes, strict=True)]
    # The worst of many estimates is too high, so it is measured again on other seeds.
    worst = int(np.argmax(shares))
    again = share_claimed(kind, settings[worst], 2 * sizes[worst], seed=1)
    found = share_claimed(kind, clear, runs // 5, planted=True)
    return (
        f"| {kind} | {100 * np.mean(shares):.1f} | {100 * again:.1f}: {settings[worst]} "
        f"| {100 * found:.0f}: {words}; {clear} |"
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    chosen = [kind for kind in KINDS if re.search("|".join(sys.argv[2:]), kind)]
    print(
        "| Headline | False alarms, % | In the worst setting | Effect found, % |\n|---|---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, chosen, [count] * len(chosen)):
            print(line, flush=True)
