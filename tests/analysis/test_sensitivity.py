import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from pytest import approx
from scipy.optimize import linprog

import agestd
from agestd.analysis.sensitivity import beside_published, under_standards
from agestd.analysis.verdict import Verdict
from agestd.methods.reweighting import smallest_move
from agestd.model.ages import midpoints
from agestd.model.settings import Settings
from agestd.narrative.sensitivity import verdict_finding
from agestd.standards import published
from tests.support import SAMPLES, frame_of, tables


def verdict(result, one, other):
    return Verdict.of(result, result.base.labels.index(one), result.base.labels.index(other))


def test_eurostat_2019_matches_figures_worked_out_independently(shared):
    result = agestd.sensitivity(
        shared / "real/eurostat/pop_deaths_2011_2023_user_tidied.csv", where={"year": 2019}
    )
    assert verdict_finding(verdict(result, "France", "Iceland")).headline == (
        "Published standard populations disagree on the death rate: France is above Iceland under "
        "Segi-Doll World 1960 "
        "(294.7 against 276.2) and below it under European 2013 (818.2 against 864.1)."
    )
    changes = result.changes_of_order(result.ids.index("segi"), result.ids.index("esp2013"))
    assert (changes.flips, changes.pairs) == (20, 325)


def test_the_danish_flip_is_found_on_the_dial_too():
    found = verdict(agestd.sensitivity(SAMPLES / "denmark.csv"), "Women, 1988", "Men, 2012")
    assert found.kind == "disagree"
    assert found.dial(found.crossings).estimate == approx([1], abs=1e-5)


def test_standards_give_their_own_rates_and_run_from_young_to_old():
    frame = agestd.sensitivity(SAMPLES / "denmark.csv", where={"year": 2012}).to_frame()
    assert frame["standard"].nunique() == 20 and frame["standard_mean_age"].is_monotonic_increasing
    alone = agestd.direct(SAMPLES / "denmark.csv", "esp2013", where={"year": 2012}).to_frame()
    columns = ["adjusted_rate", "lower", "upper"]
    np.testing.assert_allclose(frame.loc[frame["standard"] == "esp2013", columns], alone[columns])
    assert set(frame.loc[frame["sex"] == "Men", "rank"]) == {1}


def test_a_smallest_move_by_hand():
    # The gap is 0.1 × 10 + 0.6 × 4 − 0.3 × 2 = 2.8. The first 10% closes 1.2; the rest go at 6.
    move = smallest_move(np.array([0.1, 0.6, 0.3]), np.array([11.0, 5, 1]), np.array([1.0, 1, 3]))
    assert move.share == approx(0.1 + 1.6 / 6)


@given(tables())
def test_no_random_standard_beats_a_proof_or_leaves_its_bounds(table):
    found = Verdict.of(agestd.sensitivity(table), 0, 1)
    assume(found)
    weights = np.random.default_rng(0).dirichlet([0.3] * found.result.weights.shape[1], 300)
    ratios = found.result.ratios(0, 1, weights).estimate
    low, high = found.bounds
    assert ((ratios >= low * (1 - 1e-9)) & (ratios <= high * (1 + 1e-9))).all()
    assert (found.kind == "proved") == (low >= 1 or high <= 1)


@given(tables(fewest_events=1))
def test_the_smallest_move_ties_the_pair_and_a_linear_program_finds_none_smaller(table):
    found = Verdict(agestd.sensitivity(table), 0, 1)
    move, weights = found.move(found.start), found.result.weights[found.start]
    assume(move)
    moved = move.apply(weights)
    assert (moved >= 0).all() and moved.sum() == approx(1)
    assert found.result.ratios(0, 1, moved[None]).estimate == approx([1])
    gaps, size = np.subtract(*found.result.base.age_specific), len(weights)
    best = linprog(
        [1] * size + [0] * size,
        A_eq=[[*-gaps, *gaps], [-1] * size + [1] * size],
        b_eq=[-weights @ gaps, 0],
        bounds=[*((0, w) for w in weights), *[(0, 1)] * size],
    )
    assert move.share == approx(best.fun, abs=1e-7)


def test_the_dial_reaches_each_mean_age_and_passes_through_the_standard():
    found = Verdict(agestd.sensitivity(SAMPLES / "sweden_kazakhstan.csv"), 0, 1)
    result, targets = (
        found.result,
        np.array([*found.dial_range, found.result.mean_ages[found.start]]),
    )
    weights = found.dial_weights(targets)
    own = result.each[found.start].strata
    ages = midpoints(own.bands)
    ages[:2] = 2.5  # under 1 and 1 to 4 share a band
    assert weights @ ages == approx(targets) and weights[2] == approx(own.weights)


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([[2, 4], [1, 1]], "No standard population can reverse this"),
        ([[0, 4], [0, 1]], "at least as high"),
        ([[1, 90], [2, 10]], "All published standard populations agree"),
        ([[3, 4], [3, 4]], "tie under any standard"),
    ],
)
def test_verdicts(events, words):
    result = agestd.sensitivity(frame_of(events, [[100, 100]] * 2, width=40))
    assert words in verdict_finding(Verdict(result, 0, 1)).headline


@pytest.mark.parametrize("sample", ["sweden_kazakhstan", "districts", "whickham"])
@pytest.mark.slow
def test_work_shared_between_standards_gives_what_each_would_alone(sample):
    table, settings, done = agestd.read(f"sample:{sample}"), Settings(), {}

    def memo(make, *arguments):
        key = (make, *arguments)
        return done[key] if key in done else done.setdefault(key, make(*arguments))

    for standard in published().values():
        shared = beside_published(table, standard, settings, memo)
        alone = under_standards(table, [standard, *published().values()], settings)
        frames = [
            r.to_frame().set_index(["standard", *table.group_columns]) for r in (shared, alone)
        ]
        pd.testing.assert_frame_equal(*frames, check_like=True)
        assert shared.base.adjusted == pytest.approx(alone.base.adjusted, nan_ok=True)
    assert len(done) == 1
