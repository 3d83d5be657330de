"""Files as agencies saved them, and small tables that trip other tools."""

import csv

import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.errors import remedies_in
from agestd.export.tables import to_csv
from tests.support import said


@pytest.mark.parametrize(
    ("names", "rates", "mention"),
    [
        (["unsorted.csv"], [680], ""),
        (["empty_group.csv"], [680, None], "population is zero"),
        (["missing_band.csv"], [680, None], "ages 0–64"),
        (["suppressed.csv"], [None], "between 600.0 and 672.0"),
        (["infant_label_overlaps.csv"], [680], "“0-1” was read as under 1"),
        (["excel_made_dates.csv"], [680], "“4-Jan” as 1–4, “9-May” as 5–9 and “Oct-14” as 10–14"),
        (["totals_and_unknown.csv"], [680], "3 events of unknown age"),
        (["split_deaths.csv", "split_population.csv"], [680], "read as thousands"),
        (["side_by_side.csv"], [680, 560], ""),
        (["rates_not_counts.csv"], [680], "derived from the rates"),
        (["aligned_deaths.txt", "aligned_exposures.txt"], [680], ""),
    ],
)
def test_small_tables(shared, names, rates, mention):
    folder = shared / "inputs"
    table = agestd.read(*(folder / name for name in names))
    result = agestd.direct(
        table, folder / "standard_two_bands.csv", by=[c for c in table.group_columns if c != "sex"]
    )
    expected = [float("nan") if rate is None else rate for rate in rates]
    assert result.to_frame()["adjusted_rate"].tolist() == approx(expected, nan_ok=True)
    assert mention in said(result)


def test_under_65_only(shared):
    frame = agestd.direct(
        shared / "inputs/under_65_only.csv", shared / "inputs/standard_three_bands.csv"
    ).to_frame()
    assert frame[["adjusted_rate", "ages"]].iloc[0].tolist() == [approx(175), "ages 0–64"]


@pytest.mark.slow
def test_every_real_file_gives_its_listed_totals_or_says_why_not(shared):
    with (shared / "real/index.csv").open(encoding="utf-8") as stream:
        listed = list(csv.DictReader(stream))
    assert len(listed) >= 22
    one_year = {"statcan": "2021", "destatis": "2018"}
    for entry in listed:
        path = shared / "real" / entry["file"]
        if entry["has"].startswith(("published", "neither")):
            with pytest.raises(
                agestd.InputError, match="no ages" if "ANSWER" in path.name else "percent shares"
            ):
                agestd.read(path)
            continue
        paired = entry["has"].endswith("only") and entry["pairs_with"]
        table = agestd.read([path, shared / "real" / paired] if paired else [path])
        if year := one_year.get(path.parent.name):
            table = table.take((table.keys["year"] == year).to_numpy())
        events, population = table.sums()
        assert events + table.unknown_age.sum() == int(entry["total_events"] or 0), path.name
        assert population == int(entry["total_population"] or population), path.name
        assert bool(table.lack()) == (entry["has"] != "both" and not paired), path.name


@pytest.mark.parametrize(
    ("data", "answer", "keys", "groups", "tolerance"),
    [
        (
            "allcause_race_sex_age_year",
            "allcause_race_sex_year_ANSWER",
            ["Race", "Gender", "Year"],
            88,
            0.15,
        ),
        ("pancreas_age_year_1999-2020", "pancreas_year_1999-2020_ANSWER", ["Year"], 22, 0.03),
    ],
)
def test_wonders_published_rates(shared, data, answer, keys, groups, tolerance):
    ours = agestd.direct(shared / f"real/wonder/{data}.txt", "us2000").to_frame()
    theirs = pd.read_csv(shared / f"real/wonder/{answer}.txt", sep="\t", dtype=str)
    both = ours.merge(theirs.assign(Year=theirs["Year"].str.strip()), on=keys)
    assert len(both) == groups
    assert both["adjusted_rate"].tolist() == approx(
        both["Age Adjusted Rate"].astype(float).tolist(), abs=tolerance
    )


def test_eurostat_2019_matches_the_figures_listed_with_the_file(shared):
    path = shared / "real/eurostat/pop_deaths_2011_2023_user_tidied.csv"
    frame = agestd.direct(path, "esp2013", where={"year": 2019}).to_frame().set_index("country")
    found = frame.loc[["Italy", "Ireland"], ["crude_rate", "adjusted_rate"]].to_numpy().ravel()
    assert found.tolist() == approx([1060.6, 822.9, 626.7, 897.8], abs=0.05)


def test_omitted_rows_are_not_zeros_and_one_remedy_makes_the_comparison_fair(shared):
    table = agestd.read(shared / "real/uscs/mortality_state_year_sex_age.txt")
    result = agestd.direct(table, "us2000")
    frame = result.to_frame()
    assert (
        frame.loc[frame["State"] == "Wyoming", ["crude_rate", "adjusted_rate"]]
        .isna()
        .all(axis=None)
    )
    remedy = remedies_in(result.notes)[0]
    assert remedy.option == "ages"
    assert (
        agestd.direct(table, "us2000", ages=remedy.values[0])
        .to_frame()["adjusted_rate"]
        .notna()
        .sum()
        == 204
    )


@pytest.mark.parametrize(
    "name",
    [
        "inputs/suppressed.csv",
        "inputs/totals_and_unknown.csv",
        "published/sas_alaska_florida.csv",
        "real/wonder/cancer_2020_sex_hisp_age5_race.txt",
        "real/wonder/year_age_mechanism_totals.txt",
        "real/uscs/mortality_state_year_sex_age.txt",
        "real/eurostat/demo_pjan.xlsx",
        "real/insee/population_2018.csv",
        "real/datasus/obitos-idade.csv",
        "real/statcan/1710000501-eng.csv",
    ],
)
def test_the_tidy_table_reads_back_identically(shared, name):
    table = agestd.read(shared / name)
    again = agestd.read(to_csv(table.to_frame()).encode())
    pd.testing.assert_frame_equal(again.to_frame(), table.to_frame())
    assert (again.causes, again.holds) == (table.causes, table.holds)
