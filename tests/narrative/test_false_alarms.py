"""A quick run of benchmarks/false_alarms.py: in each kind's hardest setting, and on its effect."""

import pytest
from scipy.stats import binom

from benchmarks.false_alarms import KINDS, Setting, share_claimed

RUNS = 60
# Where the release of e5b5de7, or a plain test, raised the most false alarms.
HARDEST = {
    "Many groups differ": Setting(60, 30),
    "Some differ from a baseline": Setting(5000, 30),
    "A reversal among all pairs": Setting(5000, 30),
    "Observed against expected": Setting(5000, 100),
    "The same, in rolling periods or months": Setting(5000, 1, 20, times="rolling periods"),
    "A bend": Setting(5000, 1, 10, 0.03),
    "Two trends differ, on one bent curve": Setting(30_000, 2, 20, bent=True),
    "A shock year": Setting(5000, 1, 20, 0.03),
    "A drift": Setting(5000, 1, 15, 0.03),
    "Period or cohort effects": Setting(5000, 1, 15, 0.03),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_noise_is_not_news_and_an_effect_is(kind):
    _, settings, _, _, clear = KINDS[kind]
    runs = RUNS if kind in HARDEST else RUNS // 2
    alarms = runs * share_claimed(kind, HARDEST.get(kind, settings[2]), runs)
    assert alarms <= binom.ppf(0.995, runs, 0.05)
    assert share_claimed(kind, clear, 5, planted=True) >= 0.6
