"""Comparisons name their outcome, keep suppressed counts, and test only what can be tested."""

from pathlib import Path

import numpy as np
import pytest

import agestd
from agestd.analysis.comparison import Comparison
from agestd.analysis.decompose import Decomposition
from agestd.analysis.pair_scan import scan
from agestd.analysis.verdict import Verdict
from agestd.charts import colours_for
from agestd.charts.decompose import gap_by_band
from agestd.charts.kinds import kinds_of
from agestd.charts.live.weights import Focus, pair_frames, story_of
from agestd.narrative.decompose import decomposition_finding
from agestd.narrative.methods import methods_paragraph
from agestd.narrative.modification import modification_finding
from agestd.narrative.pair_scan import scan_finding
from agestd.narrative.sensitivity import short_finding, verdict_finding
from agestd.narrative.summary import summarize

CASES = Path(__file__).parents[1] / "data/cases/claims"
FALLS, SMALL, WEIGHTED = (
    CASES / f"{name}.csv" for name in ("falls", "small_unknown", "weighted_totals")
)


def test_each_of_the_five_slides_names_the_outcome():
    rates, result = agestd.direct(FALLS), agestd.sensitivity(FALLS)
    frames = pair_frames({"who": rates}, "who", Focus((0, 1), colours_for(rates.labels)), True)
    verdict = short_finding(result, Verdict.of(result, 0, 1), (0, 1))
    scenes = story_of(Comparison.of_pair(rates, 0, 1), verdict)
    headlines = [(scene.finding or frames[scene.adjusted].finding).headline for scene in scenes]
    assert len(headlines) == 5 and all("for falls" in headline for headline in headlines)
    assert "everyone" not in headlines[0]  # the data may be of women alone


def test_every_comparison_names_the_outcome_in_its_headline_and_pictures():
    pairs = agestd.compare(FALLS, baseline="State")
    results = [pairs, agestd.decompose(FALLS, baseline="State"), agestd.sensitivity(FALLS)]
    findings = [summarize(result).finding for result in results]
    findings += [modification_finding(pairs.pick(0)), scan_finding(scan(pairs.rates))]
    assert all("for falls" in finding.headline for finding in findings)
    for result in [*results, pairs.rates]:
        for name, draw in kinds_of(result).items():
            if name not in ("pyramids", "standards"):  # these show only people
                assert "for falls" in draw().title, name


def test_two_groups_against_the_rest_are_one_comparison():
    """Their ratio's interval is 0.83 to 0.99, which a correction for two would widen past 1."""
    headline, detail = summarize(agestd.compare(FALLS, against="rest")).finding
    assert "1 has a clearly higher" in headline and "comparisons" not in detail


def test_no_bound_gives_away_a_suppressed_count():
    """Under 65, South has 52 deaths and Mid has 3 among as many people: a ratio of 17.33."""

    def finding(**options):
        result = agestd.sensitivity(SMALL, **options)
        south, mid = map(result.base.labels.index, ("South", "Mid"))
        return " ".join(verdict_finding(Verdict.of(result, south, mid)))

    assert "17.33" in finding()
    assert "17.33" not in finding(small_numbers="uscs")


def test_the_split_by_band_leaves_out_a_suppressed_band():
    def parts_under_65(**options):
        rates = agestd.direct(SMALL, "pooled", **options)
        pair = Comparison.of_pair(rates, *map(rates.labels.index, ("South", "Mid")))
        return gap_by_band(Decomposition(pair)).data["parts"]["effect"][::2]

    assert np.isfinite(parts_under_65()).all()
    assert np.isnan(parts_under_65(small_numbers="uscs")).all()


def test_rates_under_several_standards_come_with_a_warning_if_a_band_is_suppressed():
    def warns(standards, **options):
        return any(
            "only one" in note for note in agestd.sensitivity(SMALL, standards, **options).notes
        )

    assert warns(["segi", "esp2013"], small_numbers="uscs")
    assert not warns(["segi", "esp2013"]) and not warns("segi", small_numbers="uscs")


def test_weighted_totals_get_no_interval_and_no_talk_of_chance():
    pairs = agestd.compare(WEIGHTED, baseline="F", measure="proportion")
    assert pairs.to_frame()[["lower", "upper", "p_value"]].isna().all(axis=None)
    # By hand: (13.6 million ÷ 105.5 million) ÷ (17.8 million ÷ 113.6 million).
    assert pairs.crude_ratio[1] == pytest.approx(13.6 / 105.5 / (17.8 / 113.6))
    pair, result = pairs.pick(1), agestd.sensitivity(WEIGHTED, measure="proportion")
    findings = [summarize(pairs).finding, summarize(result).finding, modification_finding(pair)]
    findings += [decomposition_finding(Decomposition(pair)), scan_finding(scan(pairs.rates))]
    text = " ".join(" ".join(finding) for finding in findings)
    assert "chance" not in text.lower() and "CI" not in text
    assert "weighted totals" in methods_paragraph(pairs.rates, compared=True)[0]
