"""Whenever a finding speaks of chance, it shows the interval or p-value that decided, and agrees.

Every kind of headline in benchmarks/false_alarms.py is read as a user would read it, on made-up
data whose effects are scaled down so that many verdicts are close calls.
"""

import re
from dataclasses import replace

import numpy as np
import pytest

import agestd
from agestd.analysis import claims
from agestd.analysis.claims import Claim, Interval
from agestd.analysis.comparison import Comparison
from agestd.narrative import Finding, chance, evidence
from agestd.narrative.compare import pair_finding
from benchmarks import false_alarms

RUNS = 12
DOUBT = re.compile(r"chance (alone )?could|could be chance|no more than chance", re.IGNORECASE)
CONFIDENCE = re.compile(
    r"too \w+ to be chance|(?<!no )more than chance|chance cannot", re.IGNORECASE
)
NUMBER = r"[−+]?(?:∞|[\d,]*\d(?:\.\d+)?)"
INTERVAL = re.compile(rf"95% CI(?: is|,)? ({NUMBER})(%?) to ({NUMBER})")
P_VALUE = re.compile(r"\bp ([=<]) (\d\.\d+)")
OF_A_RATIO = re.compile(r"\bratio\b|\bSMR\b|\bSIR\b|\btimes\b")


def number(text):
    return float(text.replace("−", "-").replace(",", "").replace("∞", "inf"))


def as_printed(text):
    """For each interval and p-value in a text, in order: would a reader call it significant?"""
    found = []
    for sentence in re.finditer(r"(?:[^.]|\.(?=\d))+", text):
        for interval in INTERVAL.finditer(sentence[0]):
            lower, upper = number(interval[1]), number(interval[3])
            is_ratio = OF_A_RATIO.search(text[: sentence.end()]) and lower >= 0 and not interval[2]
            no_effect = 1 if is_ratio else 0
            found.append(lower > no_effect or upper < no_effect)
        for sign, value in P_VALUE.findall(sentence[0]):
            found.append(float(value) < 0.05 or (sign == "<" and float(value) <= 0.05))
    return found


def disagreement(finding):
    """What is wrong with a finding's verdict on chance, or None if nothing is."""
    text = " ".join(finding)
    doubts, is_confident = DOUBT.search(text), CONFIDENCE.search(text)
    significant = as_printed(text)
    if (doubts or is_confident) and not significant:
        return "It speaks of chance, and shows no interval or p-value"
    if doubts and all(significant):
        return "It blames chance, but all that it shows is significant"
    if is_confident and not any(significant):
        return "It rules chance out, but nothing that it shows is significant"
    return None


def findings_of(kind, monkeypatch):
    """The findings that the benchmark reads for a kind, from no effect up to a clear one."""
    findings = []

    def recording(function):
        def record(*arguments):
            result = function(*arguments)
            findings.append(getattr(result, "finding", result))
            return result

        return record

    for name, function in vars(false_alarms).copy().items():
        if name == "summarize" or name.endswith("_finding"):
            monkeypatch.setattr(false_alarms, name, recording(function))
    read, _, effect, _, clear = false_alarms.KINDS[kind]
    random = np.random.default_rng(22)
    for run, strength in enumerate(np.linspace(0, 0.9, RUNS)):
        setting = replace(clear, groups=min(clear.groups, 3 if run % 3 == 0 else 10))

        def weakened(*place, strength=strength):
            return effect(*place) ** strength

        read(false_alarms.draw(random, setting, weakened))
    return findings


@pytest.mark.slow
@pytest.mark.parametrize("kind", false_alarms.KINDS)
def test_a_verdict_on_chance_shows_what_decided_it(kind, monkeypatch):
    findings = findings_of(kind, monkeypatch)
    if not findings:
        pytest.skip("This kind is read from a table or a note, and has no headline.")
    faults = [f"{fault}: {' '.join(each)}" for each in findings if (fault := disagreement(each))]
    assert faults == []


@pytest.mark.parametrize(
    "text",
    [
        "Chance could explain that.",
        "Chance could explain that. The ratio is 1.25 (95% CI 1.06 to 1.47).",
        "The ratio is 1.20 (95% CI 1.00 to 1.44). This gap is too large to be chance.",
        "It fell by 1.0% (95% CI −2.0% to +0.0%), which is too large to be chance.",
        "This spread is too large to be chance (p = 0.050).",
    ],
)
def test_the_reading_catches_a_verdict_that_disagrees(text):
    assert disagreement(Finding(text))


@pytest.mark.parametrize(
    ("interval", "text"),
    [
        (Interval(1.2, 1.004, 1.43), "1.200 (95% CI 1.004 to 1.430)"),
        (Interval(1.2, 0.99996, 1.44), "1.20000 (95% CI 0.99996 to 1.44000)"),
        (Interval(-0.5, -1, -0.004, no_effect=0), "−0.500 (95% CI −1.000 to −0.004)"),
        (Interval(1.25, 1.06, 1.47), "1.25 (95% CI 1.06 to 1.47)"),
    ],
)
def test_rounding_never_puts_a_limit_on_no_effect(interval, text):
    assert evidence(Claim.of_interval("different", interval, 0.05)) == text


def test_rounding_never_puts_a_p_value_on_alpha():
    claim = Claim.of("varied", 0.0496, 1 - 0.95)
    assert chance(claim, "this spread") == "This spread is too large to be chance (p = 0.0496)."


@pytest.mark.parametrize("among", [1, 45])
@pytest.mark.parametrize("method", ["fay-feuer", "tiwari", "normal"])
@pytest.mark.slow
def test_a_pairs_first_interval_is_the_one_that_decided(method, among):
    """One group's deaths rise in small steps, so that some steps land beside the margin."""
    verdicts = set()
    for deaths in range(25, 85):
        data = f"area,age,deaths,population\nA,0-64,5,9000\nA,65+,{deaths},1000\n"
        data += "B,0-64,5,9000\nB,65+,20,1000\n"
        pair = Comparison.of_pair(agestd.direct(data.encode(), ci=method), 0, 1, among)
        headline, detail = pair_finding(pair)
        is_significant = as_printed(detail)[0]
        assert is_significant == bool(CONFIDENCE.search(detail)) == (not DOUBT.search(headline))
        assert is_significant == (claims.gap(pair).p_value < 0.05)
        # Where the table has another interval, the finding gives that too.
        assert len(as_printed(detail)) == (1 if (method, among) == ("fay-feuer", 1) else 2)
        verdicts.add(is_significant)
    assert verdicts == {True, False}
