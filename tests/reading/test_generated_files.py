"""The reader returns the table that was written, or asks. `benchmarks/reader.py` runs more."""

from collections import Counter

import pytest

import agestd
from tests.reading.generator import generate, is_true, outcome


@pytest.mark.parametrize("first", range(0, 200, 100))
@pytest.mark.slow
def test_never_wrong_and_seldom_asking(first):
    cases = [generate(seed) for seed in range(first, first + 100)]
    outcomes = [outcome(case) for case in cases]
    assert [c.seed for c, name in zip(cases, outcomes, strict=True) if name == "wrong"] == []
    known = Counter(name for c, name in zip(cases, outcomes, strict=True) if not c.unknown)
    assert known["right"] >= 0.9 * known.total() > 0


def test_the_judge_notices_a_wrong_table():
    case = next(c for c in map(generate, range(50)) if outcome(c) == "right")
    table = agestd.read(*case.files)
    next(iter(case.truth.values()))[0][0] += 1
    assert not is_true(table, case) and outcome(case) == "wrong"
