"""Life expectancy, years lost, inequality, the whole, ranks and smoothing.

Expected values are those of tests/data/reference/summaries. tests/data/README.md has their sources.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx

import agestd
from agestd.methods.smoothing import smooth
from tests.support import DATA, HEADER, TWO_BANDS, A, B, frame_of, read, said, tables

C = "C,0-64,9,3000\nC,65+,70,4000\n"


def reference(name):
    return pd.read_csv(DATA / "reference/summaries" / f"{name}.csv")


@pytest.mark.parametrize("age", [0, 1, 65, 90])
def test_life_expectancy_is_phe_indicator_methods(age):
    ours = agestd.life_expectancy(reference("life_input"), at=age).to_frame().set_index("group")
    theirs = reference("life_expectancy").query(f"age == {age}").set_index("group")
    for group in ("low", "high", "small"):
        assert ours.loc[group].iloc[:3].tolist() == approx(theirs.loc[group].iloc[1:].tolist())
    assert ours["life_expectancy"][["no_deaths_in_last_band", "under_5000"]].isna().all()


def test_a_band_that_would_leave_nobody_is_merged_upwards():
    row = agestd.life_expectancy(reference("life_input"), at=85).to_frame().iloc[4]
    assert row["life_expectancy"] == approx((300 + 200) / (135 + 53)) and "merged" in row["note"]


def test_the_ages_behind_a_gap_are_arriagas_and_add_up():
    frame = (
        agestd.life_expectancy(reference("life_input"), baseline="high")
        .to_frame()
        .dropna(subset="difference")
    )
    parts = frame.filter(like="gap_at")
    assert parts.iloc[0].tolist() == approx(reference("arriaga")["symmetric_DemoDecomp"].tolist())
    assert parts.sum(axis=1).tolist() == approx(frame["difference"].tolist())


def test_a_constant_rate_gives_its_inverse_whatever_the_bands():
    found = agestd.life_expectancy(frame_of(np.full((1, 9), 2000), np.full((1, 9), 1e5)))
    assert found.adjusted == approx([50])


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("sample:districts", {}, "all causes"),
        ("sample:sweden_kazakhstan", {"ages": "0-74"}, "needs all ages"),
        ("sample:sweden_kazakhstan", {"ages": "25+"}, "left at that age"),
        ("sample:sweden_kazakhstan", {"bands": [0, 1, *range(5, 70, 5)]}, "starts low"),
    ],
)
def test_life_expectancy_says_when_the_data_do_not_suit(data, options, words):
    assert words in said(agestd.life_expectancy(data, **options))


def test_years_lost_are_epitools():
    theirs, data = reference("ypll"), reference("life_input")
    for ci, limits in (("fay-feuer", "gamma"), ("dobson", "dobson")):
        ours = agestd.years_lost(data, "own", ci=ci).to_frame().iloc[:3, 1:6]
        columns = ["ypll", "crude_rate", "adjusted_rate", f"{limits}_lower", f"{limits}_upper"]
        assert ours.to_numpy() == approx(
            theirs[columns].to_numpy(), rel=2e-4 if ci == "dobson" else 1e-9
        )  # theirs is Byar's


def test_years_lost_use_the_datas_own_bands_and_reorder_causes():
    # By hand: 10 × 74.5 + 2 × 72 + 5 × 35 = 1,064 years, though the standard merges 0 and 1–4.
    text = "cause,age,deaths,population\n" + "".join(
        f"{cause},{age},{n},{people}\n"
        for cause, counts in (("Birth", (10, 2, 5, 0)), ("Heart", (0, 0, 20, 90)))
        for age, n, people in zip(
            ("0", "1-4", "5-74", "75+"), counts, (100, 400, 7000, 900), strict=True
        )
    )
    frame = agestd.years_lost(text.encode(), "pooled").to_frame()
    assert frame[["years_lost", "rank", "death_rate_rank"]].to_numpy().tolist() == [
        [1064, 1, 2],
        [700, 2, 1],
    ]
    assert agestd.years_lost(text.encode()).years.tolist() == [1064, 700]
    with pytest.raises(agestd.InputError, match="1, 5 or 75"):
        agestd.years_lost(text.encode(), before=70)


def test_inequality_is_phe_indicator_methods():
    data, theirs = reference("quintile_input"), reference("sii").iloc[0]
    row = agestd.inequality(data, "own", order=[1, 2, 3, 4, 5]).to_frame().iloc[0]
    assert row[["slope_index", "relative_index"]].tolist() == approx([theirs["sii"], theirs["rii"]])
    assert row[["lower", "upper"]].tolist() == approx(
        theirs[["sii_lower", "sii_upper"]].tolist(), rel=0.005
    )
    total = reference("excess").iloc[-1]
    assert row["excess_events"] == approx(total["excess"])
    assert row["excess_upper"] - row["excess_events"] == approx(1.959964 * total["se"])


def test_an_excess_over_a_reference_with_no_events_has_no_interval():
    found = agestd.inequality(read(HEADER + A + B + "C,0-64,0,3000\nC,65+,0,4000\n"), order="A,B,C")
    row = found.to_frame().iloc[0]
    assert row["excess_events"] == 204 and np.isnan(row["excess_upper"]) and "rough" in said(found)


@given(tables(groups=4, fewest_events=1))
def test_reversing_the_order_reverses_the_slope(frame):
    one, other = (
        agestd.inequality(frame, order=order).slope for order in ("G0,G1,G2,G3", "G3,G2,G1,G0")
    )
    assert one.estimate == approx(-other.estimate, abs=1e-9) and one.lower == approx(-other.upper)


@pytest.mark.parametrize(
    ("order", "words"), [("A,B", "three or more"), ("A,B,a", "twice"), ("A,B,D", "no area “D”")]
)
def test_a_bad_order_says_why(order, words):
    with pytest.raises(agestd.InputError, match=words):
        agestd.inequality(read(HEADER + A + B + C), order=order)


def test_against_the_whole_allows_for_the_overlap():
    frame = agestd.compare(reference("quintile_input"), "own", against="whole").to_frame()
    assert frame[["ratio", "lower", "upper"]].to_numpy() == approx(
        reference("subregion").iloc[:, 1:].to_numpy()
    )
    assert frame["position"].tolist() == ["above"] * 2 + ["below"] * 3


def test_the_rest_is_the_other_groups_added_up_and_a_listed_total_is_the_whole():
    columns, others = ["ratio", "lower", "upper"], "R,0-64,13,5000\nR,65+,230,12000\n"
    by_hand = agestd.compare(read(HEADER + A + others), TWO_BANDS, baseline="R").to_frame()[
        columns
    ][:1]
    total = read(
        HEADER + A + B + C + "Total,0-64,23,15000\nTotal,65+,260,13000\n", keep_totals=True
    )
    for whom in ("rest", "whole"):
        summed, listed = (
            agestd.compare(t, TWO_BANDS, against=whom).to_frame()[columns][:3]
            for t in (read(HEADER + A + B + C), total)
        )
        assert summed.to_numpy() == approx(listed.to_numpy())
        assert np.allclose(summed[:1], by_hand) == (whom == "rest")


def test_each_year_and_sex_has_a_whole_of_its_own():
    where = {"year": [1950, 2020]}
    every = agestd.compare("sample:world", against="whole", where=where).to_frame()
    alone = agestd.compare("sample:world", against="whole", where={"year": 1950, "sex": "Male"})
    assert every.query("year == '1950' and sex == 'Male'")["ratio"].tolist() == approx(
        alone.ratio.estimate
    )


@pytest.mark.parametrize("spread", [0, 0.02, 0.3])
@pytest.mark.slow
def test_ranks_cover_the_true_ones_together(spread):
    random, truth = np.random.default_rng(4), np.exp(-spread * np.arange(20))
    people, held, widths = random.integers(2000, 200_000, (20, 3)), 0, []
    for _ in range(60):
        events = random.poisson(people * 0.02 * truth[:, None])
        frame = agestd.direct(frame_of(events, people), ranks=True).to_frame()
        held += (frame["rank_lower"] <= frame.index + 1).all() and (
            frame.index + 1 <= frame["rank_upper"]
        ).all()
        widths.append((frame["rank_upper"] - frame["rank_lower"]).median())
    assert held >= 55 and (np.mean(widths) < 6) == (spread == 0.3)


def test_smoothing_is_spdeps():
    for _, case in reference("eb").groupby("case"):
        found = smooth(case["observed"].to_numpy(float), case["expected"].to_numpy(), 0.05)
        assert found.estimate == approx(case["marshall_spdep"].to_numpy())


def test_a_smoothed_ratio_lies_between_its_own_and_the_mean():
    frame = agestd.indirect("sample:districts", smooth=True).to_frame()
    assert ((frame["smoothed_ratio"] - 1) / (frame["ratio"] - 1)).between(0, 1).all()
    assert frame["smoothed_ratio"].between(frame["smoothed_lower"], frame["smoothed_upper"]).all()
