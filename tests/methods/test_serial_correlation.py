"""Expected values come from the textbook formulas with explicit inverses, and from SciPy."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import agestd
from agestd.methods import serial_correlation
from agestd.methods.mixture import largest_p_value, widest_limits
from agestd.methods.serial_correlation import Series

YEARS = np.array([2000, 2001, 2002, 2003, 2005, 2006, 2007, 2008, 2011, 2012, 2013, 2014, 2015.0])
CORRELATIONS = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


def textbook(design, y, contrast, covariances):
    """The 95% limits and p-value of a contrast, over fits weighted by restricted likelihood."""
    freedom, fits, likelihoods = len(y) - design.shape[1], [], []
    for covariance in covariances:
        inverse = np.linalg.inv(covariance)
        information = design.T @ inverse @ design
        beta = np.linalg.solve(information, design.T @ inverse @ y)
        squares = (y - design @ beta) @ inverse @ (y - design @ beta)
        error = np.sqrt(squares / freedom * contrast @ np.linalg.solve(information, contrast))
        fits.append(stats.t(freedom, contrast @ beta, error))
        determinants = np.linalg.det(covariance) * np.linalg.det(information)
        likelihoods.append(determinants**-0.5 * squares ** (-freedom / 2))

    def below(x, share=0):
        return np.average([fit.cdf(x) for fit in fits], weights=likelihoods) - share

    limits = [optimize.brentq(below, -1, 1, args=(share,)) for share in (0.025, 0.975)]
    return *limits, 2 * min(below(0), 1 - below(0))


def yearly(years, own_noise=0):
    apart = np.abs(np.subtract.outer(years, years)).astype(int)
    return [float(rho) ** apart + own_noise for rho in CORRELATIONS]


def assert_same(mixture, expected):
    assert (*widest_limits([mixture], 0.05), largest_p_value([mixture])) == approx(expected, 1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_average_with_a_bend_gaps_and_unequal_weights(seed):
    random = np.random.default_rng(seed)
    y, variance = random.normal(0, 0.03, 13).cumsum(), random.uniform(1e-4, 9e-4, 13)
    # Written with one slope for each segment, where the package has a slope and its change.
    design = np.column_stack([YEARS**0, np.minimum(YEARS - 2006, 0), np.maximum(YEARS - 2006, 0)])
    covariances = yearly(YEARS, np.diag((variance / variance.mean() - 1).clip(0)))
    series = Series(YEARS, np.exp(y), variance * np.exp(2 * y))
    average, latest = serial_correlation.slopes(series, [5], np.array([[0.4, 0.6], [0, 1]]))
    assert_same(average, textbook(design, y, np.array([0, 0.4, 0.6]), covariances))
    assert_same(latest, textbook(design, y, np.array([0, 0, 1]), covariances))


def test_the_robust_columns_of_a_straight_line_with_runs():
    years = np.arange(2000.0, 2020)
    y = 0.03 * np.sin(years / 1.5) + np.random.default_rng(0).normal(0, 0.015, 20)
    design = np.column_stack([years**0, years - 2010])
    lower, upper, _ = textbook(design, y, np.array([0, 1]), yearly(years))
    table = pd.DataFrame({"year": years.astype(int), "adjusted rate": 100 * np.exp(y)})
    row = agestd.trend(table, joinpoints=0).to_frame().iloc[0]
    assert [row["robust_lower"], row["robust_upper"]] == approx(100 * np.expm1([lower, upper]))


def test_months_with_a_level_each_and_winters_that_vary():
    random, index = np.random.default_rng(0), np.arange(48)
    time, month, winter = (index + 0.5) / 12, index % 12, (index + 6) // 12
    wave = np.cos(2 * np.pi * time)
    y = random.normal(0.2, 0.08, 5)[winter] * wave.clip(0) + random.normal(0, 0.01, 48)

    harmonic = np.column_stack([wave, np.sin(2 * np.pi * time), time**0, time])
    cosine, sine = np.linalg.lstsq(harmonic, y)[0][:2]
    depth = (1 + np.cos(2 * np.pi * time - np.arctan2(sine, cosine))) / 2
    lasting = [rho ** np.abs(index[:, None] - index) for rho in (0.5, 0.7, 0.8, 0.9, 0.95)]
    lasting.append(np.equal.outer(index // 12, index // 12))
    for shape in (depth, depth**3):
        lasting.append(np.equal.outer(winter, winter) * np.outer(shape, shape) / np.mean(shape**2))
    covariances = [np.eye(48)]
    for share in (0.2, 0.5, 0.8, 0.95):
        covariances += [share * matrix + (1 - share) * np.eye(48) for matrix in lasting]

    design = np.column_stack([time, np.eye(12)[month]])
    series = Series(2015 + time, np.exp(y), np.exp(2 * y), seasons=month)
    (slope,) = serial_correlation.slopes(series, [], np.ones((1, 1)))
    assert_same(slope, textbook(design, y, np.eye(13)[0], covariances))
