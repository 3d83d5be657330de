"""Files as agencies saved them. Expected values are those of the `index.csv` beside them."""

import csv

import pandas as pd
import pytest
from pytest import approx

import agestd
from agestd.errors import Caution, remedies_in
from tests.support import assert_reads_back_identically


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
        assert (not table.has_counts) == (entry["has"] != "both" and not paired), path.name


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
    assert_reads_back_identically(agestd.read(shared / name))


@pytest.fixture
def among_real_cases(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/real")


# The first file, then its population; events, population, and the first ages of the first bands.
READ = {
    "dst_FOD207.xlsx dst_BY2.xlsx": (109_190, 11_587_271, [0, 1]),
    "isl_MAN05221.csv.zip isl_MAN02008.csv.zip": (51_193, 7_987_552.5, [0, 1]),
    "istat_pop_2021.xls": (0, 59_236_213, [0, 1]),  # the file's own total
}


@pytest.mark.parametrize("files", READ)
def test_totals_and_bands(among_real_cases, files):
    table, (events, population, starts) = agestd.read(*files.split()), READ[files]
    assert table.sums() == approx((events, population))
    assert [band.start for band in table.bands][: len(starts)] == starts


@pytest.mark.parametrize(
    ("name", "where", "measure", "total"),
    [
        (
            "nchs_covid_sex_age.csv",
            "State == 'United States' and group == 'COVID-19'",
            "events",
            1_146_774,
        ),
        ("census_state_2020-2022.csv", "year == '2022'", "population", 332_200_066),
        (
            "phs_stroke.csv",
            "HBR == 'S92000003' and Diagnosis == 'Cerebrovascular Disease'",
            "events",
            43_566,
        ),
        ("kosis_pop.csv.gz", "period == '2024.06'", "population", 51_271_480),
    ],
)
@pytest.mark.slow
def test_real_files(among_real_cases, name, where, measure, total):
    assert agestd.read(name).to_frame().query(where)[measure].sum() == total


@pytest.mark.slow
def test_a_country_beside_most_of_its_regions_gets_a_caution(among_real_cases):
    assert any(
        "S92000003" in n for n in agestd.read("phs_stroke.csv").notes if isinstance(n, Caution)
    )


@pytest.mark.slow
def test_monthly_deaths_with_a_quarterly_population(among_real_cases):
    table = agestd.read("nz_deaths.csv", "nz_erp.csv")
    assert table.sums()[0] + table.unknown_age.sum() == 457_047
