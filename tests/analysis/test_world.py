"""The world sample, and data that are marked as estimates."""

import re

import pytest
from pytest import approx

import agestd
from agestd.analysis.pair_scan import paradoxes_with, scan
from agestd.export.report import report
from agestd.samples import bundled
from tests.support import HEADER, TWO_BANDS, A, B, read, said

WORLD, IN_2020 = bundled()["world"], {"by": "country", "where": {"year": 2020}}


def test_2020_matches_figures_worked_out_separately_from_the_same_un_tables():
    rates = agestd.direct(WORLD.table, **IN_2020)
    frame = rates.to_frame().set_index("country")[["crude_rate", "adjusted_rate"]]
    expected = {"Japan": [1133, 287], "Nigeria": [1262, 1785], "Qatar": [106, 454]}
    for country, figures in (expected | {"United States": [1000, 558]}).items():
        assert frame.loc[country].tolist() == approx(figures, abs=1)
    assert frame.rank(ascending=False).loc["Japan"].tolist() == [31, 185]
    assert (found := scan(rates)).flips / found.pairs == approx(0.48, abs=0.005)
    assert "pandemic affects 2020" in said(rates)


def test_every_country_has_a_rate_for_each_year_and_sex():
    assert WORLD.table.group_columns == WORLD.columns == ["country", "year", "sex"]
    assert agestd.direct(WORLD.table).has_rate.sum() == 187 * 8 * 2


def test_a_places_paradoxes_are_those_that_its_rates_by_age_show():
    rates = agestd.direct(WORLD.table, **IN_2020)
    home = rates.labels.index("Germany")
    worse = (rates.age_specific > rates.age_specific[home]).all(axis=1) & (
        rates.crude < rates.crude[home]
    )
    found = paradoxes_with(rates, home)
    assert set(found.groups[found.crude_ratio < 1]) == set(worse.nonzero()[0]) and worse.sum() > 50


YEARLY = (
    "year,"
    + HEADER
    + "".join(
        f"{2000 + y},{area},{age},{n * (1 + y / 9) + y % 3},{people}\n"
        for y in range(9)
        for area, age, n, people in (
            ("A", "0-64", 1, 1e4),
            ("A", "65+", 3, 1e3),
            ("B", "0-64", 4, 2e3),
            ("B", "65+", 16, 8e3),
        )
    )
)


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("direct", {}),
        ("direct", {"ci": "mid-p", "by": "area"}),
        ("compare", {"baseline": "A"}),
        ("compare", {"baseline": "A", "by": "area", "ci": "normal"}),
        ("decompose", {"baseline": "A", "by": "area"}),
        ("sensitivity", {"by": "area"}),
        ("indirect", {"overdispersed": True}),
        ("indirect", {"by": "area"}),
        ("trend", {"baseline": "A"}),
    ],
)
def test_estimates_keep_their_figures_and_lose_all_that_rests_on_chance(analysis, options):
    counted, modelled = (
        getattr(agestd, analysis)(read(YEARLY, estimates=flag), **options) for flag in (False, True)
    )
    frame = modelled.to_frame()
    unsure = frame.filter(regex="lower|upper|p_value|^se$")
    assert unsure.isna().all(axis=None)
    assert not re.search("chance|95%|nan|Unreliable|clearly", repr(modelled), re.I)
    if analysis != "trend":  # whose weights are the counts' variances
        numbers = frame.drop(columns=unsure.columns).select_dtypes("number")
        assert numbers.equals(counted.to_frame()[numbers.columns])


@pytest.mark.slow
def test_the_mark_survives_a_tidy_table_and_reaches_the_report():
    table = agestd.read(
        read(HEADER + A + B, estimates=True).to_frame().to_csv(index=False).encode()
    )
    assert table.estimates and table.group_columns == ["area"]
    page = report(table, agestd.direct(table, TWO_BANDS), (0, 1), [0, 1], title="T")
    assert "modelled estimates" in page and not re.search(
        "hance|95%", page.partition("<h2>Terms")[0]
    )
