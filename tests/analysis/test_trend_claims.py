"""What a trend's findings claim. The cases were simulated, so their true curves are known."""

import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.analysis.cohorts import lexis_table
from agestd.analysis.trend_claims import bend_claim
from agestd.charts.cohorts import rates_by_time
from agestd.cli import main
from agestd.narrative.cohorts import cohort_finding
from agestd.narrative.summary import summarize
from agestd.narrative.trend import average_finding, segments_table, trend_finding
from agestd.narrative.trend_gaps import gap_finding
from tests.support import DATA, said

CASES = DATA / "cases/claims"
SHOWN_INTERVAL = re.compile(r"% CI ([+−]?[\d.,]+)%? to ([+−]?[\d.,]*\d)")


def ready(rates, **more):
    return pd.DataFrame({"year": 2000 + np.arange(len(rates)), **more, "adjusted rate": rates})


def counted(deaths, **more):
    years = 2000 + np.arange(len(deaths))
    return pd.DataFrame({**more, "year": years, "age": "0+", "deaths": deaths, "population": 1e6})


def leaves_out_zero(sentence):
    lower, upper = SHOWN_INTERVAL.search(sentence).groups()
    for limit in (lower, upper):
        assert (limit[0] in "+−") == bool(re.search("[1-9]", limit))  # only zero has no sign
    return lower[0] + upper[0] in ("++", "−−")


@pytest.mark.parametrize(("name", "options"), [("winters", {"time": "month"}), ("ar1_flat", {})])
def test_a_flat_series_with_runs_has_no_trend(name, options):
    result = agestd.trend(CASES / f"{name}.csv", **options)
    row = result.to_frame().iloc[0]
    assert row["p_value"] < 0.05 < row["robust_p_value"]
    assert row["robust_lower"] < 0 < row["robust_upper"]
    assert "showed no clear trend" in summarize(result).finding.headline


def test_a_limit_just_below_zero_is_not_shown_as_zero():
    result = agestd.trend(CASES / "ar1_flat.csv")
    assert "to −0.004%" in trend_finding(result, 0).detail
    assert segments_table(result, [0]).frame["Joinpoint's 95% CI"][0].endswith("−0.004")


def test_a_small_area_on_a_large_ones_curve_does_not_differ():
    result = agestd.trend(CASES / "same_curve.csv", baseline="Large")
    small = result.to_frame().iloc[-1]
    assert small["joinpoints"] == 0
    assert min(small["difference_p_value"], small["robust_difference_p_value"]) > 0.05
    assert "chance could explain the difference" in summarize(result).finding.headline


def test_a_bent_line_that_was_set_aside_is_mentioned():
    result = agestd.trend(CASES / "lost_bends.csv")
    for text in (summarize(result).finding.detail, result.to_frame()["bend_note"][0]):
        assert re.search("2 bends .* ending in a fall .* set aside", text)
    assert "set aside" in CliRunner().invoke(main, ["trend", str(CASES / "lost_bends.csv")]).stderr


def test_the_headline_gives_the_latest_direction():
    headline, _ = summarize(agestd.trend(CASES / "fall_then_rise.csv")).finding
    assert "fell by about 1% a year" in headline
    assert "since 2016 it has risen by about 7.6% a year" in headline


def test_a_rate_that_doubled_and_halved_is_told_as_that():
    noise = np.random.default_rng(0).lognormal(0, 0.01, 21)
    result = agestd.trend(ready(100 * 0.5 ** (abs(np.arange(21) - 10) / 10) * noise))
    # Halving in ten years is 1 − 0.5^0.1 = 6.7% a year.
    assert re.search(
        r"rose from 2000 to 2010, and since then has fallen by about 6\.[6-8]% a year",
        trend_finding(result, 0).headline,
    )


def test_small_counts_do_not_drag_the_robust_interval_off_the_estimate():
    # Their standard errors move with their noise, which generalized least squares can exploit.
    random = np.random.default_rng(0)
    falls = [counted(random.poisson(40 * 0.95 ** np.arange(20))) for _ in range(20)]
    assert sum(agestd.trend(fall).claim(0).kind == "falling" for fall in falls) >= 17


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_each_verdict_agrees_with_the_interval_shown(seed):
    random = np.random.default_rng(seed)
    years = np.arange(random.choice([6, 10, 20]))
    slopes, bends = random.normal(0, 0.008, (2, 2, 1))
    curves = slopes * years + 4 * bends * np.maximum(years - years.mean(), 0)
    deaths = random.poisson(2000 * np.exp(curves + random.normal(0, 0.01, curves.shape)))
    table = pd.concat([counted(deaths[0], area="A"), counted(deaths[1], area="B")])
    options = {
        "joinpoints": [None, None, 0, 1][seed % 4],
        "confidence_level": [0.95, 0.9][seed % 2],
    }
    result, among = agestd.trend(table, baseline="B", **options), [1, 1, 5][seed % 3]

    headline, detail = average_finding(result, 0, among)
    claim = result.claim(0, among)
    doubts = re.search("no clear trend|no clear change overall", headline)
    assert leaves_out_zero(detail) == claim.is_significant == (doubts is None)
    assert claim.is_significant == (claim.p_value < result.settings.alpha)
    if "The pace changed" in detail:
        assert bend_claim(result, 0, among).p_value < result.settings.alpha
        tells_latest = re.search(r"a year since|has (risen|fallen)", headline)
        assert leaves_out_zero(detail.partition("The pace changed")[2]) == bool(tells_latest)

    headline, detail = gap_finding(result, 0, 1, among)
    assert leaves_out_zero(detail) == ("chance could explain" not in headline)

    row = result.to_frame().iloc[0]
    assert row["robust_lower"] <= row["aapc_lower"] + 1e-9
    assert row["robust_upper"] >= row["aapc_upper"] - 1e-9
    is_significant = row["robust_p_value"] < result.settings.alpha
    assert is_significant == (row["robust_lower"] * row["robust_upper"] > 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_drifts_verdict_agrees_with_what_is_shown(seed):
    random, years = np.random.default_rng(seed), np.arange(2000, 2020)
    risks = np.exp(0.003 * (years - 2000) + random.normal(0, 0.03, len(years)))
    table = pd.DataFrame(
        {"year": year, "age": age, "deaths": random.poisson(5000 * risk), "population": 1e6}
        for year, risk in zip(years, risks, strict=True)
        for age in ("0-4", "5-9", "10-14", "15-19")
    )
    headline, detail = cohort_finding(lexis_table(agestd.trend(table), 0), "95%")
    is_claimed = "chance could explain" not in headline
    sign, p_value = re.search(r"\(p ([<=]) ([\d.]+)\)", detail).groups()
    assert is_claimed == (sign == "<" or float(p_value) < 0.05)
    if SHOWN_INTERVAL.search(detail):
        assert leaves_out_zero(detail) == is_claimed


def test_with_no_times_left_over_nothing_is_claimed():
    result = agestd.trend(ready([10, 12, 15, 13, 12.0]), joinpoints=1)
    assert result.to_frame()["robust_p_value"].isna().all()
    assert "chance could explain" in trend_finding(result, 0).headline


@pytest.mark.parametrize(
    ("option", "named"),
    [
        ({"standard": "esp2013"}, "standard population"),
        ({"standard": "pooled"}, "standard population"),
        ({"small_numbers": "uscs"}, "No rate was suppressed"),
        ({"per": 1000}, "unit"),
        ({"ci": "dobson"}, "interval method"),
        ({"measure": "proportion"}, "measure"),
        ({"bands": [0, 65]}, "wider age bands"),
        ({"fill": "zero"}, "hidden counts"),
        ({"spread_unknown_age": True}, "unknown age"),
    ],
)
def test_an_option_that_needs_counts_says_so_of_ready_made_rates(option, named):
    assert "cannot be applied" not in said(agestd.trend(CASES / "ready_small.csv"))
    assert named in agestd.trend(CASES / "ready_small.csv", **option).notes[-1]


@pytest.mark.parametrize("command", ["trend", "report"])
def test_the_commands_say_what_they_cannot_apply(command, tmp_path):
    arguments = [command, str(CASES / "ready_small.csv"), "--small-numbers", "uscs"]
    arguments += ["--standard", "esp2013"]
    if command == "report":
        arguments += ["-o", str(tmp_path / "report.html")]
    stderr = CliRunner().invoke(main, arguments).stderr
    assert "the standard population and the small-number rule cannot be applied" in stderr


def test_a_report_of_ready_made_rates_compares_with_its_baseline(tmp_path):
    noise = np.random.default_rng(0).lognormal(0, 0.01, (3, 10))
    areas = [ready(100 * row, area=name) for name, row in zip("ABC", noise, strict=True)]
    pd.concat(areas).to_csv(tmp_path / "rates.csv", index=False)
    out = tmp_path / "report.html"
    CliRunner().invoke(main, ["report", str(tmp_path / "rates.csv"), "--baseline", "C", "-o", out])
    assert out.read_text().count("a year for C") == 2


def test_a_range_of_years_narrows_the_subjects_period():
    table = agestd.read(counted(np.full(12, 100)), about={"period": "2000 to 2011"})
    assert agestd.trend(table, years="2003-2008").subject.period == "2003 to 2008"
    assert agestd.trend(table, period_years=5).subject.period == "2002 to 2011"


def test_the_cohort_picture_leaves_out_what_a_small_number_rule_hides():
    table = pd.DataFrame(
        {"year": year, "age": age, "deaths": deaths, "population": 1e5}
        for year in range(2000, 2015)
        for age, deaths in (("0-4", 2), ("5-9", 2), ("10-14", 50))
    )
    picture = rates_by_time(lexis_table(agestd.trend(table, small_numbers="uscs"), 0), False)
    rates = np.array(picture.data["lines"]["y"], dtype=float)
    assert rates[~np.isnan(rates)] == approx([50] * 3)
