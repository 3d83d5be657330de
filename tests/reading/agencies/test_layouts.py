"""Agencies' own layouts. The tables are made up, and the expected values are hand arithmetic."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import agestd
from agestd.errors import Caution, InputError
from agestd.reading.checking import read_files, recipe_of
from agestd.reading.combining.files import Reading
from agestd.reading.files.sources import File

CASES = Path(__file__).parents[2] / "data" / "cases" / "readings"
GBD = "measure,location,sex,age,cause,metric,year,val,upper,lower\n"
PORTAL = (
    "Region Code,Region Name,Country Code,Country Name,Year,Sex,Age group code,Age Group,Number,"
    "Percentage of cause-specific deaths out of total deaths,Age-standardized death rate per "
    "100 000 standard population,Death rate per 100 000 population\n"
)
PEOPLE = {"0-14 years": 1e6, "15-49 years": 3e6, "50-69 years": 1.5e6, "70+ years": 5e5}


def gbd_rows(deaths, people=PEOPLE, cause="Stroke", place="Arvenia", measure="Deaths"):
    lines = []
    for age, number in deaths.items():
        for metric, value in (("Number", number), ("Rate", number / people[age] * 1e5)):
            lines.append(f"{measure},{place},Both,{age},{cause},{metric},2021,{value!r},1,1\n")
    return "".join(lines)


def by_age(*deaths):
    return dict(zip(PEOPLE, deaths, strict=True))


def portal(*rows):
    lines = [f"W,West,ARV,Arvenia,2015,Male,x,[{age}],{n},1.5,,{rate},\n" for age, n, rate in rows]
    preamble = "Export date: 1/2/2024 10:00:00 AM\nSource location: WHO Mortality Database\n\n"
    return (preamble + PORTAL + "".join(lines)).encode()


def bands(table):
    return [str(band) for band in table.bands]


def rates(table):
    return agestd.direct(table, standard="who2000").to_frame()["adjusted_rate"].tolist()


@pytest.mark.parametrize("name", ["gbd_number_and_rate.csv", "who_portal_number_and_rate.csv"])
def test_a_number_and_its_rate_give_the_population(name):
    table = agestd.read(CASES / name)
    assert table.cells.population[0] == approx(list(PEOPLE.values()))
    assert rates(table) == approx([64.5], abs=0.005)
    assert table.estimates == name.startswith("gbd")


def test_gbd_supplies_the_subject_and_the_user_overrules_it():
    path = CASES / "gbd_number_and_rate.csv"
    assert agestd.read(path).subject.to_dict() == {
        "outcome": "deaths from stroke",
        "source": "IHME, Global Burden of Disease Study",
        "kind": "deaths",
    }
    table = agestd.read(path, evidence="counts", about={"source": "Ours"}, rate_per=1000)
    assert (table.estimates, table.subject.source) == (False, "Ours")
    assert table.sums() == approx((5820, 60_000))


def test_total_cancers_is_a_cause():
    table = agestd.read(CASES / "gbd_total_cancers_dropped.csv")
    assert rates(table) == approx([64.5, 3.88, 129.44], abs=0.005)
    assert not table.totals


def test_global_and_all_causes_are_never_added_to_their_parts():
    world = {age: 10 * people for age, people in PEOPLE.items()}
    text = GBD + gbd_rows(by_age(1, 2, 3, 4)) + gbd_rows(by_age(5, 6, 7, 8), cause="All causes")
    text += gbd_rows(by_age(10, 20, 30, 40), world, place="Global")
    text += gbd_rows(by_age(50, 60, 70, 80), world, "All causes", "Global")
    table = agestd.read(text.encode())
    assert len(table.keys) == 4
    assert table.sums() == approx((260, 60e6))


def test_gbd_keeps_the_finest_ages_and_takes_omitted_ones_as_zero():
    people = PEOPLE | {"<70 years": 5.5e6, "10-54 years": 4e6, "All ages": 6e6}
    stroke = by_age(1, 2, 3, 4) | {"<70 years": 6, "10-54 years": 3, "All ages": 10}
    dementia = {"50-69 years": 30, "70+ years": 40, "<70 years": 30, "All ages": 70}
    text = GBD + gbd_rows(stroke, people) + gbd_rows(dementia, people, "Dementia")
    text += "Deaths,Arvenia,Both,Age-standardized,Stroke,Rate,2021,7,1,1\n"
    table = agestd.read(text.encode())
    assert bands(table) == ["0–14", "15–49", "50–69", "70+"]
    assert table.cells.events.tolist() == [[1, 2, 3, 4], [0, 0, 30, 40]]
    assert table.cells.population[1] == approx(list(PEOPLE.values()))


def test_groups_with_different_bands_each_keep_their_own():
    people = PEOPLE | {"50+ years": 2e6}
    coarse = {"0-14 years": 1, "15-49 years": 2, "50+ years": 7}
    text = GBD + gbd_rows(by_age(1, 2, 3, 4)) + gbd_rows(coarse, people, place="Borland")
    assert agestd.read(text.encode()).sums() == approx((20, 12e6))


def test_gbd_ages_in_days_are_gathered_into_the_first_year():
    people = {"0-6 days": 20, "7-27 days": 60, "1-5 months": 420, "6-11 months": 500}
    people |= {"12-23 months": 990, "2-4 years": 2900, "5+ years": 50_000}
    table = agestd.read((GBD + gbd_rows(dict.fromkeys(people, 1), people)).encode())
    assert bands(table) == ["0", "1", "2–4", "5+"]
    assert table.cells.population[0] == approx([1000, 990, 2900, 50_000])


def test_zeros_that_hide_the_population_leave_only_the_rates():
    table = agestd.read((GBD + gbd_rows(by_age(0, 300, 1500, 4000))).encode())
    assert table.holds == {"rate"}
    assert table.rates[0] * 1e5 == approx([0, 10, 100, 800])
    assert any(isinstance(note, Caution) and "only the rates" in note for note in table.notes)


def test_gbd_ids_alone_are_decoded_and_an_unknown_age_is_asked_about():
    header = "measure_id,location_id,sex_id,age_id,cause_id,metric_id,year,val,upper,lower\n"
    text = header + "".join(f"1,7,2,{age},294,3,2021,{age},1,1\n" for age in (1, 23, 24, 25, 26))
    table = agestd.read(text.encode())
    assert bands(table) == ["0–4", "5–14", "15–49", "50–69", "70+"]
    assert table.subject.kind == "all-deaths"
    with pytest.raises(InputError, match=r"code #999.* is not an age band"):
        agestd.read(text.replace(",26,", ",999,").encode())


def test_two_places_of_one_name_are_told_apart_by_their_ids():
    rows = gbd_rows(by_age(1, 2, 3, 4), place="35,Georgia")
    rows += gbd_rows(by_age(5, 6, 7, 8), place="533,Georgia")
    table = agestd.read((GBD.replace("location", "location_id,location_name") + rows).encode())
    assert table.keys["location_id"].tolist() == ["35", "533"]


def test_gbd_exports_without_numbers_or_rates_are_refused():
    rows = gbd_rows(by_age(1, 2, 3, 4))
    with pytest.raises(InputError, match="only rows for “Percent”"):
        agestd.read((GBD + rows.replace("Number", "Percent").replace("Rate", "Percent")).encode())
    change = GBD.replace("year", "year_start,year_end") + rows.replace("2021", "1990,2021")
    with pytest.raises(InputError, match="change between two years"):
        agestd.read(change.encode())


def test_gbd_is_read_from_its_zip_and_from_a_data_frame():
    path, archive = CASES / "gbd_number_and_rate.csv", io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.write(path, "IHME-GBD_2021_DATA-1.csv")
        members.writestr("citation.txt", "GBD Results tool:\nSeattle, United States: IHME, 2022.\n")
    for source in (archive.getvalue(), pd.read_csv(path)):
        assert agestd.read(source).sums() == approx((5820, 6e6))


def test_the_portals_blank_bands_belong_to_the_one_before():
    rows = [("0-74", 90, 1), ("75-79", 50, 10), ("80-84", "", ""), ("85+", "", "")]
    table = agestd.read(portal(*rows, ("All", 140, 140 / 95), ("Unknown", 0, "")))
    assert bands(table) == ["0–74", "75+"]
    assert table.cells.population[0] == approx([9e6, 5e5])


def test_the_portals_total_gives_the_population_of_bands_without_deaths():
    rows = [("15-49", 300, 10), ("50+", 1700, 85), ("All", 2000, 2000 / 60)]
    exact = agestd.read(portal(("0-14", 0, 0), *rows))
    assert exact.cells.population[0] == approx([1e6, 3e6, 2e6])
    assert not any(isinstance(note, Caution) for note in exact.notes)
    shared = agestd.read(portal(("0-4", 0, 0), ("5-14", 0, 0), *rows))
    assert shared.cells.population[0] == approx([1e6 / 3, 2e6 / 3, 3e6, 2e6])
    assert any(isinstance(note, Caution) and "was estimated" in note for note in shared.notes)


def test_the_user_can_make_a_group_of_a_column_that_was_not_used():
    path = CASES / "who_portal_number_and_rate.csv"
    assert agestd.read(path, columns={"Region Name": "group"}).levels["Region Name"] == ["Westmark"]


def test_who_age_formats_vary_by_row():
    table = agestd.read(CASES / "who_frmat_deaths.csv", CASES / "who_frmat_pop.csv")
    frame = table.to_frame().query("Sex == 'Male'")
    assert frame.groupby("Country")[["events", "population"]].sum().to_numpy().tolist() == [
        [9444, 662_000],
        [9444, 466_130],
    ]
    assert frame.query("age_from == 85")["population"].tolist() == [20_000, 16_730]
    assert table.subject.kind == "all-deaths"


def test_who_ten_year_bands_and_an_unknown_format():
    header = "Country,Year,Sex,Frmat," + ",".join(f"Pop{code}" for code in range(1, 27))
    cells = [45, 1, 2, 0, 0, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8, 0, 9, *[0] * 7]
    text = f"{header}\n9010,1960,1,08,{','.join(map(str, cells))}\n"
    table = agestd.read(text.encode())
    assert bands(table)[:3] + bands(table)[-1:] == ["0", "1–4", "5–14", "65+"]
    assert table.cells.population[0].tolist() == list(range(1, 10))
    with pytest.raises(InputError, match="Row 2: “17” under “Frmat”"):
        agestd.read(text.replace(",08,", ",17,").encode())


def test_who_subdivisions_are_groups_of_their_own():
    table = agestd.read(CASES / "who_pop_subdiv.csv", holds="population")
    assert table.levels["Country"] == ["9010", "9020 A30", "9030 A70", "9040 A20"]
    assert (len(table.keys), bands(table)[0], bands(table)[-1]) == (8, "0", "85+")


def test_ci5_cases_beyond_the_oldest_population_join_its_band():
    table = agestd.read(CASES / "ci5_no_header.csv")
    assert bands(table)[-1] == "75+"
    assert (table.cells.events[0, -1], table.cells.population[0, -1]) == (257 + 290 + 325, 26_000)
    assert table.unknown_age.tolist() == [2]


def test_the_users_age_numbers_overrule_a_layout():
    rows = "".join(f"{age},{age},1000,Here\n" for age in range(1, 19))
    text = f"age,cases,py,registry_label\n{rows}".encode()
    assert bands(agestd.read(text))[:2] == ["0–4", "5–9"]
    assert bands(agestd.read(text, age_numbers="years"))[:2] == ["1", "2"]


def test_abs_series():
    table = agestd.read(CASES / "abs_time_series.csv")
    assert (table.levels["Year"], bands(table)) == (["2001", "2002", "2003"], ["0", "1", "2", "3+"])
    assert table.cells.population[0].tolist() == [5100, 5200, 5150, 410_000]


def test_abs_series_run_on_to_the_next_sheet():
    rows = [line.split(",") for line in (CASES / "abs_time_series.csv").read_text().splitlines()]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Index").write(0, 0, "Time Series Workbook")
        for name, columns in (("Data1", [0, 1, 2, 3]), ("Data2", [0, 4])):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [row[column] for column in columns])
    assert agestd.read(content.getvalue()).cells.population[0].tolist()[2:] == [5150, 410_000]


def test_a_recipe_keeps_the_layout_and_the_users_corrections():
    path = CASES / "who_portal_number_and_rate.csv"
    reading = Reading({"columns": {"Region Name": "group"}, "rate_per": 1000})
    read_files([File("a.csv", path.read_bytes())], [], reading)
    recipe = recipe_of(reading).to_json()
    table = agestd.read(path.read_bytes().replace(b"2015", b"2016"), recipe=recipe)
    assert table.keys.iloc[0].tolist() == ["Westmark", "Arvenia", "2016", "Male"]
    assert table.sums() == approx((5820, 60_000))
    with pytest.raises(InputError, match="no longer fits"):
        agestd.read(CASES / "gbd_number_and_rate.csv", recipe=recipe)


def test_childrens_ages_under_iarcs_headings_are_not_taken_for_its_codes():
    rows = "".join(f"{age},{age},1000,Here\n" for age in range(1, 15))
    with pytest.raises(InputError, match="single years"):
        agestd.read(f"age,cases,py,country\n{rows}".encode())


def test_an_export_with_no_rows():
    with pytest.raises(InputError, match="no rows of data"):
        agestd.read(GBD.encode())


def test_a_file_of_population_is_preferred_to_what_the_rates_imply():
    people = b"age,population\n0-14,1000\n15-49,30000\n50-69,15000\n70+,50000\n"
    assert agestd.read([CASES / "gbd_number_and_rate.csv", people]).sums() == (5820, 96_000)


def test_corrections_by_letter_and_those_that_set_the_layout_aside():
    path = CASES / "gbd_number_and_rate.csv"
    assert "location_name" not in agestd.read(path, columns={"B": "ignore"}).group_columns
    table = agestd.read(path, columns={"val": "events"})
    assert not any("GBD Results tool" in note for note in table.notes)
    assert (table.sums()[0], table.estimates) == (5820, True)
    with pytest.raises(InputError, match="rows are labelled as events and rate"):
        agestd.read(path, holds="population")


def test_gbd_in_another_language_is_understood_by_its_ids():
    text = (
        "population_group_id,population_group_name,measure_id,measure_name,location_id,"
        "location_name,sex_id,sex_name,age_id,age_name,cause_id,cause_name,metric_id,metric_name,"
        "year,val,upper,lower\n"
    )
    ages = {1: "до 5 лет", 23: "5-14 лет", 24: "15-49 лет", 25: "50-69 лет", 26: "70+ лет"}
    for sex, deaths in (("1,Мужской", 2), ("3,Оба", 4)):
        for code, age in ages.items():
            row = f"1,Все,1,Смерти,7,Арвения,{sex},{code},{age},294,Все причины"
            text += f"{row},1,Число,2023,{deaths},1,1\n{row},3,Частота,2023,20,1,1\n"
    table = agestd.read(text.encode())
    assert bands(table) == ["0–4", "5–14", "15–49", "50–69", "70+"]
    assert table.sums() == approx((20, 100_000))
    assert (table.totals, table.subject.kind) == ({"sex_name": "Оба"}, "all-deaths")


def test_one_open_band_does_not_displace_many_finer_ones():
    people = {"20-24 years": 100, "25-29 years": 200, "30-34 years": 300, "20+ years": 5000}
    table = agestd.read((GBD + gbd_rows(dict.fromkeys(people, 1), people)).encode())
    assert bands(table) == ["20–24", "25–29", "30–34"]
