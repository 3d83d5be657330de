"""Agencies' own files. The expected values are from the index.csv beside them."""

import pytest
from pytest import approx

import agestd

pytestmark = pytest.mark.slow


@pytest.fixture
def read(shared):
    return lambda *names: agestd.read([shared / "cases" / "real-2" / name for name in names])


def rate(table, **where):
    return agestd.direct(table, standard="who2000", where=where).to_frame()["adjusted_rate"].item()


def test_gbd(read):
    table = read("gbd_results.csv")
    where = {"location_name": "Kenya", "sex_name": "Male", "year": "2019"}
    # The index's rate ends with the band 85+, and agestd uses the finer bands up to 95+.
    assert rate(table, cause_name="Seborrhoeic dermatitis", **where) == approx(395.25, abs=0.05)
    assert table.estimates
    assert rate(read("gbd_rates.csv"), cause="Transport injuries") == approx(5.49, abs=0.005)


def test_who_portal(read):
    where = {"Country Name": "France", "Year": "2010", "Sex": "Male"}
    assert rate(read("who_portal.zip"), **where) == approx(44.51, abs=0.005)


def test_who_raw_files(read):
    table = read("who_morticd9.xlsx")
    where = {"country_name": "Canada", "Year": "1991", "Sex": "Male", "Cause": "B00"}
    row = agestd.direct(table, standard="who2000", where=where).to_frame().iloc[0]
    assert (row["events"], row["population"]) == (105_424, 13_454_600)
    # The index's rate gives each age from 0 to 4 an equal weight, and agestd's standard does not.
    assert row["adjusted_rate"] == approx(702.14, abs=0.2)
    assert "B27" in table.levels["Cause"]


def test_seer(read):
    table = read("seer_breast.csv", "seer_breast.dic")
    assert (table.sums()[0], len(table.keys)) == (721_968, 1044)
    assert "HR+/HER2-" in table.levels["Breast Subtype (2010+)"]


def test_iarc(read):
    table = read("iarc_cervix.csv")
    assert (table.sums()[0] + table.unknown_age.sum(), len(table.keys)) == (209_679, 275)
    # Incidence and mortality share the oldest band 75+, which the index's rate has.
    brazil = agestd.direct(
        table, standard="who2000", where={"country_label": "Brazil", "year": "1988"}
    )
    assert brazil.to_frame()["adjusted_rate"].iloc[0] == approx(65.55, abs=0.005)


def test_abs(read):
    frame = read("abs_population.xlsx").to_frame()
    assert frame[frame["Year"] == "2024"]["population"].sum() == 27_194_369
