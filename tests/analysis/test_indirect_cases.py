"""Indirect standardization on awkward data. Expected values are by hand unless a test says."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import agestd
from agestd.charts.indirect import funnel_plot
from agestd.errors import Caution
from agestd.methods.smoothing import smooth
from agestd.narrative.indirect import expected_table, ratios_table
from agestd.narrative.summary import summarize
from benchmarks import coverage
from tests.support import DATA, HEADER, frame_of, read, said

CASES = DATA / "cases/claims"
YEARLY = b'age,"rate per 100,000"\n0-64,125\n65+,4000\n'  # as in 2019 of years_of_quarters.csv


def cautions(result):
    return " ".join(note for note in result.notes if isinstance(note, Caution))


@pytest.mark.parametrize("reference", ["pooled", "Mid", CASES / "unknown_age.csv"])
def test_spreading_unknown_ages_raises_the_reference_too(reference):
    found = agestd.indirect(CASES / "unknown_age.csv", reference, spread_unknown_age=True)
    assert found.ratio.estimate == approx([1, 1, 1])
    assert found.rate == approx(np.full(3, 1000 / 1.2))


def test_uneven_unknown_ages_make_the_whole_difference():
    text = HEADER + "A,0-64,100,9000\nA,65+,100,1000\nA,Unknown,100,\n"
    text += "B,0-64,100,9000\nB,65+,100,1000\n"
    found = agestd.indirect(read(text), spread_unknown_age=True)
    assert found.ratio.estimate == approx([300 / 250, 200 / 250])


def test_a_small_reference_shows_the_interval_that_decided():
    found = agestd.indirect(CASES / "small_reference.csv", "Brook")
    headline, detail = summarize(found).finding
    assert "150 deaths" in headline and "chance could explain" in headline
    assert "1.26 (95% CI 0.99 to 1.57)" in detail
    assert "table's 95% CI, 1.06 to 1.47, does not allow for chance in the rates of Brook" in detail


def test_eight_groups_are_too_few_to_allow_for_overdispersion():
    found = agestd.indirect(CASES / "overdispersed8.csv", overdispersed=True)
    headline = summarize(found).finding.headline
    assert "Too few groups (8)" in headline and "A8 lies outside" in headline
    assert "too few" in cautions(found)
    plain = agestd.indirect(CASES / "overdispersed8.csv")
    assert "A8 has more deaths" in summarize(plain).finding.headline and not cautions(plain)


def test_overdispersion_does_not_explain_away_the_gap_between_two_groups():
    table = frame_of([[300, 500], [30, 50]], np.full((2, 2), 1e4))
    found = agestd.indirect(table, overdispersed=True)
    assert "could explain" not in summarize(found).finding.headline
    assert "The finding does not allow for it" in cautions(found)


def test_a_pool_of_one_group_is_no_reference():
    assert "only one group" in cautions(agestd.indirect(frame_of([[30, 50]], [[1e4, 1e4]])))


def test_a_year_of_quarters_has_a_yearly_indirect_rate():
    found = agestd.indirect(CASES / "years_of_quarters.csv", 2019, by="year")
    assert found.rate == approx([900, 904]) and found.expected == approx([900, 900])
    assert "part of a year" not in cautions(found)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"by": "year"}, [900, 900]),
        ({"by": "year", "where": {"quarter": "Q1"}}, [900 * 90 / 365, 900 * 91 / 366]),
        ({"by": "quarter", "where": {"year": 2019}}, 900 * np.array([90, 91, 92, 92]) / 365),
    ],
)
def test_yearly_reference_rates_apply_to_only_the_days_of_a_quarter(options, expected):
    found = agestd.indirect(CASES / "years_of_quarters.csv", YEARLY, **options)
    assert found.expected == approx(expected)


def test_a_reference_by_quarter_gives_yearly_rates():
    quarters = pd.read_csv(CASES / "years_of_quarters.csv").query("year == 2019")
    study = read("age,deaths,population\n0-64,50,8000\n65+,40,2000\n")
    assert agestd.indirect(study, quarters.drop(columns="year")).expected == approx([90])


def test_a_pool_gives_away_no_hidden_count():
    found = agestd.indirect(CASES / "small_unknown.csv", small_numbers="uscs")
    # The pool is of Mid and South alone, so neither its rate nor the expected deaths hold North's.
    assert found.expected == approx([17.75, 177.5, 177.5])
    assert "leaves out North" in cautions(found)
    for group in range(3):
        working = expected_table(found, group).frame.iloc[:-1]
        assert working.filter(regex="Reference|Expected").isna().all(axis=None)
        assert working["Observed"].isna().all() == (group < 2)  # Mid has 3 deaths under 65
    with pytest.raises(agestd.InputError, match="larger reference"):
        agestd.indirect(CASES / "small_unknown.csv", "North", small_numbers="uscs")


def test_several_hidden_groups_stay_in_the_pool_if_their_total_could_be_shown():
    table = frame_of([[4, 6], [5, 6], [100, 200]], np.full((3, 2), 1000))
    assert agestd.indirect(table, small_numbers="uscs").expected == approx([107, 107, 107])


@pytest.mark.parametrize(
    ("first", "options"), [("A,0-64,<5,1000", {}), ("A,0-64,3,1000", {"small_numbers": "uscs"})]
)
def test_a_suppressed_count_gets_no_mid_p_limits(first, options):
    table = read(f"{HEADER}{first}\nA,65+,2,100\nB,0-64,30,9000\nB,65+,50,900\n")
    frame = agestd.indirect(table, YEARLY, ci="mid-p", **options).to_frame()
    figures = frame[["observed", "ratio", "lower", "upper", "p_value", "excess"]]
    assert figures.iloc[0].isna().all() and figures.iloc[1].notna().all()


@pytest.mark.parametrize(("label", "options"), [("Total", {}), ("Utopia", {"whole": "Utopia"})])
def test_a_total_is_in_neither_the_pool_twice_nor_the_funnel(label, options):
    random = np.random.default_rng(3)
    events, people = random.poisson(200, (8, 2)), random.integers(5000, 9000, (8, 2))
    table = frame_of([*events, events.sum(axis=0)], [*people, people.sum(axis=0)])
    table = agestd.read(table.replace("G8", label), keep_totals=True)
    found, alone = agestd.indirect(table, **options), agestd.indirect(frame_of(events, people))
    assert found.expected[:8] == approx(alone.expected) and found.ratio.estimate[8] == approx(1)
    assert summarize(found).finding == summarize(alone).finding
    assert label not in funnel_plot(found, {}).data["groups"]["pick"]
    assert ratios_table(found).frame["Group"].iloc[-1] == label


def test_a_total_of_the_sexes_is_not_added_to_them():
    text = "area,sex,age,deaths,population\n" + "".join(
        f"{area},{sex},{age},{deaths * size},{1000 * size}\n"
        for area in "AB"
        for sex, size in (("Male", 1), ("Female", 2), ("Persons", 3))
        for age, deaths in (("0-64", 10), ("65+", 40))
    )
    found = agestd.indirect(read(text, keep_totals=True), by="area")
    assert found.observed.tolist() == [150, 150]


@pytest.mark.parametrize(("kind", "name"), [("deaths", "SMR"), ("cases", "SIR")])
def test_the_ratio_is_named_by_the_kind_of_outcome(kind, name):
    table = agestd.read(CASES / "overdispersed8.csv", about={"kind": kind, "outcome": "MS cases"})
    found = agestd.indirect(table)
    headline, detail = summarize(found).finding
    assert "MS cases" in headline and name in detail and name in ratios_table(found).frame
    assert "MS cases" in funnel_plot(found, {}).title


def test_smoothed_limits_match_numerical_integration():
    # SciPy's negative binomial and its adaptive quadrature, in place of the grid.
    observed, expected = np.array([5.0, 12, 30, 18, 9, 26]), np.array([12.0, 14, 18, 16, 15, 20])
    found = smooth(observed, expected, 0.05)
    mean = found.mean

    def density(between):
        rate = mean / between
        chances = stats.nbinom.pmf(observed, mean * rate, rate / (rate + expected))
        return 1e9 * chances.prod() / (mean**2 + between) ** 2

    def squared_error(between):
        posterior = stats.gamma(5 + mean**2 / between, scale=1 / (12 + mean / between))
        pull = mean / (mean + 12 * between)
        of_mean = pull**2 / (1 / (between + mean / expected)).sum()
        return posterior.var() + of_mean + (posterior.mean() - found.estimate[0]) ** 2

    error = integrate.quad(lambda between: density(between) * squared_error(between), 0, 50)[0]
    error /= integrate.quad(density, 0, 50)[0]
    gamma = stats.gamma(found.estimate[0] ** 2 / error, scale=error / found.estimate[0])
    assert [found.lower[0], found.upper[0]] == approx(gamma.interval(0.95), rel=2e-3)


@pytest.mark.parametrize(("groups", "spread"), [(8, 0.2), (30, 0.1), (30, 0.2)])
def test_smoothed_limits_cover_with_few_expected_events(groups, spread):
    assert coverage.of_smoothed(groups, 15, spread, draws=300) > 0.925


def test_repeated_events_of_few_people_are_covered_and_bring_a_warning():
    assert coverage.of_repeats(30, "A long tail")[0] > 0.94
    rows = "age,admissions per person,people,population\n0-64,1,{},90000\n0-64,5,{},90000\n"
    assert "about 85%" in cautions(agestd.direct(read(rows.format(20, 4))))
    assert "Few people" not in said(agestd.direct(read(rows.format(2000, 400))))


def test_when_nothing_can_be_smoothed_the_finding_is_the_usual_one():
    asked = agestd.indirect(CASES / "weighted_areas.csv", smooth=True, overdispersed=True)
    assert summarize(asked) == summarize(agestd.indirect(CASES / "weighted_areas.csv"))
    assert "Nothing was smoothed: that needs counts, not weighted totals." in asked.notes


def test_a_reference_without_deaths_leaves_the_other_group_without_an_smr():
    found = agestd.indirect(CASES / "reference_without_deaths.csv", "A")
    headline, detail = summarize(found).finding
    assert headline == "There is no SMR of deaths to judge for B."
    assert "the reference has no deaths" in detail
    assert "A and B" not in cautions(found)


def test_the_reference_is_not_the_finding_when_only_it_has_an_smr():
    text = HEADER + "A,0-64,50,9000\nA,65+,90,1000\nB,0-64,40,9000\nB,65+,80,\n"
    headline = summarize(agestd.indirect(read(text), "A")).finding.headline
    assert headline == "There is no SMR of deaths to judge for B."


def test_a_lone_outlier_is_told_with_its_size():
    # 499 against 2,096 / 5 = 419.2 expected.
    headline = summarize(agestd.indirect(CASES / "one_high_quintile.csv")).finding.headline
    assert headline.startswith("Q5 stands out among the 5 groups, with 19% more ")
    assert headline.endswith("than expected. This gap is too large to be chance.")
