import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import agestd
from agestd.analysis.indirect_ratios import observed_to_expected
from agestd.methods.funnel import control_limit, overdispersion
from agestd.methods.poisson import METHODS
from tests.support import DATA, HEADER, SAMPLES, A, B, said, tables

RATES = b'age,"rate per 100,000"\n0-64,100\n65+,1000\n'


def smr(observed, expected, method="exact", alpha=0.05):
    found = observed_to_expected(
        np.array([float(observed)]), np.array([float(expected)]), method, alpha
    )
    return [found.lower[0], found.upper[0], found.p_value[0]]


def indirect(text, reference=RATES, **options):
    return agestd.indirect(text.encode(), reference, **options).to_frame()


def test_openepi():
    for row in pd.read_csv(DATA / "published/openepi_smr.csv").itertuples():
        lower, upper, p = smr(row.observed, row.expected)
        assert [lower, upper] == approx([row.exact_lower, row.exact_upper], rel=3e-4)
        if not np.isnan(row.p_exact):
            assert [p, smr(row.observed, row.expected, "mid-p")[2]] == approx(
                [row.p_exact, row.p_midp], abs=5e-5
            )


def test_mid_p_matches_statsmodels_and_byar_matches_pheindicatormethods():
    assert smr(4, 3.3, "mid-p") == approx([0.3851, 2.9238, 0.6571], abs=5e-5)
    assert smr(4, 3.3, "byar") == approx([0.3261, 3.1033, 0.8368], abs=5e-5)


def test_no_events_by_hand():
    assert smr(0, 2) == approx([0, -np.log(0.025) / 2, 2 * np.exp(-2)])
    assert smr(0, 2, "mid-p") == approx([0, -np.log(0.05) / 2, np.exp(-2)])


@given(st.integers(1, 500), st.sampled_from(list(METHODS)), st.sampled_from([0, 1]))
def test_at_either_limit_the_p_value_is_alpha(observed, method, end):
    assert smr(observed, smr(observed, 1, method)[end], method)[2] == approx(0.05)


def test_florida_from_the_sas_example():
    table = pd.read_csv(DATA / "published/sas_florida_skin_cancer.csv")
    reference = table.filter(regex="age|reference")
    row = agestd.indirect(table[["age", "events", "population"]], reference).to_frame().iloc[0]
    assert row[["observed", "expected", "ratio"]].tolist() == approx(
        [538, 528.726, 1.0175], rel=5e-5
    )
    crude = reference["reference_events"].sum() / reference["reference_population"].sum()
    assert row["indirect_rate"] == approx(row["ratio"] * crude * 1e5)


def test_nickel_refiners_match_popepi():
    # popEpi 0.4.10 sir(), after Epi 2.47 splitLexis(); the limits are from R's poisson.test.
    frame = agestd.indirect(
        SAMPLES / "nickel.csv", SAMPLES / "nickel_reference.csv", by="cause"
    ).to_frame()
    assert frame["observed"].tolist() == [137, 56]
    assert frame["expected"].tolist() == approx([27.5362, 0.2127], abs=5e-5)
    assert frame["ratio"].tolist() == approx([4.9753, 263.3258], abs=5e-4)
    assert frame.loc[0, ["lower", "upper"]].tolist() == approx([4.177066, 5.881582], abs=1e-5)


def test_a_cohort_with_only_a_total():
    files = (DATA / "inputs/total_only_cohort.csv", DATA / "inputs/total_only_reference.csv")
    row = agestd.indirect(*files, observed=30).to_frame().iloc[0]
    assert row[["expected", "ratio", "lower", "upper", "excess"]].tolist() == approx(
        [20, 1.5, 1.012, 2.141, 10], abs=5e-4
    )
    assert indirect("age,deaths,population\n0-64,,10000\n65+,,1000\nTotal,30,11000\n")[
        "ratio"
    ].item() == approx(1.5)
    with pytest.raises(agestd.InputError, match="total number"):
        agestd.indirect(*files)


def test_sex_and_period_are_matched_by_meaning():
    study = (
        "sex,year,age,deaths,population\nm,1992,0-39,1,1000\nm,1992,40-64,1,1000\n"
        "f,1997,0-39,4,1000\nf,1997,40-64,0,0\n"
    )
    reference = "Geschlecht,period,age,rate per 1000\n" + "".join(
        f"{sex},{period},0-64,{rate}\n"
        for sex, period, rate in (
            ("weiblich", "1990-94", 9),
            ("weiblich", "1995-99", 2),
            ("männlich", "1990-94", 0.5),
            ("männlich", "1995-99", 9),
        )
    )
    assert indirect(study, reference.encode(), by="none")["expected"].item() == approx(2 * 0.5 + 2)


def test_another_group_as_the_reference():
    frame = indirect(HEADER + A + B, "B")
    assert frame["expected"].tolist() == approx([10000 * 0.002 + 1000 * 0.02, 164])
    assert np.isnan(frame["lower"][1])


@given(tables(groups=4, fewest_events=1))
def test_against_the_pool_expected_adds_up_to_observed(table):
    frame = agestd.indirect(table).to_frame()
    assert frame["expected"].sum() == approx(frame["observed"].sum())


def test_the_pool_is_matched_on_year_unless_years_are_what_is_compared():
    path = SAMPLES / "denmark.csv"
    assert "matched on age and year" in said(agestd.indirect(path, by="sex"))
    assert agestd.indirect(path, by="year").to_frame()["ratio"].iloc[-1] < 0.8


@pytest.mark.parametrize(
    ("reference", "rows", "reason"),
    [
        (
            b"age,rate per 1000\n0-64,1\n",
            "A,0-64,1,1000\nA,65+,0,0\n" + B,
            "reference has no rate for ages 65+",
        ),
        (
            b"age,rate per 1000\n0-64,1\n65+,0\n",
            A + "B,0-64,0,0\nB,65+,3,50\n",
            "no deaths are expected",
        ),
        (RATES, A + "B,0-64,<5,1000\nB,65+,2,100\n", "between 1.00 and 3.00"),
        (RATES, A + "B,0-64,1,\nB,65+,2,100\n", "population is missing"),
    ],
)
def test_each_group_gets_a_result_or_a_reason(reference, rows, reason):
    frame = indirect(HEADER + rows, reference)
    assert frame["ratio"].isna().tolist() == [False, True] and reason in frame["note"][1]


def test_rates_finer_than_the_data_cannot_be_merged_but_counts_can():
    with pytest.raises(agestd.InputError, match="cannot be merged"):
        indirect(HEADER + A, b"age,rate per 1000\n0-14,1\n15-64,2\n65+,3\n")
    counts = b"age,deaths,population\n0-14,1,4000\n15-64,9,6000\n65+,10,1000\n"
    assert indirect(HEADER + A, counts)["expected"].item() == approx(20)


def test_funnel_limits_match_stata_funnelcompar_and_hand_arithmetic():
    hundred = np.array([100.0])
    assert [control_limit(hundred, p)[0] for p in (0.001, 0.025, 0.975, 0.999)] == approx(
        [0.7007, 0.8037, 1.1958, 1.3180], abs=5e-5
    )
    assert [control_limit(hundred, p, 0)[0] for p in (0.025, 0.975)] == approx(
        [0.814, 1.206], abs=5e-4
    )


def test_overdispersion_by_hand():
    # Scores are ±4, which winsorizing leaves alone: τ² = (4 × 16 − 3) / (1,600 − 400).
    assert overdispersion(np.array([0.64, 0.64, 1.44, 1.44]), np.full(4, 100.0)) == approx(
        (16, 61 / 1200)
    )


@pytest.mark.parametrize("overdispersed", [False, True])
def test_flags_agree_with_the_curves(overdispersed):
    result = agestd.indirect(SAMPLES / "districts.csv", overdispersed=overdispersed)
    low, high = result.funnel(result.expected, "95%")
    outside = (result.ratio.estimate < low) | (result.ratio.estimate > high)
    assert outside.any() and outside.tolist() == [bool(flag) for flag in result.flags]
