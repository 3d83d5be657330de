"""Labels find their places exactly, and the whole column decides which map is meant."""

import pandas as pd
import pytest

from agestd.places.atlases import counties, countries
from agestd.places.matching import placing_of, placings
from agestd.samples import bundled

BRAZIL = "AC AL AP AM BA CE DF ES GO MA MT MS MG PA PB PR PE PI RJ RN RS RO RR SC SP SE TO"


def found(**columns):
    placing = placing_of(pd.DataFrame({name: text.split("|") for name, text in columns.items()}))
    return placing and [placing.atlas.names[at] if at >= 0 else None for at in placing.places]


def test_georgia_is_decided_by_its_company():
    assert (
        placing_of(pd.DataFrame({"x": ["Georgia", "Armenia", "Türkiye"]})).atlas.id == "countries"
    )
    assert placing_of(pd.DataFrame({"x": ["Georgia", "Ohio", "Texas"]})).atlas.id == "states"


def test_nothing_is_matched_by_likeness():
    assert found(country="New Mexico|Canada|Niger|Nigeri") == [None, "Canada", "Niger", None]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (
            {"x": "Korea, Rep.|Congo, Dem. Rep.|Gambia, The|St. Lucia"},
            "South Korea|Democratic Republic of the Congo|Gambia|Saint Lucia",
        ),
        ({"x": "Iran (Islamic Republic of)|COTE D’IVOIRE|Viet Nam"}, "Iran|Côte d'Ivoire|Vietnam"),
        ({"geo": "EL|UK|NA|FR"}, "Greece|United Kingdom|Namibia|France"),
        ({"country code": "4|036|840"}, "Afghanistan|Australia|United States"),
        ({"state": "DE|CA|IN"}, "Delaware|California|Indiana"),
        ({"country": "DE|CA|IN"}, "Germany|Canada|India"),
        ({"x": "Alabama (01)|Ohio (39)"}, "Alabama|Ohio"),
        ({"fips": "1001|06037|46113"}, "Autauga, AL|Los Angeles, CA|Oglala Lakota, SD"),
        (
            {"x": "Dona Ana County, NM|La Salle Parish, Louisiana|AL: Bibb County (01007)"},
            "Doña Ana, NM|LaSalle, LA|Bibb, AL",
        ),
        (
            {"state": "Ohio|Utah|Utah", "county": "Washington|Washington|Cache"},
            "Washington, OH|Washington, UT|Cache, UT",
        ),
        ({"x": "DE:Germany|EL:Greece"}, "Germany|Greece"),
        ({"state_fips": "39|39", "county_fips": "001|5"}, "Adams, OH|Ashland, OH"),
        ({"county": "Kent|Sussex|New Castle"}, "Kent, DE|Sussex, DE|New Castle, DE"),
    ],
)
def test_names_and_codes(columns, expected):
    assert found(**columns) == expected.split("|")


def test_a_city_and_its_county_are_told_apart_or_left_out():
    labels = [
        "Baltimore city, MD",
        "Baltimore County, MD",
        "St. Louis, MO",
        "James City County, VA",
    ]
    codes = {place: code for code, place in counties().index.items()} | {-1: None}
    assert [codes[at] for at in counties().find(labels)] == ["24510", "24005", None, "51095"]


@pytest.mark.parametrize(
    "columns",
    [
        {"uf": BRAZIL.replace(" ", "|")},
        {"county_fips": "001|005|009|013"},
        {"state": "1|2|4|5|6|8"},
        {"canton": "AG|AR|BE|FR|GE|GL"},
        {"city": "New York|Washington|Chicago|Boston"},
        {"doctor": "Jordan|Chad|Georgia|Maria|Peter"},
        {"district": "1|2|4|5|6"},
        {"state": "1|2|3|4|5|6|7|8"},
        {"county": "Kent|Essex|Devon|Dorset|Norfolk|Surrey"},
        {"country": "Peru|Peru|Chad|Chad", "sex": "F|M|F|M"},
    ],
)
def test_other_places_get_no_map(columns):
    assert found(**columns) is None


def test_codes_that_fit_two_maps_are_a_question():
    assert [p.sure for p in placings(pd.DataFrame({"x": ["DE", "CA", "IN"]}))] == [False, False]


def test_two_names_for_one_place_are_both_listed():
    placing = placing_of(pd.DataFrame({"country": ["Czechia", "Czech Republic", "Peru", "Chad"]}))
    assert "(2 of 4): Czechia and Czech Republic" in placing.note


def test_the_world_sample_is_covered_and_no_alias_is_shared():
    placing = placing_of(bundled()["world"].table.keys[["country"]].drop_duplicates())
    assert sorted(placing.groups[placing.groups >= 0]) == [*range(187)]
    assert min(countries().index.values()) == 0
