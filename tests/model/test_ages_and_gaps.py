"""The rules for ages and missing data. Expected values are hand arithmetic, shown in place."""

import numpy as np
import pytest
from pytest import approx

import agestd
from agestd.errors import remedies_in
from agestd.standards import published
from tests.support import DATA, HEADER, A, B, adjusted, direct, read, said

ONE = "age,deaths,population\n"


def test_ages_match_by_meaning_not_position():
    assert adjusted(ONE + "65+,30,1000\n0-64,10,10000\n") == approx([680])


def test_groups_with_different_bands_are_merged_alike():
    result = direct(
        HEADER + A + "B,0-14,1,500\nB,15-64,3,1500\nB,65+,160,8000\n",
        {"0-14": 30, "15-64": 50, "65+": 20},
    )
    assert result.to_frame()["adjusted_rate"].tolist() == approx([680, 560])
    assert "merged into 0–64" in said(result)


def test_bands_that_fill_a_band_of_the_standard_are_merged():
    data = ONE + "0-14,9,1000\n15-64,1,9000\n65-79,10,900\n80+,20,100\n"
    assert adjusted(data) == approx([680])


def test_a_cut_splits_the_weight_by_year_of_age():
    # 0–14 takes 20 of the 40 for 0–29: 0.2 × 100 + 0.8 × 1,000.
    result = direct(ONE + "0-14,1,1000\n15+,10,1000\n", {"0-29": 40, "30+": 60})
    assert result.to_frame()["adjusted_rate"].item() == approx(820)
    assert "split evenly" in said(result)


def test_a_cut_through_the_open_band_merges_instead():
    data = ONE + "0-59,1,1000\n60-69,5,500\n70+,25,500\n"
    # 0–59 gets 60/65 of 80%; the rest goes to 60+, whose rate is 3,000.
    young = 0.8 * 60 / 65
    assert adjusted(data) == approx([young * 100 + (1 - young) * 3000])


def test_partial_ages_rescale_the_weights_and_say_so():
    result = direct(ONE + "0-44,10,10000\n45-64,20,5000\n", {"0-44": 60, "45-64": 20, "65+": 20})
    assert result.to_frame()[["adjusted_rate", "ages"]].iloc[0].tolist() == [
        approx(175),
        "ages 0–64",
    ]


def test_an_age_range_applies_to_crude_and_adjusted():
    row = direct(HEADER + A, ages="65+").to_frame().iloc[0]
    assert row[["events", "crude_rate", "adjusted_rate"]].tolist() == approx([30, 3000, 3000])


def test_a_range_that_cuts_a_band_is_refused():
    with pytest.raises(agestd.InputError, match="cuts through the data's band 65"):
        direct(HEADER + A, ages="0-74")


def test_ages_the_standard_lacks_are_left_out_with_their_share():
    result = direct(HEADER + A, {"0-64": 1})
    assert result.to_frame()["adjusted_rate"].item() == approx(100)
    assert "30 of 40 deaths (75.0%)" in said(result)


def test_empty_top_bands_merge_for_everyone_only_as_far_as_needed():
    rows = "{0},0-84,1,100\n{0},85-89,1,10\n{0},90-94,2,8\n{0},95+,{1},{1}\n"
    result = direct(
        HEADER + rows.format("A", 2) + rows.format("B", 0),
        {"0-84": 7, "85-89": 1, "90-94": 1, "95+": 1},
        per=100,
    )
    # A: 0.7 × 1 + 0.1 × 10 + 0.2 × 40. B: the same with 2/8 for 90+.
    assert result.to_frame()["adjusted_rate"].tolist() == approx([9.7, 6.7])
    assert "90+" in said(result)


def test_no_merging_below_85():
    data = HEADER + "A,0-84,1,100\nA,85-89,1,10\nA,90+,1,5\nB,0-84,1,100\nB,85-89,0,0\nB,90+,0,0\n"
    frame = direct(data, "who2000").to_frame()
    assert frame["adjusted_rate"].isna().tolist() == [False, True]
    assert "85+" in frame["note"][1]


def test_ages_with_no_population_anywhere_are_left_out():
    result = direct(ONE + "0-64,10,10000\n65+,30,\n")
    assert result.to_frame()["adjusted_rate"].item() == approx(100)
    assert "75.0%" in said(result)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("B,65+,40,1000\n", "no data for ages 0–64"),
        ("B,0-64,0,0\nB,65+,0,0\n", "population is zero"),
        ("B,0-64,,50\nB,65+,1,10\n", "events is missing for ages 0–64"),
        ("B,0-64,1,\nB,65+,1,10\n", "population is missing for ages 0–64"),
        ("B,0-64,1,0\nB,65+,1,10\n", "events but no population"),
        ("B,0-64,<5,50\nB,65+,1,10\n", "hidden for ages 0–64"),
    ],
)
def test_a_gap_costs_only_that_group_its_rate(rows, reason):
    frame = direct(HEADER + A + rows).to_frame()
    assert frame["adjusted_rate"][0] == approx(680)
    assert frame.loc[1, ["adjusted_rate", "lower", "upper", "se"]].isna().all()
    assert reason in frame["note"][1]


def test_a_gap_in_a_part_is_a_gap_in_the_pooled_group():
    frame = direct(HEADER + A + "B,65+,40,1000\n", by="none").to_frame()
    assert frame[["crude_rate", "adjusted_rate"]].isna().all(axis=None)


@pytest.mark.parametrize(("cell", "most"), [("Suppressed", 672), ("<5", 632), ("*", np.inf)])
def test_a_hidden_count_gives_bounds(cell, most):
    row = direct(ONE + f"0-64,{cell},10000\n65+,30,1000\n").to_frame().iloc[0]
    assert [row["rate_at_least"], row["rate_at_most"]] == approx([600, most])
    assert np.isnan(row["crude_rate"])


@pytest.mark.parametrize(("fill", "rate"), [("zero", 600), ("middle", 636), ("max", 672)])
def test_fills_are_explicit(fill, rate):
    result = direct(ONE + "0-64,Suppressed,10000\n65+,30,1000\n", fill=fill)
    assert result.to_frame()["adjusted_rate"].item() == approx(rate)
    assert "Filled 1 count" in said(result)


def test_an_absent_band_filled_with_zero_is_flagged_low():
    frame = direct(HEADER + A + "B,65+,40,1000\n", fill="zero").to_frame()
    assert frame["adjusted_rate"][1] == approx(800)
    assert "too low" in frame["note"][1]


def test_every_remedy_offered_gives_every_group_a_rate():
    data = (
        HEADER + "A,0-9,1,90\nA,10-64,9,900\nA,65+,3,100\nB,0-9,0,0\nB,10-64,4,200\nB,65+,16,800\n"
    )
    remedies = remedies_in(direct(data, "who2000").notes)
    assert {(r.option, *r.values) for r in remedies} == {
        ("ages", "10+"),
        ("bands", "65"),
        ("fill", "zero"),
    }
    for options in ({"ages": "10+"}, {"bands": [65]}, {"fill": "zero"}):
        assert np.isfinite(adjusted(data, "who2000", **options)).all()


def test_unknown_age_is_left_out_or_spread():
    data = HEADER + A + "A,Unknown,10,\n"
    left, spread = (direct(data, spread_unknown_age=on).to_frame().iloc[0] for on in (False, True))
    assert left["adjusted_rate"] == approx(680)
    assert spread[["adjusted_rate", "se"]].tolist() == approx([850, 1.25 * left["se"]])
    # Ages outside the range take their share: 100 × 50/40, not 100 × 20/10.
    assert adjusted(data, ages="0-64", spread_unknown_age=True) == approx([125])


def test_reporting_by_sex_differs_from_adjusting_for_it():
    table = read("sex," + ONE + A.replace("A", "F") + B.replace("B", "M"))
    assert adjusted(table, by="sex") == approx([680, 560])
    assert adjusted(table, by="none", adjust_for="sex") == approx([620])
    assert adjusted(table, by="none") == approx([(0.8 * 14 / 12000 + 0.2 * 190 / 9000) * 1e5])
    with pytest.raises(agestd.InputError, match="Choose one"):
        direct(table, by="sex", adjust_for="sex")


@pytest.mark.parametrize(
    ("standard", "young"),
    [("pooled", 12000 / 21000), ("mean", (10 / 11 + 0.2) / 2), ("group:B", 0.2)],
)
def test_standards_made_from_the_data(standard, young):
    assert adjusted(HEADER + A + B, standard)[0] == approx(young * 100 + (1 - young) * 3000)


def test_published_standards_are_the_reference_figures():
    import pandas as pd

    totals = pd.read_csv(DATA / "standards/index.csv").set_index("standard_id")["total"]
    assert {name: standard.weights.sum() for name, standard in published().items()} == approx(
        totals.to_dict()
    )
    assert all(standard.citation for standard in published().values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"standard": "who200"}, "Did you mean “who2000”"),
        ({"standard": {"0-64": 0, "65+": 0}}, "Every weight"),
        ({"standard": {"0-64": -1, "65+": 2}}, "negative"),
        ({"standard": {"0-64": None, "65+": 2}}, "no weight for ages 0–64"),
        ({"by": "aera"}, "Did you mean “area”"),
        ({"where": {"area": "Z"}}, "no area “Z”"),
        ({"confidence_level": 95}, "between 0 and 1"),
        ({"per": 0}, "cannot be per 0"),
        ({"ages": "old"}, "not an age range"),
        ({"ci": "tiwari", "measure": "proportion"}, "normal"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(agestd.InputError, match=message):
        direct(HEADER + A + B, **options)
