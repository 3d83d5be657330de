"""Tables with several readings. Expected values are those of the `index.csv` beside them."""

import pytest
from pytest import approx

import agestd
from agestd.errors import Question, remedies_in
from agestd.reading import files_of
from agestd.reading.checking import read_files, recipe_of
from agestd.reading.combining.files import Reading
from tests.support import DATA, said

TOWNS = [997.73, 1120.79]


@pytest.fixture(autouse=True)
def in_their_folder(monkeypatch):
    monkeypatch.chdir(DATA / "cases/readings")


def rates(table, standard="pooled"):
    return agestd.direct(table, standard).to_frame()["adjusted_rate"].tolist()


def question(*files, **options):
    with pytest.raises(Question) as asked:
        agestd.read(*files, **options)
    return asked.value


def first_answer(*files):
    return next(iter(question(*files).answers.values()))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("total_and_annual_average.csv", [1400]),
        ("web_one_cell_a_line.txt", [1400]),
        ("pdf_two_towns.txt", TOWNS),
        ("transposed_own_words.csv", TOWNS),
        ("chinese_two_counties.csv", TOWNS),
    ],
)
def test_rates_with_no_options(name, expected):
    assert rates(agestd.read(name)) == approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("name", "options", "groups", "events"),
    [
        ("code_column_dropped.csv", {}, 4, 654),
        ("upper_and_lower_austria.csv", {}, 4, 54_895),
        ("governorate.csv", {}, 2, 35_080),
        ("right_aligned.txt", {}, 2, 66),
        ("label_on_first_row_only.csv", {"holds": "events"}, 8, 3162),
        ("ons_icd_as_count.csv", {"holds": "events"}, 21, 41),
        ("seer_85plus_heading.csv", {"age_numbers": "years"}, 2, 1200),
        ("pdf_spaced_thousands.txt", {"units": {"Population": 1}}, 1, 1200),
    ],
)
def test_no_group_is_lost(name, options, groups, events):
    table = agestd.read(name, **options)
    assert (len(table.keys), table.sums()[0]) == (groups, events)


def test_a_cause_named_total_is_kept():
    table = agestd.read("gbd_total_cancers_dropped.csv", rate_per=100_000)
    assert rates(table, "who2000")[2] == approx(129.4, abs=0.05)


def test_a_count_and_its_rate_give_the_population():
    table = agestd.read("who_portal_number_and_rate.csv")
    assert rates(table, "who2000") == approx([64.5], abs=0.05)


def test_one_word_does_not_turn_a_population_into_deaths():
    files = "genesis_deaths.csv", "genesis_marital_pop.csv"
    assert agestd.read(*files, **first_answer(*files)).sums() == (3711, 372_022)


def test_captions_under_their_tables():
    frame = agestd.read("captions_below.csv").to_frame()
    cases = frame.groupby("group")["events"].sum().to_dict()
    assert cases == {"Northern district": 102, "Southern district": 160}


def test_damaged_characters_are_named():
    with pytest.raises(agestd.InputError, match="characters are damaged"):
        agestd.read("damaged_umlaut.csv")


def test_the_pairing_on_offer_keeps_both_groups():
    asked = question("n1_d1_n2_d2.csv")
    (label,) = [label for label, answer in asked.answers.items() if "columns" in answer]
    assert asked.outcomes[label].startswith("2 groups, 2,313 events among 220,900 people")
    table = agestd.read("n1_d1_n2_d2.csv", **asked.answers[label])
    assert rates(table) == approx(TOWNS, abs=0.005)


def test_a_file_without_headings_needs_one_question():
    rows = (f"7,{age},{age * age},{90_000 - 4000 * age}\n" for age in range(1, 19))
    asked = question("".join(rows).encode())
    assert asked.outcomes.keys() == asked.answers.keys()
    for outcome in asked.outcomes.values():
        assert "events from “column 3”, population from “column 4”" in outcome


def test_a_mistyped_band_is_offered_its_repair():
    answers = question("mistyped_band.csv").answers
    assert list(answers.values()) == [{"age_labels": {"55-69": "55-59"}}]


@pytest.mark.parametrize(
    ("files", "way", "expected"),
    [
        (["three_years_one_population.xlsx"], "nearest", [44.19, 53.49, 61.63]),
        (["census_years.csv", "census_years_pop.csv"], "interpolate", [1090.91] * 3),
    ],
)
def test_years_without_a_population(files, way, expected):
    remedy = remedies_in(agestd.read(*files).notes)[0]
    assert (remedy.option, remedy.values) == ("other_years", (way,))
    assert rates(agestd.read(*files, other_years=way)) == approx(expected, abs=0.005)


def test_years_in_two_files_count_once():
    table = agestd.read(["years_2016_2019.csv", "years_2018_2021.csv"])
    assert table.to_frame().groupby("year")["events"].sum()["2018"] == 502
    assert "counted once" in said(table)


@pytest.mark.parametrize(
    "name",
    [
        "code_column_dropped.csv",
        "right_aligned.txt",
        "transposed_own_words.csv",
        "who_portal_number_and_rate.csv",
        "captions_below.csv",
    ],
)
def test_a_recipe_repeats_the_reading_that_won(name):
    reading = Reading({})
    table = read_files(files_of(name), [], reading)
    again = agestd.read(name, recipe=recipe_of(reading).to_json())
    assert again.to_frame().equals(table.to_frame())


@pytest.mark.slow
def test_real_files(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/real-2")
    assert agestd.read("lungDK.rda", **first_answer("lungDK.rda")).sums() == approx(
        (76_178, 50_720_790)
    )
    assert first_answer("mistyped_band.csv") == {"age_labels": {"55-69": "55-59"}}
    files = "destatis_causes.csv", "destatis_population.csv"
    frame = agestd.read(*files, **first_answer(*files)).to_frame()
    men = frame.query("year == '2019' and sex == 'männlich' and group == 'Insgesamt'")
    assert (men["events"].sum(), men["population"].sum()) == (465_885, 41_037_613)
    trend = agestd.trend(["wonder_rates_1999-2020.txt", "wonder_rates_2018-2023.txt"]).to_frame()
    assert trend[["start", "end"]].astype(int).to_numpy().tolist() == [[1999, 2023]] * 2
