"""Shocks, differences, months and ready-made rates. Expected values are by construction."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx
from scipy import stats

import agestd
from agestd.cli import main
from agestd.errors import remedies_in
from tests.support import DATA, said

YEARS = np.arange(2005, 2024)
NOISE = np.random.default_rng(0).lognormal(0, 0.008, (2, len(YEARS)))


def ready(rates, **more):
    return pd.DataFrame({"year": YEARS, **more, "adjusted rate": rates})


@pytest.mark.parametrize("struck", [[2020], [2020, 2021], [2009], [2023]])
def test_a_shock_is_pointed_out_and_its_remedy_restores_the_trend(struck):
    series = ready(
        100 * 0.98 ** (YEARS - 2005) * NOISE[0] * np.where(np.isin(YEARS, struck), 1.2, 1)
    )
    (remedy,) = remedies_in(agestd.trend(series).notes)
    assert remedy.values == tuple(map(str, struck))
    mended = agestd.trend(series, exclude=remedy.values)
    assert mended.to_frame()["apc"].tolist() == approx([-2], abs=0.1)
    assert not remedies_in(mended.notes)


def test_a_bend_is_no_shock():
    result = agestd.trend(ready(100 * 1.08 ** abs(YEARS - 2014) * NOISE[0]))
    assert not remedies_in(result.notes) and result.to_frame()["end"][0] == 2014


def test_the_difference_of_two_trends_matches_scipys_regressions():
    rates = 100 * np.array([[0.97], [0.99]]) ** (YEARS - 2005) * NOISE
    table = pd.concat([ready(rates[0], area="A"), ready(rates[1], area="B")])
    row = agestd.trend(table, joinpoints=0, baseline="B").to_frame().iloc[0]
    fits = [stats.linregress(YEARS, np.log(rate)) for rate in rates]
    growth = 100 * np.exp([fit.slope for fit in fits])
    errors = growth * [fit.stderr for fit in fits]
    freedom = (errors @ errors) ** 2 / (errors**4 / 17).sum()
    expected = stats.t.interval(0.95, freedom, growth[0] - growth[1], np.hypot(*errors))
    assert [row["difference_lower"], row["difference_upper"]] == approx(expected)


def test_trends_are_compared_over_the_years_that_they_share():
    rates = 100 * 1.05 ** np.maximum(YEARS, 2014.0) / 1.05**2014
    table = pd.concat([ready(rates, area="A"), ready(rates, area="B")[9:]])
    assert agestd.trend(table, baseline="B").to_frame()["aapc_difference"][0] == approx(0, abs=1e-6)


MONTHS = pd.period_range("2019-01", "2021-12", freq="M")


@pytest.mark.parametrize(
    "labels",
    [
        {"month": MONTHS.strftime("%Y-%m")},
        {"month": MONTHS.strftime("%b %Y")},
        {"month": MONTHS.strftime("%Y%m")},
        {"month": MONTHS.strftime("%b-%y")},
        {"month": MONTHS.strftime("%Y-%m-01")},
        {"year": MONTHS.year, "month": MONTHS.month},
        {"year": MONTHS.year, "month": MONTHS.strftime("%B")},
    ],
)
def test_months_allow_for_their_lengths_and_the_seasons(labels):
    share = MONTHS.days_in_month / 365
    risk = 0.01 * (1 + 0.2 * np.cos(MONTHS.month * np.pi / 6))
    table = pd.DataFrame({**labels, "age": "0+", "deaths": 1e6 * share * risk, "population": 1e6})
    result = agestd.trend(table, time="month")
    assert result.adjusted[result.rows_of(0)] == approx(1e5 * risk.to_numpy())
    assert result.to_frame()["apc"].tolist() == approx([0], abs=1e-6) and "seasons" in said(result)
    assert agestd.trend(table, time="month", exclude=2020).is_excluded.sum() == 12
    assert len(agestd.trend(table, time="month", years="2020-2021").rows) == 24


def test_rates_without_errors():
    frame = agestd.trend(DATA / "cases/typed/rates_by_year_no_se.csv").to_frame()
    assert frame["apc"].tolist() == approx([10.12, -9.43], abs=0.005)  # from that folder's index


def test_the_rates_column_is_asked_for_and_keeps_its_own_error(tmp_path):
    file = tmp_path / "rates.csv"
    file.write_text("year,rate A,se A,rate B,se B\n2000,50,1,8,2\n2001,55,1,4,2\n2002,60.5,1,2,2\n")
    asked = CliRunner().invoke(main, ["trend", str(file)])
    assert asked.exit_code and '--rate-column "rate B"' in asked.stderr
    result = agestd.trend(file, rate_column="rate B")
    assert result.to_frame()["apc"][0] == approx(-50) and "“se B”" in said(result)
    out = tmp_path / "report.html"
    CliRunner().invoke(main, ["report", str(file), "--rate-column", "rate A", "-o", str(out)])
    assert "+10.00% a year" in out.read_text() and "<svg" in out.read_text()


def test_a_crude_rates_error_is_not_used_for_the_adjusted():
    text = b"year,crude rate,crude se,ASR\n2000,50,1,8\n2001,55,1,4\n2002,60,1,2\n"
    assert "no standard errors" in said(agestd.trend(text))


@pytest.mark.parametrize("text", [b"year,asr,lower,upper\n", b"year,rate,lower,upper\n"])
def test_limits_are_not_taken_for_ages(text):
    rows = b"2000,200.0,198.0,202.0\n2001,100.0,98.5,101.5\n2002,50.0,49.0,51.0\n"
    assert agestd.trend(text + rows).to_frame()["apc"].tolist() == approx([-50])


@pytest.mark.slow
def test_directs_own_table_serves_as_ready_made_rates():
    rates = agestd.direct("sample:denmark", by="year").to_frame().to_csv(index=False).encode()
    assert agestd.trend(rates).to_frame()["apc"].tolist() == approx(
        agestd.trend("sample:denmark", by="none").to_frame()["apc"].tolist()
    )
