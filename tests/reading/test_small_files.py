"""Small made-up files. Expected values are those of the `index.csv` beside them, in tests/data."""

import io
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import agestd
from agestd.cli import main
from agestd.errors import Question
from tests.support import DATA, assert_reads_back_identically, said

STANDARD, TOWNS = "--standard _standard.csv", [710, 870]
LISTED = f"{STANDARD} --population _population.csv"
TYPED = {
    "percent_formatted_rates.xlsx": (STANDARD, [710]),
    "rate_with_slash_unit.csv": (STANDARD, [710]),
    "two_age_columns.csv": (STANDARD, [710]),
    "population_unit_short.csv": (STANDARD, [7.1]),
    "age_in_months.csv": ("--standard pooled --ages 0-4", [750]),
    "side_by_side.csv": (STANDARD, TOWNS),
    "heading_over_middle_column.csv": (STANDARD, TOWNS),
    "rate_unit_misparsed.csv": (STANDARD, [710]),
    "dead_and_alive.csv": (STANDARD, [710]),
    "line_list_survivors.csv": (f"{LISTED} --count-where Outcome=Died", [11.75]),
    "age_999_total.csv": (f"{STANDARD} --spread-unknown-age", [710]),
    "wide_with_standard.csv": ("--standard own", TOWNS),
    "rates_and_standard_only.csv": ("--standard own", TOWNS),
    "stacked_different_headers.csv": (STANDARD, TOWNS),
    "unlabelled_total.csv": (STANDARD, [710]),
    "percent_population.csv": (STANDARD, [710]),
    "unknown_headers.csv": (STANDARD, [710]),
    "line_list_died_01.csv": (LISTED, [11.75]),
    "person_rows_prevalence.csv": (f"{STANDARD} --measure proportion --per 100", [20]),
    "line_list_birth_dates.csv": (LISTED, [11.75]),
    "sheet_per_town.xlsx": (STANDARD, TOWNS),
    "young_old.csv": ("--standard pooled", [812.5, 993.75]),
    "dates_in_some_years.csv": ("--standard _standard_children.csv", [716, 716]),
    "coded_age_labels.csv": ("--standard pooled", [80]),
    "ditto_marks.csv": (STANDARD, TOWNS),
    "blank_confirmed_by_total.csv": (STANDARD, [650]),
}
# The first file, then its population; events, population, and the first ages of the first bands.
READ = {
    "agencies/f1_code_columns_deaths.csv f1_code_columns_pop.csv": (608, 25_296, [0, 1, 2, 3]),
    "agencies/f3_codes_from_zero.csv": (2109, 294_500, [0, 1, 5, 10]),
    "agencies/f6_monthly_deaths.csv c6_quarterly_pop.csv": (600, 60_005, [0, 65]),
    "agencies/d1_number_and_percent.csv": (1421, 0, [0, 5, 50]),
    "agencies/d2_pop_only_with_codes.csv": (0, 6654 + 6678, [0, 1, 2]),
    "agencies/d3_events_only_with_rates.csv": (130, 0, [0, 45, 75]),
    "agencies/d4b_code_and_label_blocks.csv": (240, 0, [0, 1, 2]),
    "agencies/d5_period_over_age_header.csv": (0, 16 * 12_600, [0, 5, 10]),
    "agencies/d6_mac_zip.csv.zip": (50, 10_000, [0, 65]),
    "agencies/d8_offset_per_period.csv": (60 + 96, 23_000 + 32_000, [40, 50]),
    "agencies/c1_two_band_schemes.csv": (300, 0, [0, 15, 25, 45, 65]),
    "agencies/c2_age_label_variants.csv": (270, 74_000, [0, 1, 25, 65]),
    "agencies/c3_sex_headings_in_age_column.csv": (0, 900 + 906, [0, 1, 2]),
    "agencies/c4_spreadsheetml.xls": (50, 10_000, [0, 65]),
    "agencies/c5_stata.dta": (50, 10_000, [0, 65]),
    "agencies/c7_ages_in_metadata.csv": (101, 47_500, [50, 55, 60]),
    "agencies/w1_false_total_warning.csv": (0, 1000, [0, 5]),
    "libraries/superscript.xlsx": (264, 32_000, [0, 45]),
    "libraries/hidden_sheet.xlsx": (264, 32_000, [0, 45]),
    "libraries/mac_finder.zip": (264, 32_000, [0, 45]),
    "libraries/big_other.xlsx": (264, 32_000, [0, 45]),
    "libraries/many.xlsx": (264, 32_000, [0, 45]),
}


@pytest.fixture
def at(monkeypatch):
    return lambda folder: monkeypatch.chdir(DATA / "cases" / folder)


def run(command):
    result = CliRunner().invoke(
        main, shlex.split(f"{command} --format csv"), catch_exceptions=False
    )
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize("name", TYPED)
def test_adjusted_rates(at, name):
    at("typed")
    options, rates = TYPED[name]
    assert run(f"direct {name} {options}")["adjusted_rate"].tolist() == approx(rates)


def test_reference_rates(at):
    at("typed")
    for reference in ("own", "reference_rate_column.csv"):
        assert run(f"indirect reference_rate_column.csv --reference {reference}")["expected"][
            0
        ] == approx(582)
    options = "--reference _reference_rates.csv --observed 30 --rate-per 100000"
    assert run(f"indirect reference_rate_per.csv {options}")["ratio"][0] == approx(1.5)


@pytest.mark.parametrize("names", READ)
def test_totals_and_bands(at, names):
    folder, _, files = names.partition("/")
    at(folder)
    table, (events, population, starts) = agestd.read(*files.split()), READ[names]
    assert table.sums() == approx((events, population))
    assert [band.start for band in table.bands][: len(starts)] == starts
    assert "parts add up" not in said(table)


def test_agency_oddities(at):
    at("agencies")
    # Without its column Frmat, nothing shows the file to be WHO's.
    unknown_origin = Path("f2_numbered_pop_columns.csv").read_bytes().replace(b"Frmat", b"Sort")
    with pytest.raises(Question, match="age_numbers='who'"):
        agestd.read(unknown_origin)
    who = agestd.read(unknown_origin, age_numbers="who")
    assert who.to_frame()["population"].equals(
        agestd.read("f2_numbered_pop_columns.csv").to_frame()["population"]
    )
    assert (who.sums()[1], *map(str, who.bands[4:6]), str(who.bands[-1])) == (
        18_870,
        "4",
        "5–9",
        "85+",
    )
    unknown = agestd.read("f4_code_19_unknown.csv", age_numbers="groups")
    assert (*unknown.sums(), unknown.unknown_age.sum()) == (2109, 274_500, 7)
    assert len(agestd.read("f5_cause_named_total.csv", rate_per=1e5).levels["cause"]) == 3
    yearly = run("direct f6_monthly_deaths.csv --population f6_monthly_pop.csv --by Year")
    assert yearly[["events", "population"]].iloc[0].tolist() == approx([600, 60_013])
    blocks = agestd.read("d4_age_on_first_row_only.csv", holds="events").to_frame()
    assert blocks.groupby(["Causa", "year"])["events"].sum().tolist() == [518, 530, 259, 265]
    nested = run("direct d10_population_as_row.csv --by none")
    assert nested[["events", "population"]].iloc[0].tolist() == [880, 143_000]
    assert agestd.read("d11_rate_named_pop.csv", columns={"drownings_no": "events"}).sums() == (
        15,
        540_000,
    )
    ageless = agestd.read("w2_unknown_age_column.csv", holds="events")
    assert (ageless.sums()[0], ageless.unknown_age.sum()) == (78, 2)


@pytest.mark.parametrize(
    ("files", "options", "sums"),
    [
        (["d7_short_column_names.csv"], {}, (104, 37_000)),
        (["d9_rates_by_country.csv", "d9_pop_by_country.csv"], {"rate_per": 1e5}, (1450, 560_000)),
    ],
)
def test_one_question_whose_first_answer_is_right(at, files, options, sums):
    at("agencies")
    with pytest.raises(Question) as asked:
        agestd.read(*files, **options)
    answer = next(iter(asked.value.answers.values()))
    assert agestd.read(*files, **options, **answer).sums() == approx(sums)


@pytest.mark.parametrize(
    ("names", "rates", "mention"),
    [
        (["unsorted.csv"], [680], ""),
        (["empty_group.csv"], [680, None], "population is zero"),
        (["missing_band.csv"], [680, None], "ages 0–64"),
        (["suppressed.csv"], [None], "between 600.0 and 672.0"),
        (["infant_label_overlaps.csv"], [680], "“0-1” was read as under 1"),
        (["excel_made_dates.csv"], [680], "“4-Jan” as 1–4, “9-May” as 5–9 and “Oct-14” as 10–14"),
        (["totals_and_unknown.csv"], [680], "3 deaths of unknown age"),
        (["split_deaths.csv", "split_population.csv"], [680], "read as thousands"),
        (["side_by_side.csv"], [680, 560], ""),
        (["rates_not_counts.csv"], [680], "derived from the rates"),
        (["aligned_deaths.txt", "aligned_exposures.txt"], [680], ""),
    ],
)
def test_small_tables(names, rates, mention):
    folder = DATA / "inputs"
    table = agestd.read(*(folder / name for name in names))
    result = agestd.direct(
        table, folder / "standard_two_bands.csv", by=[c for c in table.group_columns if c != "sex"]
    )
    expected = [float("nan") if rate is None else rate for rate in rates]
    assert result.to_frame()["adjusted_rate"].tolist() == approx(expected, nan_ok=True)
    assert mention in said(result)


def test_under_65_only():
    frame = agestd.direct(
        DATA / "inputs/under_65_only.csv", DATA / "inputs/standard_three_bands.csv"
    ).to_frame()
    assert frame[["adjusted_rate", "ages"]].iloc[0].tolist() == [approx(175), "ages 0–64"]


@pytest.mark.parametrize(
    "name",
    [
        "inputs/suppressed.csv",
        "inputs/totals_and_unknown.csv",
        "published/sas_alaska_florida.csv",
    ],
)
def test_the_tidy_table_reads_back_identically(name):
    assert_reads_back_identically(agestd.read(DATA / name))
